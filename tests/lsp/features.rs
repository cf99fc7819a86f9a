//! Each feature once, from end to end. Their own tests are beside them, in `ide`.

use serde_json::{Value, json};

use crate::support::{Client, at, full_capabilities, range};
use crate::{FAULTY, LIBRARY, MAIN, Project, await_codes, document, each};

/// Only `main.teal` is open.
struct Session {
    client: Client,
    main: String,
    library: String,
    _project: Project,
}

fn session(capabilities: Value) -> Session {
    let project = Project::new(&[("main.teal", MAIN), ("lib.teal", LIBRARY)]);
    let mut client = project.start_with(capabilities);
    let main = project.open(&mut client, "main.teal");
    Session { client, main, library: project.uri("lib.teal"), _project: project }
}

fn with(mut params: Value, key: &str, value: Value) -> Value {
    params[key] = value;
    params
}

fn location(uri: &str, line: u32, start: u32, end: u32) -> Value {
    json!({"uri": uri, "range": range((line, start), (line, end))})
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

#[test]
fn a_trace_crosses_files_as_related_information_or_in_the_message() {
    let Session { client, main, library, .. } = &mut session(full_capabilities());
    let found = await_codes(client, main, &["null-argument"]).remove(0);
    let steps = each(&found["relatedInformation"], "/location");
    assert_eq!(steps.first(), Some(&location(main, 3, 2, 18)));
    assert_eq!(steps.last(), Some(&location(library, 1, 9, 12)));
    assert_eq!(text(&found["message"]).lines().count(), 1);

    let capabilities =
        json!({"textDocument": {"publishDiagnostics": {"relatedInformation": false}}});
    let Session { client, main, .. } = &mut session(capabilities);
    let found = await_codes(client, main, &["null-argument"]).remove(0);
    assert_eq!(found.get("relatedInformation"), None);
    assert_eq!(text(&found["message"]).lines().count(), 1 + steps.len());
    assert!(text(&found["message"]).ends_with("(lib.teal:2)"), "{found}");
}

#[test]
fn formatting_edits_only_the_blanks_and_only_if_the_text_parses() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    let params = with(document(main), "options", json!({"tabSize": 4, "insertSpaces": true}));
    client.edit(main, 2, range((0, 0), (9, 0)), "fun f() = {\nprint(\"𝄞\") ;\n}\n");
    let expected = json!([
        {"range": range((0, 11), (1, 0)), "newText": "\n    "},
        {"range": range((1, 11), (1, 12)), "newText": ""},
    ]);
    assert_eq!(client.result("textDocument/formatting", params.clone()), expected);
    client.edit(main, 3, range((2, 0), (2, 1)), "");
    assert_eq!(client.result("textDocument/formatting", params), Value::Null);
}

#[test]
fn unused_code_is_tagged() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    client.edit(main, 2, range((0, 0), (9, 0)), "fun f() = return 0; fun main() = return 0;");
    assert_eq!(await_codes(client, main, &["unused-procedure"])[0]["tags"], json!([1]));
}

#[test]
fn hover_comes_in_the_clients_format() {
    for (capabilities, kind) in [(full_capabilities(), "markdown"), (json!({}), "plaintext")] {
        let Session { client, main, .. } = &mut session(capabilities);
        let hover = client.result("textDocument/hover", at(main, 4, 10));
        assert_eq!(hover["range"], range((4, 9), (4, 14)));
        assert_eq!(hover["contents"]["kind"], kind);
        let value = text(&hover["contents"]["value"]);
        assert!(value.contains("first(row)") && value.contains("null"), "{value}");
        assert_eq!(value.contains("```"), kind == "markdown");
    }
}

#[test]
fn definition_references_and_highlights() {
    let Session { client, main, library, .. } = &mut session(full_capabilities());
    let declaration = location(library, 0, 4, 9);
    assert_eq!(client.result("textDocument/definition", at(main, 4, 10)), declaration);

    let params = with(at(library, 0, 5), "context", json!({"includeDeclaration": true}));
    let mut references = each(&client.result("textDocument/references", params), "");
    references.sort_by_key(Value::to_string);
    assert_eq!(references, [declaration, location(main, 0, 12, 17), location(main, 4, 9, 14)]);

    let highlights = client.result("textDocument/documentHighlight", at(main, 3, 7));
    assert_eq!(each(&highlights, "/kind"), [3, 2]);
}

#[test]
fn implementation_follows_the_data_flow_both_ways() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    let mut follow =
        |line, column| client.result("textDocument/implementation", at(main, line, column));
    assert_eq!(follow(4, 16), json!([location(main, 3, 6, 9)]));
    assert_eq!(follow(3, 7), json!([location(main, 4, 15, 18)]));
}

