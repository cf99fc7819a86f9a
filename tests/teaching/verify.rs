use serde_json::{Value, json};

use crate::{Program, each, in_teal, in_while};

fn checks(program: &Program, status: i32) -> Value {
    let output = program.command("verify --format json");
    assert_eq!(output.code, Some(status), "{}", output.stderr);
    serde_json::from_str::<Value>(&output.stdout).unwrap()["checks"].take()
}

#[test]
fn one_assertion_is_proved_and_the_other_has_a_witness_that_runs() {
    let program = in_while(include_str!("../../examples/double.while"));
    let check = |line, verdict| json!({"kind": "assertion", "file": "a.while", "line": line, "column": 8, "verdict": verdict});
    let mut failing = check(10, "fails");
    failing["witness"] = json!({"arguments": ["n=50"]});
    assert_eq!(checks(&program, 1), json!([check(9, "proved"), failing]));
    program.command("run n=50").fails(1, "a.while:10:8");
}

#[test]
fn a_program_with_everything_proved_succeeds() {
    let program = in_teal(
        "fun main(n) = {
           if n < 1 { return 0; }
           var a := new array[int](n); var i := 0;
           while i < n { a[i] := 100 / n; i := i + 1; }
         }",
    );
    let checks = checks(&program, 0);
    for kind in ["null", "type", "size", "index", "division"] {
        assert!(each(&checks).any(|it| it["kind"] == kind), "no {kind} in {checks}");
    }
    assert!(program.command("verify").text().contains("i ≤ n"));
    assert!(program.command("verify --format latex").text().contains("$\\leq$"));
}

/// `rest` is what `main` does with `a`, which holds n ≥ 1 numbers from the input.
fn with_numbers(rest: &str) -> Program {
    in_teal(&format!(
        "fun read_all(n) = {{
           var a := new array[int](n); var i := 0;
           while i < n {{ a[i] := string_to_int(read()); i := i + 1; }}
           return a;
         }}
         fun main(n) = {{ if n < 1 {{ return 0; }} var a := read_all(n); {rest}"
    ))
}

#[test]
fn the_elements_of_a_filled_array_are_proved_to_be_integers() {
    let sum = "var sum := 0; for x in a { sum := sum + x; } }";
    let positives = "var b := new array[int](n); var k := 0;
        for x in a { if x > 0 { b[k] := x; k := k + 1; } }
        if k > 0 { return b[k - 1] + 1; } }";
    let quicksort = "sort(a, 0, n - 1); return a[n - 1] - a[0]; }
        fun swap(a, i, j) = { var t := a[i]; a[i] := a[j]; a[j] := t; }
        fun sort(a, low, high) = {
          if low >= high { return 0; }
          var i := low; var j := low;
          while j < high { if a[j] < a[high] { swap(a, i, j); i := i + 1; } j := j + 1; }
          swap(a, i, high); sort(a, low, i - 1); sort(a, i + 1, high);
        }";
    for rest in [sum, positives, quicksort] {
        checks(&with_numbers(rest), 0);
    }
    assert!(with_numbers(sum).command("verify").text().contains("filled(return) = n"));
    // It is only what a proof knows, and would mislead in a hover.
    assert!(!with_numbers(sum).command("summary").text().contains("filled"));
}

#[test]
fn a_null_stored_through_another_name_spoils_a_filled_array() {
    let program = with_numbers(
        "clear([a], n); return a[0] + 1; }
         fun clear(box, n) = { if n == 1000000000 { box[0][0] := null; } }",
    );
    let is_last_read = |it: &&Value| it["kind"] == "null" && it["line"] == 6;
    assert!(each(&checks(&program, 1)).filter(is_last_read).any(|it| it["verdict"] == "unknown"));
}

#[test]
fn a_bound_that_only_a_callee_tests_survives_a_loop() {
    let program = in_teal(
        "var items; var top;
         fun push(x) = { if top < array_length(items) { items[top] := x; top := top + 1; } }
         fun pop() = { if top == 0 { return 0; } top := top - 1; return items[top]; }
         fun main() = {
           items := new array[int](100); top := 0;
           while 1 { if read() == \"+\" { push(pop() + pop()); } else { push(1); } }
         }",
    );
    checks(&program, 0);
}

#[test]
fn what_a_caller_might_pass_is_unknown() {
    let checks = checks(&in_teal("fun ratio(x, y) = return x / y;"), 1);
    assert!(each(&checks).any(|it| it["kind"] == "division" && it["verdict"] == "unknown"));
}

#[test]
fn a_summary_lists_facts_for_each_context() {
    let program = in_while(
        "proc fib(val z, u; res v) is
           if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v))
         end;
         call fib(x, 0, y)",
    );
    let contexts = program.json("summary")["procedures"][0]["contexts"].take();
    let [context] = &contexts.as_array().unwrap()[..] else { panic!("{contexts}") };
    assert_eq!(
        (&context["requires"], &context["ensures"][0]),
        (&json!(["u >= 0"]), &json!("v >= u + 1"))
    );
}

#[test]
fn no_fact_calls_an_array_unchanged_whose_elements_are_assigned() {
    let program = in_while("int A[2]; proc set() is A[0] := 7 end; call set()");
    assert_eq!(program.json("summary")["procedures"][0]["ensures"], json!([]));
}

#[test]
fn an_effort_of_nothing_is_refused() {
    in_while("skip").command("verify --effort 0").fails(2, "--effort");
}
