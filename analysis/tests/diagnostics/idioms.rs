//! The null analysis on the ways people guard against null, and fail to.

use crate::support::teal;

#[test]
fn helpers_guard_when_negated_nested_and_joined() {
    teal(
        "fun present(v) = return v != null;
          fun absent(v) = return not present(v);
          fun both(a, b) = return present(a) and not absent(b);
          fun spelt_out(v) = { if v == null { return 0; } else { return 1; } }
          fun maybe(n) = { if n > 0 { return [n]; } return null; }
          fun main(n, m) = {
            var a := maybe(n); var b := maybe(m);
            if both(a, b) { print(a[0] + b[0]); }
            if absent(a) or absent(b) { print(0); } else { print(a[0] + b[0]); }
            if spelt_out(a) == 1 { print(a[0]); }
            if spelt_out(b) > 0 { print(b[0]); }
            if present(a) or present(b) {
              print(a[0]); // expect: possible-null-dereference
            }
            if absent(b) {
              print(b[0]); // expect: null-dereference
            }
          }",
    );
}

#[test]
fn a_flag_remembers_a_test() {
    teal(
        "fun main(n) = {
            var row := null; var found := 0;
            while n > 0 { if n % 7 == 3 { row := [n]; found := 1; } n := n - 1; }
            if found { print(row[0]); }
            var ok := row != null;
            if ok { print(row[0]); }
            var copy := row;
            if copy != null { print(row[0]); }
          }",
    );
}

#[test]
fn a_global_flag_guards_a_global_across_calls() {
    teal(
        "var ready; var table;
          fun load() = { table := [1]; ready := 1; }
          fun show() = { if ready == 1 { print(table[0]); } }
          fun main(n) = { ready := 0; show(); if n > 0 { load(); } show(); }",
    );
}

#[test]
fn a_getter_stays_tied_to_its_global() {
    teal(
        "var g;
          fun get() = return g;
          fun main(n) = { g := null; if n > 0 { g := [n]; } if get() != null { print(g[0]); } }",
    );
}

#[test]
fn what_a_callee_used_is_not_null_afterwards() {
    teal(
        "var g;
          fun head(row) = return row[0]; // expect: possible-null-dereference
          fun peek() = return g[0]; // expect: possible-null-dereference
          fun main(n) = {
            var row := null;
            if n > 0 { row := [n]; }
            if n > 1 { g := [n]; }
            print(head(row) + peek());
            return row[0] + g[0];
          }",
    );
}

#[test]
fn nothing_is_reported_after_a_certain_failure() {
    teal(
        "fun main() = {
            var a := null; var b := null;
            print(a[0]); // expect: null-dereference
            print(b[0]);
          }",
    );
}

#[test]
fn unknown_never_warns_unless_a_test_has_made_it_null() {
    teal(
        "fun careful(p) = { if p == null { print(0); } return p[0]; }
          fun element(row) = { var e := row[0]; print(e == null); return e + 1; }
          fun inverted(p) = {
            if p == null { return p[0]; } // expect: null-dereference
            return 0;
          }",
    );
}

