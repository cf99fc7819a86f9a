//! Saying what is missing, once, and finding where to carry on.

use super::State;
use crate::lexer::line_length;
use crate::token::Token;
use crate::tree::Identifier;
use crate::{Fix, Problem, Span, TokenClass};

/// How far recovery looks, for a closing bracket or the end of a line. A bound keeps it linear.
const LOOKAHEAD: usize = 200;

/// How many mistakes may go unreported as echoes before the rest of the chunk counts as unreadable.
const MAX_ECHOES: usize = 1_000;

pub(crate) struct Recovery {
    /// Where the last mistake was found. Until a later statement starts, more would only echo it.
    confused_at: Option<usize>,
    /// The rest of the line of the last reported mistake, where another is most likely its echo.
    quiet: Span,
    echoes: usize,
    /// Whether something was still open at the end of the chunk.
    pub(super) ran_out: bool,
    /// Whether an unclosed comment took the end of the chunk, and with it whatever is missing there.
    is_cut_short: bool,
    /// How many more `}` than `{` remain to be explained.
    pub(crate) spare_braces: i32,
    /// How many of WHILE's `then` branches are around the parser.
    pub(crate) awaited_elses: usize,
    /// The constructs around the parser, by the index of their first token.
    pub(crate) open: Vec<usize>,
    /// The first and last token of the constructs closed so far, to tell which one lacks its closer.
    closed: Vec<(usize, usize)>,
}

impl Recovery {
    pub(super) fn new(tokens: &[Token], is_cut_short: bool) -> Recovery {
        let count = |wanted| tokens.iter().filter(|token| **token == wanted).count() as i32;
        Recovery {
            confused_at: None,
            quiet: Span::default(),
            echoes: 0,
            ran_out: false,
            is_cut_short,
            spare_braces: count(Token::RightBrace) - count(Token::LeftBrace),
            awaited_elses: 0,
            open: Vec::new(),
            closed: Vec::new(),
        }
    }

    pub(super) fn resume(&mut self, at: usize) {
        self.confused_at = self.confused_at.filter(|mistake| at <= *mistake);
    }
}

/// Messages.
impl State {
    pub(crate) fn is_confused(&self) -> bool {
        let is_end_explained = self.recovery.ran_out || self.recovery.is_cut_short;
        self.recovery.confused_at.is_some() || is_end_explained && self.peek() == Token::Nothing
    }

    /// Records a problem, unless it follows from the last one.
    pub(crate) fn mistake(&mut self, problem: Problem) {
        let start = problem.span.start;
        if !self.is_confused() && !self.recovery.quiet.range().contains(&(start as usize)) {
            let length = line_length(self.text_from(start, LOOKAHEAD));
            self.recovery.quiet = Span::new(start, start + length as u32);
            self.report(problem);
        } else {
            self.recovery.echoes += 1;
            self.has_given_up |= self.recovery.echoes > MAX_ECHOES;
        }
        self.recovery.confused_at = Some(self.at);
        self.recovery.ran_out |= self.peek() == Token::Nothing;
    }

    pub(crate) fn expected(&mut self, what: &str) {
        self.mistake(self.expectation(what));
    }

    /// What is missing at the end of a line is reported there, not on the next line.
    pub(crate) fn expectation(&self, what: &str) -> Problem {
        if self.at > 0 && self.starts_line(self.at) && self.peek() != Token::Invalid {
            let message = format!("expected {what} after {}", self.describe(self.at - 1));
            Problem::syntax(self.previous_span(), message)
        } else {
            self.unexpected(what)
        }
    }

    pub(crate) fn unexpected(&self, what: &str) -> Problem {
        Problem::syntax(self.span(), format!("expected {what}, found {}", self.describe(self.at)))
    }

    pub(crate) fn describe(&self, index: usize) -> String {
        let text = self.text_at(index);
        match (self.token_at(index), text.chars().next()) {
            (Token::String | Token::UnclosedString, _) => "a string".into(),
            (Token::Invalid, Some(c)) if !c.is_ascii_graphic() || c == '`' => {
                format!("the character U+{:04X}", u32::from(c))
            }
            _ if text.len() > 40 => format!("`{}…`", &text[..text.floor_char_boundary(40)]),
            _ => format!("`{text}`"),
        }
    }

    /// Reports the `;` that is missing after the last token.
    pub(crate) fn missing_semicolon(&mut self) {
        let last = self.previous_span();
        let problem = Problem::syntax(last, "expected `;` after this statement");
        if self.peek() == Token::Nothing {
            self.mistake(problem.with_fix(Fix::insert(last.end, ";")));
        } else if !self.is_confused() {
            self.report(problem.with_fix(Fix::insert(last.end, ";")));
        }
    }

    /// Reports a header that lacks its keyword, and takes the word that stands in its place, if any.
    pub(crate) fn missing_keyword(&mut self, keyword: &str, noun: &str) {
        let problem =
            Problem::syntax(self.span(), format!("expected `{keyword}` to declare a {noun}"));
        if self.ahead(1) == Token::LeftParen {
            self.report(problem.with_fix(Fix::insert(self.span().start, &format!("{keyword} "))));
        } else {
            self.report(problem.replace_with(keyword));
            self.bump();
        }
    }

