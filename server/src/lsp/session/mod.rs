//! What the server knows while it runs: the client, the documents, the disk and the database.

pub(super) mod capabilities;
mod disk;
pub(super) mod document;
pub(super) mod peer;
pub(super) mod progress;
pub(super) mod publish;
pub(super) mod requests;
pub(super) mod scan;
pub(super) mod settings;
pub(super) mod snapshot;
pub(super) mod workspace;

use std::any::Any;
use std::{io, thread};

/// Starts a thread that does no analysis, and so needs no large stack.
fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.to_owned()).spawn(work).map(drop)
}

/// What to tell the user about a caught panic.
pub(super) fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let reason = panic.downcast_ref::<String>().map(String::as_str);
    let reason = reason.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
    format!("Interflow failed because of a bug of its own: {reason}")
}
