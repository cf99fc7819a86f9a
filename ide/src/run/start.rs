//! Starts a run on a person's arguments, and puts its end into words.

use interflow_dataflow::ir::{Language, Location, Point, ProcedureId};
use interflow_dataflow::show::interpreter::{self, Cause, Failure, Outcome, Shadow};
use interflow_dataflow::show::{Host, Inputs};

use crate::report::{Subject, counted};

/// How many lines of each end of a long call stack are shown.
const STACK_ENDS: usize = 10;

/// Each text starts with a clause, and may go on with a call stack.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    /// The result of `main`, or else the final value of each variable, has been printed.
    Finished,
    /// An `assume` was false, which is no failure.
    Stopped(String),
    Failed(String, Option<Location>),
    /// The run did not start.
    Refused(String),
}

pub(super) struct Start<'a> {
    subject: &'a Subject<'a>,
    pub(super) main: ProcedureId,
    inputs: Inputs,
}

impl<'a> Start<'a> {
    /// The error is a clause.
    pub(super) fn new(
        subject: &'a Subject<'a>,
        arguments: &[String],
        max_steps: Option<u64>,
    ) -> Result<Start<'a>, String> {
        let program = &*subject.program;
        let Some(main) = program.main else {
            let missing = match program.language {
                Language::Teal => "function `main`",
                Language::While => "main statements",
            };
            return Err(format!("`{}` has no {missing} to run", subject.file_name(subject.file)));
        };
        let inputs = Inputs::parse(program, &program[main].body, arguments)?;
        Ok(Start { subject, main, inputs: Inputs { max_steps, ..inputs } })
    }

    pub(super) fn run(&self, host: &mut dyn Host, shadow: &mut impl Shadow<Tag = ()>) -> Ending {
        let (subject, program) = (self.subject, &*self.subject.program);
        let is_halt = |at: Point| program[at.procedure].source.keyword(at.node) == Some("halt");
        match interpreter::run(program, self.main, &self.inputs, host, shadow) {
            Ok(outcome) => print(&outcome, host)
                .map_or_else(|it| Ending::Failed(it, None), |()| Ending::Finished),
            Err(stop) if stop.cause == Cause::Assumption && is_halt(stop.point) => Ending::Finished,
            Err(stop) if stop.cause == Cause::Assumption => {
                Ending::Stopped(describe(&stop, subject))
            }
            Err(failure) => {
                Ending::Failed(describe(&failure, subject), Some(failure.location(program)))
            }
        }
    }
}

fn print(outcome: &Outcome, host: &mut dyn Host) -> Result<(), String> {
    if let Some(result) = &outcome.result {
        return host.print(&result.print()?);
    }
    let mut variables = Vec::from_iter(&outcome.variables);
    variables.sort_by_key(|(name, _)| name);
    variables
        .iter()
        .try_for_each(|(name, value)| host.print(&format!("{name} = {}", value.print()?)))
}

/// The message and the call stack, innermost first.
fn describe(failure: &Failure, subject: &Subject) -> String {
    let frame = |point: Point, location: Location| {
        let (line, column) = subject.line_column(location);
        let (file, name) = (subject.file_name(location.file), subject.name(point.procedure));
        format!("{file}:{line}:{column}, in {name}")
    };
    let innermost = frame(failure.point, failure.location(&subject.program));
    let mut lines = vec![failure.message.clone(), format!("  at {innermost}")];
    let runs: Vec<&[Point]> = failure.calls.chunk_by(PartialEq::eq).rev().collect();
    let hidden = STACK_ENDS..runs.len().saturating_sub(STACK_ENDS);
    for (index, run) in runs.iter().enumerate() {
        if !hidden.contains(&index) {
            let times =
                if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            let call = frame(run[0], subject.program.location(run[0]));
            lines.push(format!("  called from {call}{times}"));
        } else if index == hidden.start {
            let count = runs[hidden.clone()].iter().map(|run| run.len()).sum();
            lines.push(format!("  … {} …", counted(count, "more call")));
        }
    }
    lines.join("\n")
}
