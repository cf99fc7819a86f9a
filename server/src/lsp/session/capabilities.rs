//! What the client can do, and what the server offers it.

use tower_lsp_server::ls_types::*;

use crate::config::{FILE_NAME, IGNORE_FILES};
use interflow_ide::features as ide;
use interflow_ide::lines::Unit;

/// Applies a quick fix, for clients that take commands only.
pub(in crate::lsp) const APPLY_FIX: &str = "interflow.applyFix";
/// Runs a program. A client that implements it lists it in `experimental.commands`.
pub(in crate::lsp) const RUN: &str = "interflow.run";
/// Steps through a run, and is listed in the same way.
pub(in crate::lsp) const STEP: &str = "interflow.step";

#[derive(Clone, Copy)]
pub(in crate::lsp) struct Supports {
    pub(in crate::lsp) unit: Unit,
    pub(in crate::lsp) markdown: bool,
    pub(in crate::lsp) snippets: bool,
    pub(in crate::lsp) label_offsets: bool,
    /// `None` if the client does not say.
    pub(super) related_information: Option<bool>,
    pub(in crate::lsp) code_action_literals: bool,
    pub(in crate::lsp) nested_symbols: bool,
    pub(super) document_changes: bool,
    pub(in crate::lsp) prepare_rename: bool,
    pub(in crate::lsp) folding_limit: usize,
    pub(super) progress: bool,
    pub(in crate::lsp) configuration: bool,
    pub(super) configuration_registration: bool,
    pub(super) watching: bool,
    pub(super) lens_refresh: bool,
    pub(super) hint_refresh: bool,
    pub(super) token_refresh: bool,
    pub(in crate::lsp) run_command: bool,
    pub(in crate::lsp) step_command: bool,
}

impl Supports {
    pub(in crate::lsp) fn of(capabilities: &ClientCapabilities) -> Supports {
        // As JSON, a path through five optional fields is one string.
        let all = serde_json::to_value(capabilities).unwrap_or_default();
        let get = |path: &str| all.pointer(path).unwrap_or(&serde_json::Value::Null);
        let text = |path: &str| get(&format!("/textDocument/{path}"));
        let workspace = |path: &str| get(&format!("/workspace/{path}")) == true;
        let encodings = get("/general/positionEncodings").as_array().into_iter().flatten();
        let mut units = encodings.filter_map(|encoding| match encoding.as_str()? {
            "utf-8" => Some(Unit::Utf8),
            "utf-16" => Some(Unit::Utf16),
            "utf-32" => Some(Unit::Character),
            _ => None,
        });
        let commands = get("/experimental/commands").as_array().into_iter().flatten();
        Supports {
            unit: units.next().unwrap_or(Unit::Utf16),
            markdown: text("hover/contentFormat/0") == "markdown",
            snippets: text("completion/completionItem/snippetSupport") == true,
            label_offsets: text(
                "signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ) == true,
            related_information: text("publishDiagnostics/relatedInformation").as_bool(),
            code_action_literals: text("codeAction/codeActionLiteralSupport").is_object(),
            nested_symbols: text("documentSymbol/hierarchicalDocumentSymbolSupport") == true,
            document_changes: workspace("workspaceEdit/documentChanges"),
            prepare_rename: text("rename/prepareSupport") == true,
            folding_limit: text("foldingRange/rangeLimit").as_u64().unwrap_or(u64::MAX) as usize,
            progress: get("/window/workDoneProgress") == true,
            configuration: workspace("configuration"),
            configuration_registration: workspace("didChangeConfiguration/dynamicRegistration"),
            watching: workspace("didChangeWatchedFiles/dynamicRegistration"),
            lens_refresh: workspace("codeLens/refreshSupport"),
            hint_refresh: workspace("inlayHint/refreshSupport"),
            token_refresh: workspace("semanticTokens/refreshSupport"),
            run_command: commands.clone().any(|command| command == RUN),
            step_command: commands.clone().any(|command| command == STEP),
        }
    }
}

pub(in crate::lsp) fn offered(client: &Supports) -> ServerCapabilities {
    let strings = |items: &[&str]| items.iter().map(|item| item.to_string()).collect::<Vec<_>>();
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".to_owned()),
        pattern: FileOperationPattern { glob: glob.to_owned(), matches: kind, options: None },
    };
    let files = |filters| Some(FileOperationRegistrationOptions { filters });
    let any_file = files(vec![filter("**/*", None)]);
    ServerCapabilities {
        position_encoding: Some(match client.unit {
            Unit::Utf8 => PositionEncodingKind::UTF8,
            Unit::Utf16 => PositionEncodingKind::UTF16,
            Unit::Character => PositionEncodingKind::UTF32,
        }),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&[":"])),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            ..Default::default()
        }),
        rename_provider: Some(match client.prepare_rename {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        code_action_provider: Some(match client.code_action_literals {
            true => CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
                ..Default::default()
            }),
            false => true.into(),
        }),
        execute_command_provider: (!client.code_action_literals).then(|| ExecuteCommandOptions {
            commands: strings(&[APPLY_FIX]),
            ..Default::default()
        }),
        semantic_tokens_provider: Some(SemanticTokensServerCapabilities::from(
            SemanticTokensOptions {
                legend: SemanticTokensLegend {
                    token_types: ide::TOKEN_KINDS.map(SemanticTokenType::new).into(),
                    token_modifiers: ide::TOKEN_MODIFIERS.map(SemanticTokenModifier::new).into(),
                },
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            },
        )),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: Some(WorkspaceFileOperationsServerCapabilities {
                did_create: any_file.clone(),
                did_rename: any_file.clone(),
                did_delete: any_file,
                will_rename: files(vec![
                    filter("**/*.teal", Some(FileOperationPatternKind::File)),
                    filter("**/*", Some(FileOperationPatternKind::Folder)),
                ]),
                ..Default::default()
            }),
        }),
        experimental: Some(serde_json::json!({
            "interflow": {"analyses": interflow_ide::view::analyses()},
        })),
        ..Default::default()
    }
}

/// The notifications to ask for once the client is initialised.
pub(in crate::lsp) fn registrations(client: &Supports) -> Vec<Registration> {
    let watchers = serde_json::json!({"watchers": [
        {"globPattern": "**/*.{teal,while,wh,w3a}"},
        {"globPattern": format!("**/{FILE_NAME}")},
        {"globPattern": format!("**/{{{}}}", IGNORE_FILES.join(","))},
        // When a folder comes or goes, its files are not reported.
        {"globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete},
    ]});
    let section = serde_json::json!({"section": super::settings::SECTION});
    [
        (client.watching, "workspace/didChangeWatchedFiles", watchers),
        (client.configuration_registration, "workspace/didChangeConfiguration", section),
    ]
    .into_iter()
    .filter(|(is_supported, ..)| *is_supported)
    .map(|(_, method, options)| Registration {
        id: method.to_owned(),
        method: method.to_owned(),
        register_options: Some(options),
    })
    .collect()
}
