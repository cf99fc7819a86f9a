//! `interflow check`: the editor's diagnostics, for files and folders.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use interflow_analysis::{Database, Diagnostic, Severity, diagnostics, policy_refusal};
use interflow_dataflow::ir::FileId;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::file_names::expand;
use super::{Failure, Input, Output, SharedOptions, sarif, snippet};
use interflow_ide::report;

#[derive(Args)]
pub(super) struct Arguments {
    /// Files, folders, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    options: SharedOptions,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Source snippets, for people
    #[default]
    Text,
    /// For scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

/// What a run found.
#[derive(Default)]
pub(super) struct Findings {
    /// In the order of the arguments, then of the paths in a folder, then of the source.
    pub(super) diagnostics: Vec<(FileId, Diagnostic)>,
    /// Why some of the input was not checked.
    pub(super) refusals: Vec<String>,
    file_count: usize,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let mut input = Input::new(&arguments.options)?;
    let findings = check(&mut input, &arguments.paths);
    input.require_sound_config()?;

    let written = match arguments.format {
        Format::Text => print_text(out, &input, &findings),
        Format::Json => out.json(&to_json(&input, &findings)),
        Format::Sarif => out.json(&sarif::log(&input, &findings)),
    };
    match written.and_then(|()| out.flush()).map_err(Failure::from) {
        // The exit status still tells what was found.
        Ok(()) | Err(Failure::ClosedPipe) => {}
        Err(failure) => return Err(failure),
    }

    let fails_at = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    if !findings.refusals.is_empty() {
        Err(Failure::Refused(findings.refusals.join("\nerror: ")))
    } else if findings.diagnostics.iter().any(|(_, it)| it.severity <= fails_at) {
        Err(Failure::Faults)
    } else {
        Ok(())
    }
}

fn check(input: &mut Input, paths: &[PathBuf]) -> Findings {
    let mut findings = Findings::default();
    let mut files = Vec::new();
    let (mut seen_paths, mut seen_files) = (HashSet::new(), HashSet::new());
    for path in paths.iter().filter(|path| seen_paths.insert(*path)).flat_map(|it| expand(it)) {
        match path.and_then(|path| input.add(&path)) {
            Ok(file) if seen_files.insert(file) => files.push(file),
            Ok(_) => {}
            Err(reason) => findings.refusals.push(reason),
        }
    }
    for (file, outcome) in files.iter().copied().zip(diagnose_all(&input.db, &files)) {
        match outcome {
            Ok(diagnostics) => {
                findings.file_count += 1;
                findings.diagnostics.extend(diagnostics.into_iter().map(|it| (file, it)));
            }
            Err(why) => {
                findings.refusals.push(format!("cannot check `{}`: {why}", input.name(file)))
            }
        }
    }
    findings
}

/// The diagnostics of each file, or why its context policy is refused. Uses every core.
fn diagnose_all(db: &Database, files: &[FileId]) -> Vec<Result<Vec<Diagnostic>, String>> {
    let diagnose = |db: &mut Database, &file| {
        policy_refusal(db, file).map_or_else(|| Ok(diagnostics(db, file)), Err)
    };
    files.par_iter().with_max_len(1).map_with(db.clone(), diagnose).collect()
}

fn print_text(out: &mut Output, input: &Input, findings: &Findings) -> io::Result<()> {
    for (file, diagnostic) in &findings.diagnostics {
        snippet::print_diagnostic(out, input, *file, diagnostic)?;
    }
    if findings.file_count == 0 {
        return Ok(());
    }
    let count = |severity| {
        let count = findings.diagnostics.iter().filter(|(_, it)| it.severity == severity).count();
        counted(count, severity.name())
    };
    let files = counted(findings.file_count, "file");
    writeln!(out, "Checked {files}: {}, {}.", count(Severity::Error), count(Severity::Warning))
}

fn counted(count: usize, noun: &str) -> String {
    if count == 0 { format!("no {noun}s") } else { report::counted(count, noun) }
}

fn to_json(input: &Input, findings: &Findings) -> Value {
    let diagnostics = findings.diagnostics.iter().map(|(file, diagnostic)| {
        let trace = diagnostic.trace.iter().map(|step| {
            let file = step.location.file;
            let (line, column) = input.lines(file).line_column(step.location.span.start);
            json!({"file": input.name(file), "line": line, "column": column, "message": step.message})
        });
        let lines = input.lines(*file);
        let (line, column) = lines.line_column(diagnostic.span.start);
        let (end_line, end_column) = lines.line_column(diagnostic.span.end);
        let mut json = json!({
            "file": input.name(*file),
            "code": diagnostic.code.name(),
            "severity": diagnostic.severity.name(),
            "message": diagnostic.message,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "trace": Value::from_iter(trace),
        });
        if let Some(witness) = &diagnostic.witness {
            json["witness"] = report::witness_json(witness);
        }
        json
    });
    Value::from_iter([("diagnostics", Value::from_iter(diagnostics))])
}
