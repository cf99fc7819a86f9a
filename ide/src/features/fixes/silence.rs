//! Writes `// interflow: allow(CODE)`.

use interflow_analysis::{Code, Diagnostic, Severity};
use interflow_syntax::{Fix, Span};

use super::layout::insert;
use crate::features::source::{Source, Token};

const MARKER: &str = "interflow: allow(";

pub(super) fn fix(source: Source, diagnostic: &Diagnostic) -> Option<Fix> {
    // Hiding a static error would leave a program that cannot run, with nothing to say why.
    let code = diagnostic.code;
    if code.default_severity() == Severity::Error && code != Code::NullDereference {
        return None;
    }
    let line = source.line(diagnostic.span.start);
    let above = source.line_above(line.start);
    let tokens = source.tokens_around(above.unwrap_or(line).cover(line));
    let applies = |comment: &&Token| {
        let is_above = above.is_some_and(|above| above.contains(comment.span));
        line.contains(comment.span) || is_above && source.starts_line(comment.span.start)
    };
    let mut comments = tokens.iter().filter(|token| token.is_comment()).filter(applies);
    let is_free = |offset| !tokens.iter().any(|token| token.quotes(offset));
    let comment = format!("// {MARKER}{})", code.name());
    let edit = if let Some(end) = comments.find_map(end_of_codes) {
        insert(end, format!(", {}", code.name()))
    } else if is_free(line.start) {
        let indentation = source.indentation(line.start);
        insert(line.start, format!("{indentation}{comment}{}", source.line_end()))
    } else if is_free(line.end) {
        insert(line.end, format!(" {comment}"))
    } else {
        return None;
    };
    Some(Fix { title: format!("Silence `{}` on this line", code.name()), edits: vec![edit] })
}

/// The closing parenthesis, if the comment already allows some codes.
fn end_of_codes(comment: &Token) -> Option<u32> {
    let start = comment.text.find(MARKER)?;
    let length = comment.text[start..].find(')')?;
    Some(Span::from(start..start + length).shifted(comment.span.start).end)
}
