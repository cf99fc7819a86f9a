//! Text synchronisation, positions and URIs.

use serde_json::{Value, json};

use crate::support::{at, frame, full_capabilities, range};
use crate::{FAULTY, LIBRARY, MAIN, Project, await_codes, each, symbols};

#[test]
fn a_burst_of_edits_applies_in_order() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.open("untitled:a", "teal0", "fun f() = return 0;");
    let mut name = "f".to_owned();
    let mut random = fastrand::Rng::with_seed(1);
    for version in 2..402 {
        let (place, letter) = (random.usize(1..=name.len()), random.alphabetic());
        name.insert(place, letter);
        let position = (0, 4 + place as u32);
        client.edit("untitled:a", version, range(position, position), &letter.to_string());
    }
    assert_eq!(symbols(&mut client), [name]);

    let mut versions = vec![0];
    while versions.last() != Some(&401) {
        versions.extend(client.expect("textDocument/publishDiagnostics")["version"].as_i64());
    }
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn changes_in_one_message_build_on_each_other() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.open("untitled:a", "teal0", "rubbish");
    let changes = json!([
        {"text": "fun a() = return 0;"},
        {"range": range((0, 0), (0, 0)), "text": "\r\n"},
        {"range": range((1, 5), (1, 5)), "text": "b"},
    ]);
    let document = json!({"uri": "untitled:a", "version": 2});
    client.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    assert_eq!(symbols(&mut client), ["ab"]);
}

#[test]
fn positions_out_of_range_are_clamped() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.open("untitled:a", "teal0", "fun a\r\n() = return 0;");
    client.edit("untitled:a", 2, range((0, 99), (0, 999)), "b");
    let beyond = json!({"line": 1e15, "character": -1});
    client.edit(
        "untitled:a",
        3,
        json!({"start": beyond, "end": beyond}),
        "\nfun cxx() = return 1;",
    );
    client.edit("untitled:a", 4, range((2, 7), (2, 5)), "d");
    assert_eq!(symbols(&mut client), ["ab", "cd"]);
    assert_eq!(client.result("textDocument/hover", at("untitled:a", 99, 99)), Value::Null);
}

#[test]
fn columns_count_in_the_agreed_encoding() {
    let text = "fun main() = { var a := null; print(\"é😀\"); return a[0]; }";
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 51),
        (json!(["utf-16", "utf-8"]), "utf-16", 51),
        (json!(["ebcdic", "utf-8", "utf-16"]), "utf-8", 54),
        (json!(["utf-32"]), "utf-32", 50),
    ] {
        let project = Project::new(&[]);
        let mut client = project.spawn();
        let capabilities = json!({"general": {"positionEncodings": offered}});
        let server = client.initialize(json!({"capabilities": capabilities}));
        assert_eq!(server["positionEncoding"], agreed);
        client.open("untitled:a", "teal0", text);
        let operand = range((0, column), (0, column + 1));
        assert_eq!(client.diagnostics("untitled:a", 1)[0]["range"], operand);
        client.edit("untitled:a", 2, operand, "nothing");
        let diagnostics = await_codes(&mut client, "untitled:a", &["undefined-name"]);
        assert_eq!(diagnostics[0]["range"], range((0, column), (0, column + 7)));
    }
}

#[test]
fn half_a_surrogate_pair_loses_no_edit_and_shifts_no_column() {
    let project = Project::new(&[]);
    let mut client = project.start();
    client.open("untitled:a", "teal0", "/* 😀 */ fun main() = return null[0];");
    let column = |diagnostics: Vec<Value>| diagnostics[0]["range"]["start"]["character"].clone();
    assert_eq!(column(client.diagnostics("untitled:a", 1)), 29);

    client.edit("untitled:a", 2, range((0, 4), (0, 5)), "");
    assert_eq!(column(client.diagnostics("untitled:a", 2)), 28);

    for (version, inserted) in [(3, &br"\ud83d"[..]), (4, br"\uDE00"), (5, b"\xe9")] {
        let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {
            "textDocument": {"uri": "untitled:a", "version": version},
            "contentChanges": [{"range": range((0, 2), (0, 2)), "text": "@"}],
        }});
        let message = message.to_string();
        let (before, after) = message.split_once('@').unwrap();
        client.send_bytes(&frame(&[before.as_bytes(), inserted, after.as_bytes()].concat()));
        assert_eq!(column(client.diagnostics("untitled:a", version)), 26 + version);
    }
}

