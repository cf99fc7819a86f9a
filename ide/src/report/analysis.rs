//! The facts at the entry and exit of each label, joined and in each context.

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::registry;
use interflow_dataflow::registry::REGISTRY;
use interflow_dataflow::solvers::{Policy, Refusal};
use interflow_dataflow::tables::{self, Request, Row, Solver, Work};
use serde::Serialize;
use serde_json::Value;

use super::document::{Role, Table};
use super::equations::{EquationJson, Equations};
use super::facts::Notation;
use super::json::{Edges, EntryAndExit, FactsJson, Place, work_json};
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
    has_equations: bool,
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
        let &Request { solver, policy, steps: has_steps, equations: has_equations, .. } = request;
        let result = analysis.table(&subject.program, request)?;
        let (analysis, lists_contexts) = (analysis.name, true);
        Ok(AnalysisReport {
            subject,
            analysis,
            solver,
            policy,
            has_steps,
            has_equations,
            result,
            lists_contexts,
        })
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
            let [entry, exit] = notation.entry_and_exit(&row.entry, &row.exit, &row.branches);
            table.row(location, [label, block, context, entry, exit]);
            for each in
                row.contexts.iter().filter(|_| self.lists_contexts && row.contexts.len() > 1)
            {
                let context = notation.context(row.point.procedure, &each.context);
                let [entry, exit] =
                    notation.entry_and_exit(&each.entry, &each.exit, &each.branches);
                table.row(location, [String::new(), String::new(), context, entry, exit]);
                table.mark_last(1, Role::Detail);
            }
        }
        table
    }

    /// Where the join over all paths beats the fixed point: the two rows of each such label.
    fn beaten(&self) -> impl Iterator<Item = (&Row, &Row)> {
        self.result
            .rows
            .iter()
            .zip(&self.result.fixed_point)
            .filter(|(row, fixed)| differ(row, fixed))
    }

    fn compare_with_fixed_point(&self, document: &mut Document, notation: &Notation<'_>) {
        let mut table =
            Table::new(["Label", "Block", "At", "Over all paths", "At the fixed point"]);
        for (row, fixed) in self.beaten() {
            let mut start = [row.label.to_string(), self.subject.block(row.point)];
            let sides = [("entry", &row.entry, &fixed.entry), ("exit", &row.exit, &fixed.exit)];
            for (at, best, fixed) in sides.into_iter().filter(|it| it.1 != it.2) {
                let [label, block] = std::mem::take(&mut start);
                let cells = [label, block, at.into(), notation.facts(best), notation.facts(fixed)];
                table.row(self.subject.location(row.point), cells);
            }
        }
        document.paragraph(match table.rows.is_empty() {
            true => "The fixed point is the same at every label.",
            false => "The fixed point joins paths early, and so loses facts at these labels.",
        });
        document.table(table);
    }

    /// `Solved in 12 steps with 1 context.`
    fn cost(&self) -> String {
        let (steps, size) = match self.result.work {
            Work::Worklist { steps, contexts } => (steps, counted(contexts, "context")),
            Work::Tabulation { steps, path_edges, summary_edges } => {
                let summaries = counted(summary_edges, "summary edge");
                (steps, format!("{} and {summaries}", counted(path_edges, "path edge")))
            }
        };
        let unit = if self.solver == Solver::RoundRobin { "round" } else { "step" };
        let solved = format!("Solved in {} with {size}.", counted(steps, unit));
        match steps::count(&self.result.steps) {
            shown if self.has_steps && shown < steps => {
                format!("{solved} This procedure has {}.", counted(shown, unit))
            }
            _ => solved,
        }
    }
}

fn differ(row: &Row, other: &Row) -> bool {
    (&row.entry, &row.exit) != (&other.entry, &other.exit)
}

