//! WHILE's keywords. Those that only some courses have are names in others (`res := y`,
//! `while not done do`), so their neighbours decide. The same goes for `%`.

use crate::lexer::Lexed;
use crate::token::Token::{self, *};
use crate::{Span, TokenClass};

pub(crate) fn word(text: &str) -> Token {
    match text {
        "and" | "AND" => And,
        "assert" | "ASSERT" => Assert,
        "assume" | "ASSUME" => Assume,
        "begin" | "BEGIN" => Begin,
        "break" => Break,
        "call" | "CALL" => Call,
        "continue" => Continue,
        "do" | "DO" => Do,
        "else" | "ELSE" => Else,
        "end" | "END" => End,
        "false" | "False" | "FALSE" => False,
        // The last is one character, as a PDF has it.
        "fi" | "FI" | "endif" | "ENDIF" | "ﬁ" => Fi,
        "if" | "IF" => If,
        "int" => Int,
        "is" | "IS" => Is,
        "not" | "NOT" => Not,
        "od" | "OD" | "done" | "DONE" | "endwhile" | "ENDWHILE" => Od,
        "or" | "OR" => Or,
        "proc" | "PROC" | "procedure" | "PROCEDURE" => Proc,
        "program" | "PROGRAM" => Program,
        "read" | "READ" => Read,
        "res" | "RES" => Res,
        "skip" | "SKIP" => Skip,
        "then" | "THEN" => Then,
        "true" | "True" | "TRUE" => True,
        "val" | "VAL" => Val,
        "var" | "VAR" => Var,
        "while" | "WHILE" => While,
        "write" | "WRITE" | "print" | "PRINT" => Write,
        _ => Name,
    }
}

fn may_be_name(token: Token) -> bool {
    matches!(token, Val | Res | Fi | Od | Read | Write | Break | Continue | Int | Var)
        || matches!(token, Program | Proc | Assert | Assume)
}

/// Settles what each doubtful word is.
pub(crate) fn settle_words(text: &str, lexed: &mut Lexed) {
    let has_line_numbers = lexed.tokens.windows(2).any(|pair| pair == [Integer, Colon]);
    // The tokens that are a keyword and its label in one, each with the keyword's length.
    let (mut has_long_closers, mut glued) = (false, Vec::new());
    for index in 0..lexed.tokens.len() {
        let word = Word { text, lexed, index };
        let settled = match word.token(0) {
            Name if word.is_modulo() => Percent,
            Name if !has_line_numbers && let Some((keyword, length)) = word.glued_keyword() => {
                glued.push((lexed.spans[index].start, length));
                keyword
            }
            Name => continue,
            End if word.is_long_closer() => {
                let closer = if word.token(1) == If { Fi } else { Od };
                lexed.spans[index].end = lexed.spans[index + 1].end;
                lexed.tokens[index + 1] = Nothing;
                has_long_closers = true;
                closer
            }
            token if may_be_name(token) && !word.is_keyword() => Name,
            token if token.class() == TokenClass::Punctuation => continue,
            token if !may_be_name(token) && word.is_name_in_capitals() => Name,
            _ => continue,
        };
        lexed.tokens[index] = settled;
    }
    if has_long_closers || !glued.is_empty() {
        retokenize(lexed, &glued);
    }
    if has_line_numbers {
        for index in 0..lexed.tokens.len() {
            lexed.tokens[index] = Word { text, lexed, index }.among_numbered_lines();
        }
    }
}

/// Drops each `Nothing`, and parts the `glued` keywords from their labels.
fn retokenize(lexed: &mut Lexed, glued: &[(u32, u32)]) {
    let (mut pairs, mut glued) = (Vec::new(), glued.iter().peekable());
    for (&token, &span) in lexed.tokens.iter().zip(&lexed.spans) {
        if let Some((start, length)) = glued.next_if(|(start, _)| *start == span.start) {
            pairs.push((token, Span::new(*start, start + length)));
            pairs.push((Integer, Span::new(start + length, span.end)));
        } else if token != Nothing {
            pairs.push((token, span));
        }
    }
    (lexed.tokens, lexed.spans) = pairs.into_iter().unzip();
}

/// A token among its neighbours. Those before it are settled.
struct Word<'a> {
    text: &'a str,
    lexed: &'a Lexed,
    index: usize,
}

