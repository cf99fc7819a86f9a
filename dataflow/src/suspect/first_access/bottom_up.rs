//! First accesses by gen/kill summaries, one body at a time.

use std::ops::Range;

use super::{can_be_faulty, globals_start_unassigned, touch, unassigned_locals};
use crate::bits::Bits;
use crate::ir::{Action, Body, ExprId, Frame, NodeId, Unassigned, constant_truth, stops_every_run};
use crate::solvers::bottom_up::{Callees, Grows, Leaving, walk};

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
    callees: Callees<'_, FirstAccesses>,
) -> (FirstAccesses, UntouchedPaths) {
    let mut paths = UntouchedPaths::default();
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
                        paths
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
