//! The tokens of both languages. All spellings of an operator are one token.

use logos::Logos;

use crate::{BinaryOperator, TokenClass};

/// Logos finds symbols, numbers and words. The [lexer](crate::lexer) reads comments and strings,
/// and picks out each language's keywords.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C\x1A]+")]
pub(crate) enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+|0[xX][0-9A-Fa-f]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+")]
    Fraction,
    #[regex("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")]
    Superscript,
    #[regex("[₀-₉]+")]
    Subscript,
    #[regex("[\"“”„]")]
    String,
    UnclosedString,
    #[regex("//|#")]
    LineComment,
    #[token("/*")]
    BlockComment,

    #[token("(")]
    LeftParen,
    #[token(")")]
    RightParen,
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token("{")]
    LeftBrace,
    #[token("}")]
    RightBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    DoubleColon,
    #[token(".")]
    Dot,
    #[regex(r"\^|ˆ")]
    Caret,

    #[regex(":=|≔|←")]
    Assign,
    #[token("=")]
    Equal,
    #[token("==")]
    DoubleEqual,
    #[regex("!=|<>|≠")]
    NotEqual,
    #[token("<")]
    Less,
    #[regex("<=|≤|⩽")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[regex(">=|≥|⩾")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[regex("[-−–—‐‑]")]
    Minus,
    #[regex("[*×∗·⋅]")]
    Star,
    #[regex("[/÷∕]")]
    Slash,
    #[token("%")]
    Percent,
    #[regex(r"&&?|∧|/\\")]
    And,
    #[regex(r"\|\|?|∨|\\/")]
    Or,
    #[regex("[!¬~]")]
    Not,

    // Keywords of both languages.
    If,
    Else,
    While,
    Var,
    Int,
    Assert,

    // Teal's.
    Fun,
    Import,
    Return,
    Null,
    New,
    Array,
    /// `string` or `any`.
    SimpleType,
    Nonnull,
    For,
    In,

    // WHILE's.
    Program,
    Begin,
    End,
    Proc,
    Is,
    Val,
    Res,
    Call,
    Skip,
    Then,
    Do,
    Fi,
    Od,
    True,
    False,
    Read,
    Write,
    Break,
    Continue,
    Assume,
    Goto,
    Halt,
    /// An integer before a `:`.
    LineNumber,

    Invalid,
    /// What lies before the first token and after the last.
    Nothing,
}

impl Token {
    pub(crate) fn class(self) -> TokenClass {
        use Token::*;
        match self {
            Name => TokenClass::Name,
            Integer | Fraction | Superscript | Subscript | LineNumber => TokenClass::Number,
            String | UnclosedString => TokenClass::String,
            LineComment | BlockComment => TokenClass::Comment,
            LeftParen | RightParen | LeftBracket | RightBracket | LeftBrace | RightBrace
            | Comma | Semicolon | Colon | DoubleColon | Dot | Caret => TokenClass::Punctuation,
            Int | Array | SimpleType | Nonnull => TokenClass::Type,
            Invalid | Nothing => TokenClass::Invalid,
            Assign | Not => TokenClass::Operator,
            _ if self.binary_operator().is_some() => TokenClass::Operator,
            _ => TokenClass::Keyword,
        }
    }

    pub(crate) fn binary_operator(self) -> Option<BinaryOperator> {
        Some(match self {
            Token::Or => BinaryOperator::Or,
            Token::And => BinaryOperator::And,
            Token::Equal | Token::DoubleEqual => BinaryOperator::Equal,
            Token::NotEqual => BinaryOperator::NotEqual,
            Token::Less => BinaryOperator::Less,
            Token::LessOrEqual => BinaryOperator::LessOrEqual,
            Token::Greater => BinaryOperator::Greater,
            Token::GreaterOrEqual => BinaryOperator::GreaterOrEqual,
            Token::Plus => BinaryOperator::Add,
            Token::Minus => BinaryOperator::Subtract,
            Token::Star => BinaryOperator::Multiply,
            Token::Slash => BinaryOperator::Divide,
            Token::Percent => BinaryOperator::Remainder,
            _ => return None,
        })
    }

    pub(crate) fn starts_expression(self) -> bool {
        use Token::*;
        matches!(self, Name | Integer | Fraction | String | UnclosedString | Null | True | False)
            || matches!(self, LeftParen | LeftBracket | New | Not | Minus)
    }

    /// Whether recovery should stop skipping here, because statements begin or end.
    pub(crate) fn is_landmark(self) -> bool {
        use Token::*;
        matches!(self, Semicolon | LeftBrace | RightBrace | Nothing | If | Else | While | Var)
            || matches!(self, Fun | Import | Return | For | Assert | Assume | Goto | LineNumber)
            || matches!(self, Begin | End | Proc | Is | Call | Skip | Then | Do | Fi | Od)
    }

    /// How the bracket changes the depth of nesting.
    pub(crate) fn nesting(self) -> i32 {
        match self {
            Token::LeftParen | Token::LeftBracket | Token::LeftBrace => 1,
            Token::RightParen | Token::RightBracket | Token::RightBrace => -1,
            _ => 0,
        }
    }
}
