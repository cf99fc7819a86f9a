//! Which definitions reach a read, found backwards as live variables, with gen/kill summaries.
//!
//! Whether a global is live at a procedure's exit is for its callers to say. So a state has two
//! sets: what is surely `live`, and what `escapes`, that is, reaches the exit unassigned.

use crate::analyses::live_variables::{kill_and_generate, outputs};
use crate::bits::Bits;
use crate::cancel;
use crate::ir::{Action, Body, Frame, NodeId, Var};
use crate::solvers::bottom_up::{Callees, Grows};

/// Sets of the frame's globals: live before = `reads` ∪ (live after ∩ `passes`).
#[derive(Debug, Default, PartialEq, Eq)]
pub struct GenKill {
    pub reads: Bits,
    pub passes: Bits,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct UnreadDefinitions {
    /// The definitions that neither this procedure nor its callees read.
    pub unread: Vec<Unread>,
    pub calls: Vec<LiveAtCall>,
}

/// The state at a callee's exit, as sets of the frame's globals.
#[derive(Debug, PartialEq, Eq)]
pub struct LiveAtCall {
    pub callee: u32,
    /// Those that the callee can touch.
    pub shared: Bits,
    pub live: Bits,
    pub escapes: Bits,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Unread {
    pub node: NodeId,
    pub var: Var,
    /// The global of the frame as which a caller may still read it.
    pub escapes_as: Option<usize>,
}

/// Sets of slots.
#[derive(Clone, Default, PartialEq, Eq)]
struct Liveness {
    live: Bits,
    escapes: Bits,
}

pub(crate) fn analyze(
    (body, frame): (&Body, &Frame),
    callees: Callees<'_, GenKill>,
) -> (GenKill, UnreadDefinitions) {
    let mut entries = vec![Liveness::default(); body.nodes.len()];
    let exit_of = |entries: &[Liveness], node: NodeId| {
        let mut state = Liveness::default();
        for target in body[node].next.targets() {
            state.live.union_with(&entries[target.index()].live);
            state.escapes.union_with(&entries[target.index()].escapes);
        }
        state
    };
    entries[body.exit().index()] =
        Liveness { live: outputs(body).collect(), escapes: frame.global_slots().collect() };

    let heads = body.loop_heads();
    let mut a_head_changed = true;
    while std::mem::take(&mut a_head_changed) {
        cancel::poll();
        for node in body.node_ids().rev().skip(1) {
            let mut state = exit_of(&entries, node);
            if let Action::Call(call) = &body[node].action {
                let callee = callees[call.callee as usize];
                for (global, slot) in frame.shared_with(call).enumerate() {
                    if !callee.passes.contains(global) {
                        state.live.remove(slot);
                        state.escapes.remove(slot);
                    }
                    if callee.reads.contains(global) {
                        state.live.insert(slot);
                    }
                }
            }
            kill_and_generate(body, node, |var| frame.slot(var), &mut state.live);
            body.writes_at(node).for_each(|var| _ = state.escapes.remove(frame.slot(var)));
            a_head_changed |= heads.contains(node.index()) && entries[node.index()] != state;
            entries[node.index()] = state;
        }
    }

    let mut found = UnreadDefinitions::default();
    for node in body.node_ids() {
        for var in body.writes_at(node).filter(|&var| body.is_named(var)) {
            let (after, slot) = (exit_of(&entries, node), frame.slot(var));
            if !after.live.contains(slot) {
                let escapes_as = frame.global_in(slot).filter(|_| after.escapes.contains(slot));
                found.unread.push(Unread { node, var, escapes_as });
            }
        }
        if let Action::Call(call) = &body[node].action {
            let Liveness { live, escapes } = &entries[node.resume().index()];
            found.calls.push(LiveAtCall {
                callee: call.callee,
                shared: frame.globals_shared_with(call),
                live: frame.globals_among(live),
                escapes: frame.globals_among(escapes),
            });
        }
    }
    let Liveness { live, escapes } = &entries[0];
    (GenKill { reads: frame.globals_among(live), passes: frame.globals_among(escapes) }, found)
}

impl Grows for GenKill {
    fn grow(&mut self, other: GenKill) -> bool {
        self.reads.union_with(&other.reads) | self.passes.union_with(&other.passes)
    }
}
