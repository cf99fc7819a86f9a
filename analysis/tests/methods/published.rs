//! The published answers to worked examples. The programs are in the folder `INTERFLOW_CORPUS`.

use std::path::PathBuf;
use std::sync::Arc;

use interflow_dataflow::ir::Program;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::tables::{Solver, Table};
use interflow_syntax::Language;

use crate::support::*;

fn textbook(name: &str) -> Arc<Program> {
    let corpus = std::env::var_os("INTERFLOW_CORPUS").expect("INTERFLOW_CORPUS is set");
    let text = std::fs::read_to_string(PathBuf::from(corpus).join("textbook").join(name)).unwrap();
    build(if name.ends_with(".teal") { Language::Teal } else { Language::While }, &text)
}

fn entries(table: &Table) -> Vec<String> {
    table.rows.iter().map(|row| brief(&row.entry)).collect()
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn call_strings_inside_fib() {
    for program in ["fib.while", "fib-unlabelled.while"].map(textbook) {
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
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn reaching_definitions_of_the_factorial() {
    let program = textbook("factorial.while");
    let analysis = "reaching-definitions";
    for table in [summaries(&program, analysis), tabulate(&program, analysis, Solver::Ifds)] {
        for label in [3, 4, 6] {
            assert_eq!(entry(&table, label), "x=? y=1,5 z=2,4");
        }
        assert_eq!(entry(&table, 5), "x=? y=1,5 z=4");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn available_expressions() {
    let program = textbook("available.while");
    let table = summaries(&program, "available-expressions");
    assert_eq!(entries(&table), ["", "a+b", "a+b", "a+b", ""]);
    assert_eq!(exit(&table, 2), "a*b a+b");
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn very_busy_expressions() {
    let program = textbook("very-busy.while");
    let table = summaries(&program, "very-busy-expressions");
    assert_eq!(entries(&table), ["a-b b-a", "a-b b-a", "a-b", "a-b b-a", "a-b"]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn live_variables() {
    let program = textbook("live.while");
    let table = summaries(&program, "live-variables");
    assert_eq!(entries(&table), ["", "", "y", "x y", "y", "y", "z"]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn values_of_the_maximum() {
    let program = textbook("max.teal");
    let table = summaries(&program, "values");
    assert_eq!(brief(&table.rows.last().unwrap().exit), "a=7 d=2,7 e=9,14");
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn only_the_first_get_may_be_null() {
    let program = textbook("get.teal");
    let main = procedure(&program, "main");
    let last = program.label(main.at(program[main].body.exit())).unwrap() - 1;
    for table in [summaries(&program, "null"), tabulate(&program, "null", Solver::Ifds)] {
        assert_eq!(entry(&table, last), "a=null,non-null b=non-null default=non-null");
    }
    let table = worklist(&program, "null", Policy::Insensitive);
    assert!(entry(&table, last).starts_with("a=null,non-null b=null,non-null"));
}
