//! The top-down half of the gen/kill analyses: what holds at each procedure's entry and exit.
//!
//! This visits every procedure after any change, so it does as little as it can. Its result holds
//! no node numbers, and most edits leave it equal.

use std::collections::BinaryHeap;

use interflow_dataflow::bits::Bits;
use interflow_dataflow::suspect::first_access::{ExposedRead, globals_start_unassigned};
use interflow_dataflow::suspect::interface::BodyFacts;
use interflow_dataflow::suspect::unread::Unread;

use super::{analysed, facts, unassigned};
use crate::call_graph::ProgramGraph;
use crate::database::{Db, File};

#[derive(PartialEq, Eq)]
pub(crate) struct Survey {
    /// By rank, the globals that some path from the start leaves untouched up to the entry.
    pub(crate) untouched_at_entry: Vec<Bits>,
    /// By rank, the globals that may be read after the exit. All are when a root ends.
    live_at_exit: Vec<Bits>,
    /// The file's procedures that are worth a closer look, each list in source order.
    pub(crate) with_exposed_reads: Vec<usize>,
    pub(crate) with_dead_definitions: Vec<usize>,
    pub(crate) with_unassigned_results: Vec<usize>,
    pub(crate) with_unreachable_nodes: Vec<usize>,
    /// Those of the whole program on which the null analysis gave up.
    pub(crate) over_budget: Vec<usize>,
}

#[salsa::tracked]
pub(crate) fn survey(db: &dyn Db, file: File) -> Survey {
    let graph = analysed(db, file);
    let all: Vec<&BodyFacts> = graph.procedures.iter().map(|&it| facts(db, it)).collect();
    let start = graph.main.filter(|_| globals_start_unassigned(unassigned(db, file)));
    let untouched_at_entry = propagate(graph, &all, start, |caller, at_entry, pass| {
        // Always so in Teal.
        if at_entry.is_empty() {
            return;
        }
        for call in &caller.first_access.calls {
            pass(call.callee, call.untouched.intersection(at_entry).positions_in(&call.shared));
        }
    });
    let live_at_exit = propagate(graph, &all, graph.roots(), |caller, at_exit, pass| {
        for call in &caller.liveness.calls {
            let live = call.escapes.intersection(at_exit).union(&call.live);
            pass(call.callee, live.positions_in(&call.shared));
        }
    });
    let those = |has: &dyn Fn(usize, &BodyFacts) -> bool| {
        graph.own.iter().copied().filter(|&rank| has(rank, all[rank])).collect()
    };
    Survey {
        with_exposed_reads: those(&|rank, facts| {
            exposed(facts, &untouched_at_entry[rank]).next().is_some()
        }),
        with_dead_definitions: those(&|rank, facts| {
            dead(facts, &live_at_exit[rank]).next().is_some()
        }),
        with_unassigned_results: those(&|_, facts| {
            !facts.first_access.unassigned_results.is_empty()
        }),
        with_unreachable_nodes: those(&|_, facts| !facts.first_access.unreachable.is_empty()),
        over_budget: (0..all.len()).filter(|&rank| all[rank].null.gave_up).collect(),
        untouched_at_entry,
        live_at_exit,
    }
}

impl Survey {
    /// The reads that are the first access to their variable on some path from a root.
    pub(crate) fn exposed_reads<'a>(
        &'a self,
        rank: usize,
        facts: &'a BodyFacts,
    ) -> impl Iterator<Item = &'a ExposedRead> {
        exposed(facts, &self.untouched_at_entry[rank])
    }

    pub(crate) fn dead_definitions<'a>(
        &'a self,
        rank: usize,
        facts: &'a BodyFacts,
    ) -> impl Iterator<Item = &'a Unread> {
        dead(facts, &self.live_at_exit[rank])
    }
}

fn exposed<'a>(facts: &'a BodyFacts, untouched: &'a Bits) -> impl Iterator<Item = &'a ExposedRead> {
    facts
        .first_access
        .exposed_reads
        .iter()
        .filter(|read| read.global.is_none_or(|it| untouched.contains(it)))
}

fn dead<'a>(facts: &'a BodyFacts, live: &'a Bits) -> impl Iterator<Item = &'a Unread> {
    facts
        .liveness
        .unread
        .iter()
        .filter(|unread| !unread.escapes_as.is_some_and(|it| live.contains(it)))
}

/// The least sets of globals, by rank, that are full at `roots` and closed under `calls`. That is
/// given a caller and its set, and passes each callee what it adds to the callee's.
fn propagate(
    graph: &ProgramGraph<'_>,
    all: &[&BodyFacts],
    roots: impl IntoIterator<Item = usize>,
    calls: impl Fn(&BodyFacts, &Bits, &mut dyn FnMut(u32, Bits)),
) -> Vec<Bits> {
    let mut sets = vec![Bits::EMPTY; all.len()];
    for root in roots {
        sets[root] = (0..all[root].frame.globals.len()).collect();
    }
    // The highest rank is the outermost caller.
    let (mut worklist, mut is_waiting) =
        (BinaryHeap::from_iter(0..all.len()), vec![true; all.len()]);
    while let Some(caller) = worklist.pop() {
        is_waiting[caller] = false;
        calls(all[caller], &sets[caller].clone(), &mut |callee, added| {
            let callee = graph.callees[caller][callee as usize];
            if sets[callee].union_with(&added) && !std::mem::replace(&mut is_waiting[callee], true)
            {
                worklist.push(callee);
            }
        });
    }
    sets
}
