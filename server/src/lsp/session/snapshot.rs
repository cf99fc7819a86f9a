//! The workspace at one moment, for another thread, with conversions to the protocol's terms.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use interflow_analysis::Database;
use interflow_dataflow::ir::{self, FileId};
use interflow_syntax::{Edit, Span};
use tower_lsp_server::ls_types::*;

use super::capabilities::Supports;
use super::document::{self, Document, Documents};
use crate::config::Config;
use crate::lsp::wire::transport::Outbox;
use interflow_ide::features::HintSwitches;
use interflow_ide::lines::{self, Lines, Unit};

/// Up to this many bytes, reading a span is a quicker way to its end than asking the rope.
const SHORT_SPAN: u32 = 128;

/// The next edit waits until this is dropped.
#[derive(Clone)]
pub(in crate::lsp) struct Snapshot {
    pub(in crate::lsp) db: Database,
    pub(in crate::lsp) documents: Documents,
    pub(in crate::lsp) config: Arc<Config>,
    pub(in crate::lsp) supports: Supports,
    pub(in crate::lsp) hints: HintSwitches,
    pub(in crate::lsp) closed_lines: Arc<ClosedLines>,
    pub(in crate::lsp) roots: Vec<PathBuf>,
    pub(in crate::lsp) outbox: Outbox,
}

impl Snapshot {
    /// `None` if the language is not known, or if the database has another text for the file. That
    /// happens while a file is open under two names, and the other one was edited last.
    pub(in crate::lsp) fn file_of(&self, path: &Path, document: &Document) -> Option<FileId> {
        let text = || document.lines.chunks().flat_map(str::bytes);
        let is_current =
            |&file: &FileId| self.db.path(file) == path || text().eq(self.db.text(file).bytes());
        document.file.filter(is_current)
    }
}

/// The lines of files that are not open, each with the text that they were made from.
pub(in crate::lsp) type ClosedLines = Mutex<HashMap<FileId, (Arc<str>, Lines)>>;

/// Converts between files and URIs, and between offsets and positions, for one message.
pub(in crate::lsp) struct Converter<'a> {
    snapshot: &'a Snapshot,
    sources: RefCell<HashMap<FileId, Rc<Source>>>,
}

pub(in crate::lsp) struct Source {
    pub(in crate::lsp) file: FileId,
    pub(in crate::lsp) uri: Uri,
    /// `None` unless the file is open.
    pub(in crate::lsp) version: Option<i32>,
    pub(in crate::lsp) text: Arc<str>,
    lines: Lines,
    unit: Unit,
}

impl<'a> Converter<'a> {
    pub(in crate::lsp) fn new(snapshot: &'a Snapshot) -> Converter<'a> {
        Converter { snapshot, sources: RefCell::default() }
    }

    /// The program that a request names. `None` if there is none, or its language is not known.
    pub(in crate::lsp) fn named(&self, uri: &Uri) -> Option<Rc<Source>> {
        let path = self.documents.path(uri);
        let source = Rc::new(match self.documents.open.get(&path) {
            Some(open) => {
                let source = self.load(self.file_of(&path, open)?);
                Source { uri: open.uri.clone(), version: Some(open.version), ..source }
            }
            None => {
                self.config.language(&path).filter(|_| path.is_file())?;
                match self.load(self.db.file(&path)) {
                    closed if closed.version.is_none() => Source { uri: uri.clone(), ..closed },
                    open_under_another_name => open_under_another_name,
                }
            }
        });
        self.sources.borrow_mut().insert(source.file, Rc::clone(&source));
        Some(source)
    }

    pub(in crate::lsp) fn cursor(
        &self,
        at: &TextDocumentPositionParams,
    ) -> Option<(Rc<Source>, u32)> {
        let source = self.named(&at.text_document.uri)?;
        let offset = source.offset(at.position);
        Some((source, offset))
    }

    pub(in crate::lsp) fn source(&self, file: FileId) -> Rc<Source> {
        Rc::clone(self.sources.borrow_mut().entry(file).or_insert_with(|| self.load(file).into()))
    }

    pub(in crate::lsp) fn location(&self, location: ir::Location) -> Location {
        let source = self.source(location.file);
        Location::new(source.uri.clone(), source.range(location.span))
    }

    pub(in crate::lsp) fn locations(&self, locations: Vec<ir::Location>) -> Vec<Location> {
        locations.into_iter().map(|location| self.location(location)).collect()
    }

    /// With versions if the client takes them, so that it can refuse edits that are out of date.
    /// The edits of one file must come together.
    pub(in crate::lsp) fn workspace_edit(
        &self,
        edits: impl Iterator<Item = (FileId, Edit)>,
    ) -> WorkspaceEdit {
        let edits = Vec::from_iter(edits);
        let files = edits.chunk_by(|a, b| a.0 == b.0).map(|edits| {
            let source = self.source(edits[0].0);
            let convert =
                |(_, it): &(_, Edit)| TextEdit::new(source.range(it.span), it.text.clone());
            (source.uri.clone(), source.version, Vec::from_iter(edits.iter().map(convert)))
        });
        if !self.supports.document_changes {
            return WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let changes = files.map(|(uri, version, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(changes.collect()));
        WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
    }

    fn load(&self, file: FileId) -> Source {
        let (path, text) = (self.db.path(file), Arc::clone(self.db.text(file)));
        let (uri, version, lines) =
            match self.documents.open.get(path).filter(|it| it.file.is_some()) {
                Some(open) => (open.uri.clone(), Some(open.version), open.lines.clone()),
                None => {
                    let mut cache =
                        self.closed_lines.lock().unwrap_or_else(PoisonError::into_inner);
                    let entry = cache.entry(file).or_default();
                    if !Arc::ptr_eq(&entry.0, &text) {
                        *entry = (Arc::clone(&text), Lines::new(&text));
                    }
                    (file_uri(path), None, entry.1.clone())
                }
            };
        Source { file, uri, version, text, lines, unit: self.supports.unit }
    }
}

impl std::ops::Deref for Converter<'_> {
    type Target = Snapshot;

    fn deref(&self) -> &Snapshot {
        self.snapshot
    }
}

impl Source {
    pub(in crate::lsp) fn offset(&self, position: Position) -> u32 {
        document::offset(&self.lines, position, self.unit)
    }

    pub(in crate::lsp) fn span(&self, range: Range) -> Span {
        document::span(&self.lines, range, self.unit)
    }

    pub(in crate::lsp) fn position(&self, offset: u32) -> Position {
        to_protocol(self.lines.position(offset, self.unit))
    }

    pub(in crate::lsp) fn range(&self, span: Span) -> Range {
        let start = self.lines.position(span.start, self.unit);
        let end = match span.end.wrapping_sub(span.start) {
            0..=SHORT_SPAN => start.across(&self.text, span, self.unit),
            _ => self.lines.position(span.end, self.unit),
        };
        Range::new(to_protocol(start), to_protocol(end))
    }
}

pub(super) fn to_protocol(position: lines::Position) -> Position {
    Position::new(position.line, position.column)
}

pub(super) fn file_uri(path: &Path) -> Uri {
    crate::lsp::wire::uri::from_path(path).parse().expect("an absolute path, escaped, is a URI")
}
