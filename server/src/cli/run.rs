//! `interflow run`: the interpreter, on standard input and output.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;

use clap::Args;
use interflow_dataflow::ir::{Location, Point, Program, Unassigned};
use interflow_dataflow::runs::interpreter;
use interflow_dataflow::runs::interpreter::{Argument, Host, Inputs, Outcome, argument_count};
use interflow_ide::report::{Subject, counted, list};
use interflow_ide::terminal::escape;

use super::program::subject;
use super::{Failure, Input, Output, SharedOptions};

const MAX_LINE_BYTES: u64 = 16 << 20;
/// How many lines of each end of a long call stack are shown.
const STACK_ENDS: usize = 10;

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Teal: the arguments of `main`, such as `-3` or `hello`. WHILE: inputs, such as `x=5`
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<String>,
    /// Fail after running this many blocks [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let program = &*subject.program;
    let Some(main) = program.main else {
        let missing = match program.unassigned {
            Unassigned::Null => "function `main`",
            Unassigned::Input => "main statements",
        };
        return Err(Failure::Refused(format!("`{}` has no {missing} to run", input.name(file))));
    };
    let mut inputs = Inputs { max_steps: arguments.max_steps, ..Inputs::default() };
    let words = &arguments.arguments;
    match program.unassigned {
        Unassigned::Null => {
            let needed = argument_count(&program[main].body);
            inputs.arguments = teal_arguments(words, needed).map_err(Failure::Refused)?;
        }
        Unassigned::Input => {
            inputs.globals = while_inputs(words, program).map_err(Failure::Refused)?
        }
    }

    let mut console = Console { out, is_watched: io::stdout().is_terminal(), write_error: None };
    let result = interpreter::run(program, main, &inputs, &mut console);
    if let Some(error) = console.write_error {
        return Err(error.into());
    }
    match result {
        Ok(outcome) => print_outcome(outcome, out),
        Err(failure) => {
            // What the program printed comes before its failure.
            _ = out.flush();
            report(&describe(&failure, &subject))
        }
    }
}

/// A word is an integer, `null`, or a string with or without quotes.
fn teal_arguments(words: &[String], needed: usize) -> Result<Vec<Argument>, String> {
    if words.len() < needed {
        return Err(format!(
            "`main` takes {}, but got {}",
            counted(needed, "argument"),
            words.len()
        ));
    }
    let parse = |word: &String| {
        let digits = word.strip_prefix('-').unwrap_or(word);
        if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let too_large = |_| format!("the argument {word} does not fit in 64 bits");
            return word.parse().map(Argument::Integer).map_err(too_large);
        }
        let quoted = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Ok(if word == "null" {
            Argument::Null
        } else {
            Argument::String(quoted.unwrap_or(word).into())
        })
    };
    words[..needed].iter().map(parse).collect()
}

fn while_inputs(words: &[String], program: &Program) -> Result<Vec<(usize, i64)>, String> {
    let scalars = || program.globals.iter().enumerate().filter(|(_, it)| it.length.is_none());
    let mut inputs = Vec::new();
    for word in words {
        let (name, number) = (word.split_once('='))
            .and_then(|(name, number)| Some((name.trim(), number.trim().parse().ok()?)))
            .ok_or_else(|| format!("`{word}` is not a name and a 64-bit integer, such as `x=5`"))?;
        let Some((global, _)) = scalars().find(|(_, it)| it.symbol.name == name) else {
            let names = list(scalars().map(|(_, it)| format!("`{}`", it.symbol.name)));
            let names = if names.is_empty() { "none" } else { &names };
            return Err(format!("`{name}` is no global integer of the program, which has {names}"));
        };
        if inputs.iter().any(|&(given, _)| given == global) {
            return Err(format!("the input `{name}` is given twice"));
        }
        inputs.push((global, number));
    }
    Ok(inputs)
}

/// The result of `main`, or else the final value of each variable.
fn print_outcome(outcome: Outcome, out: &mut Output) -> Result<(), Failure> {
    let Outcome { result, mut variables } = outcome;
    variables.sort_by(|(a, _), (b, _)| a.cmp(b));
    let variables = variables.into_iter().map(|(name, value)| (format!("{name} = "), value));
    let lines = result.map_or_else(|| variables.collect(), |value| vec![(String::new(), value)]);
    for (start, value) in lines {
        match value.print() {
            Ok(text) => writeln!(out, "{start}{}", escape(&text))?,
            Err(message) => return report(&message),
        }
    }
    Ok(())
}

fn report(message: &str) -> Result<(), Failure> {
    _ = writeln!(Output::stderr(), "error: {}", escape(message));
    Err(Failure::Faults)
}

/// The message and the call stack, innermost first.
fn describe(failure: &interpreter::Failure, subject: &Subject) -> String {
    let frame = |point: Point, location: Location| {
        let (line, column) = subject.line_column(location);
        let (file, name) = (subject.file_name(location.file), subject.name(point.procedure));
        format!("{file}:{line}:{column}, in {name}")
    };
    let mut lines =
        vec![failure.message.clone(), format!("  at {}", frame(failure.point, failure.location))];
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

struct Console<'a> {
    out: &'a mut Output,
    /// Whether someone sees each line as it is printed.
    is_watched: bool,
    write_error: Option<io::Error>,
}

impl Host for Console<'_> {
    fn print(&mut self, line: &str) -> Result<(), String> {
        let written = writeln!(self.out, "{}", escape(line));
        let flushed =
            written.and_then(|()| if self.is_watched { self.out.flush() } else { Ok(()) });
        flushed.map_err(|error| self.write_error.insert(error).to_string())
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        // A prompt must show before the program waits.
        self.out.flush().map_err(|error| self.write_error.insert(error).to_string())?;
        let mut line = String::new();
        let length = io::stdin().lock().take(MAX_LINE_BYTES).read_line(&mut line);
        match length.map_err(|error| format!("cannot read the input: {error}"))? as u64 {
            0 => Ok(None),
            MAX_LINE_BYTES => {
                Err(format!("a line of input has {} MiB or more", MAX_LINE_BYTES >> 20))
            }
            _ => Ok(Some(line.trim_end_matches(['\n', '\r']).to_owned())),
        }
    }
}
