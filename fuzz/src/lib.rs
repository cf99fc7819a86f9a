//! What must hold of any bytes, from decoding to formatting and diagnostics.

mod mutate;

use std::path::Path;
use std::sync::Arc;
use std::thread;

use interflow_analysis::{
    Database, Diagnostic, Options, STACK_SIZE, assertion_hints, diagnostics, null_hints,
    procedures, summarize,
};
use interflow_syntax::tree::{ExpressionKind, StatementKind};
use interflow_syntax::{
    Language, Problem, Span, decode, encode_like, format, parse, split, tokens,
};

pub use mutate::mutate;

/// The length of the text picks one, so that a find needs no settings to be reproduced.
const POLICIES: [&str; 7] =
    ["summary", "insensitive", "summary", "call-strings:2", "summary", "inline", "intraprocedural"];

pub fn check(bytes: &[u8], language: Language) {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    check_syntax(&text, language);
    check_format(bytes, &text, language);
    let worker = thread::Builder::new().stack_size(STACK_SIZE);
    worker.spawn(move || check_analysis(&text, language)).unwrap().join().unwrap();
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

/// An edit must lead to the same diagnostics as a fresh start.
fn check_analysis(text: &str, language: Language) {
    let policy = POLICIES[text.len() % POLICIES.len()].parse().unwrap();
    let options = Options { policy, ..Options::new(language) };
    let fresh = diagnose(&[text], options.clone());
    let half = &text[..text.floor_char_boundary(text.len() / 2)];
    assert_eq!(diagnose(&[half, text], options), fresh);
}

/// The diagnostics of the last of a file's versions. Summaries and hints are asked for on the way.
fn diagnose(versions: &[&str], options: Options) -> Vec<Diagnostic> {
    let mut db = Database::new(Arc::new(move |_: &Path| options.clone()));
    let mut found = Vec::new();
    for &text in versions {
        let file = db.open(Path::new("no-such-folder/fuzzed"), None, text.into());
        found = diagnostics(&db, file);
        found.iter().for_each(|diagnostic| check_span(text, diagnostic.span));
        for procedure in procedures(&db, file) {
            summarize(&db, file, &procedure.symbol);
        }
        let whole = Span::from(0..text.len());
        null_hints(&db, file, whole).into_iter().for_each(|(span, _)| check_span(text, span));
        assertion_hints(&db, file, whole).into_iter().for_each(|(span, _)| check_span(text, span));
    }
    found
}
