//! Renaming names and files, with the edits applied to the disk as an editor would apply them.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::support::{Client, at};
use crate::{Project, symbols};

const AREA: &str = "fun area(r) = return r;\n";
const USER: &str = "import lib::area;\nfun main() = return area(1);\n";

impl Project {
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn start_at(&self, root: Value) -> Client {
        let mut client = self.spawn();
        client.initialize(json!({"rootUri": root, "capabilities": {}}));
        client
    }

    /// Gives the names of the files that were edited, sorted.
    fn apply(&self, edit: &Value) -> Vec<String> {
        let mut names = Vec::new();
        for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
            let name = uri.strip_prefix(&self.uri("")).unwrap();
            let mut lines = Vec::from_iter(self.read(name).lines().map(|it| format!("{it}\n")));
            for edit in edits.as_array().unwrap().iter().rev() {
                let get = |path| edit["range"].pointer(path).unwrap().as_u64().unwrap() as usize;
                let columns = get("/start/character")..get("/end/character");
                lines[get("/start/line")].replace_range(columns, edit["newText"].as_str().unwrap());
            }
            fs::write(self.path(name), lines.concat()).unwrap();
            names.push(name.to_owned());
        }
        names.sort();
        names
    }

    /// Renames `area` to `circle_area`, from its declaration in the named file.
    fn rename_area(&self, client: &mut Client, name: &str) -> Vec<String> {
        let mut params = at(&self.uri(name), 0, 5);
        params["newName"] = json!("circle_area");
        self.apply(&client.result("textDocument/rename", params))
    }

    fn move_file(&self, client: &mut Client, old: &str, new: &str) -> Vec<String> {
        let files = json!({"files": [{"oldUri": self.uri(old), "newUri": self.uri(new)}]});
        let edited = self.apply(&client.result("workspace/willRenameFiles", files.clone()));
        fs::create_dir_all(self.path(new).parent().unwrap()).unwrap();
        fs::rename(self.path(old), self.path(new)).unwrap();
        client.notify("workspace/didRenameFiles", files);
        edited
    }
}

/// The warnings that came before the latest reply.
fn warnings(client: &mut Client) -> String {
    let shown = client.unclaimed.drain(..).filter(|it| it["method"] == "window/showMessage");
    shown.map(|it| it["params"]["message"].to_string()).collect()
}

fn renamed(text: &str) -> String {
    text.replace("area", "circle_area")
}

#[test]
#[cfg(unix)]
fn a_file_is_edited_once_whatever_links_lead_to_it() {
    let through_link = USER.replace("lib", "alias");
    let project =
        Project::new(&[("lib.teal", AREA), ("main.teal", USER), ("b.teal", &through_link)]);
    symlink("main.teal", project.path("a_link.teal")).unwrap();
    symlink("main.teal", project.path("z_link.teal")).unwrap();
    symlink("lib.teal", project.path("alias.teal")).unwrap();
    symlink(".", project.path("loop")).unwrap();
    let mut client = project.start_with(json!({}));
    assert_eq!(symbols(&mut client), ["area", "main", "main"]);
    assert_eq!(project.rename_area(&mut client, "lib.teal"), ["b.teal", "lib.teal", "main.teal"]);
    assert_eq!(project.read("main.teal"), renamed(USER));
    assert_eq!(warnings(&mut client), "");
}

#[test]
#[cfg(unix)]
fn a_root_that_is_a_link_holds_the_files_of_the_real_folder() {
    let project = Project::new(&[("real/lib.teal", AREA), ("real/sub/main.teal", USER)]);
    symlink("real", project.path("link")).unwrap();
    let mut client = project.start_at(json!(project.uri("link")));
    project.open(&mut client, "real/lib.teal");
    let edited = project.rename_area(&mut client, "real/lib.teal");
    assert_eq!(edited, ["link/sub/main.teal", "real/lib.teal"]);
    assert_eq!(warnings(&mut client), "");
}

