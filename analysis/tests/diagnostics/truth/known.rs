//! One program for each way in which a claim has been false, with what is true of it.

use interflow_analysis::{Code, static_errors};

use super::{Scrutiny, examine};
use crate::support::{database, messages, open, teal, while_};

/// No run refutes what is said of the program, with or without the search.
fn is_told_truly(text: &str, is_teal: bool) {
    let (lies, tally) = examine(text, is_teal, Scrutiny::Editor).expect("no static error");
    assert!(lies.is_empty() && tally.runs > 0, "{lies:#?} in\n{text}");
}

#[test]
fn a_while_local_keeps_its_value_from_round_to_round() {
    let text = "proc gap(val n; res r) is
          int i := 0; r := 0;
          while i < 3 do {
            int before; int seen[1];
            if i > 0 then r := r + before + seen[0];
            before := i; seen[0] := seen[0] + 1; i := i + 1
          };
          r := 60 / (r - n) // expect: division-by-zero
        end;
        call gap(x, y)";
    while_(text);
    is_told_truly(text, false);
}

#[test]
fn a_while_array_must_be_declared() {
    while_(
        "proc first(res r) is r := B[0] end; // expect: undefined-name
         B[1] := 2; // expect: undefined-name
         call first(x); print x",
    );
    while_("proc p(val n) is n[0] := 1 end; call p(1) // expect: undefined-name");
    let mut db = database(|_| {});
    let file = open(&mut db, "a.while", "B[1] := 2; assert B[1] = 2");
    assert!(static_errors(&db, file).iter().all(|it| it.diagnostic.code == Code::UndefinedName));
    assert!(messages("a.while", "B[1] := 2")[0].contains("`int B[10]`"));
}

#[test]
fn a_slip_in_a_caller_does_not_put_its_callees_under_suspicion() {
    let callees = "fun half(n) = { if n % 2 == 0 { return n / 2; } }
                   fun next(n) = { return half(n) + 1; }\n";
    teal(&format!("{callees}fun main() = {{ print(next(8)); }}"));
    teal(&format!("{callees}fun main() = {{ print(next(8)) }} // expect: syntax-error"));
    teal(&format!("{callees}fun main() = {{ print(next(eight)); }} // expect: undefined-name"));
    teal(&format!("{callees}fun main() = {{ print(nxt(8)); }} // expect: undefined-name"));
}

/// It gets the diagnostics that its comments name, and no run refutes anything else that is said.
fn is_judged_truly(text: &str) {
    teal(text);
    is_told_truly(text, true);
}

#[test]
fn an_input_is_no_number_once_the_program_has_learnt_so() {
    is_judged_truly(
        r#"fun main() = {
             var age := read();
             if can_convert_to_int(age) { print("thanks"); } else { print("try again"); }
             print(string_to_int(age) + 1); // expect: type-mismatch
           }"#,
    );
    is_judged_truly(
        r#"fun is_help(word) = { return word == "help"; }
           fun main(s) = {
             if is_help(s) { print(s * 2); } // expect: type-mismatch
           }"#,
    );
}

#[test]
fn the_search_tries_every_sort_of_string() {
    is_judged_truly(
        r#"fun main() = {
             var typed := read();
             if typed != "7" { print(1 / (string_to_int(typed) - 7)); } // expect: division-by-zero
           }"#,
    );
    is_judged_truly(
        r#"fun main() = {
             var from := read(); var to := read();
             if from == to { return 0; }
             assert to != "home"; // expect: assertion-failure
           }"#,
    );
    is_judged_truly(
        r#"fun main(s, n) = {
             if s == "add" or s == "sub" or s == "mul" { return 1; }
             if s == "neg" or s == "abs" or s == "min" or s == "max" { return 2; }
             if s == "div" { return 8 / n; } // expect: division-by-zero
           }"#,
    );
}

#[test]
fn the_word_that_the_search_makes_up_does_not_stand_for_all_words() {
    is_judged_truly(
        r#"fun main(s) = {
             var scores := [0];
             if not can_convert_to_int(s) {
               if s == "abc" { scores := null; }
               print(scores[0]); // expect: possible-null-dereference
             }
           }"#,
    );
}

#[test]
fn two_arguments_may_be_one_array() {
    let text = "fun peek(old, fresh) = {
          var found;
          old[0] := 0; fresh[0] := 1;
          if old[0] > 0 { found := old; }
          return found[0]; // expect: possible-null-dereference
        }";
    teal(text);
    assert!(!messages("a.teal", text)[0].contains("No arguments"));
}

#[test]
fn no_integer_equals_a_string() {
    // This number once stood for the string.
    is_told_truly(r#"fun main() = { var code := 3574539487515044339; assert code == "a"; }"#, true);
}

#[test]
fn a_summary_names_the_kinds_that_it_depends_on() {
    is_told_truly(
        "fun size(list) = { if list != null { return 1; } return 0; }
         fun main() = { print(1 / size([5])); print(1 / (1 - size(null))); }",
        true,
    );
}

#[test]
fn variables_of_one_name_are_told_apart() {
    is_told_truly(
        "fun main(n) = {
           var step := 9;
           if n > 0 { var step := 0; while step < n { step := step + 1; } assert step == n; }
           return step;
         }",
        true,
    );
    is_told_truly(
        "proc bump() is total := total + 5 end;
         proc keep(val total; res kept) is call bump(); kept := total end;
         total := 1; call keep(40, k); assert k = 40 and total = 6",
        false,
    );
    is_told_truly(
        "rounds := 50; i := 0; j := 0;
         while i < n do (i := i + 1; j := j + 3; rounds := rounds - 1);
         assert j = 3 * i",
        false,
    );
}

#[test]
fn a_loop_is_not_called_unreachable_for_want_of_fuel() {
    let step = |n| format!("if a[{n} % 3] > x {{ x := x + {n}; }} else {{ y := y - x; }}\n");
    let text = format!(
        "fun churn(a, x, y, depth) = {{
           if depth > 0 {{ x := churn(a, y, x + 1, depth - 1); }}
           for e in a {{ var i := 0; while i < 2 {{ {} i := i + 1; }} }}
           return x;
         }}
         fun main(x, y) = {{ var a := [x, 2, y]; churn(a, x, y, 2); return churn(a, 1, y, 1); }}",
        String::from_iter((1..12).map(step))
    );
    is_told_truly(&text, true);
}
