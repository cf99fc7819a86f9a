//! The comment that stands directly above a declaration.

use interflow_analysis::{Target, declaration};
use interflow_syntax::Span;
use interflow_syntax::tree::StatementKind;

use crate::features::source::Source;

const MAX_LINES: usize = 12;

/// The comment's lines without their markers, for the declaration that starts at `start`.
pub(super) fn above(source: Source<'_>, start: u32) -> Vec<&str> {
    let comments = source.tokens(Span::new(source.above_comments(start), start)).into_iter();
    let mut lines: Vec<&str> = comments.flat_map(|comment| without_markers(comment.text)).collect();
    lines.retain(|line| !line.trim_start().starts_with("interflow:"));
    // Rules such as `-----` and blank lines frame a comment, and are no part of it.
    let has_words = |line: &&str| line.contains(char::is_alphanumeric);
    lines.truncate(lines.iter().rposition(has_words).map_or(0, |last| last + 1));
    lines.drain(..lines.iter().position(has_words).unwrap_or(0));
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES.., ["…"]);
    }
    lines
}

/// The comment above a variable's `var` statement, or above a parameter that has its own line.
pub(super) fn on_variable<'db>(source: Source<'db>, variable: &Target) -> Option<Vec<&'db str>> {
    let name = declaration(source.db, variable)?;
    let source = Source::new(source.db, name.file);
    let chunk = source.chunk_at(name.span.start)?;
    let start = match chunk.statement_around(name.span) {
        Some((id, _)) if let StatementKind::Declare(_) = chunk.tree[id].kind => {
            chunk.statement_span(id).start
        }
        // A comment above a first use is about that statement.
        Some(_) => return None,
        None => name.span.start,
    };
    Some(above(source, start))
}

fn without_markers(comment: &str) -> Vec<&str> {
    let between = |open, close| comment.strip_prefix(open)?.strip_suffix(close);
    match between("/*", "*/").or_else(|| between("(*", "*)")) {
        Some(block) => {
            let lines = block.lines().flat_map(|line| line.split('\r'));
            lines.map(|line| line.trim().trim_matches('*').trim()).collect()
        }
        None => {
            let marker = comment.chars().next().unwrap_or_default();
            let text = comment.trim_start_matches(marker);
            vec![text.strip_prefix(' ').unwrap_or(text).trim_end()]
        }
    }
}
