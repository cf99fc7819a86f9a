//! Teal's statements.

use chumsky::prelude::*;

use super::block::{block, body};
use super::expression::{annotation, expression};
use super::{later_layers, portability};
use crate::parser::{Parse, Rule, State, always, nested, step, token, when};
use crate::token::Token;
use crate::tree::{Declaration, ExpressionId, StatementId, StatementKind};
use crate::{Problem, TokenClass};

/// Never fails, and takes at least one token unless it is at a `}` or at the end.
pub(super) fn statement() -> Rule<StatementId> {
    let expression = expression();
    recursive(|statement| {
        let statement = statement.boxed();
        let body = body(statement.clone());
        let kind = choice((
            step(later_layers::statement).to(StatementKind::Error),
            declaration(expression.clone()),
            assertion(expression.clone()),
            assignment_or_call(expression.clone()),
            conditional(expression.clone(), body.clone(), statement.clone()),
            loop_(expression.clone(), body.clone()),
            for_(expression.clone(), body),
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
            Some(name) => {
                let length = None;
                StatementKind::Declare(vec![Declaration { name, annotation, length, initializer }])
            }
            None => StatementKind::Error,
        })
        .boxed()
}

fn is_at_other_declarer(state: &State) -> bool {
    matches!(state.peek(), Token::Int | Token::SimpleType) || state.is_at_word("let")
}

fn assertion(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let keyword = step(|state| {
        let is_call_of_nothing = state.ahead(1) == Token::LeftParen
            && state.is_at_word("assert")
            && !state.is_at_redefined_command();
        (state.peek() == Token::Assert || is_call_of_nothing).then(|| state.bump())
    });
    keyword.ignore_then(expression).then_ignore(semicolon("`;`")).map(StatementKind::Assert).boxed()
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

fn for_(expression: Rule<ExpressionId>, body: Rule<StatementId>) -> Rule<StatementKind> {
    let name = always(|state| {
        if state.peek() == Token::Var {
            state.stray("the variable of a `for` needs no `var`");
        }
        state.expect_name("the name of a variable")
    });
    token(Token::For)
        .ignore_then(name)
        .then(annotation())
        .then_ignore(always(|state| state.expect(Token::In, "`in` and an array")))
        .then(expression)
        .then(body)
        .map(|(((name, annotation), array), body)| match name {
            Some(name) => {
                let variable = Declaration { name, annotation, length: None, initializer: None };
                StatementKind::For { variable: Box::new(variable), array, body }
            }
            None => StatementKind::Error,
        })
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
