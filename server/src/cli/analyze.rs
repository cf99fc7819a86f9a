//! `interflow analyze`: one analysis as a table, with its working, or under every context policy.

use std::path::PathBuf;

use clap::Args;
use interflow_dataflow::analyses::Registered;
use interflow_dataflow::solvers::Refusal;
use interflow_dataflow::tables::{Request, Solver, Tests};
use interflow_ide::report::{AnalysisReport, Comparison, Subject};

use super::program::{Format, analysis_parser, procedure, subject};
use super::{Failure, Input, Output, SharedOptions};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    question: Question,
    /// Show the equations, with the kill and gen table
    #[arg(long)]
    equations: bool,
    /// Show each step of the solver
    #[arg(long)]
    steps: bool,
    /// Set the context policies side by side, and show where they differ
    #[arg(long, conflicts_with_all = ["steps", "equations"])]
    compare: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

/// The options that decide what is in a table.
#[derive(Args)]
pub(super) struct Question {
    /// What to compute
    #[arg(long, value_parser = analysis_parser())]
    pub(super) analysis: &'static Registered,
    /// `worklist`, `round-robin`, `paths`, `ifds` or `ide`
    #[arg(long, default_value_t)]
    solver: Solver,
    /// `follow` or `ignore`: whether tests prune and refine [default: the analysis's own]
    #[arg(long)]
    tests: Option<Tests>,
    /// For `live-variables`: names with commas between them, or `all`
    #[arg(long, value_name = "NAMES")]
    live_at_end: Option<String>,
    /// Only this procedure's labels; the whole program is still analysed
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
}

impl Question {
    pub(super) fn request(&self, subject: &Subject) -> Result<Request<'_>, Failure> {
        Ok(Request {
            tests: self.tests,
            live_at_end: self.live_at_end.as_deref(),
            procedure: procedure(subject, &self.procedure)?,
            ..Request::new(self.solver, subject.policy())
        })
    }

    pub(super) fn refused(&self, refusal: Refusal) -> Failure {
        Failure::Refused(match (&refusal, &self.procedure) {
            (Refusal::TooLargeToShow(_), None) => format!("{refusal} with `--procedure NAME`"),
            _ => refusal.to_string(),
        })
    }
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let &Arguments { ref question, equations, steps, compare, format, .. } = arguments;
    let &Question { analysis, solver, .. } = question;
    if compare && solver != Solver::Worklist {
        let reason = format!("`--compare` needs the worklist solver, not `{solver}`");
        return Err(Failure::Refused(reason));
    }
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let request = Request { equations, steps, ..question.request(&subject)? };
    let refused = |refusal| question.refused(refusal);
    if compare {
        format.print(&Comparison::new(&subject, analysis, &request).map_err(refused)?, out)
    } else {
        format.print(&AnalysisReport::new(&subject, analysis, &request).map_err(refused)?, out)
    }
}
