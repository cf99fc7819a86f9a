//! The next rung: a forward solver for lattices whose chains may rise for ever.
//!
//! It *widens* (∇) on every cycle to stop the rise, and then *narrows* (Δ) to win back bounds:
//!
//! ```text
//! i := 0; while i < 100 do i := i + 1      at the test:   [0,0]
//!                                                         [0,0]    ∇ [0,1]   = [0,+inf]
//!                                                         [0,+inf] Δ [0,100] = [0,100]
//! ```
//!
//! States can thus fall as well as rise. So each edge keeps what it last carried, and a visit
//! starts from the join of the edges that arrive. A loop is widened and narrowed before the code
//! after it is visited, and starts afresh when what enters it changes. `calls` has the cycles that
//! pass through procedures, and `cut` what happens at the node where a cycle is cut.

mod calls;
mod cut;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::cut::Cut;
pub use self::cut::{Adjustment, Operator};
use super::contexts::recursive_procedures;
use super::iteration::{OVERHEAD, Place, Solver};
use super::{InstanceId, Solution, Visit};
use crate::ir::{Action, CallSite, NodeId, Point, ProcedureId};
use crate::lattices::Lattice;
use crate::solvers::top_down::loop_ends;
use crate::solvers::{Refusal, Widening};

/// A visit that is due. The order is that of the plain worklist, but for the way back to the head
/// of a loop, which waits until the whole body has been visited.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Due {
    instance: Reverse<InstanceId>,
    turn: NodeId,
    /// Of two loops that end together, the inner comes first.
    node: Reverse<NodeId>,
    comes_back: bool,
}

pub(super) struct Widener<'a, A: Widening> {
    solver: Solver<'a, A>,
    loop_ends: Vec<Vec<Option<usize>>>,
    is_recursive: Vec<bool>,
    worklist: BTreeSet<Due>,
    /// By target and source, what each edge carries. A root's entry is its own source.
    edges: BTreeMap<(Place, Place), A::State>,
    cuts: FxHashMap<Place, Cut>,
    /// How often each ℓc has raised the input of each instance, since a new one last did so.
    rises: FxHashMap<(Place, InstanceId), usize>,
    /// The ends of procedures that may hold more than arrives there.
    to_narrow: BTreeSet<Place>,
    steps: usize,
}

