//! The plainest solver: go over every edge, again and again, until a round changes nothing.
//!
//! It solves one procedure, and assumes the worst of each call. The worklist solver finds the same
//! least fixed point, but revisits only the nodes whose state has changed. It can also go in
//! rounds, as here, and `analyze` does it that way in order to follow calls.

use super::{Analysis, Direction};
use crate::ir::{Action, CallSite, Next, NodeId, ProcedureId, Program};
use crate::lattices::Lattice;

/// The book's A∘: what flows into each node, or `None` where no path arrives. `start` is ι.
pub fn solve<A: Analysis>(
    program: &Program,
    analysis: &A,
    procedure: ProcedureId,
    start: A::State,
) -> Vec<Option<A::State>> {
    let (body, is_forward) = (&program[procedure].body, A::DIRECTION == Direction::Forward);
    // What the edge from `node` to its first or second successor makes of the state at `from`.
    let along = |node: NodeId, is_first: bool, from: NodeId, before: &A::State| {
        let (point, after) = (procedure.at(node), analysis.transfer(procedure.at(from), before)?);
        match (&body[node].action, body[node].next) {
            (Action::Call(_), _) => {
                let at_exit = if is_forward { &after } else { before };
                analysis.step_over(CallSite::at(program, point)?, at_exit)
            }
            (_, Next::Branch { .. }) => analysis.refine(point, is_first, &after),
            _ => Some(after),
        }
    };

    // Going backward, even a loop with no way out has facts.
    let mut states = vec![analysis.never_returns(procedure); body.nodes.len()];
    states[if is_forward { NodeId::ENTRY } else { body.exit() }.index()] = Some(start);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in body.node_ids() {
            for (next, is_first) in body[node].next.targets().zip([true, false]) {
                let (from, to) = if is_forward { (node, next) } else { (next, node) };
                let Some(before) = &states[from.index()] else { continue };
                let Some(arriving) = along(node, is_first, from, before) else { continue };
                changed |= match &mut states[to.index()] {
                    Some(old) => old.join(&arriving),
                    unreached => unreached.replace(arriving).is_none(),
                };
            }
        }
    }
    states
}
