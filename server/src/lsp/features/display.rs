//! What the editor shows in and around the text: hovers, lenses, hints, folds and colours.

use interflow_analysis::main_program;
use interflow_dataflow::cancel;
use interflow_syntax::Span;
use serde_json::json;
use tower_lsp_server::ls_types::*;

use crate::lsp::session::capabilities::RUN;
use crate::lsp::session::snapshot::{Converter, Source};
use interflow_ide::{features as ide, lines};

/// The client implements this command. Its arguments are a URI, a position and locations.
const SHOW_CALLERS: &str = "interflow.showCallers";

pub(in crate::lsp) fn hover(to: &Converter, params: &HoverParams) -> Option<Hover> {
    let (source, offset) = to.cursor(&params.text_document_position_params)?;
    let hover = ide::hover(&to.db, source.file, offset)?;
    let contents = HoverContents::Markup(match to.supports.markdown {
        true => MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown },
        false => MarkupContent { kind: MarkupKind::PlainText, value: hover.plain },
    });
    Some(Hover { contents, range: Some(source.range(hover.span)) })
}

pub(in crate::lsp) fn code_lenses(
    to: &Converter,
    params: &CodeLensParams,
) -> Option<Vec<CodeLens>> {
    let source = to.named(&params.text_document.uri)?;
    let lenses = ide::code_lenses(&to.db, source.file).into_iter().map(|lens| {
        cancel::poll();
        let range = source.range(lens.span);
        let arguments =
            vec![json!(source.uri), json!(range.start), json!(to.locations(lens.callers))];
        let command = Command::new(lens.title, SHOW_CALLERS.to_owned(), Some(arguments));
        CodeLens { range, command: Some(command), data: None }
    });
    Some(run_lens(to, &source).into_iter().chain(lenses).collect())
}

fn run_lens(to: &Converter, source: &Source) -> Option<CodeLens> {
    let main = main_program(&to.db, source.file).filter(|_| to.supports.run_command)?;
    let command = Command::new("▶ Run".to_owned(), RUN.to_owned(), Some(vec![json!(source.uri)]));
    Some(CodeLens { range: source.range(main), command: Some(command), data: None })
}

pub(in crate::lsp) fn inlay_hints(
    to: &Converter,
    params: &InlayHintParams,
) -> Option<Vec<InlayHint>> {
    let source = to.named(&params.text_document.uri)?;
    let hints = ide::inlay_hints(&to.db, source.file, source.span(params.range), to.hints);
    let hints = hints.into_iter().map(|hint| InlayHint {
        position: source.position(hint.offset),
        label: hint.label.into(),
        kind: match hint.kind {
            ide::HintKind::Nullness => Some(InlayHintKind::TYPE),
            ide::HintKind::Mode => Some(InlayHintKind::PARAMETER),
            ide::HintKind::Assertion | ide::HintKind::Label => None,
        },
        padding_left: (hint.kind == ide::HintKind::Assertion).then_some(true),
        padding_right: (hint.kind == ide::HintKind::Mode).then_some(true),
        text_edits: None,
        tooltip: None,
        data: None,
    });
    Some(hints.collect())
}

pub(in crate::lsp) fn folding_ranges(
    to: &Converter,
    params: &FoldingRangeParams,
) -> Option<Vec<FoldingRange>> {
    let source = to.named(&params.text_document.uri)?;
    let folds = ide::folds(&to.db, source.file).into_iter().map(|fold| FoldingRange {
        start_line: source.position(fold.span.start).line,
        end_line: source.position(fold.span.end).line,
        kind: match fold.kind {
            ide::FoldKind::Code => None,
            ide::FoldKind::Comment => Some(FoldingRangeKind::Comment),
            ide::FoldKind::Imports => Some(FoldingRangeKind::Imports),
        },
        ..FoldingRange::default()
    });
    Some(folds.take(to.supports.folding_limit).collect())
}

pub(in crate::lsp) fn all_tokens(
    to: &Converter,
    params: &SemanticTokensParams,
) -> Option<SemanticTokensResult> {
    Some(tokens(to, &*to.named(&params.text_document.uri)?, None).into())
}

pub(in crate::lsp) fn tokens_in_range(
    to: &Converter,
    params: &SemanticTokensRangeParams,
) -> Option<SemanticTokensRangeResult> {
    let source = to.named(&params.text_document.uri)?;
    Some(tokens(to, &source, Some(source.span(params.range))).into())
}

/// Each token's place is given relative to the one before.
fn tokens(to: &Converter, source: &Source, range: Option<Span>) -> SemanticTokens {
    let extent = |span| lines::Position::default().across(&source.text, span, to.supports.unit);
    let mut previous = 0;
    let data = ide::semantic_tokens(&to.db, source.file, range).into_iter().map(|token| {
        cancel::poll();
        let delta = extent(Span::new(previous, token.span.start));
        previous = token.span.start;
        SemanticToken {
            delta_line: delta.line,
            delta_start: delta.column,
            length: extent(token.span).column,
            token_type: token.kind as u32,
            token_modifiers_bitset: token.modifiers,
        }
    });
    SemanticTokens { result_id: None, data: data.collect() }
}
