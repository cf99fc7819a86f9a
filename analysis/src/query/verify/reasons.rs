//! The loop invariants and summaries that the proofs rest on.

use interflow_dataflow::ir::{Location, NodeId, Symbol};
use interflow_dataflow::prove::{Cases, Fact, Precision, Settings};

use crate::lower::lower;
use crate::query::locate;
use crate::results::values::{relations, settings};
use crate::results::verdicts::Verdicts;
use crate::summaries::Summarised;

/// Facts of which all in one of the lists hold. No list at all means that no run gets there.
pub type Alternatives = Vec<Vec<Fact>>;

pub struct Reasons {
    pub procedure: Symbol,
    /// What holds whenever a loop is about to make its test.
    pub invariants: Vec<(Location, Alternatives)>,
    /// For each context, what holds of the inputs and then of the outputs.
    pub summaries: Vec<(Vec<Fact>, Alternatives)>,
}

/// What the analysis of values found in a procedure, once so many finer precisions have been `tried`.
pub(super) fn reasons(verdicts: Verdicts<'_>, rank: usize, tried: usize) -> Option<Reasons> {
    let (program @ Summarised { db, file, .. }, body) =
        (verdicts.program, verdicts.program.body(rank));
    let procedure = program.procedure(rank);
    let precision = Precision::after(tried);
    let analysis = relations(db, procedure, Settings { precision, ..settings(db, file) });
    // If one unit is missing, the others do not cover every run.
    let found = verdicts.units(rank).map(|unit| verdicts.summaries(unit, tried, rank));
    let found = found.collect::<Option<Vec<_>>>()?.concat();
    let invariant = |head: usize| {
        let cases = found.iter().flat_map(|summary| &summary.inside[head].before.0);
        let facts = analysis
            .grouped(cases.cloned())
            .0
            .into_iter()
            .map(|case| analysis.facts_at(NodeId(head as u32), &case, None));
        (locate(db, procedure, lower(db, procedure).source.nodes[head]), distinct(facts))
    };
    let invariants = Vec::from_iter(body.loop_heads().iter().map(invariant));
    let summaries =
        distinct(found.iter().filter(|_| program.graph.main != Some(rank)).map(|summary| {
            let ensures =
                |case: &_| analysis.ensures(&summary.input, &Cases(vec![Clone::clone(case)]), None);
            (analysis.requires(&summary.input), distinct(summary.output.0.iter().map(ensures)))
        }));
    let procedure = procedure.symbol(db).clone();
    (invariants.len() + summaries.len() > 0).then_some(Reasons { procedure, invariants, summaries })
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
