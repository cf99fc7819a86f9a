//! Runs that never end are reported with a reason, and nothing else is.

use interflow_analysis::Code;

use crate::support::{check, database, diagnostics_of, line_of, messages, teal, while_};

fn message(name: &str, text: &str) -> String {
    let [message] = messages(name, text).try_into().expect("there is one");
    message
}

#[test]
fn the_message_gives_the_input_and_the_reason() {
    let of_while = |text| message("a.while", text);
    assert_eq!(
        of_while("i := 0; s := 0; while i < n do s := s + i"),
        "With n = 1, this loop never ends: nothing in it changes `i` or `n`."
    );
    assert_eq!(
        of_while("assume x >= 0; while x != 0 do x := x - 2"),
        "With x = 1, this loop never ends: `x` starts at 1 and only falls by 2, so it is never 0."
    );
    assert_eq!(
        of_while("x := 9; while x > 0 do x := (x + 1) / 2"),
        "This loop never ends: `x` gets stuck at 1, so `x > 0` stays true."
    );
    assert_eq!(
        of_while("x := 1; while x > 0 do x := 2 * x"),
        "This loop never ends: `x` starts at 1 and only rises, so `x > 0` stays true."
    );
    assert_eq!(
        of_while("x := 0; while x != 9 do x := (x + 1) % 7"),
        "This loop never ends: `x` goes 0, 1, 2, 3, 4, 5, 6, 0, …, and the same steps come round for ever."
    );
    assert_eq!(
        message("a.teal", "fun f(n) = { if n > 0 { f(n); } } fun main() = f(5);"),
        "This recursion never ends: nothing between the calls changes `n`."
    );
    assert_eq!(
        message("a.teal", "fun f(n) = { if n != 0 { f(n - 1); } } fun main(n) = f(n);"),
        "With n = -1, this recursion never ends: `n` starts at -1 and only falls by 1."
    );
}

#[test]
fn the_trace_leads_into_the_loop_and_once_round_it() {
    let text = "fun count(n) = {
        var i := 0;
        while i < n {
          i := i - 1;
        }
      }
      fun main() = count(3);";
    let found = diagnostics_of("a.teal", text);
    let steps =
        found[0].trace.iter().map(|it| (line_of(text, it.location.span.start), &*it.message));
    assert_eq!(
        Vec::from_iter(steps),
        [
            (7, "`count` is called."),
            (3, "This test is true."),
            (4, "`i` is assigned -1."),
            (3, "The loop goes round again, and is never left."),
        ]
    );
}

#[test]
fn only_the_loop_that_is_never_left_is_blamed() {
    while_(
        "i := 0; while i < 3 do (
           j := 0; while j < 3 do i := i + 1 // expect: endless-loop
         )",
    );
    while_(
        "i := 0; while i < 3 do ( // expect: endless-loop
           j := 0; while j < 30 do j := j + 1
         )",
    );
}

#[test]
fn rounds_need_not_be_alike() {
    teal(
        "fun main() = {
           var i := 1;
           while i != 0 { // expect: endless-loop
             if i % 3 == 0 { print(\"fizz\"); }
             if i % 5 == 0 { print(\"buzz\"); }
             i := i + 1;
           }
         }",
    );
    teal(
        "fun digits(n) = { var count := 0; while n > 0 { n := n / 10; count := count + 1; } return count; }
         fun main() = {
           var found := 0;
           var k := 1;
           while found < 5 { // expect: endless-loop
             var j := 0;
             while j < k { print(digits(j)); j := j + 1; }
             k := k + 1;
           }
         }",
    );
    teal(
        "fun main() = {
           var ring := [1, [2, [3, null]]];
           ring[1][1][1] := ring;
           var text := \"\";
           while 1 { // expect: endless-loop
             if ring[0] == 4 { return text; }
             text := concat(text, \"*\");
             ring := ring[1];
           }
         }",
    );
    teal(
        "fun is_even(n) = { if n == 0 { return 1; } return is_odd(n - 2); }
         fun is_odd(n) = return is_even(n); // expect: endless-recursion
         fun main() = return is_even(3);",
    );
}

/// Each looks steady for thousands of rounds.
#[test]
fn a_long_run_is_no_proof() {
    for text in [
        "x := 0; y := 1000000000; while x >= 0 do (x := x + y; y := y - 1)",
        "x := 1; k := 0; while x > 0 do (k := k + 1; if k = 999999999 then x := 0)",
        "x := 1; k := 0; while x > 0 do (k := k + 1; if k * k > 999999999999999 then x := 0)",
        "x := 1; k := 0; while x > 0 do (k := k + 1; x := 1 - k / 999999999)",
        "k := 1; while k % 999999937 != 0 do k := k + 1",
        "x := 1; k := 0; while x > 0 do (k := k + 1; assume k < 999999999)",
        "x := 1; k := 0; while x > 0 do (k := k + 1; write 1 / (k - 999999999))",
    ] {
        while_(text);
    }
    for body in [
        "var p := null; var i := 0; while i < 90000 { p := [p]; i := i + 1; } while p != null { p := p[0]; }",
        "var a := new array[int](900000); var i := 0; while a[i] == null and i < 899999 { i := i + 1; }",
        "var c := [0]; while c[0] < 999999999 { c := [c[0] + 1]; }",
        "var c := [0]; var d := c; while c[0] < 999999999 { d[0] := d[0] + 1; }",
        "var c := [0]; while array_length(c) < 900000 { c := new array[int](array_length(c) + 1); }",
        "var s := \"1\"; while s != \"999999999\" { s := int_to_string(string_to_int(s) + 1); }",
        "var s := \"1\"; var t := \"1\"; var i := 0; while i < 3000 { t := concat(t, \"1\"); i := i + 1; }
         while s != t { s := concat(s, \"1\"); }",
        "var start := time(); while time() < start + 5 { print(0); }",
    ] {
        teal(&format!("fun main() = {{ {body} }}"));
    }
    teal("fun down(n) = { if n > 0 { down(n - 1); } } fun main() = down(900000);");
}

#[test]
fn half_typed_code_is_left_alone() {
    teal("fun main(n) = { var i := 0; while i < n { } }");
    teal("fun more() = return 1; fun main() = { while more() { } }");
    let broken =
        "var i; fun step() = { i := i + } fun main() = { i := 0; while i < 3 { step(); } }";
    assert!(diagnostics_of("a.teal", broken).iter().all(|it| it.code != Code::EndlessLoop));
}

#[test]
fn without_a_caller_only_what_no_arguments_get_out_of_is_reported() {
    teal("fun sum(n) = { if n == 0 { return 0; } return n + sum(n - 1); }");
    teal(
        "fun sum(n) = { if n == 0 { return 0; } return n + sum(n); } // expect: endless-recursion",
    );
    teal("fun show(n) = { var i := 0; while i < n { print(i); } } // expect: endless-loop");
}

#[test]
fn a_loop_in_another_file_is_reported_at_the_call() {
    let library = "fun down(n) = { while n != 0 { n := n - 1; } }";
    let main = "import steps::down; fun main() = down(0 - 1); // expect: endless-loop";
    check(database(|_| {}), &[("steps.teal", library), ("main.teal", main)]);
}