#[test]
fn each_strict_operation_fails_and_the_others_do_not() {
    teal("fun a(row) = return row[null]; // expect: null-dereference
          fun b() = return new array[int](null); // expect: null-dereference
          fun c() = { if null { print(1); } } // expect: null-dereference
          fun d() = return concat(\"a\", null); // expect: null-dereference
          fun e() = return 1 < print(1); // expect: null-dereference
          fun f() = return 1 or null; // expect: null-dereference
          fun g() = { var x := null; x[0] := 1; } // expect: null-dereference
          fun h() = return __builtin_int_add(null, 1); // expect: null-dereference
          fun fine(row) = { row[0] := null; print(null); return [null == 1, not null, null != null]; }");
}

#[test]
fn operands_are_evaluated_left_to_right_and_right_sides_first() {
    teal(
        "var g;
          fun clear() = { g := null; return 1; }
          fun fill() = { g := [1]; return 1; }
          fun main(n) = {
            g := [1];
            print(g[0] + clear());
            g[0] := fill();
            g[0] := clear(); // expect: null-dereference
          }",
    );
}

#[test]
fn an_expression_as_a_body_yields_null() {
    teal(
        "fun one() = return 1;
          fun lost() = one();
          fun main() = return lost() + 1; // expect: null-dereference",
    );
}

#[test]
fn a_store_fills_its_aliases_and_no_other_array() {
    teal(
        "fun fill(row) = { row[0] := 1; }
          fun same(row) = return row;
          fun main() = {
            var a := new array[int](1); var b := new array[int](1);
            var c := new array[int](1); var d := new array[int](1);
            var alias := same(a); alias[0] := 1;
            fill(b);
            var box := [c]; box[0][0] := 1;
            print(a[0] + b[0] + c[0]);
            return d[0] + 1; // expect: null-dereference
          }",
    );
}

#[test]
fn an_unfilled_array_fails_in_the_callee_that_reads_it() {
    teal(
        "var table;
          fun bump(counts) = { counts[0] := counts[0] + 1; } // expect: possible-null-dereference
          fun relay(counts) = bump(counts);
          fun make() = { table := new array[int](2); }
          fun sum() = return table[0] + table[1]; // expect: null-dereference
          fun main(n) = {
            relay([0]);
            if n > 0 { relay(new array[int](1)); }
            make();
            return sum();
          }",
    );
}

#[test]
fn a_table_filled_from_its_own_elements_is_quiet() {
    teal(
        "fun main(n) = {
            if n < 1 { return 0; }
            var t := new array[int](n); var i := 0;
            while i < n {
              var last := 0;
              if i > 1 { last := t[i - 1]; }
              t[i] := last + 1;
              i := i + 1;
            }
            return t[0] + 1;
          }",
    );
}

#[test]
fn two_parameters_may_be_one_array() {
    teal(
        "fun f(p, q) = { p[0] := 1; return q[0] + 1; }
          fun main() = { var a := new array[int](1); return f(a, a); }",
    );
}

#[test]
fn six_inputs_have_exact_contexts() {
    let locals: String = (0..20).map(|index| format!("var unused{index};")).collect();
    let tests: String = ["a", "b", "c", "d", "e", "f"]
        .map(|p| format!("if {p} != null {{ return [1]; }}\n"))
        .concat();
    teal(&format!(
        "fun any_of(a, b, c, d, e, f) = {{ {locals} {tests} return null; }}
         fun main() = {{
           print(any_of(null, null, null, null, null, [1])[0]);
           return any_of(null, null, null, null, null, null)[0]; // expect: null-dereference
         }}"
    ));
}

#[test]
fn a_hundred_globals_stay_apart() {
    let each = |line: fn(usize) -> String| (0..100).map(line).collect::<String>();
    let (declared, set) = (each(|i| format!("var g{i};\n")), each(|i| format!("g{i} := [1];\n")));
    let used = each(|i| {
        format!(
            "print(g{i}[0]);{}\n",
            if i == 77 { " // expect: possible-null-dereference" } else { "" }
        )
    });
    teal(&format!(
        "{declared} fun show() = {{\n{used}}}\nfun main(n) = {{ {set} if n {{ g77 := null; }} show(); }}"
    ));
}

#[test]
fn a_comment_silences_one_code_on_one_line() {
    teal("fun a() = return null + 1; // interflow: allow(null-dereference)
          // interflow: allow(dead-assignment, null-dereference)
          fun b() = return null + 1;
          fun c() = return null + 1; // interflow: allow(dead-assignment) // expect: null-dereference
          fun d() = return concat(\"// interflow: allow(null-dereference)\", null); // expect: null-dereference");
}

#[test]
fn a_value_passed_twice_is_null_in_both_places_or_in_neither() {
    teal(
        "fun second_if_first(a, b) = { if a != null { return b[0]; } return 0; }
         fun twice(p) = return second_if_first(p, p);
         fun main(n) = { var row := null; if n > 0 { row := [n]; } return twice(row); }",
    );
}

#[test]
fn five_inputs_keep_all_their_contexts_apart_though_they_are_indexed() {
    let argument = |bits: usize, index: usize| if bits >> index & 1 == 1 { "[1]" } else { "null" };
    // `e` is null exactly when `a` is.
    let call = |bits| format!("f({});", [0, 1, 2, 3, 0].map(|it| argument(bits, it)).join(", "));
    teal(&format!(
        "fun f(a, b, c, d, e) = {{ if a != null {{ print(a[0] + e[0]); }} }}
         fun main() = {{ {} }}",
        String::from_iter((0..16).map(call))
    ));
}

#[test]
fn what_is_assigned_only_to_a_non_null_input_leaves_a_null_one_certain() {
    teal(
        "fun refresh(row, n) = { if row != null { if n > 0 { row := [n]; } } return row; }
         fun main(n) = return refresh(null, n)[0]; // expect: null-dereference",
    );
}
