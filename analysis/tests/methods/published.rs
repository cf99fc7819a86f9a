//! The published answers to worked examples. The programs are in the folder `INTERFLOW_CORPUS`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use interflow_dataflow::ir::Program;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::tables::{Solver, Table};
use interflow_syntax::Language;

use crate::support::*;

fn textbook(name: &str) -> Option<Arc<Program>> {
    let Some(corpus) = std::env::var_os("INTERFLOW_CORPUS") else {
        // Written directly, because the harness hides what passing tests print.
        _ = writeln!(std::io::stderr(), "skipped {name}: INTERFLOW_CORPUS is not set");
        return None;
    };
    let text = std::fs::read_to_string(PathBuf::from(corpus).join("textbook").join(name)).unwrap();
    Some(build(if name.ends_with(".teal") { Language::Teal } else { Language::While }, &text))
}

fn entries(table: &Table) -> Vec<String> {
    table.rows.iter().map(|row| brief(&row.entry)).collect()
}

#[test]
fn call_strings_inside_fib() {
    for program in ["fib.while", "fib-unlabelled.while"].into_iter().filter_map(textbook) {
        for analysis in ["signs", "live-variables"] {
            let contexts = |length| {
                let table = worklist(&program, analysis, Policy::CallStrings(length));
                Vec::from_iter(row(&table, 2).contexts.iter().map(|it| &*it.context)).join(" ")
            };
            assert_eq!(contexts(1), "[9] [4] [6]");
            assert_eq!(contexts(2), "[9] [9,4] [9,6] [4,4] [4,6] [6,4] [6,6]");
        }
    }
}

#[test]
fn reaching_definitions_of_the_factorial() {
    let Some(program) = textbook("factorial.while") else { return };
    let analysis = "reaching-definitions";
    for table in [summaries(&program, analysis), tabulate(&program, analysis, Solver::Ifds)] {
        for label in [3, 4, 6] {
            assert_eq!(entry(&table, label), "x=? y=1,5 z=2,4");
        }
        assert_eq!(entry(&table, 5), "x=? y=1,5 z=4");
    }
}

#[test]
fn available_expressions() {
    let Some(program) = textbook("available.while") else { return };
    let table = summaries(&program, "available-expressions");
    assert_eq!(entries(&table), ["", "a+b", "a+b", "a+b", ""]);
    assert_eq!(exit(&table, 2), "a*b a+b");
}

#[test]
fn very_busy_expressions() {
    let Some(program) = textbook("very-busy.while") else { return };
    let table = summaries(&program, "very-busy-expressions");
    assert_eq!(entries(&table), ["a-b b-a", "a-b b-a", "a-b", "a-b b-a", "a-b"]);
}

#[test]
fn live_variables() {
    let Some(program) = textbook("live.while") else { return };
    let table = summaries(&program, "live-variables");
    assert_eq!(entries(&table), ["", "", "y", "x y", "y", "y", "z"]);
}

#[test]
fn values_of_the_maximum() {
    let Some(program) = textbook("max.teal") else { return };
    let table = summaries(&program, "values");
    assert_eq!(brief(&table.rows.last().unwrap().exit), "a=7 d=2,7 e=9,14");
}

#[test]
fn only_the_first_get_may_be_null() {
    let Some(program) = textbook("get.teal") else { return };
    let main = procedure(&program, "main");
    let last = program.label(main.at(program[main].body.exit())).unwrap() - 1;
    for table in [summaries(&program, "null"), tabulate(&program, "null", Solver::Ifds)] {
        assert_eq!(entry(&table, last), "a=null,non-null b=non-null default=non-null");
    }
    let table = worklist(&program, "null", Policy::Insensitive);
    assert!(entry(&table, last).starts_with("a=null,non-null b=null,non-null"));
}
