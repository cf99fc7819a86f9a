//! Diagnostics for people: the message, the source line, and the numbered trace.

use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use interflow_analysis::{Diagnostic, Severity};
use interflow_dataflow::ir::FileId;
use interflow_ide::terminal::escape;
use interflow_syntax::Span;

use super::{Input, Output, witness};
use crate::config::ConfigFile;
use interflow_ide::lines::Lines;

/// A line of more bytes than this is cut down to the part around the mark.
const MAX_LINE: usize = 120;
/// How much of a cut line is kept before the mark.
const LEAD_IN: usize = 40;

pub(super) fn print_diagnostic(
    out: &mut Output,
    input: &Input,
    file: FileId,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let quote = |file, span| Quote::new(input.db.text(file), &input.lines(file), span);
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level.clone().primary_title(escape(&diagnostic.message)).id(diagnostic.code.name());
    let mut groups = quote(file, diagnostic.span).show(
        Group::with_title(title),
        &level,
        Some(input.name(file)),
        None,
    );

    let mut previous_file = file;
    for (step, number) in diagnostic.trace.iter().zip(1..) {
        let label = match diagnostic.trace.len() {
            1 => step.message.clone(),
            _ => format!("{number}. {}", step.message),
        };
        let file = step.location.file;
        let name = (file != previous_file).then(|| input.name(file));
        let group = Group::with_level(level.clone());
        groups.extend(quote(file, step.location.span).show(group, &level, name, Some(label)));
        previous_file = file;
    }
    let repeat = |it| format!("To see it fail: {}", witness::command(input, file, it));
    let fix = diagnostic.fix.as_ref().map(|fix| fix.title.clone());
    for help in diagnostic.witness.as_ref().map(repeat).into_iter().chain(fix) {
        let message = Level::HELP.message(escape(&help).into_owned());
        groups.push(Group::with_level(Level::HELP).element(message));
    }
    print(out, groups)
}

pub(super) fn print_mistakes(out: &mut Output, name: &str, file: &ConfigFile) -> io::Result<()> {
    let lines = Lines::new(&file.text);
    file.mistakes.iter().try_for_each(|mistake| {
        let group = Group::with_title(Level::ERROR.primary_title(escape(&mistake.message)));
        let quote = Quote::new(&file.text, &lines, mistake.span);
        print(out, quote.show(group, &Level::ERROR, Some(name.to_owned()), None))
    })
}

fn print(out: &mut Output, mut groups: Vec<Group>) -> io::Result<()> {
    let renderer = if out.is_coloured { Renderer::styled() } else { Renderer::plain() };
    // The renderer pads its first group with a spare line, so that one is left empty.
    groups.insert(0, Group::with_level(Level::NOTE));
    // Lines are cut already.
    let text = renderer.term_width(u16::MAX.into()).render(&groups);
    writeln!(out, "{}\n", text.trim_start())
}

/// The first line of a span. The renderer sees only that, so the cost of a diagnostic does not
/// depend on the size of its file.
struct Quote {
    line: usize,
    column: usize,
    source: String,
    mark: Range<usize>,
    is_start_cut: bool,
}

impl Quote {
    fn new(text: &str, lines: &Lines, span: Span) -> Quote {
        let (line, column) = lines.line_column(span.start);
        let whole = lines.line_span(line - 1).range();
        let start = text.floor_char_boundary((span.start as usize).clamp(whole.start, whole.end));
        let mut shown = whole.clone();
        if whole.len() > MAX_LINE {
            shown.start = text.floor_char_boundary(start.saturating_sub(LEAD_IN)).max(whole.start);
            shown.end = text.floor_char_boundary(shown.start + MAX_LINE).min(whole.end);
        }
        let end = text.floor_char_boundary((span.end as usize).clamp(start, shown.end));

        let is_start_cut = shown.start > whole.start;
        let ellipsis = |is_cut| if is_cut { "..." } else { "" };
        let mut source = ellipsis(is_start_cut).to_owned() + &escape(&text[shown.start..start]);
        let mark_start = source.len();
        source += &escape(&text[start..end]);
        let mark = mark_start..source.len();
        source += &escape(&text[end..shown.end]);
        source += ellipsis(shown.end < whole.end);
        Quote { line: line as usize, column: column as usize, source, mark, is_start_cut }
    }

    /// Adds the line to `group`, under the file's name if there is one. A step has a label.
    fn show<'a>(
        self,
        group: Group<'a>,
        level: &Level<'a>,
        name: Option<String>,
        label: Option<String>,
    ) -> Vec<Group<'a>> {
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        let mark = kind.span(self.mark).label(label.map(|label| escape(&label).into_owned()));
        let snippet = Snippet::source(self.source).line_start(self.line).annotation(mark);
        match name.map(|name| escape(&name).replace('\n', "␊")) {
            // The renderer would count the column from the cut.
            Some(name) if self.is_start_cut => vec![
                group.element(Origin::path(name).line(self.line).char_column(self.column)),
                Group::with_level(level.clone()).element(snippet),
            ],
            name => vec![group.element(snippet.path(name))],
        }
    }
}
