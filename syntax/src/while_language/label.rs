//! Written labels: `^4`, `^{4}`, `4`, `[4]` and `⁴`, and after them a call's `_5` or `₅`.

use crate::parser::State;
use crate::token::Token::{self, *};
use crate::tree::Label;
use crate::{Problem, Span};

/// How many of `tokens` make a label.
pub(super) fn length(tokens: &[Token]) -> usize {
    match tokens {
        [Caret, LeftBrace, Integer, RightBrace, ..] => 4,
        [LeftBracket, Integer, RightBracket, ..] => 3,
        [Caret, Integer, ..] => 2,
        [Integer | Superscript, ..] => 1,
        _ => 0,
    }
}

pub(super) fn label(state: &mut State) -> Option<Label> {
    let length = length(&state.tokens()[state.at..]);
    if length == 0 && state.eat(Caret).is_some() {
        state.expected("the number of a label");
    }
    take(state, length)
}

/// The second label of a call.
pub(super) fn return_label(state: &mut State) -> Option<Label> {
    let subscript = state.text_at(state.at).strip_prefix('_');
    let length = match (subscript, &state.tokens()[state.at..]) {
        (Some(""), [Name, LeftBrace, Integer, RightBrace, ..]) => 4,
        (Some(""), [Name, Integer, ..]) => 2,
        (Some(digits), [Name, ..]) if digits.parse::<u64>().is_ok() => 1,
        (_, [Subscript, ..]) => 1,
        (_, tokens) => length(tokens),
    };
    take(state, length)
}

/// The label that the next `length` tokens spell.
pub(super) fn take(state: &mut State, length: usize) -> Option<Label> {
    let tokens = state.at..state.at + length;
    state.at = tokens.end;
    let span = tokens.clone().map(|index| state.span_at(index)).reduce(Span::cover)?;
    let digits: std::string::String =
        tokens.flat_map(|index| state.text_at(index).chars()).filter_map(digit).collect();
    let number = digits.parse().ok().filter(|number| *number <= LARGEST);
    if number.is_none() {
        state.report(Problem::syntax(span, format!("a label is a number from 0 to {LARGEST}")));
    }
    Some(Label { number: number?, span })
}

const LARGEST: u32 = 999_999_999;

/// A letter stays, so that a hexadecimal number is refused.
fn digit(c: char) -> Option<char> {
    let raised_or_lowered = "⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉".chars().position(|digit| digit == c);
    match raised_or_lowered {
        Some(index) => char::from_digit(index as u32 % 10, 10),
        None => c.is_ascii_alphanumeric().then_some(c),
    }
}
