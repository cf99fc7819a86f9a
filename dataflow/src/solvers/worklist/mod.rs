//! The worklist solver: one algorithm for every analysis, direction and context policy.
//!
//! It analyses *instances*, which are procedures in a context. `contexts` decides which instance
//! a call enters, `worklist` iterates to the least fixed point, and `solution` holds the result.

mod contexts;
mod iteration;
mod solution;

pub use contexts::CallContext;
pub use solution::{Instance, InstanceId, Solution};

use self::contexts::{CallStrings, ContextPolicy, ValueContexts, recursion_from};
use self::iteration::Solver;
use super::{Analysis, Budget, Policy, Refusal, Roots};
use crate::ir::{NodeId, Program};

pub fn solve<A: Analysis>(
    program: &Program,
    analysis: &A,
    options: Options<'_>,
) -> Result<Solution<A::State>, Refusal> {
    solve_observed(program, analysis, options, &mut |_| {})
}

/// Like [`solve`], and tells `observe` of every step.
pub fn solve_observed<A: Analysis>(
    program: &Program,
    analysis: &A,
    options: Options<'_>,
    observe: &mut dyn FnMut(Visit<'_, A::State>),
) -> Result<Solution<A::State>, Refusal> {
    let roots = options.roots.of(program);
    let contexts: Box<dyn ContextPolicy<A::State>> = match options.policy {
        Policy::Intraprocedural | Policy::Insensitive => Box::new(CallStrings { length: 0 }),
        Policy::CallStrings(length) => Box::new(CallStrings { length: length as usize }),
        Policy::Inline => match recursion_from(program, &roots) {
            Some(procedure) => {
                return Err(Refusal::Recursive(program[procedure].symbol.name.clone()));
            }
            None => Box::new(CallStrings { length: usize::MAX }),
        },
        Policy::Summary => Box::new(ValueContexts::new(program, A::DOMAIN)),
    };
    Solver::new(program, analysis, contexts, options).run(&roots, observe)
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub policy: Policy,
    pub roots: Roots,
    pub budget: Budget,
    /// Called every so often. It cancels the solver by unwinding.
    pub stop_if_cancelled: &'a dyn Fn(),
}

impl Options<'_> {
    /// With the default budget, and never cancelled.
    pub fn new(policy: Policy, roots: Roots) -> Self {
        Options { policy, roots, budget: Budget::default(), stop_if_cancelled: &|| {} }
    }
}

/// One step: the solver took a node off the worklist and passed its state on.
pub struct Visit<'a, State> {
    pub instance: &'a Instance<State>,
    pub node: NodeId,
    /// The nodes whose state changed as a result, and which are now on the worklist.
    pub changed: Vec<(&'a Instance<State>, NodeId)>,
}
