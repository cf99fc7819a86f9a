//! `interflow verify`: a verdict for each operation that can fail.

use std::io::{self, IsTerminal, Write};
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use interflow_analysis::{Cancelled, Database, Progress, Round, Verification};
use interflow_ide::report::VerificationReport;

use super::program::{Format, subject};
use super::{Failure, Input, Output, SharedOptions};

const TERMINAL_WIDTH: usize = 80;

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
    let mut verification = Verification::new(subject.db, file);
    settle(subject.db.clone(), &mut verification, &Round::up_to(arguments.effort.into()));
    let is_interrupted = verification.is_cut_short;
    let report = VerificationReport::of(&subject, verification);
    match arguments.format.print_within(TERMINAL_WIDTH, &report, out) {
        // The exit status still tells what was found.
        Ok(()) | Err(Failure::ClosedPipe) if is_interrupted => Err(Failure::Interrupted),
        Ok(()) | Err(Failure::ClosedPipe) if !report.is_all_proved() => Err(Failure::Faults),
        printed => printed,
    }
}

/// Until the rounds are over, or Ctrl+C is pressed.
fn settle(mut db: Database, verification: &mut Verification, rounds: &[Round]) {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    // Should this fail, Ctrl+C just ends the process.
    _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&is_interrupted));
    db.cancel_when(move || is_interrupted.load(Ordering::Relaxed));
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        if io::stderr().is_terminal() {
            _ = thread::Builder::new().spawn_scoped(scope, || show_progress(receiver));
        }
        let work = || verification.settle(&db, rounds, &mut |progress| _ = sender.send(progress));
        _ = Cancelled::catch(AssertUnwindSafe(|| db.cancellable(work)));
    });
}

/// Rewrites one line of the terminal each second, and clears it when the sender is gone.
fn show_progress(receiver: Receiver<Progress>) {
    let (start, mut latest) = (Instant::now(), Progress::default());
    let (mut seconds, mut width) = (1, 0);
    loop {
        match receiver.recv_timeout(Duration::from_secs(seconds).saturating_sub(start.elapsed())) {
            Ok(progress) => latest = progress,
            Err(RecvTimeoutError::Timeout) => {
                let line = format!("{latest} after {seconds} s. Ctrl+C gives the verdicts so far.");
                (seconds, width) = (start.elapsed().as_secs() + 1, line.len() + "^C".len());
                _ = write!(io::stderr(), "\r{line}");
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    if width > 0 {
        _ = write!(io::stderr(), "\r{:width$}\r", "");
    }
}
