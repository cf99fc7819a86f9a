//! Teal-0, in its standard and lecture dialects. Lowering tells the dialects apart.

mod expression;
mod item;
mod later_layers;
mod portability;
mod split;
mod statement;

pub(crate) use item::items;
pub(crate) use portability::{check_digits, check_infix, check_prefix, check_spelling};
pub(crate) use split::split;

use crate::token::Token;

pub(crate) fn word(text: &str) -> Token {
    match text {
        "and" => Token::And,
        "any" | "string" => Token::SimpleType,
        "array" => Token::Array,
        "else" => Token::Else,
        "fun" => Token::Fun,
        "if" => Token::If,
        "import" => Token::Import,
        "int" => Token::Int,
        "new" => Token::New,
        "not" => Token::Not,
        "null" => Token::Null,
        "or" => Token::Or,
        "return" => Token::Return,
        "var" => Token::Var,
        "while" => Token::While,
        _ => Token::Name,
    }
}
