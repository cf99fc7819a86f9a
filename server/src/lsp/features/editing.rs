//! What helps to change the text: completion, signature help, renaming and quick fixes.

use std::rc::Rc;

use interflow_syntax::{Fix, Span};
use serde_json::json;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use crate::lsp::capabilities::APPLY_FIX;
use crate::lsp::publish;
use crate::lsp::requests::refusal;
use crate::lsp::snapshot::{Converter, Source};
use interflow_ide::{features as ide, lines};

/// Only so many diagnostics of a large selection get their fixes computed.
const MAX_DIAGNOSTICS_TO_FIX: usize = 50;

pub(in crate::lsp) fn completions(
    to: &Converter,
    params: &CompletionParams,
) -> Option<CompletionResponse> {
    let (source, offset) = to.cursor(&params.text_document_position)?;
    let ide::Completions { replace, mut items } = ide::completions(&to.db, source.file, offset);
    let range = source.range(replace);
    items.retain(|item| to.supports.snippets || item.kind != ide::CompletionKind::Snippet);
    let items = items.into_iter().enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| to.supports.snippets);
        CompletionItem {
            kind: Some(match item.kind {
                ide::CompletionKind::Variable => CompletionItemKind::VARIABLE,
                ide::CompletionKind::Procedure => CompletionItemKind::FUNCTION,
                ide::CompletionKind::Module => CompletionItemKind::MODULE,
                ide::CompletionKind::Type => CompletionItemKind::CLASS,
                ide::CompletionKind::Keyword => CompletionItemKind::KEYWORD,
                ide::CompletionKind::Snippet => CompletionItemKind::SNIPPET,
            }),
            detail: item.detail,
            documentation: item.documentation.map(plain),
            sort_text: Some(format!("{rank:06}")),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or(item.label.clone())).into()),
            label: item.label,
            ..CompletionItem::default()
        }
    });
    Some(CompletionResponse::Array(items.collect()))
}

pub(in crate::lsp) fn signature_help(
    to: &Converter,
    params: &SignatureHelpParams,
) -> Option<SignatureHelp> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    let help = ide::signature_help(&to.db, source.file, offset)?;
    let column = |offset| {
        lines::Position::default()
            .across(&help.label, Span::new(0, offset), to.supports.unit)
            .column
    };
    let parameters = help.parameters.iter().map(|span| ParameterInformation {
        label: match to.supports.label_offsets {
            true => ParameterLabel::LabelOffsets([span.start, span.end].map(column)),
            false => ParameterLabel::Simple(help.label[span.range()].to_owned()),
        },
        documentation: None,
    });
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: help.label,
        documentation: help.documentation.map(plain),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(help.active as u32),
    })
}

fn plain(text: &str) -> Documentation {
    Documentation::String(text.to_owned())
}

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
    let files = places.chunk_by(|a, b| a.file == b.file).map(|places| {
        let source = to.source(places[0].file);
        let edit = |span| TextEdit::new(source.range(span), params.new_name.clone());
        let edits = places.iter().map(|place| edit(place.span)).collect();
        (source, edits)
    });
    Ok(Some(workspace_edit(to, files)))
}

pub(in crate::lsp) fn code_actions(
    to: &Converter,
    params: &CodeActionParams,
) -> Option<CodeActionResponse> {
    let is_wanted = |kind: &CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.iter().any(is_wanted)) {
        return Some(Vec::new());
    }
    let source = to.named(&params.text_document.uri)?;
    let selection = source.span(params.range);
    let mut diagnostics = interflow_analysis::diagnostics(&to.db, source.file);
    diagnostics.retain(|it| it.span.start <= selection.end && selection.start <= it.span.end);
    diagnostics.truncate(MAX_DIAGNOSTICS_TO_FIX);

    let mut offered: Vec<Fix> = Vec::new();
    let mut actions = Vec::new();
    for diagnostic in diagnostics {
        for ide::QuickFix { fix, is_preferred } in
            ide::quick_fixes(&to.db, source.file, &diagnostic)
        {
            if offered.contains(&fix) {
                continue;
            }
            let edits =
                fix.edits.iter().map(|it| TextEdit::new(source.range(it.span), it.text.clone()));
            let edit = workspace_edit(to, [(Rc::clone(&source), edits.collect())].into_iter());
            let title = fix.title.clone();
            actions.push(match to.supports.code_action_literals {
                true => CodeActionOrCommand::CodeAction(CodeAction {
                    title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![publish::convert(to, &source, diagnostic.clone())]),
                    edit: Some(edit),
                    is_preferred: Some(is_preferred),
                    ..CodeAction::default()
                }),
                false => Command::new(title, APPLY_FIX.to_owned(), Some(vec![json!(edit)])).into(),
            });
            offered.push(fix);
        }
    }
    Some(actions)
}

/// With versions if the client takes them, so that it can refuse edits that are out of date.
fn workspace_edit(
    to: &Converter,
    files: impl Iterator<Item = (Rc<Source>, Vec<TextEdit>)>,
) -> WorkspaceEdit {
    if !to.supports.document_changes {
        return WorkspaceEdit::new(
            files.map(|(source, edits)| (source.uri.clone(), edits)).collect(),
        );
    }
    let changes = files.map(|(source, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier {
            uri: source.uri.clone(),
            version: source.version,
        },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    let document_changes = Some(DocumentChanges::Edits(changes.collect()));
    WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
}
