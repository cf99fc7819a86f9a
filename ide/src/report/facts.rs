//! Facts and contexts as a table's cells show them.

use std::collections::HashMap;

use interflow_dataflow::ir::{Name, ProcedureId};
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::solvers::worklist::{Adjustment, Operator};
use interflow_dataflow::tables::{self, Branches, ContextSummary, Facts};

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
    results: HashMap<(ProcedureId, &'a str), &'a ContextSummary>,
    /// The numbered contexts, which makes it the summary algorithm's table `results`.
    pub(super) legend: Table,
}

impl<'a> Notation<'a> {
    pub(super) fn new(
        subject: &'a Subject<'a>,
        analysis: &str,
        table: &'a tables::Table,
        policy: Policy,
    ) -> Notation<'a> {
        let has_contexts = !matches!(policy, Policy::Intraprocedural | Policy::Insensitive);
        let results = table.results.iter().flatten();
        Notation {
            subject,
            writes_pairs: analysis == "reaching-definitions",
            numbers_contexts: policy == Policy::Summary,
            shows_contexts: has_contexts && subject.declared().next().is_some(),
            numbers: HashMap::new(),
            results: results.map(|it| ((it.procedure, it.context.as_str()), it)).collect(),
            legend: Table::new(["Context", "Procedure", "Input", "Output"]),
        }
    }

    /// The exit of a test is its two edges, if they tell more.
    pub(super) fn entry_and_exit(
        &self,
        entry: &Option<Facts>,
        exit: &Option<Facts>,
        branches: &Branches,
    ) -> [String; 2] {
        let after = |facts| self.after(entry, facts);
        let exit = match branches.as_deref() {
            Some([yes, no]) if yes != exit || no != exit => {
                let edges = format!("true: {}, false: {}", after(yes), after(no));
                if entry == exit { edges } else { format!("{}, {edges}", after(exit)) }
            }
            _ => after(exit),
        };
        [self.facts(entry), exit]
    }

    /// An exit that maps the same variables as its entry is written as an update: `entry[x ↦ 1]`.
    fn after(&self, entry: &Option<Facts>, exit: &Option<Facts>) -> String {
        match (entry, exit) {
            (Some(Facts::Variables(before)), Some(Facts::Variables(after)))
                if !self.writes_pairs
                    && before.iter().map(|it| &it.0).eq(after.iter().map(|it| &it.0)) =>
            {
                let changed = after.iter().zip(before).filter(|(new, old)| new != old);
                let update = (before != after).then(|| mapping(changed.map(|(new, _)| new)));
                format!("entry{}", update.unwrap_or_default())
            }
            _ => self.facts(exit),
        }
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

    pub(super) fn facts(&self, facts: &Option<Facts>) -> String {
        match facts {
            None => UNREACHABLE.to_owned(),
            Some(Facts::Set(members)) => set(members),
            Some(pairs) if self.writes_pairs => set(pairs.members()),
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
            // The steps also visit contexts that the solver later gives up, which have no result.
            let [input, output] = match self.results.get(&(procedure, context)) {
                Some(result) => [self.facts(&result.input), self.facts(&result.output)],
                None => [context.to_owned(), String::new()],
            };
            self.legend.row(None, [format!("c{number}"), name, input, output]);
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
