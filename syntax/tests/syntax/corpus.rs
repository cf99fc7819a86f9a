//! Other people's programs, from the folder that `INTERFLOW_CORPUS` names.

use std::fs;
use std::path::PathBuf;

use interflow_syntax::{Language, decode};

use crate::support::File;

pub fn corpus() -> PathBuf {
    std::env::var_os("INTERFLOW_CORPUS").expect("INTERFLOW_CORPUS is set").into()
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn verdicts_as_far_as_syntax_decides_them() {
    let folder = corpus();
    let verdicts = fs::read_to_string(folder.join("verdicts.tsv")).unwrap();
    assert!(verdicts.lines().count() > 1);
    for row in verdicts.lines().skip(1) {
        let (path, verdict) = row.split_once('\t').unwrap();
        let language = if path.ends_with(".teal") { Language::Teal } else { Language::While };
        let file = File::new(&decode(fs::read(folder.join(path)).unwrap()).unwrap(), language);
        let first_line = file
            .errors()
            .next()
            .map(|error| file.text[..error.span.start as usize].matches('\n').count() + 1);
        // The verdicts are Teal-0's.
        if path.contains("/teal1/") {
            assert_eq!(file.problems, [], "{path}");
        } else if let Some((_, line)) = verdict.split_once("syntax error line ") {
            assert_eq!(first_line, line.parse().ok(), "{path}");
        } else if verdict.contains("outside the grammar") {
            assert!(first_line.is_some(), "{path}");
        } else if verdict.starts_with("accepted") {
            assert_eq!(file.problems, [], "{path}");
        } else {
            assert_eq!(first_line, None, "{path}");
        }
    }
}
