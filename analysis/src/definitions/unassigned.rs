//! What no definition reaches: `uninitialized-variable`, `result-unassigned` and `program-input`.

use std::collections::{BinaryHeap, VecDeque};

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Action, Expr, ExprId, Next, NodeId, Var};
use interflow_dataflow::program::Unassigned;
use interflow_dataflow::summary::Facts;
use interflow_dataflow::summary::first_access::constant_truth;
use rustc_hash::FxHashSet;

use super::{Site, Summarised};
use crate::Code;
use crate::check::MAX_OF_A_KIND;
use crate::finding::{Finding, Note, Place};
use crate::items::Procedure;
use crate::lower::linked;
use crate::null::{NullView, null_findings};
use crate::program::{program_procedures, unassigned};
use crate::textbook::solved;

/// A trace follows a global up through this many callers, and then jumps to the start.
const MAX_CALLERS: usize = 4;

/// The globals that some path leaves untouched up to a procedure's entry, as slots.
#[derive(Clone, Default)]
struct AtEntry {
    untouched: Bits,
    /// Each call that added to them, with what it added: the caller's rank and ℓc.
    arrivals: Vec<(Bits, usize, NodeId)>,
}

pub(super) fn findings<'db>(program: Summarised<'db>, all: &[&Facts]) -> Vec<Finding<'db>> {
    let Summarised { db, file, graph } = program;
    let at_entry = untouched_at_entry(program, all);
    let null = (unassigned(db, file) == Unassigned::Null)
        .then(|| (NullView::new(db, file), null_findings(db, file)));
    let (mut findings, mut inputs, mut faults) = (Vec::new(), FxHashSet::default(), 0);
    for (rank, read) in exposed_reads(program, all, &at_entry) {
        let (procedure, body) = (program.procedure(rank), program.body(rank));
        let Expr::Var(var) = body[read] else { continue };
        let (name, at) =
            (body.name_of(var), |message: String| Note::new(procedure, Place::Expr(read), message));
        match &null {
            // The null analysis knows which paths the tests rule out.
            Some((view, found)) => {
                let can_be_null =
                    view.instances_of(rank).iter().any(|&it| view.can_read_null(it, read));
                if !can_be_null || found.explained.contains(&(rank, read)) {
                    continue;
                }
            }
            None if program.is_input(procedure, var) => {
                let message = format!(
                    "`{name}` is an input of the program: nothing assigns it before this read."
                );
                findings.extend(
                    inputs.insert(name).then(|| Finding::new(Code::ProgramInput, at(message))),
                );
                continue;
            }
            None => {}
        }
        let message = format!(
            "`{name}` may be read here before it has a value. Assign it on every path first."
        );
        let site = Site { rank, node: body.node_of(read), slot: all[rank].frame.slot(var) };
        let mut trace = Vec::new();
        if faults < MAX_OF_A_KIND {
            trace = untouched_since_start(program, &at_entry, site);
            trace.push(at(format!("`{name}` is read here.")));
        }
        faults += 1;
        findings.push(Finding::new(Code::UninitializedVariable, at(message)).with_trace(trace));
    }
    for &rank in &graph.own {
        findings.extend(
            all[rank]
                .first_access
                .unassigned_results
                .iter()
                .map(|it| unassigned_result(program, rank, it)),
        );
    }
    findings
}

/// The reads in the file that are the first access to their variable on some path.
fn exposed_reads(
    program: Summarised<'_>,
    all: &[&Facts],
    at_entry: &[AtEntry],
) -> Vec<(usize, ExprId)> {
    let Summarised { db, file, graph } = program;
    if let Some(solved) = solved(db, file) {
        let procedures = program_procedures(db, file);
        let own = solved
            .exposed_reads
            .iter()
            .filter(|(procedure, _)| procedure.index() < graph.own.len());
        return own
            .filter_map(|&(procedure, read)| {
                Some((graph.rank(procedures[procedure.index()])?, read))
            })
            .collect();
    }
    let mut reads = Vec::new();
    for &rank in graph.own.iter().filter(|&&rank| !all[rank].first_access.exposed_reads.is_empty())
    {
        let (Facts { frame, first_access, .. }, body) = (all[rank], program.body(rank));
        let is_untouched = |read: &&ExprId| match body[**read] {
            Expr::Var(global @ Var::Global(_)) => {
                at_entry[rank].untouched.contains(frame.slot(global))
            }
            _ => true,
        };
        reads.extend(
            first_access.exposed_reads.iter().filter(is_untouched).map(|&read| (rank, read)),
        );
    }
    reads
}

