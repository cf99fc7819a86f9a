//! Workspaces written as one string, for tests.
//!
//! A line `//- NAME` starts a file, and `//- NAME lecture` one in the lecture dialect. Text with no
//! such line is `main.teal`. `$0` is the cursor.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use interflow_analysis::{Database, Dialect, Disk, Options, normalize};
use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::{Edit, Language, Span};

use super::source::Source;

pub(super) struct Fixture {
    pub(super) db: Database,
    /// The file with the cursor, or else the first.
    pub(super) file: FileId,
    pub(super) offset: u32,
}

impl Fixture {
    pub(super) fn new(fixture: &str) -> Fixture {
        let files: Vec<(&str, &str)> = match fixture.strip_prefix("//- ") {
            Some(rest) => rest.split("//- ").map(|file| file.split_once('\n').unwrap()).collect(),
            None => vec![("main.teal", fixture)],
        };
        let path_of = |header: &str| root().join(header.trim_end_matches(" lecture"));
        let headers = files.iter().map(|&(header, _)| header);
        let lecture: Vec<_> = headers.filter(|h| h.ends_with(" lecture")).map(path_of).collect();
        let mut db = Database::on(
            Disk::Absent,
            Arc::new(move |path: &Path| {
                let is_lecture = lecture.iter().any(|other| other == path);
                let dialect = if is_lecture { Dialect::Lecture } else { Dialect::Standard };
                Options { dialect, import_path: vec![root()], ..Options::new(language_of(path)) }
            }),
        );
        let mut cursor = None;
        for (header, text) in files {
            let file = db.open(&path_of(header), None, text.replace("$0", "").into());
            cursor = text.find("$0").map(|at| (file, at as u32)).or(cursor).or(Some((file, 0)));
        }
        let (file, offset) = cursor.unwrap();
        Fixture { db, file, offset }
    }

    pub(super) fn source(&self) -> Source<'_> {
        Source::new(&self.db, self.file)
    }

    /// The location's line, trimmed, with the span between `«` and `»`. A location in another file
    /// than the cursor's is led by the name of that file.
    pub(super) fn show(&self, location: Location) -> String {
        let (source, span) = (Source::new(&self.db, location.file), location.span);
        let before = source.slice(Span::new(source.line(span.start).start, span.start));
        let after = source.slice(Span::new(span.end, source.line(span.end).end));
        let line = format!("{}«{}»{}", before.trim_start(), source.slice(span), after.trim_end());
        if location.file == self.file {
            return line;
        }
        format!("{}: {line}", self.db.path(location.file).file_name().unwrap().display())
    }

    pub(super) fn show_all(&self, locations: impl IntoIterator<Item = Location>) -> Vec<String> {
        locations.into_iter().map(|location| self.show(location)).collect()
    }
}

pub(super) fn language_of(path: &Path) -> Language {
    if path.extension().unwrap() == "teal" { Language::Teal } else { Language::While }
}

/// `text` after the edits, which must not overlap.
pub(super) fn apply(text: &str, edits: impl IntoIterator<Item = Edit>) -> String {
    let mut edits = Vec::from_iter(edits);
    edits.sort_by_key(|edit| edit.span);
    let (mut edited, mut done) = (String::new(), 0);
    for edit in edits {
        edited += &text[done..edit.span.start as usize];
        edited += &edit.text;
        done = edit.span.end as usize;
    }
    edited + &text[done..]
}

/// A folder that is on no disk.
fn root() -> PathBuf {
    normalize(Path::new("/interflow-fixture"))
}
