//! The protocol's methods. Each queues its work for the workspace, and none computes anything.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, ClientSocket, LanguageServer, LspService};

use super::dispatch::reply_with;
use super::features::{actions, display, extensions, navigation, renaming, typing};
use super::session::capabilities::{self, APPLY_FIX, Supports};
use super::session::document::file_path;
use super::session::peer::Peer;
use super::session::requests::{Request, refusal};
use super::session::settings::{self, SECTION};
use super::session::snapshot::Converter;
use super::session::workspace::{self, Handle, Workspace};
use super::wire::transport::Outbox;
use super::wire::uri;
use interflow_ide::run::Recording;
use interflow_ide::view::View;

pub(super) fn service(outbox: Outbox) -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend {
        client,
        outbox,
        session: OnceLock::new(),
        settings_serial: Arc::default(),
    })
    .custom_method("interflow/view", Backend::view)
    .custom_method("interflow/context", Backend::context)
    .custom_method("interflow/runOptions", Backend::run_options)
    .custom_method("interflow/steps", Backend::steps)
    .custom_method("interflow/verify", Backend::verify)
    .finish()
}

pub(super) struct Backend {
    client: Client,
    outbox: Outbox,
    /// Set by `initialize`, before which the library calls no other method.
    session: OnceLock<(Handle, Supports)>,
    /// Counts the times that settings came or were asked for, so that a late answer is ignored.
    settings_serial: Arc<AtomicU64>,
}

impl Backend {
    fn send(&self, event: impl FnOnce(&mut Workspace) + Send + 'static) {
        if let Some((workspace, _)) = self.session.get() {
            workspace.send(event);
        }
    }

    /// Answers a request from a snapshot. An edit to the document it is `about` overtakes it.
    /// The `None` that this returns only stands in for the answer: see [`reply_with`].
    async fn read<T: Serialize>(
        &self,
        about: Option<Uri>,
        compute: impl Fn(&Converter) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        let (request, mut result) = Request::new(compute);
        self.send(move |workspace| workspace.request(about, request));
        reply_with(result.recv().await.ok_or_else(Error::internal_error)??);
        Ok(None)
    }

    async fn view(&self, params: extensions::ViewParams) -> Result<Option<View>> {
        let about = params.text_document.uri.clone();
        self.read(Some(about), move |to| extensions::view(to, &params).map(Some)).await
    }

    async fn steps(&self, params: extensions::StepsParams) -> Result<Option<Recording>> {
        let about = params.text_document.uri.clone();
        self.read(Some(about), move |to| extensions::steps(to, &params).map(Some)).await
    }

    async fn verify(&self, params: extensions::VerifyParams) -> Result<Option<Value>> {
        let about = params.text_document.uri.clone();
        self.read(Some(about), move |to| extensions::verify(to, &params).map(Some)).await
    }

    async fn run_options(&self, params: extensions::ContextParams) -> Result<Option<Value>> {
        self.read(None, move |to| extensions::run_options(to, &params).map(Some)).await
    }

    async fn context(&self, params: extensions::ContextParams) -> Result<Option<Value>> {
        self.read(None, move |to| Ok(Some(extensions::context(to, &params)))).await
    }

    /// Asks the client for its settings, and applies them if `is_wanted` holds of them.
    fn pull_settings(&self, is_wanted: fn(&Value) -> bool) {
        let Some((workspace, Supports { configuration: true, .. })) = self.session.get().cloned()
        else {
            return;
        };
        let (client, serial) = (self.client.clone(), Arc::clone(&self.settings_serial));
        let asked_at = serial.fetch_add(1, Ordering::Relaxed) + 1;
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) };
            let answer = client.configuration(vec![item]).await.ok().and_then(|mut it| it.pop());
            let is_latest = serial.load(Ordering::Relaxed) == asked_at;
            if let Some(section) = answer.filter(|section| is_latest && is_wanted(section)) {
                workspace.send(move |workspace| workspace.set_settings(&section));
            }
        });
    }

    fn files_changed(&self, uris: impl Iterator<Item = impl AsRef<str>>) {
        let paths: Vec<_> = uris.filter_map(|it| uri::to_path(it.as_ref())).collect();
        self.send(move |workspace| workspace.files_changed(paths));
    }
}

