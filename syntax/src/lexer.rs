//! Text to tokens.

use logos::Logos;

use crate::limits::MAX_NOTES;
use crate::token::Token;
use crate::{Edit, Fix, Language, Problem, Span, teal, while_language};

#[derive(Default)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    pub(crate) spans: Vec<Span>,
    pub(crate) comments: Vec<Span>,
    pub(crate) problems: Vec<Problem>,
    /// Whether an unclosed comment took the end of the text.
    pub(crate) is_cut_short: bool,
}

impl Lexed {
    pub(crate) fn breaks_line(text: &str, left: Span, right: Span) -> bool {
        let gap = &text.as_bytes()[left.end as usize..right.start as usize];
        gap.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    }
}

pub(crate) fn lex(text: &str, language: Language) -> Lexed {
    match language {
        Language::Teal => {
            let mut lexed = Lexer::new(text, language, Strings::SpanLines).run();
            if lexed.tokens.contains(&Token::UnclosedString) {
                lexed = Lexer::new(text, language, Strings::EndWithLine).run();
            }
            teal::settle_words(text, &mut lexed);
            lexed
        }
        Language::While => {
            let mut lexed = Lexer::new(text, language, Strings::EndWithLine).run();
            while_language::settle_words(text, &mut lexed);
            lexed
        }
    }
}

/// The keyword that `text` is, or else `Name`.
pub(crate) fn word(text: &str, language: Language) -> Token {
    match language {
        Language::Teal => teal::word(text),
        Language::While => while_language::word(text),
    }
}

/// Teal's strings may span lines, so one missing quote turns all later code inside out. When the
/// quotes do not pair up, the text is read again with each string confined to its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strings {
    SpanLines,
    EndWithLine,
}

/// The length of the string at the start of `text`, or else of the text that it leaves unclosed.
/// A string that nothing else closes ends at its last `\"`, as `"C:\"` does.
pub(crate) fn string_length(text: &str, strings: Strings) -> Result<usize, usize> {
    let is_curly = !text.starts_with('"');
    let (mut is_escaped, mut fallback) = (false, None);
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' | '\r' if is_curly || strings == Strings::EndWithLine => {
                return fallback.ok_or(at);
            }
            '"' if !is_escaped => return Ok(at + 1),
            '"' => (is_escaped, fallback) = (false, Some(at + 1)),
            '“' | '”' if is_curly => return Ok(at + c.len_utf8()),
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    fallback.ok_or(text.len())
}

/// For each token, how far its line is indented. The first line counts as not indented.
pub(crate) fn indents(text: &str, spans: &[Span]) -> impl Iterator<Item = usize> {
    let mut indent = 0;
    let later = spans.windows(2).map(move |pair| {
        let gap = &text[pair[0].end as usize..pair[1].start as usize];
        indent = gap.rsplit_once(['\n', '\r']).map_or(indent, |(_, blank)| blank.len());
        indent
    });
    std::iter::once(0).chain(later)
}

pub(crate) fn line_length(text: &str) -> usize {
    text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())
}

/// The length of a comment that is never closed. It stops at a line that starts a procedure, so
/// that the procedures below stay intact.
pub(crate) fn unclosed_comment_length(text: &str, language: Language) -> usize {
    let starts_procedure = |line: &str| {
        let line = line.trim_start_matches([' ', '\t']);
        let first = line.split(|c| !is_name_character(c)).next().unwrap_or_default();
        matches!(word(first, language), Token::Fun | Token::Proc)
    };
    let mut line_ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
    line_ends.find(|at| starts_procedure(&text[at + 1..])).unwrap_or(text.len())
}

pub(crate) fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c.is_alphabetic() && c != 'ˆ'
}

/// Also the invisible characters that come with text from a PDF or a web page.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\x1A' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | BOM)
}

const BOM: char = '\u{FEFF}';

