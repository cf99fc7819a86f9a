//! What a variable holds where the text names it.
//!
//! The answers hold for the program of `file`. The `name` may be in one of its imports.

use interflow_dataflow::ir::{Action, FileId, Location, Var};
use interflow_dataflow::prove::{Cases, Kinds, Wording};
use interflow_dataflow::show::search::Sight;
use interflow_syntax::Span;

use super::summary::{CallString, Described};
use super::variables::Use;
use crate::call_graph::shown_procedures;
use crate::database::Db;
use crate::lower::{linked, lower};
use crate::results::context_table::{ContextTable, Probe, Row};
use crate::summaries::has_null;
use crate::{Access, Database};

/// What a variable holds in one context of its procedure; at a write, afterwards.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Held {
    pub call_string: Option<CallString>,
    pub given: Described,
    /// Such as `0…9` or `array of 4 or null`.
    pub value: String,
    /// `null`, `maybe null`, `non-null` or `unknown`.
    pub nullness: &'static str,
}

/// Empty where no path arrives.
pub fn held(db: &Database, file: FileId, name: Location) -> Vec<Held> {
    let Some(variable) = Use::at(db, file, name) else { return Vec::new() };
    let table = ContextTable::new(db, variable.file);
    let Some(rank) = table.program.graph.rank(variable.procedure) else { return Vec::new() };
    table.with(rank, |prover, rows| {
        let (wording, slot) = (Wording(prover), prover.frame.slot(variable.var));
        let in_context = |row: &Row<'_>| {
            let cases = table.probe(rank, prover, row, &[variable.probe(db)]).remove(0);
            (!cases.0.is_empty()).then(|| Held {
                call_string: row.call_string.map(|it| CallString::new(db, variable.file, it)),
                given: wording.describe_input(&row.input),
                value: wording.describe_at(variable.node, &cases, slot),
                nullness: cases.kinds(slot).null_word(),
            })
        };
        rows.iter().filter_map(in_context).collect()
    })
}

/// The parameters and assigned names in `range` that may get a null, each with what it holds in
/// all contexts together.
pub fn null_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, String)> {
    let (file, mut hints) = (db.input(file), Vec::new());
    if !has_null(db, file) {
        return hints;
    }
    let table = ContextTable::new(db, file);
    for procedure in shown_procedures(db, file) {
        let offset = procedure.offset(db);
        let mentions = lower(db, procedure).mentions.iter();
        let mentions = mentions
            .skip_while(|it| it.span.end + offset < range.start)
            .take_while(|it| it.span.start + offset <= range.end)
            .filter(|it| matches!(it.access, Access::Initialize | Access::Write));
        let variables = Vec::from_iter(mentions.filter_map(|it| Use::of(db, procedure, it)));
        let Some(rank) = table.program.graph.rank(procedure).filter(|_| !variables.is_empty())
        else {
            continue;
        };
        let probes = Vec::from_iter(variables.iter().map(|it| it.probe(db)));
        table.with(rank, |prover, rows| {
            let mut joined = vec![Cases::default(); probes.len()];
            for found in rows.iter().map(|row| table.probe(rank, prover, row, &probes)) {
                joined.iter_mut().zip(found).for_each(|(all, cases)| all.0.extend(cases.0));
            }
            for (variable, cases) in variables.iter().zip(joined) {
                let slot = prover.frame.slot(variable.var);
                let kinds = cases.kinds(slot);
                if kinds.meets(Kinds::OWN_NULL) || kinds == Kinds::UNKNOWN_NULL {
                    hints.push((
                        variable.span.shifted(offset),
                        Wording(prover).describe_alone(&cases, slot),
                    ));
                }
            }
        });
    }
    hints.sort();
    hints
}

impl Use<'_> {
    fn probe(&self, db: &dyn Db) -> Probe {
        let (node, var, is_read) = (self.node, self.var, self.access == Access::Read);
        let sight = match (&linked(db, self.procedure).body[node].action, var) {
            _ if is_read => self.read(db).map(Sight::Expr),
            (&Action::Assign(_, value), _) => Some(Sight::Expr(value)),
            (Action::Resume, _) => Some(Sight::Received(node)),
            (Action::Entry, Var::Local(index)) => Some(Sight::Parameter(index)),
            _ => None,
        };
        Probe { node, var, is_read, sight }
    }
}
