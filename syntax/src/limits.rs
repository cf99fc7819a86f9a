//! How much the parsers take. Past a limit comes one `limit-exceeded` problem.
//!
//! No path through a tree is much longer than `MAX_NESTING + MAX_OPERATORS` nodes, so code that
//! walks one may recurse on a large stack.

use crate::{Outline, Problem, Span};

/// A browser gives WebAssembly a small stack, and no way to ask for more.
const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// The size of a file, as UTF-8.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// Chunks in one file: its procedures, and the runs of other items between them.
pub const MAX_CHUNKS: usize = 500_000;

/// Statements, expressions and types inside one another. Each `else if` is one level.
pub const MAX_NESTING: usize = if IN_BROWSER { 200 } else { 2_000 };

/// Operators in one statement, not counting the statements inside it.
pub const MAX_OPERATORS: usize = if IN_BROWSER { 500 } else { 20_000 };

/// Errors in one chunk. The parser gives up on the rest of the chunk.
pub const MAX_ERRORS: usize = 25;

/// `not-portable` notes in one chunk. Later ones appear as earlier ones are fixed.
pub const MAX_NOTES: usize = 1_000;

pub(crate) fn check_size(text: &str) -> Option<Problem> {
    (text.len() > MAX_FILE_BYTES).then(|| {
        let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        Problem::limit(Span::first_line(text), message)
    })
}

pub(crate) fn check_chunks(text: &str, outline: Outline) -> Outline {
    if outline.chunks.len() <= MAX_CHUNKS {
        return outline;
    }
    let message = format!("this file has more than {MAX_CHUNKS} procedures and other items");
    Outline::refused(Problem::limit(Span::first_line(text), message))
}
