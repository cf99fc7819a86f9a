//! Settings from the editor and from `interflow.toml`, applied live.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Client, range};
use crate::{FAULTY, LIBRARY, MAIN, Project, await_codes, document, each};

/// Safe, unless the two calls of `same` are confused.
const TWO_CALLS: &str = "\
fun same(x) = return x;
fun main() = {
  print(same(null));
  return same([1])[0];
}
";

fn push(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"interflow": settings}}));
}

fn context(client: &mut Client, uri: &str) -> Value {
    client.result("interflow/context", document(uri))["context"].take()
}

#[test]
fn a_false_alarm_comes_and_goes_with_the_context_policy() {
    let project = Project::new(&[("a.teal", TWO_CALLS)]);
    let mut client = project.start();
    let uri = project.open(&mut client, "a.teal");
    await_codes(&mut client, &uri, &[]);
    push(&mut client, json!({"context": "insensitive"}));
    assert_eq!(context(&mut client, &uri), "insensitive");
    await_codes(&mut client, &uri, &["possible-null-dereference"]);
    client.expect("workspace/codeLens/refresh");
    push(&mut client, json!([]));
    assert_eq!(context(&mut client, &uri), "summary");
    await_codes(&mut client, &uri, &[]);
}

#[test]
fn import_path_severity_dialect_and_language_apply_live() {
    let project = Project::new(&[("main.teal", MAIN), ("vendor/lib.teal", LIBRARY)]);
    let mut client = project.start();
    let main = project.open(&mut client, "main.teal");
    await_codes(&mut client, &main, &["unresolved-import"]);
    push(&mut client, json!({"importPath": ["vendor"], "severity": {"null-argument": "hint"}}));
    assert_eq!(await_codes(&mut client, &main, &["null-argument"])[0]["severity"], 4);
    push(&mut client, json!({"importPath": ["vendor"], "severity": {"null-argument": "off"}}));
    await_codes(&mut client, &main, &[]);

    client.open("untitled:a", "teal0", "var g := 1;");
    await_codes(&mut client, "untitled:a", &["global-initializer"]);
    push(&mut client, json!({"dialect": "lecture"}));
    await_codes(&mut client, "untitled:a", &[]);

    client.open("untitled:b", "teal0", "x := 1; x := 2");
    push(&mut client, json!({"language": "while"}));
    await_codes(&mut client, "untitled:b", &["dead-assignment"]);
}

#[test]
fn settings_are_pulled_when_a_change_brings_none() {
    let project = Project::new(&[("a.teal", TWO_CALLS)]);
    let mut client = project.spawn();
    client.initialize(json!({
        "capabilities": {"workspace": {"configuration": true}},
        "initializationOptions": {"context": "call-strings:2"},
    }));
    assert_eq!(
        client.expect("workspace/configuration")["items"],
        json!([{"section": "interflow"}])
    );
    let uri = project.open(&mut client, "a.teal");
    assert_eq!(context(&mut client, &uri), "call-strings:2");

    client.settings = json!({"context": "insensitive"});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    await_codes(&mut client, &uri, &["possible-null-dereference"]);
}

#[test]
fn a_wrong_setting_is_named_and_the_rest_apply() {
    let project = Project::new(&[]);
    let mut client = project.start();
    push(
        &mut client,
        json!({"dialect": 7, "context": "inline", "severity": {"dead-asignment": "off"}}),
    );
    assert_eq!(context(&mut client, "untitled:a"), "inline");
    for expected in ["`interflow.dialect`", "Did you mean `dead-assignment`?"] {
        let shown = client.expect("window/showMessage");
        assert!(shown["message"].as_str().unwrap().contains(expected), "{shown}");
    }
}

#[test]
fn the_file_applies_live_and_the_editor_wins_over_it() {
    let project = Project::new(&[("src/a.teal", TWO_CALLS)]);
    let mut client = project.start();
    let uri = project.open(&mut client, "src/a.teal");
    await_codes(&mut client, &uri, &[]);
    project.write("interflow.toml", "context = 'insensitive'\n");
    await_codes(&mut client, &uri, &["possible-null-dereference"]);
    push(&mut client, json!({"context": "summary"}));
    await_codes(&mut client, &uri, &[]);
    push(&mut client, json!({"context": null}));
    await_codes(&mut client, &uri, &["possible-null-dereference"]);
    fs::remove_file(project.path("interflow.toml")).unwrap();
    await_codes(&mut client, &uri, &[]);
}

#[test]
fn a_mistake_in_the_file_is_shown_there_until_it_is_mended() {
    let toml = "context = 'sumary'\n[severity]\nnull-dereference = 'warning'\n";
    let project = Project::new(&[("a.teal", FAULTY), ("interflow.toml", toml)]);
    let mut client = project.start();
    let uri = project.open(&mut client, "a.teal");
    assert_eq!(client.diagnostics(&uri, 1)[0]["severity"], 2);
    let mistakes = client.published(&project.uri("interflow.toml"), |_| true).into();
    assert_eq!(each(&mistakes, "/range"), [range((0, 10), (0, 18))]);
    project.write("interflow.toml", toml.replace("sumary", "summary"));
    await_codes(&mut client, &project.uri("interflow.toml"), &[]);
}

#[test]
fn each_kind_of_hint_has_a_switch() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.open("untitled:a", "teal0", "fun main() = { var a; var b := a; }");
    client.open("untitled:b", "while", "proc p(val a; res b) is b := a end; call p(1, x)");
    let mut counts = |switches: Value| {
        push(&mut client, json!({"inlayHints": switches}));
        ["untitled:a", "untitled:b"].map(|uri| {
            let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (9, 0))});
            client.result("textDocument/inlayHint", params).as_array().unwrap().len()
        })
    };
    assert_eq!(counts(json!({})), [1, 2]);
    assert_eq!(counts(json!({"nullness": false})), [0, 2]);
    assert_eq!(counts(json!({"modes": false})), [1, 0]);
    let labels = counts(json!({"nullness": false, "modes": false, "labels": true}));
    assert!(labels.iter().all(|count| *count >= 2), "{labels:?}");
}
