//! What a file's imports mean for its syntax: they must come first, and may bring in an `assert`.

use crate::lexer::{Lexed, lex, line_length};
use crate::limits::MAX_NOTES;
use crate::token::Token;
use crate::{Chunk, Edit, Fix, Language, Problem, Span};

pub(super) struct Import {
    /// From the keyword to the `;`.
    span: Span,
    pub(super) member: Span,
    /// Whether only imports come before it.
    is_leading: bool,
}

/// The well-formed imports outside all functions.
pub(super) fn find(text: &str, chunks: &[Chunk]) -> Vec<Import> {
    let mut imports = Vec::new();
    for (index, chunk) in chunks.iter().enumerate() {
        let own = &text[chunk.span.range()];
        if chunk.name.is_some() || !own.contains("import") {
            continue;
        }
        let Lexed { tokens, spans, .. } = lex(own, Language::Teal);
        let (mut depth, mut leading_end) = (0, (index == 0).then_some(0));
        for (first, token) in tokens.iter().enumerate() {
            depth += token.nesting();
            if *token != Token::Import || depth != 0 {
                continue;
            }
            let is_path = |it: &&Token| matches!(it, Token::Name | Token::DoubleColon);
            let last = first + 1 + tokens[first + 1..].iter().take_while(is_path).count();
            if tokens.get(last) == Some(&Token::Semicolon) {
                leading_end = (leading_end == Some(first)).then_some(last + 1);
                imports.push(Import {
                    span: spans[first].cover(spans[last]).shifted(chunk.span.start),
                    member: spans[last - 1].shifted(chunk.span.start),
                    is_leading: leading_end.is_some(),
                });
            }
        }
    }
    imports
}

/// A note for each import that follows a declaration. `first` is where the file's code starts.
pub(super) fn check_order(text: &str, imports: &[Import], first: u32) -> Vec<Problem> {
    let (leading, late) = imports.split_at(imports.partition_point(|import| import.is_leading));
    let Some(_) = late.first() else { return Vec::new() };
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let top = leading
        .last()
        .map_or_else(|| above_comments(text, first), |it| after_remark(text, it.span));
    let note = |import: &Import| {
        let (moved, removed) = with_its_line(text, import.span);
        let moved = &text[moved.range()];
        let inserted = match leading.is_empty() {
            true => format!("{moved}{line_end}{line_end}"),
            false => format!("{line_end}{moved}"),
        };
        let edits = vec![
            Edit { span: Span::empty(top), text: inserted },
            Edit { span: removed, text: String::new() },
        ];
        let fix = Fix { title: "Move the import to the top".into(), edits };
        Problem::not_portable(import.span, "an import after a declaration").with_fix(fix)
    };
    late.iter().take(MAX_NOTES).map(note).collect()
}

/// Where the comments start that lead up to the code at `first` with no blank line.
fn above_comments(text: &str, first: u32) -> u32 {
    let mut top = first;
    for comment in lex(&text[..first as usize], Language::Teal).comments.iter().rev() {
        if text[comment.end as usize..top as usize]
            .replace("\r\n", "\n")
            .matches(['\n', '\r'])
            .count()
            > 1
        {
            break;
        }
        top = comment.start;
    }
    top
}

/// The end of an import, or of the `//` comment beside it.
fn after_remark(text: &str, import: Span) -> u32 {
    let rest = &text[import.end as usize..];
    let has_remark = rest.trim_start_matches([' ', '\t']).starts_with("//");
    import.end + if has_remark { line_length(rest) as u32 } else { 0 }
}

/// What to move and what to remove. An import alone on its line takes its comment along.
fn with_its_line(text: &str, import: Span) -> (Span, Span) {
    let before = text[..import.start as usize].trim_end_matches([' ', '\t']);
    let moved = Span::new(import.start, after_remark(text, import));
    let after = text[moved.end as usize..].trim_start_matches([' ', '\t']);
    let below = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\n', '\r']));
    match below.or(after.is_empty().then_some("")).filter(|_| before.ends_with(['\n', '\r'])) {
        Some(below) => (moved, (before.len()..text.len() - below.len()).into()),
        None => (import, import),
    }
}
