//! `interflow.toml`, and the flags that win over it.

use crate::{CLEAN, FAULTY, Folder, IMPORTER, LIBRARY};

#[test]
fn the_nearest_file_applies() {
    let folder = Folder::new(&[
        ("interflow.toml", "[severity]\nnull-dereference = 'info'"),
        ("a/deep/a.teal", FAULTY),
        ("b/interflow.toml", "severity.null-dereference = 'off'"),
        ("b/b.teal", FAULTY),
        ("c/interflow.toml", ""),
        ("c/c.teal", FAULTY),
    ]);
    assert_eq!(
        folder.check_json(&["a", "b", "c"]).found(),
        ["a/deep/a.teal:3:10 info null-dereference", "c/c.teal:3:10 error null-dereference"]
    );
}

#[test]
fn a_flag_wins_over_the_file() {
    let toml = "\u{feff}dialect = 'lecture'\r\nlanguage = 'teal'\r\n";
    let folder = Folder::new(&[("interflow.toml", toml), ("a.txt", "var g := 1;")]);
    assert_eq!(folder.check(&["a.txt"]).status, 0);
    assert_eq!(folder.check(&["a.txt", "--dialect", "standard"]).status, 1);
}

#[test]
fn import_paths_count_from_where_they_are_written() {
    let folder = Folder::new(&[("app/src/main.teal", IMPORTER), ("app/vendor/lib.teal", LIBRARY)]);
    let resolves = |flags: &[&str]| folder.check(&[&["app/src"], flags].concat()).status == 0;
    assert!(!resolves(&[]));
    assert!(resolves(&["--import-path", "app", "--import-path", "app/vendor"]));
    folder.write("lib.teal", LIBRARY);
    assert!(resolves(&[]));
    folder.write("app/interflow.toml", "import-path = []");
    assert!(!resolves(&[]));
    folder.write("app/interflow.toml", "import-path = ['vendor']");
    assert!(resolves(&[]));
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    let folder = Folder::new(&[("a.teal", CLEAN)]);
    for (toml, place, reason) in [
        ("context = summary", "2:11", "This is not TOML"),
        ("contxt = 'summary'", "2:1", "Did you mean `context`?"),
        ("colour = 'blue'", "2:1", "The keys are `context`, "),
        ("context = 'fast'", "2:11", "`call-strings:K`"),
        ("dialect = 3", "2:11", "expected a string"),
        ("import-path = 'lib'", "2:15", "takes a list"),
        ("import-path = ['lib', 3]", "2:23", "expected a string"),
        ("severity = 'off'", "2:12", "is a table"),
        ("[severity]\ndead-asignment = 'off'", "3:1", "Did you mean `dead-assignment`?"),
        ("[severity]\ndead-assignment = 'loud'", "3:19", "`hint` or `off`"),
        ("[severity]\ndialect = 'lecture'", "3:1", "belongs above `[severity]`"),
    ] {
        folder.write("interflow.toml", format!("# Settings\n{toml}\n"));
        let run = folder.check(&["a.teal"]);
        run.assert_refused(&format!("interflow.toml:{place}\n"));
        run.assert_refused(reason);
        assert_eq!(run.stdout, "");
    }
}
