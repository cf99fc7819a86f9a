//! The requests that Interflow adds to the protocol.

use interflow_dataflow::ir::FileId;
use interflow_ide::report::{Mark, Marks, Subject, verification_marks};
use interflow_ide::run::{self, Recording};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Position, ProgressToken, TextDocumentIdentifier};

use crate::config::Settings;
use crate::lsp::session::progress::RequestProgress;
use crate::lsp::session::requests::refusal;
use crate::lsp::session::snapshot::Converter;
use crate::lsp::wire::wrapped_uri::spelling;
use interflow_ide::view::{self, View};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct ViewParams {
    pub(in crate::lsp) text_document: TextDocumentIdentifier,
    position: Option<Position>,
    #[serde(flatten)]
    query: view::Query,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct ContextParams {
    text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct StepsParams {
    pub(in crate::lsp) text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    input: run::Input,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct VerifyParams {
    pub(in crate::lsp) text_document: TextDocumentIdentifier,
    work_done_token: Option<ProgressToken>,
}

/// A path, or the URI of a document that has none.
fn file_name(to: &Converter, file: FileId) -> String {
    let uri = spelling(to.source(file).uri.as_str());
    crate::lsp::wire::uri::to_path(&uri).map_or(uri, |path| path.to_string_lossy().into_owned())
}

fn subject<'a>(to: &'a Converter, document: &TextDocumentIdentifier) -> Result<Subject<'a>> {
    let file = to.named(&document.uri).ok_or_else(no_program)?.file;
    Ok(Subject::new(&to.db, file, |file| file_name(to, file)))
}

fn no_program() -> Error {
    refusal("This document is not a Teal-0 or WHILE program.".to_owned())
}

/// A graph or a table to show beside the code.
pub(in crate::lsp) fn view(to: &Converter, params: &ViewParams) -> Result<View> {
    let source = to.named(&params.text_document.uri).ok_or_else(no_program)?;
    let offset = params.position.map(|position| source.offset(position));
    view::view(&to.db, source.file, &params.query, offset, |file| file_name(to, file))
        .map_err(refusal)
}

/// A run, step by step.
pub(in crate::lsp) fn steps(to: &Converter, params: &StepsParams) -> Result<Recording> {
    let subject = subject(to, &params.text_document)?;
    run::record(&subject, &params.input).map_err(|why| refusal(format!("Cannot run: {why}.")))
}

/// A verdict for each operation.
pub(in crate::lsp) fn verify(to: &Converter, params: &VerifyParams) -> Result<Value> {
    let subject = subject(to, &params.text_document)?;
    view::require_no_errors(&subject).map_err(|why| refusal(format!("Cannot verify: {why}.")))?;
    let progress = RequestProgress::begin(&to.outbox, params.work_done_token.as_ref(), "Verifying");
    let Marks { marks, summary, assumptions } =
        verification_marks(&to.db, subject.file, 1, &mut |it| progress.report(it.percent));
    let mark = |Mark { location, verdict, reason, .. }| {
        let at = to.location(location);
        json!({"uri": at.uri, "range": at.range, "verdict": verdict.word(), "reason": reason})
    };
    let marks = Value::from_iter(marks.into_iter().map(mark));
    Ok(json!({"marks": marks, "summary": summary, "assumptions": assumptions}))
}

/// The context policy in force for a document.
pub(in crate::lsp) fn context(to: &Converter, params: &ContextParams) -> Value {
    let options = to.config.options(&to.documents.path(&params.text_document.uri));
    json!({"context": options.policy.to_string()})
}

/// What a client needs to run a document as the server reads it.
pub(in crate::lsp) fn run_options(to: &Converter, params: &ContextParams) -> Result<Value> {
    let subject = subject(to, &params.text_document)?;
    let options = to.db.options(subject.file);
    let settings = Settings {
        language: Some(options.language),
        dialect: Some(options.dialect),
        import_path: Some(options.import_path.clone()),
        ..Settings::default()
    };
    let mut answer = json!(run::needs(&subject));
    answer["flags"] = json!(settings.reading_flags());
    Ok(answer)
}
