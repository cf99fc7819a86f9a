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
fn so_does_one_that_is_tested_two_calls_down() {
    let program = in_teal(
        "var log; var count;
         fun record(x) = { if count < array_length(log) { log[count] := x; count := count + 1; } }
         fun deposit(x) = { if x > 0 { record(x); } }
         fun main() = {
           log := new array[int](100); count := 0;
           while read() != \"quit\" { deposit(string_to_int(read())); }
           if count > 0 { print(log[count - 1]); }
         }",
    );
    checks(&program, 0);
}

#[test]
fn the_report_fits_a_terminal_and_leaves_out_what_says_nothing() {
    let program = in_teal(
        "var running_total; var number_of_entries;
         fun add_entry(amount) = { running_total := running_total + amount; number_of_entries := number_of_entries + 1; }
         fun greet(name) = print(name);
         fun main(n) = {
           running_total := 0; number_of_entries := 0; greet(n);
           var i := 0; while i < 9 { add_entry(i); i := i + 1; }
           return 90 / number_of_entries;
         }",
    );
    let text = program.command("verify").text();
    assert!(text.lines().all(|it| it.chars().count() <= 80), "{text}");
    assert!(text.contains("add_entry") && text.contains(" ≤ i ≤ 9"), "{text}");
    assert!(!text.contains("greet") && !text.contains("is null"), "{text}");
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
    let contexts = contexts.as_array().unwrap();
    assert_eq!(contexts[0]["requires"], json!(["u == 0"]));
    assert!(contexts.len() > 1 && contexts.iter().all(|it| it["ensures"][0] == "v >= u + 1"));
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

/// The text report with single spaces, so that its layout does not matter.
fn report(program: &Program) -> String {
    Vec::from_iter(program.command("verify").stdout.split_whitespace()).join(" ")
}

#[test]
fn failures_come_first_and_proved_operations_are_only_counted() {
    let report = report(&in_teal(
        "fun second(t) = return t[1][0];
         fun main(n) = {
           var a := [4, 5, 6];
           print(a[2]);
           return a[n] / n;
         }",
    ));
    let place = |text| report.find(text).unwrap_or_else(|| panic!("no `{text}` in: {report}"));
    assert!(place("Fails") < place("5 return a[n] / n;"));
    assert!(place("With n = 0, `n` is 0.") < place("Unknown"));
    assert!(place("Unknown") < place("`t[1]` may be null"));
    assert!(place("1 array access") < place("5 operations: 1 proved, 2 failing, 2 unknown."));
    assert_eq!(report.matches("return a[n] / n;").count(), 1);
    assert!(!report.contains("a[2]") && report.contains("Each input is assumed"), "{report}");
}

#[test]
fn an_unknown_check_says_what_stood_in_the_way() {
    let reason = |program: Program, kind: &str| {
        let checks = checks(&program, 1);
        let check = each(&checks).find(|it| it["kind"] == kind && it["verdict"] == "unknown");
        check.unwrap_or_else(|| panic!("{checks}"))["reason"].as_str().unwrap().to_owned()
    };
    assert_eq!(
        reason(in_teal("fun ratio(x, y) = return x / y;"), "division"),
        "`y` may be 0: not all callers are known."
    );
    assert_eq!(
        reason(in_while("d := x * x * x + y * y * y - 4; z := 1 / d"), "division"),
        "`d` may be 0: `*`, `/` and `%` of two variables are not followed."
    );
    let list = "fun rest(list) = return list[1];
        fun main(n) = {
          var list := null;
          while n > 0 { list := [n, list]; n := n - 1; }
          while list != null { list := rest(list); }
        }";
    assert_eq!(
        reason(in_teal(list), "index"),
        "`list` may have no element `1`: elements are not followed."
    );
}

#[test]
fn the_json_has_the_invariants_and_summaries_that_say_something() {
    let found = in_while(
        "proc log(val x) is print x end;
         proc twice(val n; res r) is
           int i := 0; r := 0;
           while i < n do (i := i + 1; r := r + 2)
         end;
         assume k >= 0; call twice(k, y); call log(y);
         while z > 0 do read z;
         assert y = 2 * k",
    )
    .json("verify");
    let says_something = |cases: &Value| each(cases).all(|case| each(case).count() > 0);
    assert!(each(&found["invariants"]).all(|it| says_something(&it["cases"])), "{found}");
    assert!(each(&found["invariants"]).any(|it| it["file"] == "a.while" && it["line"] == 4));
    assert!(each(&found["summaries"]).all(|it| it["procedure"] == "twice"), "{found}");
    let summary = &found["summaries"][0];
    assert!(summary["given"].is_array(), "{found}");
    assert!(each(&summary["ensures"]).flat_map(each).any(|it| it == "r == 2 * n"), "{found}");
}

#[test]
#[cfg(unix)]
fn an_interrupt_gives_the_verdicts_so_far() {
    use std::process::{Command, Stdio};

    let program = in_while(
        "assume x > 0 and y > 0; assert x + y > 1;
         assert x * x * x + y * y * y != z * z * z",
    );
    // Nothing tells when the first check is settled, so each attempt waits twice as long.
    let interrupted = (0..8).map(|attempt| {
        let child = Command::new(env!("CARGO_BIN_EXE_interflow"))
            .args(["verify", "a.while", "--effort", "1000"])
            .current_dir(program.folder.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(250 << attempt));
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        (output.status.code(), String::from_utf8(output.stdout).unwrap())
    });
    let (status, text) = { interrupted }.find(|it| it.1.contains("1 proved")).unwrap();
    assert_eq!(status, Some(130));
    assert!(text.contains("1 unknown. Interrupted"), "{text}");
}

#[test]
fn a_run_that_never_ends_is_a_failing_check() {
    let program = in_while("s := 0; i := 0;\nwhile i < n do s := s + 1;\nassert s >= 0");
    let endless = json!({
        "kind": "termination", "file": "a.while", "line": 2, "column": 7, "verdict": "fails",
        "witness": {"arguments": ["n=1"]},
    });
    assert_eq!(checks(&program, 1)[1], endless);
    assert!(report(&program).contains("With n = 1, this loop never ends"));
    assert_eq!(checks(&in_while("while n > 0 do n := n - 1"), 0), json!([]));
}
