//! Builds programs from text, and reads tables.

use std::path::Path;
use std::sync::Arc;

use interflow_analysis::{Database, Dialect, Options, normalize, program, static_errors};
use interflow_dataflow::ir::{FileId, Label, ProcedureId, Program};
use interflow_dataflow::registry::named;
use interflow_dataflow::solvers::{Policy, Refusal};
use interflow_dataflow::tables::{Facts, Request, Row, Solver, Table};
use interflow_syntax::Language;

pub fn build(language: Language, text: &str) -> Arc<Program> {
    let (db, file) = open(language, text);
    program(&db, file)
}

pub fn open(language: Language, text: &str) -> (Database, FileId) {
    let options = Options { dialect: Dialect::Lecture, ..Options::new(language) };
    let mut db = Database::new(Arc::new(move |_| options.clone()));
    let file = db.open(&normalize(Path::new("test")), Some(language), text.into());
    let errors = Vec::from_iter(static_errors(&db, file).into_iter().map(|it| it.diagnostic));
    assert!(errors.is_empty(), "{errors:?} in\n{text}");
    (db, file)
}

pub fn while_program(text: &str) -> Arc<Program> {
    build(Language::While, text)
}

pub fn teal_program(text: &str) -> Arc<Program> {
    build(Language::Teal, text)
}

pub fn procedure(program: &Program, name: &str) -> ProcedureId {
    program.procedure_ids().find(|&id| program[id].symbol.name == name).unwrap()
}

pub fn request(program: &Program, analysis: &str, request: Request<'_>) -> Result<Table, Refusal> {
    named(analysis).unwrap().table(program, &request)
}

pub fn worklist(program: &Program, analysis: &str, policy: Policy) -> Table {
    request(program, analysis, Request::new(Solver::Worklist, policy)).unwrap()
}

pub fn summaries(program: &Program, analysis: &str) -> Table {
    worklist(program, analysis, Policy::Summary)
}

pub fn tabulate(program: &Program, analysis: &str, solver: Solver) -> Table {
    request(program, analysis, Request::new(solver, Policy::Summary)).unwrap()
}

pub fn row(table: &Table, label: Label) -> &Row {
    &table.rows[table.rows.binary_search_by_key(&label, |row| row.label).unwrap()]
}

pub fn entry(table: &Table, label: Label) -> String {
    brief(&row(table, label).entry)
}

pub fn exit(table: &Table, label: Label) -> String {
    brief(&row(table, label).exit)
}

/// `x=1,5 y=?` or `a+b a*b`, and `unreachable` where no path arrives.
pub fn brief(facts: &Option<Facts>) -> String {
    match facts {
        None => "unreachable".to_owned(),
        Some(Facts::Set(members)) => members.join(" "),
        Some(Facts::Variables(variables)) => {
            let each = variables.iter().map(|(name, words)| format!("{name}={}", words.join(",")));
            Vec::from_iter(each).join(" ")
        }
    }
}
