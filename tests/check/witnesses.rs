//! The input of a failing run, in each format.

use serde_json::{Value, json};

use crate::Folder;

/// Fails on line 4 for one argument, one line of input, and a clock that has moved on.
const NEEDS_EVERYTHING: &str = "\
fun main(n) = {
  var start := time();
  if string_to_int(read()) == 12 and n == -7 and time() > start {
    return [1][1];
  }
}
";
const NEEDS_AN_INPUT: &str = "y := 10 / (x - 5)";

fn failure(diagnostics: &Value, pointer: &str) -> Value {
    let mut all = diagnostics.as_array().unwrap().iter();
    all.find_map(|it| it.pointer(pointer)).unwrap_or_else(|| panic!("none: {diagnostics}")).clone()
}

#[test]
fn json_and_sarif_give_only_what_the_run_uses() {
    let folder = Folder::new(&[("a.teal", NEEDS_EVERYTHING), ("a.while", NEEDS_AN_INPUT)]);
    let witness = |name| {
        let in_json = failure(&folder.check_json(&[name]).json()["diagnostics"], "/witness");
        let log = folder.check(&[name, "--format=sarif"]).json();
        assert_eq!(failure(&log["runs"][0]["results"], "/properties/witness"), in_json);
        in_json
    };
    assert_eq!(witness("a.while"), json!({"arguments": ["x=5"]}));
    let full = witness("a.teal");
    assert_eq!((&full["arguments"], &full["input"]), (&json!(["-7"]), &json!("12\n")));
    assert!(full["clock"][0].as_i64().unwrap() < full["clock"][1].as_i64().unwrap(), "{full}");
}

#[test]
#[cfg(unix)]
fn the_command_in_the_text_repeats_the_failure_in_a_shell() {
    let importer = "import lib::fail;\nfun main(n) = return 1 / fail(n);";
    let unprintable =
        "fun main(s) = if s == \"a\\n\n\" { if read() == \"\t\u{7}%\u{202e}\" {\n[1][1]; } }";
    let folder = Folder::new(&[
        ("odd\u{1b}.teal", unprintable),
        ("it's $HOME.teal", NEEDS_EVERYTHING),
        ("-notes", NEEDS_AN_INPUT),
        ("main.teal", importer),
        ("my lib/lib.teal", "fun fail(n) = return n - 3;"),
    ]);
    for (arguments, place) in [
        (&["it's $HOME.teal"][..], "it's $HOME.teal:4:"),
        (&["--language=while", "--", "-notes"], "-notes:1:"),
        (&["odd\u{1b}.teal"], ".teal:3:"),
        (&["main.teal", "--import-path", "my lib"], "main.teal:2:"),
    ] {
        let text = folder.check(arguments).stdout;
        let (_, help) = text.split_once("To see it fail: ").unwrap_or_else(|| panic!("{text}"));
        let script =
            format!("interflow() {{ \"$BINARY\" \"$@\"; }}\n{}", help.lines().next().unwrap());
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).env("BINARY", env!("CARGO_BIN_EXE_interflow"));
        let output = shell.current_dir(folder.0.path()).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && stderr.contains(place), "{script}\n{stderr}");
    }
}
