//! `dead-assignment`: a definition that reaches no read.

use interflow_dataflow::ir::{Body, LocalKind, NodeId, Var};

use crate::Code;
use crate::explain::chains::{Reached, Site};
use crate::explain::{Finding, Note, Place};
use crate::results::definitions::dead_definitions;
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

#[cfg(test)]
mod tests {
    use crate::support::while_;

    #[test]
    fn a_definition_is_live_if_any_caller_or_callee_reads_it() {
        while_(
            "proc set() is g := 1 end;
                proc lost() is h := 1 end; // expect: dead-assignment
                proc use() is out := k end;
                call set(); x := g; g := 0;
                call lost(); h := 2;
                k := 3; call use(); k := 4",
        );
    }

    #[test]
    fn liveness_follows_valid_paths_only() {
        while_(
            "proc pass() is if c > 0 then b := 0 else skip end;
                b := 1; // expect: dead-assignment
                call pass(); b := 2;
                call pass(); y := b",
        );
    }

    #[test]
    fn results_are_copied_out_last_and_count_as_read() {
        while_(
            "proc p(res r) is
                  r := 1; // expect: dead-assignment
                  r := 2;
                  g := 3 // expect: dead-assignment
                end;
                call p(g); y := g;
                call p(x); // expect: dead-assignment
                x := 0; g := 0",
        );
    }

    #[test]
    fn a_store_into_an_array_kills_nothing() {
        while_("int A[3]; A[0] := 1; A[1] := 2; x := A[2]");
    }
}
