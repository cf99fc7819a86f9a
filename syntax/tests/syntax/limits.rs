//! Large programs pass, and hostile ones get one `limit-exceeded`. These run on a small stack.

use interflow_syntax::Language::{self, Teal, While};
use interflow_syntax::ProblemKind::{self, LimitExceeded, NotPortable, Syntax};
use interflow_syntax::limits::*;
use interflow_syntax::split;
use interflow_syntax::tree::ExpressionKind;

use crate::support::File;

fn kinds(text: &str, language: Language) -> Vec<ProblemKind> {
    File::new(text, language).errors().map(|problem| problem.kind).collect()
}

fn nest(opener: &str, inner: &str, closer: &str, depth: usize) -> String {
    format!("{}{inner}{}", opener.repeat(depth), closer.repeat(depth))
}

#[test]
fn large_programs_pass() {
    let programs = [
        (Teal, format!("x := 1{};", " + y".repeat(MAX_OPERATORS))),
        (Teal, format!("x := {};", nest("(", "1", ")", MAX_NESTING - 2))),
        (Teal, nest("if a { } else ", "{ }", "", 900)),
        (Teal, format!("x := [{}0];", "-1, ".repeat(2 * MAX_OPERATORS))),
        (Teal, "x := x + 1;".repeat(MAX_OPERATORS + 1)),
        (While, format!("x := 1{}", " + y".repeat(MAX_OPERATORS))),
        (While, nest("if a then skip else (", "skip", ")", 900)),
        (While, nest("if a then skip else ", "skip", " fi", 900)),
    ];
    for (language, text) in programs {
        assert_eq!(kinds(&text, language), [], "{}", &text[..40]);
    }
}

#[test]
fn hostile_programs_get_one_problem() {
    let deep = 30_000;
    let expressions = [
        nest("(", "1", ")", deep),
        nest("(", "", "", deep),
        nest("", "1", "+1", MAX_OPERATORS + 1),
        nest("not ", "a", "", deep),
        nest("- ", "a", "", deep),
        nest("a[", "1", "]", deep),
        nest("(", "1", &format!("{})", " * 2".repeat(1000)), 30),
    ];
    let assignments = expressions.iter().map(|expression| format!("x := {expression};"));
    let programs = assignments.flat_map(|text| [(Teal, text.clone()), (While, text)]).chain([
        (Teal, format!("fun f() = {}", "{".repeat(deep))),
        (Teal, nest("if a {", "", "}", deep)),
        (Teal, nest("if a { } else ", "{ }", "", deep)),
        (Teal, format!("x := a{};", "[0]".repeat(deep))),
        (Teal, format!("var x : {};", nest("array[", "int", "]", deep))),
        (While, "begin ".repeat(deep)),
        (While, nest("if a then ", "skip", "", deep)),
        (While, nest("while a do ", "skip", " od", deep)),
    ]);
    for (language, text) in programs {
        assert_eq!(kinds(&text, language), [LimitExceeded], "{language:?} {}", &text[..40]);
    }
}

#[test]
fn a_tree_past_a_limit_stays_shallow() {
    let file = File::new(&format!("x := 1{};", " + 1".repeat(3 * MAX_OPERATORS)), Teal);
    let expressions = file.chunks[0].1.expressions.iter();
    let sums =
        expressions.filter(|expression| matches!(expression.kind, ExpressionKind::Binary(..)));
    assert_eq!(sums.count(), MAX_OPERATORS);
}

#[test]
fn a_limit_spares_the_other_procedures() {
    let file = File::new(&format!("fun f(a) = {}\nfun g() = f(1);", "{".repeat(3000)), Teal);
    let found =
        file.procedures().map(|(procedure, tree)| (procedure.name.name.as_str(), tree.is_broken()));
    assert_eq!(found.collect::<Vec<_>>(), [("f", true), ("g", false)]);
}

#[test]
fn problems_are_capped() {
    let mut expected = vec![Syntax; MAX_ERRORS];
    expected.push(LimitExceeded);
    for language in [Teal, While] {
        assert_eq!(kinds(&"x = 1;\n".repeat(1000), language), expected);
    }
    let notes = File::new(&"x := -x;".repeat(2 * MAX_NOTES), Teal).problems;
    assert_eq!(notes.iter().map(|note| note.kind).collect::<Vec<_>>(), [NotPortable; MAX_NOTES]);
}

#[test]
fn endless_echoes_of_a_mistake_are_not_read() {
    for language in [Teal, While] {
        let file = File::new(&"} ".repeat(50_000), language);
        assert_eq!(file.problems.len(), 1);
        assert!(file.chunks[0].1.statements.len() < 2_000);
    }
}

#[test]
fn a_file_too_large_is_not_read() {
    for text in ["f();".repeat(MAX_FILE_BYTES / 4 + 1), "fun ".repeat(MAX_CHUNKS + 1)] {
        let outline = split(&text, Teal);
        assert!(outline.chunks.is_empty());
        assert!(matches!(&outline.problems[..], [only] if only.kind == LimitExceeded));
    }
}
