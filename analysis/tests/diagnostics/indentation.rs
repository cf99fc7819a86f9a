//! `misleading-indentation`, and its fix.

use interflow_analysis::{Code, Diagnostic};

use crate::support::diagnostics_of;

fn found_in(text: &str) -> Vec<Diagnostic> {
    let mut found = diagnostics_of("a.while", text);
    assert!(found.iter().all(|it| it.code != Code::SyntaxError), "{text}\n{found:#?}");
    found.retain(|it| it.code == Code::MisleadingIndentation);
    found
}

/// The statement `y := 2` is reported, and the fix gives `fixed`. The same goes for CRLF line ends.
#[track_caller]
fn check(text: &str, fixed: &str) {
    for line_end in ["\n", "\r\n"] {
        let mut text = text.replace('\n', line_end);
        let [found] = &found_in(&text)[..] else { panic!("not one warning in\n{text}") };
        assert_eq!(&text[found.span.range()], "y := 2");
        for edit in found.fix.as_ref().unwrap().edits.iter().rev() {
            text.replace_range(edit.span.range(), &edit.text);
        }
        assert_eq!(text, fixed.replace('\n', line_end));
        assert_eq!(found_in(&text), []);
    }
}

#[test]
fn the_fix_groups_all_that_is_indented() {
    check("while a do\n  x := 1;\n  y := 2", "while a do (\n  x := 1;\n  y := 2\n)");
    check(
        "begin\n\twhile a do // loop\n\t\tx := 1;\n\t\ty := 2;\n\n\t\tz := 3; // last\n\tskip\nend",
        "begin\n\twhile a do ( // loop\n\t\tx := 1;\n\t\ty := 2;\n\n\t\tz := 3 // last\n\t);\n\tskip\nend",
    );
    check(
        "proc p() is\n  if a then skip\n  else x := 1;\n       y := 2 end",
        "proc p() is\n  if a then skip\n  else (x := 1;\n       y := 2) end",
    );
}

#[test]
fn the_column_picks_the_body() {
    let nested = "while a do\n  if b then\n    x := 1;\n";
    check(
        &format!("{nested}    y := 2"),
        "while a do\n  if b then (\n    x := 1;\n    y := 2\n  )",
    );
    check(&format!("{nested}  y := 2"), "while a do (\n  if b then\n    x := 1;\n  y := 2\n)");
}

#[test]
fn the_group_is_spelt_as_the_others_are() {
    let first = "while b do { skip; skip }\n";
    check(
        &format!("{first}if a then\n  x := 1;\n  y := 2;\nskip"),
        &format!("{first}if a then {{\n  x := 1;\n  y := 2\n}};\nskip"),
    );
}

#[test]
fn an_honest_layout_is_quiet() {
    for text in [
        "while a do\n  x := 1;\ny := 2",
        "while a do\nx := 1;\ny := 2",
        "while a do x := 1; y := 2",
        "while a do\n  x := 1;\n  y := 2\nod",
        "while a do (\n  x := 1);\n  y := 2",
        "(while a do\n   x := 1);\n   y := 2",
        "begin while a do\n  x := 1;\n  y := 2\nend",
        "while a do\n    x := 1;\n y := 2",
        // With tabs of four columns, this is as it should be.
        "    while a do\n        x := 1;\n\ty := 2",
    ] {
        assert_eq!(found_in(text), [], "{text}");
    }
}