#[test]
#[cfg(unix)]
fn a_file_that_is_open_twice_has_the_text_that_was_edited_last() {
    let project = Project::new(&[("lib.teal", AREA), ("main.teal", USER)]);
    symlink("lib.teal", project.path("alias.teal")).unwrap();
    let mut client = project.start_with(json!({}));
    let [main, library, alias] =
        ["main.teal", "lib.teal", "alias.teal"].map(|name| project.open(&mut client, name));
    assert!(client.result("textDocument/hover", at(&library, 0, 5)).is_object());
    client.edit(&alias, 2, crate::support::range((0, 0), (1, 0)), "");
    crate::await_codes(&mut client, &main, &["unresolved-import"]);
    assert_eq!(client.result("textDocument/hover", at(&library, 0, 5)), Value::Null);
    client.close(&alias);
    crate::await_codes(&mut client, &main, &[]);
    assert_eq!(project.rename_area(&mut client, "lib.teal"), ["lib.teal", "main.teal"]);
}

#[test]
#[cfg(unix)]
fn a_link_is_followed_when_it_comes_to_lead_elsewhere() {
    let project = Project::new(&[("main.teal", USER), ("one.teal", AREA), ("two.teal", "")]);
    symlink("one.teal", project.path("lib.teal")).unwrap();
    let mut client = project.start();
    let main = project.open(&mut client, "main.teal");
    crate::await_codes(&mut client, &main, &[]);
    symlink("two.teal", project.path("next")).unwrap();
    fs::rename(project.path("next"), project.path("lib.teal")).unwrap();
    crate::await_codes(&mut client, &main, &["unresolved-import"]);
}

#[test]
#[cfg(unix)]
fn moving_the_target_of_a_linked_module_gives_a_warning() {
    for (old, new) in [("real/area.teal", "real/size.teal"), ("real", "other")] {
        let project = Project::new(&[("main.teal", USER), ("real/area.teal", AREA)]);
        symlink("real/area.teal", project.path("lib.teal")).unwrap();
        let mut client = project.start_with(json!({}));
        assert_eq!(project.move_file(&mut client, old, new), [""; 0]);
        assert!(warnings(&mut client).contains("lib.teal` is imported through a link"));
    }
}

#[test]
fn names_that_differ_only_in_case_are_one_file_if_the_disk_says_so() {
    let project = Project::new(&[("lib.teal", AREA), ("main.teal", &USER.replace("lib", "Lib"))]);
    // Where the disk tells the cases apart, hard links make it answer as if it did not.
    for name in ["Lib.teal", "LIB.TEAL"] {
        _ = fs::hard_link(project.path("lib.teal"), project.path(name));
    }
    let mut client = project.start_with(json!({}));
    project.open(&mut client, "lib.teal");
    assert_eq!(project.rename_area(&mut client, "lib.teal"), ["lib.teal", "main.teal"]);
}

#[test]
fn a_hard_link_is_edited_once_with_a_warning() {
    let project = Project::new(&[("lib.teal", AREA), ("main.teal", USER)]);
    fs::hard_link(project.path("main.teal"), project.path("twin.teal")).unwrap();
    let mut client = project.start_with(json!({}));
    assert_eq!(project.rename_area(&mut client, "lib.teal"), ["lib.teal", "main.teal"]);
    assert!(warnings(&mut client).contains("twin.teal` is a hard link"));
}

#[test]
fn ignored_and_hidden_importers_are_edited_but_do_not_join_the_workspace() {
    let project = Project::new(&[
        ("lib.teal", AREA),
        (".gitignore", "mine/"),
        ("mine/main.teal", USER),
        (".drafts/main.teal", USER),
    ]);
    let mut client = project.start_with(json!({}));
    let edited = project.rename_area(&mut client, "lib.teal");
    assert_eq!(edited, [".drafts/main.teal", "lib.teal", "mine/main.teal"]);
    assert_eq!(symbols(&mut client).len(), 1);
    assert_eq!(warnings(&mut client), "");
}

