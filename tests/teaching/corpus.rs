//! Published answers for other people's programs, which `INTERFLOW_CORPUS` points to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::{Program, each, interflow, point};

pub(crate) fn corpus() -> PathBuf {
    std::env::var_os("INTERFLOW_CORPUS").expect("INTERFLOW_CORPUS is set").into()
}

fn textbook(name: &str) -> Program {
    let text = std::fs::read_to_string(corpus().join("textbook").join(name)).unwrap();
    Program::new(name, &text)
}

fn entries(result: &Value) -> Value {
    each(&result["points"]).map(|point| point["entry"].clone()).collect()
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn fibonacci_has_the_books_flow_paths_and_call_strings() {
    for name in ["fib.while", "fib-unlabelled.while"] {
        let fib = textbook(name);
        let flow = fib.json("flow");
        assert_eq!((&flow["init"], &flow["final"]), (&json!(9), &json!([10])));
        assert_eq!(flow["flow"], json!([[1, 2], [2, 3], [2, 4], [3, 8], [5, 6], [7, 8]]));
        assert_eq!(flow["call_flow"], json!([[4, 1], [6, 1], [8, 5], [8, 7], [8, 10], [9, 1]]));
        assert_eq!(flow["inter_flow"], json!([[4, 1, 8, 5], [6, 1, 8, 7], [9, 1, 8, 10]]));
        assert_eq!(flow["procedures"], json!({"fib": {"iav": ["v"], "icp": ["fib"], "av": []}}));

        let verdict = |path| fib.command(&format!("paths --check {path}")).text();
        assert!(verdict("9,1,2,4,1,2,3,8,5,6,1,2,3,8,7,8,10").starts_with("complete\n"));
        assert!(verdict("9,1,2,4,1,2,3,8,10").starts_with("invalid\n"));

        for (k, expected) in [(1, "[9] [4] [6]"), (2, "[9] [9,4] [9,6] [4,4] [4,6] [6,4] [6,6]")] {
            let result = fib.json(&format!("analyze --analysis signs --context call-strings:{k}"));
            let found =
                each(&point(&result, 2)["contexts"]).map(|it| it["context"].as_str().unwrap());
            assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(expected.split(' ')));
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn assigned_variables_are_a_least_fixpoint() {
    let program = textbook("fib-add.while");
    let procedures = &program.json("flow")["procedures"];
    assert_eq!([&procedures["fib"]["av"], &procedures["add"]["av"]], [&json!(["y"]); 2]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn reaching_definitions_of_the_factorial() {
    let program = textbook("factorial.while");
    for solver in ["worklist", "ifds"] {
        let result =
            program.json(&format!("analyze --analysis reaching-definitions --solver {solver}"));
        for label in [3, 4, 6] {
            let expected = json!({"x": ["?"], "y": ["1", "5"], "z": ["2", "4"]});
            assert_eq!(point(&result, label)["entry"], expected);
        }
        assert_eq!(point(&result, 5)["entry"], json!({"x": ["?"], "y": ["1", "5"], "z": ["4"]}));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn available_expressions() {
    let program = textbook("available.while");
    let result = program.json("analyze --analysis available-expressions");
    assert_eq!(entries(&result), json!([[], ["a+b"], ["a+b"], ["a+b"], []]));
    assert_eq!(point(&result, 2)["exit"], json!(["a*b", "a+b"]));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn very_busy_expressions() {
    let program = textbook("very-busy.while");
    let result = program.json("analyze --analysis very-busy-expressions");
    let (both, one) = (json!(["a-b", "b-a"]), json!(["a-b"]));
    assert_eq!(entries(&result), json!([both, both, one, both, one]));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn live_variables() {
    let program = textbook("live.while");
    let result = program.json("analyze --analysis live-variables");
    assert_eq!(entries(&result), json!([[], [], ["y"], ["x", "y"], ["y"], ["y"], ["z"]]));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn the_lectures_maximum() {
    let program = textbook("max.teal");
    let summary = program.json("summary f --dialect lecture");
    assert_eq!(summary["procedures"][0]["transfer"], json!({"return": ["x", "y"]}));
    let result = program.json("analyze --analysis values --dialect lecture");
    assert_eq!(each(&result["points"]).last().unwrap()["exit"]["e"], json!(["9", "14"]));
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn the_lectures_null_example() {
    let program = textbook("get.teal");
    let may_be_null = |options: &str| {
        let result = program.json(&format!("analyze --analysis null --dialect lecture {options}"));
        let last = each(&result["points"]).find(|it| it["block"] == "[return b]").unwrap();
        ["a", "b"].map(|name| each(&last["entry"][name]).any(|value| value == "null"))
    };
    assert_eq!(may_be_null(""), [true, false]);
    assert_eq!(may_be_null("--solver ifds"), [true, false]);
    assert_eq!(may_be_null("--context insensitive"), [true, true]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn the_reference_interpreters_tests_give_their_results() {
    let corpus = corpus();
    let verdicts = std::fs::read_to_string(corpus.join("verdicts.tsv")).unwrap();
    let mut runs = 0;
    for line in verdicts.lines().filter(|line| line.starts_with("teal/interpreter/")) {
        let (name, verdict) = line.split_once('\t').unwrap();
        // The verdicts are Teal-0's.
        if verdict.starts_with("accepted") || name.contains("/teal1/") {
            runs += check_runs(&corpus.join(name));
        } else {
            interflow(&corpus, &["run", name], "").fails(1, "error[");
        }
    }
    assert!(runs >= 19, "only {runs} runs");

    // These three have no comments that give their results.
    let folder = corpus.join("teal/interpreter");
    for (name, result) in [("global-init", "6\n"), ("module_diamond", "14\n"), ("notypes", "12\n")]
    {
        assert_eq!(interflow(&folder, &["run", &format!("{name}.teal"), "7"], "").text(), result);
    }
}

/// Follows the comments of one file, and says how many runs they describe.
fn check_runs(path: &Path) -> usize {
    let text = std::fs::read_to_string(path).unwrap();
    let (mut arguments, mut printed, mut runs) = (Vec::new(), String::new(), 0);
    for (key, value) in text.lines().filter_map(|it| it.strip_prefix("// ")?.split_once(':')) {
        let value = value.trim();
        match key {
            "IN" => arguments = value.split_whitespace().filter(|it| *it != "NONE").collect(),
            "PRINT" => printed += &format!("{}\n", &value[1..value.len() - 1]),
            "OUT" | "EXCEPTION" => {
                let words = [&["run", path.to_str().unwrap()], &arguments[..]].concat();
                let output = interflow(path.parent().unwrap(), &words, "");
                let printed = std::mem::take(&mut printed);
                match key {
                    "OUT" => assert_eq!(output.text(), format!("{printed}{value}\n"), "{path:?}"),
                    _ => output.fails(1, ", in main"),
                }
                runs += 1;
            }
            _ => {}
        }
    }
    runs
}
