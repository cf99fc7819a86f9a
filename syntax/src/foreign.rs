//! Files that are not in the language at all. They get one message instead of hundreds.
//!
//! Only the start of a file is examined, and no sign used here can occur in a correct program.

use crate::lexer::{Lexed, lex};
use crate::token::Token;
use crate::{Language, Problem, Span};

const SAMPLE_BYTES: usize = 4096;

pub(crate) fn recognize(text: &str, language: Language) -> Option<Problem> {
    let text = sample(text);
    if is_binary(text) {
        return Some(Problem::syntax(Span::first_line(text), "this is binary data, not a program"));
    }
    let sample = Sample { text, lexed: lex(text, language) };
    if let Some(escape) = sample.colour_code() {
        let message = "this file holds a terminal's colour codes (U+001B); save it as plain text";
        return Some(Problem::syntax(escape, message));
    }
    let message = match language {
        Language::Teal if sample.is_algorand() => {
            "this looks like Algorand's TEAL, which is unrelated to the teaching language Teal-0"
        }
        Language::Teal if sample.is_typed_lua() => {
            "this looks like the Lua dialect Teal, which is unrelated to the teaching language Teal-0"
        }
        Language::While if sample.is_tree_valued() => {
            "this looks like the tree-valued WHILE of computability courses (`cons`, `hd`, `tl`); \
             only the WHILE of program analysis, on integers, is supported"
        }
        _ => return None,
    };
    Some(Problem::unsupported(Span::first_line(text), message))
}

/// Text may hold a stray control character, but not one in every 32.
pub(crate) fn is_binary(text: &str) -> bool {
    let bytes = sample(text).as_bytes();
    let controls = bytes.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    controls >= 4 && controls * 32 > bytes.len()
}

fn sample(text: &str) -> &str {
    &text[..text.floor_char_boundary(SAMPLE_BYTES)]
}

struct Sample<'a> {
    text: &'a str,
    lexed: Lexed,
}

impl Sample<'_> {
    fn colour_code(&self) -> Option<Span> {
        let mut spans = self.lexed.spans.iter().copied();
        spans.find(|span| self.text[span.start as usize..].starts_with("\x1B["))
    }

    fn is_algorand(&self) -> bool {
        const OPCODES: &[&str] =
            &["txn", "txna", "gtxn", "global", "byte", "addr", "arg", "int", "pushint", "bnz"];
        let has_pragma = (self.lexed.comments.iter())
            .any(|span| self.text[span.range()].starts_with("#pragma version"));
        has_pragma
            || !self.has(&[Token::Semicolon, Token::Assign, Token::Fun])
                && self.before_operand(OPCODES) >= 2
    }

    fn is_typed_lua(&self) -> bool {
        !self.has(&[Token::Assign, Token::Fun]) && self.before_operand(&["local", "global"]) >= 1
    }

    fn is_tree_valued(&self) -> bool {
        use Token::{LeftBrace, Name, Read};
        let operators = self.before_operand(&["cons", "hd", "tl"]);
        let first = self.lexed.tokens.first();
        matches!(self.lexed.tokens[..], [Name, Read, Name, LeftBrace, ..])
            || operators >= if first == Some(&Read) { 1 } else { 2 }
    }

    fn has(&self, tokens: &[Token]) -> bool {
        self.lexed.tokens.iter().any(|token| tokens.contains(token))
    }

    /// How often one of `words` has an operand right after it on its line.
    fn before_operand(&self, words: &[&str]) -> usize {
        let pairs = self.lexed.spans.windows(2).zip(self.lexed.tokens.iter().skip(1));
        pairs
            .filter(|(spans, next)| {
                matches!(next, Token::Name | Token::Integer | Token::String)
                    && words.contains(&&self.text[spans[0].range()])
                    && !Lexed::breaks_line(self.text, spans[0], spans[1])
            })
            .count()
    }
}
