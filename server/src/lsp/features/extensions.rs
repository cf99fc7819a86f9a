//! The requests that Interflow adds to the protocol.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{Position, TextDocumentIdentifier};

use crate::lsp::message::spelling;
use crate::lsp::requests::refusal;
use crate::lsp::snapshot::Converter;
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

/// A graph or a table to show beside the code.
pub(in crate::lsp) fn view(to: &Converter, params: &ViewParams) -> Result<View> {
    let source = (to.named(&params.text_document.uri))
        .ok_or_else(|| refusal("This document is not a Teal-0 or WHILE program.".to_owned()))?;
    let offset = params.position.map(|position| source.offset(position));
    let file_name = |file| {
        let uri = spelling(to.source(file).uri.as_str());
        crate::uri::to_path(&uri).map_or(uri, |path| path.to_string_lossy().into_owned())
    };
    view::view(&to.db, source.file, &params.query, offset, file_name).map_err(refusal)
}

/// The context policy in force for a document.
pub(in crate::lsp) fn context(to: &Converter, params: &ContextParams) -> Value {
    let options = to.config.options(&to.documents.path(&params.text_document.uri));
    json!({"context": options.policy.to_string()})
}
