//! Markdown with GitHub's tables.

use super::one_line;
use crate::report::document::{Document, Part, Table};

pub fn markdown(document: &Document) -> String {
    let parts = document.parts.iter().map(|part| match part {
        Part::Heading(text) => format!("## {}", prose(text)),
        Part::Paragraph(text) => prose(text),
        Part::Equations(sides) => {
            let item =
                |(left, right): &(String, String)| format!("- {} = {}", prose(left), code(right));
            sides.iter().map(item).collect::<Vec<_>>().join("\n")
        }
        Part::Table(cells) => table(cells),
    });
    let title = format!("# {}", prose(&document.title));
    std::iter::once(title).chain(parts).collect::<Vec<_>>().join("\n\n") + "\n"
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let mut lines = vec![
        line(table.header.iter().map(|title| prose(title)).collect()),
        line(vec!["---".to_owned(); table.header.len()]),
    ];
    let cell = |text: &String| {
        if text.bytes().all(|byte| byte.is_ascii_digit()) { text.clone() } else { code(text) }
    };
    lines.extend(table.rows.iter().map(|row| line(row.cells.iter().map(cell).collect())));
    lines.join("\n")
}

fn code(text: &str) -> String {
    // Readers disagree on what these two mean inside a code span in a table.
    if text.contains(['`', '|']) {
        escaped(text, |c| c.is_ascii_punctuation())
    } else {
        format!("`{}`", one_line(text))
    }
}

fn prose(text: &str) -> String {
    escaped(text, |c| "\\`*_[]<>|&~$#!@".contains(c))
}

fn escaped(text: &str, is_special: impl Fn(char) -> bool) -> String {
    one_line(text)
        .chars()
        .flat_map(|c| is_special(c).then_some('\\').into_iter().chain([c]))
        .collect()
}