#[test]
fn every_kind_of_line_end_gives_the_same_positions() {
    let project = Project::new(&[]);
    let mut client = project.start();
    let texts = [
        FAULTY.replace('\n', "\r\n"),
        FAULTY.replace('\n', "\r"),
        FAULTY.replace("  ", "\t\t").trim_end().to_owned(),
        format!("\u{feff}/* \u{2028}\u{85}\u{c} */{FAULTY}"),
    ];
    for (index, text) in texts.iter().enumerate() {
        let uri = format!("untitled:{index}");
        client.open(&uri, "teal0", text);
        let diagnostics = client.diagnostics(&uri, 1).into();
        assert_eq!(each(&diagnostics, "/range"), [range((2, 9), (2, 10))], "{text:?}");
    }
}

#[test]
fn positions_are_right_in_a_closed_file_however_it_was_saved() {
    let text = "// café\r\n/* é */ fun first(row) = return row[0];";
    let utf16 = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    let windows_1252 = text.chars().map(|c| c as u8);
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16.collect(), windows_1252.collect()] {
        let project = Project::new(&[("main.teal", MAIN)]);
        project.write("lib.teal", bytes);
        let mut client = project.start();
        let uri = project.open(&mut client, "main.teal");
        assert_eq!(
            client.result("textDocument/definition", at(&uri, 4, 10)),
            json!({"uri": project.uri("lib.teal"), "range": range((1, 12), (1, 17))})
        );
    }
}

#[test]
fn uris_match_however_they_are_escaped_and_come_back_as_sent() {
    let project = Project::new(&[("é [1]+/main.teal", MAIN), ("é [1]+/lib.teal", "")]);
    let root = project.uri("");
    let library = format!("{root}é [1]+/lib.teal");
    let main = format!("{root}%c3%a9%20%5b1%5d+/x/../m%61in.teal");
    let mut client = project.start_with(full_capabilities());
    client.open(&library, "teal0", LIBRARY);
    client.open(&main, "teal0", MAIN);
    client.diagnostics(&library, 1);
    await_codes(&mut client, &main, &["null-argument"]);

    let main_again = project.uri("é [1]+/main.teal");
    assert_eq!(client.result("textDocument/definition", at(&main_again, 4, 10))["uri"], library);
    client.edit(&main_again, 2, range((3, 13), (3, 17)), "[1]");
    assert_eq!(client.diagnostics(&main, 2), [Value::Null; 0]);
}

#[test]
fn an_untitled_buffer_imports_from_the_root_and_leaves_nothing_behind() {
    let project = Project::new(&[("lib.teal", LIBRARY)]);
    let mut client = project.start();
    client.open("untitled:Untitled 1", "teal0", MAIN);
    await_codes(&mut client, "untitled:Untitled 1", &["null-argument"]);
    assert_eq!(symbols(&mut client), ["first", "main"]);
    client.close("untitled:Untitled 1");
    await_codes(&mut client, "untitled:Untitled 1", &[]);
    assert_eq!(symbols(&mut client), ["first"]);
}

#[test]
fn the_language_comes_from_the_id_and_else_from_the_extension() {
    let project = Project::new(&[]);
    let mut client = project.start();
    for (name, id) in [("a.teal", "while"), ("b.wh", "plaintext"), ("c.while", "")] {
        client.open(&project.uri(name), id, "x := 1; x := 2");
        await_codes(&mut client, &project.uri(name), &["dead-assignment"]);
    }
    client.open(&project.uri("d.txt"), "plaintext", "x := 1");
    let warning = client.expect("window/showMessage");
    assert!(warning["message"].as_str().unwrap().contains("d.txt"), "{warning}");
    assert_eq!(client.result("textDocument/hover", at(&project.uri("d.txt"), 0, 0)), Value::Null);
}
