//! What a procedure does in every context, in a few short sentences.

use interflow_analysis::{CallingContext, ProcedureSummary};
use interflow_dataflow::analyses::composed::{Behaviour, NEW_ARRAY};
use interflow_dataflow::prove::Fact;
use interflow_syntax::Name;

use super::MAX_NAMES;
use super::page::{Text, code, list, words};

/// More terms than these are harder to take in than a description.
const MAX_TERMS: usize = 4;
/// The outputs that get a sentence each. The others are only named.
const MAX_OUTPUTS: usize = 3;
/// The words of descriptions. Anything else in one comes from the program.
const OWN_WORDS: &str = "a an and any anything argument array but integer maybe null of or string \
                         unassigned unchanged";

pub(crate) fn headline(name: &Name, summary: &ProcedureSummary) -> Text {
    let names = |names: &[Name]| list(names.iter().map(|name| code(name)), MAX_NAMES);
    let has_return = summary.transfer.iter().any(|it| it.0 == "return");
    let mut sentences = Vec::from_iter(returns(summary).filter(|_| has_return));
    let (told, about_outputs): (Vec<_>, Vec<_>) = told_outputs(summary).unzip();
    sentences.extend(about_outputs);
    // That a `res` parameter is assigned goes without saying.
    let outputs = summary.transfer.iter().map(|it| &it.0);
    let changed = outputs.filter(|it| summary.assigns.contains(it) && !told.contains(it));
    let changed = Vec::from_iter(changed.cloned());
    let Behaviour { changed_arrays, changes_other_arrays, prints, reads } = &summary.behaviour;
    let elements = match (&changed_arrays[..], changes_other_arrays) {
        ([], false) => None,
        ([], true) => Some(words("Changes elements of arrays")),
        (arrays, _) => Some(words("Changes elements of ").then(names(arrays))),
    };
    sentences.extend((!changed.is_empty()).then(|| words("Assigns ").then(names(&changed))));
    sentences.extend(elements);
    sentences.extend(match (reads, prints) {
        (true, true) => Some(words("Reads input and prints")),
        (true, false) => Some(words("Reads input")),
        (false, true) => Some(words("Prints")),
        (false, false) => None,
    });
    let gets_null = |it: &CallingContext, name: &Name| {
        let is_null =
            it.input.iter().any(|it| it.0 == *name && matches!(&*it.1, "null" | "maybe null"));
        is_null && !it.failures.places.is_empty()
    };
    let fatal = summary
        .never_null
        .iter()
        .filter(|name| summary.contexts.iter().any(|it| gets_null(it, name)));
    sentences.extend(fatal.map(|name| words("Fails if ").code(name).words(" is null")));
    let others = Vec::from_iter(summary.recursion.iter().filter(|it| *it != name).cloned());
    sentences.extend(match (&summary.recursion[..], &others[..]) {
        ([], _) => None,
        (_, []) => Some(words("Recursive")),
        (_, others) => Some(words("Mutually recursive with ").then(names(others))),
    });
    let sentences = sentences.into_iter().map(|it| it.words("."));
    sentences.reduce(|all, next| all.words(" ").then(next)).unwrap_or_default()
}

/// The outputs other than `return` that have a sentence of their own.
pub(super) fn told_outputs(summary: &ProcedureSummary) -> impl Iterator<Item = (&Name, Text)> {
    let outputs = summary.transfer.iter().map(|it| &it.0).filter(|&it| it != "return");
    outputs.filter_map(|it| Some((it, sets(summary, it)?))).take(MAX_OUTPUTS)
}

/// A description of a value. It is code if it may hold names.
pub(super) fn value(description: &str) -> Text {
    for start in ["array of length ", "array as long as "] {
        if let Some(rest) = description.strip_prefix(start) {
            return words(start).then(value(rest));
        }
    }
    let is_own = |word: &str| OWN_WORDS.split(' ').any(|it| it == word);
    let has_names = description.contains(['=', '≤', '≥', '…', '(', '-']);
    match !has_names && description.split(' ').all(|it| is_own(it) || it.parse::<u64>().is_ok()) {
        true => words(description),
        false => code(description),
    }
}

