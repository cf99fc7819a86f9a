//! What the tables say in the corners: calls, scopes, loops at either end, overflow.

use interflow_dataflow::solvers::Policy;
use interflow_dataflow::tables::{Request, Solver, Step, Visited};

use crate::support::*;

const TWICE: &str = "
    proc double(val n; res r) is^1 [r := 2 * n]^2 end^3;
    [call double(1, x)]^4_5; [call double(5, y)]^6_7; [write x]^8";

#[test]
fn parameters_are_defined_at_the_entry_label_and_results_at_the_return_label() {
    let program = while_program(TWICE);
    let analysis = "reaching-definitions";
    for table in [summaries(&program, analysis), tabulate(&program, analysis, Solver::Ifds)] {
        assert_eq!(entry(&table, 1), "n=? r=? x=?,5 y=?");
        assert_eq!(exit(&table, 1), "n=1 r=? x=?,5 y=?");
        assert_eq!([entry(&table, 5), exit(&table, 5)], ["x=? y=?", "x=5 y=?"]);
    }
}

#[test]
fn contexts_keep_two_calls_apart() {
    let program = while_program(TWICE);
    let at_end = |policy| entry(&worklist(&program, "values", policy), 8);
    assert_eq!(at_end(Policy::Intraprocedural), "x=any y=any");
    assert_eq!(at_end(Policy::Insensitive), "x=any y=2,10");
    for policy in [Policy::CallStrings(1), Policy::Inline, Policy::Summary] {
        assert_eq!(at_end(policy), "x=2 y=10");
    }
    let table = summaries(&program, "values");
    assert_eq!([entry(&table, 7), exit(&table, 7)], ["x=2 y=any", "x=2 y=10"]);
}

#[test]
fn a_result_is_live_where_its_receiver_is() {
    let table = worklist(&while_program(TWICE), "live-variables", Policy::CallStrings(1));
    let contexts = row(&table, 3).contexts.iter().map(|it| (&*it.context, brief(&it.exit)));
    assert_eq!(Vec::from_iter(contexts), [("[4]", "r".to_owned()), ("[6]", "x".to_owned())]);
    assert_eq!([entry(&table, 5), exit(&table, 5)], ["", "x"]);
    assert_eq!(exit(&table, 8), "");
}

#[test]
fn calls_with_one_input_share_a_summary() {
    let program = while_program("proc p(val n) is^1 skip end; call p(1); call p(2); call p(0)");
    let table = summaries(&program, "signs");
    let contexts = Vec::from_iter(row(&table, 1).contexts.iter().map(|it| &*it.context));
    assert_eq!(contexts, ["{n ↦ {+}}", "{n ↦ {0}}"]);
}

#[test]
fn a_context_from_an_unfinished_loop_is_not_shown() {
    let text = "proc p(val n) is^1 skip end; i := 0; while i < 9 do (call p(i); i := i + 1)";
    let table = summaries(&while_program(text), "linear-constants");
    let contexts = Vec::from_iter(row(&table, 1).contexts.iter().map(|it| &*it.context));
    assert_eq!(contexts, ["{i ↦ {any}, n ↦ {any}}"]);
}

#[test]
fn the_extremal_value_is_joined_with_the_flow_of_a_loop() {
    let program = while_program("while [x > 0]^1 do [x := x - y]^2");
    assert_eq!(entry(&summaries(&program, "reaching-definitions"), 1), "x=?,2 y=?");
    assert_eq!(exit(&summaries(&program, "live-variables"), 1), "x y");
}

#[test]
fn a_recursive_call_leaves_the_callers_locals_alone() {
    let program = while_program(
        "proc p(val n) is^1 if [n > 0]^2 then [call p(0)]^3_4 else [n := 7]^5 end^6; call p(3)",
    );
    for policy in [Policy::Insensitive, Policy::CallStrings(1), Policy::Summary] {
        assert_eq!(exit(&worklist(&program, "reaching-definitions", policy), 4), "n=1");
        assert_eq!(exit(&worklist(&program, "values", policy), 4), "n=0,3");
    }
}

#[test]
fn a_call_that_never_returns_ends_forward_paths_only() {
    let program = while_program(
        "proc spin() is write g; call spin() end;
         proc p(val n) is^10 (if n > 0 then ([n := 1]^11; call spin(); [skip]^12) else skip) end^13;
         [g := 1]^14; call p(2)",
    );
    let analysis = "reaching-definitions";
    for table in [summaries(&program, analysis), tabulate(&program, analysis, Solver::Ifds)] {
        assert_eq!([entry(&table, 12), entry(&table, 13)], ["unreachable", "g=14 n=10"]);
    }
    assert_eq!(exit(&summaries(&program, "live-variables"), 14), "g");
}

