//! What is known about a variable where the text names it.
//!
//! The answers hold for the program of `file`. The `name` may be in one of its imports.

use interflow_dataflow::analyses::null::Nullness;
use interflow_dataflow::ir::{ExprId, FileId, Location, NodeId, Symbol, Var};
use interflow_syntax::{Name, Span};

use super::summary::{CallString, numbers};
use super::{locate, mention_at};
use crate::call_graph::shown_procedures;
use crate::database::{Db, File};
use crate::explain::chains::{Reached, Reaching, Site};
use crate::items::Procedure;
use crate::lower::{Meaning, Mention, lower};
use crate::program::placeless_program;
use crate::results::constants::propagated;
use crate::results::null::NullView;
use crate::summaries::instances::InstanceId;
use crate::summaries::{Summarised, has_null};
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

/// What a variable holds in one context of its procedure; at a write, afterwards.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValueInContext {
    pub call_string: Option<CallString>,
    pub input: Vec<(Name, String)>,
    pub value: String,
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

/// Empty in WHILE, and where no path arrives.
pub fn nullness(db: &Database, file: FileId, name: Location) -> Vec<ValueInContext> {
    let Some(variable) = Use::at(db, file, name).filter(|it| has_null(db, it.file)) else {
        return Vec::new();
    };
    let view = NullView::new(db, variable.file);
    let values = variable.nullness(&view).filter(|(_, value)| !value.is_empty());
    let in_context = |(instance, value): (InstanceId, Nullness)| ValueInContext {
        call_string: view.call_string(instance).map(|it| CallString::new(db, variable.file, it)),
        input: view.input(instance),
        value: value.word().to_owned(),
    };
    values.map(in_context).collect()
}

/// A number or `any`, for each context that reaches the variable.
pub fn constants(db: &Database, file: FileId, name: Location) -> Vec<ValueInContext> {
    let Some(variable) = Use::at(db, file, name) else { return Vec::new() };
    let program = placeless_program(db, variable.file);
    let instances = propagated(db, variable.file)
        .instances_of(variable.procedure)
        .filter(|it| it.reaches(variable.node));
    let in_context = instances.map(|instance| {
        let value = match variable.read(db) {
            Some(read) => instance.value_of(program, read),
            None => instance.value_after(program, variable.node, variable.var),
        };
        ValueInContext {
            call_string: instance
                .call_string
                .as_ref()
                .map(|it| CallString::new(db, variable.file, it)),
            input: numbers(&instance.input),
            value: value.map_or_else(|| "any".to_owned(), |number| number.to_string()),
        }
    });
    in_context.collect()
}

/// The parameters and assigned names in `range` that get `null` or `maybe null`, all contexts joined.
pub fn null_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, &'static str)> {
    let (file, mut hints) = (db.input(file), Vec::new());
    if !has_null(db, file) {
        return hints;
    }
    let view = NullView::new(db, file);
    for procedure in shown_procedures(db, file) {
        let offset = procedure.offset(db);
        let mentions = lower(db, procedure)
            .mentions
            .iter()
            .skip_while(|it| it.span.end + offset < range.start);
        for mention in mentions.take_while(|it| it.span.start + offset <= range.end) {
            let is_assignment = |it: &Use| matches!(it.access, Access::Initialize | Access::Write);
            let Some(variable) = Use::of(db, procedure, mention).filter(is_assignment) else {
                continue;
            };
            let joined =
                variable.nullness(&view).fold(Nullness::default(), |all, (_, value)| all | value);
            hints.extend(
                joined.may_be_null().then(|| (mention.span.shifted(offset), joined.word())),
            );
        }
    }
    hints.sort();
    hints
}

/// A variable that a node of an intact procedure reads or writes.
struct Use<'db> {
    /// The file in whose program the use is studied.
    file: File,
    procedure: Procedure<'db>,
    node: NodeId,
    var: Var,
    access: Access,
    span: Span,
}

impl<'db> Use<'db> {
    fn at(db: &'db Database, file: FileId, name: Location) -> Option<Use<'db>> {
        let (procedure, mention) = mention_at(db, db.input(name.file), name.span.start)?;
        Some(Use { file: db.input(file), ..Use::of(db, procedure, mention)? })
    }

    fn of(db: &'db dyn Db, procedure: Procedure<'db>, mention: &Mention) -> Option<Use<'db>> {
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

    fn read(&self, db: &dyn Db) -> Option<ExprId> {
        let lowered = lower(db, self.procedure);
        let mut reads = lowered.linked.body.reads_at(self.node).map(|(read, _)| read);
        reads.find(|read| lowered.source.exprs[read.index()] == self.span)
    }

    fn site(&self, program: Summarised<'db>) -> Option<Site> {
        let rank = program.graph.rank(self.procedure)?;
        Some(Site { rank, node: self.node, slot: program.frame(rank).slot(self.var) })
    }

    fn nullness(&self, view: &NullView<'db>) -> impl Iterator<Item = (InstanceId, Nullness)> {
        let instances =
            view.graph.rank(self.procedure).into_iter().flat_map(|rank| view.instances_of(rank));
        instances.map(|&instance| {
            let slot = view.frame(instance).slot(self.var);
            match self.access {
                Access::Read => (instance, view.before(instance, self.node, slot)),
                _ => (instance, view.after(instance, self.node, slot)),
            }
        })
    }
}