#[test]
fn the_call_hierarchy_goes_both_ways_across_files() {
    let Session { client, main, library, .. } = &mut session(full_capabilities());
    let first = client.result("textDocument/prepareCallHierarchy", at(main, 4, 10))[0].take();
    assert_eq!((&first["name"], &first["uri"]), (&json!("first"), &json!(library)));
    let call = json!([range((4, 9), (4, 14))]);

    let incoming = client.result("callHierarchy/incomingCalls", json!({"item": first}));
    assert_eq!((&incoming[0]["from"]["uri"], &incoming[0]["fromRanges"]), (&json!(main), &call));
    let outgoing =
        client.result("callHierarchy/outgoingCalls", json!({"item": incoming[0]["from"]}));
    assert_eq!(outgoing, json!([{"to": first, "fromRanges": call}]));
}

#[test]
fn a_call_hierarchy_item_outlasts_edits() {
    let Session { client, .. } = &mut session(full_capabilities());
    let uri = "untitled:calls";
    client.open(uri, "teal0", "fun f() = {}\nfun g() = f();\nfun h() = e();\n");
    let item = client.result("textDocument/prepareCallHierarchy", at(uri, 0, 4))[0].take();
    client.edit(uri, 2, range((0, 0), (0, 0)), "fun e() = {}\n");
    let incoming = client.result("callHierarchy/incomingCalls", json!({"item": item}));
    assert_eq!(each(&incoming, "/from/name"), ["g"]);
    client.edit(uri, 3, range((1, 0), (2, 0)), "");
    assert_eq!(client.result("callHierarchy/incomingCalls", json!({"item": item})), json!([]));
}

#[test]
fn a_lens_counts_callers_in_files_that_are_not_open() {
    let Session { client, main, library, .. } = &mut session(full_capabilities());
    client.close(main);
    client.open(library, "teal0", LIBRARY);
    let command = client.result("textDocument/codeLens", document(library))[0]["command"].take();
    assert!(text(&command["title"]).starts_with("1 caller"), "{command}");
    assert_eq!(command["command"], "interflow.showCallers");
    let position = json!({"line": 0, "character": 4});
    assert_eq!(command["arguments"], json!([library, position, [location(main, 4, 9, 14)]]));
}

#[test]
fn completion_has_snippets_only_for_clients_that_take_them() {
    for (capabilities, takes_snippets) in [(full_capabilities(), true), (json!({}), false)] {
        let Session { client, main, .. } = &mut session(capabilities);
        client.edit(main, 2, range((4, 0), (4, 0)), "  fi\n");
        let items = client.result("textDocument/completion", at(main, 4, 4));
        let first = items.as_array().unwrap().iter().find(|item| item["label"] == "first").unwrap();
        assert_eq!(first["textEdit"]["range"], range((4, 2), (4, 4)));
        let inserted = each(&items, "/textEdit/newText");
        assert_eq!(inserted.iter().any(|it| text(it).contains('$')), takes_snippets);
    }
}

#[test]
fn signature_help_marks_the_parameter() {
    for (capabilities, has_offsets) in [(full_capabilities(), true), (json!({}), false)] {
        let Session { client, main, .. } = &mut session(capabilities);
        let help = client.result("textDocument/signatureHelp", at(main, 4, 15));
        assert_eq!(help["activeParameter"], 0);
        let signature = &help["signatures"][0];
        let start = text(&signature["label"]).find("row").unwrap();
        let label = if has_offsets { json!([start, start + 3]) } else { json!("row") };
        assert_eq!(each(&signature["parameters"], "/label"), [label]);
    }
}

#[test]
fn symbols_are_nested_or_flat() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    let symbols = client.result("textDocument/documentSymbol", document(main));
    assert_eq!(each(&symbols, "/selectionRange"), [range((2, 4), (2, 8))]);

    let Session { client, main, .. } = &mut session(json!({}));
    let symbols = client.result("textDocument/documentSymbol", document(main));
    assert_eq!(symbols[0]["location"], json!({"uri": main, "range": range((2, 0), (5, 1))}));
}

#[test]
fn folds_and_semantic_tokens_have_the_right_places() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    let folds = client.result("textDocument/foldingRange", document(main));
    assert_eq!(each(&folds, "/startLine"), [2]);

    client.open("untitled:a", "while", "(* 😀 *) ab\r\n  := 1");
    let mut places = |method, params| {
        let data = each(&client.result(method, params)["data"], "");
        Value::from_iter(data.chunks(5).map(|token| token[..3].to_vec()))
    };
    let all = places("textDocument/semanticTokens/full", document("untitled:a"));
    assert_eq!(all, json!([[0, 0, 8], [0, 9, 2], [1, 2, 2], [0, 3, 1]]));
    let second_line = with(document("untitled:a"), "range", range((1, 0), (2, 0)));
    assert_eq!(
        places("textDocument/semanticTokens/range", second_line),
        json!([[1, 2, 2], [0, 3, 1]])
    );
}

