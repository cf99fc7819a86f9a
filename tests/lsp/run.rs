//! The lens and the action that run a program.

use serde_json::{Value, json};

use crate::support::{Client, full_capabilities};
use crate::{FAULTY, LIBRARY, Project, document};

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
