//! A solver's steps in order, for comparison with a run on paper.

use std::collections::{BTreeMap, HashSet};

use interflow_dataflow::ir::{Label, Point};
use interflow_dataflow::solvers::worklist::Operator;
use interflow_dataflow::tables::{Step, Visited};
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
    if let rounds @ [_, ..] = &rounds(steps)[..] {
        document.heading("Rounds");
        document.paragraph(
            "Each round goes over the labels in the direction of the analysis, and always uses \
             the newest facts. The last round changes nothing. ⊥ has not been reached.",
        );
        return document.table(rounds_table(subject, rounds, notation));
    }
    let node = |(point, fact): &(Point, String)| format!("⟨{}, {fact}⟩", subject.label(*point));
    let mut visits =
        Table::new(["Step", "Label", "Block", "Context", "Update", "Entry", "Exit", "Worklist"]);
    let mut edges = Table::new(["Step", "Finds", "From", "To", "Function", "Block"]);
    let mut values = Table::new(["Step", "Procedure", "Node", "Value"]);
    let mut known_edges = HashSet::new();
    for (number, step) in (1..).map(|number: usize| number.to_string()).zip(steps) {
        match step {
            Step::Visit(Visited { point, context, entry, exit, adjustment, worklist, .. }) => {
                let here = notation.context(point.procedure, context);
                let waiting = list(worklist.iter().map(|(point, context)| {
                    match notation.context(point.procedure, context) {
                        there if there == here => subject.label(*point),
                        there => format!("{} in {there}", subject.label(*point)),
                    }
                }));
                let (label, block) = (subject.label(*point), subject.block(*point));
                let [entry, exit] = notation.entry_and_exit(entry, exit, &None);
                let update = adjustment.as_ref().map_or_else(String::new, |it| {
                    format!("{} {}", past_tense(it.operator), notation.operands(it))
                });
                let cells = [number, label, block, here, update, entry, exit, waiting];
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

    let adjusts =
        steps.iter().any(|it| matches!(it, Step::Visit(Visited { adjustment: Some(_), .. })));
    let of_visits = "Each step takes a label off the worklist and applies its transfer function. Entry and \
             Exit are its facts at that moment. The worklist is what waits afterwards, the next first.";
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

/// The visits of each round. Empty unless the solver goes in rounds.
fn rounds(steps: &[Step]) -> Vec<Vec<&Visited>> {
    let mut rounds = Vec::new();
    for step in steps {
        if let Step::Visit(visit @ Visited { round: Some(round), .. }) = step {
            rounds.resize_with(*round, Vec::new);
            rounds[round - 1].push(visit);
        }
    }
    rounds
}

/// A row for each entry and exit, and a column for each round.
fn rounds_table(subject: &Subject, rounds: &[Vec<&Visited>], notation: &mut Notation) -> Table {
    let mut histories: BTreeMap<_, Vec<[String; 2]>> = BTreeMap::new();
    let bottom = || "⊥".to_owned();
    for (round, visits) in rounds.iter().enumerate() {
        for Visited { point, context, entry, exit, .. } in visits {
            let key = (subject.program.label(*point), context, *point);
            let history = histories.entry(key).or_default();
            history.resize(round + 1, [bottom(), bottom()]);
            let text = |it: &Option<_>| if it.is_some() { notation.facts(it) } else { bottom() };
            history[round] = [entry, exit].map(text);
        }
    }
    let titles = ["Label", "Block", "Context", "At"].map(str::to_owned).into_iter();
    let mut table = Table::new(titles.chain((1..=rounds.len()).map(|it| format!("Round {it}"))));
    for ((_, context, point), history) in histories {
        let context = notation.context(point.procedure, context);
        let mut start = [subject.label(point), subject.block(point), context];
        for (side, at) in ["entry", "exit"].into_iter().enumerate() {
            let news = history.windows(2).map(|pair| match pair[0][side] == pair[1][side] {
                true => "same",
                false => &pair[1][side],
            });
            let cells = [at, &history[0][side]].into_iter().chain(news).map(str::to_owned);
            let cells = Vec::from_iter(std::mem::take(&mut start).into_iter().chain(cells));
            table.row(subject.location(point), cells);
        }
    }
    table
}

/// How many steps a reader sees.
pub(super) fn count(steps: &[Step]) -> usize {
    Some(rounds(steps).len()).filter(|&rounds| rounds > 0).unwrap_or(steps.len())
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
        visit: VisitJson<'a>,
        #[serde(skip_serializing_if = "Option::is_none")]
        update: Option<&'static str>,
        queued: Vec<InContext<'a>>,
        worklist: Vec<InContext<'a>>,
    },
    Round {
        round: usize,
        points: Vec<VisitJson<'a>>,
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
pub(super) struct VisitJson<'a> {
    #[serde(flatten)]
    at: InContext<'a>,
    #[serde(flatten)]
    facts: EntryAndExit<'a>,
    text: VisitText,
}

/// As the tables print it, for a client that draws the steps.
#[derive(Serialize)]
struct VisitText {
    context: String,
    entry: String,
    exit: String,
}

#[derive(Serialize)]
pub(super) struct InContext<'a> {
    label: Option<Label>,
    context: &'a str,
}

#[derive(Serialize)]
pub(super) struct Node<'a> {
    /// `None` at either end of the main statements.
    label: Option<Label>,
    fact: &'a str,
}

pub(super) fn json<'a>(
    subject: &Subject,
    steps: &'a [Step],
    notation: &mut Notation,
) -> Vec<StepJson<'a>> {
    let label = |point: &Point| subject.program.label(*point);
    let at = |(point, context): &'a (Point, String)| InContext { label: label(point), context };
    let node = |(point, fact): &'a (Point, String)| Node { label: label(point), fact };
    let mut visit_json = |Visited { point, context, entry, exit, .. }: &'a Visited| {
        let (at, facts) =
            (InContext { label: label(point), context }, EntryAndExit::new(entry, exit));
        let context = notation.context(point.procedure, context);
        let text = VisitText { context, entry: notation.facts(entry), exit: notation.facts(exit) };
        VisitJson { at, facts, text }
    };
    let rounds = rounds(steps);
    if !rounds.is_empty() {
        let points = rounds.into_iter().map(|it| it.into_iter().map(&mut visit_json).collect());
        return points.zip(1..).map(|(points, round)| StepJson::Round { round, points }).collect();
    }
    let steps = steps.iter().map(|step| match step {
        Step::Visit(visit) => StepJson::Visit {
            visit: visit_json(visit),
            update: visit.adjustment.as_ref().map(|it| past_tense(it.operator)),
            queued: visit.changed.iter().map(at).collect(),
            worklist: visit.worklist.iter().map(at).collect(),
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
