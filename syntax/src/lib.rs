//! Text to tree, for Teal-0 and WHILE. Parsing always yields a tree.
//!
//! A file is first [`split`] into chunks, and each chunk is [`parse`]d alone. A keystroke then
//! reparses one procedure, and an unclosed brace cannot swallow the next one.
//!
//! This crate is internal to the `interflow` binary and has no stable API.

mod problem;
mod span;
pub mod tree;

pub use problem::{Edit, Fix, Problem, ProblemKind};
pub use span::Span;
pub use tree::{BinaryOperator, Mode, Name, Tree, UnaryOperator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    Teal,
    While,
}

/// A file cut into chunks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    pub chunks: Vec<Chunk>,
    /// Problems of the file as a whole, with spans in the file.
    pub problems: Vec<Problem>,
}

/// One procedure, or a run of other top-level items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    pub span: Span,
    /// The procedure's name, which identifies the chunk from one edit to the next.
    pub name: Option<Name>,
    pub grammar: Grammar,
}

/// All that parsing a chunk needs to know about the rest of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Grammar(Language);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    Type,
    Name,
    Number,
    String,
    Operator,
    Punctuation,
    Comment,
    Invalid,
}

pub fn split(_text: &str, _language: Language) -> Outline {
    todo!()
}

pub fn parse(_chunk: &str, _grammar: Grammar) -> Tree {
    todo!()
}

/// Every token and comment of `text`, in order.
pub fn tokens(_text: &str, _language: Language) -> Vec<(TokenClass, Span)> {
    todo!()
}

/// Whether `text` can name a variable or a procedure.
pub fn is_name(_text: &str, _language: Language) -> bool {
    todo!()
}

/// A saved file as text, without its byte-order mark. The error says why it is not text.
pub fn decode(_bytes: Vec<u8>) -> Result<String, String> {
    todo!()
}
