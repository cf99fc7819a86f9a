//! The editor features, one to a file, as plain data in byte offsets. Knows no LSP.
//!
//! The workspace is every file that the database holds. An offset lies on a character boundary,
//! at most at the end of its file.

mod call_hierarchy;
mod code_lens;
mod completion;
mod fixes;
mod folding;
mod hover;
mod inlay_hints;
mod navigation;
mod rename;
mod semantic_tokens;
mod signature_help;
mod symbols;

// What the features share.
mod modules;
mod source;
mod walk;
mod workspace;

#[cfg(test)]
mod fixture;
#[cfg(test)]
mod half_typed;

pub(crate) use call_hierarchy::{CallItem, call_item, incoming_calls, outgoing_calls};
pub(crate) use code_lens::code_lenses;
pub(crate) use completion::{CompletionKind, Completions, completions};
pub(crate) use fixes::{QuickFix, quick_fixes};
pub(crate) use folding::{FoldKind, folds};
pub(crate) use hover::hover;
pub(crate) use inlay_hints::{HintKind, HintSwitches, inlay_hints};
pub(crate) use navigation::{HighlightKind, data_flow, definition, highlights, references};
pub(crate) use rename::{prepare_rename, rename};
pub(crate) use semantic_tokens::{TOKEN_KINDS, TOKEN_MODIFIERS, semantic_tokens};
pub(crate) use signature_help::signature_help;
pub(crate) use symbols::{DocumentSymbol, SymbolKind, document_symbols, workspace_symbols};