#[test]
fn without_a_root_the_modules_folder_is_searched_and_the_user_is_told() {
    let alone = format!("{AREA}fun main() = return area(1);\n");
    let project =
        Project::new(&[("a/lib.teal", AREA), ("a/main.teal", USER), ("b/b.teal", &alone)]);
    let mut client = project.start_at(Value::Null);
    project.open(&mut client, "a/lib.teal");
    assert_eq!(project.rename_area(&mut client, "a/lib.teal"), ["a/lib.teal", "a/main.teal"]);
    assert!(warnings(&mut client).contains("may be incomplete: only `"));
    assert_eq!(project.rename_area(&mut client, "b/b.teal"), ["b/b.teal"]);
    assert_eq!(warnings(&mut client), "");
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let project = Project::new(&[("lib.teal", AREA)]);
    project.write("huge.teal", USER.to_owned() + &" ".repeat(interflow_syntax::MAX_FILE_BYTES));
    let mut client = project.start_with(json!({}));
    assert_eq!(project.rename_area(&mut client, "lib.teal"), ["lib.teal"]);
    assert!(warnings(&mut client).contains("huge.teal` cannot be read"));
}

#[test]
fn a_name_is_followed_through_a_module_that_passes_it_on() {
    let user = USER.replace("lib", "shapes");
    let project = Project::new(&[
        ("lib.teal", AREA),
        ("shapes.teal", "import lib::area;\n"),
        ("main.teal", &user),
    ]);
    let mut client = project.start_with(json!({}));
    let main = project.open(&mut client, "main.teal");
    assert_eq!(client.diagnostics(&main, 1), [Value::Null; 0]);
    project.rename_area(&mut client, "lib.teal");
    assert_eq!(project.read("main.teal"), renamed(&user));
    assert_eq!(project.read("shapes.teal"), "import lib::circle_area;\n");
}

#[test]
fn imports_follow_files_and_folders() {
    let project = Project::new(&[
        ("main.teal", "import geo::lib::area;\n"),
        ("geo/lib.teal", &format!("import units::pi;\n{AREA}")),
        ("geo/units.teal", "var pi;\n"),
    ]);
    let client = &mut project.start_with(json!({}));
    assert_eq!(project.move_file(client, "geo/lib.teal", "geo/circle.teal"), ["main.teal"]);
    assert_eq!(project.read("main.teal"), "import geo::circle::area;\n");

    assert_eq!(project.move_file(client, "geo", "math/plane"), ["main.teal"]);
    assert_eq!(project.read("main.teal"), "import math::plane::circle::area;\n");

    project.move_file(client, "math/plane/circle.teal", "circle.teal");
    assert_eq!(project.read("main.teal"), "import circle::area;\n");
    assert!(project.read("circle.teal").starts_with("import math::plane::units::pi;\n"));

    assert_eq!(project.move_file(client, "main.teal", "app/main.teal"), [""; 0]);
    assert_eq!(warnings(client), "");

    assert_eq!(project.move_file(client, "circle.teal", "no-name.teal"), [""; 0]);
    assert!(warnings(client).contains("can name the module `circle` after the move"));
}

#[test]
fn a_move_minds_the_files_that_would_hide_a_module_and_the_import_path() {
    let project = Project::new(&[
        ("lib.teal", AREA),
        ("app/main.teal", USER),
        ("other.teal", ""),
        ("lab/interflow.toml", "import-path = ['shared']"),
        ("lab/shared/lib.teal", AREA),
        ("lab/src/main.teal", USER),
    ]);
    let client = &mut project.start_with(json!({}));
    assert_eq!(project.move_file(client, "lab", "lab2"), [""; 0]);
    assert_eq!(warnings(client), "");
    project.move_file(client, "other.teal", "app/lib.teal");
    assert!(warnings(client).contains("can name the module `lib` after the move"));
}
