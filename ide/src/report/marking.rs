//! A table that a student has filled in, marked cell by cell.

use std::collections::{BTreeSet, HashMap};

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::solvers::{Direction, Refusal};
use interflow_dataflow::tables::{self, Equation, Facts, Request, Term};
use serde::Serialize;
use serde_json::json;

use super::answers::{Answers, Cell, Unreadable};
use super::document::Table;
use super::equations::{Equations, SIDES};
use super::facts::{Notation, UNREACHABLE, value};
use super::json::Place;
use super::{Document, Report, Subject, counted, list};

pub struct Marking<'a> {
    subject: &'a Subject<'a>,
    analysis: &'static str,
    table: tables::Table,
    /// The entry and the exit of each row.
    marks: Vec<Mark<'a>>,
    unreadable: Vec<Unreadable>,
    /// `None` unless the equations can be worked out from the student's cells.
    solves_equations: Option<bool>,
}

#[derive(Serialize)]
struct Mark<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    at: &'static str,
    verdict: Verdict,
    missing: Vec<String>,
    extra: Vec<String>,
    equation: String,
    /// Why a line for this cell could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Right,
    Wrong,
    /// Wrong, but just what its equation gives from the student's other cells.
    Follows,
    Missing,
}

impl<'a> Marking<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        analysis: &'static Registered,
        request: &Request,
        answers: &str,
    ) -> Result<Marking<'a>, Refusal> {
        let table = analysis
            .table(&subject.program, &Request { equations: true, steps: false, ..*request })?;
        let answers = Answers::read(answers, &table);
        let has_calls =
            subject.program.procedures.iter().any(|it| it.body.calls().next().is_some());
        let mut solves_equations = table.gen_kill.filter(|_| !has_calls).map(|_| true);
        let problems = answers.unreadable.iter().filter_map(|it| Some((it.cell?, &it.reason)));
        let problems: HashMap<Cell, &String> = problems.collect();
        let (equations, mut marks) = (Equations::new(subject, &table), Vec::new());
        let mut notation = Notation::new(subject, analysis.name, &table, request.policy);
        for (row, equation) in table.rows.iter().zip(&table.equations) {
            for (side, (left, right)) in
                equations.both(equation, &mut notation).into_iter().enumerate()
            {
                let given = answers.cells.get(&(row.label, side)).map(|it| listed(&table, it));
                let expected = listed(&table, [&row.entry, &row.exit][side]);
                let obeys = solves_equations.is_some()
                    && given.is_some()
                    && given == right_side(&table, equation, side, &answers);
                solves_equations = solves_equations.map(|so_far| so_far && obeys);
                let verdict = match &given {
                    None => Verdict::Missing,
                    Some(given) if *given == expected => Verdict::Right,
                    _ if obeys => Verdict::Follows,
                    _ => Verdict::Wrong,
                };
                let given = given.as_ref().unwrap_or(&expected);
                marks.push(Mark {
                    place: Place::new(subject, row.label, row.point),
                    at: SIDES[side],
                    verdict,
                    missing: expected.difference(given).cloned().collect(),
                    extra: given.difference(&expected).cloned().collect(),
                    equation: format!("{left} = {right}"),
                    problem: problems.get(&(row.label, side)).map(|&it| it.clone()),
                });
            }
        }
        let (analysis, unreadable) = (analysis.name, answers.unreadable);
        Ok(Marking { subject, analysis, table, marks, unreadable, solves_equations })
    }

    pub fn is_all_right(&self) -> bool {
        self.count(Verdict::Right) == self.marks.len()
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.marks.iter().filter(|it| it.verdict == verdict).count()
    }

    fn conclusion(&self) -> String {
        let others = [
            (Verdict::Wrong, "wrong"),
            (Verdict::Follows, "following from other cells that are wrong"),
            (Verdict::Missing, "not filled in"),
        ];
        let others = others.map(|(verdict, words)| (self.count(verdict), words));
        let others =
            others.iter().filter(|it| it.0 > 0).map(|(count, words)| format!(", {count} {words}"));
        let (right, all) = (self.count(Verdict::Right), counted(self.marks.len(), "cell"));
        let note = match (self.is_all_right(), self.solves_equations, self.table.gen_kill) {
            (false, Some(true), Some(it)) if it.is_must => {
                " Your table solves the equations, but it is not their least solution. Sets that are \
                 joined by ∩ are ordered by ⊇, so that is the one with the largest sets."
            }
            (false, Some(true), _) => {
                " Your table solves the equations, but it is not their least solution: the extra \
                 facts only keep each other alive round a loop."
            }
            (false, ..) if self.analysis == "octagons" => {
                " A constraint counts only in the form that `analyze` gives it."
            }
            _ => "",
        };
        format!("{right} of {all} right{}.{note}", String::from_iter(others))
    }

    /// How a cell is written, with made-up facts.
    fn example(&self) -> &'static str {
        match self.analysis {
            "reaching-definitions" => "{(x,?), (y,2)}",
            "live-variables" => "{x, y}",
            "available-expressions" | "very-busy-expressions" => "{a+b, a*b}",
            "null" => "[x ↦ null, y ↦ {null, non-null}]",
            "zero" => "[x ↦ Z, y ↦ any]",
            "signs" => "[x ↦ +, y ↦ {-, 0}]",
            "intervals" => "[x ↦ [0,9], y ↦ [1,+inf]]",
            "octagons" => "{x >= 0, x <= y}",
            _ => "[x ↦ 1, y ↦ any]",
        }
    }
}

