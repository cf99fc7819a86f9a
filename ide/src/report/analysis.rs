//! The facts at the entry and exit of each label, joined and in each context.

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::registry;
use interflow_dataflow::registry::REGISTRY;
use interflow_dataflow::solvers::{Policy, Refusal};
use interflow_dataflow::tables::{self, Request, Solver, Work};
use serde::Serialize;
use serde_json::Value;

use super::document::{Role, Table};
use super::facts::Notation;
use super::json::{EntryAndExit, Place, work_json};
use super::{Document, Report, Subject, counted, list, steps};

pub fn analysis_named(name: &str) -> Result<&'static Registered, String> {
    registry::named(name).ok_or_else(|| {
        let names = list(REGISTRY.iter().map(|analysis| format!("`{}`", analysis.name)));
        format!("there is no analysis `{name}`; choose one of {names}")
    })
}

pub struct AnalysisReport<'a> {
    subject: &'a Subject<'a>,
    analysis: &'static str,
    solver: Solver,
    policy: Policy,
    has_steps: bool,
    result: tables::Table,
    /// Whether a label with several contexts gets a row for each, below their join.
    pub(crate) lists_contexts: bool,
}

impl<'a> AnalysisReport<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        analysis: &'static Registered,
        request: &Request,
    ) -> Result<AnalysisReport<'a>, Refusal> {
        let &Request { solver, policy, steps: has_steps, .. } = request;
        let result = analysis.table(&subject.program, request)?;
        let (analysis, lists_contexts) = (analysis.name, true);
        Ok(AnalysisReport { subject, analysis, solver, policy, has_steps, result, lists_contexts })
    }

    fn facts_table(&self, notation: &mut Notation<'_>) -> Table {
        let mut table = Table::new(["Label", "Block", "Context", "Entry", "Exit"]);
        for row in &self.result.rows {
            let context = match &row.contexts[..] {
                [] => String::new(),
                [only] => notation.context(row.point.procedure, &only.context),
                _ => "all".to_owned(),
            };
            let location = self.subject.location(row.point);
            let (label, block) = (row.label.to_string(), self.subject.block(row.point));
            let (entry, exit) = notation.entry_and_exit(&row.entry, &row.exit);
            table.row(location, [label, block, context, entry, exit]);
            for each in
                row.contexts.iter().filter(|_| self.lists_contexts && row.contexts.len() > 1)
            {
                let context = notation.context(row.point.procedure, &each.context);
                let (entry, exit) = notation.entry_and_exit(&each.entry, &each.exit);
                table.row(location, [String::new(), String::new(), context, entry, exit]);
                table.mark_last(1, Role::Detail);
            }
        }
        table
    }
}

impl Report for AnalysisReport<'_> {
    fn document(&self) -> Document {
        let Self { subject, analysis, solver, policy, result, .. } = self;
        let mut document =
            Document::new(format!("{analysis} (solver: {solver}, context: {policy})"));
        let mut notation = Notation::new(subject, analysis, *policy);
        // The result goes first, so that its contexts get the lowest numbers.
        let facts = self.facts_table(&mut notation);
        if self.has_steps {
            steps::describe(&mut document, subject, &result.steps, &mut notation);
            document.heading("Result");
        }
        document.table(facts);
        document.table(notation.legend);
        if result.merged {
            document.paragraph("Some inputs were joined to keep the number of contexts finite.");
        }
        if result.contexts_omitted {
            document.paragraph("The contexts are too many to show, so only their join is given.");
        }
        let (steps, size) = match result.work {
            Work::Worklist { steps, contexts } => (steps, counted(contexts, "context")),
            Work::Tabulation { steps, path_edges, summary_edges } => {
                let summaries = counted(summary_edges, "summary edge");
                (steps, format!("{} and {summaries}", counted(path_edges, "path edge")))
            }
        };
        // The solver also counts steps that have no row, so the two numbers would disagree.
        document.paragraph(match self.has_steps {
            true => format!("Solved with {size}."),
            false => format!("Solved in {} with {size}.", counted(steps, "step")),
        });
        document
    }

    fn json(&self) -> impl Serialize {
        let Self { subject, result, .. } = self;
        let points = result.rows.iter().map(|row| PointJson {
            place: Place::new(subject, row.label, row.point),
            facts: EntryAndExit::new(&row.entry, &row.exit),
            contexts: Vec::from_iter(row.contexts.iter().map(|each| ContextJson {
                context: &each.context,
                facts: EntryAndExit::new(&each.entry, &each.exit),
            })),
        });
        AnalysisJson {
            analysis: self.analysis,
            solver: self.solver.to_string(),
            context: self.policy.to_string(),
            merged: result.merged,
            contexts_omitted: result.contexts_omitted,
            work: work_json(result.work),
            points: points.collect(),
            steps: self.has_steps.then(|| steps::json(subject, &result.steps)),
        }
    }
}

#[derive(Serialize)]
struct AnalysisJson<'a> {
    analysis: &'a str,
    solver: String,
    context: String,
    merged: bool,
    contexts_omitted: bool,
    work: Value,
    points: Vec<PointJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<steps::StepJson<'a>>>,
}

#[derive(Serialize)]
struct PointJson<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(flatten)]
    facts: EntryAndExit<'a>,
    contexts: Vec<ContextJson<'a>>,
}

#[derive(Serialize)]
struct ContextJson<'a> {
    context: &'a str,
    #[serde(flatten)]
    facts: EntryAndExit<'a>,
}
