//! Use-definition and definition-use chains, found on demand along valid paths.
//!
//! A search steps over a call wherever the callee's summary lets the variable pass. It also looks
//! inside the callee, but never comes back up from there: the step over the call stands for that.
//! So no call is left by another's return.

use std::collections::VecDeque;

use interflow_dataflow::cancel;
use interflow_dataflow::ir::{Action, Call, ExprId, LocalKind, Mode, NodeId, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::summaries::Summarised;

/// A variable at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub(crate) rank: usize,
    pub(crate) node: NodeId,
    pub(crate) slot: usize,
}

/// Where a variable's value comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reaching {
    Assignment(usize, NodeId, Var),
    Parameter(usize, u32),
    Nothing,
    /// A global at the entry of a root, with whether that is `main`.
    Start(bool),
}

/// What becomes of a definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reached {
    Read(usize, ExprId),
    Overwritten(usize, NodeId, Var),
}

/// A breadth-first search. Each site is paired with whether the search may go up into callers.
#[derive(Default)]
struct ChainSearch {
    worklist: VecDeque<(Site, bool)>,
    seen: FxHashSet<(Site, bool)>,
}

impl ChainSearch {
    fn add(&mut self, site: Site, may_ascend: bool) {
        if self.seen.insert((site, may_ascend)) {
            self.worklist.push_back((site, may_ascend));
        }
    }
}

impl Summarised<'_> {
    /// The definitions that reach the entry of a node.
    pub(crate) fn reaching(self, read: Site) -> Vec<Reaching> {
        let mut predecessors: FxHashMap<usize, Vec<Vec<NodeId>>> = FxHashMap::default();
        let (mut search, mut found) = (ChainSearch::default(), Vec::new());
        search.add(read, true);
        while let Some((Site { rank, node, slot }, may_ascend)) = search.worklist.pop_front() {
            cancel::poll();
            let (body, frame) = (self.body(rank), self.frame(rank));
            for &from in
                &predecessors.entry(rank).or_insert_with(|| body.predecessors())[node.index()]
            {
                if let Some(var) = body.writes_at(from).find(|&var| frame.slot(var) == slot) {
                    found.push(Reaching::Assignment(rank, from, var));
                    continue;
                }
                match &body[from].action {
                    &Action::Declare(var) if frame.slot(var) == slot => {
                        found.push(Reaching::Nothing);
                        continue;
                    }
                    &Action::Update { array, .. } if frame.slot(array) == slot => {
                        found.push(Reaching::Assignment(rank, from, array));
                    }
                    Action::Call(call) => {
                        if let Some((callee, inside, passes)) =
                            self.global_in_callee(rank, call, slot)
                        {
                            search.add(
                                Site { rank: callee, node: self.body(callee).exit(), slot: inside },
                                false,
                            );
                            if !passes {
                                continue;
                            }
                        }
                    }
                    Action::Entry => match (frame.global_in(slot), body.locals.get(slot)) {
                        (Some(global), _) if may_ascend => {
                            for (caller, node, call) in self.calls_of(rank) {
                                let slot = self.frame(caller).slot_of_callee_global(call, global);
                                search.add(Site { rank: caller, node, slot }, true);
                            }
                            let is_root = self.graph.roots().any(|root| root == rank);
                            found.extend(
                                is_root.then_some(Reaching::Start(self.graph.main == Some(rank))),
                            );
                        }
                        (Some(_), _) => {}
                        (None, Some(local)) if local.kind == LocalKind::Parameter(Mode::Value) => {
                            found.push(Reaching::Parameter(rank, slot as u32));
                        }
                        (None, _) => found.push(Reaching::Nothing),
                    },
                    _ => {}
                }
                search.add(Site { rank, node: from, slot }, may_ascend);
            }
        }
        found
    }

    /// What the value after a node meets, nearest first. An item is `None` for a node where it
    /// meets nothing, which lets the caller bound the search.
    pub(crate) fn reached(self, definition: Site) -> impl Iterator<Item = Option<Reached>> {
        let (mut search, mut found) = (ChainSearch::default(), VecDeque::new());
        self.go_on(&mut search, definition, true);
        std::iter::from_fn(move || {
            if found.is_empty() {
                let (site, may_ascend) = search.worklist.pop_front()?;
                self.meet(&mut search, site, may_ascend, &mut found);
            }
            Some(found.pop_front())
        })
    }

    fn meet(
        self,
        search: &mut ChainSearch,
        site: Site,
        may_ascend: bool,
        found: &mut VecDeque<Reached>,
    ) {
        cancel::poll();
        let Site { rank, node, slot } = site;
        let (body, frame) = (self.body(rank), self.frame(rank));
        let reads = body.reads_at(node).filter(|&(_, var)| frame.slot(var) == slot);
        found.extend(reads.map(|(read, _)| Reached::Read(rank, read)));
        if let Some(var) = body.writes_at(node).find(|&var| frame.slot(var) == slot) {
            return found.push_back(Reached::Overwritten(rank, node, var));
        }
        match (&body[node].action, frame.global_in(slot)) {
            (&Action::Declare(var), _) if frame.slot(var) == slot => return,
            (Action::Call(call), _) => {
                if let Some((callee, inside, passes)) = self.global_in_callee(rank, call, slot) {
                    search.add(Site { rank: callee, node: NodeId::ENTRY, slot: inside }, false);
                    if !passes {
                        return;
                    }
                }
            }
            (Action::Exit, Some(global)) if may_ascend => {
                for (caller, node, call) in self.calls_of(rank) {
                    let slot = self.frame(caller).slot_of_callee_global(call, global);
                    search.add(Site { rank: caller, node: node.resume(), slot }, true);
                }
            }
            _ => {}
        }
        self.go_on(search, site, may_ascend);
    }

    fn go_on(self, search: &mut ChainSearch, site: Site, may_ascend: bool) {
        for node in self.body(site.rank)[site.node].next.targets() {
            search.add(Site { node, ..site }, may_ascend);
        }
    }

    /// For a global that a callee can touch: the callee, the slot there, and whether some path
    /// through the callee leaves it unassigned.
    fn global_in_callee(
        self,
        caller: usize,
        call: &Call,
        slot: usize,
    ) -> Option<(usize, usize, bool)> {
        let (global, callee) =
            (self.frame(caller).callee_global_in(call, slot)?, self.callee(caller, call));
        let facts = self.facts(callee);
        Some((
            callee,
            facts.frame.locals + global,
            facts.interface.liveness.passes.contains(global),
        ))
    }
}
