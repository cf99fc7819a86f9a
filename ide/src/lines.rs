//! Byte offsets to lines and columns, and back. A line ends at LF, CRLF or CR.
//!
//! The text is a rope, so a conversion or an edit takes logarithmic time even on a very long line,
//! and a clone is free.

use interflow_syntax::Span;
use ropey::Rope;

#[derive(Clone, Debug, Default)]
pub struct Lines(Rope);

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    Utf16,
    Character,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// The position at the end of `span`, if this is the one at its start. Reads all of the span.
    pub fn across(mut self, text: &str, span: Span, unit: Unit) -> Position {
        for (index, c) in text.get(span.range()).unwrap_or_default().char_indices() {
            let next = || text.as_bytes().get(span.start as usize + index + 1);
            if c == '\n' || (c == '\r' && next() != Some(&b'\n')) {
                self = Position { line: self.line + 1, column: 0 };
                continue;
            }
            self.column += match unit {
                Unit::Utf8 => c.len_utf8() as u32,
                Unit::Utf16 => c.len_utf16() as u32,
                Unit::Character => 1,
            };
        }
        self
    }
}

impl Lines {
    pub fn new(text: &str) -> Lines {
        Lines(Rope::from_str(text))
    }

    /// The line and column as people count them: from 1, in characters.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let Position { line, column } = self.position(offset, Unit::Character);
        (line + 1, column + 1)
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, offset: u32, unit: Unit) -> Position {
        let offset = self.0.len_bytes().min(offset as usize);
        let line = self.0.byte_to_line(offset);
        let column = self.units_before(offset, unit) - self.units_before_line(line, unit);
        Position { line: line as u32, column: column as u32 }
    }

    /// A position past the end of its line or of the text counts as that end, and one inside a
    /// character as the character's start.
    pub fn offset(&self, position: Position, unit: Unit) -> u32 {
        let line = position.line as usize;
        if line >= self.0.len_lines() {
            return self.0.len_bytes() as u32;
        }
        let line_end = self.units_before(self.line_span(position.line).end as usize, unit);
        let units = line_end.min(self.units_before_line(line, unit) + position.column as usize);
        let character = match unit {
            Unit::Utf8 => self.0.byte_to_char(units),
            Unit::Utf16 => self.0.utf16_cu_to_char(units),
            Unit::Character => units,
        };
        self.0.char_to_byte(character) as u32
    }

    /// A line that exists, counted from 0, without its line break.
    pub fn line_span(&self, line: u32) -> Span {
        let start = self.0.line_to_byte(line as usize);
        let mut end = self.0.line_to_byte(line as usize + 1);
        while end > start && matches!(self.0.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        Span::from(start..end)
    }

    pub fn replace(&mut self, span: Span, text: &str) {
        let [start, end] = [span.start, span.end].map(|at| self.0.byte_to_char(at as usize));
        self.0.remove(start..end);
        self.0.insert(start, text);
    }

    /// The text, in pieces.
    pub fn chunks(&self) -> impl Iterator<Item = &str> {
        self.0.chunks()
    }

    fn units_before(&self, offset: usize, unit: Unit) -> usize {
        match unit {
            _ if self.0.len_chars() == self.0.len_bytes() => offset,
            Unit::Utf8 => offset,
            Unit::Utf16 => self.0.char_to_utf16_cu(self.0.byte_to_char(offset)),
            Unit::Character => self.0.byte_to_char(offset),
        }
    }

    fn units_before_line(&self, line: usize, unit: Unit) -> usize {
        self.units_before(self.0.line_to_byte(line), unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(line: u32, column: u32) -> Position {
        Position { line, column }
    }

    #[test]
    fn lines_end_at_lf_crlf_and_cr_only() {
        let text = "a\nb\r\nc\rd\u{b}\u{c}\u{85}\u{2028}\u{2029}e";
        let lines = Lines::new(text);
        let places = ['a', 'b', 'c', 'd', 'e'].map(|c| text.find(c).unwrap() as u32);
        assert_eq!(
            places.map(|offset| lines.line_column(offset)),
            [(1, 1), (2, 1), (3, 1), (4, 1), (4, 7)]
        );
    }

    #[test]
    fn columns_count_in_each_unit() {
        let lines = Lines::new("\né😀x");
        for (unit, column) in [(Unit::Utf8, 6), (Unit::Utf16, 3), (Unit::Character, 2)] {
            assert_eq!(lines.position(7, unit), at(1, column));
            assert_eq!(lines.offset(at(1, column), unit), 7);
        }
    }

    #[test]
    fn reading_across_a_span_agrees_with_the_rope() {
        let text = "a😀\r\né\r\rb\n\n";
        let lines = Lines::new(text);
        let offsets = (0..=text.len()).filter(|at| text.is_char_boundary(*at)).map(|at| at as u32);
        for unit in [Unit::Utf8, Unit::Utf16, Unit::Character] {
            for start in offsets.clone() {
                for end in offsets.clone().filter(|end| *end >= start) {
                    let read =
                        lines.position(start, unit).across(text, Span::new(start, end), unit);
                    assert_eq!(read, lines.position(end, unit), "{start}..{end}");
                }
            }
        }
    }

    #[test]
    fn positions_outside_the_text_are_clamped() {
        let lines = Lines::new("ab\r\n😀");
        assert_eq!(lines.offset(at(0, u32::MAX), Unit::Utf16), 2);
        assert_eq!(lines.offset(at(u32::MAX, 0), Unit::Utf16), 8);
        assert_eq!(lines.offset(at(1, 1), Unit::Utf16), 4);
        assert_eq!(lines.offset(at(1, 3), Unit::Utf8), 4);
        assert_eq!(lines.position(99, Unit::Utf16), at(1, 2));
    }
}
