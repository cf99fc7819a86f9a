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
    let mut client = watched(&project);
    let registrations = client.expect("client/registerCapability")["registrations"].take();
    assert_eq!(each(&registrations, "/method"), ["workspace/didChangeWatchedFiles"]);
    let main = project.open(&mut client, "main.teal");
    await_codes(&mut client, &main, &["null-argument"]);
    let report = |client: &mut Client, name, kind| report(client, &project.uri(name), kind);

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

#[test]
fn the_mistakes_in_a_folders_configuration_leave_with_it() {
    let project = Project::new(&[
        ("a/lib.teal", LIBRARY),
        ("b/b.teal", FAULTY),
        ("b/interflow.toml", "context = 'sumary'"),
    ]);
    let folder = |name: &str| json!({"name": name, "uri": project.uri(name)});
    let mut client = project.spawn();
    client.initialize(json!({"workspaceFolders": [folder("a"), folder("b")], "capabilities": {}}));
    let toml = project.uri("b/interflow.toml");
    client.published(&toml, |it| it["diagnostics"] != json!([]));
    let event = json!({"added": [], "removed": [folder("b")]});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    assert_eq!(symbols(&mut client), ["first"]);
    await_codes(&mut client, &toml, &[]);
}

fn watched(project: &Project) -> Client {
    let capabilities =
        json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    project.start_with(capabilities)
}

fn report(client: &mut Client, uri: &str, kind: u8) {
    let changes = json!([{"uri": uri, "type": kind}]);
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
}

#[test]
fn a_new_folder_is_looked_at_without_a_scan_of_the_rest() {
    let project = Project::new(&[("a.teal", FAULTY), (".gitignore", "build/")]);
    let mut client = watched(&project);
    assert_eq!(symbols(&mut client), ["main"]);
    // Only a scan of the whole workspace would find this.
    project.write("elsewhere/unreported.teal", "fun unreported() = return 0;");
    for (folder, name) in [("build/deep", "ignored"), (".cache", "hidden"), ("new", "fresh")] {
        project.write(&format!("{folder}/a.teal"), format!("fun {name}() = return 0;"));
        report(&mut client, &project.uri(folder), 1);
    }
    assert_eq!(symbols(&mut client), ["fresh", "main"]);
}

#[test]
fn a_large_new_folder_is_loaded_in_the_background() {
    let project = Project::new(&[("a.teal", FAULTY)]);
    let mut client = watched(&project);
    assert_eq!(symbols(&mut client), ["main"]);
    project.write("big/z.teal", "fun fresh() = return 0;");
    (0..1_100).for_each(|n| fs::write(project.path(&format!("big/{n}.o")), "").unwrap());
    report(&mut client, &project.uri("big"), 1);
    await_symbols(&mut client, &["fresh", "main"]);
}

#[test]
fn a_change_to_what_is_ignored_takes_effect() {
    let project =
        Project::new(&[("a.teal", FAULTY), ("gen/lib.teal", LIBRARY), (".gitignore", "gen")]);
    let mut client = watched(&project);
    assert!(client.expect("client/registerCapability").to_string().contains(".gitignore"));
    assert_eq!(symbols(&mut client), ["main"]);
    fs::remove_file(project.path(".gitignore")).unwrap();
    report(&mut client, &project.uri(".gitignore"), 3);
    assert_eq!(symbols(&mut client), ["first", "main"]);
    project.write("gen/.ignore", "*.teal");
    report(&mut client, &project.uri("gen/.ignore"), 1);
    assert_eq!(symbols(&mut client), ["main"]);
}

#[test]
fn an_untitled_buffer_imports_from_the_first_folder_that_is_left() {
    let project = Project::new(&[("a/lib.teal", LIBRARY), ("b/lib.teal", SAFE_LIBRARY)]);
    let folder = |name: &str| json!({"name": name, "uri": project.uri(name)});
    let mut client = project.spawn();
    client.initialize(json!({"workspaceFolders": [folder("a"), folder("b")], "capabilities": {}}));
    client.open("untitled:1", "teal0", MAIN);
    await_codes(&mut client, "untitled:1", &["null-argument"]);
    for (removed, codes) in [("a", &[][..]), ("b", &["unresolved-import"])] {
        let event = json!({"added": [], "removed": [folder(removed)]});
        client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
        let is_wanted =
            |it: &Value| it["version"] == 1 && each(&it["diagnostics"], "/code") == codes;
        client.published("untitled:1", is_wanted);
    }
    assert_eq!(symbols(&mut client), ["main"]);
}
