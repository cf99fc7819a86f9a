//! Cuts a Teal file into chunks. This runs on every keystroke, so it scans bytes and knows only
//! comments, strings, braces, `;` and `fun`.

use super::{imports, portability};
use crate::lexer::{
    Strings, is_name_character, is_space, line_length, string_length, unclosed_comment_length,
};
use crate::{Chunk, Grammar, Language, Name, Outline, Redefined, Span};

pub(crate) fn split(text: &str) -> Outline {
    let mut splitter = Splitter::new(text, Strings::SpanLines);
    let mut chunks = splitter.chunks();
    if splitter.has_unclosed_string {
        splitter = Splitter::new(text, Strings::EndWithLine);
        chunks = splitter.chunks();
    }
    let imports = imports::find(text, &chunks);
    if chunks.iter().any(|chunk| chunk.name.as_deref() == Some("assert"))
        || imports.iter().any(|import| &text[import.member.range()] == "assert")
    {
        let redefined = Redefined::by(|command| command == "assert");
        chunks.iter_mut().for_each(|chunk| chunk.grammar.redefined = redefined);
    }
    let mut problems =
        imports::check_order(text, &imports, chunks.first().map_or(0, |it| it.span.start));
    problems.extend(splitter.cut_string.and_then(|string| portability::cut_string(text, string)));
    Outline { chunks, problems }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Open,
    Close,
    Semicolon,
    Fun,
}

/// The bytes at which a mark, a comment or a string can start. Curly quotes start with 0xE2.
const MAY_START: [bool; 256] = {
    let (mut table, mut bytes) = ([false; 256], b"{};f/#\"\xE2".as_slice());
    while let [byte, rest @ ..] = bytes {
        table[*byte as usize] = true;
        bytes = rest;
    }
    table
};

