//! Why a diagnostic holds: the path from cause to effect, and the words for its steps.

pub(crate) mod chains;
mod finding;
pub(crate) mod merged_calls;
pub(crate) mod narrate;
pub(crate) mod null_path;
pub(crate) mod run_trace;
pub(crate) mod untouched_path;

pub(crate) use finding::{Finding, Note, Place};
