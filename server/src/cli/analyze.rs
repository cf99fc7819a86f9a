//! `interflow analyze`: one analysis as a table, with its steps, or under every context policy.

use std::path::PathBuf;

use clap::Args;
use interflow_dataflow::analyses::Registered;
use interflow_dataflow::solvers::Refusal;
use interflow_dataflow::tables::{Request, Solver};
use interflow_ide::report::{AnalysisReport, Comparison};

use super::program::{Format, analysis_parser, procedure, subject};
use super::{Failure, Input, Output, SharedOptions};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// What to compute
    #[arg(long, value_parser = analysis_parser())]
    analysis: &'static Registered,
    /// `worklist`, `ifds` or `ide`
    #[arg(long, default_value_t)]
    solver: Solver,
    /// Show each step of the solver
    #[arg(long)]
    steps: bool,
    /// Set the context policies side by side, and show where they differ
    #[arg(long, conflicts_with = "steps")]
    compare: bool,
    /// Show only this procedure; the whole program is still analysed
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let &Arguments { analysis, solver, steps, compare, format, .. } = arguments;
    if compare && solver != Solver::Worklist {
        let reason =
            format!("`--compare` needs the worklist solver: `{solver}` has no context policies");
        return Err(Failure::Refused(reason));
    }
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let procedure = procedure(&subject, &arguments.procedure)?;
    let request = Request { steps, procedure, ..Request::new(solver, subject.policy()) };
    let refused = |refusal: Refusal| {
        Failure::Refused(match (&refusal, procedure) {
            (Refusal::TooLargeToShow(_), None) => format!("{refusal} with `--procedure NAME`"),
            _ => refusal.to_string(),
        })
    };
    if compare {
        format.print(&Comparison::new(&subject, analysis, &request).map_err(refused)?, out)
    } else {
        format.print(&AnalysisReport::new(&subject, analysis, &request).map_err(refused)?, out)
    }
}
