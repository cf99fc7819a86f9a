//! The open documents, by path, and the edits to them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use interflow_dataflow::ir::FileId;
use interflow_syntax::{Language, Span};
use tower_lsp_server::ls_types::{
    Position, Range, TextDocumentContentChangeEvent, TextDocumentItem, Uri,
};

use crate::lsp::wire::uri;
use interflow_ide::lines::{self, Lines, Unit};

#[derive(Clone)]
pub(in crate::lsp) struct Documents {
    pub(in crate::lsp) open: BTreeMap<PathBuf, Document>,
    /// A document that is no file counts as one in this folder, which gives it settings and imports.
    scratch_folder: PathBuf,
    revision: u64,
}

#[derive(Clone)]
pub(in crate::lsp) struct Document {
    /// In the client's spelling.
    pub(in crate::lsp) uri: Uri,
    pub(in crate::lsp) version: i32,
    /// Grows with every edit to any document, whatever the client does with versions.
    pub(super) revision: u64,
    /// What the language id says.
    pub(in crate::lsp) language: Option<Language>,
    pub(in crate::lsp) lines: Lines,
    /// `None` if its language is not known.
    pub(in crate::lsp) file: Option<FileId>,
}

impl Documents {
    pub(in crate::lsp) fn new(scratch_folder: PathBuf) -> Documents {
        Documents { open: BTreeMap::new(), scratch_folder, revision: 0 }
    }

    /// The key of a document, open or not.
    pub(in crate::lsp) fn path(&self, uri: &Uri) -> PathBuf {
        file_path(uri).unwrap_or_else(|| self.scratch_folder.join(uri::file_name(uri.as_str())))
    }

    /// Tells whether any document has moved with the folder.
    pub(super) fn move_scratch_folder(&mut self, folder: PathBuf) -> bool {
        self.scratch_folder = folder;
        let mut has_moved = false;
        for (old, document) in std::mem::take(&mut self.open) {
            let new = self.path(&document.uri);
            has_moved |= new != old;
            self.open.insert(new, document);
        }
        has_moved
    }

    pub(super) fn revision_of(&self, path: &Path) -> Option<u64> {
        self.open.get(path).map(|document| document.revision)
    }

    pub(super) fn insert(&mut self, item: TextDocumentItem) -> PathBuf {
        let path = self.path(&item.uri);
        self.revision += 1;
        let document = Document {
            uri: item.uri,
            version: item.version,
            revision: self.revision,
            language: match item.language_id.as_str() {
                "teal0" => Some(Language::Teal),
                "while" => Some(Language::While),
                _ => None,
            },
            lines: Lines::new(&item.text),
            file: self.open.get(&path).and_then(|document| document.file),
        };
        self.open.insert(path.clone(), document);
        path
    }

    /// `None` if the document is not open.
    pub(in crate::lsp) fn edit(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
        unit: Unit,
    ) -> Option<PathBuf> {
        let path = self.path(uri);
        let document = self.open.get_mut(&path)?;
        for change in changes {
            match change.range {
                Some(range) => replace(&mut document.lines, range, &change.text, unit),
                None => document.lines = Lines::new(&change.text),
            }
        }
        self.revision += 1;
        (document.version, document.revision) = (version, self.revision);
        Some(path)
    }
}

pub(in crate::lsp) fn file_path(uri: &Uri) -> Option<PathBuf> {
    uri::to_path(uri.as_str())
}

pub(in crate::lsp) fn offset(
    lines: &Lines,
    Position { line, character }: Position,
    unit: Unit,
) -> u32 {
    lines.offset(lines::Position { line, column: character }, unit)
}

pub(in crate::lsp) fn span(lines: &Lines, range: Range, unit: Unit) -> Span {
    let [start, end] = [range.start, range.end].map(|position| offset(lines, position, unit));
    Span::new(start.min(end), start.max(end))
}

fn replace(lines: &mut Lines, range: Range, text: &str, unit: Unit) {
    if unit == Unit::Utf16 {
        split_surrogate_pair(lines, range.start);
        split_surrogate_pair(lines, range.end);
    }
    lines.replace(span(lines, range, unit), text);
}

/// An edit may cut a surrogate pair in two. Each half then stays, as one unit, like the client's.
fn split_surrogate_pair(lines: &mut Lines, position: Position) {
    let at = |character| offset(lines, Position { character, ..position }, Unit::Utf16);
    let Some(previous) = position.character.checked_sub(1) else { return };
    let (start, end) = (at(position.character), at(position.character.saturating_add(1)));
    if at(previous) == start && end > start {
        lines.replace(Span::new(start, end), "\u{fffd}\u{fffd}");
    }
}
