//! The requests that Interflow adds to the protocol.

use interflow_analysis::procedures;
use interflow_syntax::Language;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Position, TextDocumentIdentifier};

use crate::config::Settings;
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

fn no_program() -> Error {
    refusal("This document is not a Teal-0 or WHILE program.".to_owned())
}

/// A graph or a table to show beside the code.
pub(in crate::lsp) fn view(to: &Converter, params: &ViewParams) -> Result<View> {
    let source = to.named(&params.text_document.uri).ok_or_else(no_program)?;
    let offset = params.position.map(|position| source.offset(position));
    let file_name = |file| {
        let uri = spelling(to.source(file).uri.as_str());
        crate::lsp::wire::uri::to_path(&uri).map_or(uri, |path| path.to_string_lossy().into_owned())
    };
    view::view(&to.db, source.file, &params.query, offset, file_name).map_err(refusal)
}

/// The context policy in force for a document.
pub(in crate::lsp) fn context(to: &Converter, params: &ContextParams) -> Value {
    let options = to.config.options(&to.documents.path(&params.text_document.uri));
    json!({"context": options.policy.to_string()})
}

/// What a client needs to run a document as the server reads it.
pub(in crate::lsp) fn run_options(to: &Converter, params: &ContextParams) -> Result<Value> {
    let file = to.named(&params.text_document.uri).ok_or_else(no_program)?.file;
    let options = to.db.options(file);
    let is_teal = options.language == Language::Teal;
    let settings = Settings {
        language: Some(options.language),
        dialect: Some(options.dialect),
        import_path: Some(options.import_path.clone()),
        ..Settings::default()
    };
    let flags = settings.reading_flags();
    let main = procedures(&to.db, file).into_iter().find(|it| it.symbol.name == "main");
    let parameters = main.iter().flat_map(|main| &main.parameters).map(|(name, _)| name.as_str());
    Ok(json!({"flags": flags, "parameters": is_teal.then(|| Vec::from_iter(parameters))}))
}
