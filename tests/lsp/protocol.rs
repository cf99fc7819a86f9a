//! Framing, bad input, cancellation and the end of a session.

use serde_json::{Value, json};

use crate::support::{Client, at, frame, range};
use crate::{FAULTY, Project, document, symbols};

fn error_code(reply: &Value) -> i64 {
    reply["error"]["code"].as_i64().unwrap_or_else(|| panic!("no error: {reply}"))
}

fn shut_down(client: &mut Client) {
    assert_eq!(client.result("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.wait_for_exit(), Some(0));
}

fn replies_left(client: &Client) -> Vec<&Value> {
    client.unclaimed.iter().filter(|message| message.get("method").is_none()).collect()
}

#[test]
fn shutdown_takes_any_parameters_and_exit_ends_with_0() {
    for params in ["", r#","params":null"#, r#","params":{}"#, r#","params":[]"#] {
        let project = Project::new(&[]);
        let mut client = project.start();
        let request = format!(r#"{{"jsonrpc":"2.0","id":"s","method":"shutdown"{params}}}"#);
        client.send_bytes(&frame(request.as_bytes()));
        assert_eq!(client.reply("s").get("result"), Some(&Value::Null));
        assert_eq!(error_code(&client.request("workspace/symbol", json!({"query": ""}))), -32600);
        client.notify("exit", Value::Null);
        assert_eq!(client.wait_for_exit(), Some(0));
    }
}

#[test]
fn exit_without_shutdown_ends_with_1() {
    let project = Project::new(&[]);
    let mut refused = project.spawn();
    assert_eq!(error_code(&refused.request("shutdown", Value::Null)), -32002);
    for mut client in [project.start(), refused] {
        client.notify("exit", Value::Null);
        assert_eq!(client.wait_for_exit(), Some(1));
    }
}

#[test]
fn the_process_ends_with_its_input_even_in_the_middle_of_a_message() {
    for last_words in ["", "Content-Len", "Content-Length: 100\r\n\r\n{"] {
        let project = Project::new(&[]);
        let mut client = project.start();
        let id = client.start_request("workspace/symbol", json!({"query": ""}));
        client.send_bytes(last_words.as_bytes());
        client.close_input();
        assert_eq!(client.wait_for_exit(), Some(0));
        assert_eq!(client.reply(id)["result"], json!([]));
    }
}

#[test]
fn a_client_that_never_answers_holds_nothing_up() {
    let project = Project::new(&[("a.teal", FAULTY)]);
    let mut client = project.spawn();
    client.answers_requests = false;
    let capabilities =
        json!({"workspace": {"configuration": true}, "window": {"workDoneProgress": true}});
    client.initialize(json!({"rootUri": project.uri(""), "capabilities": capabilities}));
    client.expect("workspace/configuration");
    assert_eq!(symbols(&mut client), ["main"]);
    client.close_input();
    assert_eq!(client.wait_for_exit(), Some(0));
}

#[test]
fn messages_may_follow_initialize_without_waiting() {
    let project = Project::new(&[]);
    let mut client = project.spawn();
    let item = json!({"uri": "untitled:a", "languageId": "teal0", "version": 1, "text": FAULTY});
    let messages = [
        json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "initialized"}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": item}}),
        json!({"id": 2, "method": "workspace/symbol", "params": {"query": ""}}),
    ];
    let frames = messages.map(|mut message| {
        message["jsonrpc"] = "2.0".into();
        frame(message.to_string().as_bytes())
    });
    client.send_bytes(&frames.concat());
    assert_eq!(client.reply(2)["result"][0]["name"], "main");
}

#[test]
fn bad_input_gets_one_error_and_the_server_goes_on() {
    let cases = [
        (frame(b"{\"jsonrpc\":"), -32700),
        (frame(b"\xff\xfe"), -32700),
        (frame(b""), -32700),
        (frame("[".repeat(100_000).as_bytes()), -32700),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), -32700),
        (b"Content-Length: -1\r\n\r\n{}".to_vec(), -32700),
        (b"Content-Length: 4\r\n\r\n{\"jsonrpc\":\"2.0\",\"method\":\"x\"}".to_vec(), -32700),
        (b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(), -32700),
        (b"Content-Type: text/plain\r\n\r\n{}".to_vec(), -32700),
        (frame(b"[]"), -32600),
        (frame(b"7"), -32600),
        (frame(b"{\"hello\":1}"), -32600),
        (frame(b"{\"jsonrpc\":\"2.0\",\"id\":{},\"method\":\"shutdown\"}"), -32600),
    ];
    let project = Project::new(&[("a.teal", FAULTY)]);
    let mut client = project.start();
    for (bytes, code) in cases {
        client.send_bytes(&bytes);
        assert_eq!(symbols(&mut client), ["main"]);
        let shown = String::from_utf8_lossy(&bytes);
        assert_eq!(error_code(&client.reply(Value::Null)), code, "{shown}");
    }
    shut_down(&mut client);
    assert_eq!(replies_left(&client), [&Value::Null; 0]);
}

#[test]
fn headers_may_be_in_any_case_and_order() {
    let project = Project::new(&[]);
    let mut client = project.start();
    let body = r#"{"jsonrpc":"2.0","id":"s","method":"shutdown"}"#;
    let header = "Content-Type: application/vscode-jsonrpc; charset=utf-8\r\ncontent-length";
    client.send_bytes(format!("{header}:{}\r\n\r\n{body}", body.len()).as_bytes());
    assert_eq!(client.reply("s").get("result"), Some(&Value::Null));
}

