//! The `interflow` binary: a command line and a language server over one analysis.

mod cli;
mod config;
mod lsp;
mod uri;

use std::process::ExitCode;
use std::thread;

use interflow_analysis::STACK_SIZE;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // The main thread's stack is too small for deeply nested programs.
    match thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::main) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => cli::Failure::Refused(format!("cannot start a thread: {error}")).report(),
    }
}
