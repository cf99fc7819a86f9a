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
        _ => return sample.c_like(language),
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

    /// C and its relatives, of which TIP is the one that courses on program analysis use.
    fn c_like(&self, language: Language) -> Option<Problem> {
        use Token::*;
        if self.has(&[Assign, Fun, Proc]) {
            return None;
        }
        let tokens = &self.lexed.tokens[..];
        let starts = (0..tokens.len())
            .filter(|&at| at == 0 || matches!(tokens[at - 1], Semicolon | LeftBrace | RightBrace));
        let statements = || starts.clone().map(|at| &tokens[at..]);
        // How many words stand before the parameters of the first function.
        let header = statements().find_map(|rest| {
            let words = rest.iter().take_while(|it| matches!(it, Name | Int | SimpleType)).count();
            let close = rest.iter().position(|it| *it == RightParen || it.is_landmark())?;
            let has_body = rest[close..].starts_with(&[RightParen, LeftBrace]);
            (words > 0 && rest.get(words) == Some(&LeftParen) && has_body).then_some(words)
        });
        let assignments = statements().filter(|rest| rest.starts_with(&[Name, Equal])).count();
        let has_blocks = tokens.windows(2).any(|pair| pair == [RightParen, LeftBrace]);
        let is_said = |word| self.lexed.spans.iter().any(|span| &self.text[span.range()] == word);
        let other = match header {
            // Without an assignment, this is more likely a Teal function that lacks its `fun`.
            Some(1) if assignments > 0 && is_said("return") => "TIP",
            Some(2..) if !["function", "func", "fn", "def"].into_iter().any(is_said) => "C or Java",
            _ if assignments < 2 => return None,
            _ if is_said("output") || is_said("input") => "TIP",
            _ if has_blocks => "C or Java",
            _ => return None,
        };
        let ours = match language {
            Language::Teal => "Teal assigns with `:=`, and a function starts with `fun f(x) =`",
            Language::While => {
                "WHILE assigns with `:=`, and a procedure starts with `proc p(val x, res y) is`"
            }
        };
        let message = format!("this looks like {other}, which is not supported: {ours}");
        Some(Problem::unsupported(Span::first_line(self.text), message))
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
