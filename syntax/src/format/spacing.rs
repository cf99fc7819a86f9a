//! Whether a space stands between two tokens on one line.

use super::source::Source;
use super::structure::Gap;
use crate::token::Token::{self, *};

/// Whether the token at `index`, which is not the first, gets a space before it.
pub(super) fn is_spaced(source: &Source, index: usize, gap: Gap) -> bool {
    let (left, right) = (source.token(index - 1), source.token(index));
    let as_written = !source.gap_before(index).range().is_empty();
    let is_in_phrase = matches!(gap, Gap::Inside | Gap::InsideHeader);
    match (left, right) {
        (Caret | LineNumber, _) | (_, Caret) => false,
        // `]4 5` and `]45` are different labels.
        _ if source.is_label[index] && right != LineNumber => as_written,
        _ if clings_to_left(right) => false,
        (LeftParen | LeftBracket | DoubleColon, _) | (LeftBrace, RightBrace) => false,
        _ if !is_in_phrase => true,
        // Some write `print(x)` like a call, and others `write (a + b) / 2`.
        (Read | Write | Assert | Assume, LeftParen) => as_written,
        (Name, LeftParen) if source.text_at(index - 1) == "assert" => as_written,
        (Not, _) => source.text_at(index - 1).starts_with(char::is_alphabetic),
        // `- 1` is no literal, and `--` would look like one sign.
        (Minus | Plus, _) if !follows_operand(source, index - 1) => {
            matches!(right, Minus | Plus) || right == Integer && as_written
        }
        (Name | Int | SimpleType | Array, LeftParen | LeftBracket) => false,
        (RightBracket, LeftParen) => false,
        (_, LeftBracket) => !follows_operand(source, index),
        _ => true,
    }
}

pub(super) fn clings_to_left(token: Token) -> bool {
    matches!(token, Comma | Semicolon | Dot | RightParen | RightBracket | DoubleColon)
}

fn follows_operand(source: &Source, index: usize) -> bool {
    let previous = source.token(index.wrapping_sub(1));
    matches!(previous, Name | Integer | String | Null | True | False | RightParen | RightBracket)
}
