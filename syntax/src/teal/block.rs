//! Teal's blocks, and what to make of a brace too many or too few.

use chumsky::prelude::*;

use crate::parser::{Parse, Rule, State, always, step, when};
use crate::token::Token;
use crate::tree::{StatementId, StatementKind};
use crate::{Fix, Problem, Span};

pub(super) fn block(statement: Rule<StatementId>) -> Rule<StatementKind> {
    when(|state| state.peek() == Token::LeftBrace).ignore_then(rest_of_block(statement)).boxed()
}

/// A block, whether or not its `{` is there.
pub(super) fn rest_of_block(statement: Rule<StatementId>) -> Rule<StatementKind> {
    let open = always(|state| {
        state.open();
        if state.eat(Token::LeftBrace).is_none() {
            state.recovery.spare_braces -= 1;
            let fix = Fix::insert(state.previous_span().end, " {");
            state.mistake(state.expectation("`{`").with_fix(fix));
        }
    });
    let statements = when(|state| !ends_block(state)).ignore_then(statement).repeated().collect();
    open.ignore_then(statements).then_ignore(always(close_block)).map(StatementKind::Block).boxed()
}

fn ends_block(state: &State) -> bool {
    match state.peek() {
        Token::Nothing => true,
        Token::RightBrace => !is_at_spare_brace(state),
        Token::Else => state.recovery.spare_braces < 0,
        _ => false,
    }
}

/// A `}` too many must not end a function early, and leave the rest of it outside.
fn is_at_spare_brace(state: &State) -> bool {
    state.recovery.spare_braces > 0
        && state.recovery.open.len() <= 1
        && !matches!(state.ahead(1), Token::RightBrace | Token::Nothing | Token::Else)
}

fn close_block(state: &mut State) {
    if state.peek() == Token::RightBrace {
        return state.close();
    }
    state.recovery.spare_braces += 1;
    let opener = state.abandon();
    let problem = if state.peek() == Token::Else {
        let fix = Fix::insert(state.span().start, "} ");
        Problem::syntax(state.span(), "expected `}` before `else`").with_fix(fix)
    } else {
        Problem::syntax(state.span_at(opener), "this `{` is never closed: expected `}`")
    };
    state.mistake(problem);
}

/// The block of an `if`, an `else` or a loop.
pub(super) fn body(statement: Rule<StatementId>) -> Rule<StatementId> {
    let has_braces = step(|state| {
        if state.peek() != Token::LeftBrace {
            skip_to_brace(state);
        }
        (state.peek() == Token::LeftBrace || state.recovery.spare_braces > 0).then_some(())
    });
    let braced = has_braces.ignore_then(rest_of_block(statement.clone())).build(State::statement);

    let absent = step(|state| {
        let is_absent =
            matches!(state.peek(), Token::RightBrace | Token::Nothing) || state.is_confused();
        is_absent.then(|| state.expected("`{`"))
    })
    .build(|state, (), span| state.statement(StatementKind::Error, span));

    let bare = always(|state| state.expectation("`{`")).then(statement).build(
        |state, (problem, inner), span| {
            let fix = Fix::surround("Add braces", Span::empty(span.start), "{ ", span.end, " }");
            if !state.is_confused() {
                state.report(problem.with_fix(fix));
            }
            inner
        },
    );
    choice((braced, absent, bare)).boxed()
}

/// Skips anything unreadable between a test and a `{` on the same line.
fn skip_to_brace(state: &mut State) {
    let (start, problem) = (state.at, state.expectation("`{`"));
    state.skip_rest_of_statement();
    if state.peek() == Token::LeftBrace {
        state.mistake(problem);
    } else {
        state.at = start;
    }
}
