//! The incremental database: names, lowering, summaries and diagnostics. Knows no LSP.
//!
//! Offsets are bytes of a file's text. A function that takes a `file` sees the program made of
//! that file and its imports. Call these functions on a thread with [`STACK_SIZE`] of stack.
//!
//! This crate is internal to the `interflow` binary and has no stable API.
#![doc(hidden)]

mod call_graph;
mod checks;
mod database;
mod diagnostic;
mod disk;
mod explain;
mod imports;
#[cfg(test)]
mod incremental_tests;
mod items;
mod lower;
mod options;
mod program;
mod query;
mod results;
mod size;
mod summaries;
mod warm_up;
pub mod wording;

// The tests in each check's file share their helpers with those in `tests/`.
#[cfg(test)]
extern crate self as interflow_analysis;
#[cfg(test)]
#[expect(dead_code)]
#[path = "../tests/diagnostics/support.rs"]
mod support;

pub use checks::{StaticError, diagnostics, static_errors};
pub use database::{Configure, Database};
pub use diagnostic::{Code, Diagnostic, Severity, Step};
pub use disk::{Disk, ReadError, is_same_file, normalize};
pub use lower::Access;
pub use options::{Dialect, Options};
pub use program::program;
pub use query::examples::{constant_call, example};
pub use query::failures::Failures;
pub use query::held::{Held, held, null_hints};
pub use query::names::{
    Occurrence, Target, declaration, globals, imported_files, names_in_scope, occurrence_at,
    occurrences, trees,
};
pub use query::procedures::{
    CallSite, ProcedureInfo, calls_from, calls_to, inputs, lowered, main_program, procedure_at,
    procedure_info, procedures,
};
pub use query::summary::{
    CallString, CallingContext, Described, ProcedureSummary, context_counts, contexts, summarize,
};
pub use query::variables::{Definition, reached_reads, reaching_definitions};
pub use query::verify::{
    Alternatives, Checked, Doubt, EndlessRun, Outcome, Progress, Reasons, Round, Verification,
    assertion_hints, verify,
};
pub use results::verdicts::proved_states;
pub use results::whole_program::policy_refusal;
pub use salsa::Cancelled;

/// Enough for the deepest expression that the parsers accept. Only the pages in use cost memory.
pub const STACK_SIZE: usize = 64 << 20;
