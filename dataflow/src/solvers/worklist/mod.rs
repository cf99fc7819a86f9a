//! The worklist solver: one algorithm for every analysis, direction and context policy.
//!
//! It analyses *instances*, which are procedures in a context. `contexts` decides which instance
//! a call enters, `iteration` finds the least fixed point, and `solution` holds the result.
//! Where states could rise for ever, `widening` finds a safe answer above that fixed point.

mod contexts;
mod iteration;
mod solution;
mod widening;

pub use contexts::CallContext;
pub use solution::{InstanceId, ProcedureInstance, ProcedureInstance as Instance, Solution};
pub use widening::{Adjustment, Operator};

use self::contexts::{CallStrings, ContextPolicy, ValueContexts, recursion_from};
use self::iteration::Solver;
use self::widening::Widener;
use super::{Analysis, Budget, Policy, Refusal, Roots, Widening};
use crate::ir::{NodeId, Program};

pub fn solve<A: Analysis>(
    program: &Program,
    analysis: &A,
    options: Options,
) -> Result<Solution<A::State>, Refusal> {
    solve_observed(program, analysis, options, &mut |_| {})
}

/// Like [`solve`], and tells `observe` of every step.
pub fn solve_observed<A: Analysis>(
    program: &Program,
    analysis: &A,
    options: Options,
    observe: &mut dyn FnMut(Visit<'_, A::State>),
) -> Result<Solution<A::State>, Refusal> {
    solver(program, analysis, options)?.run(&options.roots.of(program), observe)
}

/// Like [`solve_observed`], but by round-robin iteration: each round visits every node.
pub fn solve_in_rounds<A: Analysis>(
    program: &Program,
    analysis: &A,
    options: Options,
    observe: &mut dyn FnMut(Visit<'_, A::State>),
) -> Result<Solution<A::State>, Refusal> {
    solver(program, analysis, options)?.run_in_rounds(&options.roots.of(program), observe)
}

/// Like [`solve_observed`], with widening and narrowing.
pub fn solve_widening<A: Widening>(
    program: &Program,
    analysis: &A,
    options: Options,
    observe: &mut dyn FnMut(Visit<'_, A::State>),
) -> Result<Solution<A::State>, Refusal> {
    Widener::new(solver(program, analysis, options)?).run(&options.roots.of(program), observe)
}

fn solver<'a, A: Analysis>(
    program: &'a Program,
    analysis: &'a A,
    options: Options,
) -> Result<Solver<'a, A>, Refusal> {
    let contexts: Box<dyn ContextPolicy<A::State>> = match options.policy {
        Policy::Intraprocedural | Policy::Insensitive => Box::new(CallStrings { length: 0 }),
        Policy::CallStrings(length) => Box::new(CallStrings { length: length as usize }),
        Policy::Inline => match recursion_from(program, &options.roots.of(program)) {
            Some(procedure) => {
                return Err(Refusal::Recursive(program[procedure].symbol.name.clone()));
            }
            None => Box::new(CallStrings { length: usize::MAX }),
        },
        Policy::Summary => Box::new(ValueContexts::new(program, A::DOMAIN)),
    };
    Ok(Solver::new(program, analysis, contexts, options))
}

#[derive(Clone, Copy)]
pub struct Options {
    pub policy: Policy,
    pub roots: Roots,
    pub budget: Budget,
}

impl Options {
    /// With the default budget.
    pub fn new(policy: Policy, roots: Roots) -> Self {
        Options { policy, roots, budget: Budget::default() }
    }
}

/// One step: the solver took a node off the worklist and passed its state on.
pub struct Visit<'a, State> {
    pub instance: &'a ProcedureInstance<State>,
    pub node: NodeId,
    /// Whether the state before the node was widened or narrowed first.
    pub adjustment: Option<Adjustment<State>>,
    /// The nodes whose state changed as a result, and which are now on the worklist.
    pub changed: Nodes<'a, State>,
    /// Lists the whole worklist, the next node first.
    pub worklist: &'a dyn Fn() -> Nodes<'a, State>,
    /// Counted from 1, if the solver goes in rounds.
    pub round: Option<usize>,
}

pub type Nodes<'a, State> = Vec<(&'a ProcedureInstance<State>, NodeId)>;
