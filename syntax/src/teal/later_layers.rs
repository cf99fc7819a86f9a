//! Teal-2 and Teal-3, recognised only to be named and skipped. Their keywords are ordinary
//! names in Teal-0, so each is taken for one only where no Teal-0 program could have it.

use crate::parser::State;
use crate::token::Token;
use crate::{Problem, Span, TokenClass};

const SUPPORTED: &str = "only Teal-0 and Teal-1 are supported";

/// Skips a statement or declaration of a later layer, if one is next.
pub(super) fn statement(state: &mut State) -> Option<()> {
    let next = state.ahead(1);
    if state.peek() != Token::Name || next == Token::Assign {
        return None;
    }
    let has_name = next == Token::Name || next == Token::Array || next == Token::SimpleType;
    let later = |feature, layer| format!("{feature} belong to Teal-{layer}; {SUPPORTED}");
    let message = match state.text_at(state.at) {
        "for" if is_at_loop_header(state) => {
            "Teal has no `for (…)`: write `for x in array { … }`, or use `while`".to_owned()
        }
        "type" if has_name => later("`type` structs", 2),
        "class" if has_name => later("`class` declarations", 3),
        "qualifier" if has_name => later("`qualifier` declarations", 3),
        _ => return None,
    };
    state.report(Problem::unsupported(state.span(), message));
    skip_construct(state);
    Some(())
}

/// `for (…) {`, as opposed to a call of a function named `for`.
fn is_at_loop_header(state: &State) -> bool {
    let mut depth = 0;
    let last = (1..100).find(|by| {
        depth += state.ahead(*by).nesting();
        depth <= 0
    });
    state.ahead(1) == Token::LeftParen
        && last.is_some_and(|by| state.ahead(by + 1) == Token::LeftBrace)
}

/// Skips up to and including a `;` or a block.
pub(super) fn skip_construct(state: &mut State) {
    let (mut braces, mut brackets) = (0, 0);
    loop {
        let token = state.peek();
        match token {
            Token::Nothing => return,
            Token::RightBrace if braces == 0 => return,
            Token::LeftBrace | Token::RightBrace => braces += token.nesting(),
            _ => brackets += token.nesting(),
        }
        state.bump();
        if braces == 0 && (token == Token::RightBrace || token == Token::Semicolon && brackets <= 0)
        {
            return;
        }
    }
}

/// Skips a type that starts with a name, with its arguments and qualifiers.
pub(super) fn named_type(state: &mut State) {
    let written = state.text_at(state.at);
    let meant = match written.to_ascii_lowercase().as_str() {
        "int" | "integer" | "long" | "bool" | "boolean" => Some("int"),
        "string" | "str" => Some("string"),
        "any" | "void" => Some("any"),
        _ => None,
    };
    let misspelt = state.unexpected(TYPES);
    match meant {
        Some(meant) => state.report(misspelt.replace_with(meant)),
        None if written.starts_with(char::is_lowercase) => state.report(misspelt),
        None => uses_struct(state, state.span()),
    }
    state.bump();
    loop {
        let is_type = |token: Token| token == Token::Name || token.class() == TokenClass::Type;
        match state.peek() {
            _ if state.starts_line(state.at) => return,
            Token::LeftBracket => state.skip_brackets(),
            // A qualifier's arguments, unlike those of `new`, have a type after them.
            Token::LeftParen
                if state
                    .find_closing(state.at + 1)
                    .is_some_and(|at| is_type(state.token_at(at + 1))) =>
            {
                state.skip_brackets();
            }
            token if is_type(token) => state.at += 1,
            _ => return,
        }
    }
}

pub(super) const TYPES: &str = "a type (`int`, `string`, `any` or `array[…]`)";

/// Once per chunk: the uses of a struct are many, and have one cause.
pub(super) fn uses_struct(state: &mut State, span: Span) {
    let message = format!(
        "named types and their `.` members belong to Teal-2 (`type` structs) and Teal-3 \
         (`class`); {SUPPORTED}"
    );
    state.report_once(Problem::unsupported(span, message));
}
