//! The language server: the protocol only. The features are in `ide`.
//!
//! ```text
//! input -> wire -> dispatch -> backend -> session::workspace -+-> a request -> features -+-> wire
//!                                                             +-> session::publish ------+
//! ```
//!
//! The protocol thread (`dispatch`, `backend`) never waits for analysis: it queues every message,
//! in order, for the one thread that owns the documents and the database (`workspace`). Requests
//! and diagnostics run on snapshots, in the pool of threads, and an edit cancels them, as
//! `$/cancelRequest` does: see `dataflow::cancel`.
//!
//! Imports go from `backend` to `features`, to `session`, to `wire`.

mod backend;
mod dispatch;
mod features;
mod session;
mod wire;

use std::io;

use dispatch::Ending;
use wire::transport;

pub(crate) use wire::uri::from_path as uri_of_path;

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
