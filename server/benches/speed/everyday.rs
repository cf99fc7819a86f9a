//! Programs that people write, with every diagnostic on.

use std::path::Path;
use std::time::Duration;

use crate::editor::Session;
use crate::percentile;
use crate::report::Report;
use crate::slips::{everyday_programs, failing_mutants};
use crate::support::range;

pub fn measure(folder: &Path, report: &mut Report) {
    let programs = [everyday_programs("everyday"), everyday_programs("exercises")].concat();
    let median_edit = |text: &String, rounds| percentile(&edits(folder, text, rounds), 50);
    let correct = Vec::from_iter(programs.iter().map(|it| median_edit(it, 3)));
    report.times("An edit in an everyday program, over the programs", &correct, Some(0.02));
    report.times("The slowest of those programs", &[percentile(&correct, 100)], Some(0.5));
    let mutants = programs.iter().flat_map(|it| failing_mutants(it));
    let faulty = Vec::from_iter(mutants.map(|(text, _)| median_edit(&text, 1)));
    report.times("An edit in one of their failing mutants", &faulty, Some(0.02));
    report.times("The slowest of those mutants", &[percentile(&faulty, 100)], Some(0.5));
}

/// Adds a statement to each function in turn. It is new each time, so no earlier result fits.
pub fn edits(folder: &Path, text: &str, rounds: usize) -> Vec<Duration> {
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