#[test]
fn rename_edits_closed_files_too_and_refuses_with_a_reason() {
    let Session { client, main, library, .. } = &mut session(full_capabilities());
    assert_eq!(
        client.result("textDocument/prepareRename", at(main, 4, 10)),
        range((4, 9), (4, 14))
    );
    let renaming = |uri, name| with(at(uri, 4, 10), "newName", json!(name));
    let edit = client.result("textDocument/rename", renaming(main, "head"));
    let mut files = each(&edit["documentChanges"], "/textDocument");
    files.sort_by_key(Value::to_string);
    assert_eq!(
        files,
        [json!({"uri": library, "version": null}), json!({"uri": main, "version": 1})]
    );
    let refusal = client.request("textDocument/rename", renaming(main, "row"))["error"].take();
    assert_eq!(refusal["code"], -32803);
    assert!(text(&refusal["message"]).contains("`row`"), "{refusal}");

    let Session { client, main, library, .. } = &mut session(json!({}));
    let edit = client.result("textDocument/rename", renaming(main, "head"));
    assert_eq!(
        edit["changes"][&*library],
        json!([{"range": range((0, 4), (0, 9)), "newText": "head"}])
    );
}

#[test]
fn a_quick_fix_cures_its_diagnostic_with_or_without_literals() {
    for (capabilities, takes_literals) in [(full_capabilities(), true), (json!({}), false)] {
        let Session { client, main, .. } = &mut session(capabilities);
        client.edit(main, 2, range((0, 0), (1, 0)), "");
        let found = await_codes(client, main, &["undefined-name"]);
        let params = with(document(main), "range", found[0]["range"].clone());
        let refactorings = json!({"diagnostics": found, "only": ["refactor"]});
        let method = "textDocument/codeAction";
        assert_eq!(client.result(method, with(params.clone(), "context", refactorings)), json!([]));

        let params = with(params, "context", json!({"diagnostics": found}));
        let mut action = client.result(method, params)[0].take();
        let edit = if takes_literals {
            assert_eq!(action["diagnostics"], json!(found));
            action["edit"]["documentChanges"][0]["edits"][0].take()
        } else {
            client.result("workspace/executeCommand", action);
            client.expect("workspace/applyEdit")["edit"]["changes"][&*main][0].take()
        };
        client.edit(main, 3, edit["range"].clone(), text(&edit["newText"]));
        await_codes(client, main, &["null-argument"]);
    }
}

#[test]
fn a_view_is_drawn_or_refused_with_a_reason() {
    let Session { client, main, .. } = &mut session(full_capabilities());
    let view = |uri, kind| with(document(uri), "kind", json!(kind));
    let graph = client.result("interflow/view", view(main, "calls"));
    assert_eq!((&graph["format"], &graph["context"]), (&json!("svg"), &json!("summary")));
    assert!(text(&graph["content"]).contains("lib.teal\" data-line=\"1\""), "{graph}");

    let params = with(with(at(main, 3, 0), "kind", json!("summary")), "format", json!("text"));
    let summary = client.result("interflow/view", params);
    assert_eq!(summary["format"], "text");
    assert!(text(&summary["content"]).contains("main"), "{summary}");

    client.open("untitled:a", "teal0", FAULTY);
    let table = client.result("interflow/view", view("untitled:a", "table"));
    assert_eq!(table["format"], "html");
    assert!(text(&table["content"]).contains("data-file=\"untitled:a\""), "{table}");

    assert_eq!(client.request("interflow/view", view(main, "cake"))["error"]["code"], -32602);
    client.edit(main, 2, range((0, 0), (0, 0)), "fun (");
    assert_eq!(client.request("interflow/view", view(main, "flow"))["error"]["code"], -32803);
}

#[test]
fn a_hover_gives_call_strings_as_places() {
    let program =
        "fun id(x) = return x;\nfun two(a) = return [id(a), id(1)];\nfun main() = two(null);";
    let project =
        Project::new(&[("a.teal", program), ("interflow.toml", "context = 'call-strings:2'")]);
    let mut client = project.start();
    for column in [4, 19] {
        let hover = client.result("textDocument/hover", at(&project.uri("a.teal"), 0, column));
        let shown = text(&hover["contents"]["value"]);
        assert!(
            shown.contains("line 3 → line 2:22") && shown.contains("line 3 → line 2:29"),
            "{shown}"
        );
    }
}
