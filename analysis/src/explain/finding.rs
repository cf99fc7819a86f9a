//! A diagnostic before it has a position. The analyses make these, so moving text reruns none.

use std::ops::Range;

use interflow_dataflow::ir::{ExprId, Location, NodeId, Symbol, Var};
use interflow_dataflow::show::{Story, Witness};
use interflow_syntax::Span;

use crate::database::Db;
use crate::items::{Procedure, declared_globals};
use crate::lower::lower;
use crate::wording::counted;
use crate::{Code, Diagnostic, Step};

/// A longer trace loses its middle.
const MAX_TRACE_STEPS: usize = 32;

#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Finding<'db> {
    pub(crate) code: Code,
    pub(crate) at: Note<'db>,
    pub(crate) trace: Vec<Note<'db>>,
    pub(crate) witness: Option<Witness>,
}

/// A sentence about a place.
#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Note<'db> {
    pub(crate) procedure: Procedure<'db>,
    pub(crate) place: Place,
    pub(crate) message: String,
    /// As in [`Step::time`].
    pub(crate) time: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Expr(ExprId),
    Node(NodeId),
    /// The name that a node assigns.
    Target(NodeId, Var),
    /// A local's name where it is declared.
    Local(u32),
    /// A global's name where it is declared, in whichever file that is.
    Global(Symbol),
    /// The whole statements among these nodes.
    Statements(Range<u32>),
}

impl<'db> Note<'db> {
    pub(crate) fn new(
        procedure: Procedure<'db>,
        place: Place,
        message: impl Into<String>,
    ) -> Note<'db> {
        Note { procedure, place, message: message.into(), time: None }
    }

    /// `None` if the place is not in the text.
    fn location(&self, db: &dyn Db) -> Option<Location> {
        let lowered = lower(db, self.procedure);
        let span = match self.place {
            Place::Expr(expr) => lowered.source.exprs[expr.index()],
            Place::Node(node) => lowered.source.nodes[node.index()],
            Place::Target(node, var) => lowered.write_span(node, var)?,
            Place::Local(index) => lowered.source.locals[index as usize],
            Place::Global(ref symbol) => {
                let (_, span, _) = declared_globals(db, db.input(symbol.file))
                    .find(|(name, ..)| **name == symbol.name)?;
                return Some(Location { file: symbol.file, span });
            }
            Place::Statements(ref nodes) => {
                // Statements are listed as they end.
                let first =
                    lowered.statements.partition_point(|(inner, _)| inner.end <= nodes.start);
                let ending_inside = lowered.statements[first..]
                    .iter()
                    .take_while(|(inner, _)| inner.end <= nodes.end);
                let whole = ending_inside
                    .filter(|(inner, _)| nodes.start <= inner.start && !inner.is_empty());
                whole.map(|&(_, span)| span).reduce(Span::cover)?
            }
        };
        Some(Location {
            file: self.procedure.symbol(db).file,
            span: span.shifted(self.procedure.offset(db)),
        })
    }
}

impl<'db> Finding<'db> {
    pub(crate) fn new(code: Code, at: Note<'db>) -> Finding<'db> {
        Finding { code, at, trace: Vec::new(), witness: None }
    }

    pub(crate) fn with_run(self, story: &Story) -> Finding<'db> {
        Finding { witness: story.witness.clone(), ..self }
    }

    pub(crate) fn with_trace(self, mut trace: Vec<Note<'db>>) -> Finding<'db> {
        if trace.len() > MAX_TRACE_STEPS {
            let middle = MAX_TRACE_STEPS / 2..trace.len() - MAX_TRACE_STEPS / 2;
            trace[middle.start - 1].message +=
                &format!(" ({} left out.)", counted(middle.len(), "further step"));
            trace.drain(middle);
        }
        Finding { trace, ..self }
    }

    /// `None` in a half-typed procedure, and for code that is not in the text.
    pub(crate) fn span(&self, db: &dyn Db) -> Option<Span> {
        let is_about_name = self.code == Code::UnusedProcedure;
        let is_intact = is_about_name || !lower(db, self.at.procedure).is_broken();
        self.at.location(db).filter(|_| is_intact).map(|location| location.span)
    }

    pub(crate) fn diagnostic(&self, db: &dyn Db, span: Span) -> Diagnostic {
        let step = |note: &Note| {
            Some(Step {
                location: note.location(db)?,
                message: note.message.clone(),
                time: note.time,
            })
        };
        Diagnostic {
            trace: self.trace.iter().filter_map(step).collect(),
            ..Diagnostic::new(self.code, span, &self.at.message)
        }
    }
}
