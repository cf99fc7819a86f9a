//! `run`.

use crate::{Output, PARITY, in_teal, in_while};

fn run_main(body: &str) -> Output {
    in_teal(&format!("fun main() = {{ {body} }}")).command("run")
}

#[test]
fn teal_evaluates_as_specified() {
    for (expression, printed) in [
        ("[-7 / 2, -7 % 2, 7 % -2]", "[-3, -1, 1]"),
        ("-9223372036854775808 % -1", "0"),
        ("[not 0, not 5, not null, 2 and 3, 0 or 0]", "[1, 0, 0, 1, 0]"),
        (r#"[[1] == [1], "a" == "a", null == 0, null != null]"#, "[0, 1, 0, 0]"),
        (
            r#"[can_convert_to_int("-3"), can_convert_to_int("x"), string_to_int("12")]"#,
            "[1, 0, 12]",
        ),
        (r#"concat(int_to_string(4), "2")"#, r#""42""#),
        ("new array[int](2)", "[null, null]"),
        ("print(1) == print(2)", "1\n2\n1"),
    ] {
        assert_eq!(run_main(&format!("return {expression};")).text(), format!("{printed}\n"));
    }
}

#[test]
fn operands_go_left_to_right_and_an_assignment_starts_on_the_right() {
    let program = in_teal(
        "var g;
         fun say(n) = { print(n); g := n; return n; }
         fun main() = { var a := [0, 0]; a[say(1)] := say(2); return [g + say(5) + g, a]; }",
    );
    assert_eq!(program.command("run").text(), "2\n1\n5\n[11, [0, 2]]\n");
}

#[test]
fn a_declaration_in_a_loop_starts_afresh() {
    let body = "var i := 0; while i < 2 { var x; print(x); x := 1; i := i + 1; }";
    assert_eq!(run_main(body).text(), "null\nnull\nnull\n");
}

#[test]
fn arguments_are_integers_null_or_strings() {
    let program = in_teal("fun main(a, b, c, d) = return [a, b, c, d];");
    let printed = program.command(r#"run -3 word "7" null surplus --max-steps 9"#).text();
    assert_eq!(printed, "[-3, \"word\", \"7\", null]\n");
    program.command("run 1").fails(2, "takes 4 arguments, but got 1");
    program.command("run 1 2 3 99999999999999999999").fails(2, "does not fit");
}

#[test]
fn top_level_statements_run_before_main() {
    let program = in_teal("var g := 2; fun main(n) = return g * n;");
    assert_eq!(program.command("run 21 --dialect lecture").text(), "42\n");
    let program = in_teal("fun f(n) = return n + 1; b := f(read_int()); a := b * 2;");
    assert_eq!(program.command_reading("run --dialect lecture", "4\n").text(), "a = 10\nb = 5\n");
}

#[test]
fn a_failure_has_its_position_and_call_stack() {
    let program = in_teal(
        "fun first(a) = return a[0];\n\
         fun down(n) = { if n == 0 { return first(null); } return down(n - 1); }\n\
         fun main() = { print(1); return down(3); }",
    );
    let output = program.command("run");
    assert_eq!((output.code, &*output.stdout), (Some(1), "1\n"));
    let expected = [
        "error: `a` is null, but an array is needed here",
        "  at a.teal:1:23, in first",
        "  called from a.teal:2:36, in down",
        "  called from a.teal:2:58, in down (3 times)",
        "  called from a.teal:3:33, in main",
    ];
    assert_eq!(Vec::from_iter(output.stderr.lines()), expected);
}

#[test]
fn each_failure_names_its_cause() {
    for (body, cause) in [
        ("return 1 / 0;", "division by zero"),
        ("return 9223372036854775807 + 1;", "overflow"),
        ("return -9223372036854775808 / -1;", "overflow"),
        ("return [1][1];", "index 1 is outside an array of length 1"),
        ("var a := [1]; a[-1] := 2;", "index -1 is outside"),
        ("return 0 and null;", "is null, but an integer"),
        ("if null { return 1; }", "is null, but an integer"),
        ("return string_to_int(\"1x\");", "\"1x\" is not a 64-bit integer"),
        ("return read();", "the input has ended"),
        ("return new array[int](-1);", "negative size"),
        ("return new array[int](9223372036854775807);", "out of memory"),
        ("var s := \"ab\"; while 1 { s := concat(s, s); }", "out of memory"),
        ("var a; while 1 { a := [a, new array[int](3000000)]; }", "out of memory"),
    ] {
        run_main(body).fails(1, cause);
    }
}

#[test]
fn runaway_recursion_is_a_short_clear_error() {
    let output = in_teal("fun f() = g(); fun g() = f(); fun main() = f();").command("run");
    output.fails(1, "limit of 1000000 calls");
    assert!(output.stderr.lines().count() < 30);
}

#[test]
fn max_steps_counts_labelled_blocks() {
    let program = in_while("x := 1; y := 2");
    assert_eq!(program.command("run --max-steps 2").text(), "x = 1\ny = 2\n");
    program.command("run --max-steps 1").fails(1, "a.while:1:9");
    in_while("while true do skip").command("run --max-steps 1000").fails(1, "limit of 1000 steps");
}

#[test]
fn cyclic_shared_and_deep_arrays_are_safe() {
    assert_eq!(
        run_main("var a := [1, 2]; a[1] := a; return [a, a];").text(),
        "[[1, [...]], [1, [...]]]\n"
    );
    let nest = |times, value| {
        format!(
            "var a := []; var i := 0; while i < {times} {{ a := {value}; i := i + 1; }} return a;"
        )
    };
    assert_eq!(run_main(&nest(200_000, "[a]")).text().len(), 2 * 200_001 + 1);
    let wide = format!("[a, a, \"{}\"]", "x".repeat(1000));
    run_main(&nest(60, &wide)).fails(1, "too long to print");
}

#[test]
fn memory_that_is_dropped_can_be_used_again() {
    let body = "var s := \"x\"; var i := 0;
        while i < 24 { s := concat(s, s); i := i + 1; }
        while i > 0 { var copy := [concat(s, \"!\")]; i := i - 1; }
        return i;";
    assert_eq!(run_main(body).text(), "0\n");
}

#[test]
fn while_takes_inputs_and_prints_the_globals() {
    let program = in_while(PARITY);
    assert_eq!(program.command("run x=2").text(), "calls = 0\nx = 0\ny = ?\n");
    assert_eq!(program.command("run x=-1 y=7").text(), "calls = ?\nx = -1\ny = 7\n");
    program.command("run").fails(1, "the input `x` is read but was not given");
    program.command("run z=1").fails(2, "`z` is no global");
    program.command("run 5").fails(2, "such as `x=5`");
    program.command("run x=1 x=2").fails(2, "twice");
}

#[test]
fn a_result_is_copied_out_after_the_callees_own_writes() {
    let program =
        in_while("proc p(val a; res r) is r := a; g := 9; a := 0 end; x := 4; call p(x, g)");
    assert_eq!(program.command("run").text(), "g = 4\nx = 4\n");
    in_while("proc p(res r) is r := r end; call p(x)")
        .command("run x=1")
        .fails(1, "before it is assigned");
    in_while("proc p(res r) is skip end; call p(x); y := x")
        .command("run x=1")
        .fails(1, "`res` parameter");
}

#[test]
fn while_reads_writes_and_has_arrays() {
    let program = in_while(
        "int A[3]; i := 0;
         while true do (if i = 2 then break else skip; read A[i]; i := i + 1);
         write A[0] + A[1]",
    );
    assert_eq!(program.command_reading("run", "3 -5\n").text(), "-2\nA = [3, -5, 0]\ni = 2\n");
    program.command_reading("run", "three").fails(1, "not a 64-bit integer");
}

#[test]
fn the_clock_can_be_given() {
    let program = in_teal("fun main() = return [time(), time(), time()];");
    assert_eq!(program.command("run --clock=0,5").text(), "[0, 5, 5]\n");
    program.command("run --clock=5,0").fails(2, "must not decrease");
}

#[test]
fn only_what_int_to_string_writes_can_be_converted() {
    let texts =
        ["7", "-7", "007", "+5", "-0", ""].map(|it| format!("can_convert_to_int(\"{it}\")"));
    assert_eq!(run_main(&format!("return [{}];", texts.join(", "))).text(), "[1, 1, 0, 0, 0, 0]\n");
}

#[test]
fn a_false_assertion_fails_and_a_false_assumption_only_stops() {
    let program = in_while("write 1; assume x > 0; assert x > 1; write 2");
    assert_eq!(program.command("run x=2").text(), "1\n2\nx = 2\n");
    program.command("run x=1").fails(1, "assertion is false");
    let stopped = program.command("run x=0");
    assert_eq!((stopped.code, &*stopped.stdout), (Some(0), "1\n"));
    assert!(stopped.stderr.starts_with("stopped: this assumption is false\n  at a.while:1:"));
    run_main("var a := [1]; assert a;").fails(1, "an array, but an integer");
}

#[test]
fn a_store_is_checked_against_the_type_that_new_named() {
    run_main("var a := new array[nonnull int](1); var b := a; b[0] := null;").fails(1, "`nonnull`");
    let literal = "var a : array[nonnull int] := [1]; a[0] := null; return a;";
    assert_eq!(run_main(literal).text(), "[null]\n");
}

#[test]
fn a_trace_gives_each_block_with_what_it_changed() {
    let program = in_teal(
        "fun bump(a, i) = {
           a[i] := a[i] + 1;
           return a[i];
         }
         fun main(n) = {
           var a := [4, 5];
           if n > 0 { n := bump(a, n); }
           print(n);
         }",
    );
    let run = program.command("run 1 --trace");
    let lines = run.stderr.lines().map(|it| Vec::from_iter(it.split_whitespace()).join(" "));
    assert_eq!(
        Vec::from_iter(lines),
        [
            "5 | fun main(n) n = 1",
            "6 | var a := [4, 5]; a = [4, 5]",
            "7 | n > 0 true",
            "7 | bump(a, n)",
            "1 | fun bump(a,i) a = [4, 5], i = 1",
            "2 | a[i] := a[i] + 1; a[1] = 6",
            "3 | return a[i]; gives 6",
            "4 | end bump",
            "7 | return from bump n = 6",
            "8 | print(n);",
            "9 | end main"
        ]
    );
    assert_eq!(run.text(), program.command("run 1").text());
}

#[test]
fn a_trace_ends_at_the_block_that_fails_and_keeps_control_characters_from_the_terminal() {
    let run = in_teal("fun main() = {\n  var s := read();\n  return s[0];\n}")
        .command_reading("run --trace", "\u{1b}[2J\n");
    run.fails(1, "   3 | return s[0];\nerror: ");
    assert!(run.stderr.contains("[2J") && !run.stderr.contains('\u{1b}'), "{}", run.stderr);
}

#[test]
fn a_halt_in_a_function_ends_the_run_quietly() {
    let program = in_while("fun f(x)\n1: print x\n2: halt\nfun main()\n3: f(7)\n4: print 8\n");
    let run = program.command("run");
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (Some(0), "7\n", ""));
}
