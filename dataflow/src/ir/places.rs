//! Where things are in the source, which a body itself does not say.

use super::{Name, NodeId, Span};

/// A hash of a file's path: the same whatever order files were opened in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u64);

/// A procedure or a global, by the file that declares it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub file: FileId,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub file: FileId,
    pub span: Span,
}

/// Where a body's parts are, counted from the start of the procedure's text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    /// A test's expression, a call's expression, otherwise the statement. `Entry` is at the
    /// procedure's name, and `Exit` at its last token.
    pub nodes: Vec<Span>,
    pub exprs: Vec<Span>,
    /// Each local's name where it is declared.
    pub locals: Vec<Span>,
    pub written_labels: Vec<(NodeId, u32)>,
    /// Whether the text is WHILE's numbered lines with `goto`.
    pub is_numbered: bool,
    /// The nodes that are written `goto`, `halt` or `return`, which their actions do not tell.
    pub keywords: Vec<(NodeId, &'static str)>,
}

impl SourceMap {
    pub fn keyword(&self, node: NodeId) -> Option<&'static str> {
        let position = self.keywords.binary_search_by_key(&node, |it| it.0).ok()?;
        Some(self.keywords[position].1)
    }
}
