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
