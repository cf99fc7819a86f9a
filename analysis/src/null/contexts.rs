//! Finds the contexts in which each procedure is called, starting from the roots.
//!
//! Their number grows as 3 to the power of the inputs, so there is a bound. A procedure that passes
//! it keeps one context, the join of them all. Callers are finished before their callees, in an
//! order that depends on the text alone, so the outcome does too.

use std::collections::BinaryHeap;

use interflow_dataflow::ir::{ExprId, NodeId};
use interflow_dataflow::null::{Nullness, root_input};
use interflow_dataflow::summary::arrays::Blank;
use rustc_hash::FxHashMap;

use super::InstanceId;
use crate::call_graph::ProgramGraph;
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::summaries::{Context, Summary, analysed, facts, summary};

/// A procedure that reads at most this many inputs is *narrow*.
const NARROW_INPUTS: usize = 5;
/// Every way for five inputs to be null, non-null, either or unknown.
const MAX_NARROW_CONTEXTS: usize = 1024;
const MAX_WIDE_CONTEXTS: usize = 8;

/// The procedures of a program in their contexts, and the calls between them.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Instances {
    /// The roots, then breadth first along calls.
    pub(super) all: Vec<Instance>,
    /// For each procedure by rank.
    pub(super) of_procedure: Vec<Vec<InstanceId>>,
}

#[derive(PartialEq, Eq)]
pub(crate) struct Instance {
    pub(crate) rank: usize,
    pub(crate) is_root: bool,
    /// This context, or one that it was called from, stands for several.
    pub(crate) merged: bool,
    /// Each with its ℓc.
    pub(crate) callers: Vec<(InstanceId, NodeId)>,
    pub(super) callees: Vec<(NodeId, InstanceId)>,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Contexts<'db> {
    pub(super) instances: Instances,
    /// One for each instance.
    pub(super) contexts: Vec<Context<'db>>,
}

#[salsa::tracked]
pub(super) fn calling_contexts(db: &dyn Db, file: File) -> Contexts<'_> {
    let graph = analysed(db, file);
    let input =
        |root: usize| root_input(facts(db, graph.procedures[root]), Some(root) == graph.main);
    let roots: Vec<(usize, Box<[Nullness]>)> =
        graph.roots().map(|root| (root, input(root))).collect();

    let mut search = Search { found: Vec::new(), worklist: BinaryHeap::new() };
    search.found.resize_with(graph.procedures.len(), Found::default);
    for (root, input) in &roots {
        search.add(*root, input);
    }
    while let Some(rank) = search.worklist.pop() {
        while let Some(input) = search.found[rank].next_input() {
            let context = Context::new(db, graph.procedures[rank], input);
            let summary = summary(db, context);
            search.found[rank].summaries.push((context, summary, None));
            for ((_, input), &callee) in summary.null.calls.iter().zip(&summary.callees) {
                search.add(graph.callees[rank][callee as usize], input);
            }
        }
    }
    connect(graph, &roots, search.found)
}

struct Search<'db> {
    found: Vec<Found<'db>>,
    /// The highest rank is the outermost caller.
    worklist: BinaryHeap<usize>,
}

/// One procedure's contexts so far.
#[derive(Default)]
struct Found<'db> {
    inputs: Vec<Box<[Nullness]>>,
    /// One for each input that has been followed, with its instance once it has one.
    summaries: Vec<(Context<'db>, &'db Summary, Option<InstanceId>)>,
    merged: bool,
}

impl Search<'_> {
    fn add(&mut self, rank: usize, input: &[Nullness]) {
        let found = &mut self.found[rank];
        let was_finished = found.summaries.len() == found.inputs.len();
        if found.add(input) && was_finished {
            self.worklist.push(rank);
        }
    }
}

