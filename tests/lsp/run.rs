//! The lens and the actions that run a program, and verifying it.

use serde_json::{Value, json};

use crate::support::{Client, full_capabilities, range};
use crate::{FAULTY, LIBRARY, Project, document, each};

fn start(project: &Project) -> Client {
    let mut capabilities = full_capabilities();
    capabilities["experimental"] = json!({"commands": ["interflow.run"]});
    project.start_with(capabilities)
}

/// The line of each lens that runs the document.
fn run_lenses(client: &mut Client, uri: &str) -> Vec<Value> {
    let lenses = client.result("textDocument/codeLens", document(uri));
    let lenses = lenses.as_array().unwrap().iter();
    let runs = lenses.filter(|lens| lens["command"]["command"] == "interflow.run");
    runs.inspect(|lens| assert_eq!(lens["command"]["arguments"], json!([uri])))
        .map(|lens| lens["range"]["start"]["line"].clone())
        .collect()
}

#[test]
fn the_main_program_has_a_lens_in_clients_that_can_run_it() {
    let project = Project::new(&[
        ("a.teal", &format!("var g;\n{FAULTY}")),
        ("a.while", "proc p() is skip end;\n\ncall p();\ncall p()"),
        ("lib.teal", LIBRARY),
        ("lib.while", "proc main() is skip end"),
    ]);
    let mut client = start(&project);
    assert_eq!(run_lenses(&mut client, &project.uri("a.teal")), [1]);
    assert_eq!(run_lenses(&mut client, &project.uri("a.while")), [2]);
    assert!(run_lenses(&mut client, &project.uri("lib.teal")).is_empty());
    assert!(run_lenses(&mut client, &project.uri("lib.while")).is_empty());
    assert!(run_lenses(&mut project.start(), &project.uri("a.teal")).is_empty());
}

#[test]
fn a_diagnostic_with_a_witness_can_be_run_in_clients_that_can_run_it() {
    let program = "fun main(n) = {\n  if n == 7 and time() == 5 { return 1 / (n - 7); }\n}";
    let project = Project::new(&[("a.teal", program)]);
    let uri = project.uri("a.teal");
    let commands = |mut client: Client, pointer: &str| {
        let mut params = document(&uri);
        params["range"] = range((1, 0), (2, 0));
        params["context"] = json!({"diagnostics": []});
        let mut found = each(&client.result("textDocument/codeAction", params), pointer);
        found.retain(|it| it["command"] == "interflow.run");
        found
    };
    let expected = [json!({
        "title": "Run with this input",
        "command": "interflow.run",
        "arguments": [uri, {"arguments": ["7"], "input": "", "clock": ["5"]}],
    })];
    assert_eq!(commands(start(&project), "/command"), expected);
    let without_literals = json!({"experimental": {"commands": ["interflow.run"]}});
    assert_eq!(commands(project.start_with(without_literals), ""), expected);
    assert!(commands(project.start(), "/command").is_empty());
}

#[test]
fn silencing_is_offered_last() {
    let project = Project::new(&[("a.while", "read n; x := 1; x := 1 / n; write x")]);
    let mut capabilities = full_capabilities();
    capabilities["experimental"] = json!({"commands": ["interflow.run", "interflow.step"]});
    let mut params = document(&project.uri("a.while"));
    params["range"] = range((0, 0), (1, 0));
    params["context"] = json!({"diagnostics": []});
    let actions = project.start_with(capabilities).result("textDocument/codeAction", params);
    let titles = each(&actions, "/title");
    let verbs = titles.iter().map(|it| it.as_str().unwrap().split(' ').next().unwrap());
    assert_eq!(Vec::from_iter(verbs), ["Remove", "Run", "Step", "Silence", "Silence"]);
}

#[test]
fn verify_marks_each_operation_and_reports_its_progress() {
    let project = Project::new(&[("a.while", "assume n > 0;\nassert n >= 1;\nassert n != 7")]);
    let (mut client, uri) = (project.start(), project.uri("a.while"));
    let mut params = document(&uri);
    params["workDoneToken"] = json!("mine");
    let answer = client.result("interflow/verify", params);
    assert_eq!(each(&answer["marks"], "/verdict"), ["proved", "fails"]);
    assert_eq!(answer["marks"][1]["range"], range((2, 7), (2, 13)));
    assert_eq!(answer["marks"][1]["reason"], "With n = 7, `n != 7` is false.");
    for kind in ["begin", "report", "end"] {
        client.wait(|it| it["params"]["token"] == "mine" && it["params"]["value"]["kind"] == kind);
    }
}
