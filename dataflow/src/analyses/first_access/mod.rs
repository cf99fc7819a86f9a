//! Where "no definition" reaches: the `?` of reaching definitions, as a gen/kill problem.
//!
//! The state is the set of variables that some path has left *untouched*. A read touches a
//! variable just as an assignment does, so each path reports only its first faulty read.

use std::ops::Range;

use crate::bits::Bits;
use crate::ir::{
    Action, BinaryOperator, Body, Expr, ExprId, Frame, LocalKind, Mode, NodeId, Unassigned, Var,
    constant_truth, stops_every_run,
};
use crate::solvers::bottom_up::{Callees, Flow, Grows, walk};

/// Sets of the frame's globals.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Those that some path leaves alone. `None` if the procedure never returns.
    pub untouched: Option<Bits>,
    pub read_first: Bits,
    pub assigned_first: Bits,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Details {
    /// The nodes that a path reaches, given constant tests and calls that never return.
    pub reachable: Bits,
    /// The runs of nodes that none does.
    pub unreachable: Vec<Range<u32>>,
    /// Reads that are the first access on some path from the entry, in order.
    pub exposed_reads: Vec<ExposedRead>,
    /// The reachable calls, in order.
    pub calls: Vec<AtCall>,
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
pub struct AtCall {
    pub node: NodeId,
    pub callee: u32,
    /// Those that the callee can touch.
    pub shared: Bits,
    /// Those that some path to the call leaves untouched.
    pub untouched: Bits,
}

#[derive(Clone)]
struct State {
    untouched: Bits,
    unassigned_results: Bits,
}

pub(crate) fn analyze(
    (body, frame): (&Body, &Frame),
    unassigned: Unassigned,
    callees: Callees<'_, Summary>,
) -> (Summary, Details) {
    let mut details = Details::default();
    let (mut read_first, mut assigned_first, mut at_exit) = (Bits::EMPTY, Bits::EMPTY, None);
    let globals = frame.global_slots().filter(|_| globals_start_unassigned(unassigned));
    let start = State {
        untouched: unassigned_locals(body).chain(globals).collect(),
        unassigned_results: result_parameters(body).collect(),
    };
    let join = |old: &mut State, new: State| {
        old.untouched.union_with(&new.untouched)
            | old.unassigned_results.union_with(&new.unassigned_results)
    };
    walk(body, start, join, |node, mut state| {
        details.reachable.insert(node.index());
        touch(
            body,
            node,
            |var| frame.slot(var),
            &mut state.untouched,
            |slot, read| match read {
                Some(read) => {
                    read_first.insert(slot);
                    let exposed = ExposedRead { expr: read, global: frame.global_in(slot) };
                    details
                        .exposed_reads
                        .extend(can_be_faulty(body, node, read).then_some(exposed));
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
                match details.calls.binary_search_by_key(&node, |it| it.node) {
                    Ok(index) => _ = details.calls[index].untouched.union_with(&untouched),
                    Err(index) => {
                        let shared = frame.globals_shared_with(call);
                        details
                            .calls
                            .insert(index, AtCall { node, callee: call.callee, shared, untouched });
                    }
                }
                let callee = callees[call.callee as usize];
                let here = |globals: &Bits| -> Bits {
                    globals.iter().map(|global| frame.slot_of_callee_global(call, global)).collect()
                };
                read_first.union_with(&here(&callee.read_first).intersection(&state.untouched));
                assigned_first
                    .union_with(&here(&callee.assigned_first).intersection(&state.untouched));
                let Some(untouched) = &callee.untouched else { return Flow::Stop };
                for (_, slot) in
                    frame.shared_with(call).enumerate().filter(|it| !untouched.contains(it.0))
                {
                    state.untouched.remove(slot);
                }
            }
            Action::Test(test) => {
                return match constant_truth(body, *test) {
                    Some(true) => Flow::Branch { if_true: Some(state), if_false: None },
                    Some(false) => Flow::Branch { if_true: None, if_false: Some(state) },
                    None => Flow::Next(state),
                };
            }
            _ if stops_every_run(body, node) => return Flow::Stop,
            Action::Exit => {
                at_exit = Some(frame.globals_among(&state.untouched));
                details.unassigned_results.union_with(&state.unassigned_results);
            }
            _ => {}
        }
        Flow::Next(state)
    });

    details.exposed_reads.sort();
    details.exposed_reads.dedup();
    for node in body.node_ids().filter(|node| !details.reachable.contains(node.index())) {
        match details.unreachable.last_mut() {
            Some(run) if run.end == node.0 => run.end += 1,
            _ => details.unreachable.push(node.0..node.0 + 1),
        }
    }
    let summary = Summary {
        untouched: at_exit,
        read_first: frame.globals_among(&read_first),
        assigned_first: frame.globals_among(&assigned_first),
    };
    (summary, details)
}

impl Grows for Summary {
    fn grow(&mut self, other: Summary) -> bool {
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

/// The transfer function. `on_first` hears of each first access: a read, or else a write.
pub(crate) fn touch(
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

pub(crate) fn unassigned_locals(body: &Body) -> impl Iterator<Item = usize> {
    let is_unassigned = |kind| {
        matches!(kind, LocalKind::Declared | LocalKind::Output | LocalKind::Parameter(Mode::Result))
    };
    (0..body.locals.len()).filter(move |&index| is_unassigned(body.locals[index].kind))
}

fn result_parameters(body: &Body) -> impl Iterator<Item = usize> {
    body.results().map(|index| index as usize).filter(|&index| index < body.parameters().len())
}

/// Comparing with null is how Teal asks whether a variable is set. An indexed variable is a WHILE
/// array, which starts as zeros, or else the null analysis speaks for it.
pub(crate) fn can_be_faulty(body: &Body, node: NodeId, read: ExprId) -> bool {
    let is_null = |expr: ExprId| body[expr] == Expr::Null;
    !body.exprs_at(node).any(|(_, expr)| match *expr {
        Expr::Index { array, .. } => array == read,
        Expr::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, left, right) => {
            left == read && is_null(right) || right == read && is_null(left)
        }
        _ => false,
    })
}
