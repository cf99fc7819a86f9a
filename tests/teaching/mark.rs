//! `mark`.

use serde_json::{Value, json};

use crate::equations::assert_has;
use crate::{Output, Program, each, fares, in_teal, in_while};

/// `b` is never read, and `a` only in the loop.
const LOOP: &str = "b := 1; while n > 0 do n := n - a";
const LIVE: &str = "entry(1) = {a, n}\nexit(1) = {a, n}\nentry(2) = {a, n}\nexit(2) = {a, n}
    entry(3) = {a, n}\nexit(3) = {a, n}\n";

fn mark(program: &Program, options: &str, answers: &str) -> Output {
    program.command_reading(&format!("mark - --analysis {options}"), answers)
}

fn marks(program: &Program, options: &str, answers: &str) -> Value {
    let output = mark(program, &format!("{options} --format json"), answers);
    let marks: Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
    let is_right = each(&marks["cells"]).all(|it| it["verdict"] == "right");
    assert_eq!(output.code, Some(i32::from(!is_right)));
    marks
}

fn verdicts(marks: &Value) -> String {
    Vec::from_iter(each(&marks["cells"]).map(|it| it["verdict"].as_str().unwrap())).join(" ")
}

#[test]
fn a_slip_is_told_from_what_follows_from_it() {
    let program = in_while("x := 1; x := 2; y := x");
    let answers = "entry(1) = {(x,?), (y,?)}\nexit(1) = {(x,1), (y,?)}\nentry(2) = {(x,1), (y,?)}
        exit(2) = {(x,1), (y,?)}\nentry(3) = {(x,1), (y,?)}";
    let marks = marks(&program, "reaching-definitions", answers);
    assert_eq!(verdicts(&marks), "right right right wrong follows missing");
    let slip = &marks["cells"][3];
    assert_eq!(
        json!([slip["label"], slip["at"], slip["missing"], slip["extra"]]),
        json!([2, "exit", ["(x,2)"], ["(x,1)"]])
    );
    assert_eq!(marks["solves_equations"], false);
    let text = mark(&program, "reaching-definitions", answers).stdout;
    assert_has(
        &text,
        &["exit wrong (x,2) (x,1) RD_exit(2) = (RD_entry(2)", "3 of 6 cells right, 1 wrong"],
    );
}

#[test]
fn a_solution_need_not_be_the_least() {
    let program = in_while(LOOP);
    assert_eq!(marks(&program, "live-variables", LIVE)["solves_equations"], true);
    let larger = LIVE.replace("{a, n}", "{a, b, n}").replacen("b, ", "", 1);
    let marked = marks(&program, "live-variables", &larger);
    assert_eq!(verdicts(&marked), "right follows follows follows follows follows");
    assert_eq!(marked["solves_equations"], true);
    assert_has(&mark(&program, "live-variables", &larger).stdout, &["not their least solution"]);

    let smaller =
        "entry(1) = ∅\nexit(1) = {a+b}\nentry(2) = ∅\nexit(2) = ∅\nentry(3) = ∅\nexit(3) = ∅";
    let text =
        mark(&in_while("x := a + b; while x > 0 do skip"), "available-expressions", smaller).stdout;
    assert_has(&text, &["the largest sets"]);
}

#[test]
fn with_calls_or_values_nothing_is_said_to_follow() {
    assert_eq!(marks(&fares(), "live-variables", "")["solves_equations"], Value::Null);
    let marked =
        marks(&in_while("x := 1; skip"), "constants", "exit(1) = [x ↦ 2]\nentry(2) = [x ↦ 2]");
    assert_eq!(verdicts(&marked), "missing wrong wrong missing");
    assert_eq!(
        json!([marked["cells"][1]["missing"], marked["solves_equations"]]),
        json!([["x ↦ 1"], null])
    );
}

/// Each line alone is about label 2, and gets this verdict.
#[track_caller]
fn assert_read(program: &str, analysis: &str, verdict: &str, lines: &[&str]) {
    let program = in_while(program);
    for line in lines {
        let marked = marks(&program, analysis, line);
        let given =
            each(&marked["cells"]).filter(|it| it["label"] == 2 && it["verdict"] != "missing");
        assert_eq!(Vec::from_iter(given.map(|it| &it["verdict"])), [verdict], "{line}: {marked}");
    }
}