/// The terms of an output's transfer function, if they say all there is to say.
pub(crate) fn exact_terms<'a>(summary: &'a ProcedureSummary, output: &str) -> Option<Vec<&'a str>> {
    let (_, terms) = summary.transfer.iter().find(|it| it.0 == output)?;
    let Behaviour { changed_arrays, changes_other_arrays, .. } = &summary.behaviour;
    // After a store, `a[0]` might mean the old element or the new one.
    let stores = *changes_other_arrays || !changed_arrays.is_empty();
    // Nobody would write `[id, 25][1]`.
    let indexes_a_literal =
        |term: &str| term.contains("][") && (term.starts_with('[') || term.contains(" ["));
    let is_exact = |term: &String| {
        term == NEW_ARRAY
            || !(term.contains('⟨') || stores && term.contains('[') || indexes_a_literal(term))
    };
    // The terms follow every path, also one that the prover rules out.
    let may_be_unset = in_general(summary, output).is_none_or(|it| {
        ["null", "anything", "unassigned", "="].iter().any(|word| it.contains(word))
    });
    let possible =
        terms.iter().map(String::as_str).filter(|it| may_be_unset || !matches!(*it, "null" | "?"));
    (terms.len() <= MAX_TERMS && terms.iter().all(is_exact))
        .then(|| possible.collect())
        .filter(|it: &Vec<_>| !it.is_empty())
}

pub(crate) fn returns_nothing(summary: &ProcedureSummary) -> bool {
    exact_terms(summary, "return").as_deref() == Some(&["null"])
}

fn in_general<'a>(summary: &'a ProcedureSummary, output: &str) -> Option<&'a str> {
    summary.results.iter().find(|it| it.0 == output).map(|it| it.1.as_str())
}

fn returns(summary: &ProcedureSummary) -> Option<Text> {
    let general = in_general(summary, "return").unwrap_or("anything");
    let what = match exact_terms(summary, "return").as_deref() {
        Some(["null"]) => words("nothing"),
        _ if general.split(" or ").all(|it| it.parse::<i64>().is_ok()) => {
            alternatives(&Vec::from_iter(general.split(" or ")))
        }
        Some([NEW_ARRAY]) if general.starts_with("array") => words("a new ").then(value(general)),
        Some(terms @ [_, _, ..])
            if general.starts_with(['≥', '≤']) && summary.ensures.iter().all(is_relation) =>
        {
            alternatives(terms).words(", which is ").then(value(general))
        }
        Some(terms) => alternatives(terms),
        None if general == "maybe null" => return Some(words("May return null")),
        None if general.starts_with("anything") => return None,
        None => phrase(general),
    };
    Some(words("Returns ").then(what))
}

fn sets(summary: &ProcedureSummary, output: &Name) -> Option<Text> {
    let start = |verb| words(verb).code(output).words(" to ");
    if let Some(mut terms) = exact_terms(summary, output).filter(|it| !it.contains(&"?")) {
        let count = terms.len();
        terms.retain(|it| it != output);
        let verb = if terms.len() < count { "May set " } else { "Sets " };
        return (!terms.is_empty()).then(|| start(verb).then(alternatives(&terms)));
    }
    match in_general(summary, output)? {
        vague
            if vague.contains("anything")
                || vague.contains("unchanged")
                || vague == "maybe null" =>
        {
            None
        }
        bound if bound.starts_with(['=', '≥', '≤']) => {
            Some(words("Makes ").code(&format!("{output} {bound}")))
        }
        general => Some(start("Sets ").then(phrase(general))),
    }
}

/// A description as part of a sentence.
fn phrase(description: &str) -> Text {
    match description.strip_prefix("= ") {
        Some(sum) => code(sum),
        None if description.starts_with(['≥', '≤']) => {
            words("an integer ").then(value(description))
        }
        None if description.starts_with("array") => words("an ").then(value(description)),
        None => value(description),
    }
}

fn alternatives(terms: &[&str]) -> Text {
    let term = |&term: &&str| match term {
        NEW_ARRAY => words("a new array"),
        "null" => words(term),
        _ => code(term),
    };
    let mut terms = terms.to_vec();
    let has_new_array = terms.contains(&NEW_ARRAY);
    terms.retain(|it| !has_new_array || !it.starts_with('['));
    terms.sort_by_key(|it| *it == "null");
    let Some((last, others)) = terms.split_last() else { return Text::default() };
    let others = others.iter().map(term).reduce(|all, next| all.words(", ").then(next));
    others.map(|it| it.words(" or ")).unwrap_or_default().then(term(last))
}

fn is_relation(fact: &Fact) -> bool {
    fact.number().is_none()
}