impl Report for AnalysisReport<'_> {
    fn document(&self) -> Document {
        let Self { subject, analysis, solver, policy, result, .. } = self;
        let mut document =
            Document::new(format!("{analysis} (solver: {solver}, context: {policy})"));
        let mut notation = Notation::new(subject, analysis, result, *policy);
        // The result goes first, so that its contexts get the lowest numbers.
        let facts = self.facts_table(&mut notation);
        if self.has_equations {
            Equations::new(subject, result).describe(&mut document, &mut notation);
        }
        if self.has_steps {
            steps::describe(&mut document, subject, &result.steps, &mut notation);
        }
        if self.has_equations || self.has_steps {
            document.heading("Result");
        }
        document.table(facts);
        if *solver == Solver::Paths {
            self.compare_with_fixed_point(&mut document, &notation);
        }
        document.table(notation.legend);
        if result.merged {
            document.paragraph("Some inputs were joined to keep the number of contexts finite.");
        }
        if result.contexts_omitted {
            document.paragraph("The contexts are too many to show, so only their join is given.");
        }
        if *solver != Solver::Paths {
            document.paragraph(self.cost());
        }
        document
    }

    fn json(&self) -> impl Serialize {
        let Self { subject, result, .. } = self;
        let points = result.rows.iter().enumerate().map(|(index, row)| PointJson {
            place: Place::new(subject, row.label, row.point),
            facts: EntryAndExit::new(&row.entry, &row.exit),
            edges: Edges::new(&row.branches),
            fixed: result.fixed_point.get(index).map(|fixed| FixedPointJson {
                fixed_point: EntryAndExit::new(&fixed.entry, &fixed.exit),
                differs: differ(row, fixed),
            }),
            contexts: Vec::from_iter(row.contexts.iter().map(|each| ContextJson {
                context: &each.context,
                facts: EntryAndExit::new(&each.entry, &each.exit),
                edges: Edges::new(&each.branches),
            })),
        });
        let results = result.results.iter().flatten().map(|it| ResultJson {
            procedure: subject.name(it.procedure),
            context: &it.context,
            input: it.input.as_ref().map(FactsJson),
            output: it.output.as_ref().map(FactsJson),
        });
        let mut notation = Notation::new(subject, self.analysis, result, self.policy);
        // Contexts get the numbers that they have in the document.
        for row in result.rows.iter().filter(|_| self.has_steps || self.has_equations) {
            row.contexts
                .iter()
                .for_each(|it| _ = notation.context(row.point.procedure, &it.context));
        }
        AnalysisJson {
            analysis: self.analysis,
            solver: self.solver.to_string(),
            context: self.policy.to_string(),
            merged: result.merged,
            contexts_omitted: result.contexts_omitted,
            work: work_json(result.work),
            points: points.collect(),
            results: result.results.is_some().then(|| results.collect()),
            equations: self
                .has_equations
                .then(|| Equations::new(subject, result).json(&mut notation)),
            steps: self.has_steps.then(|| steps::json(subject, &result.steps, &mut notation)),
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
    results: Option<Vec<ResultJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    equations: Option<Vec<EquationJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<steps::StepJson<'a>>>,
}

#[derive(Serialize)]
struct PointJson<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(flatten)]
    facts: EntryAndExit<'a>,
    #[serde(flatten)]
    edges: Option<Edges<'a>>,
    #[serde(flatten)]
    fixed: Option<FixedPointJson<'a>>,
    contexts: Vec<ContextJson<'a>>,
}

#[derive(Serialize)]
struct FixedPointJson<'a> {
    fixed_point: EntryAndExit<'a>,
    differs: bool,
}

#[derive(Serialize)]
struct ResultJson<'a> {
    procedure: &'a str,
    context: &'a str,
    input: Option<FactsJson<'a>>,
    output: Option<FactsJson<'a>>,
}

#[derive(Serialize)]
struct ContextJson<'a> {
    context: &'a str,
    #[serde(flatten)]
    facts: EntryAndExit<'a>,
    #[serde(flatten)]
    edges: Option<Edges<'a>>,
}
