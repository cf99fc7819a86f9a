//! The monotone framework: what an analysis tells the worklist solver.
//!
//! Every node has a transfer function. A call also links the exit of ℓc with the exit of ℓr,
//! by way of the callee:
//!
//! ```text
//! forward    exit of ℓc ──enter──▶ ℓn … ℓx ──leave──▶ ℓr
//! backward   exit of ℓr ──enter──▶ ℓx … ℓn ──leave──▶ ℓc
//! ```

use std::ops::Index;

use crate::ir::{Action, Body, Expr, ExprId, NodeId, Var};
use crate::lattice::Lattice;
use crate::program::{Point, Procedure, ProcedureId, Program};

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

/// One tuple (ℓc, ℓn, ℓx, ℓr) of the inter-flow, with what the call copies in and out.
#[derive(Clone, Copy)]
pub struct CallSite<'p> {
    /// ℓc, in both directions.
    pub call: Point,
    pub callee_id: ProcedureId,
    pub caller: &'p Procedure,
    pub callee: &'p Procedure,
    /// Each value parameter, as a slot of the callee, with its argument.
    pub arguments: &'p [(u32, ExprId)],
    /// Each slot of the callee that is copied out, with the variable that receives it.
    pub results: &'p [(u32, Var)],
}

impl<'p> CallSite<'p> {
    /// The call at a `Call` or `Resume` point.
    pub fn at(program: &'p Program, point: Point) -> Option<CallSite<'p>> {
        let (call, callee_id) = program.call_at(point)?;
        let caller = &program[point.procedure];
        let is_resume = caller.body[point.node].action == Action::Resume;
        Some(CallSite {
            call: if is_resume { point.procedure.at(point.node.call()) } else { point },
            callee_id,
            caller,
            callee: &program[callee_id],
            arguments: &call.arguments,
            results: &call.results,
        })
    }

    /// ℓr.
    pub fn resume(self) -> Point {
        self.call.procedure.at(self.call.node.resume())
    }

    /// The same call as seen from the entry of ℓr, where nothing is copied out yet.
    pub fn without_results(self) -> CallSite<'p> {
        CallSite { results: &[], ..self }
    }

    /// Each result as a slot of the callee and a slot of the caller. Of two results that go to one
    /// variable, only the later counts.
    pub fn result_slots(self) -> impl Iterator<Item = (usize, usize)> {
        self.results.iter().enumerate().filter_map(move |(index, &(result, var))| {
            let is_last = self.results[index + 1..].iter().all(|later| later.1 != var);
            is_last.then(|| (result as usize, self.caller.slot(var)))
        })
    }

    /// Whether a slot of the caller receives a result.
    pub fn receives(self, slot: usize) -> bool {
        self.results.iter().any(|&(_, var)| self.caller.slot(var) == slot)
    }

    /// The callee's slot for one of the caller's, if that is a global.
    pub fn global_in_callee(self, slot: usize) -> Option<usize> {
        Some(slot.checked_sub(self.caller.body.locals.len())? + self.callee.body.locals.len())
    }

    /// The caller's slot for one of the callee's, if that is a global.
    pub fn global_in_caller(self, slot: usize) -> Option<usize> {
        Some(slot.checked_sub(self.callee.body.locals.len())? + self.caller.body.locals.len())
    }
}

/// An abstract value for each expression of one node.
pub struct Evaluation<V> {
    first: usize,
    values: Vec<V>,
}

impl<V> Evaluation<V> {
    /// Evaluates operands first, so `value_of` finds theirs in the evaluation that it is given.
    pub fn of(body: &Body, node: NodeId, mut value_of: impl FnMut(&Expr, &Self) -> V) -> Self {
        let exprs = &body[node].exprs;
        let values = Vec::with_capacity(exprs.len());
        let mut evaluation = Evaluation { first: exprs.start as usize, values };
        for (_, expr) in body.exprs_at(node) {
            let value = value_of(expr, &evaluation);
            evaluation.values.push(value);
        }
        evaluation
    }

    pub fn map<W>(self, convert: impl FnMut(V) -> W) -> Evaluation<W> {
        Evaluation { first: self.first, values: self.values.into_iter().map(convert).collect() }
    }
}

impl<V> Index<ExprId> for Evaluation<V> {
    type Output = V;

    fn index(&self, expr: ExprId) -> &V {
        &self.values[expr.index() - self.first]
    }
}
