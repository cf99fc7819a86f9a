//! WHILE with procedures, as the book and as courses write it.

mod expression;
mod item;
mod label;
mod sequence;
mod split;
mod statement;
mod unsupported;
mod words;

pub(crate) use item::items;
pub(crate) use split::split;
pub(crate) use words::{ends_in_operand, follows_operand, settle_words, word};

/// What only the whole file can tell about how to read a part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Style {
    /// Whether the bodies of `if` and `while` are sequences that end in a closer such as `fi`.
    /// Otherwise each is one statement, as in the book.
    has_closers: bool,
    /// For each of [`words::INPUT_OUTPUT`], whether a procedure has that name. If so, `print(x)`
    /// is a call.
    redefines: [bool; words::INPUT_OUTPUT.len()],
}
