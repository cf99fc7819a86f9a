//! Other people's programs, from the folder that `INTERFLOW_CORPUS` names.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use interflow_analysis::{Code, diagnostics, static_errors};

use crate::support::{database, is_about_null};

fn corpus() -> Option<PathBuf> {
    let folder = std::env::var_os("INTERFLOW_CORPUS").map(PathBuf::from);
    if folder.is_none() {
        // Written directly, because the harness hides what passing tests print.
        _ = writeln!(std::io::stderr(), "skipped: INTERFLOW_CORPUS is not set");
    }
    folder
}

#[test]
fn every_file_gets_its_verdict() {
    let Some(corpus) = corpus() else { return };
    let (db, verdicts) =
        (database(|_| {}), fs::read_to_string(corpus.join("verdicts.tsv")).unwrap());
    assert!(verdicts.lines().count() > 100);
    for row in verdicts.lines().skip(1) {
        let columns: Vec<&str> = row.split('\t').collect();
        let file = db.file(&corpus.join(columns[0]));
        assert_eq!(db.read_error(file), None, "{row}");
        let errors = static_errors(&db, file).into_iter().map(|error| error.diagnostic);
        let errors: Vec<_> = errors.filter(|error| error.code != Code::ArityMismatch).collect();
        // The verdicts are Teal-0's.
        let is_accepted = columns[1] == "accepted" || columns[0].contains("interpreter/teal1/");
        assert_eq!(errors.is_empty(), is_accepted, "{row}: {errors:#?}");
        if columns[0].contains("semacheck/teal1/") {
            assert_eq!(
                Vec::from_iter(errors.iter().map(|it| it.code)),
                [Code::NonnullWithoutValue]
            );
        }
    }
}

#[test]
fn no_layout_is_called_misleading() {
    let Some(corpus) = corpus() else { return };
    let (db, verdicts) =
        (database(|_| {}), fs::read_to_string(corpus.join("verdicts.tsv")).unwrap());
    let paths = verdicts.lines().filter_map(|row| row.split('\t').next());
    for path in paths.filter(|path| path.ends_with(".while")) {
        let found = diagnostics(&db, db.file(&corpus.join(path)));
        assert!(found.iter().all(|it| it.code != Code::MisleadingIndentation), "{path}");
    }
}

#[test]
fn programs_that_run_to_a_result_get_no_null_diagnostic() {
    let Some(corpus) = corpus() else { return };
    let (db, mut checked) = (database(|_| {}), 0);
    for entry in fs::read_dir(corpus.join("teal/interpreter")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() && !fs::read_to_string(&path).unwrap().contains("EXCEPTION") {
            let found = diagnostics(&db, db.file(&path));
            assert!(!found.iter().any(is_about_null), "{}: {found:#?}", path.display());
            checked += 1;
        }
    }
    assert!(checked > 15);
}
