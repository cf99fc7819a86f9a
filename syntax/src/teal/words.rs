//! Teal's keywords. Those that came after Teal-0 are ordinary names there, so each is taken for a
//! keyword only where no sensible Teal-0 program could have it.

use crate::TokenClass;
use crate::lexer::Lexed;
use crate::token::Token::{self, *};

pub(crate) fn word(text: &str) -> Token {
    match text {
        "and" => And,
        "any" | "string" => SimpleType,
        "array" => Array,
        "else" => Else,
        "fun" => Fun,
        "if" => If,
        "import" => Import,
        "int" => Int,
        "new" => New,
        "not" => Not,
        "null" => Null,
        "or" => Or,
        "return" => Return,
        "var" => Var,
        "while" => While,
        _ => Name,
    }
}

/// Finds the names that are `for`, `in`, `nonnull` and `assert`. Only the whole file can tell what
/// `assert(x)` is, so that is left to the parser.
pub(crate) fn settle_words(text: &str, lexed: &mut Lexed) {
    let mut awaits_in = false;
    for index in 0..lexed.tokens.len() {
        if lexed.tokens[index] != Name {
            awaits_in &= lexed.tokens[index] == Var || !lexed.tokens[index].is_landmark();
            continue;
        }
        let token = |offset| {
            lexed.tokens.get(index.wrapping_add_signed(offset)).copied().unwrap_or(Nothing)
        };
        let starts_statement = || match token(-1) {
            Nothing | Semicolon | LeftBrace | RightBrace | Equal | Else => true,
            // The `;` before it is missing.
            Name | Integer | String | Null | RightParen | RightBracket => {
                Lexed::breaks_line(text, lexed.spans[index - 1], lexed.spans[index])
            }
            _ => false,
        };
        let is_in_type = || {
            matches!((token(-2), token(-1)), (_, Colon | New | Nonnull) | (Array, LeftBracket))
                || token(1).class() == TokenClass::Type
        };
        let has_operand =
            || token(1).starts_expression() && !matches!(token(1), LeftParen | LeftBracket);
        let settled = match &text[lexed.spans[index].range()] {
            "for" if matches!(token(1), Name | Var) && starts_statement() => For,
            "in" if awaits_in && !matches!(token(-1), For | Var) => In,
            "nonnull" if is_in_type() => Nonnull,
            "assert" if has_operand() && starts_statement() => Assert,
            _ => continue,
        };
        awaits_in = settled == For || awaits_in && settled == Nonnull;
        lexed.tokens[index] = settled;
    }
}
