//! The trace of a missing definition: a path on which nothing assigns the variable.

use std::collections::VecDeque;

use interflow_dataflow::ir::{Action, Next, NodeId, constant_truth, stops_every_run};

use super::chains::Site;
use super::{Note, Place};
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

/// A trace follows a global up through this many callers, and then jumps to the start.
const MAX_CALLERS: usize = 4;

/// The steps of a path to `site` that assigns its variable nowhere.
pub(crate) fn untouched_since_start<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    mut site: Site,
) -> Vec<Note<'db>> {
    let (start, mut notes) = untouched_within(program, site);
    let (procedure, frame) = (program.procedure(site.rank), program.frame(site.rank));
    let Some(global) = frame.global_in(site.slot) else {
        let name = &program.body(site.rank).locals[site.slot].name;
        let place = if start == NodeId::ENTRY {
            Place::Local(site.slot as u32)
        } else {
            Place::Node(start)
        };
        notes.insert(0, Note::new(procedure, place, format!("`{name}` starts without a value.")));
        return notes;
    };
    let symbol = &frame.globals[global];
    for _ in 0..MAX_CALLERS {
        let Some(caller) = untouched_at_a_call(program, survey, site) else { break };
        let callee = program.procedure(site.rank).name(program.db);
        let message = format!("`{}` has no value yet when `{callee}` is called.", symbol.name);
        site = caller;
        let call = Note::new(program.procedure(site.rank), Place::Node(site.node), message);
        notes.splice(..0, untouched_within(program, site).1.into_iter().chain([call]));
    }
    if let Some(main) = program.graph.main {
        // A global need not be declared, so the first statement stands for the start.
        let start = Place::Node(NodeId(1));
        let message = format!("`{}` has no value when the program starts.", symbol.name);
        notes.insert(0, Note::new(program.procedure(main), start, message));
    }
    notes
}

/// A call that can enter the procedure of `site` with its global untouched. The outermost caller is
/// chosen, so that the trace makes for the start and not round a cycle.
fn untouched_at_a_call(program: Summarised<'_>, survey: &Survey, site: Site) -> Option<Site> {
    let frame = program.frame(site.rank);
    let symbol = &frame.globals[frame.global_in(site.slot)?];
    let callers = program.graph.callers[site.rank].iter().rev();
    callers.filter(|&&rank| rank != site.rank && program.graph.main != Some(site.rank)).find_map(
        |&rank| {
            let caller = program.facts(rank);
            let slot = caller.frame.slot_of_global(symbol)?;
            let global = caller
                .frame
                .global_in(slot)
                .filter(|&it| survey.untouched_at_entry[rank].contains(it))?;
            let mut calls =
                caller.first_access.calls.iter().filter(|call| call.untouched.contains(global));
            let call = calls
                .find(|call| program.graph.callees[rank][call.callee as usize] == site.rank)?;
            Some(Site { rank, node: call.node, slot })
        },
    )
}

/// A shortest path in one body to `site`, from the entry or the declaration of its variable, that
/// assigns it nowhere. Gives its start, and the choices on it that avoid an assignment.
pub(crate) fn untouched_within(program: Summarised<'_>, site: Site) -> (NodeId, Vec<Note<'_>>) {
    let Site { rank, slot, .. } = site;
    let (body, frame) = (program.body(rank), program.frame(rank));
    // Whether a node may assign the variable, and whether it must.
    let assigns = |node: NodeId| match &body[node].action {
        Action::Call(call) => frame.callee_global_in(call, slot).map_or((false, false), |global| {
            let callee = &program.facts(program.callee(rank, call)).interface;
            (callee.effects.assigns.contains(global), !callee.liveness.passes.contains(global))
        }),
        _ => [body.writes_at(node).any(|var| frame.slot(var) == slot); 2].into(),
    };
    let declares = |node: &NodeId| matches!(body[*node].action, Action::Declare(var) if frame.slot(var) == slot);
    let start = body.node_ids().find(declares).unwrap_or(NodeId::ENTRY);

    let mut came_from: Vec<Option<NodeId>> = vec![None; body.nodes.len()];
    let mut worklist = VecDeque::from([start]);
    while let Some(node) = worklist.pop_front().filter(|&node| node != site.node) {
        let ruled_out = match (&body[node].action, body[node].next) {
            (&Action::Test(test), Next::Branch { if_true, if_false }) if if_true != if_false => {
                constant_truth(body, test).map(|truth| if truth { if_false } else { if_true })
            }
            (_, Next::Goto(next)) if stops_every_run(body, node) => Some(next),
            _ => None,
        };
        for target in body[node]
            .next
            .targets()
            .filter(|&it| !assigns(node).1 && Some(it) != ruled_out && it != start)
        {
            if came_from[target.index()].is_none() {
                came_from[target.index()] = Some(node);
                worklist.push_back(target);
            }
        }
    }

    let name = frame.slot_name(body, slot);
    let path: Vec<NodeId> =
        std::iter::successors(Some(site.node), |node| came_from[node.index()]).collect();
    let mut notes = Vec::new();
    for (index, pair) in path.windows(2).enumerate().rev() {
        let (next, node) = (pair[0], pair[1]);
        let message = match (&body[node].action, body[node].next) {
            (Action::Call(call), _) if assigns(node).0 => {
                format!(
                    "`{}` can return without assigning `{name}`.",
                    body.callees[call.callee as usize].name
                )
            }
            (_, Next::Branch { if_true, if_false }) => {
                // The branch not taken runs up to the next node that the path shares with it.
                let other = if next == if_true { if_false } else { if_true };
                let rejoins = path[..=index]
                    .iter()
                    .rev()
                    .copied()
                    .find(|&later| later >= other)
                    .unwrap_or(other);
                if !(other.0..rejoins.0).any(|skipped| assigns(NodeId(skipped)).0) {
                    continue;
                }
                format!(
                    "When this test is {}, the assignment to `{name}` is skipped.",
                    next == if_true
                )
            }
            _ => continue,
        };
        notes.push(Note::new(program.procedure(rank), Place::Node(node), message));
    }
    (start, notes)
}
