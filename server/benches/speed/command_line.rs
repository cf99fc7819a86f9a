//! Whole runs of the binary, from start to exit.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use wait4::Wait4;

use crate::report::Report;
use crate::workload::{Shape, fault_lines, teal};
use crate::{BINARY, LARGE, percentile, twins, write};

const RUNS: usize = 15;
const SLOW_RUNS: usize = 3;
const SOLVER_SIZE: usize = 500;

pub struct Runs {
    pub times: Vec<Duration>,
    pub peak_mebibytes: f64,
    pub output: Vec<u8>,
}

pub fn gcc_time(folder: &Path) -> Duration {
    let twin = write(folder, "layered.c", &twins::in_c(&teal(Shape::Layered, LARGE)));
    percentile(&run(Command::new("gcc").arg("-fsyntax-only").arg(twin), RUNS, &[0]).times, 50)
}

pub fn check(folder: &Path, report: &mut Report) {
    let check_shape = |shape, size| {
        let text = teal(shape, size);
        checked(&write(folder, "shape.teal", &text), RUNS, "null", &fault_lines(&text))
    };
    let (large, small) =
        (check_shape(Shape::Layered, LARGE), check_shape(Shape::Layered, LARGE / 10));
    report.times("`check`, layered 5000", &large.times, Some(2.0));
    report.amount("Its peak memory", large.peak_mebibytes, " MiB", Some(200.0));
    let growth = percentile(&large.times, 50).div_duration_f64(percentile(&small.times, 50));
    report.amount("Its time over that of layered 500", growth, "×", Some(13.0));
    // Unlike the larger one, it is small enough for proofs and the search.
    report.times("`check`, layered 500", &small.times, Some(5.0));
    let others = [
        (Shape::Chain, 20000),
        (Shape::Ring, 5000),
        (Shape::Dense, 2000),
        (Shape::Fanout, 24),
        (Shape::Flat, 10000),
    ];
    for (shape, size) in others {
        let name = format!("`check`, {} {size}", format!("{shape:?}").to_lowercase());
        report.times(&name, &check_shape(shape, size).times, Some(5.0));
    }

    let nest = checked(&write(folder, "nest.teal", &nested_loops(16)), RUNS, "null", &[]);
    report.times("`check`, 16 loops inside one another", &nest.times, Some(1.0));
    report.amount("Its peak memory", nest.peak_mebibytes, " MiB", Some(100.0));

    let layered = teal(Shape::Layered, LARGE);
    let files = twins::split(&layered, 500);
    files.iter().for_each(|(name, text)| _ = write(&folder.join("split"), name, text));
    let faults = fault_lines(&files[files.len() - 1].1);
    let main = checked(&folder.join("split/main.teal"), RUNS, "null", &faults);
    report.times("`check`, layered 5000 imported from 500 files", &main.times, None);
    let all = checked(&folder.join("split"), SLOW_RUNS, "null", &faults);
    report.times("`check`, each of those files with its imports", &all.times, None);

    let text = twins::in_while(&layered);
    let runs =
        checked(&write(folder, "layered.while", &text), RUNS, "uninitialized", &fault_lines(&text));
    report.times("`check`, layered 5000 in WHILE", &runs.times, None);
}

/// The search for these has no end, so only the bounds on its memory stop it.
pub fn verify(report: &mut Report) {
    let structures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases/structures");
    let peak = |name: &str| {
        let mut command = Command::new(BINARY);
        command.args(["verify", "--effort", "100"]).arg(structures.join(name));
        run(&mut command, 1, &[1]).peak_mebibytes
    };
    let peak = peak("brackets.teal").max(peak("eval.teal"));
    report.amount("Peak memory of `verify --effort 100`", peak, " MiB", Some(500.0));
}

fn nested_loops(depth: usize) -> String {
    let around = |inner: String, it: usize| {
        format!("var i{it} := 0;\nwhile i{it} < n {{\n{inner}i{it} := i{it} + 1;\n}}\n")
    };
    let loops = (0..depth).fold("count := count + 1;\n".to_owned(), around);
    format!("fun main(n) = {{\nvar count := 0;\n{loops}return count;\n}}\n")
}

pub fn solvers(folder: &Path, report: &mut Report) {
    let path = write(folder, "solvers.teal", &teal(Shape::Layered, SOLVER_SIZE));
    let solve = |analysis: &str, solver: &str| {
        let mut command = Command::new(BINARY);
        command.arg("analyze").arg(&path).args(["--procedure", "main", "--format", "json"]);
        let runs = run(command.args(["--analysis", analysis, "--solver", solver]), SLOW_RUNS, &[0]);
        let table: Value = serde_json::from_slice(&runs.output).unwrap();
        let mut facts = BTreeSet::new();
        for point in table["points"].as_array().unwrap() {
            for (variable, values) in point["exit"].as_object().unwrap() {
                let values = values.as_array().unwrap().iter();
                facts.extend(values.map(|value| format!("{} {variable} {value}", point["label"])));
            }
        }
        (runs.times, facts)
    };
    for (analysis, solver) in
        [("null", "ifds"), ("reaching-definitions", "ifds"), ("linear-constants", "ide")]
    {
        let ((times, facts), (worklist_times, expected)) =
            (solve(analysis, solver), solve(analysis, "worklist"));
        // IFDS cannot carry what a callee learns about an argument back, so it may find more.
        assert!(!expected.is_empty() && expected.is_subset(&facts), "{analysis}");
        assert!(analysis == "null" || facts == expected, "the solvers disagree on {analysis}");
        report.times(
            &format!("`analyze`, layered {SOLVER_SIZE}, {analysis}, {solver}"),
            &times,
            None,
        );
        report.times("The same with the worklist solver", &worklist_times, None);
    }
}

/// Runs `check`, whose diagnostics with `kind` in their code must be on exactly these lines.
fn checked(path: &Path, count: usize, kind: &str, lines: &[usize]) -> Runs {
    let runs =
        run(Command::new(BINARY).args(["check", "--format", "json"]).arg(path), count, &[0, 1]);
    let output: Value = serde_json::from_slice(&runs.output).unwrap();
    let diagnostics = output["diagnostics"].as_array().unwrap().iter();
    let faults = diagnostics
        .filter(|it| it["code"].as_str().unwrap().contains(kind) || it["severity"] == "error");
    assert_eq!(
        Vec::from_iter(faults.map(|it| it["line"].as_u64().unwrap() as usize)),
        lines,
        "{}",
        path.display()
    );
    runs
}

pub fn run(command: &mut Command, count: usize, statuses: &[i32]) -> Runs {
    let mut runs = Runs { times: Vec::new(), peak_mebibytes: 0.0, output: Vec::new() };
    for _ in 0..count {
        let start = Instant::now();
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        runs.output.clear();
        child.stdout.take().unwrap().read_to_end(&mut runs.output).unwrap();
        let ended = child.wait4().unwrap();
        runs.times.push(start.elapsed());
        assert!(
            ended.status.code().is_some_and(|code| statuses.contains(&code)),
            "{command:?}: {}",
            ended.status
        );
        runs.peak_mebibytes =
            runs.peak_mebibytes.max(ended.rusage.maxrss as f64 / f64::from(1 << 20));
    }
    runs
}
