//! Files that are not open, and changes on disk.

use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};

use crate::support::{Client, range};
use crate::{FAULTY, LIBRARY, MAIN, Project, await_codes, each, symbols};

const SAFE_LIBRARY: &str = "fun first(row) = return row;\n";

fn await_symbols(client: &mut Client, names: &[&str]) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while symbols(client) != names {
        assert!(Instant::now() < deadline, "{:?}", symbols(client));
        thread::sleep(Duration::from_millis(50));
    }
}

fn published_uris(client: &Client) -> Vec<&Value> {
    let is_published = |message: &&Value| message["method"] == "textDocument/publishDiagnostics";
    client.unclaimed.iter().filter(is_published).map(|message| &message["params"]["uri"]).collect()
}

#[test]
fn the_workspace_loads_with_progress_and_without_diagnostics() {
    let project = Project::new(&[
        ("a.teal", FAULTY),
        ("deep/b.while", "proc step() is skip end"),
        (".hidden/c.teal", "fun hidden() = return 0;"),
        ("build/d.teal", "fun ignored() = return 0;"),
        (".gitignore", "build/\n"),
    ]);
    let mut client = project.start();
    assert_eq!(symbols(&mut client), ["main", "step"]);
    let token = client.expect("window/workDoneProgress/create")["token"].take();
    let begin = client.expect("$/progress");
    assert_eq!((&begin["token"], &begin["value"]["kind"]), (&token, &json!("begin")));
    client.wait(|message| message["params"]["value"]["kind"] == "end");
    assert_eq!(published_uris(&client), [&Value::Null; 0]);
}

#[test]
fn the_edited_file_comes_first_and_others_only_when_they_change() {
    let project = Project::new(&[("main.teal", MAIN), ("lib.teal", LIBRARY)]);
    let mut client = project.start();
    let [main, library] = ["main.teal", "lib.teal"].map(|name| project.open(&mut client, name));
    await_codes(&mut client, &main, &["null-argument"]);
    client.diagnostics(&library, 1);

    client.edit(&library, 2, range((3, 0), (3, 0)), "// A comment.");
    client.diagnostics(&library, 2);
    client.edit(&library, 3, range((1, 12), (1, 15)), "");
    let mut next = || client.expect("textDocument/publishDiagnostics");
    let (first, second) = (next(), next());
    assert_eq!((&first["uri"], &first["version"]), (&json!(library), &json!(3)));
    assert_eq!(second, json!({"uri": main, "version": 1, "diagnostics": []}));
    client.expect("workspace/codeLens/refresh");
}

#[test]
fn closing_clears_diagnostics_and_returns_to_the_text_on_disk() {
    let project = Project::new(&[("main.teal", MAIN), ("lib.teal", LIBRARY)]);
    let mut client = project.start();
    let (main, library) = (project.open(&mut client, "main.teal"), project.uri("lib.teal"));
    client.open(&library, "teal0", "fun other() = return missing;");
    await_codes(&mut client, &main, &["unresolved-import"]);
    await_codes(&mut client, &library, &["undefined-name"]);

    client.close(&library);
    await_codes(&mut client, &library, &[]);
    await_codes(&mut client, &main, &["null-argument"]);
    assert_eq!(symbols(&mut client), ["first", "main"]);
}

#[test]
fn changes_on_disk_are_noticed_without_the_clients_help() {
    let project = Project::new(&[("main.teal", MAIN)]);
    let mut client = project.start();
    let main = project.open(&mut client, "main.teal");
    await_codes(&mut client, &main, &["unresolved-import"]);
    project.write("lib.teal", LIBRARY);
    await_codes(&mut client, &main, &["null-argument"]);

    symbols(&mut client);
    client.unclaimed.clear();
    project.write("lib.teal", SAFE_LIBRARY);
    await_codes(&mut client, &main, &[]);
    client.expect("workspace/codeLens/refresh");
    client.expect("workspace/inlayHint/refresh");

    fs::remove_file(project.path("lib.teal")).unwrap();
    await_codes(&mut client, &main, &["unresolved-import"]);
    project.write("new/new.teal", "fun fresh() = return 0;");
    await_symbols(&mut client, &["fresh", "main"]);
}

#[test]
fn a_watching_client_is_heeded_at_once() {
    let project = Project::new(&[("main.teal", MAIN), ("lib.teal", LIBRARY)]);
    let capabilities =
        json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut client = project.start_with(capabilities);
    let registrations = client.expect("client/registerCapability")["registrations"].take();
    assert_eq!(each(&registrations, "/method"), ["workspace/didChangeWatchedFiles"]);
    let main = project.open(&mut client, "main.teal");
    await_codes(&mut client, &main, &["null-argument"]);
    let report = |client: &mut Client, name, kind| {
        let changes = json!([{"uri": project.uri(name), "type": kind}]);
        client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    };

    project.write("sub/new.teal", "fun fresh() = return 0;");
    report(&mut client, "sub/new.teal", 1);
    assert_eq!(symbols(&mut client), ["first", "fresh", "main"]);

    project.write("sub/new.teal", "fun later() = return 0;");
    report(&mut client, "sub/new.teal", 2);
    assert_eq!(symbols(&mut client), ["first", "later", "main"]);

    fs::remove_dir_all(project.path("sub")).unwrap();
    report(&mut client, "sub", 3);
    assert_eq!(symbols(&mut client), ["first", "main"]);

    fs::rename(project.path("lib.teal"), project.path("moved.teal")).unwrap();
    let files = json!([{"oldUri": project.uri("lib.teal"), "newUri": project.uri("moved.teal")}]);
    client.notify("workspace/didRenameFiles", json!({"files": files}));
    let found = client.result("workspace/symbol", json!({"query": "first"}));
    assert_eq!(each(&found, "/location/uri"), [project.uri("moved.teal")]);
    await_codes(&mut client, &main, &["unresolved-import"]);
}

#[test]
fn without_a_root_the_workspace_is_the_open_files_and_their_imports() {
    let other = "fun other() = return 0;";
    let project = Project::new(&[("main.teal", MAIN), ("lib.teal", LIBRARY), ("b.teal", other)]);
    let mut client = project.spawn();
    client.initialize(json!({"rootUri": null, "capabilities": {}}));
    let main = project.open(&mut client, "main.teal");
    assert_eq!(symbols(&mut client), ["first", "main"]);
    project.open(&mut client, "b.teal");
    client.close(&main);
    assert_eq!(symbols(&mut client), ["other"]);
}

#[test]
fn workspace_folders_come_and_go() {
    let project = Project::new(&[("a/lib.teal", LIBRARY), ("b/b.teal", FAULTY)]);
    let folders = |name: &str| json!([{"name": name, "uri": project.uri(name)}]);
    let mut client = project.spawn();
    client.initialize(json!({"workspaceFolders": folders("a"), "capabilities": {}}));
    assert_eq!(symbols(&mut client), ["first"]);
    let event = json!({"added": folders("b"), "removed": folders("a")});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    assert_eq!(symbols(&mut client), ["main"]);
}
