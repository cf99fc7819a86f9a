//! The hover on a variable: what it holds, where that came from, and where it goes.

use interflow_analysis::{
    Access, Definition, Held, Occurrence, Target, held, lowered, procedure_at, procedure_info,
    reached_reads, reaching_definitions,
};
use interflow_dataflow::ir::{LocalKind, Location};
use interflow_syntax::{Language, Span};

use super::headline::value;
use super::page::{Text, code, strong, words};
use super::procedure::{described, telling};
use super::{MAX_ROWS, Writer, comment};
use crate::features::inlay_hints::keyword;
use crate::features::source::Source;
use crate::features::workspace::in_every_program;

/// The characters quoted from one line.
const MAX_EXCERPT: usize = 60;

impl Writer<'_> {
    pub(super) fn variable(&mut self, name: &Occurrence) -> Option<()> {
        let (db, offset) = (self.db, name.span.start);
        let here = Location { file: self.source.file, span: name.span };
        self.declaration(name)?;
        self.values(&in_every_program(db, held, here));
        match name.access {
            Access::Read => {
                self.definitions(in_every_program(db, reaching_definitions, here), offset)
            }
            Access::Write | Access::Initialize => {
                self.reads(&in_every_program(db, reached_reads, here), offset);
            }
            _ => {}
        }
        Some(())
    }

    fn declaration(&mut self, name: &Occurrence) -> Option<()> {
        let is_teal = self.source.language == Language::Teal;
        let var = if is_teal { "var" } else { "" };
        let (keyword, role) = match &name.target {
            Target::Global(global) if global.file != self.source.file => {
                (var, words("Global variable from ").code(&self.path(global.file)))
            }
            Target::Local { procedure, index } => {
                let (body, source, _) = lowered(self.db, procedure)?;
                let owner = if body.is_procedure {
                    code(&procedure.name)
                } else {
                    words("the main program")
                };
                let local = body.locals.get(*index as usize)?;
                let owner = match local.is_nonnull {
                    true => owner.words(", declared ").code("nonnull"),
                    false => owner,
                };
                match local.kind {
                    LocalKind::Parameter(mode) => (
                        if is_teal || source.is_numbered { "" } else { keyword(mode) },
                        words("Parameter of ").then(owner),
                    ),
                    _ => (var, words("Local variable of ").then(owner)),
                }
            }
            _ => (var, words("Global variable")),
        };
        let comment = comment::on_variable(self.source, &name.target).unwrap_or_default();
        self.title(&comment, format!("{keyword} {}", self.source.slice(name.span)).trim_start());
        self.page.paragraph(role.words("."));
        Some(())
    }

    /// One description, or a row for each context if they differ.
    fn values(&mut self, all: &[Held]) {
        let Some(first) = all.first() else { return };
        if all.iter().all(|it| it.value == first.value) {
            return self.page.paragraph(strong("Value:").words(" ").then(value(&first.value)));
        }
        let shown = &all[..all.len().min(MAX_ROWS)];
        let has_strings = shown.iter().any(|it| it.call_string.is_some());
        // An input that is the same in all rows tells none apart.
        let mut inputs =
            if has_strings { Vec::new() } else { telling(shown.iter().map(|it| &it.given)) };
        inputs.retain(|name| {
            shown.iter().any(|it| described(&it.given, name) != described(&first.given, name))
        });
        let row = |it: &Held| {
            let mut row = Vec::from_iter(it.call_string.as_ref().map(|it| self.call_string(it)));
            row.extend(
                inputs.iter().map(|name| value(described(&it.given, name).unwrap_or("anything"))),
            );
            row.push(value(&it.value));
            row
        };
        let mut titles = Vec::from_iter(has_strings.then(|| words("Call string")));
        titles.extend(inputs.iter().map(|name| words("Given ").code(name)));
        titles.push(words("Value"));
        let rows = [titles].into_iter().chain(shown.iter().map(row)).collect();
        self.page.table(rows);
        self.note_rest(all.len(), "context");
    }

    fn definitions(&mut self, mut definitions: Vec<Definition>, cursor: u32) {
        if definitions.is_empty() {
            return;
        }
        // The lack of a definition matters most, so the cap must not hide it.
        definitions.sort_by_key(|definition| matches!(definition, Definition::At { .. }));
        let item = |definition: &Definition| match definition {
            Definition::At { location, .. } => self.quote(*location, cursor),
            Definition::Unassigned if definitions.len() == 1 => {
                words("none: it is never assigned before")
            }
            Definition::Unassigned => words("none on some path"),
            Definition::Outside if self.source.language == Language::While => {
                words("the program's input")
            }
            Definition::Outside => words("whatever an unknown caller left in it"),
        };
        let items: Vec<Text> = definitions.iter().take(MAX_ROWS).map(item).collect();
        self.page.bullets(strong("Reaching definitions"), items);
        self.note_rest(definitions.len(), "definition");
    }

    fn reads(&mut self, reads: &[Location], cursor: u32) {
        if reads.is_empty() {
            return;
        }
        let items: Vec<Text> =
            reads.iter().take(MAX_ROWS).map(|&it| self.quote(it, cursor)).collect();
        self.page.bullets(strong("Reads reached"), items);
        self.note_rest(reads.len(), "read");
    }

    /// A place with its source text, and with its procedure if the cursor is in another.
    fn quote(&mut self, location: Location, cursor: u32) -> Text {
        let mut text = self.place([location]);
        let owner = procedure_at(self.db, location.file, location.span.start);
        if owner != procedure_at(self.db, self.source.file, cursor) {
            text = match owner.and_then(|owner| procedure_info(self.db, &owner)) {
                Some(owner) if owner.is_declared => text.words(" in ").code(&owner.symbol.name),
                _ => text.words(" in the main program"),
            };
        }
        text.words(": ").code(&excerpt(Source::new(self.db, location.file), location.span))
    }
}

/// The line of `name`, cut so that the name stays in view.
fn excerpt(source: Source, name: Span) -> String {
    let line = source.line(name.start);
    let before = source.slice(Span::new(line.start, name.start)).trim_start();
    let before = if before.len() > MAX_EXCERPT * 2 / 3 { "… " } else { before };
    let rest = source.slice(Span::new(name.start, line.end)).trim_end();
    let mut characters = before.chars().chain(rest.chars());
    let shown: String = characters.by_ref().take(MAX_EXCERPT).collect();
    if characters.next().is_some() { shown + "…" } else { shown }
}
