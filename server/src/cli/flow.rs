//! `interflow flow`: labels, flow, inter-flow, IAV, ICP and AV.

use std::path::PathBuf;

use clap::Args;

use super::program::{Format, subject};
use super::{Failure, Input, Output, SharedOptions};
use interflow_ide::report::FlowReport;

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    arguments.format.print(&FlowReport::new(&subject(&input, file)?), out)
}
