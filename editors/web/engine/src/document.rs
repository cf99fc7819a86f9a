//! The one program on the page, and its offsets as JavaScript counts them.

use std::path::Path;
use std::sync::Arc;

use interflow_analysis::{Database, Dialect, Disk, Options};
use interflow_dataflow::ir::FileId;
use interflow_ide::report::Subject;
use interflow_syntax::{Language, Span};
use ropey::Rope;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
pub(crate) struct Document {
    text: String,
    language: Variety,
    context: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Variety {
    Teal,
    /// Teal-0 in the lecture dialect.
    Lecture,
    While,
}

pub(crate) struct Workspace {
    db: Database,
    options: Options,
}

/// The document, once the database holds it.
pub(crate) struct Source<'db> {
    pub(crate) db: &'db Database,
    pub(crate) file: FileId,
    /// What messages call the file.
    pub(crate) name: &'static str,
    text: Rope,
}

impl Default for Workspace {
    fn default() -> Workspace {
        let db = Database::on(Disk::Absent, Arc::new(|_| Options::new(Language::Teal)));
        Workspace { db, options: Options::new(Language::Teal) }
    }
}

impl Workspace {
    pub(crate) fn open(&mut self, document: Document) -> Result<Source<'_>, String> {
        let Document { text, language, context } = document;
        let (language, dialect, name) = match language {
            Variety::Teal => (Language::Teal, Dialect::Standard, "program.teal"),
            Variety::Lecture => (Language::Teal, Dialect::Lecture, "program.teal"),
            Variety::While => (Language::While, Dialect::Standard, "program.while"),
        };
        let policy =
            context.parse().map_err(|why| format!("`{context}` is no context policy: {why}."))?;
        let options = Options { dialect, policy, ..Options::new(language) };
        if options != self.options {
            self.options = options.clone();
            self.db.reconfigure(Arc::new(move |_| options.clone()));
        }
        // One path for both languages, so that the other's text is not left behind as a second file.
        // It has no extension, so no import can name it.
        let file = self.db.open(Path::new("/program"), None, text.as_str().into());
        Ok(Source { db: &self.db, file, name, text: Rope::from_str(&text) })
    }
}

impl Source<'_> {
    pub(crate) fn subject(&self) -> Subject<'_> {
        Subject::new(self.db, self.file, |_| self.name.to_owned())
    }

    /// An offset past the end counts as the end, and one inside a character as its start.
    pub(crate) fn byte(&self, utf16: u32) -> u32 {
        let utf16 = self.text.len_utf16_cu().min(utf16 as usize);
        self.text.char_to_byte(self.text.utf16_cu_to_char(utf16)) as u32
    }

    pub(crate) fn utf16(&self, byte: u32) -> usize {
        self.text.char_to_utf16_cu(self.text.byte_to_char(byte as usize))
    }

    pub(crate) fn range(&self, span: Span) -> Value {
        json!({"from": self.utf16(span.start), "to": self.utf16(span.end)})
    }
}