impl Found<'_> {
    /// Says whether there is a new input to follow.
    fn add(&mut self, input: &[Nullness]) -> bool {
        if self.inputs.iter().any(|known| **known == *input) {
            return false;
        }
        let is_narrow = input.iter().filter(|&&it| it != Nullness::UNREAD).count() <= NARROW_INPUTS;
        if !self.merged
            && self.inputs.len() < if is_narrow { MAX_NARROW_CONTEXTS } else { MAX_WIDE_CONTEXTS }
        {
            self.inputs.push(input.into());
            return true;
        }
        let join = |index: usize| match input[index] {
            Nullness::UNREAD => Nullness::UNREAD,
            first => self.inputs.iter().fold(first, |all, known| all | known[index]).as_input(true),
        };
        let joined: Box<[Nullness]> = (0..input.len()).map(join).collect();
        if self.merged && joined == self.inputs[0] {
            return false;
        }
        *self = Found { inputs: vec![joined], summaries: Vec::new(), merged: true };
        true
    }

    fn next_input(&self) -> Option<Box<[Nullness]>> {
        self.inputs.get(self.summaries.len()).cloned()
    }

    /// The context that stands for an input.
    fn position(&self, input: &[Nullness]) -> Option<usize> {
        if self.merged { Some(0) } else { self.inputs.iter().position(|known| **known == *input) }
    }
}

/// Numbers the contexts that the roots still reach, and links each call to its context.
fn connect<'db>(
    graph: &ProgramGraph<'db>,
    roots: &[(usize, Box<[Nullness]>)],
    found: Vec<Found<'db>>,
) -> Contexts<'db> {
    let instances = Instances { all: Vec::new(), of_procedure: vec![Vec::new(); found.len()] };
    let mut linker = Linker {
        found,
        summaries: Vec::new(),
        result: Contexts { instances, contexts: Vec::new() },
    };
    for (root, input) in roots {
        if let Some(id) = linker.instance(*root, input, false) {
            linker.result.instances.all[id].is_root = true;
        }
    }
    let mut caller = 0;
    while let Some(&summary) = linker.summaries.get(caller) {
        let Instance { rank, merged, .. } = linker.result.instances.all[caller];
        for ((node, input), &callee) in summary.null.calls.iter().zip(&summary.callees) {
            let Some(callee) = linker.instance(graph.callees[rank][callee as usize], input, merged)
            else {
                continue;
            };
            let all = &mut linker.result.instances.all;
            if all[callee].callers.last() != Some(&(caller, *node)) {
                all[callee].callers.push((caller, *node));
                all[caller].callees.push((*node, callee));
            }
        }
        caller += 1;
    }
    linker.result
}

struct Linker<'db> {
    found: Vec<Found<'db>>,
    /// One for each instance.
    summaries: Vec<&'db Summary>,
    result: Contexts<'db>,
}

impl Linker<'_> {
    fn instance(
        &mut self,
        rank: usize,
        input: &[Nullness],
        caller_is_merged: bool,
    ) -> Option<InstanceId> {
        let found = &mut self.found[rank];
        let (position, merged) = (found.position(input)?, found.merged || caller_is_merged);
        let (context, summary, id) = &mut found.summaries[position];
        let Contexts { instances, contexts } = &mut self.result;
        Some(*id.get_or_insert_with(|| {
            instances.of_procedure[rank].push(contexts.len());
            instances.all.push(Instance {
                rank,
                is_root: false,
                merged,
                callers: Vec::new(),
                callees: Vec::new(),
            });
            self.summaries.push(summary);
            contexts.push(*context);
            contexts.len() - 1
        }))
    }
}

/// The reads of an element that is null in every context, which the textbook solver takes as given.
pub(crate) fn blank_reads(db: &dyn Db, file: File) -> FxHashMap<Procedure<'_>, Vec<ExprId>> {
    let graph = analysed(db, file);
    let mut found: FxHashMap<Procedure, Vec<ExprId>> = FxHashMap::default();
    for (rank, &procedure) in graph.procedures.iter().enumerate() {
        let facts = facts(db, procedure);
        let is_always_blank = |array: usize| {
            let Contexts { instances, contexts } = calling_contexts(db, file);
            let question = facts.frame.input_count() + facts.interface.arrays.asks_before(array);
            let mut inputs = instances.of_procedure[rank].iter().map(|&id| contexts[id].input(db));
            inputs.all(|input| input[question] == Nullness::NULL)
        };
        for &(read, blank) in &facts.arrays.reads {
            if blank == Blank::Yes
                || matches!(blank, Blank::IfInput(array) if is_always_blank(array))
            {
                found.entry(procedure).or_default().push(read);
            }
        }
    }
    found
}
