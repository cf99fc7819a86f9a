//! Teal-0 and Teal-1 with `assert`, in the standard and lecture dialects. Lowering tells the
//! dialects apart.

mod block;
mod expression;
mod imports;
mod item;
mod later_layers;
mod portability;
mod split;
mod statement;
mod words;

pub(crate) use item::items;
pub(crate) use portability::{check_digits, check_infix, check_prefix, check_spelling};
pub(crate) use split::split;
pub(crate) use words::{settle_words, word};
