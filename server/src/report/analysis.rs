//! The facts at the entry and exit of each label, joined and in each context.

use std::collections::HashMap;

use interflow_dataflow::analyses::{self, Facts, REGISTRY, Registered, Request, Solver, Work};
use interflow_dataflow::policy::Policy;
use interflow_dataflow::program::ProcedureId;
use interflow_dataflow::solver::Refusal;
use serde::Serialize;
use serde_json::Value;

use super::document::Table;
use super::json::{EntryAndExit, Place, work_json};
use super::{Document, Report, Subject, counted, list, set, steps};

pub(super) const UNREACHABLE: &str = "unreachable";

pub(crate) fn analysis_named(name: &str) -> Result<&'static Registered, String> {
    analyses::named(name).ok_or_else(|| {
        let names = list(REGISTRY.iter().map(|analysis| format!("`{}`", analysis.name)));
        format!("there is no analysis `{name}`; choose one of {names}")
    })
}

pub(crate) struct AnalysisReport<'a> {
    subject: &'a Subject<'a>,
    analysis: &'static str,
    solver: Solver,
    policy: Policy,
    has_steps: bool,
    result: analyses::Table,
}

impl<'a> AnalysisReport<'a> {
    pub(crate) fn new(
        subject: &'a Subject<'a>,
        analysis: &'static Registered,
        request: &Request,
    ) -> Result<AnalysisReport<'a>, Refusal> {
        let &Request { solver, policy, steps: has_steps, .. } = request;
        let result = analysis.table(&subject.program, request)?;
        Ok(AnalysisReport { subject, analysis: analysis.name, solver, policy, has_steps, result })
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
            let (entry, exit) = (notation.facts(&row.entry), notation.facts(&row.exit));
            table.row(location, [label, block, context, entry, exit]);
            for each in row.contexts.iter().filter(|_| row.contexts.len() > 1) {
                let context = notation.context(row.point.procedure, &each.context);
                let (entry, exit) = (notation.facts(&each.entry), notation.facts(&each.exit));
                table.row(location, [String::new(), String::new(), context, entry, exit]);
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
        let mut notation = Notation::new(self);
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
        document.paragraph(match result.work {
            Work::Worklist { steps, contexts } => {
                format!(
                    "Solved in {} over {}.",
                    counted(steps, "step"),
                    counted(contexts, "context")
                )
            }
            Work::Tabulation { steps, path_edges, summary_edges } => format!(
                "Solved in {} with {} and {}.",
                counted(steps, "step"),
                counted(path_edges, "path edge"),
                counted(summary_edges, "summary edge"),
            ),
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

/// Writes facts as the book does, and gives short names to the contexts that are whole inputs.
pub(super) struct Notation<'a> {
    subject: &'a Subject<'a>,
    /// Reaching definitions are sets of pairs `(x,ℓ)`.
    writes_pairs: bool,
    numbers_contexts: bool,
    shows_contexts: bool,
    numbers: HashMap<(ProcedureId, String), usize>,
    legend: Table,
}

impl<'a> Notation<'a> {
    fn new(report: &AnalysisReport<'a>) -> Notation<'a> {
        let has_contexts = !matches!(report.policy, Policy::Intraprocedural | Policy::Insensitive);
        Notation {
            subject: report.subject,
            writes_pairs: report.analysis == "reaching-definitions",
            numbers_contexts: report.policy == Policy::Summary,
            shows_contexts: has_contexts && report.subject.declared().next().is_some(),
            numbers: HashMap::new(),
            legend: Table::new(["Context", "Procedure", "Input"]),
        }
    }

    pub(super) fn facts(&self, facts: &Option<Facts>) -> String {
        match facts {
            None => UNREACHABLE.to_owned(),
            Some(Facts::Set(members)) => set(members),
            Some(Facts::Variables(variables)) if self.writes_pairs => set((variables.iter())
                .flat_map(|(name, labels)| labels.iter().map(move |at| format!("({name},{at})")))),
            Some(Facts::Variables(variables)) => {
                let pairs =
                    variables.iter().map(|(name, values)| format!("{name} ↦ {}", value(values)));
                format!("[{}]", list(pairs))
            }
        }
    }

    /// Blank if the policy or the program leaves nothing to tell apart.
    pub(super) fn context(&mut self, procedure: ProcedureId, context: &str) -> String {
        if !self.shows_contexts {
            return String::new();
        }
        if !self.numbers_contexts || context == "[]" {
            return context.to_owned();
        }
        let next = self.numbers.len() + 1;
        let number = *self.numbers.entry((procedure, context.to_owned())).or_insert(next);
        if number == next {
            let name = self.subject.name(procedure).to_owned();
            self.legend.row(None, [format!("c{number}"), name, context.to_owned()]);
        }
        format!("c{number}")
    }
}

/// One possibility needs no braces.
pub(super) fn value(possibilities: &[String]) -> String {
    match possibilities {
        [only] => only.clone(),
        _ => set(possibilities),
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
