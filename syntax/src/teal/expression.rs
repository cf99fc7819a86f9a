//! Teal's expressions and types.

use chumsky::prelude::*;

use super::later_layers;
use crate::lexer::unquote;
use crate::parser::{
    Parse, Rule, State, always, integer, list, missing_operand, nested, operand_name, step, token,
    when, with_operators,
};
use crate::token::Token;
use crate::tree::{ExpressionId, ExpressionKind, Type};
use crate::{Language, TokenClass};

pub(super) fn expression() -> Rule<ExpressionId> {
    recursive(|expression| {
        let expression = expression.boxed();
        with_operators(postfix(atom(expression.clone()), expression), Language::Teal)
    })
    .boxed()
}

fn atom(expression: Rule<ExpressionId>) -> Rule<ExpressionId> {
    let arguments = list(expression.clone(), Token::LeftParen);

    let name_or_call = operand_name().then(arguments.clone().or_not()).map(|found| match found {
        (callee, Some(arguments)) => ExpressionKind::Call { callee, arguments },
        (variable, None) => ExpressionKind::Name(variable.name),
    });
    let null = token(Token::Null).to(ExpressionKind::Null);
    let string = step(|state| {
        let span = state.eat(Token::String)?;
        Some(ExpressionKind::String(unquote(state.text(span)).into()))
    });
    let array = list(expression.clone(), Token::LeftBracket).map(ExpressionKind::Array);
    let parenthesized = token(Token::LeftParen)
        .ignore_then(expression.clone())
        .then(annotation())
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`)`")))
        .map(|(inner, annotation)| match Type::refuses_null(annotation) {
            true => ExpressionKind::NonNull(inner),
            false => ExpressionKind::Parenthesized(inner),
        })
        .boxed();
    let new_struct = when(|state| state.peek() == Token::Name)
        .ignore_then(type_())
        .ignore_then(arguments.or_not())
        .to(ExpressionKind::Error);
    let new_array = type_()
        .then_ignore(always(|state| {
            state.expect(Token::LeftParen, "`(` and the size of the array")
        }))
        .then(expression)
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`)`")))
        .map(|(array, size)| ExpressionKind::New {
            size,
            refuses_null: array.has_nonnull_elements,
        });
    let new = token(Token::New).ignore_then(new_struct.or(new_array)).boxed();
    let keyword = step(|state| {
        if state.peek().class() != TokenClass::Type || state.is_confused() {
            return None;
        }
        if state.peek() == Token::Array
            && state.ahead(1) == Token::LeftBracket
            && state.ahead(2).class() == TokenClass::Type
        {
            state.mistake(state.unexpected("`new` before the type of an array"));
        }
        Some(ExpressionKind::Name(state.keyword_as_name().name))
    });

    let others = choice((name_or_call, null, array, parenthesized, string, new, keyword));
    choice((step(integer), others.build(State::expression), missing_operand())).boxed()
}

/// An atom with its indices.
fn postfix(atom: Rule<ExpressionId>, expression: Rule<ExpressionId>) -> Rule<ExpressionId> {
    let index = token(Token::LeftBracket)
        .ignore_then(expression.clone())
        .then_ignore(always(|state| state.expect_closing(Token::RightBracket, "`]`")))
        .map(Some);
    let member = step(|state| {
        let dot = state.eat(Token::Dot)?;
        let span = state.eat(Token::Name).map_or(dot, |name| dot.cover(name));
        later_layers::uses_struct(state, span);
        Some(())
    })
    .then(list(expression, Token::LeftParen).or_not())
    .to(None);

    atom.foldl_with(index.or(member).repeated(), |array, index, extra| {
        let end = extra.span().end;
        let state: &mut State = extra.state();
        state.at = end;
        state.count_operator();
        let span = state.tree[array].span.cover(state.span_from(end));
        let kind =
            index.map_or(ExpressionKind::Error, |index| ExpressionKind::Index { array, index });
        state.expression(kind, span)
    })
    .boxed()
}

/// An optional `: type`.
pub(super) fn annotation() -> impl Parse<Option<Type>> {
    token(Token::Colon).ignore_then(type_()).or_not()
}

fn type_() -> Rule<Type> {
    recursive(|element| {
        let simple = one_of([Token::Int, Token::SimpleType]).to(None);
        let brackets = token(Token::LeftBracket)
            .ignore_then(element.map(Some))
            .then_ignore(always(|state| state.expect_closing(Token::RightBracket, "`]`")));
        let no_brackets = always(|state| state.expected("`[` and the type of the elements"));
        let array = token(Token::Array).ignore_then(brackets.or(no_brackets.to(None)));
        let unknown = always(|state| match state.peek() {
            Token::Name if !state.starts_line(state.at) => later_layers::named_type(state),
            _ => state.expected(later_layers::TYPES),
        });
        let qualifiers = token(Token::Nonnull).repeated().count();
        nested(qualifiers.then(choice((simple, array, unknown.to(None))))).build(
            |_, (qualifiers, element), span| Type {
                span,
                is_nonnull: qualifiers > 0,
                has_nonnull_elements: Type::refuses_null(element),
            },
        )
    })
    .boxed()
}