struct Lexer<'a> {
    logos: logos::Lexer<'a, Token>,
    text: &'a str,
    language: Language,
    strings: Strings,
    lexed: Lexed,
    unusual_spaces: Vec<Edit>,
    /// Comment closers that the rest of the text is known to lack.
    absent_closers: Vec<&'static str>,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, language: Language, strings: Strings) -> Lexer<'a> {
        let estimate = text.len() / 3 + 8;
        let (tokens, spans) = (Vec::with_capacity(estimate), Vec::with_capacity(estimate));
        Lexer {
            logos: Token::lexer(text),
            text,
            language,
            strings,
            lexed: Lexed { tokens, spans, ..Lexed::default() },
            unusual_spaces: Vec::new(),
            absent_closers: Vec::new(),
        }
    }

    fn run(mut self) -> Lexed {
        let is_while = self.language == Language::While;
        while let Some(token) = self.logos.next() {
            match token.unwrap_or(Token::Invalid) {
                Token::Name => self.word(),
                Token::String => self.string(),
                Token::Invalid => self.other_character(),
                Token::LineComment => self.line_comment(),
                Token::BlockComment => self.block_comment("*/"),
                Token::LeftParen if is_while && self.logos.remainder().starts_with('*') => {
                    self.logos.bump(1);
                    self.block_comment("*)");
                }
                Token::Percent
                    if is_while
                        && !while_language::follows_operand(
                            self.text,
                            &self.lexed,
                            self.span(),
                        ) =>
                {
                    self.line_comment();
                }
                Token::Minus if is_while && self.is_at_dashed_comment() => {
                    self.logos.bump(1);
                    self.line_comment();
                }
                token => {
                    if !is_while
                        && let Some(problem) = teal::check_spelling(token, self.text, self.span())
                    {
                        self.report(problem);
                    }
                    self.push(token);
                }
            }
        }
        self.report_unusual_spaces();
        self.lexed
    }

    fn span(&self) -> Span {
        self.logos.span().into()
    }

    fn push(&mut self, token: Token) {
        self.lexed.tokens.push(token);
        self.lexed.spans.push(self.span());
    }

    fn report(&mut self, problem: Problem) {
        if self.lexed.problems.len() < MAX_NOTES {
            self.lexed.problems.push(problem);
        }
    }

    fn word(&mut self) {
        // Logos stops at the first letter outside ASCII, and at the prime of `x'`.
        let rest = self.logos.remainder();
        if rest.as_bytes().first().is_some_and(|byte| !byte.is_ascii() || *byte == b'\'') {
            self.finish_unusual_word();
        }
        self.push(word(self.logos.slice(), self.language));
    }

    fn finish_unusual_word(&mut self) {
        let is_while = self.language == Language::While;
        let continues = |c| is_name_character(c) || is_while && matches!(c, '\'' | '′');
        let rest = self.logos.remainder();
        self.logos.bump(rest.find(|c| !continues(c)).unwrap_or(rest.len()));
        if !is_while && !self.logos.slice().is_ascii() {
            self.report(Problem::not_portable(self.span(), "letters outside ASCII in a name"));
        }
    }

    fn other_character(&mut self) {
        let c = self.logos.slice().chars().next().unwrap_or_default();
        if is_name_character(c) {
            self.finish_unusual_word();
            self.push(word(self.logos.slice(), self.language));
        } else if !is_space(c) {
            self.push(Token::Invalid);
        } else if self.language == Language::Teal
            && c != BOM
            && self.unusual_spaces.len() < MAX_NOTES
        {
            let text = if c.is_whitespace() { " " } else { "" };
            self.unusual_spaces.push(Edit { span: self.span(), text: text.into() });
        }
    }

    /// One note for all of them: pasted text has them on every line.
    fn report_unusual_spaces(&mut self) {
        let edits = std::mem::take(&mut self.unusual_spaces);
        let Some(first) = edits.first().map(|edit| edit.span) else { return };
        let code = self.text[first.range()].chars().next().map_or(0, u32::from);
        let what = if code == 0xA0 { "non-breaking space" } else { "invisible character" };
        let problem = Problem::not_portable(first, &format!("this {what} (U+{code:04X})"));
        self.report(problem.with_fix(Fix { title: "Use ordinary spaces".into(), edits }));
    }

    fn string(&mut self) {
        let quote = self.logos.span();
        let length = string_length(&self.text[quote.start..], self.strings);
        let (Ok(taken) | Err(taken)) = length;
        self.logos.bump(taken - quote.len());
        self.push(if length.is_ok() { Token::String } else { Token::UnclosedString });
        if self.language == Language::Teal && length.is_ok() && quote.len() > 1 {
            let straight = format!("\"{}\"", unquote(self.logos.slice()));
            let fix = Fix::replace("Use straight quotes", self.span(), straight);
            self.report(Problem::not_portable(self.span(), "curly quotes").with_fix(fix));
        }
    }

    /// `--` where it cannot be two minus signs.
    fn is_at_dashed_comment(&self) -> bool {
        let tokens = &self.lexed.tokens;
        let last = tokens.last().copied().unwrap_or(Token::Nothing);
        self.text[self.logos.span().start..].starts_with("--")
            && last.is_landmark()
            && !matches!(last, Token::If | Token::While | Token::Var)
            && !matches!(last, Token::Assert | Token::Assume)
            && !while_language::ends_in_operand(tokens)
    }

    fn line_comment(&mut self) {
        let opener = self.logos.slice();
        if opener == "--" || opener == "#" && self.language == Language::Teal {
            let message = format!("a comment starts with `//`, not `{opener}`");
            self.report(Problem::syntax(self.span(), message).replace_with("//"));
        }
        self.logos.bump(line_length(self.logos.remainder()));
        self.lexed.comments.push(self.span());
    }

    fn block_comment(&mut self, closer: &'static str) {
        let rest = self.logos.remainder();
        let is_absent = self.absent_closers.contains(&closer);
        if let Some(at) = if is_absent { None } else { rest.find(closer) } {
            self.logos.bump(at + closer.len());
        } else {
            if !is_absent {
                self.absent_closers.push(closer);
            }
            let message = format!("this comment is never closed: expected `{closer}`");
            self.report(Problem::syntax(self.span(), message));
            self.logos.bump(unclosed_comment_length(rest, self.language));
            self.lexed.is_cut_short = self.logos.remainder().trim_start().is_empty();
        }
        self.lexed.comments.push(self.span());
    }
}

/// A closed string without its quotes.
pub(crate) fn unquote(string: &str) -> &str {
    let mut inner = string.chars();
    inner.next();
    inner.next_back();
    inner.as_str()
}
