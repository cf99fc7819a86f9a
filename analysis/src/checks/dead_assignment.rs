//! `dead-assignment`: a definition that reaches no read.

use interflow_dataflow::ir::{Body, LocalKind, NodeId, Var};

use crate::Code;
use crate::explain::chains::{Reached, Site};
use crate::explain::{Finding, Note, Place};
use crate::results::whole_program::solved;
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

/// How many of the assignments that replace a dead value its trace shows.
const MAX_OVERWRITES: usize = 3;
/// How far it looks for any but the first, in nodes.
const NEARBY: usize = 100;

pub(super) fn findings<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let runs = |&(rank, node, _): &(usize, NodeId, Var)| {
        program.is_intact(rank) && program.facts(rank).first_access.reachable.contains(node.index())
    };
    let finding = |(rank, node, var)| {
        let message = format!(
            "The value assigned to `{}` here is never read.",
            program.body(rank).name_of(var)
        );
        let at = Note::new(program.procedure(rank), Place::Target(node, var), message);
        Finding::new(Code::DeadAssignment, at).with_trace(trace(program, rank, node, var))
    };
    let is_chosen = |&(rank, node, var): &_| !is_required(program.body(rank), node, var);
    dead_definitions(program, survey)
        .filter(runs)
        .filter(is_chosen)
        .take(limit)
        .map(finding)
        .collect()
}

/// The variable of a `for`, and a `nonnull` one, cannot be declared without a value.
fn is_required(body: &Body, node: NodeId, var: Var) -> bool {
    let Var::Local(index) = var else { return false };
    let local = &body.locals[index as usize];
    let mut reads = body.exprs_at(node).map(|(read, _)| body.kind_read_by(read));
    local.is_nonnull && local.scope.start == node.0 || reads.any(|it| it == Some(LocalKind::Loop))
}

fn dead_definitions<'a>(
    program: Summarised<'a>,
    survey: &'a Survey,
) -> Box<dyn Iterator<Item = (usize, NodeId, Var)> + 'a> {
    let Summarised { db, file, graph } = program;
    let Some(solved) = solved(db, file) else {
        return Box::new(survey.with_dead_definitions.iter().flat_map(move |&rank| {
            survey
                .dead_definitions(rank, program.facts(rank))
                .map(move |it| (rank, it.node, it.var))
        }));
    };
    // A program lists the file's own procedures first.
    let dead = solved.dead_definitions.iter();
    Box::new(dead.filter_map(|&(point, var)| {
        Some((*graph.own.get(point.procedure.index())?, point.node, var))
    }))
}

fn trace(program: Summarised<'_>, rank: usize, node: NodeId, var: Var) -> Vec<Note<'_>> {
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let name = body.name_of(var);
    let mut notes = vec![Note::new(
        procedure,
        Place::Target(node, var),
        format!("`{name}` gets its value here."),
    )];
    let mut reached = program.reached(Site { rank, node, slot: program.frame(rank).slot(var) });
    let first = reached.by_ref().flatten().next();
    for next in first.into_iter().chain(reached.take(NEARBY).flatten()).take(MAX_OVERWRITES) {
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
