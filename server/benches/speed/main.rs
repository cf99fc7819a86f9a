//! Measures the release binary beside `gcc -fsyntax-only`, and checks its answers as it goes.
//!
//! `cargo bench` runs everything, and `cargo bench -- everyday` or the like one part.

mod assembled;
mod command_line;
mod editor;
mod everyday;
mod report;
mod slips;
#[path = "../../../tests/support/mod.rs"]
mod support;
mod twins;
mod workload;

use std::path::{Path, PathBuf};
use std::time::Duration;

use self::report::Report;

const BINARY: &str = env!("CARGO_BIN_EXE_interflow");
/// The number of functions in the 100,000-line program.
const LARGE: usize = 5000;

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| it == part);
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();

    let mut report = Report::new(command_line::gcc_time(folder));
    if wanted("everyday") {
        everyday::measure(folder, &mut report);
    }
    if wanted("assembled") {
        assembled::measure(folder, &mut report);
    }
    if wanted("check") {
        command_line::check(folder, &mut report);
    }
    if wanted("editor") {
        editor::latency(folder, &mut report);
        editor::responsiveness(folder, &mut report);
    }
    if wanted("solvers") {
        command_line::solvers(folder, &mut report);
    }
    if wanted("verify") {
        command_line::verify(&mut report);
    }
    if wanted("memory") {
        editor::memory(folder, &mut report);
    }
    report.finish();
}

fn write(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path
}

fn percentile(times: &[Duration], percent: usize) -> Duration {
    let mut sorted = times.to_vec();
    sorted.sort();
    sorted[(sorted.len() * percent / 100).min(sorted.len() - 1)]
}
