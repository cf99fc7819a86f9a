//! Finds the contexts in which each procedure is called, starting from the roots.
//!
//! Their number grows as 3 to the power of the inputs, so there is a bound. A procedure that passes
//! it keeps one context, the join of them all. Callers are finished before their callees, in an
//! order that depends on the text alone, so the outcome does too.

use std::borrow::Cow;
use std::collections::BinaryHeap;
use std::ops::Range;

use interflow_dataflow::limits::{MAX_NARROW_CONTEXTS, MAX_WIDE_CONTEXTS, NARROW_INPUTS};
use interflow_dataflow::suspect::null::{Nullness, root_input};

use super::instances::{Edge, Instance, InstanceId, Instances};
use super::{NullContext, analysed, facts, null_outcome};
use crate::database::{Db, File};
use crate::items::signature;

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Contexts<'db> {
    /// An edge's site is that of the caller's summary.
    pub(crate) instances: Instances,
    /// One for each instance.
    pub(crate) contexts: Vec<NullContext<'db>>,
}

#[salsa::tracked]
pub(crate) fn calling_contexts(db: &dyn Db, file: File) -> Contexts<'_> {
    let graph = analysed(db, file);
    let procedures = graph.procedures.iter().map(|_| Found::default()).collect();
    let mut search = Search { procedures, worklist: BinaryHeap::new(), calls: Vec::new() };
    let add_root = |root: usize| {
        let procedure = graph.procedures[root];
        let nonnull = &signature(db, procedure).nonnull;
        let input = root_input(facts(db, procedure), Some(root) == graph.main, nonnull);
        search.add(root, Cow::Owned(input.into()))
    };
    let roots: Vec<Slot> = graph.roots().map(add_root).collect();

    while let Some(rank) = search.worklist.pop() {
        while let Some(input) = search.procedures[rank].next_input() {
            let context = NullContext::new(db, graph.procedures[rank], input);
            let outcome = null_outcome(db, context);
            let calls = search.calls.len()..search.calls.len() + outcome.calls.len();
            let may_fail = outcome.operands.iter().any(|operand| operand.may_be_null());
            search.procedures[rank].followed.push(Followed { context, calls, may_fail, id: None });
            for call in &outcome.calls {
                let callee = search
                    .add(graph.callees[rank][call.callee as usize], Cow::Borrowed(&call.input));
                search.calls.push((call.site, callee));
            }
        }
    }
    search.connect(&roots)
}

struct Search<'db> {
    /// By rank.
    procedures: Vec<Found<'db>>,
    /// The highest rank is the outermost caller.
    worklist: BinaryHeap<usize>,
    /// Each call made in a context: its site, and the input that it passes.
    calls: Vec<(u32, Slot)>,
}

/// One procedure's contexts so far.
#[derive(Default)]
struct Found<'db> {
    inputs: Vec<Cow<'db, [Nullness]>>,
    /// One for each input whose calls have been followed.
    followed: Vec<Followed<'db>>,
    merged: bool,
}

struct Followed<'db> {
    context: NullContext<'db>,
    /// Its part of [`Search::calls`].
    calls: Range<usize>,
    may_fail: bool,
    id: Option<InstanceId>,
}

/// Where an input was put among those of its procedure.
#[derive(Clone, Copy)]
struct Slot {
    rank: usize,
    position: usize,
}

impl<'db> Search<'db> {
    fn add(&mut self, rank: usize, input: Cow<'db, [Nullness]>) -> Slot {
        let found = &mut self.procedures[rank];
        let was_finished = found.is_finished();
        let position = found.add(input);
        if was_finished && !found.is_finished() {
            self.worklist.push(rank);
        }
        Slot { rank, position }
    }

    /// Numbers the contexts that the roots still reach, breadth first.
    fn connect(mut self, roots: &[Slot]) -> Contexts<'db> {
        let (mut all, mut contexts, mut calls_of) = (Vec::new(), Vec::new(), Vec::new());
        let mut edges = Vec::with_capacity(self.calls.len());
        let mut pending = Vec::from_iter(roots.iter().map(|&root| (None, 0, root)));
        for next in 0.. {
            for (caller, site, Slot { rank, position }) in pending.drain(..) {
                let found = &mut self.procedures[rank];
                let followed = &mut found.followed[if found.merged { 0 } else { position }];
                let callee = *followed.id.get_or_insert(all.len());
                if callee == all.len() {
                    let merged = found.merged
                        || caller
                            .is_some_and(|id| matches!(all[id], Instance { merged: true, .. }));
                    all.push(Instance {
                        rank,
                        is_root: caller.is_none(),
                        merged,
                        may_fail: followed.may_fail,
                    });
                    contexts.push(followed.context);
                    calls_of.push(followed.calls.clone());
                }
                edges.extend(caller.map(|caller| Edge { caller, site, callee }));
            }
            let Some(calls) = calls_of.get(next).cloned() else { break };
            pending.extend(self.calls[calls].iter().map(|&(site, slot)| (Some(next), site, slot)));
        }
        Contexts { instances: Instances::new(all, edges), contexts }
    }
}

impl<'db> Found<'db> {
    /// Gives the position of the input that stands for this one.
    fn add(&mut self, input: Cow<'db, [Nullness]>) -> usize {
        if let Some(position) = self.inputs.iter().position(|known| *known == input) {
            return position;
        }
        let count = self.inputs.len();
        let is_narrow = input.iter().filter(|&&it| it != Nullness::UNREAD).count() <= NARROW_INPUTS;
        if !self.merged && (count < MAX_WIDE_CONTEXTS || count < MAX_NARROW_CONTEXTS && is_narrow) {
            self.inputs.push(input);
            return self.inputs.len() - 1;
        }
        let join = |index: usize| match input[index] {
            Nullness::UNREAD => Nullness::UNREAD,
            first => self.inputs.iter().fold(first, |all, known| all | known[index]).as_input(true),
        };
        let joined: Cow<[Nullness]> = (0..input.len()).map(join).collect();
        if !self.merged || joined != self.inputs[0] {
            *self = Found { inputs: vec![joined], followed: Vec::new(), merged: true };
        }
        0
    }

    fn is_finished(&self) -> bool {
        self.followed.len() == self.inputs.len()
    }

    fn next_input(&self) -> Option<Box<[Nullness]>> {
        self.inputs.get(self.followed.len()).map(|input| Box::from(&**input))
    }
}
