//! The hover on a variable: what it holds, where that came from, and where it goes.

use interflow_analysis::{
    Access, Definition, InContext, Occurrence, Target, lowered, nullness, procedure_at,
    procedure_info, ranges, reached_reads, reaching_definitions,
};
use interflow_dataflow::ir::{LocalKind, Location};
use interflow_dataflow::prove::Fact;
use interflow_syntax::{Language, Span};

use super::page::{Column, Text, code, strong, words};
use super::procedure::{facts, values};
use super::{MAX_ROWS, Writer, comment};
use crate::features::inlay_hints::keyword;
use crate::features::source::Source;
use crate::features::workspace::in_every_program;

/// The characters quoted from one line.
const MAX_EXCERPT: usize = 60;
/// A range, and then the simplest relations to other variables.
const MAX_FACTS: usize = 4;

impl Writer<'_> {
    pub(super) fn variable(&mut self, name: &Occurrence) -> Option<()> {
        let (db, offset) = (self.db, name.span.start);
        let here = Location { file: self.source.file, span: name.span };
        self.declaration(name)?;
        let nulls = in_every_program(db, nullness, here);
        self.values("Nullness", &nulls, |word| code(word));
        let may_be_null = nulls.iter().any(|it| it.value == "maybe null");
        self.ranges(in_every_program(db, ranges, here), self.source.slice(name.span), may_be_null);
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
                let (body, ..) = lowered(self.db, procedure)?;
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
                        if is_teal { "" } else { keyword(mode) },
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

    fn ranges(&mut self, mut ranges: Vec<InContext<Vec<Fact>>>, name: &str, may_be_null: bool) {
        ranges.iter_mut().for_each(|it| it.value.truncate(MAX_FACTS));
        if ranges.iter().all(|it| it.value.is_empty()) {
            return;
        }
        if ranges.iter().all(|it| it.value == ranges[0].value) {
            ranges.truncate(1);
        }
        let number = |known: &[Fact]| {
            known.first().filter(|it| it.subject == name && it.comparison == "==")?.number()
        };
        let are_numbers =
            ranges.iter().all(|it| it.value.is_empty() || number(&it.value).is_some());
        let title = match (may_be_null, are_numbers) {
            (true, _) => "Unless null",
            (false, true) => "Constant",
            (false, false) => "Value",
        };
        self.values(title, &ranges, |known| match number(known) {
            Some(number) if are_numbers => code(&number.to_string()),
            _ if known.is_empty() => code("any"),
            _ => code(&facts(known)),
        });
    }

    fn values<T>(&mut self, title: &str, values: &[InContext<T>], show: impl Fn(&T) -> Text) {
        match values {
            [] => {}
            [only] => {
                self.page.paragraph(strong(&format!("{title}:")).words(" ").then(show(&only.value)))
            }
            _ => {
                let row = |it: &InContext<T>| vec![self.context(it), show(&it.value)];
                let rows = values.iter().take(MAX_ROWS).map(row).collect();
                let lead_in = &format!(": {} ", title.to_lowercase());
                let context = Column { title: "Context", lead_in: "" };
                self.page.table(&[context, Column { title, lead_in }], rows);
                self.note_rest(values.len(), "context");
            }
        }
    }

    fn context<T>(&mut self, value: &InContext<T>) -> Text {
        match &value.call_string {
            Some(call_string) => self.call_string(call_string),
            None => values(&value.input, &value.requires, "no input"),
        }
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