/// Defines methods that answer with a feature, given the path to the document in their parameters.
macro_rules! features {
    ($($method:ident($params:ty => $($document:ident).+) -> $result:ty = $feature:path;)*) => {$(
        async fn $method(&self, params: $params) -> Result<Option<$result>> {
            let about = params.$($document).+.uri.clone();
            self.read(Some(about), move |to| Ok($feature(to, &params))).await
        }
    )*};
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let supports = Supports::of(&params.capabilities);
        let (client, outbox) = (self.client.clone(), self.outbox.clone());
        let peer = Peer { client, outbox, supports, runtime: tokio::runtime::Handle::current() };
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let workspace =
            workspace::start(peer, roots(&params), options.get(SECTION).unwrap_or(options))
                .map_err(|error| refusal(format!("Interflow cannot start a thread: {error}.")))?;
        _ = self.session.set((workspace, supports));
        Ok(InitializeResult {
            capabilities: capabilities::offered(&supports),
            server_info: Some(ServerInfo {
                name: "interflow".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
            ..InitializeResult::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.send(Workspace::show_loading);
        // A client with no settings to give has not withdrawn its initialisation options.
        self.pull_settings(|section| !settings::is_unset(section));
        let Some((_, supports)) = self.session.get() else { return };
        let (client, registrations) = (self.client.clone(), capabilities::registrations(supports));
        if !registrations.is_empty() {
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.send(move |workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.send(move |workspace| workspace.edit(&params));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.send(move |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, mut params: DidChangeConfigurationParams) {
        let Some(section) = params.settings.get_mut(SECTION).map(Value::take) else {
            return self.pull_settings(|_| true);
        };
        self.settings_serial.fetch_add(1, Ordering::Relaxed);
        self.send(move |workspace| workspace.set_settings(&section));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let (added, removed) = (paths(&params.event.added), paths(&params.event.removed));
        self.send(move |workspace| workspace.change_roots(added, &removed));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.files_changed(params.changes.iter().map(|change| change.uri.as_str()));
    }

    async fn did_create_files(&self, params: CreateFilesParams) {
        self.files_changed(params.files.iter().map(|file| &file.uri));
    }

    async fn did_rename_files(&self, params: RenameFilesParams) {
        self.files_changed(params.files.iter().flat_map(|file| [&file.old_uri, &file.new_uri]));
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        self.files_changed(params.files.iter().map(|file| &file.uri));
    }

    features! {
        hover(HoverParams => text_document_position_params.text_document)
            -> Hover = display::hover;
        code_lens(CodeLensParams => text_document)
            -> Vec<CodeLens> = display::code_lenses;
        inlay_hint(InlayHintParams => text_document)
            -> Vec<InlayHint> = display::inlay_hints;
        folding_range(FoldingRangeParams => text_document)
            -> Vec<FoldingRange> = display::folding_ranges;
        semantic_tokens_full(SemanticTokensParams => text_document)
            -> SemanticTokensResult = display::all_tokens;
        semantic_tokens_range(SemanticTokensRangeParams => text_document)
            -> SemanticTokensRangeResult = display::tokens_in_range;

        goto_definition(GotoDefinitionParams => text_document_position_params.text_document)
            -> GotoDefinitionResponse = navigation::definition;
        goto_implementation(GotoDefinitionParams => text_document_position_params.text_document)
            -> GotoDefinitionResponse = navigation::data_flow;
        references(ReferenceParams => text_document_position.text_document)
            -> Vec<Location> = navigation::references;
        document_highlight(DocumentHighlightParams => text_document_position_params.text_document)
            -> Vec<DocumentHighlight> = navigation::highlights;
        prepare_call_hierarchy(CallHierarchyPrepareParams => text_document_position_params.text_document)
            -> Vec<CallHierarchyItem> = navigation::call_items;
        incoming_calls(CallHierarchyIncomingCallsParams => item)
            -> Vec<CallHierarchyIncomingCall> = navigation::incoming_calls;
        outgoing_calls(CallHierarchyOutgoingCallsParams => item)
            -> Vec<CallHierarchyOutgoingCall> = navigation::outgoing_calls;
        document_symbol(DocumentSymbolParams => text_document)
            -> DocumentSymbolResponse = navigation::document_symbols;

        completion(CompletionParams => text_document_position.text_document)
            -> CompletionResponse = typing::completions;
        signature_help(SignatureHelpParams => text_document_position_params.text_document)
            -> SignatureHelp = typing::signature_help;
        formatting(DocumentFormattingParams => text_document)
            -> Vec<TextEdit> = typing::formatting;
        code_action(CodeActionParams => text_document)
            -> CodeActionResponse = actions::code_actions;
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<WorkspaceSymbolResponse>> {
        self.read(None, move |to| Ok(Some(navigation::workspace_symbols(to, &params.query)))).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let about = params.text_document.uri.clone();
        self.read(Some(about), move |to| renaming::prepare_rename(to, &params)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // Edits made for an old text would garble a file.
        self.send(Workspace::poll);
        let about = params.text_document_position.text_document.uri.clone();
        self.read(Some(about), move |to| renaming::rename(to, &params)).await
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.send(Workspace::poll);
        self.read(None, move |to| Ok(renaming::move_files(to, &params))).await
    }

    async fn execute_command(&self, mut params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.pop().filter(|_| params.command == APPLY_FIX);
        let edit =
            argument.and_then(|edit| serde_json::from_value(edit).ok()).ok_or_else(|| {
                Error::invalid_params(format!(
                    "The server's only command is `{APPLY_FIX}`, with an edit."
                ))
            })?;
        self.client.apply_edit(edit).await.map(|_| None)
    }
}

#[expect(deprecated, reason = "clients without workspace folders still send a root")]
fn roots(params: &InitializeParams) -> Vec<PathBuf> {
    match (params.workspace_folders.as_deref(), &params.root_uri, &params.root_path) {
        (Some(folders @ [_, ..]), ..) => paths(folders),
        (_, Some(uri), _) => Vec::from_iter(file_path(uri)),
        (.., path) => {
            let path = path.iter().filter(|path| !path.is_empty());
            path.map(|path| interflow_analysis::normalize(path.as_ref())).collect()
        }
    }
}

fn paths(folders: &[WorkspaceFolder]) -> Vec<PathBuf> {
    folders.iter().filter_map(|folder| file_path(&folder.uri)).collect()
}
