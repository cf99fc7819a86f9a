//! Plain text, aligned by the width that characters have in a terminal.

use unicode_width::UnicodeWidthStr;

use super::{CELL_WIDTH, Wrapped, one_line, padded, wrap, wrap_at};
use crate::report::document::{Document, Part, Table};

const PAGE_WIDTH: usize = 100;
/// Narrower cells are harder to read than a table that must be scrolled.
const LEAST_CELL_WIDTH: usize = 20;
const GAP: &str = "  ";

/// Wraps paragraphs and cells sooner, if that makes them fit in `width` columns.
pub fn text(document: &Document, width: usize) -> String {
    let page_width = width.clamp(LEAST_CELL_WIDTH, PAGE_WIDTH);
    let parts = document.parts.iter().map(|part| match part {
        Part::Heading(text) => one_line(text),
        Part::Paragraph(text) => wrap_at(&[" "], text, page_width).join("\n"),
        Part::Equations(sides) => equations(sides),
        Part::Table(cells) => table(cells, width),
    });
    let parts: Vec<String> = std::iter::once(one_line(&document.title)).chain(parts).collect();
    parts.join("\n\n") + "\n"
}

fn equations(sides: &[(String, String)]) -> String {
    let width = sides.iter().map(|(left, _)| one_line(left).width()).max().unwrap_or(0);
    let new_line = format!("\n{}    ", " ".repeat(width));
    let lines = sides.iter().map(|(left, right)| {
        let right = wrap(right, PAGE_WIDTH - 20).join(&new_line);
        format!("{} = {right}", padded(&one_line(left), width))
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn table(table: &Table, width: usize) -> String {
    let mut wrapped = Wrapped::new(table, CELL_WIDTH);
    let total = |limit: usize| wrapped.widths.iter().map(|&it| it.min(limit) + GAP.len()).sum();
    let fits = |&limit: &usize| width.saturating_add(GAP.len()) >= total(limit);
    let limit = (LEAST_CELL_WIDTH..=CELL_WIDTH).rfind(fits).unwrap_or(LEAST_CELL_WIDTH);
    if limit < CELL_WIDTH {
        wrapped = Wrapped::new(table, limit);
    }
    let Wrapped { mut lines, widths } = wrapped;
    lines.insert(1, widths.iter().map(|&width| "─".repeat(width)).collect());
    let lines = lines.iter().map(|line| {
        let cells = line.iter().zip(&widths).map(|(cell, &width)| padded(cell, width));
        cells.collect::<Vec<_>>().join(GAP).trim_end().to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}
