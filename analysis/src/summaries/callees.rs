//! What the prover needs to know of a procedure and its callees, apart from their summaries. Most
//! edits leave the results of these queries equal, and so go no further.

use std::collections::BTreeSet;
use std::sync::Arc;

use interflow_dataflow::ir::{Action, Body};
use interflow_dataflow::limits::prove::{
    FUEL_PER_VISIT, LEAN_BLOCKS, MAX_CALL_DEPTH, MAX_CONSULTED, VERIFY_FUEL, VISITS_IN_A_LOOP,
    VISITS_IN_RECURSION,
};
use interflow_dataflow::prove::{
    Footprint, Precision, Prover, Settings, literals, makes_strict_arrays, tell_apart,
};
use interflow_dataflow::solvers::top_down::loop_ends;

use super::{facts, interface, unassigned};
use crate::call_graph::{
    ProgramGraph, all_procedures, blocks, component, main_procedure, membership,
};
use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, array_length};
use crate::lower::linked;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bulk {
    Light,
    Heavy,
    /// Asking for its summary might overflow the stack.
    TooDeep,
}

pub(crate) fn prover<'db>(
    db: &'db dyn Db,
    procedure: Procedure<'db>,
    settings: Settings,
) -> Prover<'db> {
    let parts = |it: Procedure<'db>| (&*linked(db, it).body, &facts(db, it).frame);
    // The members of a component are solved together, and so need hide nothing from each other.
    let seen_from_here = |&callee: &Procedure<'db>| match share_a_cycle(db, procedure, callee) {
        true => whole_footprint(db, callee),
        false => footprint(db, callee),
    };
    let ((body, frame), callees) = (parts(procedure), &linked(db, procedure).callees);
    let own = (body, frame, whole_footprint(db, procedure));
    let length = |global: &_| if settings.has_null() { None } else { array_length(db, global) };
    let mut prover =
        Prover::new(settings, own, callees.iter().map(seen_from_here).collect(), length);
    if settings.precision != Precision::QUICK {
        prover.consulted = nearest_below(db, procedure).into_iter().map(parts).collect();
    }
    prover
}

/// The callees, and a few of theirs. A menu calls `deposit`, and only its `record` tests the count.
fn nearest_below<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Vec<Procedure<'db>> {
    let (mut found, mut next) = (linked(db, procedure).callees.to_vec(), 0);
    while let Some(&caller) = found.get(next).filter(|_| found.len() < MAX_CONSULTED) {
        let callees = linked(db, caller).callees.iter().copied();
        found.extend(Vec::from_iter(callees.filter(|it| !found.contains(it))));
        next += 1;
    }
    found
}

/// Trimmed, as callers outside its component see it.
#[salsa::tracked]
pub(crate) fn footprint<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Footprint {
    whole_footprint(db, procedure).trimmed()
}

#[salsa::tracked]
fn whole_footprint<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Footprint {
    let interface = interface(db, procedure);
    let (effects, live) = (Arc::clone(&interface.effects), interface.liveness.reads.clone());
    Footprint::new(procedure.symbol(db), &linked(db, procedure).body, effects, live)
}

#[salsa::tracked(returns(copy))]
pub(super) fn bulk<'db>(db: &'db dyn Db, procedure: Procedure<'db>, fuel: usize) -> Bulk {
    match extent(db, procedure) {
        Extent { depth, .. } if depth > MAX_CALL_DEPTH => Bulk::TooDeep,
        Extent { visits, .. } if visits * FUEL_PER_VISIT < fuel.min(VERIFY_FUEL) => Bulk::Light,
        _ => Bulk::Heavy,
    }
}

/// Of one call, as the text suggests. Both stop growing once they are past all bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    /// The blocks that its analysis visits, callees included.
    visits: usize,
    /// The longest chain of procedures.
    depth: usize,
}

/// Asking for a caller's extent first would recurse as deep as the longest chain of calls.
pub(super) fn measure_callees_first<'db>(db: &'db dyn Db, graph: &ProgramGraph<'db>) {
    graph.procedures.iter().for_each(|&procedure| _ = extent(db, procedure));
}

#[salsa::tracked(returns(copy))]
fn extent<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Extent {
    let leader = membership(db, procedure).map(|it| it.leader);
    if let Some(leader) = leader.filter(|&it| it != procedure) {
        return extent(db, leader);
    }
    let (members, mut visits, mut depth) = (component(db, procedure), 0_usize, 0);
    for linked in members.iter().map(|&member| linked(db, member)) {
        for (node, times) in linked.body.node_ids().zip(visits_by_node(&linked.body)) {
            let call =
                linked.body.call_at(node).filter(|_| linked.body[node].action != Action::Resume);
            let callee = call.map(|it| linked.callees[it.callee as usize]);
            let below =
                callee.filter(|&it| !share_a_cycle(db, procedure, it)).map(|it| extent(db, it));
            visits =
                visits.saturating_add(times.saturating_mul(1 + below.map_or(0, |it| it.visits)));
            depth = depth.max(below.map_or(0, |it| it.depth));
        }
    }
    let visits = visits.saturating_mul(if leader.is_some() { VISITS_IN_RECURSION } else { 1 });
    Extent {
        visits: visits.min(VERIFY_FUEL / FUEL_PER_VISIT),
        depth: (depth + members.len()).min(MAX_CALL_DEPTH + 1),
    }
}

fn visits_by_node(body: &Body) -> impl Iterator<Item = usize> {
    let mut open_loops = Vec::new();
    loop_ends(body).into_iter().enumerate().map(move |(node, end)| {
        open_loops.retain(|&end| end > node);
        open_loops.extend(end);
        VISITS_IN_A_LOOP.saturating_pow(open_loops.len() as u32)
    })
}

fn share_a_cycle<'db>(db: &'db dyn Db, first: Procedure<'db>, second: Procedure<'db>) -> bool {
    let leader = |procedure| membership(db, procedure).map(|it| it.leader);
    leader(first).is_some_and(|it| leader(second) == Some(it))
}

#[salsa::tracked(returns(copy))]
pub(crate) fn settings(db: &dyn Db, file: File) -> Settings {
    let all = || modules(db, file).map(|module| strict_arrays_and_strings(db, module));
    Settings {
        precision: Precision::QUICK,
        unassigned: unassigned(db, file),
        // Whoever imports a library may bring such an array.
        has_strict_arrays: main_procedure(db, file).is_none() || all().any(|it| it.0),
        numbers_strings: tell_apart(all().flat_map(|it| &it.1).map(String::as_str)),
        is_large: blocks(db, file) > LEAN_BLOCKS,
    }
}

#[salsa::tracked]
fn strict_arrays_and_strings(db: &dyn Db, file: File) -> (bool, Vec<String>) {
    let bodies = Vec::from_iter(all_procedures(db, file).map(|it| &*linked(db, it).body));
    let strings = BTreeSet::from_iter(bodies.iter().flat_map(|body| literals(body)));
    (
        bodies.iter().any(|body| makes_strict_arrays(body)),
        strings.into_iter().map(str::to_owned).collect(),
    )
}