#[test]
fn unknown_methods_and_bad_parameters_get_their_codes() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.notify("no/suchNotification", json!({}));
    client.notify("$/noSuchNotification", json!({}));
    client.send(&json!({"jsonrpc": "2.0", "id": 999, "result": "nobody asked"}));
    assert_eq!(error_code(&client.request("no/suchRequest", json!({}))), -32601);
    assert_eq!(error_code(&client.request("$/noSuchRequest", json!({}))), -32601);
    assert_eq!(error_code(&client.request("textDocument/hover", json!({}))), -32602);
    assert_eq!(error_code(&client.request("initialize", json!({"capabilities": {}}))), -32600);
    assert_eq!(client.result("textDocument/hover", at(&project.uri("no.teal"), 0, 0)), Value::Null);

    client.notify("textDocument/didChange", document("untitled:a"));
    let logged = client.expect("window/logMessage");
    assert!(logged["message"].as_str().unwrap().contains("didChange` was ignored"), "{logged}");
    shut_down(&mut client);
    assert_eq!(replies_left(&client), [&Value::Null; 0]);
}

#[test]
fn a_cancelled_request_may_still_get_the_clients_answer() {
    let project = Project::new(&[]);
    let mut client = project.start_with(json!({}));
    client.answers_requests = false;
    let command = json!({"command": "interflow.applyFix", "arguments": [{"changes": {}}]});
    let ids = [(); 8].map(|()| client.start_request("workspace/executeCommand", command.clone()));
    for id in ids {
        let asked = client.wait(|message| message["method"] == "workspace/applyEdit");
        client.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(error_code(&client.reply(id)), -32800);
        client.send(&json!({"jsonrpc": "2.0", "id": asked["id"], "result": {"applied": true}}));
    }
    shut_down(&mut client);
}

#[test]
fn every_request_gets_one_reply_among_edits_and_cancellations() {
    let procedures = (0..300).map(|n| format!("fun f{n}(a) = return f{}(a);\n", n + 1));
    let text = procedures.collect::<String>() + "fun f300(a) = return a[0];\n";
    let project = Project::new(&[("a.teal", &text)]);
    let mut client = project.start();
    let uri = project.open(&mut client, "a.teal");
    let mut ids = Vec::new();
    for version in 2..60 {
        ids.push(client.start_request("textDocument/codeLens", document(&uri)));
        let hover = client.start_request("textDocument/hover", at(&uri, 0, 5));
        client.notify("$/cancelRequest", json!({"id": hover}));
        ids.push(hover);
        client.edit(&uri, version, range((301, 0), (301, 0)), "\n");
    }
    for id in ids {
        let reply = client.reply(id);
        let is_answered = !reply["result"].is_null();
        assert!(is_answered || [-32800, -32801].contains(&error_code(&reply)), "{reply}");
    }
    client.diagnostics(&uri, 59);
    shut_down(&mut client);
    assert_eq!(replies_left(&client), [&Value::Null; 0]);
}

#[test]
fn a_request_survives_changes_to_other_documents() {
    let text: String = (0..300).map(|n| format!("fun f{n}(a) = return a[0];\n")).collect();
    let project = Project::new(&[("a.teal", &text), ("b.teal", FAULTY)]);
    let mut client = project.start();
    let [a, b] = ["a.teal", "b.teal"].map(|name| project.open(&mut client, name));
    symbols(&mut client);
    let id = client.start_request("textDocument/codeLens", document(&a));
    (2..20).for_each(|version| client.edit(&b, version, range((0, 0), (0, 0)), "\n"));
    assert_eq!(client.reply(id)["result"].as_array().unwrap().len(), 300);
}

#[test]
fn the_process_ends_with_the_clients_process_if_it_can_see_that() {
    let project = Project::new(&[]);
    let editor = project.spawn();
    let params = json!({"processId": editor.process_id(), "capabilities": {}});
    let mut watching = project.spawn();
    watching.initialize(params.clone());
    drop(editor);
    let mut contained = project.spawn();
    contained.initialize(params);
    assert_eq!(watching.wait_for_exit(), Some(1));
    std::thread::sleep(std::time::Duration::from_millis(1_200));
    shut_down(&mut contained);
}

#[test]
#[cfg(target_os = "linux")]
fn the_server_and_check_work_in_3_gb_of_address_space() {
    let large = (0..4_000).map(|n| format!("fun function_{n}(a) = return a;\n"));
    let project = Project::new(&[("a.teal", FAULTY), ("b.teal", &String::from_iter(large))]);
    let limited = |arguments: &[&str]| {
        let mut command = std::process::Command::new("sh");
        let script = r#"ulimit -v 3000000 && exec "$@""#;
        command.args(["-c", script, "sh", env!("CARGO_BIN_EXE_interflow")]).args(arguments);
        command.current_dir(project.path(""));
        command
    };
    assert_eq!(limited(&["check", "."]).output().unwrap().status.code(), Some(1));
    let mut client = Client::of(limited(&["lsp"]));
    client.initialize(json!({"rootUri": project.uri(""), "capabilities": {}}));
    for name in ["a.teal", "b.teal"] {
        let uri = project.open(&mut client, name);
        assert_eq!(client.diagnostics(&uri, 1).is_empty(), name == "b.teal");
        assert!(client.result("textDocument/hover", at(&uri, 0, 5)).is_object());
    }
    shut_down(&mut client);
}
