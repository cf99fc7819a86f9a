//! The loop invariants and summaries that the proofs rest on.

use interflow_dataflow::ir::{Location, NodeId, Symbol};
use interflow_dataflow::prove::{Cases, Fact, Precision, Settings, Wording};

use crate::lower::lower;
use crate::query::locate;
use crate::results::verdicts::Verdicts;
use crate::summaries::Summarised;
use crate::summaries::callees::{prover, settings};
use crate::summaries::table::{Summary, states};

/// Facts of which all in one of the lists hold. No list at all means that no run gets there.
pub type Alternatives = Vec<Vec<Fact>>;

pub struct Reasons {
    pub procedure: Symbol,
    /// What holds whenever a loop is about to make its test.
    pub invariants: Vec<(Location, Alternatives)>,
    /// For each context, what holds of the inputs and then of the outputs.
    pub summaries: Vec<(Vec<Fact>, Alternatives)>,
}

/// What the prover found in a procedure, once so many finer precisions have been `tried`.
pub(super) fn reasons(verdicts: Verdicts<'_>, rank: usize, tried: usize) -> Option<Reasons> {
    let (program @ Summarised { db, file, .. }, body) =
        (verdicts.program, verdicts.program.body(rank));
    let procedure = program.procedure(rank);
    let precision = Precision::after(tried);
    let prover = prover(db, procedure, Settings { precision, ..settings(db, file) });
    let (wording, heads) = (Wording(&prover), body.loop_heads());
    // If one summary is missing, the others do not cover every run.
    let found = verdicts.starts(rank).iter().map(|&start| verdicts.summaries(start, tried, rank));
    let found = found.collect::<Option<Vec<_>>>()?.concat();
    let inside = found.iter().filter(|_| !heads.is_empty());
    let inside = Vec::from_iter(inside.map(|it| states(db, it.context).swap_remove(it.position)));
    let invariant = |head: usize| {
        let cases =
            prover.grouped(inside.iter().flat_map(|by_node| by_node[head].0.iter().cloned()));
        let facts = cases.0.iter().map(|case| wording.facts_at(NodeId(head as u32), case));
        (locate(db, procedure, lower(db, procedure).source.nodes[head]), weakest(facts))
    };
    let invariants = Vec::from_iter(heads.iter().map(invariant));
    let by_case = |Summary { input, output, .. }: &Summary<'_>| {
        Vec::from_iter(input.0.iter().filter_map(|case| {
            let (given, input) = (wording.given(case)?, Cases(vec![case.clone()]));
            Some((given, weakest(output.0.iter().map(|it| wording.outcome(&input, it)))))
        }))
    };
    let callable = found.iter().filter(|_| program.graph.main != Some(rank));
    let summaries = distinct(callable.filter_map(|it| it.summary(db)).flat_map(by_case));
    let procedure = procedure.symbol(db).clone();
    (invariants.len() + summaries.len() > 0).then_some(Reasons { procedure, invariants, summaries })
}

/// Leaves out each alternative that only adds facts to another.
fn weakest(alternatives: impl Iterator<Item = Vec<Fact>>) -> Alternatives {
    let all = distinct(alternatives);
    let adds_to = |own: &Vec<Fact>, other: &Vec<Fact>| {
        own.len() > other.len() && other.iter().all(|it| own.contains(it))
    };
    all.iter().filter(|own| !all.iter().any(|other| adds_to(own, other))).cloned().collect()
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
