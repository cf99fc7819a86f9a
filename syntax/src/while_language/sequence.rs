//! Sequences of statements, the `;` between them, and the closers that end them.

use chumsky::prelude::*;

use crate::parser::{Parse, Rule, State, always, when};
use crate::token::Token::{self, *};
use crate::tree::{StatementId, StatementKind};
use crate::{Problem, Span};

/// Statements, up to a closer that one of the constructs around them takes.
pub(super) fn sequence(statement: Rule<StatementId>) -> Rule<Vec<StatementId>> {
    when(|state| !ends_sequence(state))
        .ignore_then(statement)
        .then_ignore(always(separator))
        .repeated()
        .collect()
        .boxed()
}

/// A sequence of at least one statement, as one statement.
pub(super) fn body(statement: Rule<StatementId>) -> Rule<StatementId> {
    sequence(statement).build(|state, statements, span| {
        if statements.is_empty() {
            state.expected("a statement");
        }
        as_statement(state, statements, span)
    })
}

/// A group of one statement is that statement, so that all spellings give one tree.
pub(super) fn as_statement(
    state: &mut State,
    statements: Vec<StatementId>,
    span: Span,
) -> StatementId {
    match statements[..] {
        [only] => only,
        _ => state.statement(StatementKind::Block(statements), span),
    }
}

fn separator(state: &mut State) {
    if state.peek() == Dot && state.ahead(1) == Nothing {
        state.bump();
    }
    // A group whose statements all end in `;` is a block, as in C.
    let follows_block = matches!(
        state.tokens()[..state.at],
        [.., RightBrace | End | Fi | Od] | [.., Semicolon, RightParen]
    );
    let is_separated = state.peek() == Semicolon || follows_block || has_inner_semicolon(state);
    if !is_separated && !is_closer(state.peek()) {
        if state.starts_line(state.at) || starts_statement(state) && !state.is_confused() {
            state.missing_semicolon();
        } else if !(state.is_confused() && state.previous().is_landmark()) {
            state.expected("`;`");
            state.skip_rest_of_statement();
        }
    }
    while state.eat(Semicolon).is_some() {}
}

/// Whether the last statement was written like `[x := 2;]2`.
fn has_inner_semicolon(state: &State) -> bool {
    let taken = &state.tokens()[..state.at];
    let is_label = |token: &&Token| matches!(token, Caret | Integer | Superscript | Subscript);
    let label = taken.iter().rev().take(4).take_while(is_label).count();
    taken[..taken.len() - label].ends_with(&[Semicolon, RightBracket])
}

pub(super) fn starts_statement(state: &State) -> bool {
    match state.peek() {
        Name => matches!(state.ahead(1), Assign | LeftParen | LeftBracket),
        If | While | Call | Skip | Read | Write | Break | Continue | Int | Var => true,
        Assert | Assume | LeftParen | LeftBracket | LeftBrace | Begin => true,
        _ => false,
    }
}

fn is_closer(token: Token) -> bool {
    matches!(token, RightParen | RightBrace | End | Fi | Od | Else | Nothing)
}

fn closes(opener: Token, closer: Token) -> bool {
    matches!(
        (opener, closer),
        (LeftParen, RightParen)
            | (LeftBrace, RightBrace)
            | (If, Fi)
            | (While, Od)
            | (Begin | Proc | If | While, End)
    )
}

/// Whether the next token is a closer that something is waiting for. Any other closer is stray.
fn ends_sequence(state: &State) -> bool {
    let next = state.peek();
    if !is_closer(next) {
        return false;
    }
    let innermost = openers(state).next();
    match next {
        Nothing => true,
        Else => state.recovery.awaited_elses > 0,
        // The wrong one of the two is still meant as the closer.
        Fi | Od if matches!(innermost, Some(If | While)) => true,
        _ => openers(state).any(|opener| closes(opener, next)),
    }
}

/// Takes the closer of the innermost construct.
pub(super) fn close(state: &mut State) {
    let (opener, next) = (openers(state).next().unwrap_or(Nothing), state.peek());
    if closes(opener, next) {
        return state.close();
    }
    if matches!((opener, next), (If, Od) | (While, Fi))
        && !openers(state).any(|outer| closes(outer, next))
    {
        let closer = closer_of(opener);
        state.mistake(state.unexpected(&format!("`{closer}`")).replace_with(closer));
        return state.close();
    }
    let blamed = state.abandon();
    let expected = match opener_at(state, blamed) {
        opener @ (If | While) => format!("`{}` or `end`", closer_of(opener)),
        opener => format!("`{}`", closer_of(opener)),
    };
    let message = format!("this {} is never closed: expected {expected}", state.describe(blamed));
    state.mistake(Problem::syntax(state.span_at(blamed), message));
}

/// The open constructs, innermost first.
fn openers(state: &State) -> impl Iterator<Item = Token> {
    state.recovery.open.iter().rev().map(|index| opener_at(state, *index))
}

fn opener_at(state: &State, index: usize) -> Token {
    match state.token_at(index) {
        Then => If,
        Do => While,
        Name => Proc,
        token => token,
    }
}

fn closer_of(opener: Token) -> &'static str {
    match opener {
        LeftParen => ")",
        LeftBrace => "}",
        If => "fi",
        While => "od",
        _ => "end",
    }
}

/// Takes what cannot start a statement.
pub(super) fn unreadable(state: &mut State) {
    let has_closers = state.grammar.has_closers;
    match state.peek() {
        _ if ends_sequence(state) => state.expected("a statement"),
        Semicolon if matches!(state.previous(), Then | Else | Do) && !has_closers => {
            state.expected("a statement");
        }
        Semicolon => state.stray("this `;` follows no statement"),
        Else if has_closers => state.stray("this `else` follows no `if`"),
        Else => {
            let message = "this `else` follows no `if`; several statements after `then` need `( )`";
            let span = state.bump();
            state.mistake(Problem::syntax(span, message));
        }
        Fi | Od if !has_closers => state.stray(format!(
            "this {} closes nothing: most bodies in this file have no closer",
            state.describe(state.at)
        )),
        token if is_closer(token) => {
            state.stray(format!("this {} closes nothing", state.describe(state.at)))
        }
        _ => {
            state.mistake(state.unexpected("a statement"));
            state.bump();
            state.skip_rest_of_statement();
        }
    }
}
