//! `interflow summary`: what the hover on a procedure shows.

use std::path::PathBuf;

use clap::Args;

use super::program::{Format, procedure, subject};
use super::{Failure, Input, Output, SharedOptions};
use interflow_ide::report::{Composition, Summaries};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The procedure to describe [default: all that the file declares]
    procedure: Option<String>,
    /// Compose each transfer function block by block
    #[arg(long)]
    steps: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let only = procedure(&subject, &arguments.procedure)?;
    if arguments.steps {
        return arguments.format.print(&Composition::new(&subject, only), out);
    }
    let summaries = Summaries::new(&subject, only);
    arguments.format.print(&summaries.map_err(Failure::Refused)?, out)
}
