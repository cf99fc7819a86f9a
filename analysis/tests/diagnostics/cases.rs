use std::fs;
use std::path::Path;

use crate::support::{check, database};

fn check_folder(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(name);
    let files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let name = path.file_name().unwrap().to_str().unwrap();
        check(database(|_| {}), &[(name, &fs::read_to_string(&path).unwrap())]);
    }
}

#[test]
fn core() {
    check_folder("core");
}

#[test]
fn idioms() {
    check_folder("idioms");
}

#[test]
fn reported() {
    check_folder("reported");
}

#[test]
fn search() {
    check_folder("search");
}

#[test]
fn everyday() {
    check_folder("everyday");
}

#[test]
fn exercises() {
    check_folder("exercises");
}

#[test]
fn structures() {
    check_folder("structures");
}

#[test]
fn endless() {
    check_folder("endless");
}

#[test]
fn missed() {
    check_folder("missed");
}

#[test]
fn truth() {
    check_folder("truth");
}
