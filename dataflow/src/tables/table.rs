//! A solver's result as text, in one shape for every analysis.

use std::fmt;

use crate::ir::{Label, Name, Point};
use crate::solvers::Refusal;
use crate::solvers::worklist::Adjustment;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// One for each label, in ascending order.
    pub rows: Vec<Row>,
    /// Empty unless the request asks for them.
    pub steps: Vec<Step>,
    /// Whether the summary policy had to join different inputs to stay within its bounds.
    pub merged: bool,
    /// Whether the rows leave out their contexts, because there are too many to show.
    pub contexts_omitted: bool,
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub label: Label,
    pub point: Point,
    /// The join over all contexts, or `None` where no path arrives.
    pub entry: Option<Facts>,
    pub exit: Option<Facts>,
    /// The contexts in which a path arrives. Empty for IFDS and IDE, which have none.
    pub contexts: Vec<ContextRow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextRow {
    /// A call string such as `[9,4]`, or under the summary policy an input such as `{x ↦ {+}}`.
    /// A root that nothing calls has `[]`.
    pub context: String,
    pub entry: Option<Facts>,
    pub exit: Option<Facts>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Facts {
    /// Each variable in scope, sorted by name, with what it may be.
    Variables(Vec<(Name, Vec<String>)>),
    /// Sorted.
    Set(Vec<String>),
}

/// The main statements start and end at points without a label, which only tabulation reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// The worklist solver visited a node. The facts are those that it had by then.
    Visit {
        point: Point,
        context: String,
        entry: Option<Facts>,
        exit: Option<Facts>,
        /// The widening or narrowing that gave the entry.
        adjustment: Option<Box<Adjustment<Facts>>>,
        /// The nodes, with their contexts, that changed and went on the worklist.
        changed: Vec<(Point, String)>,
    },
    /// Tabulation found a path edge, or in IDE raised its function. Each end is a point and a fact.
    PathEdge { from: (Point, String), to: (Point, String), function: Option<String> },
    /// The same for a summary edge, from ℓc to ℓr.
    SummaryEdge { from: (Point, String), to: (Point, String), function: Option<String> },
    /// The second phase of IDE raised the value of a fact at the start of a procedure.
    Value { at: (Point, String), value: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Worklist { steps: usize, contexts: usize },
    Tabulation { steps: usize, path_edges: usize, summary_edges: usize },
}

impl Facts {
    pub fn set(members: impl IntoIterator<Item = String>) -> Facts {
        let mut members = Vec::from_iter(members);
        members.sort();
        members.dedup();
        Facts::Set(members)
    }

    fn size(&self) -> usize {
        match self {
            Facts::Variables(variables) => variables.iter().map(|it| size_of_all(&it.1)).sum(),
            Facts::Set(members) => size_of_all(members),
        }
    }
}

/// `{a+b, a*b}`, or `{x ↦ {1, 5}, y ↦ {?}}`.
impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members = match self {
            Facts::Set(members) => members.clone(),
            Facts::Variables(variables) => (variables.iter())
                .map(|(name, values)| format!("{name} ↦ {{{}}}", values.join(", ")))
                .collect(),
        };
        write!(f, "{{{}}}", members.join(", "))
    }
}

/// Counts the facts that go into a table, which can be far larger than the solution it shows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size(usize);

impl Size {
    const LIMIT: usize = 4_000_000;
    /// A larger table leaves out its contexts.
    const LIMIT_WITH_CONTEXTS: usize = 1_000_000;

    pub(crate) fn add_facts(&mut self, facts: Option<&Facts>) {
        self.0 += 1 + facts.map_or(0, Facts::size);
    }

    /// Two facts, their points and a function.
    pub(crate) fn add_edge(&mut self) {
        self.0 += 4;
    }

    pub(crate) fn add_text(&mut self, text: &str) {
        self.0 += size_of_text(text);
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        self.within(Size::LIMIT)
    }

    pub(super) fn check_with_contexts(&self) -> Result<(), Refusal> {
        self.within(Size::LIMIT_WITH_CONTEXTS)
    }

    fn within(&self, limit: usize) -> Result<(), Refusal> {
        if self.0 > limit { Err(Refusal::TooLargeToShow(limit)) } else { Ok(()) }
    }
}

fn size_of_all(texts: &[String]) -> usize {
    texts.iter().map(|text| size_of_text(text)).sum()
}

/// A long text counts as several facts.
fn size_of_text(text: &str) -> usize {
    1 + text.len() / 64
}
