//! The editor features, as JSON.

use interflow_analysis::{Diagnostic, diagnostics};
use interflow_ide::features::{self, HintKind, HintSwitches, QuickFix, TOKEN_KINDS};
use interflow_ide::lines::Lines;
use interflow_ide::report::{Mark, Marks, verification_marks};
use interflow_ide::run::Input;
use interflow_ide::view::require_no_errors;
use interflow_syntax::{Edit, Language, Span, format_edits};
use serde_json::{Value, json};

use crate::Page;
use crate::document::Source;

pub(crate) fn tokens(source: &Source) -> Value {
    let tokens = features::semantic_tokens(source.db, source.file, None).into_iter();
    tokens
        .map(|it| json!({"range": source.range(it.span), "kind": TOKEN_KINDS[it.kind as usize]}))
        .collect()
}

pub(crate) fn check(source: &Source) -> Value {
    diagnostics(source.db, source.file).iter().map(|it| problem(source, it)).collect()
}

fn problem(source: &Source, diagnostic: &Diagnostic) -> Value {
    let trace = (diagnostic.trace.iter())
        .map(|step| json!({"range": source.range(step.location.span), "message": step.message}));
    let fixes = (features::quick_fixes(source.db, source.file, diagnostic).into_iter())
        .map(|QuickFix { fix, is_silencing, .. }| {
            json!({"title": fix.title, "changes": changes(source, &fix.edits), "silences": is_silencing})
        });
    json!({
        "range": source.range(diagnostic.span),
        "code": diagnostic.code.name(),
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "trace": Value::from_iter(trace),
        "fixes": Value::from_iter(fixes),
        "witness": diagnostic.witness.as_ref().map(Input::of),
    })
}

/// The language that the text is in, if that is not the one that the page is set to.
pub(crate) fn other_language(source: &Source) -> Value {
    let parses = |language| format_edits(source.db.text(source.file), language, None).is_ok();
    let chosen = source.db.options(source.file).language;
    let (other, name) = match chosen {
        Language::Teal => (Language::While, "while"),
        Language::While => (Language::Teal, "teal"),
    };
    json!((!parses(chosen) && parses(other)).then_some(name))
}

/// Prints its progress, in percent.
pub(crate) fn verify(source: &Source, page: &mut dyn Page) -> Result<Value, String> {
    require_no_errors(&source.subject()).map_err(|why| format!("Cannot verify: {why}."))?;
    let Marks { marks, summary, assumptions } =
        verification_marks(source.db, source.file, 1, &mut |it| {
            page.print(&it.percent.to_string())
        });
    let mark = |Mark { location, verdict, reason, .. }| json!({"range": source.range(location.span), "verdict": verdict.word(), "reason": reason});
    let marks = Value::from_iter(marks.into_iter().map(mark));
    Ok(json!({"marks": marks, "summary": summary, "assumptions": assumptions}))
}

fn changes(source: &Source, edits: &[Edit]) -> Value {
    let change = |edit: &Edit| {
        let mut change = source.range(edit.span);
        change["insert"] = json!(edit.text);
        change
    };
    edits.iter().map(change).collect()
}

pub(crate) fn hints(source: &Source) -> Value {
    let whole = Span::from(0..source.db.text(source.file).len());
    let switches = HintSwitches { nullness: true, assertions: true, modes: false, labels: true };
    let hints = features::inlay_hints(source.db, source.file, whole, switches).into_iter();
    hints
        .map(|hint| {
            let is_label = hint.kind == HintKind::Label;
            let gap = if hint.kind == HintKind::Assertion { "\u{a0}" } else { "" };
            json!({"offset": source.utf16(hint.offset), "text": format!("{gap}{}", hint.label), "isLabel": is_label})
        })
        .collect()
}

pub(crate) fn hover(source: &Source, offset: u32) -> Value {
    let hover = features::hover(source.db, source.file, offset);
    json!(hover.map(|it| json!({"range": source.range(it.span), "markdown": it.markdown})))
}

pub(crate) fn definition(source: &Source, offset: u32) -> Value {
    let location = features::definition(source.db, source.file, offset);
    json!(location.filter(|it| it.file == source.file).map(|it| source.range(it.span)))
}

pub(crate) fn callers(source: &Source, offset: u32) -> Value {
    let Some(callee) = features::call_item(source.db, source.file, offset) else {
        return Value::Null;
    };
    let mut calls = Vec::new();
    for caller in features::incoming_calls(source.db, source.file, &callee.name) {
        let name = caller.item.name.as_str();
        calls.extend(
            caller.spans.iter().map(|&it| json!({"caller": name, "range": source.range(it)})),
        );
    }
    json!({"callee": callee.name.as_str(), "calls": calls})
}

pub(crate) fn format(source: &Source) -> Result<Value, String> {
    let (text, language) = (source.db.text(source.file), source.db.options(source.file).language);
    let edits = format_edits(text, language, None).map_err(|problem| {
        let (line, _) = Lines::new(text).line_column(problem.span.start);
        format!("The program cannot be formatted, because of line {line}: {}.", problem.message)
    })?;
    Ok(changes(source, &edits))
}