    /// Takes a token that belongs nowhere, with the fix of removing it.
    pub(crate) fn stray(&mut self, message: impl Into<String>) {
        let title = format!("Remove {}", self.describe(self.at));
        let span = self.bump();
        self.mistake(Problem::syntax(span, message).with_fix(Fix::replace(title, span, "")));
    }
}

/// Tokens that must be there.
impl State {
    /// Takes `token`, or acts as if it were there.
    pub(crate) fn expect(&mut self, token: Token, what: &str) {
        if self.eat(token).is_none() {
            self.expected(what);
        }
    }

    /// Takes the keyword or sign that ends a header, skipping anything unreadable before it.
    /// `insertion` is the text that would supply it.
    pub(crate) fn expect_before_body(&mut self, token: Token, insertion: &str) {
        if self.eat(token).is_some() {
            return;
        }
        let problem = self.expectation(&format!("`{}`", insertion.trim()));
        let is_end = |index: &usize| {
            let next = self.token_at(*index);
            next == token || next.is_landmark() || self.starts_line(*index)
        };
        match (self.at..self.at + LOOKAHEAD).find(is_end) {
            Some(index) if self.token_at(index) == token => {
                self.mistake(problem);
                self.at = index + 1;
            }
            _ => self.mistake(problem.with_fix(Fix::insert(self.previous_span().end, insertion))),
        }
    }

    /// Takes a closing bracket, skipping anything unreadable before it.
    pub(crate) fn expect_closing(&mut self, bracket: Token, what: &str) {
        if self.eat(bracket).is_some() {
            return;
        }
        let problem = self.expectation(what);
        if let Some(index) = self.find_closing(self.at).filter(|at| self.token_at(*at) == bracket) {
            self.at = index;
            self.mistake(problem);
            self.bump();
        } else {
            self.mistake(problem);
        }
    }

    /// The first closing bracket from `start` on that closes nothing opened since, in this statement.
    pub(crate) fn find_closing(&self, start: usize) -> Option<usize> {
        let mut depth = 0;
        let mut indices =
            (start..start + LOOKAHEAD).take_while(|at| !self.token_at(*at).is_landmark());
        indices.find(|index| {
            depth += self.token_at(*index).nesting();
            depth < 0
        })
    }

    /// Takes `:=`, or a `=` written for it.
    pub(crate) fn eat_assign(&mut self) -> Option<Span> {
        if self.peek() == Token::Equal && !self.is_confused() {
            let problem = Problem::syntax(self.span(), "expected `:=` to assign, found `=`");
            self.report(problem.replace_with(":="));
        }
        self.eat(Token::Assign).or_else(|| self.eat(Token::Equal))
    }

    /// Takes a name that is being declared. `what` says of what.
    pub(crate) fn expect_name(&mut self, what: &str) -> Option<Identifier> {
        use Token::{Assign, Colon, Comma, LeftParen, RightParen, Semicolon};
        if self.peek() == Token::Name {
            return Some(self.identifier());
        }
        let is_keyword = matches!(self.peek().class(), TokenClass::Keyword | TokenClass::Type);
        let is_used_as_name =
            matches!(self.ahead(1), LeftParen | RightParen | Comma | Colon | Assign | Semicolon);
        if is_keyword && is_used_as_name && !self.starts_line(self.at) {
            return Some(self.keyword_as_name());
        }
        self.expected(what);
        None
    }

    pub(crate) fn keyword_as_name(&mut self) -> Identifier {
        let message =
            format!("{} is a keyword and cannot be used as a name", self.describe(self.at));
        if !self.is_confused() {
            self.report_once(Problem::syntax(self.span(), message));
        }
        self.identifier()
    }
}

/// Skipping.
impl State {
    /// Skips what is left of a statement on this line, up to a bracket that it did not open.
    pub(crate) fn skip_rest_of_statement(&mut self) {
        let mut depth = 0;
        while !self.peek().is_landmark() && !self.starts_line(self.at) {
            depth += self.peek().nesting();
            // In WHILE such a bracket closes a group of statements.
            if depth < 0 && self.peek() == Token::RightParen && !self.is_teal() {
                break;
            }
            self.bump();
        }
    }

    /// Skips an opening bracket and all up to its partner.
    pub(crate) fn skip_brackets(&mut self) {
        self.at = self.find_closing(self.at + 1).unwrap_or(self.at);
        self.bump();
    }
}

/// Blocks and other constructs with a closer.
impl State {
    /// Notes that a construct starts at the next token.
    pub(crate) fn open(&mut self) {
        self.recovery.open.push(self.at);
    }

    /// Takes the closer of the innermost construct.
    pub(crate) fn close(&mut self) {
        if let Some(opener) = self.recovery.open.pop() {
            self.recovery.closed.push((opener, self.at));
        }
        self.recovery.resume(self.at);
        self.bump();
    }

    /// Gives up on the closer of the innermost construct, and returns the token to blame. An inner
    /// construct whose closer stands to the left of it has probably taken this one's.
    pub(crate) fn abandon(&mut self) -> usize {
        let opener = self.recovery.open.pop().unwrap_or(0);
        let closed = std::mem::take(&mut self.recovery.closed);
        if self.is_confused() || self.has_given_up {
            return opener;
        }
        let indents = self.indents();
        let mut inner = closed.into_iter().filter(|(first, _)| *first > opener);
        inner
            .find(|(first, last)| self.starts_line(*last) && indents[*last] < indents[*first])
            .map_or(opener, |(first, _)| first)
    }
}
