//! `interflow verify`: a verdict for each operation that can fail.

use std::path::PathBuf;

use clap::Args;
use interflow_ide::report::VerificationReport;

use super::program::{Format, subject};
use super::{Failure, Input, Output, SharedOptions};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Multiplies the work to spend, which is worth a second or two at 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1000))]
    effort: u16,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let report = VerificationReport::new(&subject, arguments.effort.into());
    match arguments.format.print(&report, out) {
        // The exit status still tells what was found.
        Ok(()) | Err(Failure::ClosedPipe) if !report.is_all_proved() => Err(Failure::Faults),
        printed => printed,
    }
}