/// The facts of a cell, one by one.
fn listed(table: &tables::Table, facts: &Option<Facts>) -> BTreeSet<String> {
    match facts {
        None => BTreeSet::from([UNREACHABLE.to_owned()]),
        Some(Facts::Variables(variables)) if table.gen_kill.is_none() => {
            variables.iter().map(|(name, values)| format!("{name} ↦ {}", value(values))).collect()
        }
        Some(facts) => BTreeSet::from_iter(facts.members()),
    }
}

/// What a gen/kill equation gives from the student's cells, if all that it needs are filled in.
fn right_side(
    table: &tables::Table,
    equation: &Equation,
    side: usize,
    answers: &Answers,
) -> Option<BTreeSet<String>> {
    let before = usize::from(table.direction == Direction::Backward);
    // Each set is `None` for ⊥, which a join passes over.
    let changed = |cell: Cell, removed: &[String], added: &[String]| {
        let kept = |facts: &Facts| facts.members().into_iter().filter(|it| !removed.contains(it));
        let facts = answers.cells.get(&cell)?.as_ref();
        Some(facts.map(|it| BTreeSet::from_iter(kept(it).chain(added.iter().cloned()))))
    };
    let term = |term: &Term| match term {
        Term::Extremal(facts) => Some(Some(BTreeSet::from_iter(facts.members()))),
        Term::Flow { from, hidden, revealed } => changed((*from, 1 - before), hidden, revealed),
        _ => None,
    };
    let sets = match side == before {
        true => equation.joined.iter().map(term).collect::<Option<Vec<_>>>()?,
        false => vec![changed((equation.label, before), &equation.kill, &equation.generated)?],
    };
    let is_must = table.gen_kill?.is_must;
    let join =
        |one: BTreeSet<_>, other: BTreeSet<_>| if is_must { &one & &other } else { &one | &other };
    Some(sets.into_iter().flatten().reduce(join).unwrap_or_else(|| listed(table, &None)))
}

impl Report for Marking<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new(format!("Marks for {}", self.analysis));
        let mut table =
            Table::new(["Label", "Block", "At", "Verdict", "Missing", "Extra", "Equation"]);
        for (row, marks) in self.table.rows.iter().zip(self.marks.chunks(SIDES.len())) {
            let mut start = [row.label.to_string(), self.subject.block(row.point)];
            for Mark { at, verdict, missing, extra, equation, .. } in marks {
                let [label, block] = std::mem::take(&mut start);
                let hint = if *verdict == Verdict::Wrong { equation } else { "" }.to_owned();
                let verdict = format!("{verdict:?}").to_lowercase();
                let cells =
                    [label, block, at.to_string(), verdict, list(missing), list(extra), hint];
                table.row(self.subject.location(row.point), cells);
            }
        }
        document.table(table);
        for Unreadable { line, text, reason, .. } in &self.unreadable {
            document.paragraph(format!("Cannot read line {line}, `{text}`: {reason}."));
        }
        document.paragraph(self.conclusion());
        document
    }

    fn json(&self) -> impl Serialize {
        json!({
            "cells": self.marks,
            "unreadable": self.unreadable,
            "solves_equations": self.solves_equations,
            "conclusion": self.conclusion(),
            "example": self.example(),
        })
    }
}
