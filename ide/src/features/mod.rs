//! The editor features, one to a file, as plain data in byte offsets. Knows no LSP.
//!
//! The workspace is every file that the database holds. An offset lies on a character boundary,
//! at most at the end of its file.

mod call_hierarchy;
mod code_lens;
mod completion;
mod file_moves;
mod fixes;
mod folding;
pub(crate) mod hover;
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

pub use call_hierarchy::{CallItem, call_item, incoming_calls, outgoing_calls};
pub use code_lens::code_lenses;
pub use completion::{CompletionKind, Completions, completions};
pub use file_moves::Moves;
pub use fixes::{QuickFix, quick_fixes};
pub use folding::{FoldKind, folds};
pub use hover::hover;
pub use inlay_hints::{HintKind, HintSwitches, inlay_hints};
pub use navigation::{HighlightKind, data_flow, definition, highlights, references};
pub use rename::{prepare_rename, rename};
pub use semantic_tokens::{TOKEN_KINDS, TOKEN_MODIFIERS, semantic_tokens};
pub use signature_help::signature_help;
pub use symbols::{DocumentSymbol, SymbolKind, document_symbols, workspace_symbols};
