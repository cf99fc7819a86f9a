//! The language server: the protocol only. The features are in `ide`.
//!
//! ```text
//! input -> transport -> dispatch -> backend -> workspace -+-> requests (a pool) -> dispatch -> output
//!                                                         +-> publish ---------------------> output
//! ```
//!
//! The protocol thread (`dispatch`, `backend`) never waits for analysis: it queues every message,
//! in order, for the one thread that owns the documents and the database (`workspace`). Requests
//! and diagnostics run on snapshots, on further threads, and an edit cancels them.

mod backend;
mod capabilities;
mod disk;
mod dispatch;
mod document;
mod features;
mod message;
mod progress;
mod publish;
mod requests;
mod scan;
mod settings;
mod snapshot;
mod transport;
mod workspace;

use std::any::Any;
use std::{io, thread};

use dispatch::Ending;

/// The pool has this many more threads than there are cores: one for the protocol, and the others
/// so that a hover need not wait behind the diagnostics and the lenses of a large file.
pub(crate) const SPARE_THREADS: usize = 4;

/// Serves one client on standard input and output.
pub(crate) fn serve() -> io::Result<Ending> {
    let incoming = transport::read_in_background(io::stdin())?;
    let outbox = transport::Outbox::write_in_background(io::stdout())?;
    let (service, socket) = backend::service(outbox.clone());
    dispatch::run(service, socket, incoming, &outbox)
}

/// Starts a thread that does no analysis, and so needs no large stack.
fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.to_owned()).spawn(work).map(drop)
}

/// What to tell the user about a caught panic.
fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let reason = panic.downcast_ref::<String>().map(String::as_str);
    let reason = reason.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
    format!("Interflow failed because of a bug of its own: {reason}")
}
