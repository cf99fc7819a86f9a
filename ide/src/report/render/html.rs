//! An HTML fragment without scripts or styles, whose rows say where in the source they belong.

use interflow_dataflow::ir::Location;

use super::one_line;
use crate::report::Subject;
use crate::report::document::{Document, Part, Role, Row, Table};

pub fn html(document: &Document, subject: &Subject) -> String {
    let parts = document.parts.iter().map(|part| match part {
        Part::Heading(text) => element("h3", text) + "\n",
        Part::Paragraph(text) => element("p", text) + "\n",
        Part::Equations(sides) => {
            let item = |(left, right): &(String, String)| {
                format!("<li>{} = {}</li>\n", xml_text(left), element("code", right))
            };
            format!("<ul>\n{}</ul>\n", sides.iter().map(item).collect::<String>())
        }
        Part::Table(cells) => table(cells, subject),
    });
    parts.fold(element("h2", &document.title) + "\n", |html, part| html + &part)
}

fn table(table: &Table, subject: &Subject) -> String {
    let header: String = table.header.iter().map(|title| element("th", title)).collect();
    let rows = table.rows.iter().map(|row| {
        let cells: String = row.cells.iter().map(|cell| element("td", cell)).collect();
        let (source, role) = (source_attributes(row.location, subject), role(row, subject));
        format!("<tr{source}{role}>{cells}</tr>\n")
    });
    let rows: String = rows.collect();
    format!("<table>\n<thead><tr>{header}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n")
}

/// Attributes, after a space. A step says where its block ends, so that all of it can light up.
fn role(row: &Row, subject: &Subject) -> String {
    match (row.role, row.location) {
        (Role::Detail, _) => r#" class="detail""#.to_owned(),
        (Role::Step, Some(mut end)) => {
            end.span.start = end.span.end;
            let (number, (line, column)) = (&row.cells[0], subject.line_column(end));
            format!(r#" data-step="{number}" data-end-line="{line}" data-end-column="{column}""#)
        }
        _ => String::new(),
    }
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", xml_text(text))
}

/// The attributes by which an editor goes from an element to its source, after a space.
pub fn source_attributes(location: Option<Location>, subject: &Subject) -> String {
    let Some(location) = location else { return String::new() };
    let (line, column) = subject.line_column(location);
    let file = xml_text(&subject.file_name(location.file));
    format!(r#" data-file="{file}" data-line="{line}" data-column="{column}""#)
}

/// Safe between tags and in a quoted attribute, in HTML and in SVG.
pub fn xml_text(text: &str) -> String {
    let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;")];
    entities.iter().fold(one_line(text), |text, (special, entity)| text.replace(special, entity))
}
