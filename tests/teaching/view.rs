//! The `interflow/view` request.

use roxmltree::Document;
use serde_json::{Value, json};

use crate::formats::hostile;
use crate::support::{Client, at, uri};
use crate::{Program, in_while};

/// The reply to a request with the cursor at the start of a line, counted from 0.
fn view(program: &Program, kind: &str, line: u32) -> Value {
    let mut client = Client::spawn(env!("CARGO_BIN_EXE_interflow"), program.folder.path());
    client.initialize(json!({"capabilities": {}}));
    let mut params = at(&uri(&program.folder.path().join(&program.name)), line, 1);
    params["kind"] = kind.into();
    client.request("interflow/view", params)
}

#[test]
fn html_keeps_the_text_and_leads_to_the_source() {
    let program = hostile();
    let html =
        format!("<div>{}</div>", view(&program, "table", 0)["result"]["content"].as_str().unwrap());
    let document = Document::parse(&html).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("b") || node.has_tag_name("a")));
    let is_print = |text: &str| text.starts_with("[print(\"<b>&lt;|");
    let cell = document.descendants().find(|node| node.text().is_some_and(is_print)).unwrap();
    let place = ["data-file", "data-line", "data-column"]
        .map(|it| cell.parent().unwrap().attribute(it).unwrap());
    assert!(place[0].ends_with(&program.name));
    assert_eq!(place[1..], ["1", "39"]);
}

#[test]
fn a_graph_narrows_to_the_cursor_only_if_it_is_too_large() {
    let chain = |length| {
        in_while(&String::from_iter((0..length).map(|n| format!("proc p{n}() is skip end;\n"))))
    };
    assert_eq!(view(&chain(3), "flow", 1)["result"]["title"], "Flow graph");
    assert_eq!(view(&chain(200), "flow", 1)["result"]["title"], "Flow graph of p1");
    let refusal = &view(&chain(200), "flow", 200)["error"];
    assert_eq!(refusal["code"], -32803);
    assert!(refusal["message"].as_str().unwrap().ends_with("to see it alone."), "{refusal}");
    let title = "Representation relation of p1 (reaching-definitions)";
    assert_eq!(view(&chain(3), "relation", 1)["result"]["title"], title);
}