#[test]
fn expressions_survive_a_call_unless_it_can_change_them() {
    let program = while_program(
        "proc bump() is g := g + 1 end;
         proc p(val a) is x := a * 2; x := a + g; x := a + h; x := h * h; call bump(); [skip]^50 end;
         call p(1)",
    );
    assert_eq!(entry(&summaries(&program, "available-expressions"), 50), "a*2 a+h h*h");
    let alone = worklist(&program, "available-expressions", Policy::Intraprocedural);
    assert_eq!(entry(&alone, 50), "a*2");
}

#[test]
fn an_expression_is_busy_before_a_call_that_cannot_change_it() {
    let program = while_program(
        "proc bump(res r) is x := h * h; g := g + 1 end;
         proc p(val a, b) is [skip]^50; call bump(b); x := a + g; x := a + h; x := b + 1 end;
         call p(1, 2)",
    );
    assert_eq!(entry(&summaries(&program, "very-busy-expressions"), 50), "a+h g+1 h*h");
}

#[test]
fn a_store_kills_element_reads() {
    let program = teal_program(
        "fun clear(b) = { b[0] := 0; }
         fun main(a, i) = { print(a[i + 1]); clear(a); }",
    );
    let table = summaries(&program, "available-expressions");
    assert_eq!([exit(&table, 6), exit(&table, 7)], ["a[i+1] i+1", "i+1"]);

    let program = while_program("int A[2]; int B[2]; x := A[0] + B[0]; [A[1] := 3]^9");
    assert_eq!(exit(&summaries(&program, "available-expressions"), 9), "B[0]");
    assert!(exit(&summaries(&program, "reaching-definitions"), 9).starts_with("A=?,9 B=?"));
}

#[test]
fn only_variables_in_scope_are_shown() {
    let program = teal_program(
        "var x;
         fun one() = { return 1; }
         fun main() = { x := 5; if x { var x := x + one(); var y := x; } print(x); }",
    );
    let table = summaries(&program, "values");
    let exits = Vec::from_iter(table.rows.iter().map(|row| brief(&row.exit)));
    assert!(exits.contains(&"x=6 y=6".to_owned()), "{exits:?}");
    assert_eq!(exits.last().unwrap(), "x=5");
    assert!(exits.iter().all(|facts| !facts.contains('$') && !facts.contains("return")));
}

#[test]
fn an_overflow_gives_any() {
    let program = while_program("x := 9223372036854775807; y := x + 1; [z := x - 1]^9");
    let expected = "x=9223372036854775807 y=any z=9223372036854775806";
    assert_eq!(exit(&summaries(&program, "values"), 9), expected);
    assert_eq!(exit(&summaries(&program, "linear-constants"), 9), expected);
    assert_eq!(exit(&tabulate(&program, "linear-constants", Solver::Ide), 9), expected);
}

#[test]
fn linear_constants_follow_one_variable_at_a_time() {
    let program = while_program("x := 2; y := 3 * (x + 1) - x; z := x + y; [w := x * x]^9");
    let analysis = "linear-constants";
    for table in [summaries(&program, analysis), tabulate(&program, analysis, Solver::Ide)] {
        assert_eq!(exit(&table, 9), "w=any x=2 y=7 z=any");
    }
}

#[test]
fn steps_show_each_visit_and_what_it_changed() {
    let program = while_program("[x := 1]^1; while [x > 0]^2 do [x := 0]^3");
    let with_steps = Request { steps: true, ..Request::new(Solver::Worklist, Policy::Summary) };
    let table = request(&program, "signs", with_steps).unwrap();
    let steps = table.steps.iter().map(|step| {
        let Step::Visit(Visited { point, entry, changed, .. }) = step else { panic!("{step:?}") };
        let changed = Vec::from_iter(changed.iter().filter_map(|it| program.label(it.0)));
        format!("{} {} {changed:?}", program.label(*point).unwrap(), brief(entry))
    });
    let expected = ["1 x=-,0,+ [2]", "2 x=+ [3]", "3 x=+ [2]", "2 x=0,+ [3]", "3 x=0,+ []"];
    assert_eq!(Vec::from_iter(steps), expected);
}
