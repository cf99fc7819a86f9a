//! What may be typed at the cursor, judged from the tokens before it.

use interflow_syntax::{Language, TokenClass};

use crate::features::source::{CLOSERS, Token};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Place<'db> {
    /// A new name goes here, or only punctuation.
    Nothing,
    /// Outside Teal's functions.
    Item,
    Statement,
    Expression,
    Type,
    /// After the number of a line.
    Instruction,
    /// After `:=` in a numbered line, where a call may stand.
    AssignedValue,
    /// After WHILE's `call`.
    Callee,
    /// In an import, after these segments.
    Import(Vec<&'db str>),
    /// Only one of these.
    Keywords(&'static [&'static str]),
}

/// `before` holds no comments, and not the word being typed.
pub(super) fn classify<'db>(
    language: Language,
    before: &[Token<'db>],
    starts_line: bool,
) -> Place<'db> {
    match language {
        Language::Teal => in_teal(before, starts_line),
        Language::While => in_while(before, starts_line),
    }
}

fn in_teal<'db>(before: &[Token<'db>], starts_line: bool) -> Place<'db> {
    let texts: Vec<&str> = before.iter().map(|token| token.text).collect();
    let start = texts.iter().rposition(|&text| matches!(text, ";" | "{" | "}" | "fun" | "import"));
    let phrase = &texts[start.unwrap_or(0)..];
    let in_header = phrase.first() == Some(&"fun") && !phrase.contains(&"=");
    let in_parentheses = open_bracket(phrase, "(", ")").is_some();
    let boundary =
        if open_bracket(&texts, "{", "}").is_some() { Place::Statement } else { Place::Item };
    match phrase {
        ["import", path @ ..] if path.last().is_none_or(|&last| last == "::") => {
            Place::Import(path.iter().copied().step_by(2).collect())
        }
        ["import", ..] if !starts_line => Place::Nothing,
        [.., "var" | "for", _, ":"] | [.., "new"] | [.., "array", "["] => Place::Type,
        [.., ":" | "new", "nonnull"] | [.., "array", "[", "nonnull"] => Place::Type,
        [.., ":"] if in_header || in_parentheses => Place::Type,
        // Most likely the first half of `:=`.
        [.., ":" | "var" | "else"] => Place::Nothing,
        _ if in_header => Place::Nothing,
        [] | [.., ";" | "{" | "}"] => boundary,
        [.., "="] => Place::Statement,
        // Until something follows them, these words count as names.
        [.., ";" | "{" | "}" | "=", "assert"] | ["assert"] => Place::Expression,
        [.., ";" | "{" | "}" | "=", "for"] | ["for"] => Place::Nothing,
        [.., "for", _] | [.., "for", _, ":", _] | [.., "for", _, ":", "nonnull", _] => {
            Place::Keywords(&["in"])
        }
        _ if !before.last().is_some_and(ends_operand) => Place::Expression,
        // The line above still lacks its `;`.
        _ if starts_line && !in_parentheses => boundary,
        [.., "var", _] => Place::Nothing,
        _ => Place::Keywords(&["and", "or"]),
    }
}

fn in_while(before: &[Token], starts_line: bool) -> Place<'static> {
    let is_line_number = |it: &[Token]| it[0].class == TokenClass::Number && it[1].text == ":";
    if let Some(number) = before.windows(2).rposition(is_line_number) {
        return in_numbered_line(&before[number + 2..]);
    }
    let mut texts: Vec<&str> = before.iter().map(|token| token.text).collect();
    if let Some(open) = open_bracket(&texts, "(", ")")
        && let [.., "proc" | "procedure", _] = texts[..open]
    {
        let starts_group = matches!(texts.last(), Some(&("(" | "," | ";")));
        return if starts_group { Place::Keywords(&["val", "res"]) } else { Place::Nothing };
    }
    if let [inside @ .., ")"] = &texts[..]
        && let Some(open) = open_bracket(inside, "(", ")")
        && let [.., "proc" | "procedure", _] = texts[..open]
    {
        return Place::Keywords(&["is"]);
    }
    let is_after_operand = before.last().is_some_and(ends_operand);
    // A label or an opening bracket says nothing: what precedes it decides.
    if let [.., "is", "^", _] = texts[..] {
        return Place::Statement;
    }
    while texts.pop_if(|last| matches!(*last, "(" | "[")).is_some() {}
    match texts[..] {
        [.., "call"] => Place::Callee,
        [.., "assert" | "assume"] => Place::Expression,
        [.., "proc" | "procedure" | "var" | "int" | ":" | "^"] => Place::Nothing,
        [] | [.., ";" | "{" | "}" | "then" | "else" | "do" | "is" | "begin" | "program"] => {
            Place::Statement
        }
        [.., last] if !is_after_operand && CLOSERS.contains(&last) => Place::Statement,
        _ if !is_after_operand => Place::Expression,
        _ => {
            let is_keyword = |text: &&&str| matches!(**text, "if" | "then" | "while" | "do" | ";");
            match texts.iter().rfind(is_keyword) {
                Some(&"if") => Place::Keywords(&["then", "and", "or"]),
                Some(&"while") => Place::Keywords(&["do", "and", "or"]),
                _ if starts_line => Place::Statement,
                _ => Place::Keywords(&["else", "end"]),
            }
        }
    }
}

fn in_numbered_line(before: &[Token]) -> Place<'static> {
    match before {
        [] => Place::Instruction,
        _ if before.iter().any(|it| matches!(it.text, "goto" | "fun")) => Place::Nothing,
        [first, .., last] if first.text == "if" && ends_operand(last) => {
            Place::Keywords(&["goto", "and", "or"])
        }
        [.., last] if ends_operand(last) => Place::Nothing,
        [_, last] if last.text == ":=" => Place::AssignedValue,
        _ => Place::Expression,
    }
}

/// The innermost bracket that is still open.
fn open_bracket(texts: &[&str], open: &str, close: &str) -> Option<usize> {
    let mut opened = Vec::new();
    for (index, &text) in texts.iter().enumerate() {
        if text == open {
            opened.push(index);
        } else if text == close {
            opened.pop();
        }
    }
    opened.pop()
}

fn ends_operand(token: &Token) -> bool {
    match token.text {
        ")" | "]" | "null" | "true" | "false" | "skip" | "break" | "continue" => true,
        _ => matches!(
            token.class,
            TokenClass::Name | TokenClass::Number | TokenClass::String | TokenClass::Type
        ),
    }
}
