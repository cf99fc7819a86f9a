//! What can be done about a diagnostic: apply a quick fix, or run the program into the failure.

use interflow_dataflow::show::Witness;
use interflow_ide::features as ide;
use serde_json::json;
use tower_lsp_server::ls_types::*;

use crate::lsp::session::capabilities::{APPLY_FIX, RUN};
use crate::lsp::session::publish;
use crate::lsp::session::snapshot::{Converter, Source};

/// Only so many diagnostics of a large selection get their actions computed.
const MAX_DIAGNOSTICS: usize = 50;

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
    diagnostics.truncate(MAX_DIAGNOSTICS);

    let mut actions: Vec<CodeAction> = Vec::new();
    for diagnostic in diagnostics {
        let fixes = ide::quick_fixes(&to.db, source.file, &diagnostic).into_iter();
        let fixes = fixes.map(|fix| quick_fix(to, &source, fix));
        let witness = diagnostic.witness.as_ref().filter(|_| to.supports.run_command);
        for action in fixes.chain(witness.map(|witness| run_with(&source, witness))) {
            let is_same = |it: &CodeAction| it.edit == action.edit && it.command == action.command;
            if !actions.iter().any(is_same) {
                actions.push(CodeAction {
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![publish::convert(to, &source, diagnostic.clone())]),
                    ..action
                });
            }
        }
    }
    let in_clients_form = |action: CodeAction| match to.supports.code_action_literals {
        true => action.into(),
        false => as_command(action).into(),
    };
    Some(actions.into_iter().map(in_clients_form).collect())
}

fn quick_fix(to: &Converter, source: &Source, offer: ide::QuickFix) -> CodeAction {
    let edits = offer.fix.edits.into_iter().map(|edit| (source.file, edit));
    CodeAction {
        title: offer.fix.title,
        edit: Some(to.workspace_edit(edits)),
        is_preferred: Some(offer.is_preferred),
        ..CodeAction::default()
    }
}

fn run_with(source: &Source, witness: &Witness) -> CodeAction {
    // As JSON numbers, JavaScript would round the clock's 64 bits.
    let clock = Vec::from_iter(witness.clock.iter().map(i64::to_string));
    let input = json!({"arguments": witness.arguments, "input": witness.input, "clock": clock});
    let title = "Run with this input".to_owned();
    let command = Command::new(title.clone(), RUN.to_owned(), Some(vec![json!(source.uri), input]));
    CodeAction { title, command: Some(command), ..CodeAction::default() }
}

fn as_command(CodeAction { title, edit, command, .. }: CodeAction) -> Command {
    command.unwrap_or_else(|| Command::new(title, APPLY_FIX.to_owned(), Some(vec![json!(edit)])))
}
