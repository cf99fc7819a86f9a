//! Text and JSON.

use serde_json::json;

use crate::{CLEAN, FAULTY, Folder, IMPORTER, LIBRARY};

#[test]
fn text_shows_the_source_and_the_numbered_trace() {
    let folder = Folder::new(&[("a.teal", FAULTY), ("b.teal", CLEAN)]);
    let text = folder.check(&["a.teal"]).stdout;
    assert!(text.starts_with("error[null-dereference]: "), "{text}");
    assert!(text.contains(" --> a.teal:3:10\n  |\n3 |   return a[0];\n  |          ^\n"), "{text}");
    assert!(text.contains("2 |   var a := null;\n  |   -------------- 1. "), "{text}");
    assert!(text.ends_with("Checked 1 file: 1 error, no warnings.\n"), "{text}");
    assert_eq!(folder.check(&["b.teal"]).stdout, "Checked 1 file: no errors, no warnings.\n");
}

#[test]
fn a_long_line_is_cut_around_the_mark() {
    let comment = format!("/* {} */", "é".repeat(50_000));
    let folder =
        Folder::new(&[("a.teal", &format!("{comment}fun main() = return oops;{comment}"))]);
    let text = folder.check(&["a.teal"]).stdout;
    assert!(text.len() < 1000 && text.contains("a.teal:1:50027\n"), "{text}");
    let column =
        |needle| text.lines().find_map(|line| Some(line[..line.find(needle)?].chars().count()));
    assert_eq!(column("oops;"), column("^^^^"));
}

#[test]
fn users_text_cannot_command_the_terminal() {
    let folder =
        Folder::new(&[("a.teal", "/* \x1b[2J\u{9b}\u{202e} */ fun main() = return \x1b;")]);
    let run = folder.check(&["a.teal", "\x1b[2J.teal"]);
    assert!(run.stdout.contains("␛[2J") && run.stderr.contains("␛[2J.teal"));
    assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\u{9b}', '\u{202e}']));
}

#[test]
fn json_has_the_documented_fields_and_a_trace_across_files() {
    let folder = Folder::new(&[("src/main.teal", IMPORTER), ("src/lib.teal", LIBRARY)]);
    let mut found = folder.check_json(&["src/main.teal"]).json()["diagnostics"][0].take();
    assert!(found["message"].take().is_string());
    let mut last_step = found["trace"].take().as_array_mut().unwrap().pop().unwrap();
    assert!(last_step["message"].take().is_string());
    assert_eq!(
        last_step,
        json!({"file": "src/lib.teal", "line": 1, "column": 25, "message": null})
    );
    assert_eq!(
        found,
        json!({
            "file": "src/main.teal", "code": "null-argument", "severity": "warning", "message": null,
            "line": 2, "column": 27, "end_line": 2, "end_column": 31, "trace": null,
            "witness": {"arguments": []},
        })
    );
}
