//! The engine's answers, natively. `../../test` drives the same engine in a browser.

use interflow_web::{Engine, Page};
use serde_json::{Value, json};

#[derive(Default)]
struct Printed(Vec<String>);

impl Page for Printed {
    fn print(&mut self, line: &str) {
        self.0.push(line.to_owned());
    }

    fn milliseconds(&self) -> f64 {
        1234.5
    }
}

fn ask(
    engine: &mut Engine,
    language: &str,
    text: &str,
    mut request: Value,
) -> (Value, Vec<String>) {
    request["document"] = json!({"text": text, "language": language, "context": "summary"});
    let mut printed = Printed::default();
    let reply = engine.answer(request.to_string().as_bytes(), &mut printed);
    (serde_json::from_str(&reply).unwrap(), printed.0)
}

fn run(language: &str, text: &str, clock: &[&str]) -> (Value, Vec<String>) {
    let request = json!({"method": "run", "arguments": [], "input": "", "clock": clock});
    let (mut reply, printed) = ask(&mut Engine::default(), language, text, request);
    (reply["result"].take(), printed)
}

#[test]
fn offsets_count_utf16_units_both_ways() {
    let text = "/* é😀 */ fun f() = return f();";
    let definition = |offset: u32| {
        let request = json!({"method": "definition", "offset": offset});
        ask(&mut Engine::default(), "teal", text, request).0
    };
    assert_eq!(definition(27), json!({"result": {"from": 14, "to": 15}}));
    for inside_a_character_or_past_the_end in [5, u32::MAX] {
        assert_eq!(definition(inside_a_character_or_past_the_end), json!({"result": null}));
    }
}

#[test]
fn one_engine_follows_a_change_of_language() {
    let mut engine = Engine::default();
    let mut has_errors = |language| {
        let (reply, _) = ask(&mut engine, language, "var g := [1];", json!({"method": "check"}));
        reply["result"].as_array().unwrap().iter().any(|it| it["severity"] == "error")
    };
    assert_eq!(
        ["teal", "lecture", "while", "lecture"].map(&mut has_errors),
        [true, false, true, false]
    );
}

#[test]
fn a_long_output_keeps_its_start_and_its_result() {
    let (_, printed) = run("while", "i := 0; while i < 5000 do (write i; i := i + 1)", &[]);
    assert_eq!(printed.len(), 1101);
    assert!(printed[1000].contains("not shown"));
    assert_eq!([&printed[999], &printed[1001], &printed[1100]], ["999", "4901", "i = 5000"]);
}

#[test]
fn the_clock_is_real_unless_it_is_given() {
    let text = "fun main() = return time();";
    assert_eq!(run("teal", text, &[]).1, ["1234"]);
    assert_eq!(run("teal", text, &["7"]).1, ["7"]);
    assert_eq!(run("teal", text, &["noon"]).0["failure"], "error: the time `noon` is no integer");
    assert!(run("teal", text, &["2", "1"]).0["failure"].as_str().unwrap().contains("decrease"));
}

#[test]
fn a_program_with_an_error_does_not_start() {
    let (outcome, printed) = run("teal", "fun main() = { print(1); return oops; }", &[]);
    assert!(outcome["failure"].as_str().unwrap().contains("at line 1"), "{outcome}");
    assert!(printed.is_empty());
}
