//! `uninitialized-variable`: a read that some path reaches before any assignment.

use interflow_dataflow::ir::{Expr, ExprId, Var};

use super::null_dereference::null_findings;
use crate::Code;
use crate::explain::chains::Site;
use crate::explain::untouched_path::untouched_since_start;
use crate::explain::{Finding, Note, Place};
use crate::results::definitions::exposed_reads;
use crate::results::null::NullView;
use crate::summaries::survey::Survey;
use crate::summaries::{Summarised, has_null};

pub(super) fn findings<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let Summarised { db, file, .. } = program;
    let null = has_null(db, file).then(|| (NullView::new(db, file), null_findings(db, file)));
    let reads = exposed_reads(program, survey).filter(|&(rank, _)| program.is_intact(rank));
    let faults = reads.filter_map(|(rank, read)| {
        let Expr::Var(var) = program.body(rank)[read] else { return None };
        let is_fault = match &null {
            // The null analysis knows which paths the tests rule out.
            Some((view, found)) => {
                view.instances_of(rank).iter().any(|&it| view.can_read_null(it, read))
                    && !found.explained.contains(&(rank, read))
            }
            None => !program.is_input(program.procedure(rank), var),
        };
        is_fault.then(|| uninitialized(program, survey, rank, read, var))
    });
    faults.take(limit).collect()
}

fn uninitialized<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    rank: usize,
    read: ExprId,
    var: Var,
) -> Finding<'db> {
    let (name, node) = (program.body(rank).name_of(var), program.body(rank).node_of(read));
    let at = |message: String| Note::new(program.procedure(rank), Place::Expr(read), message);
    let mut trace = untouched_since_start(
        program,
        survey,
        Site { rank, node, slot: program.frame(rank).slot(var) },
    );
    trace.push(at(format!("`{name}` is read here.")));
    let message =
        format!("`{name}` may be read here before it has a value. Assign it on every path first.");
    Finding::new(Code::UninitializedVariable, at(message)).with_trace(trace)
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
