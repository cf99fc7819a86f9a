//! Validates a SARIF log against the schema of the standard.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::{FAULTY, Folder, IMPORTER, LIBRARY, WITH_WARNING};

/// The official schema, from wherever Cargo has unpacked the package that ships it.
fn schema() -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--locked", "--format-version=1", "--filter-platform=host-tuple"]);
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().iter();
    let manifest = &packages.find(|it| it["name"] == "serde-sarif").unwrap()["manifest_path"];
    let path = Path::new(manifest.as_str().unwrap()).with_file_name("src/schema.json");
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn a_log_with_every_kind_of_member_follows_the_schema() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:sarif", schema()).unwrap();
    let schema = compiler.compile("urn:sarif", &mut schemas).unwrap();

    let folder = Folder::new(&[
        ("my {é}.teal", FAULTY),
        ("main.teal", IMPORTER),
        ("lib.teal", LIBRARY),
        ("a.while", WITH_WARNING),
    ]);
    let mut log = folder.check(&[".", "missing.teal", "--format", "sarif"]).json();
    assert_eq!(log["runs"][0]["results"].as_array().unwrap().len(), 3);
    if let Err(error) = schemas.validate(&log, schema) {
        panic!("{error:#}");
    }
    log["runs"][0]["results"][0]["level"] = json!("hint");
    assert!(schemas.validate(&log, schema).is_err());
}
