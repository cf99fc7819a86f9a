//! Where a variable's value comes from, and where it goes.
//!
//! The answers hold for the program of `file`. The `name` may be in one of its imports.

use interflow_dataflow::ir::{ExprId, FileId, Location, NodeId, Symbol, Var};
use interflow_syntax::Span;

use super::{locate, mention_at};
use crate::database::{Db, File};
use crate::explain::chains::{Reached, Reaching, Site};
use crate::items::Procedure;
use crate::lower::{Meaning, Mention, lower};
use crate::summaries::Summarised;
use crate::{Access, Database};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// The variable's name where it is assigned, or a value parameter.
    At { procedure: Symbol, location: Location },
    /// On some path nothing was assigned: the book's `?`.
    Unassigned,
    /// A global's value from outside: a WHILE input, or on entry to a root that nothing calls.
    Outside,
}

/// The definitions that reach the read at `name`, along valid paths.
pub fn reaching_definitions(db: &Database, file: FileId, name: Location) -> Vec<Definition> {
    let Some(read) = Use::at(db, file, name).filter(|it| it.access == Access::Read) else {
        return Vec::new();
    };
    let program = Summarised::new(db, read.file);
    let at = |rank: usize, span: Span| {
        let procedure = program.procedure(rank);
        Definition::At {
            procedure: procedure.symbol(db).clone(),
            location: locate(db, procedure, span),
        }
    };
    let definition = |reaching| match reaching {
        Reaching::Assignment(rank, node, var) => {
            let lowered = lower(db, program.procedure(rank));
            at(rank, lowered.write_span(node, var).unwrap_or(lowered.source.nodes[node.index()]))
        }
        Reaching::Parameter(rank, index) => {
            at(rank, lower(db, program.procedure(rank)).source.locals[index as usize])
        }
        Reaching::Nothing => Definition::Unassigned,
        Reaching::Start(true) if !program.is_input(read.procedure, read.var) => {
            Definition::Unassigned
        }
        Reaching::Start(_) => Definition::Outside,
    };
    let mut found: Vec<Definition> = read
        .site(program)
        .into_iter()
        .flat_map(|it| program.reaching(it))
        .map(definition)
        .collect();
    found.sort_by_key(|definition| match definition {
        Definition::At { location, .. } => (0, Some((db.path(location.file), location.span))),
        Definition::Unassigned => (1, None),
        Definition::Outside => (2, None),
    });
    found.dedup();
    found
}

/// The reads that the definition at `name` reaches.
pub fn reached_reads(db: &Database, file: FileId, name: Location) -> Vec<Location> {
    let Some(write) = Use::at(db, file, name).filter(|it| it.access != Access::Read) else {
        return Vec::new();
    };
    let program = Summarised::new(db, write.file);
    let location = |reached| match reached {
        Reached::Read(rank, read) => {
            let procedure = program.procedure(rank);
            Some(locate(db, procedure, lower(db, procedure).source.exprs[read.index()]))
        }
        Reached::Overwritten(..) => None,
    };
    let mut found: Vec<Location> = write
        .site(program)
        .into_iter()
        .flat_map(|it| program.reached(it).flatten())
        .filter_map(location)
        .collect();
    found.sort_by_key(|location| (db.path(location.file), location.span));
    found.dedup();
    found
}

/// A variable that a node of an intact procedure reads or writes.
pub(super) struct Use<'db> {
    /// The file in whose program the use is studied.
    pub(super) file: File,
    pub(super) procedure: Procedure<'db>,
    pub(super) node: NodeId,
    pub(super) var: Var,
    pub(super) access: Access,
    pub(super) span: Span,
}

impl<'db> Use<'db> {
    pub(super) fn at(db: &'db Database, file: FileId, name: Location) -> Option<Use<'db>> {
        let (procedure, mention) = mention_at(db, db.input(name.file), name.span.start)?;
        Some(Use { file: db.input(file), ..Use::of(db, procedure, mention)? })
    }

    pub(super) fn of(
        db: &'db dyn Db,
        procedure: Procedure<'db>,
        mention: &Mention,
    ) -> Option<Use<'db>> {
        let Mention { span, meaning: Meaning::Variable(var), access, node } = *mention else {
            return None;
        };
        (!lower(db, procedure).is_broken()).then(|| Use {
            file: procedure.file(db),
            procedure,
            node,
            var,
            access,
            span,
        })
    }

    pub(super) fn read(&self, db: &dyn Db) -> Option<ExprId> {
        let lowered = lower(db, self.procedure);
        let mut reads = lowered.linked.body.reads_at(self.node).map(|(read, _)| read);
        reads.find(|read| lowered.source.exprs[read.index()] == self.span)
    }

    fn site(&self, program: Summarised<'db>) -> Option<Site> {
        let rank = program.graph.rank(self.procedure)?;
        Some(Site { rank, node: self.node, slot: program.frame(rank).slot(self.var) })
    }
}