impl Word<'_> {
    fn token(&self, offset: isize) -> Token {
        let index = self.index.wrapping_add_signed(offset);
        self.lexed.tokens.get(index).copied().unwrap_or(Nothing)
    }

    fn written(&self) -> &str {
        &self.text[self.lexed.spans[self.index].range()]
    }

    fn starts_line(&self, ahead: usize) -> bool {
        let (spans, index) = (&self.lexed.spans, self.index + ahead);
        index == 0
            || index >= spans.len()
            || Lexed::breaks_line(self.text, spans[index - 1], spans[index])
    }

    fn is_keyword(&self) -> bool {
        let (previous, next) = (self.token(-1), self.token(1));
        let spans = &self.lexed.spans[self.index..];
        let is_before_name = next == Name || may_be_name(next);
        let is_indexed = next == LeftBracket && spans[0].end == spans[1].start;
        let is_before_operator = matches!(next, Assign | Comma) || next.binary_operator().is_some();
        let is_operand =
            wants_operand(previous) && (self.written() == "done" || !self.starts_line(0));
        match self.token(0) {
            Proc if self.written() == "proc" => true,
            // A group may be empty: `(val res y)`, `(val, res y)`.
            Val if next == Comma && self.token(2) == Res && self.token(3) == Name => true,
            Res if previous == Val && next == Name => true,
            Val | Res => is_before_name && matches!(previous, LeftParen | Comma | Semicolon | Name),
            Program => self.index == 0 && !is_before_operator && !is_indexed,
            // At the start of a line, a closer ends a half-typed statement, and is no operand of it.
            Fi | Od => {
                let is_bracketed = matches!(previous, LeftParen | LeftBracket);
                !(is_operand || is_indexed || is_before_operator || is_bracketed)
            }
            _ if wants_operand(previous) || self.opens_operand() => false,
            Int if next == LeftBracket => self.token(3) == RightBracket && self.token(4) == Name,
            Assert | Assume if next == LeftBracket => !self.is_assigned_element(),
            _ if is_indexed => false,
            Proc | Int | Var => is_before_name,
            Read => is_before_name || next == LeftParen,
            Write | Assert | Assume => {
                next.starts_expression() || may_be_name(next) || next == Plus
            }
            _ => !is_before_operator,
        }
    }

    /// Whether this is the first word in brackets that hold an expression, not statements.
    fn opens_operand(&self) -> bool {
        let brackets =
            (1..20_isize).take_while(|back| self.token(-back) == LeftParen).count() as isize;
        let before = self.token(-1 - brackets);
        brackets > 0
            && (wants_operand(before) || before == Name && brackets == 1 && self.token(1) == Minus)
            || before == LeftBracket
                && matches!(self.token(-2 - brackets), Name | If | While | Assert | Assume)
    }

    /// `assert[i] := 1`, as opposed to `assert [i > 0]^1`.
    fn is_assigned_element(&self) -> bool {
        let mut depth = 0;
        let closing = (1..200).find(|ahead| {
            depth += self.token(*ahead).nesting();
            depth == 0
        });
        closing.is_some_and(|ahead| self.token(ahead + 1) == Assign)
    }

    /// `END := 1`, or `x < END`.
    fn is_name_in_capitals(&self) -> bool {
        let is_operand = || {
            !matches!(self.token(0), Not | True | False)
                && (wants_operand(self.token(-1))
                    || self.token(1).binary_operator().is_some() && self.token(-1) == LeftParen)
        };
        self.text.as_bytes()[self.lexed.spans[self.index].start as usize].is_ascii_uppercase()
            && self.token(0) != Nothing
            && (self.token(1) == Assign || is_operand())
    }

    /// `is1` and `end8`, as a superscript comes out when it is pasted from a slide.
    fn glued_keyword(&self) -> Option<(Token, u32)> {
        let keyword = self.written().trim_end_matches(|c: char| c.is_ascii_digit());
        let (previous, next) = (self.token(-1), self.token(1));
        let token = match keyword {
            _ if next == Assign => return None,
            "is" => {
                let mut before = (1..200).map(|back| self.token(-back));
                let is_after_header = before.find(|it| !is_in_header(*it)) == Some(Proc);
                (is_after_header && (previous == RightParen || self.token(-2) == Proc))
                    .then_some(Is)
            }
            "end" => {
                let spans = &self.lexed.spans[self.index..];
                let is_name = wants_operand(previous)
                    || matches!(previous, LeftParen | LeftBracket | Program)
                    || matches!(next, LeftParen | Comma | Colon)
                    || next.binary_operator().is_some()
                    || next == LeftBracket && spans[0].end == spans[1].start;
                (!is_name).then_some(End)
            }
            _ => None,
        };
        token.map(|token| (token, keyword.len() as u32))
    }

    /// What the token is in a text with line numbers, where four more words can be keywords.
    fn among_numbered_lines(&self) -> Token {
        let (previous, next) = (self.token(-1), self.token(1));
        let starts_instruction =
            (previous == Colon || self.starts_line(0) || previous == RightBrace)
                && !wants_operand(previous)
                && !matches!(next, Assign | Equal | LeftBracket);
        match (self.token(0), self.written()) {
            (Integer, _) if next == Colon => LineNumber,
            (Name, "fun") if starts_instruction && next != LeftParen => Fun,
            (Name, "return") if starts_instruction => Return,
            (Name, "halt") if starts_instruction && next != LeftParen => Halt,
            (Name, "goto") if starts_instruction && next != LeftParen => Goto,
            (Name, "goto") if matches!(previous, Then | RightParen | RightBracket) => Goto,
            (Name, "goto") if matches!(previous, Name | Integer | True | False) => Goto,
            (token, _) => token,
        }
    }

    /// `a mod b`.
    fn is_modulo(&self) -> bool {
        matches!(self.token(-1), Name | Integer | RightParen | RightBracket)
            && self.written() == "mod"
            && self.token(1).starts_expression()
            && !self.starts_line(0)
    }

    /// `end if` or `end while`, with no test after it.
    fn is_long_closer(&self) -> bool {
        matches!(self.token(1), If | While)
            && !self.starts_line(1)
            && (self.starts_line(2) || self.token(2).is_landmark())
    }
}

