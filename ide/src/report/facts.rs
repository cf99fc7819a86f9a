//! Facts and contexts as a table's cells show them.

use std::collections::HashMap;

use interflow_dataflow::ir::{Name, ProcedureId};
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::solvers::worklist::{Adjustment, Operator};
use interflow_dataflow::tables::Facts;

use super::document::Table;
use super::{Subject, list, set};

pub(super) const UNREACHABLE: &str = "unreachable";

/// Writes facts as the book does, and gives short names to the contexts that are whole inputs.
pub(super) struct Notation<'a> {
    subject: &'a Subject<'a>,
    /// Reaching definitions are sets of pairs `(x,ℓ)`.
    writes_pairs: bool,
    numbers_contexts: bool,
    shows_contexts: bool,
    numbers: HashMap<(ProcedureId, String), usize>,
    pub(super) legend: Table,
}

impl<'a> Notation<'a> {
    pub(super) fn new(subject: &'a Subject<'a>, analysis: &str, policy: Policy) -> Notation<'a> {
        let has_contexts = !matches!(policy, Policy::Intraprocedural | Policy::Insensitive);
        Notation {
            subject,
            writes_pairs: analysis == "reaching-definitions",
            numbers_contexts: policy == Policy::Summary,
            shows_contexts: has_contexts && subject.declared().next().is_some(),
            numbers: HashMap::new(),
            legend: Table::new(["Context", "Procedure", "Input"]),
        }
    }

    /// An exit that maps the same variables as its entry is written as an update: `entry[x ↦ 1]`.
    pub(super) fn entry_and_exit(
        &self,
        entry: &Option<Facts>,
        exit: &Option<Facts>,
    ) -> (String, String) {
        let exit = match (entry, exit) {
            (Some(Facts::Variables(before)), Some(Facts::Variables(after)))
                if !self.writes_pairs
                    && before.iter().map(|it| &it.0).eq(after.iter().map(|it| &it.0)) =>
            {
                let changed = after.iter().zip(before).filter(|(new, old)| new != old);
                let update = (before != after).then(|| mapping(changed.map(|(new, _)| new)));
                format!("entry{}", update.unwrap_or_default())
            }
            _ => self.facts(exit),
        };
        (self.facts(entry), exit)
    }

    /// `i: [0,0] ∇ [0,1]` for each variable on which the two sides differ, or the same of two sets.
    pub(super) fn operands(&self, adjustment: &Adjustment<Facts>) -> String {
        let Adjustment { operator, old, arriving } = adjustment;
        let sign = if *operator == Operator::Widening { '∇' } else { 'Δ' };
        match (old, arriving) {
            (Facts::Variables(old), Some(Facts::Variables(new))) => {
                let differing = old.iter().zip(new).filter(|(old, new)| old != new);
                list(differing.map(|((name, old), (_, new))| {
                    format!("{name}: {} {sign} {}", value(old), value(new))
                }))
            }
            _ => format!("{} {sign} {}", self.facts(&Some(old.clone())), self.facts(arriving)),
        }
    }

    fn facts(&self, facts: &Option<Facts>) -> String {
        match facts {
            None => UNREACHABLE.to_owned(),
            Some(Facts::Set(members)) => set(members),
            Some(Facts::Variables(variables)) if self.writes_pairs => set((variables.iter())
                .flat_map(|(name, labels)| labels.iter().map(move |at| format!("({name},{at})")))),
            Some(Facts::Variables(variables)) => mapping(variables.iter()),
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

fn mapping<'a>(variables: impl Iterator<Item = &'a (Name, Vec<String>)>) -> String {
    format!("[{}]", list(variables.map(|(name, values)| format!("{name} ↦ {}", value(values)))))
}
