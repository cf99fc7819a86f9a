//! What the analyses know about the name under the cursor.

mod comment;
pub(crate) mod headline;
mod page;
mod procedure;
#[cfg(test)]
mod tests;
mod variable;

use interflow_analysis::wording::counted;
use interflow_analysis::{
    Access, CallSite, CallString, Database, Target, calls_from, occurrence_at,
};
use interflow_dataflow::ir::{Builtin, FileId, Location};
use interflow_syntax::{Language, Span};

use self::page::{Page, Text, code, list, words};
use super::source::{LineNumbers, Source};
use super::{modules, workspace};

/// The rows of a table, or the items of a bulleted list.
const MAX_ROWS: usize = 8;
/// The names in a sentence, a set or a table's cell.
const MAX_NAMES: usize = 8;
/// The last calls of a call string.
const MAX_CALLS: usize = 4;

pub struct Hover {
    pub span: Span,
    pub markdown: String,
    pub plain: String,
}

pub fn hover(db: &Database, file: FileId, offset: u32) -> Option<Hover> {
    let name = occurrence_at(db, file, offset)?;
    let source = Source::new(db, file);
    let mut writer = Writer { db, source, page: Page::default(), lines: LineNumbers::default() };
    match &name.target {
        Target::Procedure(callee) if name.access == Access::Call => {
            writer.call(callee, Location { file, span: name.span });
        }
        Target::Procedure(procedure) => writer.procedure(procedure),
        Target::Global(_) | Target::Local { .. } => writer.variable(&name)?,
        Target::Builtin(builtin) => writer.builtin(*builtin),
        Target::Module(module) => writer.module(*module),
    }
    let (markdown, plain) = writer.page.finish();
    Some(Hover { span: name.span, markdown, plain })
}

struct Writer<'db> {
    db: &'db Database,
    /// The file with the cursor.
    source: Source<'db>,
    page: Page,
    lines: LineNumbers,
}

impl Writer<'_> {
    fn builtin(&mut self, builtin: Builtin) {
        self.title(&[], &format!("fun {}({})", builtin.name(), builtin.parameters().join(", ")));
        self.page.paragraph(words("Built-in. ").words(builtin.description()));
    }

    fn module(&mut self, module: FileId) {
        self.page.paragraph(words("Module ").code(&self.path(module)));
        let members = modules::members(self.db, module);
        if !members.is_empty() {
            let names = list(members.iter().map(|(name, _)| code(name)), MAX_NAMES);
            self.page.paragraph(words("Declares ").then(names).words("."));
        }
    }

    fn title(&mut self, comment: &[&str], declaration: &str) {
        let language = match self.source.language {
            Language::Teal => "teal0",
            Language::While => "while",
        };
        self.page.code_block(language, comment, declaration);
    }

    fn path(&self, file: FileId) -> String {
        workspace::short_path(self.db, file, self.source.file)
    }

    /// Places in one file: `lines 3, 5` in the file with the cursor, and `lib.teal:3,5` in another.
    fn place(&mut self, locations: impl IntoIterator<Item = Location>) -> Text {
        let (mut file, mut lines) = (self.source.file, Vec::new());
        for location in locations {
            file = location.file;
            lines.push(self.lines.of(self.db, location).to_string());
        }
        lines.dedup();
        match &lines[..] {
            _ if file != self.source.file => {
                code(&format!("{}:{}", self.path(file), lines.join(",")))
            }
            [line] => words(&format!("line {line}")),
            _ => words(&format!("lines {}", lines.join(", "))),
        }
    }

    /// The calls as places, such as `line 9 → line 4`, because labels are hidden by default.
    fn call_string(&mut self, string: &CallString) -> Text {
        let (hidden, shown) = string.calls.split_at(string.calls.len().saturating_sub(MAX_CALLS));
        let places = shown.iter().map(|call| self.call_place(call));
        let places = hidden.last().map(|_| words("…")).into_iter().chain(places);
        places.reduce(|text, place| text.words(" → ").then(place)).unwrap_or(words("no call"))
    }

    /// With its column, if another call of the same procedure shares the line.
    fn call_place(&mut self, call: &CallSite) -> Text {
        let (source, start) = (Source::new(self.db, call.location.file), call.location.span.start);
        let line = source.line(start);
        let is_rival = |other: &CallSite| {
            other != call && other.callee == call.callee && line.contains(other.location.span)
        };
        let place = self.place([call.location]);
        if !calls_from(self.db, &call.caller).iter().any(is_rival) {
            return place;
        }
        let column = source.slice(Span::new(line.start, start)).chars().count() + 1;
        place.words(&format!(":{column}"))
    }

    /// Says how many of `total` rows were left out, if any.
    fn note_rest(&mut self, total: usize, noun: &str) {
        if total > MAX_ROWS {
            let rest = counted(total - MAX_ROWS, &format!("more {noun}"));
            self.page.paragraph(words(&format!("… and {rest}.")));
        }
    }
}
