//! Constant propagation for the editor: hovers and `division-by-zero`.
//!
//! Everything here is read off the fixed point, so a value that held only in a loop's first
//! iteration, or in a context that the solver later abandoned, is never reported.

mod propagation;

use std::collections::BTreeMap;

use self::propagation::{Constant, Propagation, State, divisors, integer};
use super::numeric::Domain;
use crate::bits::Bits;
use crate::ir::{Effects, ExprId, LocalKind, Mode, Name, NodeId, Point, ProcedureId, Program, Var};
use crate::solvers::worklist::{Instance, InstanceId, Options, Solution, solve};
use crate::solvers::{Budget, Policy, Roots};

/// For each attempt. It is small, because this runs on keystrokes.
const BUDGET: Budget = Budget { contexts: 20_000, work: 6_000_000, memory: 3_000_000 };
/// Even the cheapest policy would hardly fit the budget past this, so none is tried.
const MOST_NODES: usize = 40_000;

/// Analyses the program from all its roots. `stop_if_cancelled` cancels by unwinding.
pub fn constants(program: &Program, policy: Policy, stop_if_cancelled: &dyn Fn()) -> Constants {
    if program.procedures.iter().map(|it| it.body.nodes.len()).sum::<usize>() > MOST_NODES {
        return Constants::default();
    }
    let analysis = Propagation::new(program);
    let attempt = |policy| {
        let options = Options { policy, roots: Roots::All, budget: BUDGET, stop_if_cancelled };
        let solution = solve(program, &analysis, options).ok()?;
        let divisions_by_zero = divisions_by_zero(program, &solution);
        let procedures: Vec<_> = solution.instances.iter().map(|it| it.procedure).collect();
        let describe = |states| {
            ConstantsInContext::new(program, policy, &analysis.effects, &procedures, states)
        };
        let instances = solution.instances.into_iter().map(describe).collect();
        Some(Constants { policy: Some(policy), instances, divisions_by_zero })
    };
    let mut policies = std::iter::successors(Some(policy), |&policy| cheaper(policy));
    policies.find_map(attempt).unwrap_or_default()
}

fn cheaper(policy: Policy) -> Option<Policy> {
    match policy {
        Policy::Inline | Policy::CallStrings(2..) => Some(Policy::Summary),
        Policy::Summary | Policy::CallStrings(_) => Some(Policy::Insensitive),
        Policy::Insensitive => Some(Policy::Intraprocedural),
        Policy::Intraprocedural => None,
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constants {
    /// The policy that was used: the one asked for, or a cheaper one that fits the budget. `None`
    /// if none fits, and then nothing is known.
    pub policy: Option<Policy>,
    pub instances: Vec<ConstantsInContext>,
    /// One for each division or remainder, in order of procedure and expression.
    pub divisions_by_zero: Vec<DivisionByZero>,
}

/// A procedure in one context. A value is `None` where it is not a known integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstantsInContext {
    pub procedure: ProcedureId,
    /// Under the policies that have call strings.
    pub call_string: Option<crate::solvers::worklist::CallContext>,
    /// The ℓc of each call that makes this context. Empty for a root that nothing calls.
    pub callers: Vec<Point>,
    /// The value parameters, then the globals that the procedure or its callees read.
    pub input: Vec<(Name, Option<i64>)>,
    /// The results, then the globals that the procedure or its callees assign. `None` if it never
    /// returns in this context.
    pub output: Option<Vec<(Name, Option<i64>)>>,
    states: Instance<State>,
}

impl ConstantsInContext {
    pub fn reaches(&self, node: NodeId) -> bool {
        self.states.entry(node).is_some()
    }

    pub fn value_of(&self, program: &Program, expr: ExprId) -> Option<i64> {
        let procedure = &program[self.procedure];
        let node = procedure.body.node_of(expr);
        integer(Constant::evaluate(procedure, node, self.states.entry(node)?)[expr])
    }

    pub fn value_after(&self, program: &Program, node: NodeId, var: Var) -> Option<i64> {
        integer(self.states.exit(node)?[program[self.procedure].slot(var)])
    }

    /// `procedures` gives the procedure of each instance.
    fn new(
        program: &Program,
        policy: Policy,
        effects: &[Effects],
        procedures: &[ProcedureId],
        states: Instance<State>,
    ) -> Self {
        let procedure = states.procedure;
        let (body, effects) = (&program[procedure].body, &effects[procedure.index()]);
        let values = |state: &State, locals: Vec<usize>, globals: &Bits| {
            let slots = locals.into_iter().chain(globals.iter().map(|it| body.locals.len() + it));
            slots.map(|it| (program.slot_name(procedure, it).clone(), integer(state[it]))).collect()
        };
        let is_value = |&slot: &usize| body.locals[slot].kind == LocalKind::Parameter(Mode::Value);
        let parameters = (0..body.locals.len()).filter(is_value).collect();
        let results = body.results().map(|result| result as usize).collect();
        let input = states.input().map(|state| values(state, parameters, &effects.reads));
        let output = states.output().map(|state| values(state, results, &effects.assigns));

        let mut callers: Vec<Point> = states
            .callers
            .iter()
            .map(|&(caller, call)| procedures[caller.index()].at(call))
            .collect();
        callers.sort();
        callers.dedup();
        let has_call_strings = matches!(policy, Policy::CallStrings(_) | Policy::Inline);
        let call_string = has_call_strings.then(|| states.context.clone());
        let input = input.unwrap_or_default();
        ConstantsInContext { procedure, call_string, callers, input, output, states }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DivisionByZero {
    pub procedure: ProcedureId,
    pub divisor: ExprId,
    /// Whether the divisor is 0 in every context that reaches it.
    pub in_every_context: bool,
    /// The ℓc of each call on a shortest chain from a root to such a context, outermost first.
    pub calls: Vec<Point>,
}

fn divisions_by_zero(program: &Program, solution: &Solution<State>) -> Vec<DivisionByZero> {
    // For each divisor, the first instance in which it is 0, and whether it is 0 in all of them.
    let mut seen: BTreeMap<(ProcedureId, ExprId), (Option<InstanceId>, bool)> = BTreeMap::new();
    for id in solution.ids() {
        let instance = &solution[id];
        let procedure = &program[instance.procedure];
        for node in procedure.body.node_ids() {
            let mut divisors = divisors(procedure, node).peekable();
            let (Some(_), Some(state)) = (divisors.peek(), instance.entry(node)) else { continue };
            let values = Constant::evaluate(procedure, node, state);
            for divisor in divisors {
                let (first, always) =
                    seen.entry((instance.procedure, divisor)).or_insert((None, true));
                if integer(values[divisor]) == Some(0) {
                    first.get_or_insert(id);
                    break;
                }
                *always = false;
            }
        }
    }
    let faults =
        seen.into_iter().filter_map(|((procedure, divisor), (first, in_every_context))| {
            let calls = calls_to(solution, first?);
            Some(DivisionByZero { procedure, divisor, in_every_context, calls })
        });
    faults.collect()
}

fn calls_to(solution: &Solution<State>, mut instance: InstanceId) -> Vec<Point> {
    let mut calls = Vec::new();
    while !solution[instance].is_root {
        let (caller, call) = solution[instance].callers[0];
        calls.push(solution[caller].procedure.at(call));
        instance = caller;
    }
    calls.reverse();
    calls
}