impl<'db> Summarised<'db> {
    /// Whether a variable is a WHILE global that no path assigns before reading it.
    pub(crate) fn is_input(self, procedure: Procedure<'db>, var: Var) -> bool {
        let (Var::Global(index), Some(main)) = (var, self.graph.main) else { return false };
        let (symbol, main) =
            (&linked(self.db, procedure).body.globals[index as usize], &self.facts(main).interface);
        let is_read_first = |global| !main.first_access.assigned_first.contains(global);
        unassigned(self.db, self.file) == Unassigned::Input
            && main.effects.globals.binary_search(symbol).is_ok_and(is_read_first)
    }
}

fn untouched_at_entry(program: Summarised<'_>, all: &[&Facts]) -> Vec<AtEntry> {
    let mut at_entry = vec![AtEntry::default(); all.len()];
    let (mut worklist, mut is_waiting) =
        (BinaryHeap::from_iter(program.graph.main), vec![false; all.len()]);
    if let Some(main) = program.graph.main {
        at_entry[main].untouched = all[main].frame.global_slots().collect();
    }
    while let Some(rank) = worklist.pop() {
        is_waiting[rank] = false;
        for call in &all[rank].first_access.calls {
            let callee = program.graph.callees[rank][call.callee as usize];
            let untouched = call.untouched.intersection(&at_entry[rank].untouched);
            let inside =
                all[rank].frame.slots_in_callee(call.callee, &untouched, &all[callee].frame);
            let added = inside.difference(&at_entry[callee].untouched);
            if at_entry[callee].untouched.union_with(&added) {
                at_entry[callee].arrivals.push((added, rank, call.node));
                worklist
                    .extend((!std::mem::replace(&mut is_waiting[callee], true)).then_some(callee));
            }
        }
    }
    at_entry
}

fn unassigned_result(program: Summarised<'_>, rank: usize, slot: usize) -> Finding<'_> {
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let (name, owner) = (&body.locals[slot].name, procedure.name(program.db));
    let mut trace = vec![Note::new(
        procedure,
        Place::Local(slot as u32),
        format!("`{name}` starts without a value."),
    )];
    trace.extend(untouched_within(program, Site { rank, node: body.exit(), slot }).1);
    trace.push(Note::new(
        procedure,
        Place::Node(body.exit()),
        format!("`{owner}` ends here, and copies `{name}` out."),
    ));
    let message = format!(
        "`{owner}` can end without assigning its result `{name}`. Assign it on every path."
    );
    Finding::new(Code::ResultUnassigned, Note::new(procedure, Place::Local(slot as u32), message))
        .with_trace(trace)
}

/// The steps of a path to `site` that assigns its variable nowhere.
fn untouched_since_start<'db>(
    program: Summarised<'db>,
    at_entry: &[AtEntry],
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
        let arrival =
            at_entry[site.rank].arrivals.iter().find(|(added, ..)| added.contains(site.slot));
        let Some(&(_, rank, node)) = arrival else { break };
        let Some(slot) = program.frame(rank).slot_of_global(symbol) else { break };
        let callee = program.procedure(site.rank).name(program.db);
        let message = format!("`{}` has no value yet when `{callee}` is called.", symbol.name);
        site = Site { rank, node, slot };
        let call = Note::new(program.procedure(rank), Place::Node(node), message);
        notes.splice(..0, untouched_within(program, site).1.into_iter().chain([call]));
    }
    if let Some(main) = program.graph.main {
        let start = match unassigned(program.db, program.file) {
            Unassigned::Null => Place::Global(symbol.clone()),
            // A WHILE global need not be declared, so the first statement stands for the start.
            Unassigned::Input => Place::Node(NodeId(1)),
        };
        let message = format!("`{}` has no value when the program starts.", symbol.name);
        notes.insert(0, Note::new(program.procedure(main), start, message));
    }
    notes
}

/// A shortest path in one body to `site`, from the entry or the declaration of its variable, that
/// assigns it nowhere. Gives its start, and the choices on it that avoid an assignment.
fn untouched_within(program: Summarised<'_>, site: Site) -> (NodeId, Vec<Note<'_>>) {
    let Site { rank, slot, .. } = site;
    let (body, frame) = (program.body(rank), program.frame(rank));
    // Whether a node may assign the variable, and whether it must.
    let assigns = |node: NodeId| match &body[node].action {
        Action::Call(call) => frame.callee_global_in(call, slot).map_or((false, false), |global| {
            let callee = &program.facts(program.callee(rank, call)).interface;
            (callee.effects.assigned.contains(global), !callee.liveness.passes.contains(global))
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

    let name =
        frame.global_in(slot).map_or_else(|| &body.locals[slot].name, |it| &frame.globals[it].name);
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
