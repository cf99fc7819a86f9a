//! Edits that look as if the file's author had typed them.

use interflow_syntax::{Edit, Span};

use crate::features::source::Source;
use crate::features::walk::Parent;

impl<'db> Source<'db> {
    pub(super) fn line_end(self) -> &'static str {
        match self.after(self.line(0).end).as_bytes() {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            _ => "\n",
        }
    }

    /// One level of indentation: that of the file's first indented line of code.
    pub(super) fn indent_unit(self) -> &'db str {
        let lines = self.text.split(['\n', '\r']).map(|line| (line, line.trim_start()));
        let mut code = lines.filter(|(_, rest)| rest.starts_with(char::is_alphabetic));
        let found = code.find(|(line, rest)| rest.len() < line.len());
        found.map_or("  ", |(line, rest)| &line[..line.len() - rest.len()])
    }

    /// A line break, and the indentation of the line that holds `offset`.
    pub(super) fn new_line(self, offset: u32) -> String {
        format!("{}{}", self.line_end(), self.indentation(offset))
    }

    /// What separates the statement at `offset` from a neighbour.
    pub(super) fn separator(self, offset: u32) -> String {
        if self.starts_line(offset) { self.new_line(offset) } else { " ".to_owned() }
    }

    /// Puts `statement` before the one that starts at `offset`.
    pub(super) fn insert_before(self, offset: u32, statement: &str) -> Edit {
        let offset = self.above_comments(offset);
        insert(offset, format!("{statement}{}", self.separator(offset)))
    }

    /// Puts the lines of a declaration, and a blank one, before the item that starts at `offset`.
    pub(super) fn insert_item(self, offset: u32, lines: &[String]) -> Edit {
        let offset = self.above_comments(offset);
        let new_line = self.new_line(offset);
        insert(offset, format!("{}{}{new_line}", lines.join(&new_line), self.line_end()))
    }

    /// Replaces a Teal statement with any number of them, in braces where only one may stand.
    pub(super) fn replace_statement(self, span: Span, parent: Parent, with: &[String]) -> Edit {
        let text = match (with, parent) {
            ([], Parent::Procedure) => "{}".to_owned(),
            ([], _) => return self.delete(span),
            ([_, _, ..], Parent::Procedure) => self.block(span.start, with),
            _ => with.join(&self.separator(span.start)),
        };
        Edit { span, text }
    }

    /// Lines in braces, for a construct on the line that holds `offset`.
    pub(super) fn block(self, offset: u32, lines: &[String]) -> String {
        let (new_line, unit) = (self.new_line(offset), self.indent_unit());
        let lines: String = lines.iter().map(|line| format!("{new_line}{unit}{line}")).collect();
        format!("{{{lines}{new_line}}}")
    }

    /// The text of `span` with its later lines one level deeper, except inside strings.
    pub(super) fn indented(self, span: Span) -> String {
        let (line_end, mut text, mut done) = (self.line_end(), String::new(), span.start);
        let deeper = format!("{line_end}{}", self.indent_unit());
        for token in self.tokens(span) {
            let blanks = self.slice(Span::new(done, token.span.start));
            match blanks.rsplit_once(line_end) {
                Some((above, indentation)) => text.extend([above, &deeper, indentation]),
                None => text += blanks,
            }
            text += token.text;
            done = token.span.end;
        }
        text
    }

    /// Removes `span` with the blanks beside it, and its lines if nothing else is on them.
    pub(super) fn delete(self, span: Span) -> Edit {
        let rest = self.slice(Span::new(span.end, self.line(span.end).end));
        let end = span.end + (rest.len() - rest.trim_start().len()) as u32;
        let start = match self.line_above(span.start) {
            _ if !rest.trim_start().is_empty() => span.start,
            Some(above) if self.starts_line(span.start) => above.end,
            None if self.starts_line(span.start) => {
                let end = (end + self.line_end().len() as u32).min(self.whole().end);
                return Edit { span: Span::new(0, end), text: String::new() };
            }
            _ => self.before(span.start).trim_end().len() as u32,
        };
        Edit { span: Span::new(start, end), text: String::new() }
    }
}

pub(super) fn insert(offset: u32, text: impl Into<String>) -> Edit {
    Edit { span: Span::empty(offset), text: text.into() }
}
