//! Text to tree, for Teal and WHILE. Parsing always yields a tree.
//!
//! A file is first [`split`] into chunks, and each chunk is [`parse`]d alone. A keystroke then
//! reparses one procedure, and an unclosed brace cannot swallow the next one.
//!
//! This crate is internal to the `interflow` binary and has no stable API.
#![doc(hidden)]

pub mod allow;
mod encoding;
mod foreign;
mod format;
mod lexer;
pub mod limits;
mod parser;
mod problem;
mod span;
mod teal;
mod token;
pub mod tree;
mod while_language;

pub use encoding::{decode, encode_like};
pub use format::{Indent, format, format_edits};
pub use limits::MAX_FILE_BYTES;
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

impl Outline {
    fn refused(problem: Problem) -> Outline {
        Outline { chunks: Vec::new(), problems: vec![problem] }
    }
}

/// One procedure, or a run of other top-level items. A chunk with a syntax error may hold both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    pub span: Span,
    /// The procedure's name, which identifies the chunk from one edit to the next.
    pub name: Option<Name>,
    pub grammar: Grammar,
}

/// All that parsing a chunk needs to know about the rest of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Grammar {
    language: Language,
    /// Whether the bodies of WHILE's `if` and `while` are sequences that end in a closer such as
    /// `fi`. Otherwise each is one statement, as in the book.
    has_closers: bool,
    /// Whether WHILE is written as numbered lines with `goto`.
    is_numbered: bool,
    redefined: Redefined,
}

/// The words that start a statement such as `print(x)`, unless a procedure has that name.
const COMMANDS: [&str; 5] = ["read", "write", "print", "assert", "assume"];

/// Which of the [`COMMANDS`] name a procedure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Redefined([bool; COMMANDS.len()]);

impl Redefined {
    fn by(is_procedure: impl Fn(&str) -> bool) -> Redefined {
        Redefined(COMMANDS.map(is_procedure))
    }

    fn contains(self, word: &str) -> bool {
        COMMANDS.into_iter().zip(self.0).any(|command| command == (word, true))
    }
}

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

/// Cuts a file into chunks. A file that is too large, or in another language, has one problem and
/// no chunks.
pub fn split(text: &str, language: Language) -> Outline {
    if let Some(problem) = limits::check_size(text).or_else(|| foreign::recognize(text, language)) {
        return Outline::refused(problem);
    }
    let outline = match language {
        Language::Teal => teal::split(text),
        Language::While => while_language::split(text),
    };
    limits::check_chunks(text, outline)
}

/// Parses the text of one chunk.
pub fn parse(chunk: &str, grammar: Grammar) -> Tree {
    // Chumsky's parsers cannot be shared between threads, and cost too much to build per chunk.
    thread_local! {
        static TEAL: parser::Rule<()> = teal::items();
        static WHILE: parser::Rule<()> = while_language::items();
    }
    let items = match grammar.language {
        Language::Teal => &TEAL,
        Language::While => &WHILE,
    };
    items.with(|items| parser::run(items, chunk, grammar))
}

/// Every token and comment of `text`, in order.
pub fn tokens(text: &str, language: Language) -> Vec<(TokenClass, Span)> {
    if text.len() > MAX_FILE_BYTES {
        return Vec::new();
    }
    let lexed = lexer::lex(text, language);
    let code = lexed.tokens.iter().map(|token| token.class()).zip(lexed.spans);
    let comments = lexed.comments.into_iter().map(|span| (TokenClass::Comment, span));
    let mut all: Vec<_> = code.chain(comments).collect();
    for (class, span) in &mut all {
        if *class == TokenClass::Operator && text[span.range()].starts_with(char::is_alphabetic) {
            *class = TokenClass::Keyword;
        }
    }
    all.sort_by_key(|(_, span)| span.start);
    all
}

/// Whether `text` can name a variable or a procedure, wherever it stands.
pub fn is_name(text: &str, language: Language) -> bool {
    let lexed = lexer::lex(text, language);
    lexed.spans == [Span::from(0..text.len())]
        && lexed.tokens == [token::Token::Name]
        && lexed.problems.is_empty()
        && lexer::word(text, language) == token::Token::Name
}
