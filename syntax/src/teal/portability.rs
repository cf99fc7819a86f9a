//! Spellings that are clear enough to read, but are not Teal-0 as the reference compiler has it.

use crate::lexer::is_name_character;
use crate::parser::State;
use crate::token::Token;
use crate::{Fix, Problem, Span};

/// A typographic sign gets a note. The operator of another language is an error.
#[inline]
pub(crate) fn check_spelling(token: Token, text: &str, span: Span) -> Option<Problem> {
    let is_suspect = matches!(token, Token::And | Token::Or | Token::Not | Token::NotEqual)
        || !text.as_bytes()[span.start as usize].is_ascii();
    if is_suspect { respell(token, text, span) } else { None }
}

fn respell(token: Token, text: &str, span: Span) -> Option<Problem> {
    let written = &text[span.range()];
    let proper = match token {
        Token::Assign => ":=",
        Token::Not => "not",
        _ => token.binary_operator()?.symbol(),
    };
    let problem = match written.chars().next().filter(|c| !c.is_ascii()).map(u32::from) {
        Some(code) => {
            Problem::not_portable(span, &format!("`{written}` (U+{code:04X}) for `{proper}`"))
        }
        None if written == proper => return None,
        None => Problem::syntax(span, format!("Teal writes `{proper}`, not `{written}`")),
    };
    // A word must not run into its operands.
    let gap =
        |is_needed: bool| if is_needed && proper.starts_with(is_name_character) { " " } else { "" };
    let before = gap(text[..span.start as usize].ends_with(is_name_character));
    let after = gap(!text[span.end as usize..].starts_with(char::is_whitespace));
    let fix =
        Fix::replace(format!("Replace with `{proper}`"), span, format!("{before}{proper}{after}"));
    Some(problem.with_fix(fix))
}

/// Checks the prefix operator at token `index`, whose whole expression is `span`.
pub(crate) fn check_prefix(state: &mut State, index: usize, span: Span) {
    let operator = state.span_at(index);
    if state.token_at(index) == Token::Minus {
        let fix = Fix::surround("Subtract from 0", operator, "(0 - ", span.end, ")");
        state.report(Problem::not_portable(operator, "unary minus").with_fix(fix));
        return;
    }
    let before = index.wrapping_sub(1);
    if matches!(state.token_at(before), Token::Star | Token::Slash | Token::Percent) {
        let fix = Fix::surround("Add parentheses", Span::empty(span.start), "(", span.end, ")");
        let refused = format!("`not` directly after {}", state.describe(before));
        state.report(Problem::not_portable(operator, &refused).with_fix(fix));
    }
    if state.token_at(index + 1) == Token::Not {
        let inner = state.span_at(index + 1);
        let fix = Fix::surround("Add parentheses", Span::empty(inner.start), "(", span.end, ")");
        state.report(Problem::not_portable(operator.cover(inner), "`not not`").with_fix(fix));
    }
}

/// Checks the infix operator at token `index`.
pub(crate) fn check_infix(state: &mut State, index: usize) {
    let operator = state.span_at(index);
    match state.token_at(index) {
        Token::Equal if !state.is_confused() => {
            let problem = Problem::syntax(operator, "expected `==` to compare, found `=`");
            state.report(problem.replace_with("=="));
        }
        Token::Minus
            if state.token_at(index + 1) == Token::Integer && state.touches_next(index) =>
        {
            let spaced = if state.touches_next(index - 1) { " - " } else { "- " };
            let problem = Problem::not_portable(
                operator.cover(state.span_at(index + 1)),
                "a subtraction with no space after the `-`: it reads a negative number",
            );
            state.report(problem.with_fix(Fix::replace("Add a space after `-`", operator, spaced)));
        }
        _ => {}
    }
}

pub(crate) fn check_digits(state: &mut State, digits: Span, value: i64, is_negative: bool) {
    let refused = match state.text(digits).as_bytes() {
        [b'0', b'x', ..] if is_negative => "a negative hexadecimal number",
        [b'0', b'x', rest @ ..] if rest.iter().all(u8::is_ascii_digit) => return,
        [b'0', b'x', ..] => "letters in a hexadecimal number",
        [b'0', b'X', ..] => "a capital `X` in a hexadecimal number",
        [b'0', _, ..] => "leading zeros",
        _ => return,
    };
    let decimal = value.unsigned_abs().to_string();
    state.report(Problem::not_portable(digits, refused).replace_with(&decimal));
}

/// The reference compiler lets a string end at `\"` only if no quote at all comes after it.
pub(super) fn cut_string(text: &str, string: Span) -> Option<Problem> {
    let refused = "a string that ends in `\\` if the file has another `\"` after it";
    text[string.end as usize..].contains('"').then(|| Problem::not_portable(string, refused))
}

pub(super) fn else_if(state: &mut State, keywords: Span, inner: Span) {
    let fix =
        Fix::surround("Put the `if` in braces", Span::empty(inner.start), "{ ", inner.end, " }");
    state.report(Problem::not_portable(keywords, "`else if`").with_fix(fix));
}

pub(super) fn bare_return(state: &mut State, keyword: Span) {
    let problem = Problem::not_portable(keyword, "`return` without a value");
    state.report(problem.replace_with("return null"));
}