#[test]
fn answers_are_read_as_people_write_them() {
    assert_read(
        "x := 1; y := 2",
        "reaching-definitions",
        "right",
        &[
            "RD_entry(2) = {(x,1), (y,?)}",
            "RD∘(2)={(y, ?),(x, 1)}",
            "RD•(2) = { (x,1); (y,2) }.",
            "\u{feff}IN[2]: (x,1), (y,?)  # after x\r\n",
            "out₂\t{⟨x,1⟩, ⟨y,2⟩}",
            "- `RD_exit(2)` = [x -> {1}, y → 2]",
            "$RD_{\\mathit{entry}}(2) &= \\{(x,1), (y,?)\\}$ \\\\",
            "exit(1) = {(x,1), (y,?)}, entry(2) = {(x,1), (y,?)}   exit(1) = {}",
            "1. entry(2) = exit(1) = {(x,1), (y,?)}",
            "exit(1) = {(x,1), (y,?)}\nentry(2) = exit(1)",
        ],
    );
    // Going backward, A∘ is the exit.
    assert_read(
        "skip; y := x",
        "live-variables",
        "right",
        &["LV∘(2) = ∅", "out(2) = {}", "exit 2 = Ø", "LV•(2) = x"],
    );
    let sums = "skip; x := a * b + c";
    assert_read(sums, "available-expressions", "right", &["exit(2) = {(a × b) + c, (a*b)}"]);
    assert_read(sums, "available-expressions", "wrong", &["exit(2) = {a * (b + c), a*b}"]);
    assert_read(
        "x := -1; y := u",
        "constants",
        "right",
        &[
            "entry(2) = [u ↦ any, x ↦ −1, y ↦ ⊤]",
            "exit(2) = {x=-1, y=T, u=top}",
            "entry(2) = ⊤[x |-> -1]",
            "entry(1) = ⊤\nexit(1) = entry[x ↦ -1]\nentry(2) = exit(1)",
        ],
    );
    assert_read(
        "x := 1; y := x",
        "constants",
        "wrong",
        &["entry(2) = [x ↦ 1]", "entry(2) = ⊤", "entry(2) = ⊥"],
    );
    assert_read(
        "x := 1; y := x",
        "signs",
        "right",
        &["entry(2) = [x: +, y: ⊤]", "entry(2) = [x: {+}, y: {+,0,-}]"],
    );
    assert_read("x := 1; y := x", "intervals", "right", &["entry(2) = [x ↦ [1, 1], y ↦ (-∞, ∞)]"]);
    assert_read("x := 1; y := x", "intervals", "wrong", &["entry(2) = [x ↦ [1,1), y ↦ ⊤]"]);
    assert_read("skip; skip", "zero", "wrong", &["entry(2) = unreachable"]);
    assert_read("if 1 = 0 then x := 1", "zero", "right", &["entry(2) = ⊥", "exit(2) = [x ↦ ⊥]"]);
}

#[test]
fn a_line_that_cannot_be_read_is_named_and_the_rest_are_marked() {
    let program = in_while(LOOP);
    for (line, reason) in [
        ("Exercise 3", "does not start with a cell"),
        ("entry(9) = {a}", "no label 9"),
        ("RD_entry(1) = {a}", "another analysis"),
        ("entry(1) = {a, n", "brackets"),
        ("entry(1) = {a n}", "commas"),
        ("entry(1) = {a} ∪ {n}", "not one fact"),
        ("entry(1) = exit(1) ∪ {n}", "work the right side out"),
        ("entry(1)([4]) = {a, n}", "expected `=`"),
        ("entry(1) = ⊤", "list its members"),
        ("entry(1) = {a}", "an earlier line"),
    ] {
        let marked = marks(&program, "live-variables", &format!("{LIVE}{line}"));
        assert!(!verdicts(&marked).contains(['w', 'm']), "{line}");
        assert_eq!(marked["unreadable"][0]["line"], 7, "{line}");
        assert_has(marked["unreadable"][0]["reason"].as_str().unwrap(), &[reason]);
    }
    assert_has(
        &mark(&program, "live-variables", "\nhello").stdout,
        &["Cannot read line 2, `hello`"],
    );
    program.command("mark none.txt --analysis zero").fails(2, "cannot read `none.txt`");
}

#[test]
fn every_table_that_we_print_gets_full_marks() {
    let teal = in_teal(
        "fun f(a, n) = { var s := 0; while n > -2 { var t := (s + n) * -n; s := t - (n - 1); n := n - 1; }
           if a == null { return s; print(s); } return a[s % 2]; }
         fun main(x) = return f([x], 3) + f(null, x);",
    );
    for program in [teal, in_while(LOOP)] {
        for analysis in interflow_dataflow::registry::REGISTRY.iter().map(|it| it.name) {
            let table = program
                .command(&format!(
                    "analyze --analysis {analysis} --context insensitive --format markdown"
                ))
                .text();
            let rows = table.lines().map(|it| Vec::from_iter(it.split(" | ")));
            let answers =
                rows.filter(|it| it.len() == 4 && it[0].ends_with(char::is_numeric)).map(|cells| {
                    let (label, entry) = (&cells[0][2..], cells[2]);
                    let exit = cells[3]
                        .split("true: ")
                        .next()
                        .filter(|it| it.len() > 1)
                        .unwrap_or("entry");
                    format!("entry({label}) = {entry}\nexit({label}) = {exit}\n")
                });
            let output = mark(
                &program,
                &format!("{analysis} --context insensitive"),
                &String::from_iter(answers),
            );
            assert_eq!(output.code, Some(0), "{}{}", output.stdout, output.stderr);
        }
    }
}
