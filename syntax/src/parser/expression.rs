//! The parts of an expression that both languages have.

use chumsky::input::MapExtra;
use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;

use super::{Extra, Input, Parse, Rule, State, always, locate, nested, step, token, when};
use crate::token::Token;
use crate::tree::{ExpressionId, ExpressionKind, Identifier};
use crate::{BinaryOperator, Language, Problem, UnaryOperator, teal};

type Place<'a> = MapExtra<'static, 'a, Input, Extra>;

/// Operands joined by prefix and infix operators.
pub(crate) fn with_operators(
    operand: Rule<ExpressionId>,
    language: Language,
) -> Rule<ExpressionId> {
    let level = |operator: BinaryOperator| {
        let precedence = operator.precedence();
        infix(left(precedence), step(move |state| infix_operator(state, precedence)), binary)
    };
    let tightest = BinaryOperator::Multiply.precedence() + 1;
    // `not a < b` is `(not a) < b` in Teal, and `not (a < b)` in WHILE.
    let not = match language {
        Language::Teal => tightest,
        Language::While => BinaryOperator::Less.precedence(),
    };
    let compound = nested(operand.pratt((
        prefix(not, step(|state| prefix_operator(state, state.peek() == Token::Not)), unary),
        prefix(tightest, step(|state| prefix_operator(state, is_at_sign(state))), unary),
        level(BinaryOperator::Multiply),
        level(BinaryOperator::Add),
        level(BinaryOperator::Less),
        level(BinaryOperator::And),
        level(BinaryOperator::Or),
    )));
    step(lone_operand).or(compound).boxed()
}

/// Most expressions are one name or number, and need not try every operator.
fn lone_operand(state: &mut State) -> Option<ExpressionId> {
    use Token::{Assign, Comma, LeftBrace, RightBracket, RightParen, Semicolon};
    let is_alone = match state.ahead(1) {
        Assign => state.at == state.statement_start,
        next => matches!(next, Semicolon | Comma | RightParen | RightBracket | LeftBrace),
    };
    match state.peek() {
        Token::Name if is_alone => {
            let Identifier { name, span } = state.identifier();
            Some(state.expression(ExpressionKind::Name(name), span))
        }
        Token::Integer if is_alone => integer(state),
        _ => None,
    }
}

fn is_at_sign(state: &State) -> bool {
    match state.peek() {
        Token::Minus => !is_at_negative_number(state),
        Token::Plus => !state.is_teal(),
        _ => false,
    }
}

fn is_at_negative_number(state: &State) -> bool {
    state.peek() == Token::Minus && state.ahead(1) == Token::Integer && state.touches_next(state.at)
}

/// Takes the operator and yields its index.
fn prefix_operator(state: &mut State, is_there: bool) -> Option<usize> {
    (is_there && !state.has_given_up).then(|| {
        state.bump();
        state.count_operator();
        state.at - 1
    })
}

fn infix_operator(state: &mut State, precedence: u16) -> Option<(BinaryOperator, usize)> {
    let operator =
        state.peek().binary_operator().filter(|found| found.precedence() == precedence)?;
    // Outside a test or a result, Teal's `=` is more likely meant as `:=`.
    let is_assignment = state.is_teal()
        && state.peek() == Token::Equal
        && !matches!(
            state.token_at(state.statement_start),
            Token::If | Token::While | Token::Return | Token::Assert
        )
        && !(state.text_at(state.statement_start) == "assert"
            && state.token_at(state.statement_start + 1) == Token::LeftParen);
    if is_assignment || state.has_given_up {
        return None;
    }
    state.bump();
    Some((operator, state.at - 1))
}

fn unary(index: usize, operand: ExpressionId, place: &mut Place) -> ExpressionId {
    let (state, span) = locate(place);
    if state.is_teal() {
        teal::check_prefix(state, index, span);
    }
    let kind = match state.token_at(index) {
        Token::Not => ExpressionKind::Unary(UnaryOperator::Not, operand),
        Token::Minus => ExpressionKind::Unary(UnaryOperator::Negate, operand),
        _ => ExpressionKind::Parenthesized(operand),
    };
    state.expression(kind, span)
}

fn binary(
    left: ExpressionId,
    (operator, index): (BinaryOperator, usize),
    right: ExpressionId,
    place: &mut Place,
) -> ExpressionId {
    let (state, span) = locate(place);
    if state.is_teal() {
        teal::check_infix(state, index);
    }
    state.count_operator();
    state.expression(ExpressionKind::Binary(operator, left, right), span)
}

/// A name, unless it starts an assignment on the line after a half-typed expression.
pub(crate) fn operand_name() -> impl Parse<Identifier> {
    step(|state| {
        let starts_next_statement = state.ahead(1) == Token::Assign
            && state.at != state.statement_start
            && state.starts_line(state.at);
        (state.peek() == Token::Name && !starts_next_statement).then(|| state.identifier())
    })
}

pub(crate) fn integer(state: &mut State) -> Option<ExpressionId> {
    let start = state.at;
    let is_negative = is_at_negative_number(state);
    state.at += usize::from(is_negative);
    let digits = state.eat(Token::Integer)?;
    let span = state.span_at(start).cover(digits);
    let magnitude = match state.text(digits).split_at_checked(2) {
        Some(("0x" | "0X", hexadecimal)) => u64::from_str_radix(hexadecimal, 16),
        _ => state.text(digits).parse(),
    };
    let signed =
        |magnitude| if is_negative { -i128::from(magnitude) } else { i128::from(magnitude) };
    let Some(value) = magnitude.ok().and_then(|found| i64::try_from(signed(found)).ok()) else {
        state.report(Problem::syntax(span, "this number does not fit in a signed 64-bit integer"));
        return Some(state.expression(ExpressionKind::Error, span));
    };
    if state.is_teal() {
        teal::check_digits(state, digits, value, is_negative);
    }
    Some(state.expression(ExpressionKind::Integer(value), span))
}

/// Expressions between brackets, split by commas.
pub(crate) fn list(expression: Rule<ExpressionId>, opener: Token) -> Rule<Box<[ExpressionId]>> {
    let (closer, expected) = match opener {
        Token::LeftParen => (Token::RightParen, "`,` or `)`"),
        _ => (Token::RightBracket, "`,` or `]`"),
    };
    let is_filled = when(move |state| state.peek() != closer && !state.peek().is_landmark());
    let elements = expression.separated_by(token(Token::Comma)).collect::<Vec<_>>();
    token(opener)
        .ignore_then(is_filled.ignore_then(elements).or_not())
        .then_ignore(always(move |state| state.expect_closing(closer, expected)))
        .map(|elements| elements.unwrap_or_default().into_boxed_slice())
        .boxed()
}

/// The last choice for an operand. It says what is wrong, and never fails.
pub(crate) fn missing_operand() -> Rule<ExpressionId> {
    always(|state| match state.peek() {
        Token::Fraction => {
            let span = state.bump();
            state.report(Problem::unsupported(
                span,
                "numbers with a fraction are not supported: all numbers are integers",
            ));
        }
        Token::UnclosedString => {
            let span = state.bump();
            state.mistake(Problem::syntax(span, "this string is never closed: expected `\"`"));
        }
        _ => state.expected("an expression"),
    })
    .build(|state, (), span| state.expression(ExpressionKind::Error, span))
}
