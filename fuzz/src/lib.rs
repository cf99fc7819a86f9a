//! What must hold of any bytes, from decoding to formatting, diagnostics and marking.
//!
//! An input is a program, and after a line `---` a student's answers about it.

mod analysis;
mod mutate;

use interflow_syntax::tree::{ExpressionKind, StatementKind};
use interflow_syntax::{
    Language, Problem, Span, decode, encode_like, format, parse, split, tokens,
};

pub use mutate::mutate;

pub fn check(bytes: &[u8], language: Language) {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    let (program, answers) = text.split_once("\n---\n").unwrap_or((&text, ""));
    check_syntax(program, language);
    check_format(bytes, program, language);
    analysis::check(program, answers, language);
}

fn check_syntax(text: &str, language: Language) {
    tokens(text, language).into_iter().for_each(|(_, span)| check_span(text, span));
    let outline = split(text, language);
    check_problems(text, &outline.problems);
    assert!(outline.chunks.is_sorted_by(|first, second| first.span.end <= second.span.start));
    for chunk in outline.chunks {
        let text = &text[chunk.span.range()];
        let tree = parse(text, chunk.grammar);
        check_problems(text, &tree.problems);
        for statement in &tree.statements {
            check_span(text, statement.span);
            assert!(statement.kind != StatementKind::Error || tree.is_broken());
        }
        for expression in &tree.expressions {
            check_span(text, expression.span);
            match &expression.kind {
                ExpressionKind::Name(name) => assert_eq!(&text[expression.span.range()], name),
                ExpressionKind::Error => assert!(tree.is_broken()),
                _ => {}
            }
        }
    }
}

/// Formatting keeps every token and comment, is stable, and can be saved or is refused.
fn check_format(bytes: &[u8], text: &str, language: Language) {
    let formatted = match format(text, language, None) {
        Ok(formatted) => formatted,
        Err(problem) => return check_span(text, problem.span),
    };
    let words = |text: &str| -> Vec<_> {
        let ascii = |span: Span| text[span.range()].replace(|c: char| !c.is_ascii_graphic(), "");
        tokens(text, language).into_iter().map(|(class, span)| (class, ascii(span))).collect()
    };
    assert_eq!(words(&formatted), words(text));
    assert_eq!(format(&formatted, language, None).as_ref(), Ok(&formatted));
    if let Ok(saved) = encode_like(bytes, &formatted) {
        assert_eq!(decode(saved), Ok(formatted));
    }
}

fn check_problems(text: &str, problems: &[Problem]) {
    for problem in problems {
        assert!(!text[problem.span.range()].is_empty(), "{problem:?}");
        assert!(!problem.message.contains(char::is_control), "{problem:?}");
        let edits = problem.fix.iter().flat_map(|fix| &fix.edits);
        edits.for_each(|edit| check_span(text, edit.span));
    }
}

fn check_span(text: &str, span: Span) {
    assert!(text.get(span.range()).is_some(), "{span:?} is not a part of the text");
}
