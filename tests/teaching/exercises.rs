//! The published answers to course exercises, in the corpus that `INTERFLOW_CORPUS` points to.

use serde_json::{Value, json};

use crate::corpus::corpus;
use crate::{Program, each, point};

fn exercise(name: &str) -> Program {
    Program::new(name, &std::fs::read_to_string(corpus().join("exercises").join(name)).unwrap())
}

fn analyze(name: &str, options: &str) -> Value {
    exercise(name).json(&format!("analyze --analysis {options}"))
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn zero_analysis_of_a_line_a_branch_and_a_loop() {
    let straight = analyze("zero-straight.while", "zero");
    assert_eq!(point(&straight, 5)["exit"], json!({"x": ["any"], "y": ["N"], "z": ["N"]}));

    let branch = analyze("zero-branch.while", "zero");
    assert_eq!(["true", "false"].map(|edge| &point(&branch, 1)[edge]["x"][0]), ["Z", "N"]);
    assert_eq!(point(&branch, 6)["exit"], json!({"x": ["N"], "y": ["any"], "z": ["any"]}));

    let looping = analyze("zero-loop.while", "zero");
    assert_eq!(point(&looping, 4)["entry"]["x"], json!(["N"]));
    assert_eq!(point(&looping, 7)["entry"], json!({"x": ["Z"], "y": ["any"]}));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn constants_that_follow_a_test() {
    let result = analyze("constants.while", "constants --tests follow");
    assert_eq!(point(&result, 3)["true"]["z"], json!(["0"]));
    assert_eq!(point(&result, 7)["exit"], json!({"w": ["3"], "x": ["3"], "y": ["10"], "z": ["5"]}));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn live_variables_with_a_result_at_the_end() {
    let result = analyze("factorial.while", "live-variables --live-at-end z");
    assert_eq!(
        json!([1, 2, 3, 4, 5, 7].map(|label| &point(&result, label)["entry"])),
        json!([["x"], ["y"], ["y", "z"], ["y", "z"], ["y", "z"], ["z"]])
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn contexts_remove_a_false_alarm() {
    for (policy, divisor) in [("insensitive", "any"), ("call-strings:1", "N"), ("summary", "N")] {
        let result = analyze("double.while", &format!("zero --context {policy}"));
        assert_eq!(point(&result, 7)["entry"]["w"], json!([divisor]), "{policy}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn summaries_of_the_factorial() {
    let result = analyze("fact.teal", "constants --tests follow");
    let end = &each(&result["points"]).find(|it| it["block"] == "[return w]").unwrap()["entry"];
    assert_eq!(["y", "z", "w"].map(|name| &end[name][0]), ["2", "6", "any"]);
    let of_fact = each(&result["results"]).filter(|it| it["procedure"] == "fact");
    let of_fact = of_fact.map(|it| [&it["input"]["x"][0], &it["output"]["return"][0]]);
    assert_eq!(
        json!(Vec::from_iter(of_fact)),
        json!([["2", "2"], ["3", "6"], ["any", "any"], ["1", "1"]])
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn constants_over_all_paths() {
    let result = analyze("paths.while", "constants --solver paths");
    let last = point(&result, 7);
    assert_eq!([&last["entry"]["z"][0], &last["fixed_point"]["entry"]["z"][0]], ["5", "any"]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn nullness_with_tests_ignored() {
    let result = analyze("lab-if.teal", "null --tests ignore");
    let assigned = |(line, name): (u32, &str)| {
        &each(&result["points"]).find(|it| it["line"] == line).unwrap()["exit"][name]
    };
    assert_eq!(
        json!([(4, "x"), (6, "x"), (8, "y")].map(assigned)),
        json!([["null"], ["non-null"], ["null", "non-null"]])
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn other_spellings_are_read_and_run() {
    assert!(exercise("print.w3a").command("run").text().starts_with("0\n"));
    assert!(
        exercise("pascal-header.while").command_reading("run", "2\n").text().starts_with("10\n")
    );
}
