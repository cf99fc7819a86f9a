//! One file's text, seen as lines, tokens and chunks.

use interflow_analysis::{Database, trees};
use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::{Language, Span, TokenClass, tokens};

use super::walk::Chunk;

/// The tokens that start and end a group of statements, in either language.
pub(super) const OPENERS: [&str; 3] = ["{", "(", "begin"];
pub(super) const CLOSERS: [&str; 8] = ["}", ")", "end", "fi", "od", "endif", "endwhile", "done"];

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

#[derive(Clone, Copy)]
pub(super) struct Source<'db> {
    pub(super) db: &'db Database,
    pub(super) file: FileId,
    pub(super) text: &'db str,
    pub(super) language: Language,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'db> {
    pub(super) class: TokenClass,
    pub(super) span: Span,
    pub(super) text: &'db str,
}

impl<'db> Source<'db> {
    pub(super) fn new(db: &'db Database, file: FileId) -> Source<'db> {
        Source { db, file, text: db.text(file), language: db.options(file).language }
    }

    pub(super) fn whole(self) -> Span {
        Span::from(0..self.text.len())
    }

    pub(super) fn slice(self, span: Span) -> &'db str {
        &self.text[span.range()]
    }

    pub(super) fn before(self, offset: u32) -> &'db str {
        &self.text[..offset as usize]
    }

    pub(super) fn after(self, offset: u32) -> &'db str {
        &self.text[offset as usize..]
    }

    /// The line that holds `offset`, without its line break.
    pub(super) fn line(self, offset: u32) -> Span {
        let start = self.before(offset).rfind(LINE_BREAKS).map_or(0, |at| at + 1);
        let rest = self.after(offset);
        Span::from(start..offset as usize + rest.find(LINE_BREAKS).unwrap_or(rest.len()))
    }

    /// The line above the one that holds `offset`.
    pub(super) fn line_above(self, offset: u32) -> Option<Span> {
        let above = self.before(self.line(offset).start);
        let above = above.strip_suffix("\r\n").or_else(|| above.strip_suffix(LINE_BREAKS))?;
        Some(self.line(above.len() as u32))
    }

    pub(super) fn is_multiline(self, span: Span) -> bool {
        self.slice(span).contains(LINE_BREAKS)
    }

    /// The blanks that start the line that holds `offset`.
    pub(super) fn indentation(self, offset: u32) -> &'db str {
        let line = self.slice(self.line(offset));
        &line[..line.len() - line.trim_start().len()]
    }

    /// Whether only blanks precede `offset` on its line.
    pub(super) fn starts_line(self, offset: u32) -> bool {
        let last = self.before(offset).rfind(|c: char| !c.is_whitespace());
        last.is_none_or(|last| self.is_multiline(Span::from(last..offset as usize)))
    }

    pub(super) fn chunks(self) -> Vec<Chunk<'db>> {
        trees(self.db, self.file).into_iter().map(|(span, tree)| Chunk { span, tree }).collect()
    }

    pub(super) fn chunk_at(self, offset: u32) -> Option<Chunk<'db>> {
        self.chunks().into_iter().rfind(|chunk| chunk.span.touches(offset))
    }

    /// The tokens and comments of `span`, which must not start or end inside one.
    pub(super) fn tokens(self, span: Span) -> Vec<Token<'db>> {
        let place = |(class, relative): (TokenClass, Span)| {
            let span = relative.shifted(span.start);
            Token { class, span, text: self.slice(span) }
        };
        tokens(self.slice(span), self.language).into_iter().map(place).collect()
    }

    /// The tokens and comments of the chunks around `span`, which may start and end anywhere.
    pub(super) fn tokens_around(self, span: Span) -> Vec<Token<'db>> {
        let starts: Vec<u32> = self.chunks().iter().map(|chunk| chunk.span.start).collect();
        let start = starts.iter().copied().rfind(|&start| start < span.start).unwrap_or(0);
        let end = starts.into_iter().find(|&start| start > span.end).unwrap_or(self.whole().end);
        self.tokens(Span::new(start, end))
    }

    /// The start of the line comments directly above `offset`, which belong to what follows them.
    pub(super) fn above_comments(self, mut offset: u32) -> u32 {
        let mut tokens = self.tokens_around(Span::empty(offset));
        tokens.retain(|token| token.span.end <= offset);
        while let Some(comment) = tokens.pop_if(|token| token.is_comment())
            && self.starts_line(comment.span.start)
            && self.starts_line(offset)
            && self.line_above(offset).is_some_and(|above| above.touches(comment.span.end))
        {
            offset = comment.span.start;
        }
        offset
    }
}

impl Token<'_> {
    pub(super) fn is_word(&self) -> bool {
        matches!(self.class, TokenClass::Name | TokenClass::Keyword | TokenClass::Type)
    }

    pub(super) fn is_comment(&self) -> bool {
        self.class == TokenClass::Comment
    }

    /// Whether this is a comment or a string, and text typed at `offset` would be part of it.
    pub(super) fn quotes(&self, offset: u32) -> bool {
        let is_open = match self.text.as_bytes() {
            [b'"', rest @ ..] => !rest.ends_with(b"\"") || rest.ends_with(b"\\\""),
            [b'/', b'*', rest @ ..] => !rest.ends_with(b"*/"),
            [b'(', b'*', rest @ ..] => !rest.ends_with(b"*)"),
            _ if self.is_comment() => true,
            _ if self.text.starts_with(['“', '”']) => !self.text.ends_with('”'),
            _ => return false,
        };
        self.span.start < offset && (offset < self.span.end || is_open && offset == self.span.end)
    }
}

/// Finds line numbers by counting from the nearest place already asked about, so that a handful
/// of them costs about one pass over the text and no index.
#[derive(Default)]
pub(super) struct LineNumbers {
    known: Vec<(FileId, usize, usize)>,
}

impl LineNumbers {
    /// From 1.
    pub(super) fn of(&mut self, db: &Database, location: Location) -> usize {
        let (text, offset) = (db.text(location.file), location.span.start as usize);
        let breaks = |from: usize, to| ropey::str_utils::byte_to_line_idx(&text[from..], to - from);
        let in_file = self.known.iter().filter(|(file, ..)| *file == location.file);
        let nearest = in_file.min_by_key(|(_, known, _)| known.abs_diff(offset));
        let line = match nearest {
            Some(&(_, known, line)) if known <= offset => line + breaks(known, offset),
            Some(&(_, known, line)) if known - offset < offset => line - breaks(offset, known),
            _ => 1 + breaks(0, offset),
        };
        self.known.push((location.file, offset, line));
        line
    }
}
