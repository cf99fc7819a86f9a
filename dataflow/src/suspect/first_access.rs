//! Where "no definition" reaches: the `?` of reaching definitions, as a gen/kill problem.
//!
//! The state is the set of variables that some path has left *untouched*. A read touches a
//! variable just as an assignment does, so each path reports only its first faulty read.
//!
//! It comes in two forms with one transfer function: `analyze` summarises one body at a time, and
//! `Untouched` runs on the worklist solver, under the other context policies.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::bits::Bits;
use crate::ir::{
    Action, BinaryOperator, Body, CallSite, Expr, ExprId, Frame, LocalKind, Mode, NodeId, Point,
    ProcedureId, Program, Unassigned, Var, constant_truth, stops_every_run,
};
use crate::solvers::bottom_up::{Callees, Grows, Leaving, walk};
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

/// Sets of the frame's globals.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct FirstAccesses {
    /// Those that some path leaves alone. `None` if the procedure never returns.
    pub untouched: Option<Bits>,
    pub read_first: Bits,
    pub assigned_first: Bits,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct UntouchedPaths {
    /// The nodes that a path reaches, given constant tests and calls that never return.
    pub reachable: Bits,
    /// The runs of nodes that none does.
    pub unreachable: Vec<Range<u32>>,
    /// Reads that are the first access on some path from the entry, in order.
    pub exposed_reads: Vec<ExposedRead>,
    /// The reachable calls, in order.
    pub calls: Vec<UntouchedAtCall>,
    /// The `res` parameters that some path leaves unassigned.
    pub unassigned_results: Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExposedRead {
    pub expr: ExprId,
    /// Which of the frame's globals it reads. A caller may have assigned that.
    pub global: Option<usize>,
}

/// The sets are of the frame's globals.
#[derive(Debug, PartialEq, Eq)]
pub struct UntouchedAtCall {
    pub node: NodeId,
    pub callee: u32,
    /// Those that the callee can touch.
    pub shared: Bits,
    /// Those that some path to the call leaves untouched.
    pub untouched: Bits,
}

#[derive(Clone)]
struct LeftAlone {
    untouched: Bits,
    unassigned_results: Bits,
}

pub(crate) fn analyze(
    (body, frame): (&Body, &Frame),
    unassigned: Unassigned,
    callees: Callees<'_, FirstAccesses>,
) -> (FirstAccesses, UntouchedPaths) {
    let mut paths = UntouchedPaths::default();
    let (mut read_first, mut assigned_first, mut at_exit) = (Bits::EMPTY, Bits::EMPTY, None);
    let globals = frame.global_slots().filter(|_| globals_start_unassigned(unassigned));
    let start = LeftAlone {
        untouched: unassigned_locals(body).chain(globals).collect(),
        unassigned_results: result_parameters(body).collect(),
    };
    let join = |old: &mut LeftAlone, new: LeftAlone| {
        old.untouched.union_with(&new.untouched)
            | old.unassigned_results.union_with(&new.unassigned_results)
    };
    walk(body, start, join, |node, mut state| {
        paths.reachable.insert(node.index());
        touch(
            body,
            node,
            |var| frame.slot(var),
            &mut state.untouched,
            |slot, read| match read {
                Some(read) => {
                    read_first.insert(slot);
                    let exposed = ExposedRead { expr: read, global: frame.global_in(slot) };
                    paths.exposed_reads.extend(can_be_faulty(body, node, read).then_some(exposed));
                }
                None => _ = assigned_first.insert(slot),
            },
        );
        if !state.unassigned_results.is_empty() {
            body.writes_at(node)
                .for_each(|var| _ = state.unassigned_results.remove(frame.slot(var)));
        }
        match &body[node].action {
            Action::Call(call) => {
                let untouched = frame.globals_among(&state.untouched);
                match paths.calls.binary_search_by_key(&node, |it| it.node) {
                    Ok(index) => _ = paths.calls[index].untouched.union_with(&untouched),
                    Err(index) => {
                        let shared = frame.globals_shared_with(call);
                        paths.calls.insert(
                            index,
                            UntouchedAtCall { node, callee: call.callee, shared, untouched },
                        );
                    }
                }
                let callee = callees[call.callee as usize];
                let here = |globals: &Bits| -> Bits {
                    globals.iter().map(|global| frame.slot_of_callee_global(call, global)).collect()
                };
                read_first.union_with(&here(&callee.read_first).intersection(&state.untouched));
                assigned_first
                    .union_with(&here(&callee.assigned_first).intersection(&state.untouched));
                let Some(untouched) = &callee.untouched else { return Leaving::Stop };
                for (_, slot) in
                    frame.shared_with(call).enumerate().filter(|it| !untouched.contains(it.0))
                {
                    state.untouched.remove(slot);
                }
            }
            Action::Test(test) => {
                return match constant_truth(body, *test) {
                    Some(true) => Leaving::Branch { if_true: Some(state), if_false: None },
                    Some(false) => Leaving::Branch { if_true: None, if_false: Some(state) },
                    None => Leaving::Next(state),
                };
            }
            _ if stops_every_run(body, node) => return Leaving::Stop,
            Action::Exit => {
                at_exit = Some(frame.globals_among(&state.untouched));
                paths.unassigned_results.union_with(&state.unassigned_results);
            }
            _ => {}
        }
        Leaving::Next(state)
    });

    paths.exposed_reads.sort();
    paths.exposed_reads.dedup();
    for node in body.node_ids().filter(|node| !paths.reachable.contains(node.index())) {
        match paths.unreachable.last_mut() {
            Some(run) if run.end == node.0 => run.end += 1,
            _ => paths.unreachable.push(node.0..node.0 + 1),
        }
    }
    let summary = FirstAccesses {
        untouched: at_exit,
        read_first: frame.globals_among(&read_first),
        assigned_first: frame.globals_among(&assigned_first),
    };
    (summary, paths)
}

impl Grows for FirstAccesses {
    fn grow(&mut self, other: FirstAccesses) -> bool {
        let returns_now = self.untouched.is_none() && other.untouched.is_some();
        let leaves_more = other
            .untouched
            .is_some_and(|it| self.untouched.get_or_insert_default().union_with(&it));
        returns_now
            | leaves_more
            | self.read_first.union_with(&other.read_first)
            | self.assigned_first.union_with(&other.assigned_first)
    }
}

fn result_parameters(body: &Body) -> impl Iterator<Item = usize> {
    body.results().map(|index| index as usize).filter(|&index| index < body.parameters().len())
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
pub fn exposed_reads(program: &Program, options: Options) -> Result<Vec<SuspectRead>, Refusal> {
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
