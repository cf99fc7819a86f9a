//! The dataflow equations and the kill and gen table, in the book's notation.

use std::collections::{BTreeSet, HashMap};

use interflow_dataflow::ir::{Label, ProcedureId};
use interflow_dataflow::solvers::Direction;
use interflow_dataflow::tables::{self, Equation, Term};
use serde::Serialize;

use super::document::Table;
use super::facts::Notation;
use super::{Document, Subject, set};

pub(super) const SIDES: [&str; 2] = ["entry", "exit"];

pub(super) struct Equations<'a> {
    subject: &'a Subject<'a>,
    table: &'a tables::Table,
    procedures: HashMap<Label, ProcedureId>,
    /// The book's A∘ and A•, as indices into [`SIDES`].
    before: usize,
    after: usize,
}

impl<'a> Equations<'a> {
    pub(super) fn new(subject: &'a Subject<'a>, table: &'a tables::Table) -> Equations<'a> {
        let program = &subject.program;
        let procedures = program.points().filter_map(|it| Some((program.label(it)?, it.procedure)));
        let before = usize::from(table.direction == Direction::Backward);
        Equations { subject, table, procedures: procedures.collect(), before, after: 1 - before }
    }

    pub(super) fn describe(&self, document: &mut Document, notation: &mut Notation) {
        document.heading("Equations");
        let (mut sets, mut lines) = (Table::new(["Label", "Block", "Kill", "Gen"]), Vec::new());
        for equation @ Equation { label, point, kill, generated, in_contexts, .. } in
            &self.table.equations
        {
            let cells = [label.to_string(), self.subject.block(*point), set(kill), set(generated)];
            sets.row(self.subject.location(*point), cells);
            for each in in_contexts.iter().chain(in_contexts.is_empty().then_some(equation)) {
                lines.extend(self.both(each, notation));
            }
        }
        if self.table.gen_kill.is_some() {
            document.table(sets);
        }
        let legend = [
            ("f_", "f_ℓ is the transfer function of block ℓ."),
            ("true_", "true_ℓ is what holds if test ℓ succeeds, and false_ℓ if it does not."),
            ("enter_", "enter_ℓ carries facts into the procedure that ℓ calls."),
            (
                "leave_",
                "leave_ℓ carries them back, and takes the caller's own from its first argument.",
            ),
            ("over_", "over_ℓ steps over a call, and assumes the worst of it."),
            (")(", "A context follows the label. An equation without one holds in each context."),
            ("⊥", "⊥ means unreachable, and no block makes anything else of it."),
        ];
        let used =
            legend.into_iter().filter(|(sign, _)| lines.iter().any(|it| it.1.contains(sign)));
        let legend = Vec::from_iter(used.map(|it| it.1)).join(" ");
        document.equations(lines);
        if !legend.is_empty() {
            document.paragraph(legend);
        }
    }

    pub(super) fn json(&self, notation: &mut Notation) -> Vec<EquationJson<'a>> {
        self.table.equations.iter().map(|it| self.one_as_json(it, notation)).collect()
    }

    fn one_as_json(&self, equation: &'a Equation, notation: &mut Notation) -> EquationJson<'a> {
        let sorted = |facts: &'a [String]| self.table.gen_kill.map(|_| facts.iter().collect());
        let [(_, entry), (_, exit)] = self.both(equation, notation);
        EquationJson {
            label: equation.label,
            context: equation.context.as_deref(),
            kill: sorted(&equation.kill),
            r#gen: sorted(&equation.generated),
            from: equation.joined.iter().filter_map(Term::source).collect(),
            entry,
            exit,
            contexts: equation
                .in_contexts
                .iter()
                .map(|it| self.one_as_json(it, notation))
                .collect(),
        }
    }

    /// The two sides of the equation for the entry, and of that for the exit.
    pub(super) fn both(
        &self,
        equation: &Equation,
        notation: &mut Notation,
    ) -> [(String, String); 2] {
        let Equation { label, context, joined, kill, generated, .. } = equation;
        let [before, after] =
            [self.before, self.after].map(|side| self.unknown(side, *label, context, notation));
        let terms = Vec::from_iter(joined.iter().map(|term| self.term(term, equation, notation)));
        let sign = self.table.gen_kill.map_or(" ⊔ ", |it| if it.is_must { " ∩ " } else { " ∪ " });
        let join = if terms.is_empty() { "⊥".to_owned() } else { terms.join(sign) };

        // Going forward, the results of a call arrive between the entry and the exit of ℓr.
        let mut arguments = before.clone();
        for term in joined.iter().filter(|_| self.table.direction == Direction::Forward) {
            if let Term::Leave { from, context, .. } = term {
                arguments += &format!(", {}", self.unknown(self.after, *from, context, notation));
            }
        }
        let transfer = match self.table.gen_kill {
            Some(_) => without_and_with(before.clone(), kill, generated),
            None => format!("f_{label}({arguments})"),
        };
        let mut both = [(before, join), (after, transfer)];
        both.swap(0, self.before);
        both
    }

    fn term(&self, term: &Term, equation: &Equation, notation: &mut Notation) -> String {
        const EXIT: usize = 1;
        let here = &equation.context;
        let mut unknown =
            |side, label: &Label, context| self.unknown(side, *label, context, notation);
        match term {
            Term::Extremal(facts) => notation.facts(&Some(facts.clone())),
            Term::Flow { from, hidden, revealed } => {
                let text = without_and_with(unknown(self.after, from, here), hidden, revealed);
                let is_whole = equation.joined.len() == 1 || hidden.len() + revealed.len() == 0;
                if is_whole { text } else { format!("({text})") }
            }
            Term::Branch { from, outcome } => {
                format!("{outcome}_{from}({})", unknown(EXIT, from, here))
            }
            Term::Enter { from, context } => {
                format!("enter_{from}({})", unknown(EXIT, from, context))
            }
            Term::Leave { from, context, call } => {
                let (caller, callee) =
                    (unknown(EXIT, call, here), unknown(self.after, from, context));
                format!("leave_{call}({caller}, {callee})")
            }
            Term::StepOver { from } => format!("over_{from}({})", unknown(EXIT, from, here)),
        }
    }

    /// `AE_entry(3)`, or in a context `A_exit(8)([9,4])`.
    fn unknown(
        &self,
        side: usize,
        label: Label,
        context: &Option<String>,
        notation: &mut Notation,
    ) -> String {
        let (name, side) = (self.table.gen_kill.map_or("A", |it| it.name), SIDES[side]);
        let context = context.as_ref().map(|it| notation.context(self.procedures[&label], it));
        match context.filter(|it| !it.is_empty()) {
            Some(context) => format!("{name}_{side}({label})({context})"),
            None => format!("{name}_{side}({label})"),
        }
    }
}

/// `(A \ {a}) ∪ {b}`. As in the book, an empty set is left out.
fn without_and_with(start: String, removed: &[String], added: &[String]) -> String {
    match (removed, added) {
        ([], []) => start,
        (_, []) => format!("{start} \\ {}", set(removed)),
        ([], _) => format!("{start} ∪ {}", set(added)),
        _ => format!("({start} \\ {}) ∪ {}", set(removed), set(added)),
    }
}

#[derive(Serialize)]
pub(super) struct EquationJson<'a> {
    label: Label,
    #[serde(skip_serializing_if = "Option::is_none")]
    context: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kill: Option<BTreeSet<&'a String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r#gen: Option<BTreeSet<&'a String>>,
    from: BTreeSet<Label>,
    entry: String,
    exit: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    contexts: Vec<EquationJson<'a>>,
}
