//! WHILE's keywords. Those that only some courses have are names in others (`res := y`,
//! `while not done do`), so their neighbours decide.

use crate::Span;
use crate::lexer::Lexed;
use crate::token::Token::{self, *};

pub(super) const INPUT_OUTPUT: [&str; 3] = ["read", "write", "print"];

pub(crate) fn word(text: &str) -> Token {
    match text {
        "and" => And,
        "begin" => Begin,
        "break" => Break,
        "call" => Call,
        "continue" => Continue,
        "do" => Do,
        "else" => Else,
        "end" => End,
        "false" => False,
        "fi" | "endif" => Fi,
        "if" => If,
        "int" => Int,
        "is" => Is,
        "not" => Not,
        "od" | "done" | "endwhile" => Od,
        "or" => Or,
        "proc" | "procedure" => Proc,
        "program" => Program,
        "read" => Read,
        "res" => Res,
        "skip" => Skip,
        "then" => Then,
        "true" => True,
        "val" => Val,
        "var" => Var,
        "while" => While,
        "write" | "print" => Write,
        _ => Name,
    }
}

fn may_be_name(token: Token) -> bool {
    matches!(
        token,
        Val | Res | Fi | Od | Read | Write | Break | Continue | Int | Var | Program | Proc
    )
}

/// Turns into names the keywords that are used as names.
pub(crate) fn find_names(text: &str, lexed: &mut Lexed) {
    for index in 0..lexed.tokens.len() {
        if may_be_name(lexed.tokens[index]) && !is_keyword(text, lexed, index) {
            lexed.tokens[index] = Name;
        }
    }
}

fn is_keyword(text: &str, lexed: &Lexed, index: usize) -> bool {
    let token = |index: usize| lexed.tokens.get(index).copied().unwrap_or(Nothing);
    let (previous, next) = (token(index.wrapping_sub(1)), token(index + 1));
    let span = lexed.spans[index];
    let written = &text[span.range()];
    let is_before_name = next == Name || may_be_name(next);
    let is_indexed = next == LeftBracket && lexed.spans[index + 1].start == span.end;
    let is_before_operator = next == Assign || next == Comma || next.binary_operator().is_some();
    // `done` is a likely variable. The others, at the start of a line, end a half-typed statement.
    let starts_line = || index > 0 && Lexed::breaks_line(text, lexed.spans[index - 1], span);
    let is_operand = wants_operand(previous) && (written == "done" || !starts_line());
    match token(index) {
        Proc if written == "proc" => true,
        Val | Res => is_before_name && matches!(previous, LeftParen | Comma | Semicolon | Name),
        Program => index == 0 && !is_before_operator && !is_indexed,
        _ if is_operand || is_indexed => false,
        Proc | Int | Var => is_before_name || next == LeftBracket,
        Read => is_before_name || next == LeftParen,
        Write => next.starts_expression() || may_be_name(next) || next == Plus,
        Fi | Od => !is_before_operator && !matches!(previous, LeftParen | LeftBracket),
        _ => !is_before_operator,
    }
}

fn wants_operand(token: Token) -> bool {
    token.binary_operator().is_some()
        || matches!(token, Assign | Not | Comma | If | While | Call | Proc)
        || matches!(token, Read | Write | Int | Var | Val | Res)
}

/// Whether the `%` at `percent` is an operator. Otherwise it starts a comment.
pub(crate) fn follows_operand(text: &str, lexed: &Lexed, percent: Span) -> bool {
    let back =
        |by: usize| lexed.tokens.len().checked_sub(by).map_or(Nothing, |at| lexed.tokens[at]);
    let is_label = |by: usize| matches!(back(by + 1), Caret | RightBracket | Is | End);
    let ends_operand = match back(1) {
        Integer => !is_label(1),
        // The `_5` of `^4_5`.
        Name => !(back(2) == Integer && is_label(2)),
        RightBracket => !(back(2) == Integer && back(3) == LeftBracket && is_label(3)),
        RightParen | True | False => true,
        word => {
            may_be_name(word)
                && (wants_operand(back(2)) || matches!(back(2), LeftParen | LeftBracket))
        }
    };
    ends_operand && lexed.spans.last().is_some_and(|last| !Lexed::breaks_line(text, *last, percent))
}
