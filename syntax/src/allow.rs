//! Which text a comment such as `// interflow: allow(CODE)` speaks of.

use crate::Span;
use crate::lexer::line_length;

/// What makes a comment one that is addressed to Interflow.
pub const MARKER: &str = "interflow:";

/// The comment's line and, if the comment stands alone, the next one.
pub fn lines_covered(text: &str, comment: Span) -> Span {
    let end_of_line = |from: usize| from + line_length(&text[from..]);
    let start = text[..comment.start as usize].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let end = end_of_line(comment.end as usize);
    let around = [&text[start..comment.start as usize], &text[comment.end as usize..end]];
    if around.iter().any(|code| !code.trim().is_empty()) {
        return (start..end).into();
    }
    let line_break = if text[end..].starts_with("\r\n") { 2 } else { 1 };
    (start..end_of_line((end + line_break).min(text.len()))).into()
}
