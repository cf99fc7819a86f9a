//! The pieces of JSON that several reports share. There may be millions of facts, so they are borrowed.

use interflow_dataflow::ir::{Label, Point};
use interflow_dataflow::tables::{Branches, Facts, Work};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::Subject;

#[derive(Serialize)]
pub(super) struct Place<'a> {
    label: Label,
    block: String,
    procedure: Option<&'a str>,
    file: String,
    line: u32,
    column: u32,
}

impl<'a> Place<'a> {
    pub(super) fn new(subject: &'a Subject, label: Label, point: Point) -> Place<'a> {
        let location = subject.program.location(point);
        let (line, column) = subject.line_column(location);
        let (block, procedure) = (subject.block(point), subject.declared_name(point.procedure));
        Place { label, block, procedure, file: subject.file_name(location.file), line, column }
    }
}

#[derive(Serialize)]
pub(super) struct EntryAndExit<'a> {
    entry: Option<FactsJson<'a>>,
    exit: Option<FactsJson<'a>>,
}

impl<'a> EntryAndExit<'a> {
    pub(super) fn new(entry: &'a Option<Facts>, exit: &'a Option<Facts>) -> EntryAndExit<'a> {
        EntryAndExit { entry: entry.as_ref().map(FactsJson), exit: exit.as_ref().map(FactsJson) }
    }
}

/// The two edges of a test that is followed.
#[derive(Serialize)]
pub(super) struct Edges<'a> {
    r#true: Option<FactsJson<'a>>,
    r#false: Option<FactsJson<'a>>,
}

impl<'a> Edges<'a> {
    pub(super) fn new(branches: &'a Branches) -> Option<Edges<'a>> {
        let [r#true, r#false] =
            branches.as_deref()?.each_ref().map(|it| it.as_ref().map(FactsJson));
        Some(Edges { r#true, r#false })
    }
}

pub(super) struct FactsJson<'a>(pub(super) &'a Facts);

impl Serialize for FactsJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Facts::Set(members) => members.serialize(serializer),
            Facts::Variables(variables) => serializer
                .collect_map(variables.iter().map(|(name, values)| (name.as_str(), values))),
        }
    }
}

pub(super) fn work_json(work: Work) -> Value {
    match work {
        Work::Worklist { steps, contexts } => json!({"steps": steps, "contexts": contexts}),
        Work::Tabulation { steps, path_edges, summary_edges } => {
            json!({"steps": steps, "path_edges": path_edges, "summary_edges": summary_edges})
        }
    }
}
