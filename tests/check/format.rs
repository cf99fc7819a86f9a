//! `interflow format`. The layout itself is tested in `syntax`.

use std::fs;
use std::io::Write;

use crate::{CLEAN, Folder};

const UNTIDY: &str = "x:=1;y:=x";
const TIDY: &str = "x := 1;\ny := x\n";

impl Folder {
    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn check_lists_what_format_then_changes() {
    let folder =
        Folder::new(&[("src/a.while", UNTIDY), ("src/b.teal", CLEAN), ("src/c.txt", UNTIDY)]);
    let run = folder.run(&["format", "--check", "src"], "");
    assert_eq!((run.status, &*run.stdout), (1, "Would format src/a.while\n"));
    assert_eq!(folder.read("src/a.while"), UNTIDY.as_bytes());

    let run = folder.run(&["format", "src"], "");
    assert_eq!((run.status, &*run.stdout), (0, "Formatted src/a.while\n"));
    assert_eq!(folder.read("src/a.while"), TIDY.as_bytes());
    assert_eq!(fs::read_dir(folder.0.path().join("src")).unwrap().count(), 3);

    let run = folder.run(&["format", "--check", "src"], "");
    assert_eq!((run.status, &*run.stdout), (0, ""));
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::new(&[]);
    let run = folder.run(&["format", "--language=teal", "--indent=tab", "-"], "if a{f();g();}");
    assert_eq!((run.status, &*run.stdout), (0, "if a {\n\tf();\n\tg();\n}\n"));
    let run = folder.run(&["format", "--language=while", "-"], "x:=1 y:=2");
    assert_eq!((run.status, &*run.stdout), (1, "x:=1 y:=2"));
}

#[test]
fn standard_input_that_is_refused_comes_back() {
    let folder = Folder::new(&[]);
    for (arguments, bytes, reason) in [
        (&["format", "-"][..], TIDY.as_bytes(), "cannot tell the language of `<stdin>`"),
        (&["format", "--language=while", "-"], b"x:=1 // \xF6\n// \xC3\xB6\n", "mixes UTF-8"),
        (&["format", "--language=while", "-"], b"\xFF\xFE\0\0x\0\0\0", "UTF-32"),
    ] {
        let mut child = folder.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(bytes).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stdout), (Some(2), bytes));
        assert!(String::from_utf8_lossy(&output.stderr).contains(reason), "{output:?}");
    }
}

#[test]
fn a_file_that_does_not_parse_stays_and_does_not_stop_the_rest() {
    let folder = Folder::new(&[("a.while", "skip;\nx:=1 y:=2"), ("b.while", UNTIDY)]);
    let run = folder.run(&["format", "a.while", "b.while"], "");
    let message = "error: a.while:2:4: expected `;` after this statement; nothing was changed\n";
    assert_eq!((run.status, &*run.stderr), (1, message));
    assert_eq!(folder.read("a.while"), b"skip;\nx:=1 y:=2");
    assert_eq!(folder.read("b.while"), TIDY.as_bytes());
    folder
        .run(&["format", "c.while"], "")
        .assert_refused("cannot read `c.while`: there is no such");
}

#[test]
fn the_encoding_stays_or_the_file_is_refused() {
    let folder = Folder::new(&[]);
    folder.write("a.while", b"x:=1 // gr\xF6\xDFe\r\n");
    folder.write("shift-jis.while", b"x:=1 // \x82\xA0 \n// \x82\xAD\n");
    folder.write("b.while", b"x:=1 // \xF6\n// \xC3\xB6\n");
    folder
        .run(&["format", "."], "")
        .assert_refused("b.while`: it mixes UTF-8 with another encoding");
    assert_eq!(folder.read("a.while"), b"x := 1 // gr\xF6\xDFe\r\n");
    assert_eq!(folder.read("shift-jis.while"), b"x := 1 // \x82\xA0\n// \x82\xAD\n");
    assert_eq!(folder.read("b.while"), b"x:=1 // \xF6\n// \xC3\xB6\n");
}

#[cfg(unix)]
#[test]
fn the_file_itself_stays_with_its_links_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    let folder = Folder::new(&[("a.while", UNTIDY), ("locked.while", UNTIDY)]);
    let path = |name| folder.0.path().join(name);
    fs::set_permissions(path("a.while"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(path("locked.while"), fs::Permissions::from_mode(0o444)).unwrap();
    symlink("a.while", path("link.while")).unwrap();
    // The owner, the group and the access control list belong to the inode.
    let inode = path("a.while").metadata().unwrap().ino();
    let run = folder.run(&["format", "link.while", "locked.while"], "");
    run.assert_refused("cannot write `locked.while`: permission denied");
    assert!(path("link.while").is_symlink());
    assert_eq!(path("a.while").metadata().unwrap().ino(), inode);
    assert_eq!(path("a.while").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(
        [folder.read("a.while"), folder.read("locked.while")],
        [TIDY, UNTIDY].map(str::as_bytes)
    );
}