struct Splitter<'a> {
    text: &'a str,
    strings: Strings,
    has_unclosed_string: bool,
    /// The first string that ends at a `\"`.
    cut_string: Option<Span>,
    /// No `*/` starts at or after this offset.
    comments_close_before: usize,
    /// Up to this offset, a search for the end of a block has already failed.
    unclosed_until: usize,
    /// Up to this offset, one has already succeeded.
    closed_until: usize,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a str, strings: Strings) -> Splitter<'a> {
        let comments_close_before = text.len();
        Splitter {
            text,
            strings,
            has_unclosed_string: false,
            cut_string: None,
            comments_close_before,
            unclosed_until: 0,
            closed_until: 0,
        }
    }

    fn chunks(&mut self) -> Vec<Chunk> {
        let mut chunks = Vec::new();
        let mut start = self.skip_trivia(0);
        while start < self.text.len() {
            start = self.segment(start, &mut chunks);
        }
        chunks
    }

    /// Reads up to the next function, and returns where that starts. The text before it is at most
    /// one function and one run of other items.
    fn segment(&mut self, start: usize, chunks: &mut Vec<Chunk>) -> usize {
        let is_function = self.is_word(start, "fun");
        let mut at = if is_function { start + "fun".len() } else { start };
        let name = is_function.then(|| self.name_after(at)).flatten();
        let (mut depth, mut function_end, mut is_past_parameters) = (0_usize, None, false);
        let limit = loop {
            let Some((mark, offset)) = self.next_mark(at) else { break self.text.len() };
            if depth == 0 && !is_past_parameters {
                is_past_parameters = mark == Mark::Open || self.text[at..offset].contains(')');
            }
            match mark {
                Mark::Fun if depth > 0 && self.is_nested(offset, depth) => {}
                Mark::Fun => break offset,
                Mark::Open => depth += 1,
                // A `}` too many: a `{` is missing, and the function goes on at least this far.
                Mark::Close if depth == 0 => function_end = Some(offset + 1),
                Mark::Close => depth -= 1,
                Mark::Semicolon => {}
            }
            at = offset + 1;
            if depth == 0 && function_end.is_none() && is_past_parameters {
                let next = self.skip_trivia(at);
                function_end = (!self.is_word(next, "else")).then_some(at);
            }
        };

        // Unfinished code takes the blank space after it, where its author is typing.
        let is_finished = depth == 0 && self.skip_trivia(at) >= limit;
        let end = if is_finished { at } else { limit };
        let mut rest = start;
        if is_function {
            let function_end = function_end.unwrap_or(limit);
            chunks.push(chunk(start, function_end, name));
            rest = self.skip_trivia(function_end);
        }
        if rest < end {
            chunks.push(chunk(rest, end, None));
        }
        limit
    }

    /// Whether the `fun` at `offset` is a method or a misplaced function, rather than the next
    /// function after an unclosed brace: it is indented, and the braces around it do close.
    fn is_nested(&mut self, offset: usize, mut depth: usize) -> bool {
        let text = self.text;
        let starts_line = |offset: usize| text[..offset].ends_with(['\n', '\r']);
        if starts_line(offset) || offset < self.unclosed_until {
            return false;
        }
        if offset < self.closed_until {
            return true;
        }
        let mut at = offset + 1;
        while let Some((mark, offset)) = self.next_mark(at) {
            at = offset + 1;
            match mark {
                Mark::Open => depth += 1,
                Mark::Close if depth == 1 => {
                    self.closed_until = at;
                    return true;
                }
                Mark::Close => depth -= 1,
                Mark::Fun if starts_line(offset) => break,
                Mark::Fun | Mark::Semicolon => {}
            }
        }
        self.unclosed_until = at;
        false
    }

    fn next_mark(&mut self, mut at: usize) -> Option<(Mark, usize)> {
        let bytes = self.text.as_bytes();
        loop {
            at += bytes[at..].iter().position(|byte| MAY_START[*byte as usize])?;
            match bytes[at] {
                b'{' => return Some((Mark::Open, at)),
                b'}' => return Some((Mark::Close, at)),
                b';' => return Some((Mark::Semicolon, at)),
                b'f' if self.is_word(at, "fun") => return Some((Mark::Fun, at)),
                b'f' => at += 1,
                _ => at += self.opaque_length(at).unwrap_or(1),
            }
        }
    }

    /// The length of the comment or string at `at`.
    fn opaque_length(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        if rest.starts_with(['"', '“', '”', '„']) {
            let length = string_length(rest, self.strings);
            self.has_unclosed_string |= length.is_err();
            if let Ok(length) = length
                && rest[..length].strip_suffix('"').is_some_and(ends_in_escape)
            {
                self.cut_string.get_or_insert((at..at + length).into());
            }
            Some(length.unwrap_or_else(|taken| taken))
        } else if rest.starts_with('#') {
            Some(line_length(rest))
        } else if rest.starts_with("/*") {
            self.comment_length(at).or_else(|| Some(unclosed_comment_length(rest, Language::Teal)))
        } else {
            self.comment_length(at)
        }
    }

    /// The length of the well-formed comment at `at`.
    fn comment_length(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        if rest.starts_with("//") {
            return Some(line_length(rest));
        }
        let inner = rest.strip_prefix("/*").filter(|_| at < self.comments_close_before)?;
        let length = inner.find("*/").map(|inner| inner + "/**/".len());
        if length.is_none() {
            self.comments_close_before = at;
        }
        length
    }

    fn skip_trivia(&mut self, mut at: usize) -> usize {
        loop {
            at = self.text.len() - self.text[at..].trim_start_matches(is_space).len();
            match self.comment_length(at) {
                Some(length) => at += length,
                None => return at,
            }
        }
    }

    fn is_word(&self, at: usize, word: &str) -> bool {
        self.text.as_bytes()[at..].starts_with(word.as_bytes())
            && !self.text[..at].ends_with(is_name_character)
            && !self.text[at + word.len()..].starts_with(is_name_character)
    }

    fn name_after(&mut self, at: usize) -> Option<Name> {
        let rest = &self.text[self.skip_trivia(at)..];
        let name = rest.split(|c| !is_name_character(c)).next()?;
        name.starts_with(|c: char| !c.is_ascii_digit()).then(|| name.into())
    }
}

fn ends_in_escape(text: &str) -> bool {
    text.bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1
}

fn chunk(start: usize, end: usize, name: Option<Name>) -> Chunk {
    let grammar = Grammar {
        language: Language::Teal,
        has_closers: false,
        is_numbered: false,
        redefined: Redefined::default(),
    };
    Chunk { span: Span::from(start..end), name, grammar }
}
