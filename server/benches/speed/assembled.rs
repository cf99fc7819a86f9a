//! The same small programs, put together in the ways that people do it.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use crate::command_line::{Runs, run};
use crate::editor::Session;
use crate::everyday::edits;
use crate::report::Report;
use crate::slips::{Style, joined};
use crate::support::range;
use crate::{BINARY, percentile, write};

/// About 2,000 lines.
const JOINED: usize = 72;
const MODULES: usize = 500;
const IMPORTERS: usize = 300;

pub fn measure(folder: &Path, report: &mut Report) {
    for style in [Style::Main, Style::Run, Style::Menu, Style::Tests] {
        let (text, runs, found) = check_joined(folder, JOINED, style);
        let name = format!("{style:?}").to_lowercase();
        report.times(
            &format!("`check`, {JOINED} programs joined in the `{name}` style"),
            &runs.times,
            Some(2.0),
        );
        report.times("An edit in that file", &edits(folder, &text, 1), Some(0.5));
        // There the first slip that every run meets hides all later ones.
        let bound = (style != Style::Tests).then_some(5.0);
        report.amount("Its slips that are missed", 100.0 - found, "%", bound);
        report.amount(
            "The same in 400 programs",
            100.0 - check_joined(folder, 400, style).2,
            "%",
            None,
        );
    }
    let [(_, small, _), (_, large, found)] =
        [100, 1000].map(|it| check_joined(folder, it, Style::Main));
    let growth = percentile(&large.times, 50).div_duration_f64(percentile(&small.times, 50));
    report.amount("`check` on 1,000 joined programs, over that on 100", growth, "×", Some(13.0));
    report.amount(
        "The same for its peak memory",
        large.peak_mebibytes / small.peak_mebibytes,
        "×",
        Some(13.0),
    );
    report.amount("The slips missed in those 1,000", 100.0 - found, "%", None);

    let runs = check(modules(&folder.join("modules")), 3);
    report.times(&format!("`check`, {MODULES} small modules"), &runs.times, Some(8.0));
    report.amount("Its peak memory", runs.peak_mebibytes, " MiB", Some(300.0));
    library(&folder.join("library"), report);
}

fn check(path: &Path, count: usize) -> Runs {
    run(Command::new(BINARY).args(["check", "--format", "json"]).arg(path), count, &[0, 1])
}

/// No correct part may have a diagnostic. Also gives the percentage of the others that have theirs.
fn check_joined(folder: &Path, count: usize, style: Style) -> (String, Runs, f64) {
    let (text, parts) = joined(count, style);
    let runs = check(&write(folder, "joined.teal", &text), 3);
    let output: Value = serde_json::from_slice(&runs.output).unwrap();
    let diagnostics = output["diagnostics"].as_array().unwrap().iter();
    let warnings =
        diagnostics.filter(|it| it["severity"] == "warning" || it["severity"] == "error");
    let lines = Vec::from_iter(warnings.map(|it| it["line"].as_u64().unwrap() as usize));
    let (correct, faulty): (Vec<_>, Vec<_>) = parts.iter().partition(|it| it.faults.is_empty());
    let alarm = lines.iter().find(|it| correct.iter().any(|part| part.lines.contains(it)));
    assert_eq!(alarm, None, "a false alarm in the {style:?} style");
    let found = faulty.iter().filter(|it| it.faults.iter().any(|(_, line)| lines.contains(line)));
    let percentage = 100.0 * found.count() as f64 / faulty.len() as f64;
    (text, runs, percentage)
}

/// Each has a loop, and calls two of the ten before it.
fn modules(folder: &Path) -> &Path {
    let mut rng = Rng::with_seed(1);
    for own in 0..MODULES {
        let mut used =
            Vec::from_iter((0..own.min(2)).map(|_| rng.usize(own.saturating_sub(10)..own)));
        used.dedup();
        let imports = String::from_iter(used.iter().map(|it| format!("import m{it}::f{it};\n")));
        let calls = String::from_iter(
            used.iter().map(|it| format!("  if sum > {it} {{ p := f{it}(p, n - 1); }}\n")),
        );
        let text = format!(
            "{imports}fun f{own}(p, n) = {{\n  if p == null {{ p := [n]; }}\n  var sum := 0;\n  var i := 0;\n  \
             while i < n {{ sum := sum + p[0]; i := i + 1; }}\n{calls}  return p;\n}}\n"
        );
        write(folder, &format!("m{own}.teal"), &text);
    }
    folder
}

/// A course's library, and a program from each student.
fn library(folder: &Path, report: &mut Report) {
    let text = "fun total(a) = {\n  var sum := 0;\n  for x in a { sum := sum + x; }\n  return sum;\n}\n\
                fun squares(n) = {\n  var a := new array[int](n);\n  var i := 0;\n  \
                while i < n { a[i] := i * i; i := i + 1; }\n  return a;\n}\n";
    for student in 0..IMPORTERS {
        let program = format!(
            "import open::total;\nimport open::squares;\nfun main(n) = {{\n  var best := 0;\n  \
             while n > 0 and n < {student} + 9 {{\n    best := best + total(squares(n));\n    n := n - 1;\n  }}\n  \
             return best;\n}}\n"
        );
        write(folder, &format!("editor/student{student}.teal"), &program);
    }
    let mut session = Session::open_in_workspace(folder, text);
    let hover_after_edit = |number| {
        session.send_edit(range((0, 16), (0, 16)), &format!(" print({number});"));
        let (time, hover) = session.hover_at(0, 5);
        assert!(hover.contains("student"), "{hover}");
        time
    };
    let times = Vec::from_iter((0..10).map(hover_after_edit));
    report.times(
        &format!("A hover in a library with {IMPORTERS} importers, after an edit"),
        &times,
        Some(1.0),
    );
}
