//! What some courses add to WHILE, recognised only to be named and skipped.

use crate::parser::State;
use crate::token::Token::*;
use crate::{Problem, Span};

const POINTERS: &str = "pointers";

pub(super) fn report(state: &mut State, span: Span, feature: &str) {
    state.report(Problem::unsupported(span, format!("{feature} are not supported in WHILE")));
}

/// Skips a statement that WHILE does not have, if one is next.
pub(super) fn statement(state: &mut State) -> Option<()> {
    let next = state.ahead(1);
    let is_keyword = state.peek() == Name && !matches!(next, Assign | Equal);
    let feature = match (state.peek(), state.text_at(state.at)) {
        (Star, _) if matches!(next, Name | Star | LeftParen) => POINTERS,
        _ if !is_keyword => return None,
        (_, "int" | "var") if next == Star => POINTERS,
        _ if next == Dot => "records",
        _ if state.text_at(state.at + 1) == "b" && state.ahead(2) == Equal => {
            "Boolean assignments with `b=`"
        }
        // These may also be the names of procedures and arrays.
        (_, "return") if next != LeftBracket => "`return` statements without line numbers",
        _ if next == LeftBracket || next == LeftParen && !state.is_at_word("for") => return None,
        (_, "malloc" | "free") => POINTERS,
        (_, "fun" | "function" | "def") if next == Name => "functions without line numbers",
        (_, "for") => "`for` loops",
        (_, "repeat") => "`repeat` loops",
        (_, "elif" | "elsif" | "elseif") => "`elif` branches (write `else if`)",
        (_, "loop" | "LOOP") => "`loop` statements",
        (_, "goto") => "`goto` statements without line numbers",
        _ => return None,
    };
    report(state, state.span(), feature);
    skip_construct(state);
    Some(())
}

/// Skips a statement with all the groups that it opens.
fn skip_construct(state: &mut State) {
    let is_repeat = state.is_at_word("repeat");
    let has_closers = state.grammar.has_closers;
    let mut depth = i32::from(is_repeat);
    state.bump();
    loop {
        let token = state.peek();
        let change = match token {
            Begin => 1,
            If | Do if has_closers => 1,
            End | Fi | Od => -1,
            Name if is_repeat && state.is_at_word("until") => -1,
            _ => token.nesting(),
        };
        if matches!(token, Nothing | LineNumber)
            || depth == 0 && (change < 0 || matches!(token, Semicolon | Else))
        {
            return;
        }
        depth += change;
        state.bump();
        if depth == 0 && matches!(token, RightBrace | End | Od) {
            return;
        }
    }
}

/// Skips an operand that WHILE does not have, if one is next.
pub(super) fn operand(state: &mut State) -> Option<()> {
    let (feature, length) = match state.peek() {
        String => ("strings", 1),
        Star | And if state.ahead(1) == Name && state.touches_next(state.at) => (POINTERS, 2),
        _ => return None,
    };
    report(state, state.span(), feature);
    state.at += length;
    Some(())
}
