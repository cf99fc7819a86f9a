//! Other people's programs, from the folder that `INTERFLOW_CORPUS` names.

use std::fs;
use std::path::PathBuf;

use interflow_analysis::{Code, Outcome, diagnostics, program, static_errors, verify};
use interflow_dataflow::ir::Hazard;
use interflow_dataflow::show::interpreter::Plain;

use crate::support::{database, failure_of, goes_on, is_about_null};

fn corpus() -> PathBuf {
    std::env::var_os("INTERFLOW_CORPUS").expect("INTERFLOW_CORPUS is set").into()
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn every_file_gets_its_verdict() {
    let corpus = corpus();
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
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn no_layout_is_called_misleading() {
    let corpus = corpus();
    let (db, verdicts) =
        (database(|_| {}), fs::read_to_string(corpus.join("verdicts.tsv")).unwrap());
    let paths = verdicts.lines().filter_map(|row| row.split('\t').next());
    for path in paths.filter(|path| path.ends_with(".while")) {
        let found = diagnostics(&db, db.file(&corpus.join(path)));
        assert!(found.iter().all(|it| it.code != Code::MisleadingIndentation), "{path}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn programs_that_run_to_a_result_get_no_null_diagnostic() {
    let corpus = corpus();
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

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn teal_1_programs_get_a_null_diagnostic_exactly_where_they_fail() {
    let corpus = corpus();
    let (db, mut failing) = (database(|_| {}), 0);
    for entry in fs::read_dir(corpus.join("teal/interpreter/teal1")).unwrap() {
        let path = entry.unwrap().path();
        let (file, text) = (db.file(&path), fs::read_to_string(&path).unwrap());
        let found = Vec::from_iter(diagnostics(&db, file).into_iter().filter(is_about_null));
        assert_eq!(!found.is_empty(), text.contains("EXCEPTION"), "{}: {found:#?}", path.display());
        for found in &found {
            let failure =
                failure_of(&program(&db, file), found.witness.as_ref().unwrap(), &mut Plain);
            assert_eq!(
                failure.map(|(place, _)| place.span),
                Some(found.span),
                "{}",
                path.display()
            );
        }
        failing += found.len();
    }
    assert!(failing > 2);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn verification_tasks_get_no_wrong_verdict() {
    let corpus = corpus().join("verification");
    let (db, mut proved, mut refuted) = (database(|_| {}), 0, 0);
    for row in fs::read_to_string(corpus.join("verdicts.tsv")).unwrap().lines().skip(1) {
        let columns = Vec::from_iter(row.split('\t'));
        let file = db.file(&corpus.join(columns[0]));
        let checks = verify(&db, file, 1).checks;
        let witness = checks.iter().find_map(|it| match &it.outcome {
            Outcome::Fails { witness, .. } => witness.as_ref(),
            _ => None,
        });
        if let Some(witness) = witness {
            let failure = failure_of(&program(&db, file), witness, &mut Plain);
            assert_eq!(
                (columns[1], failure.map(|it| it.1)),
                ("unsafe", Some(Hazard::Assertion)),
                "{row}"
            );
            refuted += 1;
        } else if checks
            .iter()
            .all(|it| matches!(it.outcome, Outcome::ProvedBySummaries | Outcome::ProvedByAllRuns))
        {
            assert_eq!(columns[1], "safe", "{row}");
            proved += 1;
        }
    }
    assert!(proved >= 37 && refuted == 19, "{proved} proved, {refuted} refuted");
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn exactly_the_endless_termination_tasks_are_reported() {
    let (db, folder) = (database(|_| {}), corpus().join("termination"));
    let verdicts = fs::read_to_string(folder.join("verdicts.tsv")).unwrap();
    assert!(verdicts.contains("\tendless\t"));
    for row in verdicts.lines().skip(1) {
        let columns: Vec<&str> = row.split('\t').collect();
        let file = db.file(&folder.join(columns[0]));
        let found = diagnostics(&db, file).into_iter().find(|it| it.code == Code::EndlessLoop);
        let witness = found.map(|it| it.witness.expect("it has a witness"));
        assert_eq!(witness.is_some(), columns[1] == "endless", "{row}");
        assert!(witness.is_none_or(|it| goes_on(&program(&db, file), &it, 200_000)), "{row}");
    }
}
