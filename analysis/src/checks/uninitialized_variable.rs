//! `uninitialized-variable`: a read that some path reaches before any assignment.

use std::collections::BTreeSet;

use interflow_dataflow::ir::{Check, Expr, ExprId, Hazard, Point};
use interflow_dataflow::solvers::Policy;

use super::faults::{Faults, Words};
use super::null_dereference::null_findings;
use crate::Code;
use crate::explain::chains::Site;
use crate::explain::merged_calls::{self, blame_merging};
use crate::explain::untouched_path::untouched_since_start;
use crate::explain::{Finding, Note, Place, run_trace};
use crate::program::program_procedures;
use crate::results::definitions::exposed_reads;
use crate::results::null::NullFlow;
use crate::results::verdicts::Suspicion;
use crate::results::whole_program::solved;
use crate::summaries::survey::Survey;
use crate::summaries::{Summarised, has_null};

const ADVICE: &str = "Assign it on every path first.";

pub(super) fn findings<'db>(
    faults: Faults<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let program @ Summarised { db, file, graph } = faults.program;
    let view = |new: fn(_, _) -> NullFlow<'db>| has_null(db, file).then(|| new(db, file));
    let (exact, merging) = (view(NullFlow::of_summaries), view(NullFlow::new));
    let is_suspect = |view: &Option<NullFlow<'db>>, (rank, read): (usize, ExprId)| match (
        view,
        &program.body(rank)[read],
    ) {
        _ if !program.is_intact(rank) => false,
        // The null analysis knows which paths the tests rule out.
        (Some(view), _) => {
            view.instances_of(rank).iter().any(|&it| view.can_read_null(it, read))
                && !null_findings(db, file).explained.contains(&(rank, read))
        }
        (None, &Expr::Var(var)) => !program.is_input(program.procedure(rank), var),
        (None, _) => false,
    };
    let mut suspects =
        BTreeSet::from_iter(exposed_reads(program, survey).filter(|&it| is_suspect(&exact, it)));

    // A program lists the file's own procedures first.
    let theirs = solved(db, file).into_iter().flat_map(|it| &it.exposed_reads);
    let theirs =
        theirs.filter_map(|it| Some(((*graph.own.get(it.procedure.index())?, it.read), it.merged)));
    let theirs = theirs.filter(|&(place, _)| is_suspect(&merging, place));
    let mut findings = Vec::new();
    if faults.policy == Policy::Intraprocedural {
        suspects = &suspects & &theirs.map(|(place, _)| place).collect();
    } else {
        let call = |it: Point| (program_procedures(db, file)[it.procedure.index()], it.node);
        for ((rank, read), merged) in
            theirs.filter(|(place, _)| !suspects.contains(place)).take(limit)
        {
            let around = || {
                merging.as_ref().and_then(|view| {
                    merged_calls::around(view, view.instances_of(rank).iter().copied())
                })
            };
            let Some(calls) = merged.map(|it| it.map(call)).or_else(around) else { continue };
            findings.extend(unconfirmed(program, survey, (rank, read), ""));
            findings
                .last_mut()
                .into_iter()
                .for_each(|it| blame_merging(db, it, faults.policy, calls));
        }
    }

    let finding = |place @ (rank, read)| match faults
        .suspicion(rank, Check::Operand(read, Hazard::Unassigned))
    {
        Suspicion::Cleared => None,
        Suspicion::Confirmed(stories) => {
            let Expr::Var(var) = program.body(rank)[read] else { return None };
            let (name, is) = (
                program.body(rank).name_of(var),
                run_trace::input(&stories[0]).map_or("can be", |_| "is"),
            );
            let clause = format!("`{name}` {is} read here before it has a value. {ADVICE}");
            let words = Words { clause, last_step: format!("`{name}` is read here.") };
            Some(faults.finding(
                Code::UninitializedVariable,
                (rank, Place::Expr(read)),
                stories,
                words,
            ))
        }
        Suspicion::Unconfirmed => {
            unconfirmed(program, survey, place, &format!(" {ADVICE}{}", faults.no_run()))
        }
    };
    // The first in the text are the ones to keep.
    let in_order =
        graph.own.iter().flat_map(|&rank| suspects.range((rank, ExprId(0))..(rank + 1, ExprId(0))));
    findings.extend(in_order.copied().filter_map(finding).take(limit));
    findings
}

fn unconfirmed<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    (rank, read): (usize, ExprId),
    last_words: &str,
) -> Option<Finding<'db>> {
    let Expr::Var(var) = program.body(rank)[read] else { return None };
    let (name, node) = (program.body(rank).name_of(var), program.body(rank).node_of(read));
    let at = |message: String| Note::new(program.procedure(rank), Place::Expr(read), message);
    let mut trace = untouched_since_start(
        program,
        survey,
        Site { rank, node, slot: program.frame(rank).slot(var) },
    );
    trace.push(at(format!("`{name}` is read here.")));
    let message = format!("`{name}` may be read here before it has a value.{last_words}");
    Some(Finding::new(Code::UninitializedVariable, at(message)).with_trace(trace))
}

#[cfg(test)]
mod tests {
    use crate::support::{teal, while_};

    #[test]
    fn recursion_that_always_assigns_is_quiet() {
        while_(
            "proc down(val n) is if n > 0 then call down(n - 1) else g := 0 end;
                call down(k); x := g",
        );
    }

    #[test]
    fn a_guard_or_a_null_diagnostic_takes_the_place_of_uninitialized_variable() {
        teal(
            "fun present(v) = return v != null;
              fun head(row) = return row[0]; // expect: possible-null-dereference
              fun guarded(n) = { var x; if n { x := 1; } if x != null { print(x); } }
              fun flagged(n) = { var x; var set := 0; if n { x := 1; set := 1; } if set { print(x); } }
              fun used() = { var x; return x + 1; } // expect: null-dereference
              fun passed() = { var x; return head(x); }",
        );
    }

    #[test]
    fn a_declaration_in_a_loop_starts_afresh() {
        teal(
            "fun main(n) = {
                while n > 0 {
                  var x;
                  print(x); // expect: uninitialized-variable
                  x := 1; // expect: dead-assignment
                  n := n - 1;
                }
              }",
        );
    }

    #[test]
    fn a_teal_global_starts_as_null_which_is_a_value() {
        teal(
            "var list;
             fun push(v) = { list := [v, list]; }
             fun main() = { print(list); push(1); return list[0]; }",
        );
    }

    #[test]
    fn a_while_global_is_unassigned_only_from_the_main_program() {
        while_(
            "proc show() is y := g end; // expect: uninitialized-variable
             proc unused() is z := h end;
             if n > 0 then (g := 1; h := 1) else skip;
             call show()",
        );
    }
}
