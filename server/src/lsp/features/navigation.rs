//! From one place to others: definitions, references, calls and symbols.

use interflow_syntax::Span;
use tower_lsp_server::ls_types::*;

use crate::lsp::session::snapshot::{Converter, Source};
use interflow_ide::features as ide;

pub(in crate::lsp) fn definition(
    to: &Converter,
    params: &GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    Some(to.location(ide::definition(&to.db, source.file, offset)?).into())
}

pub(in crate::lsp) fn data_flow(
    to: &Converter,
    params: &GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    Some(to.locations(ide::data_flow(&to.db, source.file, offset)).into())
}

pub(in crate::lsp) fn references(
    to: &Converter,
    params: &ReferenceParams,
) -> Option<Vec<Location>> {
    let (source, offset) = to.cursor(&params.text_document_position)?;
    let with_declaration = params.context.include_declaration;
    Some(to.locations(ide::references(&to.db, source.file, offset, with_declaration)))
}

pub(in crate::lsp) fn highlights(
    to: &Converter,
    params: &DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    let highlights = ide::highlights(&to.db, source.file, offset).into_iter();
    let highlights = highlights.map(|highlight| DocumentHighlight {
        range: source.range(highlight.span),
        kind: Some(match highlight.kind {
            ide::HighlightKind::Text => DocumentHighlightKind::TEXT,
            ide::HighlightKind::Read => DocumentHighlightKind::READ,
            ide::HighlightKind::Write => DocumentHighlightKind::WRITE,
        }),
    });
    Some(highlights.collect())
}

pub(in crate::lsp) fn call_items(
    to: &Converter,
    params: &CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    Some(vec![call_item(to, ide::call_item(&to.db, source.file, offset)?)])
}

pub(in crate::lsp) fn incoming_calls(
    to: &Converter,
    CallHierarchyIncomingCallsParams { item, .. }: &CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let callee = to.named(&item.uri)?;
    let calls = ide::incoming_calls(&to.db, callee.file, &item.name);
    let calls = calls.into_iter().map(|calls| CallHierarchyIncomingCall {
        from_ranges: ranges(&to.source(calls.item.file), &calls.spans),
        from: call_item(to, calls.item),
    });
    Some(calls.collect())
}

pub(in crate::lsp) fn outgoing_calls(
    to: &Converter,
    CallHierarchyOutgoingCallsParams { item, .. }: &CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let caller = to.named(&item.uri)?;
    let calls = ide::outgoing_calls(&to.db, caller.file, &item.name);
    let calls = calls.into_iter().map(|calls| CallHierarchyOutgoingCall {
        from_ranges: ranges(&caller, &calls.spans),
        to: call_item(to, calls.item),
    });
    Some(calls.collect())
}

fn ranges(source: &Source, spans: &[Span]) -> Vec<Range> {
    spans.iter().map(|span| source.range(*span)).collect()
}

fn call_item(to: &Converter, item: ide::CallItem) -> CallHierarchyItem {
    let source = to.source(item.file);
    CallHierarchyItem {
        name: item.name.to_string(),
        kind: symbol_kind(item.kind),
        detail: Some(item.detail),
        uri: source.uri.clone(),
        range: source.range(item.span),
        selection_range: source.range(item.name_span),
        tags: None,
        data: None,
    }
}

pub(in crate::lsp) fn document_symbols(
    to: &Converter,
    params: &DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let source = to.named(&params.text_document.uri)?;
    let symbols = ide::document_symbols(&to.db, source.file);
    if to.supports.nested_symbols {
        return Some(nested(&source, symbols).into());
    }
    let mut flat = Vec::new();
    flatten(&source, &symbols, None, &mut flat);
    Some(flat.into())
}

pub(in crate::lsp) fn workspace_symbols(to: &Converter, query: &str) -> WorkspaceSymbolResponse {
    // Imports from outside the workspace are read when first asked for.
    for file in to.documents.open.values().filter_map(|document| document.file) {
        interflow_analysis::imported_files(&to.db, file);
    }
    let symbols = ide::workspace_symbols(&to.db, query).into_iter();
    let symbols = symbols.map(|it| information(&it.name, it.kind, to.location(it.location), None));
    WorkspaceSymbolResponse::Flat(symbols.collect())
}

#[expect(deprecated, reason = "the field cannot be left out")]
fn nested(source: &Source, symbols: Vec<ide::DocumentSymbol>) -> Vec<DocumentSymbol> {
    let symbols = symbols.into_iter().map(|symbol| DocumentSymbol {
        name: symbol.name.to_string(),
        detail: symbol.detail,
        kind: symbol_kind(symbol.kind),
        range: source.range(symbol.span),
        selection_range: source.range(symbol.name_span),
        children: Some(nested(source, symbol.children)),
        tags: None,
        deprecated: None,
    });
    symbols.collect()
}

fn flatten(
    source: &Source,
    symbols: &[ide::DocumentSymbol],
    container: Option<&str>,
    flat: &mut Vec<SymbolInformation>,
) {
    for symbol in symbols {
        let location = Location::new(source.uri.clone(), source.range(symbol.span));
        flat.push(information(&symbol.name, symbol.kind, location, container));
        flatten(source, &symbol.children, Some(&symbol.name), flat);
    }
}

#[expect(deprecated, reason = "the field cannot be left out")]
fn information(
    name: &str,
    kind: ide::SymbolKind,
    location: Location,
    container: Option<&str>,
) -> SymbolInformation {
    SymbolInformation {
        name: name.to_owned(),
        kind: symbol_kind(kind),
        location,
        container_name: container.map(str::to_owned),
        tags: None,
        deprecated: None,
    }
}

fn symbol_kind(kind: ide::SymbolKind) -> SymbolKind {
    match kind {
        ide::SymbolKind::Procedure => SymbolKind::FUNCTION,
        ide::SymbolKind::Variable => SymbolKind::VARIABLE,
        ide::SymbolKind::Program => SymbolKind::MODULE,
    }
}
