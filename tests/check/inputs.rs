//! Files, folders, standard input and the exit status.

use crate::{CLEAN, FAULTY, Folder, IMPORTER, LIBRARY, WITH_WARNING};

#[test]
fn the_exit_status_tells_errors_from_warnings_and_bad_usage() {
    let folder = Folder::new(&[("a.teal", FAULTY), ("b.teal", CLEAN), ("c.wh", WITH_WARNING)]);
    for (arguments, status) in [
        (&["a.teal"][..], 1),
        (&["b.teal", "--deny-warnings"], 0),
        (&["c.wh"], 0),
        (&["c.wh", "--deny-warnings"], 1),
        (&["b.teal", "--context", "call-strings:x"], 2),
        (&["b.teal", "--import-path", "nowhere"], 2),
        (&[], 2),
    ] {
        assert_eq!(folder.check(arguments).status, status, "{arguments:?}");
    }
}

#[test]
fn a_folder_is_checked_in_order_and_each_file_once() {
    let folder = Folder::new(&[
        ("src/b.teal", FAULTY),
        ("src/a/z.while", WITH_WARNING),
        ("src/notes.txt", "no program"),
        ("src/.hidden/c.teal", FAULTY),
        ("src/build/d.teal", FAULTY),
        ("src/.gitignore", "build/"),
    ]);
    assert_eq!(
        folder.check_json(&["./src", "src/b.teal"]).found(),
        ["./src/a/z.while:1:1 warning dead-assignment", "./src/b.teal:3:10 error null-dereference"]
    );
    assert_eq!(folder.check_json(&["src/build"]).found().len(), 1);
}

#[test]
fn wildcards_are_expanded_when_the_shell_has_not_done_it() {
    let folder = Folder::new(&[
        ("lab [1]/b.teal", FAULTY),
        ("lab [1]/a.teal", FAULTY),
        ("lab [1]/.hidden.teal", FAULTY),
        ("lab [1]/deep/c.teal", FAULTY),
        ("lab [1]/d.while", WITH_WARNING),
    ]);
    let files = |pattern| {
        let found = folder.check_json(&[pattern]).found();
        Vec::from_iter(found.iter().map(|it| it.split(':').next().unwrap().to_owned()))
    };
    assert_eq!(files("lab [1]/*.teal"), ["lab [1]/a.teal", "lab [1]/b.teal"]);
    assert_eq!(files("*/?.while"), ["lab [1]/d.while"]);
    assert_eq!(files("**/c.teal"), ["lab [1]/deep/c.teal"]);
    assert_eq!(files("lab [1]/de*"), ["lab [1]/deep/c.teal"]);
    folder.check(&["*.wh"]).assert_refused("no file matches `*.wh`");
    folder.check(&["a**.wh"]).assert_refused("`a**.wh` is not a valid pattern");
}

#[test]
fn input_that_cannot_be_checked_is_named_and_does_not_stop_the_rest() {
    let folder = Folder::new(&[("src/b.teal", FAULTY), ("docs/notes.txt", CLEAN)]);
    folder.write("src/a.teal", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01\0\0\0");
    let run = folder.check_json(&["missing.teal", "docs", "docs/notes.txt", "src"]);
    run.assert_refused("cannot read `missing.teal`: there is no such file");
    run.assert_refused("`docs` holds no `.teal`, `.while`, `.wh` or `.w3a` file");
    run.assert_refused("cannot tell the language of `docs/notes.txt`");
    run.assert_refused("cannot read `src/a.teal`");
    assert_eq!(run.found(), ["src/b.teal:3:10 error null-dereference"]);
    assert_eq!(folder.check(&["docs/notes.txt", "--language", "teal"]).status, 0);
}

#[test]
fn standard_input_needs_a_language_and_imports_from_the_working_directory() {
    let folder = Folder::new(&[("lib.teal", LIBRARY)]);
    folder.run(&["check", "-"], IMPORTER).assert_refused("--language");
    let run = folder.run(&["check", "-", "--language", "teal", "--format", "json"], IMPORTER);
    assert_eq!(run.found(), ["<stdin>:2:27 warning null-argument"]);
}

#[test]
fn input_past_the_size_limit_is_refused() {
    let text = " ".repeat(interflow_syntax::MAX_FILE_BYTES + 1);
    let folder = Folder::new(&[("a.wh", &text)]);
    folder.check(&["a.wh"]).assert_refused("larger than the limit");
    folder
        .run(&["check", "-", "--language", "while"], &text)
        .assert_refused("larger than the limit");
}

#[test]
fn inlining_a_recursive_program_is_refused() {
    let folder = Folder::new(&[("a.teal", "fun main(n) = return main(n);")]);
    folder.check(&["a.teal", "--context", "inline"]).assert_refused("recurs");
}

#[test]
fn a_file_gives_the_same_places_however_it_was_saved() {
    let text = "// café\nfun main() = {\n  var a := null;\n  /* é */ return a[0];\n}\n";
    let marked = format!("\u{feff}{text}");
    let variants: [Vec<u8>; 8] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.trim_end().into(),
    ];
    let folder = Folder::new(&[]);
    for bytes in variants {
        folder.write("mina övningar/é #1.teal", &bytes);
        let found = folder.check_json(&["mina övningar"]).found();
        assert_eq!(found, ["mina övningar/é #1.teal:4:18 error null-dereference"], "{bytes:?}");
    }
}

#[test]
fn a_closed_pipe_is_no_panic_and_keeps_the_status() {
    let folder = Folder::new(&[("a.teal", FAULTY)]);
    for (arguments, status) in [(["check", "a.teal"], 1), (["completions", "bash"], 0)] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = folder.command(&arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &b""[..]));
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(Folder::new(&[]).run(&["completions", shell], "").stdout.contains("deny-warnings"));
    }
}

#[test]
#[cfg(unix)]
fn a_link_is_checked_again_only_where_it_has_other_files_beside_it() {
    let folder = Folder::new(&[
        ("test.teal", IMPORTER),
        ("lib.teal", LIBRARY),
        ("ada/lib.teal", "fun first(row) = return row;"),
        ("bo/lib.teal", LIBRARY),
    ]);
    for link in ["ada/test.teal", "bo/test.teal", "twin.teal"] {
        let [target, link] = ["test.teal", link].map(|name| folder.0.path().join(name));
        std::os::unix::fs::symlink(target, link).unwrap();
    }
    assert_eq!(
        folder.check_json(&["."]).found(),
        ["./bo/test.teal:2:27 warning null-argument", "./test.teal:2:27 warning null-argument"]
    );
}
