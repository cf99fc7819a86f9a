//! Renames a name wherever it is used.

use interflow_dataflow::ir;
use interflow_ide::features as ide;
use interflow_syntax::Edit;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use crate::lsp::requests::refusal;
use crate::lsp::snapshot::Converter;

pub(in crate::lsp) fn prepare_rename(
    to: &Converter,
    params: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let Some((source, offset)) = to.cursor(params) else { return Ok(None) };
    let span = ide::prepare_rename(&to.db, source.file, offset).map_err(refusal)?;
    Ok(Some(PrepareRenameResponse::Range(source.range(span))))
}

pub(in crate::lsp) fn rename(
    to: &Converter,
    params: &RenameParams,
) -> Result<Option<WorkspaceEdit>> {
    let Some((source, offset)) = to.cursor(&params.text_document_position) else { return Ok(None) };
    let places = ide::rename(&to.db, source.file, offset, &params.new_name).map_err(refusal)?;
    let edit = |place: ir::Location| {
        (place.file, Edit { span: place.span, text: params.new_name.clone() })
    };
    Ok(Some(to.workspace_edit(places.into_iter().map(edit))))
}
