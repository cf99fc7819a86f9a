//! What helps while typing: completion, signature help and formatting.

use interflow_ide::{features as ide, lines};
use interflow_syntax::{Indent, Span, format_edits};
use tower_lsp_server::ls_types::*;

use crate::lsp::session::snapshot::Converter;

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

/// A text that does not parse gets no edits, and no error: an editor may format at every save, and
/// the diagnostics already say what is wrong.
pub(in crate::lsp) fn formatting(
    to: &Converter,
    params: &DocumentFormattingParams,
) -> Option<Vec<TextEdit>> {
    let source = to.named(&params.text_document.uri)?;
    let indent = match params.options.insert_spaces {
        true => Indent::Spaces(params.options.tab_size.clamp(2, 8) as u8),
        false => Indent::Tab,
    };
    let edits =
        format_edits(&source.text, to.db.options(source.file).language, Some(indent)).ok()?;
    Some(edits.into_iter().map(|edit| TextEdit::new(source.range(edit.span), edit.text)).collect())
}

fn plain(text: &str) -> Documentation {
    Documentation::String(text.to_owned())
}
