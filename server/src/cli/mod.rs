//! The command line: arguments, dispatch and exit status. Each subcommand has its own module.

mod analyze;
mod check;
mod file_names;
mod flow;
mod format;
mod graph;
mod input;
mod mark;
mod output;
mod paths;
mod program;
mod run;
mod sarif;
mod snippet;
mod summary;
mod verify;
mod witness;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;

use clap::{Args, CommandFactory, Parser, Subcommand};
pub(crate) use input::Input;
use interflow_analysis::{Dialect, STACK_SIZE};
use interflow_dataflow::solvers::Policy;
use interflow_ide::terminal::escape;
use interflow_syntax::Language;
pub(crate) use output::Output;

use crate::lsp;

/// Interprocedural analysis of WHILE and Teal-0 programs.
#[derive(Parser)]
#[command(name = "interflow", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report the faults in files and folders
    Check(check::Arguments),
    /// Prove each operation safe, or give an input on which it fails
    Verify(verify::Arguments),
    /// List a program's labels, flow, inter-flow, IAV, ICP and AV
    Flow(flow::Arguments),
    /// Print an analysis's facts at each label, in each context
    Analyze(analyze::Arguments),
    /// Mark a table of facts that has been filled in by hand
    Mark(mark::Arguments),
    /// Describe procedures: transfer function, effects and contexts
    Summary(summary::Arguments),
    /// Classify a path, or list the valid paths to a label
    Paths(paths::Arguments),
    /// Draw the call graph, flow graph, exploded supergraph or a representation relation
    Graph(graph::Arguments),
    /// Run a program
    Run(run::Arguments),
    /// Lay out files in the standard way
    Format(format::Arguments),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print a script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

/// The options of every command that reads a program. They win over `interflow.toml`.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Program options")]
pub(crate) struct SharedOptions {
    /// `teal` or `while`, whatever the file's extension
    #[arg(long, value_parser = crate::config::parse_language)]
    pub(crate) language: Option<Language>,
    /// `standard` (the default), or `lecture` for Teal-0 as slides write it
    #[arg(long)]
    pub(crate) dialect: Option<Dialect>,
    /// A folder to search for imports; may be repeated [default: the working directory]
    #[arg(long, value_name = "DIR")]
    pub(crate) import_path: Vec<PathBuf>,
    /// `summary` (the default), `insensitive`, `call-strings:K`, `inline` or `intraprocedural`
    #[arg(long, value_name = "POLICY")]
    pub(crate) context: Option<Policy>,
}

/// Why a command did not succeed. A message is a clause, without a capital or a full stop.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Exit 1: the program has faults, and they have been printed.
    Faults,
    /// Exit 2: bad usage, unreadable input, or a request that cannot be met.
    Refused(String),
    /// Exit 2, for reasons that have been printed.
    Reported,
    /// Exit 0: nobody reads the output any more.
    ClosedPipe,
    /// Exit 130, as shells report Ctrl+C.
    Interrupted,
}

/// Each thread reserves [`STACK_SIZE`] of address space, which shared machines often limit.
const MAX_THREADS: usize = 8;

pub(crate) fn main() -> ExitCode {
    let command = Cli::parse().command;
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let spare = if matches!(command, Command::Lsp { .. }) { lsp::SPARE_THREADS } else { 0 };
    // All analysis runs in this pool: the main thread's stack is too small for deep programs.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(MAX_THREADS.min(cores + spare));
    if let Err(error) = pool.stack_size(STACK_SIZE).build_global() {
        return Failure::Refused(format!("cannot start a thread: {error}")).report();
    }
    rayon::scope(|_| {
        let mut out = Output::stdout();
        let outcome = run(command, &mut out);
        let flushed = out.flush().map_err(Failure::from);
        outcome.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
    })
}

fn run(command: Command, out: &mut Output) -> Result<(), Failure> {
    match command {
        Command::Check(arguments) => check::run(&arguments, out),
        Command::Verify(arguments) => verify::run(&arguments, out),
        Command::Flow(arguments) => flow::run(&arguments, out),
        Command::Analyze(arguments) => analyze::run(&arguments, out),
        Command::Mark(arguments) => mark::run(&arguments, out),
        Command::Summary(arguments) => summary::run(&arguments, out),
        Command::Paths(arguments) => paths::run(&arguments, out),
        Command::Graph(arguments) => graph::run(&arguments, out),
        Command::Run(arguments) => run::run(&arguments, out),
        Command::Format(arguments) => format::run(&arguments, out),
        Command::Lsp { stdio: _ } => match lsp::serve() {
            // No flush: a client that has stopped reading would make it wait for ever.
            Ok(ending) => std::process::exit(ending as i32),
            Err(error) => Err(Failure::Refused(format!("cannot start the server: {error}"))),
        },
        Command::Completions { shell } => {
            // The generator panics when a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "interflow", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}

impl Failure {
    /// Prints what is left to say, and gives the exit status.
    pub(crate) fn report(self) -> ExitCode {
        if let Failure::Refused(message) = &self {
            _ = writeln!(io::stderr(), "error: {}", escape(message));
        }
        ExitCode::from(match self {
            Failure::ClosedPipe => 0,
            Failure::Faults => 1,
            Failure::Refused(_) | Failure::Reported => 2,
            Failure::Interrupted => 130,
        })
    }
}

/// For errors in writing the output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Refused(format!("cannot write the output: {error}")),
        }
    }
}
