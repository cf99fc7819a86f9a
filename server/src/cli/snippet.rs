//! Diagnostics for people: the message, the source line, and the numbered trace.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use interflow_analysis::{Diagnostic, Severity};
use interflow_dataflow::ir::FileId;
use interflow_syntax::Span;

use super::{Input, Output, escape};
use crate::config::ConfigFile;
use crate::lines::Lines;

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
    let quote = |file, span, kind, label| {
        quote(&input.name(file), input.db.text(file), &input.lines(file), span, kind, label)
    };
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let fix = diagnostic.fix.iter().map(|fix| Level::HELP.message(escape(&fix.title)));
    let mut groups = vec![
        (level.primary_title(escape(&diagnostic.message)).id(diagnostic.code.name()))
            .elements(quote(file, diagnostic.span, AnnotationKind::Primary, None))
            .elements(fix),
    ];
    if !diagnostic.trace.is_empty() {
        let steps = diagnostic.trace.iter().zip(1..).flat_map(|(step, number)| {
            let label = match diagnostic.trace.len() {
                1 => escape(&step.message).into_owned(),
                _ => format!("{number}. {}", escape(&step.message)),
            };
            quote(step.location.file, step.location.span, AnnotationKind::Context, Some(label))
        });
        groups.push(Group::with_level(Level::NOTE).elements(steps));
    }
    print(out, &groups)
}

pub(super) fn print_mistakes(out: &mut Output, name: &str, file: &ConfigFile) -> io::Result<()> {
    let lines = Lines::new(&file.text);
    file.mistakes.iter().try_for_each(|mistake| {
        let source = quote(name, &file.text, &lines, mistake.span, AnnotationKind::Primary, None);
        print(out, &[Level::ERROR.primary_title(escape(&mistake.message)).elements(source)])
    })
}

fn print(out: &mut Output, groups: &[Group]) -> io::Result<()> {
    let renderer = if out.is_coloured { Renderer::styled() } else { Renderer::plain() };
    // Lines are cut already.
    writeln!(out, "{}\n", renderer.term_width(u16::MAX.into()).render(groups))
}

/// The place of `span` and its first line. The renderer sees that line only, so the cost of a
/// diagnostic does not depend on the size of its file.
fn quote(
    name: &str,
    text: &str,
    lines: &Lines,
    span: Span,
    kind: AnnotationKind,
    label: Option<String>,
) -> [Element<'static>; 2] {
    let (line, column) = lines.line_column(span.start);
    let whole = lines.line_span(line - 1).range();
    let start = text.floor_char_boundary((span.start as usize).clamp(whole.start, whole.end));
    let mut shown = whole.clone();
    if whole.len() > MAX_LINE {
        shown.start = text.floor_char_boundary(start.saturating_sub(LEAD_IN)).max(whole.start);
        shown.end = text.floor_char_boundary(shown.start + MAX_LINE).min(whole.end);
    }
    let end = text.floor_char_boundary((span.end as usize).clamp(start, shown.end));

    let ellipsis = |is_cut| if is_cut { "..." } else { "" };
    let mut source = ellipsis(shown.start > whole.start).to_owned();
    source += &escape(&text[shown.start..start]);
    let mark_start = source.len();
    source += &escape(&text[start..end]);
    let mark = kind.span(mark_start..source.len()).label(label);
    source += &escape(&text[end..shown.end]);
    source += ellipsis(shown.end < whole.end);

    let origin = Origin::path(escape(name).replace('\n', "␊"));
    [
        origin.line(line as usize).char_column(column as usize).into(),
        Snippet::source(source).line_start(line as usize).annotation(mark).into(),
    ]
}
