//! The incremental database: names, lowering, summaries and diagnostics. Knows no LSP.
//!
//! Offsets are bytes of a file's text. A function that takes a `file` sees the program made of
//! that file and its imports. Call these functions on a thread with [`STACK_SIZE`] of stack.
//!
//! This crate is internal to the `interflow` binary and has no stable API.

mod diagnostic;
mod options;
mod pending;

pub use diagnostic::{Code, Diagnostic, Severity, Step};
pub use options::{Dialect, Options};
pub use pending::*;
pub use salsa::Cancelled;

/// Enough for the deepest expression that the parsers accept. Only the pages in use cost memory.
pub const STACK_SIZE: usize = 256 << 20;
