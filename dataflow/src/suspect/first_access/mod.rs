//! Where "no definition" reaches: the `?` of reaching definitions, as a gen/kill problem.
//!
//! The state is the set of variables that some path has left *untouched*. A read touches a
//! variable just as an assignment does, so each path reports only its first faulty read.

mod bottom_up;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub(super) use self::bottom_up::analyze;
pub use self::bottom_up::{ExposedRead, FirstAccesses, UntouchedPaths};
use crate::bits::Bits;
use crate::ir::{
    Action, BinaryOperator, Body, CallSite, Expr, ExprId, LocalKind, Mode, NodeId, Point,
    ProcedureId, Program, Unassigned, Var, constant_truth, stops_every_run,
};
use crate::solvers::worklist::{InstanceId, Options, Solution, solve};
use crate::solvers::{Analysis, Refusal};

/// The transfer function. `on_first` hears of each first access: a read, or else a write.
fn touch(
    body: &Body,
    node: NodeId,
    slot: impl Fn(Var) -> usize,
    untouched: &mut Bits,
    mut on_first: impl FnMut(usize, Option<ExprId>),
) {
    for (read, var) in body.reads_at(node) {
        if untouched.remove(slot(var)) {
            on_first(slot(var), Some(read));
        }
    }
    for var in body.writes_at(node) {
        if untouched.remove(slot(var)) {
            on_first(slot(var), None);
        }
    }
    if let Action::Declare(var) = body[node].action {
        untouched.insert(slot(var));
    }
}

/// Teal gives its globals null and no other way to start, and programs rely on that, as for an empty
/// list. The null analysis reports the uses that fail.
pub fn globals_start_unassigned(unassigned: Unassigned) -> bool {
    unassigned == Unassigned::Input
}

fn unassigned_locals(body: &Body) -> impl Iterator<Item = usize> {
    let is_unassigned = |kind| {
        matches!(kind, LocalKind::Declared | LocalKind::Output | LocalKind::Parameter(Mode::Result))
    };
    (0..body.locals.len()).filter(move |&index| is_unassigned(body.locals[index].kind))
}

/// Comparing with null is how Teal asks whether a variable is set. An indexed variable is a WHILE
/// array, which starts as zeros, or else the null analysis speaks for it.
pub(crate) fn can_be_faulty(body: &Body, node: NodeId, read: ExprId) -> bool {
    let is_null = |expr: ExprId| body[expr] == Expr::Null;
    // Its operator comes after it, and even in a long sum soon after.
    let verdict = (read.0..body[node].exprs.end).find_map(|later| match body[ExprId(later)] {
        Expr::Index { array, .. } if array == read => Some(false),
        Expr::Binary(operator, left, right) if left == read || right == read => {
            let compares = matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual);
            Some(!(compares && (is_null(left) || is_null(right))))
        }
        _ => None,
    });
    verdict.unwrap_or(true)
}

/// The form for the worklist solver, which has the context policies other than summaries.
struct Untouched<'p>(&'p Program);

impl Analysis for Untouched<'_> {
    type State = Bits;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> Bits {
        let globals = self
            .0
            .global_slots(root)
            .filter(|_| is_main && globals_start_unassigned(self.0.unassigned));
        unassigned_locals(&self.0[root].body).chain(globals).collect()
    }

    fn transfer(&self, point: Point, state: &Bits) -> Option<Bits> {
        let (procedure, mut untouched) = (&self.0[point.procedure], state.clone());
        touch(&procedure.body, point.node, |var| procedure.slot(var), &mut untouched, |_, _| {});
        (!stops_every_run(&procedure.body, point.node)).then_some(untouched)
    }

    fn refine(&self, test: Point, outcome: bool, state: &Bits) -> Option<Bits> {
        let body = &self.0[test.procedure].body;
        let Action::Test(test) = body[test.node].action else { return Some(state.clone()) };
        (constant_truth(body, test) != Some(!outcome)).then(|| state.clone())
    }

    fn enter(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        Some(site.globals_in_callee(caller).union(&unassigned_locals(&site.callee.body).collect()))
    }

    fn leave(&self, site: CallSite<'_>, caller: &Bits, callee: &Bits) -> Option<Bits> {
        Some(site.back_in_caller(caller, callee))
    }

    /// The globals are unknown afterwards, and what is unknown raises no alarm.
    fn step_over(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        Some(site.back_in_caller(caller, &Bits::EMPTY))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SuspectRead {
    pub procedure: ProcedureId,
    pub read: ExprId,
    /// Two calls that share a context: the variable is untouched at the first, and seems so after
    /// the second, though it was not before.
    pub merged: Option<[Point; 2]>,
}

/// Every read that is the first access to its variable on some path from a root.
pub fn exposed_reads(program: &Program, options: Options<'_>) -> Result<Vec<SuspectRead>, Refusal> {
    let solution = solve(program, &Untouched(program), options)?;
    let (mut reads, mut merged) = (BTreeSet::new(), FxHashMap::default());
    for instance in &solution.instances {
        let procedure = &program[instance.procedure];
        let (body, slot) = (&procedure.body, |var| procedure.slot(var));
        for node in body.node_ids() {
            let Some(mut untouched) = instance.entry(node).cloned() else { continue };
            touch(body, node, slot, &mut untouched, |slot, read| {
                let Some(read) = read.filter(|&it| can_be_faulty(body, node, it)) else {
                    return;
                };
                let merged = slot.checked_sub(body.locals.len()).and_then(|global| {
                    *merged
                        .entry(global)
                        .or_insert_with(|| merged_calls(program, &solution, global))
                });
                reads.insert(SuspectRead { procedure: instance.procedure, read, merged });
            });
        }
    }
    Ok(Vec::from_iter(reads))
}

fn merged_calls(program: &Program, solution: &Solution<Bits>, global: usize) -> Option<[Point; 2]> {
    let is_untouched = |(caller, node): (InstanceId, NodeId)| {
        let slot = program[solution[caller].procedure].body.locals.len() + global;
        solution[caller].exit(node).is_some_and(|untouched| untouched.contains(slot))
    };
    let point = |(caller, node): (InstanceId, NodeId)| solution[caller].procedure.at(node);
    let mut calls = solution.instances.iter().find_map(|instance| {
        let callers = || instance.callers.iter().copied();
        let is_misled = |&(caller, node): &(InstanceId, NodeId)| {
            !is_untouched((caller, node)) && is_untouched((caller, node.resume()))
        };
        Some([callers().find(|&call| is_untouched(call))?, callers().find(is_misled)?])
    })?;
    // One call in two contexts is told apart further out.
    for _ in &solution.instances {
        let outer = calls.map(|(caller, _)| solution[caller].callers.first().copied());
        match outer {
            [Some(first), Some(second)] if point(calls[0]) == point(calls[1]) => {
                calls = [first, second]
            }
            _ => break,
        }
    }
    Some(calls.map(point))
}
