//! The requests that Interflow adds to the protocol.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use crate::lsp::snapshot::Converter;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct ContextParams {
    text_document: TextDocumentIdentifier,
}

/// The context policy in force for a document.
pub(in crate::lsp) fn context(to: &Converter, params: &ContextParams) -> Value {
    let options = to.config.options(&to.documents.path(&params.text_document.uri));
    json!({"context": options.policy.to_string()})
}
