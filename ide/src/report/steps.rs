//! A solver's steps in order, for comparison with a run on paper.

use std::collections::HashSet;

use interflow_dataflow::ir::{Label, Point};
use interflow_dataflow::solvers::worklist::Operator;
use interflow_dataflow::tables::Step;
use serde::Serialize;

use super::document::{Role, Table};
use super::facts::Notation;
use super::json::EntryAndExit;
use super::{Document, Subject, list};

pub(super) fn describe(
    document: &mut Document,
    subject: &Subject,
    steps: &[Step],
    notation: &mut Notation,
) {
    let node = |(point, fact): &(Point, String)| format!("⟨{}, {fact}⟩", subject.label(*point));
    let mut visits =
        Table::new(["Step", "Label", "Block", "Context", "Update", "Entry", "Exit", "Queued"]);
    let mut edges = Table::new(["Step", "Finds", "From", "To", "Function", "Block"]);
    let mut values = Table::new(["Step", "Procedure", "Node", "Value"]);
    let mut known_edges = HashSet::new();
    for (number, step) in (1..).map(|number: usize| number.to_string()).zip(steps) {
        match step {
            Step::Visit { point, context, entry, exit, adjustment, changed } => {
                let here = notation.context(point.procedure, context);
                let queued = list(changed.iter().map(|(point, context)| {
                    match notation.context(point.procedure, context) {
                        there if there == here => subject.label(*point),
                        there => format!("{} in {there}", subject.label(*point)),
                    }
                }));
                let (label, block) = (subject.label(*point), subject.block(*point));
                let (entry, exit) = notation.entry_and_exit(entry, exit);
                let update = adjustment.as_ref().map_or_else(String::new, |it| {
                    format!("{} {}", past_tense(it.operator), notation.operands(it))
                });
                let cells = [number, label, block, here, update, entry, exit, queued];
                visits.row(subject.location(*point), cells);
            }
            Step::PathEdge { from, to, function } | Step::SummaryEdge { from, to, function } => {
                let kind = if matches!(step, Step::PathEdge { .. }) { "path" } else { "summary" };
                let again = if known_edges.insert((from, to)) { "" } else { ", raised" };
                let block = subject.program.label(to.0).map(|_| subject.block(to.0));
                let (finds, function) = (format!("{kind} edge{again}"), function.clone());
                let [function, block] = [function, block].map(Option::unwrap_or_default);
                edges.row(
                    subject.location(to.0),
                    [number, finds, node(from), node(to), function, block],
                );
            }
            Step::Value { at, value } => {
                let name = subject.name(at.0.procedure).to_owned();
                values.row(subject.location(at.0), [number, name, node(at), value.clone()]);
            }
        }
    }

    let adjusts = steps.iter().any(|it| matches!(it, Step::Visit { adjustment: Some(_), .. }));
    let of_visits = "Each step takes a label off the worklist and applies its transfer function. Entry and \
             Exit are its facts at that moment. Queued are the labels whose facts changed as a result.";
    let of_updates = " Update shows how the old entry and the facts that now arrive gave the new \
             entry: ∇ gives up the bounds that moved, and Δ wins back bounds that were given up.";
    let of_visits = [of_visits, if adjusts { of_updates } else { "" }].concat();
    let sections = [
        (visits, "Steps", of_visits.as_str()),
        (
            edges,
            "Tabulation",
            "A node ⟨ℓ, d⟩ is the fact d at the entry of label ℓ; at a return label the results \
             have arrived. The fact 0 always holds. A path edge runs from the start of a procedure \
             to a node that it reaches, and a summary edge from a call to its return.",
        ),
        (
            values,
            "Values",
            "The second phase carries values to the start of each procedure. The function on each \
             path edge then gives the value at its end.",
        ),
    ];
    for (mut table, heading, explanation) in sections {
        if !table.rows.is_empty() {
            document.heading(heading);
            document.paragraph(explanation);
            table.mark_last(table.rows.len(), Role::Step);
            document.table(table);
        }
    }
}

fn past_tense(operator: Operator) -> &'static str {
    match operator {
        Operator::Widening => "widened",
        Operator::Narrowing => "narrowed",
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(super) enum StepJson<'a> {
    Visit {
        #[serde(flatten)]
        at: Visited<'a>,
        #[serde(flatten)]
        facts: EntryAndExit<'a>,
        #[serde(skip_serializing_if = "Option::is_none")]
        update: Option<&'static str>,
        queued: Vec<Visited<'a>>,
    },
    PathEdge {
        from: Node<'a>,
        to: Node<'a>,
        function: Option<&'a str>,
    },
    SummaryEdge {
        from: Node<'a>,
        to: Node<'a>,
        function: Option<&'a str>,
    },
    Value {
        at: Node<'a>,
        value: &'a str,
    },
}

#[derive(Serialize)]
pub(super) struct Visited<'a> {
    label: Option<Label>,
    context: &'a str,
}

#[derive(Serialize)]
pub(super) struct Node<'a> {
    /// `None` at either end of the main statements.
    label: Option<Label>,
    fact: &'a str,
}

pub(super) fn json<'a>(subject: &Subject, steps: &'a [Step]) -> Vec<StepJson<'a>> {
    let label = |point: &Point| subject.program.label(*point);
    let visited = |point, context: &'a String| Visited { label: label(point), context };
    let node = |(point, fact): &'a (Point, String)| Node { label: label(point), fact };
    let steps = steps.iter().map(|step| match step {
        Step::Visit { point, context, entry, exit, adjustment, changed } => StepJson::Visit {
            at: visited(point, context),
            facts: EntryAndExit::new(entry, exit),
            update: adjustment.as_ref().map(|it| past_tense(it.operator)),
            queued: changed.iter().map(|(point, context)| visited(point, context)).collect(),
        },
        Step::PathEdge { from, to, function } => {
            StepJson::PathEdge { from: node(from), to: node(to), function: function.as_deref() }
        }
        Step::SummaryEdge { from, to, function } => {
            StepJson::SummaryEdge { from: node(from), to: node(to), function: function.as_deref() }
        }
        Step::Value { at, value } => StepJson::Value { at: node(at), value },
    });
    steps.collect()
}
