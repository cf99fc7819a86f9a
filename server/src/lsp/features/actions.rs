//! What can be done about a diagnostic: apply a quick fix, or run the program into the failure.

use interflow_dataflow::show::Witness;
use interflow_ide::features as ide;
use interflow_ide::run::Input;
use serde_json::json;
use tower_lsp_server::ls_types::*;

use crate::lsp::session::capabilities::{APPLY_FIX, RUN, STEP};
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

    let runs = [
        (to.supports.run_command, RUN, "Run with this input"),
        (to.supports.step_command, STEP, "Step through this run"),
    ];
    let mut offers = Vec::new();
    for diagnostic in &diagnostics {
        for fix in ide::quick_fixes(&to.db, source.file, diagnostic) {
            offers.push((fix.is_silencing, diagnostic, quick_fix(to, &source, fix)));
        }
        for &(_, command, title) in runs.iter().filter(|(is_supported, ..)| *is_supported) {
            let run = diagnostic.witness.as_ref().map(|it| run_with(&source, it, command, title));
            offers.extend(run.map(|run| (false, diagnostic, run)));
        }
    }
    offers.sort_by_key(|&(is_silencing, ..)| is_silencing);
    let mut actions: Vec<CodeAction> = Vec::new();
    for (_, diagnostic, action) in offers {
        if !actions.iter().any(|it| it.edit == action.edit && it.command == action.command) {
            actions.push(CodeAction {
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![publish::convert(to, &source, diagnostic.clone())]),
                ..action
            });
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

fn run_with(source: &Source, witness: &Witness, command: &str, title: &str) -> CodeAction {
    let input = json!(Input::of(witness));
    let command = Command::new(title.into(), command.into(), Some(vec![json!(source.uri), input]));
    CodeAction { title: title.into(), command: Some(command), ..CodeAction::default() }
}

fn as_command(CodeAction { title, edit, command, .. }: CodeAction) -> Command {
    command.unwrap_or_else(|| Command::new(title, APPLY_FIX.to_owned(), Some(vec![json!(edit)])))
}
