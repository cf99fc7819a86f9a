//! Puts the examples through every feature as they look while being typed and edited.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use interflow_analysis::{Database, Options, diagnostics, occurrences};
use interflow_dataflow::ir::FileId;
use interflow_syntax::{Span, tokens};

use super::fixture::{apply, language_of};
use super::source::Source;
use super::*;

#[test]
fn every_prefix() {
    for_each_example(|text, _| text.char_indices().map(|(at, _)| at..text.len()).collect());
}

#[test]
fn every_deletion_of_one_token() {
    for_each_example(|text, path| {
        tokens(text, language_of(path)).into_iter().map(|(_, span)| span.range()).collect()
    });
}

/// Exercises each example without each of its `cuts`, with the cursor where the cut was.
fn for_each_example(cuts: fn(&str, &Path) -> Vec<std::ops::Range<usize>>) {
    let examples = examples();
    assert!(!examples.is_empty());
    for path in examples {
        let mut db = Database::new(Arc::new(|path: &Path| Options::new(language_of(path))));
        let text = std::fs::read_to_string(&path).unwrap();
        for cut in cuts(&text, &path) {
            let edited = format!("{}{}", &text[..cut.start], &text[cut.end..]);
            let file = db.open(&path, None, edited.as_str().into());
            let run = std::panic::AssertUnwindSafe(|| exercise(&db, file, cut.start as u32));
            assert!(std::panic::catch_unwind(run).is_ok(), "{}:\n{edited}", path.display());
        }
    }
}

fn examples() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("examples");
    let paths = ignore::Walk::new(folder).map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "teal" || it == "while")).collect()
}

fn exercise(db: &Database, file: FileId, cursor: u32) {
    let source = Source::new(db, file);
    // The name nearest the damage is the likeliest to trip a feature.
    let name = occurrences(db, file).into_iter().rfind(|name| name.span.start <= cursor);
    let offsets = [name.map_or(0, |name| name.span.start), cursor];
    assert!(diagnostics(db, file).iter().all(|it| is_sound(source, it.span)));
    assert!(is_sound(source, completions(db, file, cursor).replace));
    for offset in offsets {
        assert!(hover(db, file, offset).is_none_or(|hover| hover.span.touches(offset)));
    }
    // One letter more or less of a word is all the same to the other features.
    if !source.before(cursor).ends_with(char::is_alphanumeric) {
        offsets.into_iter().for_each(|offset| exercise_at(source, offset));
        exercise_whole(source);
    }
}

fn exercise_at(source: Source, offset: u32) {
    let Source { db, file, .. } = source;
    assert!(highlights(db, file, offset).iter().all(|it| is_sound(source, it.span)));
    assert!(prepare_rename(db, file, offset).is_err() || definition(db, file, offset).is_some());
    signature_help(db, file, offset);
    data_flow(db, file, offset);
    if let Some(item) = call_item(db, file, offset) {
        incoming_calls(db, item.file, &item.name);
        outgoing_calls(db, item.file, &item.name);
    }
}

fn exercise_whole(source: Source) {
    let Source { db, file, text, .. } = source;
    for cure in diagnostics(db, file).iter().flat_map(|it| quick_fixes(db, file, it)) {
        assert_ne!(apply(text, cure.fix.edits), text);
    }
    let colours = semantic_tokens(db, file, None);
    assert!(colours.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start));
    let all = HintSwitches { nullness: true, assertions: true, modes: true, labels: true };
    let hints = inlay_hints(db, file, source.whole(), all);
    assert!(hints.iter().all(|hint| is_sound(source, Span::empty(hint.offset))));
    assert!(folds(db, file).iter().all(|fold| is_sound(source, fold.span)));
    assert!(code_lenses(db, file).iter().all(|lens| is_sound(source, lens.span)));
    assert!(document_symbols(db, file).iter().all(|it| it.span.contains(it.name_span)));
}

/// Whether the span lies in the text, on character boundaries.
fn is_sound(source: Source, span: Span) -> bool {
    source.text.get(span.range()).is_some()
}
