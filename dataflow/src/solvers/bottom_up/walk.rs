//! Forward analysis of one body.
//!
//! Source order is a reverse postorder of structured code, so the walk always takes the first node
//! that has a state waiting. States are handed on rather than kept, except at the heads of loops.
//! An analysis therefore accumulates what it wants to remember: a node may be visited many times,
//! and each visit stands for some of the paths to it.

use crate::cancel;
use crate::ir::{Body, NodeId};

/// The states that leave a node.
pub(crate) enum Leaving<State> {
    Stop,
    /// Along every edge.
    Next(State),
    Branch {
        if_true: Option<State>,
        if_false: Option<State>,
    },
}

/// `join` raises its first argument, and says whether that changed.
pub(crate) fn walk<State: Clone>(
    body: &Body,
    start: State,
    join: impl Fn(&mut State, State) -> bool,
    mut transfer: impl FnMut(NodeId, State) -> Leaving<State>,
) {
    let heads = body.loop_heads();
    let mut states: Vec<Option<State>> = vec![None; body.nodes.len()];
    let mut is_waiting = vec![false; body.nodes.len()];
    (states[0], is_waiting[0]) = (Some(start), true);

    let mut next = 0;
    while let Some(skipped) = is_waiting[next..].iter().position(|&waiting| waiting) {
        cancel::poll();
        next += skipped;
        is_waiting[next] = false;
        let node = NodeId(next as u32);
        let state = if heads.contains(next) { states[next].clone() } else { states[next].take() };
        let targets = body[node].next.targets();
        let leaving = match state.map_or(Leaving::Stop, |state| transfer(node, state)) {
            Leaving::Stop => [None, None],
            Leaving::Next(state) if body[node].next.targets().count() > 1 => {
                [Some(state.clone()), Some(state)]
            }
            Leaving::Next(state) => [Some(state), None],
            Leaving::Branch { if_true, if_false } => [if_true, if_false],
        };
        for (target, state) in targets.zip(leaving) {
            let changed = match (&mut states[target.index()], state) {
                (_, None) => false,
                (Some(old), Some(new)) => join(old, new),
                (empty, new) => {
                    *empty = new;
                    true
                }
            };
            if changed {
                is_waiting[target.index()] = true;
                next = next.min(target.index());
            }
        }
    }
}
