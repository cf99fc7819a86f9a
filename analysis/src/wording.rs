//! Small pieces of English for messages.

use std::collections::BTreeSet;

/// `1 argument`, `2 arguments`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(items)[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        few => few.concat(),
    }
}

/// Makes one of the parser's clauses read like the other messages.
pub(crate) fn sentence(clause: &str) -> String {
    let subject = if clause.starts_with("expected") { "the parser " } else { "" };
    let stop = if clause.ends_with(['.', '?']) { "" } else { "." };
    capitalized(&format!("{subject}{clause}{stop}"))
}

/// The known names that are a slip of the finger from the one `typed`, the nearest first. Case
/// is free, and about every third character may be wrong, missing, extra or swapped.
pub fn similar_names<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    // Comparing takes time in the square of the length.
    const LONGEST: usize = 64;
    let (lowercase, allowed) = (typed.to_lowercase(), (typed.chars().count() + 1) / 3);
    let may_be_near = |name: &&str| {
        *name != typed && typed.len() < LONGEST && name.len().abs_diff(typed.len()) <= allowed
    };
    let distance = |name: &'a str| (strsim::osa_distance(&lowercase, &name.to_lowercase()), name);
    let distances = known.into_iter().filter(may_be_near).map(distance);
    let near = BTreeSet::from_iter(distances.filter(|&(distance, _)| distance <= allowed));
    near.into_iter().map(|(_, name)| name).collect()
}

/// A sentence, after a space, that offers the nearest of the [`similar_names`].
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    similar_names(typed, known).first().map(|name| format!(" Did you mean `{name}`?"))
}

#[cfg(test)]
mod tests {
    use super::similar_names;

    #[test]
    fn only_near_names_are_offered_and_the_nearest_first() {
        let known = ["totals", "sum", "Total", "ttoal", "total", "tool_box"];
        assert_eq!(similar_names("total", known), ["Total", "totals", "ttoal"]);
        assert_eq!(similar_names("x", ["y", "X"]), ["X"]);
    }
}
