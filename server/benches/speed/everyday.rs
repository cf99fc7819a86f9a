//! Programs that people write, alone and joined, with every diagnostic on.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::command_line::run;
use crate::editor::Session;
use crate::report::Report;
use crate::slips::{everyday_programs, failing_mutants, joined};
use crate::support::range;
use crate::{BINARY, percentile, write};

const JOINED: usize = 100;

pub fn measure(folder: &Path, report: &mut Report) {
    let programs = [everyday_programs("everyday"), everyday_programs("exercises")].concat();
    let median_edit = |text: &String, rounds| percentile(&edits(folder, text, rounds), 50);
    let correct = Vec::from_iter(programs.iter().map(|it| median_edit(it, 3)));
    report.times("An edit in an everyday program, over the programs", &correct, Some(0.1));
    report.times("The slowest of those programs", &[percentile(&correct, 100)], Some(1.0));
    let mutants = programs.iter().flat_map(|it| failing_mutants(it));
    let faulty = Vec::from_iter(mutants.map(|(text, _)| median_edit(&text, 1)));
    report.times("An edit in one of their failing mutants", &faulty, Some(0.1));
    report.times("The slowest of those mutants", &[percentile(&faulty, 100)], Some(1.0));

    let (text, small) = check_joined(folder, JOINED);
    let lines = text.lines().count();
    report.times(
        &format!("`check`, {JOINED} such programs joined, {lines} lines"),
        &small,
        Some(10.0),
    );
    report.times("An edit in that file", &edits(folder, &text, 1), Some(1.0));
    let (_, large) = check_joined(folder, 10 * JOINED);
    let growth = percentile(&large, 50).div_duration_f64(percentile(&small, 50));
    report.amount("`check` on ten times as many, over that", growth, "×", Some(13.0));
}

/// Adds a statement to each function in turn. It is new each time, so no earlier result fits.
fn edits(folder: &Path, text: &str, rounds: usize) -> Vec<Duration> {
    let (mut session, before) = Session::open(folder, text);
    let headers =
        text.lines().zip(0..).filter(|(it, _)| it.starts_with("fun ") && it.ends_with('{'));
    let ends = Vec::from_iter(headers.map(|(it, line)| (line, it.len() as u32)));
    let edit = |(number, &end)| {
        let (time, after) = session.edit(range(end, end), &format!(" print({number});"));
        assert_eq!(after.len(), before.len(), "{text}");
        time
    };
    ends.repeat(rounds).iter().enumerate().map(edit).collect()
}

fn check_joined(folder: &Path, count: usize) -> (String, Vec<Duration>) {
    let (text, parts) = joined(count);
    let path = write(folder, "joined.teal", &text);
    let runs = run(Command::new(BINARY).args(["check", "--format", "json"]).arg(path), 5, &[0, 1]);
    let output: Value = serde_json::from_slice(&runs.output).unwrap();
    let diagnostics = output["diagnostics"].as_array().unwrap().iter();
    let lines = Vec::from_iter(diagnostics.map(|it| it["line"].as_u64().unwrap() as usize));
    let (correct, faulty): (Vec<_>, Vec<_>) = parts.iter().partition(|it| it.faults.is_empty());
    assert!(!correct.iter().any(|part| lines.iter().any(|it| part.lines.contains(it))));
    let found = faulty.iter().filter(|it| it.faults.iter().any(|(_, line)| lines.contains(line)));
    assert!(found.count() * 10 >= faulty.len() * 9);
    (text, runs.times)
}
