//! Teal's statements.

use chumsky::prelude::*;

use super::expression::{annotation, expression};
use super::{later_layers, portability};
use crate::parser::{Parse, Rule, State, always, nested, step, token, when};
use crate::token::Token;
use crate::tree::{Declaration, ExpressionId, StatementId, StatementKind};
use crate::{Fix, Problem, Span, TokenClass};

/// Never fails, and takes at least one token unless it is at a `}` or at the end.
pub(super) fn statement() -> Rule<StatementId> {
    let expression = expression();
    recursive(|statement| {
        let statement = statement.boxed();
        let body = body(statement.clone());
        let kind = choice((
            step(later_layers::statement).to(StatementKind::Error),
            declaration(expression.clone()),
            assignment_or_call(expression.clone()),
            conditional(expression.clone(), body.clone(), statement.clone()),
            loop_(expression.clone(), body),
            return_(expression),
            block(statement),
            always(unreadable).to(StatementKind::Error),
        ));
        nested(always(State::start_statement).ignore_then(kind).build(State::statement))
    })
    .boxed()
}

fn declaration(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let keyword = step(|state| {
        let is_c_style = state.ahead(1) == Token::Name && is_at_other_declarer(state);
        if is_c_style && !state.starts_line(state.at + 1) {
            state.report(state.unexpected("`var` to declare a variable").replace_with("var"));
            return Some(state.bump());
        }
        state.eat(Token::Var)
    });
    let name = always(|state| {
        if state.starts_line(state.at) && state.ahead(1) == Token::LeftParen {
            state.expected("a name");
            return None;
        }
        state.expect_name("the name of a variable")
    });
    keyword
        .ignore_then(name)
        .then(annotation())
        .then(step(State::eat_assign).ignore_then(expression).or_not())
        .then_ignore(semicolon("`:=` or `;`"))
        .map(|((name, annotation), initializer)| match name {
            Some(name) => StatementKind::Declare(vec![Declaration {
                name,
                annotation,
                length: None,
                initializer,
            }]),
            None => StatementKind::Error,
        })
        .boxed()
}

fn is_at_other_declarer(state: &State) -> bool {
    matches!(state.peek(), Token::Int | Token::SimpleType) || state.is_at_word("let")
}

fn assignment_or_call(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    when(|state| {
        state.peek().starts_expression()
            || state.peek().class() == TokenClass::Type && !state.is_confused()
    })
    .ignore_then(expression.clone())
    .then(step(State::eat_assign).ignore_then(expression).or_not())
    .then_ignore(semicolon("`:=` or `;`"))
    .map(|found| match found {
        (target, Some(value)) => StatementKind::Assign { target, value },
        (expression, None) => StatementKind::Evaluate(expression),
    })
    .boxed()
}

fn conditional(
    expression: Rule<ExpressionId>,
    body: Rule<StatementId>,
    statement: Rule<StatementId>,
) -> Rule<StatementKind> {
    let else_if = step(|state| {
        let keywords = state.previous_span().cover(state.span());
        (state.peek() == Token::If).then_some(keywords)
    })
    .then(statement)
    .build(|state, (keywords, inner), span| {
        portability::else_if(state, keywords, span);
        inner
    });
    token(Token::If)
        .ignore_then(expression)
        .then(body.clone())
        .then(token(Token::Else).ignore_then(else_if.or(body)).or_not())
        .map(|((test, then), otherwise)| StatementKind::If { test, then, otherwise })
        .boxed()
}

fn loop_(expression: Rule<ExpressionId>, body: Rule<StatementId>) -> Rule<StatementKind> {
    token(Token::While)
        .ignore_then(expression)
        .then(body)
        .map(|(test, body)| StatementKind::While { test, body })
        .boxed()
}

fn return_(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let nothing = step(|state| {
        (state.peek() == Token::Semicolon)
            .then(|| portability::bare_return(state, state.previous_span()))
    });
    token(Token::Return)
        .ignore_then(nothing.to(None).or(expression.map(Some)))
        .then_ignore(semicolon("`;`"))
        .map(StatementKind::Return)
        .boxed()
}

/// The end of a statement. `expected` names what could follow a lone name.
pub(super) fn semicolon(expected: &'static str) -> impl Parse<()> {
    always(move |state| {
        if state.eat(Token::Semicolon).is_some() {
            return;
        }
        let is_lone_name = state.previous() == Token::Name && state.at <= state.statement_start + 2;
        let starts_statement = match state.peek() {
            Token::Name => {
                !is_lone_name && matches!(state.ahead(1), Token::Assign | Token::LeftParen)
            }
            Token::LeftBrace => false,
            token => token.is_landmark(),
        };
        if starts_statement || state.starts_line(state.at) {
            state.missing_semicolon();
        } else {
            state.expected(if is_lone_name { expected } else { "an operator or `;`" });
            state.skip_rest_of_statement();
            state.eat(Token::Semicolon);
        }
    })
}

fn block(statement: Rule<StatementId>) -> Rule<StatementKind> {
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

/// The block of an `if`, an `else` or a `while`.
fn body(statement: Rule<StatementId>) -> Rule<StatementId> {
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

fn unreadable(state: &mut State) {
    match state.peek() {
        Token::Nothing => state.expected("a statement"),
        Token::Semicolon => state.stray("this `;` ends no statement"),
        Token::Else => state.stray("this `else` follows no `if`"),
        Token::RightBrace => {
            state.recovery.spare_braces -= 1;
            state.stray("this `}` closes no `{`");
        }
        Token::Fun | Token::Import => {
            let message =
                format!("{} is allowed only at the top level of a file", state.describe(state.at));
            state.report(Problem::syntax(state.span(), message));
            later_layers::skip_construct(state);
        }
        _ => {
            state.mistake(state.unexpected("a statement"));
            state.bump();
            state.skip_rest_of_statement();
            state.eat(Token::Semicolon);
        }
    }
}
