//! The editor features, as JSON.

use interflow_analysis::{Diagnostic, diagnostics};
use interflow_ide::features::{self, HintKind, HintSwitches, TOKEN_KINDS};
use interflow_ide::lines::Lines;
use interflow_syntax::{Edit, Span, format_edits};
use serde_json::{Value, json};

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
        .map(|it| json!({"title": it.fix.title, "changes": changes(source, &it.fix.edits)}));
    let witness = (diagnostic.witness.as_ref()).map(
        |it| json!({"arguments": it.arguments, "input": it.input, "clock": as_text(&it.clock)}),
    );
    json!({
        "range": source.range(diagnostic.span),
        "code": diagnostic.code.name(),
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "trace": Value::from_iter(trace),
        "fixes": Value::from_iter(fixes),
        "witness": witness,
    })
}

/// JavaScript's numbers would round a 64-bit integer.
fn as_text(numbers: &[i64]) -> Vec<String> {
    numbers.iter().map(i64::to_string).collect()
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
