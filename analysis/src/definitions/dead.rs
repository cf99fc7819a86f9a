//! `dead-assignment`: a definition that reaches no read.

use std::collections::BinaryHeap;

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{NodeId, Var};
use interflow_dataflow::summary::Facts;

use super::{Reached, Site, Summarised};
use crate::Code;
use crate::check::MAX_OF_A_KIND;
use crate::finding::{Finding, Note, Place};
use crate::program::program_procedures;
use crate::textbook::solved;

/// How many of the assignments that replace a dead value its trace shows.
const MAX_OVERWRITES: usize = 3;

pub(super) fn findings<'db>(program: Summarised<'db>, all: &[&Facts]) -> Vec<Finding<'db>> {
    let is_reachable = |&(rank, node, _): &(usize, NodeId, Var)| {
        all[rank].first_access.reachable.contains(node.index())
    };
    let dead = dead_definitions(program, all).into_iter().filter(is_reachable).enumerate();
    dead.map(|(index, (rank, node, var))| {
        let message = format!(
            "The value assigned to `{}` here is never read.",
            program.body(rank).name_of(var)
        );
        let finding = Finding::new(
            Code::DeadAssignment,
            Note::new(program.procedure(rank), Place::Target(node, var), message),
        );
        if index < MAX_OF_A_KIND {
            finding.with_trace(trace(program, rank, node, var))
        } else {
            finding
        }
    })
    .collect()
}

fn dead_definitions(program: Summarised<'_>, all: &[&Facts]) -> Vec<(usize, NodeId, Var)> {
    let Summarised { db, file, graph } = program;
    if let Some(solved) = solved(db, file) {
        let procedures = program_procedures(db, file);
        let own = solved
            .dead_definitions
            .iter()
            .filter(|(point, _)| point.procedure.index() < graph.own.len());
        return own
            .filter_map(|&(point, var)| {
                Some((graph.rank(procedures[point.procedure.index()])?, point.node, var))
            })
            .collect();
    }
    let live_at_exit = live_at_exit(program, all);
    let mut dead = Vec::new();
    for &rank in &graph.own {
        let Facts { frame, liveness, .. } = all[rank];
        let unread = liveness
            .unread
            .iter()
            .filter(|it| !(it.escapes && live_at_exit[rank].contains(frame.slot(it.var))));
        dead.extend(unread.map(|it| (rank, it.node, it.var)));
    }
    dead
}

/// For each procedure, the slots of the globals that some caller may read after it. All are live
/// when a root ends.
fn live_at_exit(program: Summarised<'_>, all: &[&Facts]) -> Vec<Bits> {
    let mut live = vec![Bits::EMPTY; all.len()];
    for root in program.graph.roots() {
        live[root] = all[root].frame.global_slots().collect();
    }
    let (mut worklist, mut is_waiting) =
        (BinaryHeap::from_iter(0..all.len()), vec![true; all.len()]);
    while let Some(rank) = worklist.pop() {
        is_waiting[rank] = false;
        for call in &all[rank].liveness.calls {
            let callee = program.graph.callees[rank][call.callee as usize];
            let after = call.after.escapes.intersection(&live[rank]).union(&call.after.live);
            let inside = all[rank].frame.slots_in_callee(call.callee, &after, &all[callee].frame);
            if live[callee].union_with(&inside) && !std::mem::replace(&mut is_waiting[callee], true)
            {
                worklist.push(callee);
            }
        }
    }
    live
}

fn trace(program: Summarised<'_>, rank: usize, node: NodeId, var: Var) -> Vec<Note<'_>> {
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let name = body.name_of(var);
    let mut notes = vec![Note::new(
        procedure,
        Place::Target(node, var),
        format!("`{name}` gets its value here."),
    )];
    let reached = program.reached(Site { rank, node, slot: program.frame(rank).slot(var) });
    for next in reached.take(MAX_OVERWRITES) {
        let Reached::Overwritten(other, node, var) = next else { continue };
        let message = match other == rank || !program.body(other).is_procedure {
            true => format!("`{name}` is assigned again here, before any read."),
            false => format!(
                "`{}` assigns `{name}` again here, before any read.",
                program.procedure(other).name(program.db)
            ),
        };
        notes.push(Note::new(program.procedure(other), Place::Target(node, var), message));
    }
    if notes.len() == 1 {
        notes.push(Note::new(
            procedure,
            Place::Node(body.exit()),
            format!("Nothing reads `{name}` on the way here."),
        ));
    }
    notes
}
