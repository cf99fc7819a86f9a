//! Small pieces of English for messages.

/// `1 argument`, `2 arguments`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// Makes one of the parser's clauses read like the other messages.
pub(crate) fn sentence(clause: &str) -> String {
    let subject = if clause.starts_with("expected") { "the parser " } else { "" };
    let stop = if clause.ends_with(['.', '?']) { "" } else { "." };
    capitalized(&format!("{subject}{clause}{stop}"))
}
