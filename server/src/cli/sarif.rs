//! Diagnostics as a SARIF 2.1.0 log. Each code is a rule, and each trace a code flow.

use std::collections::HashMap;
use std::path::Path;

use interflow_analysis::{Code, Diagnostic, Severity};
use interflow_dataflow::ir::{FileId, Location};
use interflow_ide::report::witness_json;
use serde_json::{Value, json};

use super::Input;
use super::check::Findings;
use crate::lsp::uri_of_path;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// Stands for the working directory.
const BASE: &str = "%SRCROOT%";
/// `primaryLocationLineHash` is left to GitHub, which computes it and warns about any other value.
const FINGERPRINT_KEY: &str = "interflowLineHash/v1";
/// How much of a line goes into a fingerprint.
const FINGERPRINT_BYTES: usize = 200;

pub(super) fn log(input: &Input, findings: &Findings) -> Value {
    let refusals =
        findings.refusals.iter().map(|it| json!({"level": "error", "message": message(it)}));
    let mut fingerprints = Fingerprints::default();
    let results = findings.diagnostics.iter().map(|(file, diagnostic)| {
        let mut result = result(input, *file, diagnostic);
        let fingerprint = fingerprints.next(input, *file, diagnostic);
        result["partialFingerprints"] = json!({FINGERPRINT_KEY: fingerprint});
        result
    });
    let base = uri_of_path(&input.working_directory);
    let base = if base.ends_with('/') { base } else { base + "/" };
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "interflow",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Value::from_iter(Code::ALL.iter().copied().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": findings.refusals.is_empty(),
                "toolExecutionNotifications": Value::from_iter(refusals),
            }],
            "originalUriBaseIds": {BASE: {"uri": base}},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": Value::from_iter(results),
        }],
    })
}

fn rule(code: Code) -> Value {
    let (name, description) = (code.name(), code.description());
    let severity = code.default_severity();
    let help = format!(
        "{description} The message gives the cause, and a code flow, if there is one, shows the \
         way from there to this place. To silence one finding, write \
         `// interflow: allow({name})` on its line or the line above. To silence all, put \
         `{name} = \"off\"` under `[severity]` in `interflow.toml`."
    );
    let full = format!("{description} Its default severity is `{}`.", severity.name());
    json!({
        "id": name,
        "shortDescription": message(description),
        "fullDescription": message(&full),
        "help": {"text": message(&help)["text"], "markdown": message(&help)["text"]},
        "defaultConfiguration": {"level": level(severity)},
    })
}

/// Names a finding by its file, its code and the text of its line, so that it keeps its name when
/// other lines change. Findings that agree in all three are numbered.
#[derive(Default)]
struct Fingerprints(HashMap<u64, usize>);

impl Fingerprints {
    fn next(&mut self, input: &Input, file: FileId, diagnostic: &Diagnostic) -> String {
        let lines = input.lines(file);
        let line = lines.line_span(lines.line_column(diagnostic.span.start).0 - 1);
        let line = input.db.text(file)[line.range()].bytes().filter(|it| !it.is_ascii_whitespace());
        let start = format!("{} {} ", artifact(input, file)["uri"], diagnostic.code.name());
        // FNV-1a, because the standard library's hash may change from one release to the next.
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let hash =
            start.bytes().chain(line.take(FINGERPRINT_BYTES)).fold(0xcbf2_9ce4_8422_2325, mix);
        format!("{hash:016x}:{}", self.0.entry(hash).and_modify(|count| *count += 1).or_insert(1))
    }
}

/// Relative to the working directory if the file is under it, since a URI may hold no `..`.
fn artifact(input: &Input, file: FileId) -> Value {
    let path = input.db.path(file);
    match path.strip_prefix(&input.working_directory) {
        Ok(relative) if !Path::new(&input.name(file)).is_absolute() => {
            json!({"uri": uri_of_path(relative), "uriBaseId": BASE})
        }
        _ => json!({"uri": uri_of_path(path)}),
    }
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
        result["properties"] = json!({"witness": witness_json(witness)});
    }
    result
}

fn location(input: &Input, Location { file, span }: Location) -> Value {
    let lines = input.lines(file);
    let (start, end) = (lines.line_column(span.start), lines.line_column(span.end));
    json!({"physicalLocation": {
        "artifactLocation": artifact(input, file),
        "region": {
            "startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1,
        },
    }})
}

/// In SARIF a single brace starts a placeholder, and `[text](target)` is a link. Brackets that
/// cannot make one stay bare, since viewers show the backslashes in `a\[i\]` between backticks.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({"text": text})
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    }
}