type Observer<'o, State> = &'o mut dyn FnMut(Visit<'_, State>);

impl<'a, A: Widening> Widener<'a, A> {
    pub(super) fn new(solver: Solver<'a, A>) -> Self {
        Widener {
            loop_ends: solver.program.procedures.iter().map(|it| loop_ends(&it.body)).collect(),
            is_recursive: recursive_procedures(solver.program),
            solver,
            worklist: BTreeSet::new(),
            edges: BTreeMap::new(),
            cuts: FxHashMap::default(),
            rises: FxHashMap::default(),
            to_narrow: BTreeSet::new(),
            steps: 0,
        }
    }

    pub(super) fn run(
        mut self,
        roots: &[ProcedureId],
        observe: Observer<'_, A::State>,
    ) -> Result<Solution<A::State>, Refusal> {
        for &root in roots {
            let is_main = self.solver.program.main == Some(root);
            self.start(root, self.solver.analysis.extremal(root, is_main));
            self.settle(observe)?;
        }
        while let Some(place) = self.to_narrow.pop_first() {
            self.solver.changed.clear();
            if let Some(adjustment) = self.narrow_end(place) {
                self.visit(place, Some(adjustment), observe)?;
                self.settle(observe)?;
            }
        }
        Ok(self.solver.finish(self.steps))
    }

    fn settle(&mut self, observe: Observer<'_, A::State>) -> Result<(), Refusal> {
        while let Some(due) = self.worklist.pop_first() {
            let place = (due.instance.0, due.node.0);
            self.solver.changed.clear();
            let adjustment = self.take_in(place, due.comes_back);
            self.visit(place, adjustment, observe)?;
        }
        Ok(())
    }

    /// Works out the state before a node from the edges that arrive.
    fn take_in(&mut self, place: Place, comes_back: bool) -> Option<Adjustment<A::State>> {
        let is_head = self.loop_end(place).is_some();
        if self.is_cut_end(place) {
            self.to_narrow.insert(place);
            return self.raise_end(place);
        }
        // Starting afresh takes time exponential in the depth of the loops.
        if comes_back || is_head && self.solver.meter.is_crowded() {
            let arriving = self.arriving(place, |_| true);
            return match self.covers(place, arriving.as_ref()) {
                true => self.lower(place, arriving),
                false => self.raise(place, arriving?, comes_back),
            };
        }
        if is_head && self.before(place).is_some() {
            self.cuts.remove(&place);
            self.schedule(place, true);
        }
        let arriving = self.arriving(place, |source| !is_head || source < place);
        self.set_before(place, arriving);
        None
    }

    /// Applies the node's transfer function, and passes the result on.
    fn visit(
        &mut self,
        place @ (id, node): Place,
        adjustment: Option<Adjustment<A::State>>,
        observe: Observer<'_, A::State>,
    ) -> Result<(), Refusal> {
        let (program, analysis, point) =
            (self.solver.program, self.solver.analysis, self.at(place));
        let block = &program[point.procedure].body[node];
        let site = CallSite::at(program, point);
        let after = match site.filter(|_| block.action == Action::Resume) {
            Some(site) => self.resume(id, site),
            None => self.before(place).and_then(|it| analysis.transfer(point, it)),
        };
        if self.set_after(place, after.clone()) {
            match (&block.action, site) {
                (Action::Call(_), Some(site)) => self.call(id, site, after),
                (Action::Exit, _) => self.return_from(id),
                _ => self.follow_edges(place, after.as_ref()),
            }
        }
        self.steps += 1;

        let instance = |id: InstanceId| &self.solver.instances[id.index()];
        let changed = self.solver.changed.iter().map(|&(id, node)| (instance(id), node)).collect();
        observe(Visit { instance: instance(id), node, adjustment, changed });
        self.solver.meter.check()
    }

    fn follow_edges(&mut self, place @ (id, node): Place, after: Option<&A::State>) {
        let (analysis, point) = (self.solver.analysis, self.at(place));
        let next = self.solver.program[point.procedure].body[node].next;
        let is_test = next.targets().count() > 1;
        let mut leaving: BTreeMap<NodeId, Option<A::State>> = BTreeMap::new();
        for (target, outcome) in next.targets().zip([true, false]) {
            let state = match is_test {
                true => after.and_then(|it| analysis.refine(point, outcome, it)),
                false => after.cloned(),
            };
            let state = state.and_then(|it| analysis.along(point, target, it));
            let edge = leaving.entry(target).or_default();
            *edge = self.joined(point.procedure, edge.take().into_iter().chain(state));
        }
        for (target, state) in leaving {
            if self.carry(place, (id, target), state) {
                self.schedule((id, target), target <= node);
            }
        }
    }

    /// Replaces what an edge carries, and says whether that changed.
    fn carry(&mut self, source: Place, target: Place, state: Option<A::State>) -> bool {
        let old = self.edges.remove(&(target, source));
        let changed = self.replaces(old.as_ref(), state.as_ref());
        self.edges.extend(state.map(|state| ((target, source), state)));
        changed
    }

    fn arriving(&mut self, place: Place, is_wanted: impl Fn(Place) -> bool) -> Option<A::State> {
        let from_here = self.edges.range((place, (InstanceId(0), NodeId::ENTRY))..);
        let edges = from_here.take_while(|((target, _), _)| *target == place);
        let states = edges.filter(|((_, source), _)| is_wanted(*source)).map(|it| it.1.clone());
        let states = Vec::from_iter(states);
        self.joined(self.at(place).procedure, states)
    }

    fn joined(
        &mut self,
        procedure: ProcedureId,
        states: impl IntoIterator<Item = A::State>,
    ) -> Option<A::State> {
        states.into_iter().reduce(|mut all, state| {
            self.solver.meter.work += A::COST * (OVERHEAD + state.weight());
            self.solver.analysis.join(procedure, &mut all, state);
            all
        })
    }

    fn schedule(&mut self, place @ (id, node): Place, comes_back: bool) {
        let last = self.loop_end(place).filter(|_| comes_back).map(|end| NodeId(end as u32 - 1));
        let (instance, turn) = (Reverse(id), last.unwrap_or(node));
        self.worklist.insert(Due { instance, turn, node: Reverse(node), comes_back });
        if !self.solver.changed.contains(&place) {
            self.solver.changed.push(place);
        }
    }

    fn at(&self, (id, node): Place) -> Point {
        self.solver.instances[id.index()].procedure.at(node)
    }

    fn loop_end(&self, place: Place) -> Option<usize> {
        self.loop_ends[self.at(place).procedure.index()][place.1.index()]
    }

    fn before(&self, (id, node): Place) -> Option<&A::State> {
        self.solver.instances[id.index()].entry(node)
    }

    fn set_before(&mut self, (id, node): Place, state: Option<A::State>) {
        let old = self.solver.instances[id.index()].before[node.index()].take();
        self.replaces(old.as_ref(), state.as_ref());
        self.solver.instances[id.index()].before[node.index()] = state;
    }

    fn set_after(&mut self, (id, node): Place, state: Option<A::State>) -> bool {
        let old = self.solver.instances[id.index()].after[node.index()].take();
        let changed = self.replaces(old.as_ref(), state.as_ref());
        self.solver.instances[id.index()].after[node.index()] = state;
        changed
    }

    /// Pays for keeping `new` in place of `old`, and says whether they differ.
    fn replaces(&mut self, old: Option<&A::State>, new: Option<&A::State>) -> bool {
        let [freed, taken] = [old, new].map(|state| state.map_or(0, Lattice::weight));
        let meter = &mut self.solver.meter;
        meter.work += A::COST * (OVERHEAD + taken);
        meter.memory = (meter.memory + taken).saturating_sub(freed);
        old != new
    }
}
