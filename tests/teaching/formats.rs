//! Users' text stays text in every format.

use std::io::Write;
use std::process::Command;

use unicode_width::UnicodeWidthStr;

use crate::{Program, in_teal};

/// Special in at least one format each. Short enough to be shown whole in a picture.
const HOSTILE: &str = "<b>&lt;|`$%#_{}~^\\x\u{1b}[2J\n\u{202e}é世界\u{ffff}]]>";
/// Windows allows no angle brackets in the name of a file.
const HOSTILE_NAME: &str = if cfg!(windows) { "'a' & b_c.teal" } else { "<a> & b_c.teal" };

pub(crate) fn hostile() -> Program {
    let text = format!(
        "fun a_b(s) = return s; fun main() = {{ print(\"{HOSTILE}\"); return a_b(\"\\\"\"); }}"
    );
    Program::new(HOSTILE_NAME, &text)
}

const REPORTS: [&str; 11] = [
    "summary --steps",
    "analyze --analysis live-variables --equations",
    "analyze --analysis zero --equations --solver round-robin --steps",
    "analyze --analysis constants --solver paths",
    "flow",
    "analyze --analysis null --steps",
    "analyze --analysis null --solver ifds --steps",
    "analyze --analysis linear-constants --solver ide --steps",
    "analyze --analysis null --compare",
    "paths --check 4,5",
    "summary",
];

#[test]
fn no_control_character_reaches_a_terminal() {
    let program = hostile();
    let formats = ["table", "markdown", "latex"];
    let reports =
        REPORTS.iter().flat_map(|it| formats.map(|format| format!("{it} --format {format}")));
    let others =
        ["run", "graph --kind flow", "graph --kind exploded --format svg"].map(String::from);
    for command in reports.chain(others) {
        let text = program.command(&command).text();
        let is_harmful = |c: char| c != '\n' && c.is_control() || c == '\u{202e}';
        assert!(!text.contains(is_harmful), "{command}:\n{text}");
    }
}

#[test]
fn json_keeps_the_text() {
    assert_eq!(hostile().json("flow")["blocks"][4]["block"], format!("[print(\"{HOSTILE}\")]"));
}

#[test]
fn columns_align_by_width_on_screen() {
    let text = in_teal("fun main() = { print(\"世界世界世界\"); print(\"e\u{301}\"); }")
        .command("flow")
        .text();
    let rows: Vec<&str> = text.lines().filter(|line| line.starts_with(char::is_numeric)).collect();
    assert_eq!(rows.len(), 4);
    assert!(rows.iter().all(|row| row.width() == rows[0].width()), "{text}");
}

#[test]
fn a_long_cell_wraps_and_loses_nothing() {
    let long = "z".repeat(500);
    let text = in_teal(&format!("fun main() = return \"{long}\";")).command("flow").text();
    assert_eq!(text.matches('z').count(), 500);
    assert!(text.lines().all(|line| line.width() < 80), "{text}");
}

#[test]
fn markdown_cells_stay_in_their_table() {
    let text = hostile().command("flow --format markdown").text();
    let row = text.lines().find(|line| line.starts_with("| 5 |")).unwrap();
    assert!(
        row.starts_with(r#"| 5 | \[print\(\"\<b\>\&lt\;\|\`\$"#) && row.ends_with(" | 1 |"),
        "{row}"
    );
    assert!(text.contains("| 1 | `fun a_b(s)` | 1 |"), "{text}");
}

#[test]
fn svg_is_well_formed_and_keeps_the_text() {
    let svg = hostile().command("graph --kind flow --format svg").text();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let label =
        document.descendants().find(|it| it.is_text() && it.text().unwrap().contains("print"));
    assert!(label.unwrap().text().unwrap().starts_with("5: print(\"<b>&lt;|`$%#_{}~^\\x␛[2J␊"));
    assert!(label.unwrap().ancestors().any(|it| it.attribute("data-file") == Some(HOSTILE_NAME)));
}

#[test]
fn dot_strings_are_escaped() {
    let dot = hostile().command("graph --kind flow").text();
    assert!(dot.contains(r#"label="5: print(\"<b>&amp;lt;|`$%#_{}~^\\x␛"#), "{dot}");
    assert!(dot.contains(r#"call a_b(\"\\\"\")""#), "{dot}");
}

#[test]
fn latex_is_ascii_and_compiles() {
    let program = hostile();
    let has_pdflatex = Command::new("pdflatex").arg("--version").output().is_ok();
    if !has_pdflatex {
        // Written directly, because the harness hides what passing tests print.
        _ = writeln!(std::io::stderr(), "skipped compiling: pdflatex is not installed");
    }
    for command in REPORTS {
        let latex = program.command(&format!("{command} --format latex")).text();
        assert!(latex.is_ascii(), "{latex}");
        if has_pdflatex {
            std::fs::write(program.folder.path().join("out.tex"), latex).unwrap();
            let mut pdflatex = Command::new("pdflatex");
            pdflatex.args(["-halt-on-error", "-interaction=nonstopmode", "out.tex"]);
            let output = pdflatex.current_dir(program.folder.path()).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        }
    }
}
