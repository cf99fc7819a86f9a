//! SARIF, as GitHub's code scanning wants it.

use serde_json::{Value, json};

use crate::{FAULTY, Folder};

fn results(log: &Value) -> &[Value] {
    log["runs"][0]["results"].as_array().unwrap()
}

#[test]
fn sarif_has_rules_code_flows_and_refusals() {
    let folder = Folder::new(&[("my é.teal", FAULTY)]);
    let log = folder.check(&["my é.teal", "missing.teal", "--format", "sarif"]).json();
    assert_eq!(log["version"], "2.1.0");
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([&rule["id"], &result["ruleId"]], ["null-dereference"; 2]);
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": {"uri": "my%20%C3%A9.teal", "uriBaseId": "%SRCROOT%"},
            "region": {"startLine": 3, "startColumn": 10, "endLine": 3, "endColumn": 11},
        })
    );
    let first_step = &result["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"];
    assert_eq!(first_step["physicalLocation"]["region"]["startLine"], 2);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn every_rule_has_the_texts_that_github_shows() {
    let log = Folder::new(&[("a.teal", FAULTY)]).check(&["a.teal", "--format", "sarif"]).json();
    for rule in log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap() {
        let text = |member: &str| rule[member]["text"].as_str().unwrap();
        assert!(text("fullDescription").starts_with(text("shortDescription")), "{rule}");
        assert!(text("help").contains(&format!("allow({})", rule["id"].as_str().unwrap())));
    }
}

#[test]
fn a_uri_is_relative_to_a_base_or_else_absolute() {
    let folder = Folder::new(&[("here/a.teal", FAULTY), ("there/b.teal", FAULTY)]);
    let mut command = folder.command(&["check", "../here/./a.teal", "../there", "--format=sarif"]);
    let output = command.current_dir(folder.0.path().join("here")).output().unwrap();
    let log: Value = serde_json::from_slice(&output.stdout).unwrap();
    let artifact =
        |n: usize| &results(&log)[n]["locations"][0]["physicalLocation"]["artifactLocation"];
    let base = log["runs"][0]["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap();
    assert!(base.starts_with("file:///") && base.ends_with("/here/"), "{base}");
    assert_eq!(*artifact(0), json!({"uri": "a.teal", "uriBaseId": "%SRCROOT%"}));
    assert_eq!(*artifact(1), json!({"uri": base.replace("/here/", "/there/b.teal")}));
}

#[test]
fn fingerprints_tell_findings_apart_and_outlast_other_lines() {
    let fingerprints = |text| {
        let log = Folder::new(&[("a.wh", text)]).check(&["a.wh", "--format", "sarif"]).json();
        let hash = |it: &Value| it["partialFingerprints"]["interflowLineHash/v1"].clone();
        Vec::from_iter(results(&log).iter().map(hash))
    };
    let before = fingerprints("x := 1;\nx := 1;\nx := 2");
    assert!(matches!(&before[..], [first, second] if first != second), "{before:?}");
    assert_eq!(fingerprints("y := 0;\n\n  x := 1;\r\nx := 1;\nx := 3"), before);
}

#[test]
fn a_users_text_makes_no_link() {
    let program = r#"fun main(s) = { if s == "[x](1)" { return [1][1]; } }"#;
    let log = Folder::new(&[("a.teal", program)]).check(&["a.teal", "--format=sarif"]).json();
    let text = results(&log)[0]["message"]["text"].as_str().unwrap();
    assert!(text.contains(r"\[x\](1)") && !text.contains("[x]"), "{text}");
    assert!(results(&log)[0]["partialFingerprints"].get("primaryLocationLineHash").is_none());
}
