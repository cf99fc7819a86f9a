//! A solver's result as text, in one shape for every analysis.

use std::fmt;

use crate::ir::{Label, Name, Point, ProcedureId};
use crate::limits::{MAX_TABLE_FACTS, MAX_TABLE_FACTS_WITH_CONTEXTS};
use crate::solvers::worklist::Adjustment;
use crate::solvers::{Direction, Refusal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// One for each label, in ascending order.
    pub rows: Vec<Row>,
    /// Empty unless the request asks for them.
    pub steps: Vec<Step>,
    /// The same, in ascending order of their labels.
    pub equations: Vec<Equation>,
    /// The summary algorithm's table of that name. Only the summary policy has it.
    pub results: Option<Vec<ContextSummary>>,
    /// Where the rows are the join over all valid paths, a row of the fixed point for each.
    pub fixed_point: Vec<Row>,
    /// Whether the summary policy had to join different inputs to stay within its bounds.
    pub merged: bool,
    /// Whether the rows leave out their contexts, because there are too many to show.
    pub contexts_omitted: bool,
    pub work: Work,
    pub direction: Direction,
    pub gen_kill: Option<GenKill>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub label: Label,
    pub point: Point,
    /// The join over all contexts, or `None` where no path arrives.
    pub entry: Option<Facts>,
    pub exit: Option<Facts>,
    pub branches: Branches,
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
    pub branches: Branches,
}

/// At a test that is followed, the facts on its true edge and on its false one.
pub type Branches = Option<Box<[Option<Facts>; 2]>>;

/// What goes into a procedure in one context and what comes out, in the direction of the analysis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextSummary {
    pub procedure: ProcedureId,
    pub context: String,
    pub input: Option<Facts>,
    pub output: Option<Facts>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GenKill {
    /// The book's name for the analysis, such as `RD`.
    pub name: &'static str,
    /// Whether it joins by ∩.
    pub is_must: bool,
}

/// The two equations of a label: A∘ is the join of some terms, and A• is (A∘ \ kill) ∪ gen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub label: Label,
    pub point: Point,
    pub context: Option<String>,
    pub joined: Vec<Term>,
    /// Both are empty unless the analysis is a gen/kill one.
    pub kill: Vec<String>,
    pub generated: Vec<String>,
    /// Empty where this equation holds in each context alike.
    pub in_contexts: Vec<Equation>,
}

/// Going backward, `Enter` comes from ℓr, and `Leave` from ℓn with ℓr as its `call`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// ι.
    Extremal(Facts),
    /// A•, without the facts that go out of scope on the way, and with those that come into it.
    Flow { from: Label, hidden: Vec<String>, revealed: Vec<String> },
    /// One edge of a test that is followed.
    Branch { from: Label, outcome: bool },
    /// From ℓc, in the caller's context.
    Enter { from: Label, context: Option<String> },
    /// From ℓx in the callee's context, together with the state at ℓc.
    Leave { from: Label, context: Option<String>, call: Label },
    /// From ℓc, past a call that is not followed.
    StepOver { from: Label },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Facts {
    /// Each variable in scope, sorted by name, with what it may be.
    Variables(Vec<(Name, Vec<String>)>),
    /// Sorted.
    Set(Vec<String>),
}

/// The main statements start and end at points without a label, which only tabulation reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Visit(Visited),
    /// Tabulation found a path edge, or in IDE raised its function. Each end is a point and a fact.
    PathEdge {
        from: (Point, String),
        to: (Point, String),
        function: Option<String>,
    },
    /// The same for a summary edge, from ℓc to ℓr.
    SummaryEdge {
        from: (Point, String),
        to: (Point, String),
        function: Option<String>,
    },
    /// The second phase of IDE raised the value of a fact at the start of a procedure.
    Value {
        at: (Point, String),
        value: String,
    },
}

/// The solver visited a node. The facts are those that it had by then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Visited {
    pub point: Point,
    pub context: String,
    pub entry: Option<Facts>,
    pub exit: Option<Facts>,
    /// The widening or narrowing that gave the entry.
    pub adjustment: Option<Box<Adjustment<Facts>>>,
    /// The nodes, with their contexts, that changed and went on the worklist.
    pub changed: Vec<(Point, String)>,
    /// All that wait there afterwards, the next first.
    pub worklist: Vec<(Point, String)>,
    /// Round-robin iteration has this in place of the last two. It counts from 1.
    pub round: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Worklist { steps: usize, contexts: usize },
    Tabulation { steps: usize, path_edges: usize, summary_edges: usize },
}

impl Term {
    /// The ℓ′ of the edge (ℓ′,ℓ) or (ℓ′;ℓ).
    pub fn source(&self) -> Option<Label> {
        match *self {
            Term::Extremal(_) => None,
            Term::Flow { from, .. }
            | Term::Branch { from, .. }
            | Term::Enter { from, .. }
            | Term::Leave { from, .. }
            | Term::StepOver { from } => Some(from),
        }
    }
}

impl Facts {
    pub fn set(members: impl IntoIterator<Item = String>) -> Facts {
        let mut members = Vec::from_iter(members);
        members.sort();
        members.dedup();
        Facts::Set(members)
    }

    /// As one set. The values of variables become pairs, as the book writes reaching definitions.
    pub fn members(&self) -> Vec<String> {
        match self {
            Facts::Set(members) => members.clone(),
            Facts::Variables(variables) => (variables.iter())
                .flat_map(|(name, values)| values.iter().map(move |it| format!("({name},{it})")))
                .collect(),
        }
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
        self.within(MAX_TABLE_FACTS)
    }

    pub(super) fn check_with_contexts(&self) -> Result<(), Refusal> {
        self.within(MAX_TABLE_FACTS_WITH_CONTEXTS)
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
