//! The requests `interflow/view` and `interflow/runOptions`.

use roxmltree::Document;
use serde_json::{Value, json};

use crate::formats::hostile;
use crate::support::{Client, at, uri};
use crate::{Program, in_teal, in_while};

/// The reply to a request with the cursor at the start of a line, counted from 0.
fn ask(program: &Program, line: u32, options: Value) -> Value {
    let mut client = Client::spawn(env!("CARGO_BIN_EXE_interflow"), program.folder.path());
    client.initialize(json!({"capabilities": {}}));
    let mut params = at(&uri(&program.folder.path().join(&program.name)), line, 1);
    params.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    client.request("interflow/view", params)
}

fn view(program: &Program, kind: &str, line: u32) -> Value {
    ask(program, line, json!({"kind": kind}))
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

const TWICE: &str = "// Two calls.
proc id(val a; res b) is
  b := a
end;

call id(1, x);
call id(-1, y)
";

fn table(options: Value) -> Value {
    let mut params = json!({"kind": "table", "analysis": "signs"});
    params.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    ask(&in_while(TWICE), 2, params)
}

fn content(reply: &Value) -> &str {
    reply["result"]["content"].as_str().unwrap_or_else(|| panic!("{reply}"))
}

#[test]
fn the_scope_is_the_procedure_at_or_above_the_cursor_or_the_program() {
    let shown = |kind, scope, line| {
        let reply = ask(&in_while(TWICE), line, json!({"kind": kind, "scope": scope}));
        reply["result"].get("procedure").unwrap().as_str().map(str::to_owned)
    };
    let by_line = [0, 2, 4, 5, 7].map(|line| shown("flow", "procedure", line));
    let expected = [None, Some("id"), Some("id"), Some("<program>"), Some("<program>")];
    assert_eq!(by_line, expected.map(|name| name.map(str::to_owned)));
    for kind in ["calls", "exploded", "relation", "table", "summary"] {
        assert_eq!(shown(kind, "procedure", 2).as_deref(), Some("id"));
        assert_eq!(shown(kind, "program", 2), None);
    }
}

#[test]
fn rows_for_single_contexts_are_marked_or_left_out() {
    let details = |options| content(&table(options)).matches(r#"class="detail""#).count();
    assert_eq!(details(json!({})), 6, "two contexts for each of three labels");
    assert_eq!(details(json!({"contexts": false})), 0);
    assert_eq!(details(json!({"context": "insensitive"})), 0);
    assert_eq!(table(json!({"context": "inline"}))["result"]["context"], "inline");
}

#[test]
fn each_step_has_its_number_and_the_whole_of_its_block() {
    for solver in ["worklist", "ifds", "ide"] {
        let options = json!({"analysis": "reaching-definitions", "solver": solver, "steps": true});
        let html = format!("<div>{}</div>", content(&table(options)));
        let document = Document::parse(&html).unwrap();
        let steps = document.descendants().filter(|node| node.has_attribute("data-step"));
        let steps = Vec::from_iter(steps.map(|row| {
            ["data-step", "data-line", "data-column", "data-end-line", "data-end-column"]
                .map(|name| row.attribute(name).unwrap().parse::<usize>().unwrap())
        }));
        assert!(steps.iter().map(|step| step[0]).eq(1..=steps.len()), "{html}");
        assert!(steps.iter().any(|step| step[1..] == [3, 3, 3, 9]), "{html}");
    }
}

#[test]
fn tables_are_what_the_command_line_prints() {
    for (options, flags) in [
        (json!({"format": "latex"}), "--format latex"),
        (json!({"format": "text", "compare": true}), "--compare"),
        (json!({"format": "text", "steps": true, "context": "inline"}), "--steps --context inline"),
    ] {
        let printed = in_while(TWICE).command(&format!("analyze --analysis signs {flags}")).text();
        assert_eq!(content(&table(options)), printed);
    }
}

#[test]
fn a_text_table_wraps_its_cells_to_fit_a_width() {
    let widest = |width: Option<usize>| {
        let options = json!({"format": "text", "analysis": "reaching-definitions", "width": width});
        content(&table(options)).lines().map(|line| line.chars().count()).max().unwrap()
    };
    assert!(widest(None) > 90);
    assert!((70..=80).contains(&widest(Some(80))));
    assert!(widest(Some(0)) > 60);
}

#[test]
fn a_wrong_choice_is_refused_in_a_sentence() {
    for (options, start) in [
        (json!({"solver": "magic"}), "`magic` is no solver: expected `worklist`"),
        (json!({"context": "deep"}), "`deep` is no context policy: expected `summary`"),
        (json!({"solver": "ifds"}), "IFDS and IDE cannot do `signs`"),
        (json!({"compare": true, "steps": true}), "Policies are compared with the worklist"),
    ] {
        let reply = table(options);
        assert!(reply["error"]["message"].as_str().unwrap().starts_with(start), "{reply}");
    }
}

#[test]
fn a_run_gets_the_options_of_the_editor() {
    let program = in_teal("fun main(n, m) = print(n + m);");
    let folder = program.folder.path();
    let mut client = Client::spawn(env!("CARGO_BIN_EXE_interflow"), folder);
    let settings = json!({"dialect": "lecture", "importPath": ["lib"]});
    client.initialize(json!({"capabilities": {}, "initializationOptions": settings}));
    let document = json!({"textDocument": {"uri": uri(&folder.join(&program.name))}});
    let import_path = format!("--import-path={}", folder.join("lib").display());
    let flags = ["--language=teal", "--dialect=lecture", &import_path];
    let expected = json!({
        "flags": flags, "parameters": ["n", "m"], "inputs": [],
        "reads": false, "clock": false, "calls": false,
    });
    assert_eq!(client.request("interflow/runOptions", document)["result"], expected);
}

#[test]
fn a_view_has_the_working_and_marks_answers() {
    let program = in_while("x := 1; y := x");
    let content = |mut options: Value| {
        options["analysis"] = json!("live-variables");
        options["liveAtEnd"] = json!("y");
        ask(&program, 0, options)["result"]["content"].as_str().unwrap().to_owned()
    };
    assert!(
        content(json!({"kind": "table", "equations": true})).contains("LV_exit(2) = <code>{y}")
    );
    let marks = content(json!({"kind": "mark", "answers": "exit(2) = {y}", "format": "json"}));
    let cell = &serde_json::from_str::<Value>(&marks).unwrap()["cells"][3];
    assert_eq!([&cell["verdict"], &cell["equation"]], ["right", "LV_exit(2) = {y}"]);
}

#[test]
fn each_analysis_does_what_is_offered_for_it() {
    let program = in_teal("fun main(x) = if x > 0 { print(x); }");
    for offer in crate::each(&json!(interflow_ide::view::analyses())) {
        let command = |options| {
            program.command(&format!(
                "analyze --analysis {} {options}",
                offer["name"].as_str().unwrap()
            ))
        };
        let has_edges = crate::point(&command("--format json").json(), 2).get("true").is_some();
        assert_eq!(has_edges, offer["tests"] == "follow", "{offer}");
        assert_eq!(command("--tests follow").code == Some(2), offer["tests"].is_null(), "{offer}");
        assert_eq!(command("--solver round-robin").code == Some(2), offer["widens"], "{offer}");
    }
}
