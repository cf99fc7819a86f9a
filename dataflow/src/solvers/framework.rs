//! The monotone framework: what an analysis tells the worklist solver.
//!
//! Every node has a transfer function. A call also links the exit of ℓc with the exit of ℓr,
//! by way of the callee:
//!
//! ```text
//! forward    exit of ℓc ──enter──▶ ℓn … ℓx ──leave──▶ ℓr
//! backward   exit of ℓr ──enter──▶ ℓx … ℓn ──leave──▶ ℓc
//! ```

use crate::ir::{CallSite, NodeId, Point, ProcedureId, Program};
use crate::lattices::Lattice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// Tells the summary policy how many inputs of a procedure deserve a context of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DomainKind {
    Finite,
    /// Recursion may find new inputs for ever, as in `f(n) = f(n + 1)`.
    Infinite,
    /// The same, and the analysis widens, which makes each further context dear.
    Widened,
    /// `leave` applies a gen/kill summary to the caller's state, so joining inputs loses nothing.
    GenKill,
}

/// A lattice and its transfer functions. A function that gives `None` says that no run goes on.
pub trait Analysis {
    type State: Lattice;

    const DIRECTION: Direction = Direction::Forward;

    const DOMAIN: DomainKind = DomainKind::Finite;

    /// ι, the state where a root starts (or ends, going backward). Nothing is known about who runs
    /// a root other than `main`.
    fn extremal(&self, root: ProcedureId, is_main: bool) -> Self::State;

    /// The transfer function of a node, in the direction of the analysis.
    fn transfer(&self, point: Point, state: &Self::State) -> Option<Self::State>;

    /// What holds along the edge that `test` takes when it comes out as `outcome`.
    fn refine(&self, _test: Point, _outcome: bool, state: &Self::State) -> Option<Self::State> {
        Some(state.clone())
    }

    /// The callee's first state, from the caller's.
    fn enter(&self, site: CallSite<'_>, caller: &Self::State) -> Option<Self::State>;

    /// The caller's state after a call, from its state before and the callee's last state.
    ///
    /// Copy out `site.results` and no others: the solver also asks with none, to learn what holds
    /// at the entry of ℓr.
    fn leave(
        &self,
        site: CallSite<'_>,
        caller: &Self::State,
        callee: &Self::State,
    ) -> Option<Self::State>;

    /// Takes the place of `enter` and `leave` under the intraprocedural policy, and assumes the
    /// worst of the callee.
    fn step_over(&self, site: CallSite<'_>, caller: &Self::State) -> Option<Self::State>;

    /// The first state of a called procedure under the intraprocedural policy.
    fn unknown_caller(&self, procedure: ProcedureId) -> Self::State {
        self.extremal(procedure, false)
    }

    /// Under the summary policy, parts of the caller's state whose join is that state. Each part
    /// enters its own context, and `leave` pairs it with that context alone.
    fn split(&self, _site: CallSite<'_>, caller: &Self::State) -> Vec<Self::State> {
        vec![caller.clone()]
    }

    /// The last state of a callee that no path leads through. A backward analysis gives its least
    /// state here, so that it still sees the code before a call that never returns.
    fn never_returns(&self, _callee: ProcedureId) -> Option<Self::State> {
        None
    }
}

/// A forward analysis whose states may rise for ever, and what it takes to stop them.
pub trait Widening: Analysis {
    /// How much more work a state takes than its weight says.
    const COST: usize;

    /// What is left of a state at the far end of an edge.
    fn along(&self, from: Point, to: NodeId, state: Self::State) -> Option<Self::State>;

    /// ⊑
    fn is_within(&self, state: &Self::State, other: &Self::State) -> bool;

    /// ⊔, of two states of one procedure.
    fn join(&self, procedure: ProcedureId, state: &mut Self::State, other: Self::State);

    /// ∇: an upper bound of both that cannot rise for ever. The first `round` at a node is 0.
    fn widen(&self, procedure: ProcedureId, old: &mut Self::State, new: Self::State, round: usize);

    /// Δ: something between `new` and `old`, given that `new` ⊑ `old`.
    fn narrow(&self, old: &Self::State, new: &Self::State) -> Self::State;

    /// A last state without its ties to the input, for calls that share a context. With those ties
    /// `leave` could tell the calls apart, which the policy is meant not to do.
    fn blur(&self, callee: ProcedureId, output: &Self::State) -> Self::State;
}

/// Where the analysis starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    /// As in the book: `main` alone, or the other roots if there is no `main`.
    Main,
    /// `main` and the procedures that it never reaches.
    All,
}

impl Roots {
    pub fn of(self, program: &Program) -> Vec<ProcedureId> {
        match (self, program.main) {
            (Roots::Main, Some(main)) => vec![main],
            _ => program.main.iter().chain(&program.other_roots).copied().collect(),
        }
    }
}
