//! Plain text, aligned by the width that characters have in a terminal.

use unicode_width::UnicodeWidthStr;

use super::{Wrapped, one_line, padded, wrap, wrap_at};
use crate::report::document::{Document, Part, Table};

const PAGE_WIDTH: usize = 100;

pub fn text(document: &Document) -> String {
    let parts = document.parts.iter().map(|part| match part {
        Part::Heading(text) => one_line(text),
        Part::Paragraph(text) => wrap_at(&[" "], text, PAGE_WIDTH).join("\n"),
        Part::Equations(sides) => equations(sides),
        Part::Table(cells) => table(cells),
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

fn table(table: &Table) -> String {
    let Wrapped { mut lines, widths } = Wrapped::new(table);
    lines.insert(1, widths.iter().map(|&width| "─".repeat(width)).collect());
    let lines = lines.iter().map(|line| {
        let cells = line.iter().zip(&widths).map(|(cell, &width)| padded(cell, width));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}
