//! WHILE with procedures, as the book and as courses write it.

mod expression;
mod item;
mod label;
mod numbered;
mod sequence;
mod split;
mod statement;
mod unsupported;
mod words;

pub(crate) use item::items;
pub(crate) use split::split;
pub(crate) use words::{ends_in_operand, follows_operand, settle_words, word};
