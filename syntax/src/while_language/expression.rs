//! WHILE's expressions. Arithmetic and Boolean ones share a grammar.

use chumsky::prelude::*;

use super::unsupported;
use crate::parser::{
    Parse, Rule, State, always, integer, list, missing_operand, operand_name, step, token, when,
    with_operators,
};
use crate::token::Token;
use crate::tree::{ExpressionId, ExpressionKind, Identifier};
use crate::{Language, Problem};

pub(super) fn expression() -> Rule<ExpressionId> {
    recursive(|expression| with_operators(atom(expression.boxed()), Language::While)).boxed()
}

fn atom(expression: Rule<ExpressionId>) -> Rule<ExpressionId> {
    let boolean = one_of([Token::True, Token::False])
        .map(|word| ExpressionKind::Boolean(word == Token::True));
    let parenthesized = token(Token::LeftParen)
        .ignore_then(expression.clone())
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`)`")))
        .map(ExpressionKind::Parenthesized);
    let call = step(|state| {
        let is_call = state.peek() == Token::Name && state.ahead(1) == Token::LeftParen;
        (is_call && state.touches_next(state.at)).then(|| {
            let advice = match state.grammar.is_numbered {
                true => "give the call a line of its own, as in `x := f(y)`",
                false => "a procedure gives its results through `res` parameters",
            };
            let message = format!("calls inside expressions are not supported in WHILE: {advice}");
            let name = state.bump();
            state.report(Problem::unsupported(name, message));
        })
    })
    .ignore_then(list(expression.clone(), Token::LeftParen))
    .to(ExpressionKind::Error);
    let foreign = step(unsupported::operand).to(ExpressionKind::Error);

    choice((
        step(integer),
        call.build(State::expression),
        place(operand_name(), expression),
        choice((boolean, parenthesized, foreign)).build(State::expression),
        missing_operand(),
    ))
    .boxed()
}

/// A variable or an element of an array.
pub(super) fn place(
    name: impl Parse<Identifier>,
    expression: Rule<ExpressionId>,
) -> Rule<ExpressionId> {
    // On the next line, a `[` starts a labelled statement.
    let index = when(|state| state.peek() == Token::LeftBracket && !state.starts_line(state.at))
        .ignore_then(token(Token::LeftBracket))
        .ignore_then(expression)
        .then_ignore(always(|state| state.expect_closing(Token::RightBracket, "`]`")));
    name.then(index.or_not()).build(|state, (variable, index), span| {
        let array = state.expression(ExpressionKind::Name(variable.name), variable.span);
        index.map_or(array, |index| state.expression(ExpressionKind::Index { array, index }, span))
    })
}
