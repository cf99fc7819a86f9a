//! The editor features, one to a file, as plain data in byte offsets. Knows no LSP.
//!
//! The workspace is every file that the database holds. An offset lies on a character boundary,
//! at most at the end of its file.
#![allow(dead_code, unused_variables)]

use interflow_analysis::{Database, Diagnostic};
use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::{Fix, Name, Span};

pub(crate) struct Hover {
    pub(crate) span: Span,
    pub(crate) markdown: String,
    pub(crate) plain: String,
}
pub(crate) fn hover(db: &Database, file: FileId, offset: u32) -> Option<Hover> {
    todo!()
}

pub(crate) fn definition(db: &Database, file: FileId, offset: u32) -> Option<Location> {
    todo!()
}
pub(crate) fn references(
    db: &Database,
    file: FileId,
    offset: u32,
    include_declaration: bool,
) -> Vec<Location> {
    todo!()
}
/// From a read, the definitions that reach it; from an assignment, the reads that it reaches.
pub(crate) fn data_flow(db: &Database, file: FileId, offset: u32) -> Vec<Location> {
    todo!()
}

pub(crate) struct Highlight {
    pub(crate) span: Span,
    pub(crate) kind: HighlightKind,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HighlightKind {
    Text,
    Read,
    Write,
}
pub(crate) fn highlights(db: &Database, file: FileId, offset: u32) -> Vec<Highlight> {
    todo!()
}

/// A procedure, or a file's main statements. The start of `name_span` finds it again.
pub(crate) struct CallItem {
    pub(crate) name: Name,
    /// `Procedure` or `Program`.
    pub(crate) kind: SymbolKind,
    pub(crate) detail: String,
    pub(crate) file: FileId,
    pub(crate) span: Span,
    pub(crate) name_span: Span,
}
pub(crate) struct Calls {
    pub(crate) item: CallItem,
    /// The callee's name in each call, in the caller's file.
    pub(crate) spans: Vec<Span>,
}
pub(crate) fn call_item(db: &Database, file: FileId, offset: u32) -> Option<CallItem> {
    todo!()
}
/// `offset` is the start of an item's `name_span`.
pub(crate) fn incoming_calls(db: &Database, file: FileId, offset: u32) -> Vec<Calls> {
    todo!()
}
pub(crate) fn outgoing_calls(db: &Database, file: FileId, offset: u32) -> Vec<Calls> {
    todo!()
}

pub(crate) struct Completions {
    /// The part of a word before the cursor, which an item replaces.
    pub(crate) replace: Span,
    /// The best come first.
    pub(crate) items: Vec<Completion>,
}
pub(crate) struct Completion {
    pub(crate) label: String,
    pub(crate) kind: CompletionKind,
    pub(crate) detail: Option<String>,
    /// Plain text.
    pub(crate) documentation: Option<&'static str>,
    /// What to insert in place of the label, with `$1` and `${1:name}` for tab stops. A client
    /// without snippets inserts the label, and gets no item of the kind `Snippet`.
    pub(crate) snippet: Option<String>,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompletionKind {
    Variable,
    Procedure,
    Module,
    Type,
    Keyword,
    Snippet,
}
pub(crate) fn completions(db: &Database, file: FileId, offset: u32) -> Completions {
    todo!()
}

pub(crate) struct SignatureHelp {
    pub(crate) label: String,
    /// Plain text.
    pub(crate) documentation: Option<&'static str>,
    /// Bytes of `label`.
    pub(crate) parameters: Vec<Span>,
    /// Past the last parameter if there are too many arguments.
    pub(crate) active: usize,
}
pub(crate) fn signature_help(db: &Database, file: FileId, offset: u32) -> Option<SignatureHelp> {
    todo!()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Procedure,
    Variable,
    /// The main statements.
    Program,
}
pub(crate) struct DocumentSymbol {
    pub(crate) name: Name,
    pub(crate) kind: SymbolKind,
    pub(crate) detail: Option<String>,
    pub(crate) span: Span,
    pub(crate) name_span: Span,
    pub(crate) children: Vec<DocumentSymbol>,
}
pub(crate) struct WorkspaceSymbol {
    pub(crate) name: Name,
    pub(crate) kind: SymbolKind,
    pub(crate) location: Location,
}
pub(crate) fn document_symbols(db: &Database, file: FileId) -> Vec<DocumentSymbol> {
    todo!()
}
pub(crate) fn workspace_symbols(db: &Database, query: &str) -> Vec<WorkspaceSymbol> {
    todo!()
}

/// Folds from the line of `span.start` to the line of `span.end`, which is a later one.
pub(crate) struct Fold {
    pub(crate) span: Span,
    pub(crate) kind: FoldKind,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FoldKind {
    Code,
    Comment,
    Imports,
}
pub(crate) fn folds(db: &Database, file: FileId) -> Vec<Fold> {
    todo!()
}

/// Never spans lines.
pub(crate) struct SemanticToken {
    pub(crate) span: Span,
    pub(crate) kind: TokenKind,
    /// Bit `i` stands for `TOKEN_MODIFIERS[i]`.
    pub(crate) modifiers: u32,
}
/// `kind as usize` is an index into `TOKEN_KINDS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Function,
    Parameter,
    Variable,
    Namespace,
    Keyword,
    Type,
    Number,
    String,
    Operator,
    Comment,
}
pub(crate) const TOKEN_KINDS: [&str; 10] = [
    "function",
    "parameter",
    "variable",
    "namespace",
    "keyword",
    "type",
    "number",
    "string",
    "operator",
    "comment",
];
pub(crate) const TOKEN_MODIFIERS: [&str; 4] =
    ["declaration", "modification", "static", "defaultLibrary"];
/// In source order. `None` stands for the whole file.
pub(crate) fn semantic_tokens(
    db: &Database,
    file: FileId,
    range: Option<Span>,
) -> Vec<SemanticToken> {
    todo!()
}

/// The name to be replaced, or a sentence that says why it cannot be.
pub(crate) fn prepare_rename(db: &Database, file: FileId, offset: u32) -> Result<Span, String> {
    todo!()
}
/// The places to write `new_name`, grouped by file, or a sentence that says why not.
pub(crate) fn rename(
    db: &Database,
    file: FileId,
    offset: u32,
    new_name: &str,
) -> Result<Vec<Location>, String> {
    todo!()
}

pub(crate) struct CodeLens {
    /// The procedure's name.
    pub(crate) span: Span,
    pub(crate) title: String,
    pub(crate) callers: Vec<Location>,
}
pub(crate) fn code_lenses(db: &Database, file: FileId) -> Vec<CodeLens> {
    todo!()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HintSwitches {
    pub(crate) nullness: bool,
    pub(crate) modes: bool,
    pub(crate) labels: bool,
}
pub(crate) struct InlayHint {
    pub(crate) offset: u32,
    pub(crate) label: String,
    pub(crate) kind: HintKind,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HintKind {
    /// Follows a name, like a type, and wants a space on its left.
    Nullness,
    /// Precedes an argument, like a parameter's name, and wants a space on its right.
    Mode,
    /// Follows a block, with no space.
    Label,
}
pub(crate) fn inlay_hints(
    db: &Database,
    file: FileId,
    range: Span,
    switches: HintSwitches,
) -> Vec<InlayHint> {
    todo!()
}

pub(crate) struct QuickFix {
    /// Its edits are in the diagnostic's file.
    pub(crate) fix: Fix,
    pub(crate) is_preferred: bool,
}
/// The cures for one of the file's current diagnostics, the best first.
pub(crate) fn quick_fixes(db: &Database, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
    todo!()
}
