//! Diagnostics as a SARIF 2.1.0 log. Each code is a rule, and each trace a code flow.

use std::path::Path;

use interflow_analysis::{Code, Diagnostic, Severity};
use interflow_dataflow::ir::{FileId, Location};
use serde_json::{Value, json};

use super::check::Findings;
use super::{Input, witness};
use crate::uri;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(input: &Input, findings: &Findings) -> Value {
    let rules = Code::ALL.iter().map(|code| {
        json!({
            "id": code.name(),
            "shortDescription": message(code.description()),
            "defaultConfiguration": {"level": level(code.default_severity())},
        })
    });
    let refusals =
        findings.refusals.iter().map(|it| json!({"level": "error", "message": message(it)}));
    let results = findings.diagnostics.iter().map(|(file, it)| result(input, *file, it));
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "interflow",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Value::from_iter(rules),
            }},
            "invocations": [{
                "executionSuccessful": findings.refusals.is_empty(),
                "toolExecutionNotifications": Value::from_iter(refusals),
            }],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": Value::from_iter(results),
        }],
    })
}

fn result(input: &Input, file: FileId, diagnostic: &Diagnostic) -> Value {
    let mut result = json!({
        "ruleId": diagnostic.code.name(),
        "ruleIndex": Code::ALL.iter().position(|code| *code == diagnostic.code),
        "level": level(diagnostic.severity),
        "message": message(&diagnostic.message),
        "locations": [location(input, Location { file, span: diagnostic.span })],
    });
    if !diagnostic.trace.is_empty() {
        let steps = diagnostic.trace.iter().map(|step| {
            let mut location = location(input, step.location);
            location["message"] = message(&step.message);
            json!({"location": location})
        });
        result["codeFlows"] = json!([{"threadFlows": [{"locations": Value::from_iter(steps)}]}]);
    }
    if let Some(witness) = &diagnostic.witness {
        result["properties"] = json!({"witness": witness::to_json(witness)});
    }
    result
}

fn location(input: &Input, Location { file, span }: Location) -> Value {
    let lines = input.lines(file);
    let (start, end) = (lines.line_column(span.start), lines.line_column(span.end));
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri::from_path(Path::new(&input.name(file)))},
        "region": {
            "startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1,
        },
    }})
}

/// In SARIF a single brace starts a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    }
}
