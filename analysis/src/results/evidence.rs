//! What the prover and the runs have found out about each procedure, put side by side.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Body, Check, Hazard, NodeId};
use interflow_dataflow::limits::prove::FINER_FUEL;
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::prove::{Precision, Risk};
use interflow_dataflow::show::search::{Exploration, Seen};
use interflow_dataflow::show::{Endless, Story};

use super::runs::{exploration, searches};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::summaries::Summarised;
use crate::summaries::callees::settings;
use crate::summaries::in_use::{Place, below, in_use};
use crate::summaries::table::{Context, Summary};

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Evidence {
    /// `None` if the prover did not finish.
    pub(crate) risks: Option<BTreeMap<Check, Risk>>,
    /// Some run that can get to the procedure has not been tried.
    pub(crate) has_untried_runs: bool,
    /// A root other than the main program can get to it. No search tries arguments that share
    /// arrays or are of the wrong kind, so having tried all runs is then no proof.
    pub(crate) has_unknown_callers: bool,
    pub(crate) seen: Seen,
    /// The runs that show a fault, the simplest first.
    pub(crate) faults: BTreeMap<Check, Vec<Story>>,
    /// Runs that fail, but for which an argument that the program never passes may be to blame.
    pub(crate) doubts: BTreeMap<Check, Vec<Story>>,
    /// The checks that failed in the search, but not when the run was replayed.
    pub(crate) unconfirmed: BTreeSet<Check>,
    /// The runs that never get out of one of its loops or recursive calls.
    pub(crate) endless: Vec<Endless>,
}

/// By rank. `main_effort` is what the search from the main program gets.
#[salsa::tracked]
pub(crate) fn evidence(db: &dyn Db, file: File, main_effort: Effort) -> Vec<Evidence> {
    let (program, in_use) = (Summarised::new(db, file), in_use(db, file));
    let graph = program.graph;
    let of_prover = |rank| Evidence { risks: in_use.risks(db, rank), ..Evidence::default() };
    let mut all = Vec::from_iter((0..graph.procedures.len()).map(of_prover));
    graph
        .reached_from(graph.other_roots.iter().copied())
        .iter()
        .for_each(|it| all[it].has_unknown_callers = true);

    let searches = searches(db, file, main_effort);
    // A root that is not searched has tried nothing.
    let searched = Bits::from_iter(searches.iter().map(|it| it.0));
    let unsearched = graph.reached_from(graph.roots().filter(|&root| !searched.contains(root)));
    unsearched.iter().for_each(|rank| all[rank].has_untried_runs = true);
    for &(root, question) in searches {
        let found = exploration(db, question);
        add(&mut all, program, found, |rank, story| {
            graph.main == Some(root) || is_unavoidable(program, (root, found), rank, story)
        });
    }
    for stories in all.iter_mut().flat_map(|it| it.faults.values_mut()) {
        stories.sort_by_key(|story| story.witness.is_none());
    }
    all
}

fn add(
    all: &mut [Evidence],
    program: Summarised<'_>,
    found: &Exploration,
    counts: impl Fn(usize, &Story) -> bool,
) {
    let rank =
        |symbol| program.rank(Procedure::named(program.db, symbol).expect("the search found it"));
    found.untried.iter().for_each(|procedure| all[rank(procedure)].has_untried_runs = true);
    for (procedure, seen) in &found.seen {
        all[rank(procedure)].seen.add(seen);
    }
    for (procedure, check) in &found.unconfirmed {
        all[rank(procedure)].unconfirmed.insert(*check);
    }
    found.endless.iter().for_each(|run| all[rank(&run.procedure)].endless.push(run.clone()));
    for story in &found.failures {
        let rank = rank(&story.procedure);
        let Evidence { faults, doubts, .. } = &mut all[rank];
        let list = if !story.is_tainted && counts(rank, story) { faults } else { doubts };
        list.entry(story.check).or_default().push(story.clone());
    }
}

/// Whether no arguments of a root get to the failing operation and avoid the failure. No run did,
/// and either all were tried or the prover shows that none can return once it has got there.
fn is_unavoidable(
    program: Summarised<'_>,
    (root, found): (usize, &Exploration),
    rank: usize,
    story: &Story,
) -> bool {
    let (body, Check::Operand(operand, hazard)) = (program.body(rank), story.check) else {
        return false;
    };
    let is_survived = found
        .seen
        .iter()
        .any(|(it, seen)| *it == story.procedure && seen.is_survived(body, operand));
    let is_doomed = || {
        let db = program.db;
        let start = Context::any(db, program.procedure(root), settings(db, program.file));
        let refined = |tried| {
            below(db, program.file, start.refined(db, tried, FINER_FUEL), program.procedure(rank))
        };
        let is_doomed = |place: &Place<'_>| {
            place.summary(db).is_some_and(|it| !can_return(body, it, body.node_of(operand)))
        };
        (0..=Precision::FINER.len()).any(|tried| refined(tried).iter().all(is_doomed))
    };
    hazard != Hazard::Unassigned
        && !is_survived
        && (!found.untried.contains(&story.procedure) || is_doomed())
}

fn can_return(body: &Body, summary: &Summary<'_>, start: NodeId) -> bool {
    let (mut seen, mut pending) = (Bits::EMPTY, vec![start]);
    while let Some(node) = pending.pop() {
        let edges = body[node].next.targets().zip(summary.leaves[node.index()]);
        pending.extend(
            edges
                .filter(|&(target, is_taken)| is_taken && seen.insert(target.index()))
                .map(|it| it.0),
        );
    }
    seen.contains(body.exit().index())
}
