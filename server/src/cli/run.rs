//! `interflow run`: the interpreter, on standard input and output.

use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use clap::Args;
use interflow_ide::run::{self, Ending, Host, Playback, Printer};
use interflow_ide::terminal::escape;

use super::program::subject;
use super::{Failure, Input, Output, SharedOptions};

const MAX_LINE_BYTES: u64 = 16 << 20;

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
    /// The results of `time()`, in order; the last one repeats [default: the real time]
    #[arg(long, value_name = "N,N…", value_delimiter = ',')]
    clock: Vec<i64>,
    /// Print each block as it runs, with its line and the values that it changed, on standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let Arguments { clock, max_steps, .. } = arguments;
    if !clock.is_sorted() {
        return Err(Failure::Refused("the times of `--clock` must not decrease".to_owned()));
    }
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let mut console = Console {
        out,
        write_error: None,
        clock: (!clock.is_empty()).then(|| Playback::new("", clock)),
        started: (SystemTime::now(), Instant::now()),
    };
    let subject = subject(&input, file)?;
    let mut errors = Output::stderr();
    let mut trace = move |line: &str| {
        let written = writeln!(errors, "{line}").and_then(|()| errors.flush());
        written.map_err(|error| format!("cannot write the trace: {error}"))
    };
    let trace = arguments.trace.then_some(&mut trace as &mut Printer);
    let ending = run::run(&subject, &arguments.arguments, *max_steps, &mut console, trace);
    let report = |word, text: &str| _ = writeln!(Output::stderr(), "{word}: {}", escape(text));
    match (console.write_error, ending) {
        (Some(error), _) => return Err(error.into()),
        (_, Ending::Finished) => {}
        (_, Ending::Stopped(text)) => report("stopped", &text),
        (_, Ending::Refused(reason)) => return Err(Failure::Refused(reason)),
        (_, Ending::Failed(text, _)) => {
            report("error", &text);
            return Err(Failure::Faults);
        }
    }
    Ok(())
}

struct Console<'a> {
    out: &'a mut Output,
    write_error: Option<io::Error>,
    clock: Option<Playback<'a>>,
    started: (SystemTime, Instant),
}

impl Host for Console<'_> {
    /// Each line goes out at once: a run that is interrupted must not lose what it printed.
    fn print(&mut self, line: &str) -> Result<(), String> {
        let written = writeln!(self.out, "{}", escape(line)).and_then(|()| self.out.flush());
        written.map_err(|error| self.write_error.insert(error).to_string())
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        let mut line = Vec::new();
        let length = io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line);
        match length.map_err(|error| format!("cannot read the input: {error}"))? as u64 {
            0 => Ok(None),
            MAX_LINE_BYTES => {
                Err(format!("a line of input has {} MiB or more", MAX_LINE_BYTES >> 20))
            }
            _ if line.contains(&0) => {
                Err("cannot read the input: it is UTF-16 or no text; give it as UTF-8".to_owned())
            }
            _ => match interflow_syntax::decode(line) {
                Ok(text) => Ok(Some(text.trim_end_matches(['\n', '\r']).to_owned())),
                Err(reason) => Err(format!("cannot read the input: {reason}")),
            },
        }
    }

    /// The system's clock may be set back during a run; an `Instant` cannot.
    fn now(&mut self) -> i64 {
        let (start, instant) = self.started;
        let real = start.duration_since(UNIX_EPOCH).unwrap_or_default() + instant.elapsed();
        self.clock.as_mut().map_or(real.as_millis() as i64, Host::now)
    }
}
