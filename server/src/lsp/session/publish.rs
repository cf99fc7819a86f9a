//! Pushes diagnostics, one round at a time, so that an older list never follows a newer one.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use interflow_analysis::{self as analysis, Severity};
use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams, Range, Uri,
};

use super::requests::{Interruption, attempt};
use super::snapshot::{Converter, Snapshot, Source, file_uri, to_protocol};
use super::spawn;
use super::workspace::Handle;
use crate::config::ConfigFile;
use crate::lsp::wire::transport::Outbox;
use interflow_ide::lines::{Lines, Unit};

struct Publisher {
    outbox: Outbox,
    /// What the client shows for each path, and the document's revision if it is open.
    shown: HashMap<PathBuf, (PublishDiagnosticsParams, Option<u64>)>,
}

/// Each snapshot comes with its number in the series.
pub(in crate::lsp) fn start(
    outbox: Outbox,
    workspace: Handle,
) -> io::Result<mpsc::Sender<(u64, Snapshot)>> {
    let (sender, receiver) = mpsc::channel::<(u64, Snapshot)>();
    let mut publisher = Publisher { outbox, shown: HashMap::new() };
    spawn("diagnostics", move || {
        while let Ok(next) = receiver.recv() {
            let (round, snapshot) = receiver.try_iter().last().unwrap_or(next);
            let publisher = &mut publisher;
            if rayon::scope(move |_| publisher.publish_all(&snapshot)).is_none() {
                workspace.send(move |workspace| workspace.publish_again(round));
            }
        }
    })?;
    Ok(sender)
}

impl Publisher {
    /// `None` if a change cancelled it.
    fn publish_all(&mut self, snapshot: &Snapshot) -> Option<()> {
        let open = &snapshot.documents.open;
        self.clear(|path, was_open| was_open && open.get(path).is_none_or(|it| it.file.is_none()));

        let mut latest_first = Vec::from_iter(open);
        latest_first.sort_by_key(|(_, document)| Reverse(document.revision));
        for (path, document) in latest_first {
            let Some(file) = snapshot.file_of(path, document) else { continue };
            let diagnostics = match attempt(snapshot, |to| {
                let source = to.source(file);
                let found = analysis::diagnostics(&to.db, file);
                found.into_iter().map(|diagnostic| convert(to, &source, diagnostic)).collect()
            }) {
                Ok(diagnostics) => diagnostics,
                Err(Interruption::Cancelled) => return None,
                // An empty list would say that the program is fine.
                Err(Interruption::Panicked(message)) => vec![error(Range::default(), message)],
            };
            let stamp = Some((document.version, document.revision));
            self.publish(path, document.uri.clone(), diagnostics, stamp);
        }

        let faulty = snapshot.config.faulty_files();
        self.clear(|path, was_open| !was_open && faulty.iter().all(|file| file.path != path));
        for file in faulty {
            let uri =
                open.get(&file.path).map_or_else(|| file_uri(&file.path), |it| it.uri.clone());
            self.publish(&file.path, uri, mistakes(&file, snapshot.supports.unit), None);
        }
        Some(())
    }

    /// Sends the list if it is new, or if the document's version and revision are.
    fn publish(
        &mut self,
        path: &Path,
        uri: Uri,
        diagnostics: Vec<Diagnostic>,
        stamp: Option<(i32, u64)>,
    ) {
        let (version, revision) = stamp.unzip();
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        let old = self.shown.get(path);
        if old.is_some_and(|old| old.1 == revision && old.0 == params) {
            return;
        }
        if let Some((old, _)) = old.filter(|(old, _)| old.uri != params.uri) {
            withdraw(&self.outbox, old.uri.clone());
        }
        self.outbox.notify::<PublishDiagnostics>(&params);
        self.shown.insert(path.to_owned(), (params, revision));
    }

    fn clear(&mut self, is_stale: impl Fn(&Path, bool) -> bool) {
        let stale = self.shown.extract_if(|path, (_, revision)| is_stale(path, revision.is_some()));
        for (_, (params, _)) in stale {
            withdraw(&self.outbox, params.uri);
        }
    }
}

fn withdraw(outbox: &Outbox, uri: Uri) {
    outbox.notify::<PublishDiagnostics>(&PublishDiagnosticsParams::new(uri, Vec::new(), None));
}

pub(in crate::lsp) fn convert(
    to: &Converter,
    source: &Source,
    found: analysis::Diagnostic,
) -> Diagnostic {
    let mut message = found.message;
    let is_numbered = found.trace.len() > 1;
    let mut steps = Vec::with_capacity(found.trace.len());
    for (step, number) in found.trace.into_iter().zip(1..) {
        let location = to.location(step.location);
        let text = if is_numbered { format!("{number}. {}", step.message) } else { step.message };
        // A client that may not show related information gets the trace in the message.
        if to.supports.related_information != Some(true) {
            let line = location.range.start.line + 1;
            message += &match to.db.path(step.location.file).file_name() {
                Some(name) if step.location.file != source.file => {
                    format!("\n{text} ({}:{line})", name.display())
                }
                _ => format!("\n{text} (line {line})"),
            };
        }
        steps.push(DiagnosticRelatedInformation { location, message: text });
    }
    Diagnostic {
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(found.code.name().to_owned())),
        related_information: Some(steps)
            .filter(|steps| !steps.is_empty() && to.supports.related_information != Some(false)),
        tags: found.code.marks_unnecessary().then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..error(source.range(found.span), message)
    }
}

fn mistakes(file: &ConfigFile, unit: Unit) -> Vec<Diagnostic> {
    let lines = Lines::new(&file.text);
    let position = |offset| to_protocol(lines.position(offset, unit));
    let range = |start, end| Range::new(position(start), position(end));
    file.mistakes
        .iter()
        .map(|it| error(range(it.span.start, it.span.end), it.message.clone()))
        .collect()
}

fn error(range: Range, message: String) -> Diagnostic {
    Diagnostic {
        range,
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some("interflow".to_owned()),
        message,
        ..Diagnostic::default()
    }
}
