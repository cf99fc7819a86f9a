//! A document as aligned text, Markdown, LaTeX or HTML. In each, users' text stays text.

mod html;
mod latex;
mod markdown;
mod text;

pub use html::{html, source_attributes, xml_text};
pub use latex::latex;
pub use markdown::markdown;
pub use text::text;
use unicode_width::UnicodeWidthStr;

use super::document::Table;
use crate::terminal::escape;

/// A wider cell goes on in the next line.
const CELL_WIDTH: usize = 60;

/// The text on one line, with a visible character for each control character.
pub fn one_line(text: &str) -> String {
    let visible = |c| match c {
        '\n' | '\u{2028}' | '\u{2029}' => '␊',
        '\t' => '␉',
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ => c,
    };
    escape(text).chars().map(visible).collect()
}

/// A table in lines, with no cell wider than a limit.
struct Wrapped {
    /// The header is the first.
    lines: Vec<Vec<String>>,
    widths: Vec<usize>,
}

impl Wrapped {
    fn new(table: &Table, cell_width: usize) -> Wrapped {
        let mut lines = vec![table.header.iter().map(|title| one_line(title)).collect::<Vec<_>>()];
        for row in &table.rows {
            let cells: Vec<_> = row.cells.iter().map(|cell| wrap(cell, cell_width)).collect();
            for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let part = |cell: &Vec<String>| cell.get(line).cloned().unwrap_or_default();
                lines.push(cells.iter().map(part).collect());
            }
        }
        let width = |column: usize| lines.iter().map(|line| line[column].width()).max();
        let widths = (0..table.header.len()).filter_map(width).collect();
        Wrapped { lines, widths }
    }
}

/// Breaks between the items of a list where it can.
fn wrap(text: &str, width: usize) -> Vec<String> {
    wrap_at(&["}, ", ", ", " ", ","], text, width)
}

/// Breaks after the first kind of separator that leaves a fair line, or else anywhere.
fn wrap_at(separators: &[&str], text: &str, width: usize) -> Vec<String> {
    let text = one_line(text);
    let (mut rest, mut lines) = (text.as_str(), Vec::new());
    loop {
        let mut used = 0;
        let overflow = rest.char_indices().find(|&(at, c)| {
            used += rest[at..at + c.len_utf8()].width().max(1);
            used > width
        });
        let Some((end, _)) = overflow else { break };
        let fitting = &rest[..end];
        let after = |separator: &str| Some(fitting.rfind(separator)? + separator.len());
        let cut = separators.iter().copied().filter_map(after).find(|&cut| cut > end / 3);
        let (line, remainder) = rest.split_at(cut.unwrap_or(end));
        lines.push(line.trim_end().to_owned());
        rest = remainder;
    }
    lines.push(rest.to_owned());
    lines
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