pub(super) fn is_in_header(token: Token) -> bool {
    matches!(token, Name | LeftParen | RightParen | Val | Res | Int | Comma | Semicolon)
}

fn wants_operand(token: Token) -> bool {
    token.binary_operator().is_some()
        || matches!(token, Assign | Not | Comma | If | While | Call | Proc)
        || matches!(token, Read | Write | Int | Var | Val | Res | Assert | Assume)
}

/// Whether the sign at `span` follows an operand on its line. If not, a `%` starts a comment.
pub(crate) fn follows_operand(text: &str, lexed: &Lexed, span: Span) -> bool {
    let is_on_line = lexed.spans.last().is_some_and(|last| !Lexed::breaks_line(text, *last, span));
    let written = |back| lexed.spans.iter().nth_back(back).map_or("", |it| &text[it.range()]);
    // These are still names here, and the number after `goto` is no operand.
    let ends_instruction = match lexed.tokens[..] {
        [.., Integer, Colon, Name] | [.., RightParen, Colon, _] => true,
        [.., Name, Integer] => written(1) == "goto",
        _ => false,
    };
    is_on_line && !ends_instruction && ends_in_operand(&lexed.tokens)
}

pub(crate) fn ends_in_operand(tokens: &[Token]) -> bool {
    match *tokens {
        // Labels: `^4`, and `^4_5`.
        [.., Caret | RightBracket | Is | End, Integer] => false,
        [.., Caret | RightBracket, Integer, Name] => false,
        [.., Name | Integer | True | False] => true,
        [.., RightParen | RightBracket] => ends_in_bracketed_operand(tokens),
        [.., before, word] => {
            may_be_name(word)
                && (wants_operand(before) || matches!(before, LeftParen | LeftBracket))
        }
        _ => false,
    }
}

/// `(a + b)` and `A[i]` are operands. Groups, arguments, parameters and labelled blocks are not.
fn ends_in_bracketed_operand(tokens: &[Token]) -> bool {
    const LOOKBEHIND: usize = 200;
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate().rev().take(LOOKBEHIND) {
        depth += token.nesting();
        let before = at.checked_sub(1).map_or(Nothing, |before| tokens[before]);
        match token {
            LeftParen if depth == 0 => return before != Name,
            LeftBracket if depth == 0 => return before == Name || may_be_name(before),
            Assign | Semicolon | Skip | Call => return false,
            _ => {}
        }
    }
    true
}
