//! The join over all valid paths (MOP, MVP), which a fixed point only approximates:
//!
//! ```text
//! MVP∘(ℓ) = ⊔ { f_path(ι) | path is a valid path to ℓ }
//! ```
//!
//! A fixed point joins wherever paths meet, and goes on with the join. [`Paths`] makes an analysis
//! keep the states of different paths apart instead. Run it with every call inlined.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analysis, Direction, Refusal};
use crate::bits::Bits;
use crate::ir::components::components;
use crate::ir::{Body, CallSite, NodeId, Point, ProcedureId, Program};
use crate::lattices::Lattice;
use crate::limits::MAX_PATH_STATES;

pub struct Paths<'a, A> {
    pub analysis: &'a A,
    program: &'a Program,
    loop_heads: Vec<Bits>,
    refusal: RefCell<Option<Refusal>>,
}

/// For each path, the state in which it entered the procedure, and its state now. The first is
/// what takes a path back to the call that it came from.
#[derive(Clone, PartialEq, Eq)]
pub struct PathStates<State: Lattice>(FxHashSet<(State, State)>);

impl<State: Lattice> PathStates<State> {
    pub fn states(&self) -> impl Iterator<Item = &State> {
        self.0.iter().map(|(_, now)| now)
    }
}

impl<State: Lattice> Hash for PathStates<State> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.len().hash(hasher);
    }
}

impl<State: Lattice> Lattice for PathStates<State> {
    fn join(&mut self, other: &Self) -> bool {
        let before = self.0.len();
        self.0.extend(other.0.iter().cloned());
        self.0.len() != before
    }

    fn weight(&self) -> usize {
        self.states().map(|state| size_of::<State>() + state.weight()).sum()
    }
}

type States<A> = PathStates<<A as Analysis>::State>;

impl<'a, A: Analysis> Paths<'a, A> {
    pub fn new(program: &'a Program, analysis: &'a A) -> Self {
        let loop_heads = program.procedures.iter().map(|it| loop_heads(&it.body)).collect();
        Paths { analysis, program, loop_heads, refusal: RefCell::default() }
    }

    /// Why some paths were dropped, which makes the solution worthless.
    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal.take()
    }

    fn refuse(&self, refusal: Refusal) -> Option<States<A>> {
        self.refusal.borrow_mut().get_or_insert(refusal);
        None
    }

    fn collect(&self, paths: impl Iterator<Item = (A::State, A::State)>) -> Option<States<A>> {
        let mut all = FxHashSet::default();
        for path in paths {
            all.insert(path);
            if all.len() > MAX_PATH_STATES {
                return self.refuse(Refusal::TooManyPaths);
            }
        }
        (!all.is_empty()).then_some(PathStates(all))
    }

    fn extend_each(
        &self,
        paths: &States<A>,
        step: impl Fn(&A::State) -> Option<A::State>,
    ) -> Option<States<A>> {
        self.collect(paths.0.iter().filter_map(|(first, now)| Some((first.clone(), step(now)?))))
    }
}

/// The first node of each cycle. A `goto` can lead backwards without closing one.
fn loop_heads(body: &Body) -> Bits {
    let targets = body.nodes.iter().map(|node| node.next.targets().map(|it| it.index()).collect());
    let edges: Vec<Vec<usize>> = targets.collect();
    let is_cycle = |nodes: &Vec<usize>| nodes.len() > 1 || edges[nodes[0]].contains(&nodes[0]);
    components(&edges).into_iter().filter(is_cycle).filter_map(|it| it.into_iter().min()).collect()
}

impl<A: Analysis> Analysis for Paths<'_, A> {
    type State = States<A>;

    const DIRECTION: Direction = A::DIRECTION;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> States<A> {
        let start = self.analysis.extremal(root, is_main);
        PathStates(FxHashSet::from_iter([(start.clone(), start)]))
    }

    fn transfer(&self, point: Point, paths: &States<A>) -> Option<States<A>> {
        // Going backward, no path would come upon a loop that has no way out.
        let is_met =
            |&head: &usize| head == point.node.index() || A::DIRECTION == Direction::Backward;
        if let Some(head) = self.loop_heads[point.procedure.index()].iter().find(is_met) {
            let label =
                self.program.label(point.procedure.at(NodeId(head as u32))).unwrap_or_default();
            return self.refuse(Refusal::EndlessPaths(format!("the loop at label {label}")));
        }
        self.extend_each(paths, |state| self.analysis.transfer(point, state))
    }

    fn refine(&self, test: Point, outcome: bool, paths: &States<A>) -> Option<States<A>> {
        self.extend_each(paths, |state| self.analysis.refine(test, outcome, state))
    }

    fn enter(&self, site: CallSite<'_>, caller: &States<A>) -> Option<States<A>> {
        let inputs = caller.states().filter_map(|state| self.analysis.enter(site, state));
        self.collect(inputs.map(|input| (input.clone(), input)))
    }

    fn leave(
        &self,
        site: CallSite<'_>,
        caller: &States<A>,
        callee: &States<A>,
    ) -> Option<States<A>> {
        let mut outputs: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (input, output) in &callee.0 {
            outputs.entry(input).or_default().push(output);
        }
        self.collect(caller.0.iter().flat_map(|(first, now)| {
            let own = self.analysis.enter(site, now).and_then(|input| outputs.get(&input));
            let returned = |output| Some((first.clone(), self.analysis.leave(site, now, output)?));
            own.into_iter().flatten().copied().filter_map(returned)
        }))
    }

    fn step_over(&self, site: CallSite<'_>, caller: &States<A>) -> Option<States<A>> {
        self.extend_each(caller, |state| self.analysis.step_over(site, state))
    }
}
