use crate::support::{diagnostics_of, teal, while_};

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
fn a_result_starts_unassigned() {
    while_(
        "proc p(res r) is r := r + 1 end; // expect: uninitialized-variable
            proc q(res r) is skip end; // expect: result-unassigned
            proc s(res r) is while true do (r := 1; break) end;
            proc t(val n, res r) is if n > 0 then call t(n - 1, r) else r := 0 end;
            call p(a); call q(b); call s(c); call t(1, d); e := b",
    );
}

#[test]
fn an_input_is_no_fault_but_a_half_assigned_global_is() {
    while_(
        "if n > 0 // expect: program-input
            then x := 1 else skip;
            y := x; // expect: uninitialized-variable
            z := x + n",
    );
}

#[test]
fn recursion_that_always_assigns_is_quiet() {
    while_(
        "proc down(val n) is if n > 0 then call down(n - 1) else g := 0 end;
            call down(k); x := g",
    );
}

#[test]
fn a_store_into_an_array_kills_nothing() {
    while_("int A[3]; A[0] := 1; A[1] := 2; x := A[2]");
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

#[test]
fn unreachable_code_gets_one_hint_for_each_stretch() {
    teal(
        "fun forever() = { while 1 { print(0); } }
          fun main(n) = {
            if n {
              return 1;
              print(2); // expect: unreachable-code
              if n { print(3); }
            }
            forever();
            var unused := 4; // expect: unreachable-code
          }",
    );
}

#[test]
fn a_procedure_is_unused_only_where_there_is_a_main_program() {
    teal(
        "fun a() = b(); // expect: unused-procedure
          fun b() = a(); // expect: unused-procedure
          fun c() = print(1);
          fun main() = c();",
    );
    assert_eq!(diagnostics_of("library.teal", "fun a() = print(1);"), []);
}

#[test]
fn division_by_zero_knows_contexts_and_guards() {
    while_(
        "proc safe(val d, res q) is if d != 0 then q := 10 / d else q := 0 end;
            proc rash(val d, res q) is q := 10 / d end; // expect: division-by-zero
            call safe(0, a); call rash(2, b); call rash(0, c)",
    );
}
