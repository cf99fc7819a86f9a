//! One plain description of a value, the most exact that is known: `3`, `0…9`, `= rows`,
//! `a string`, `array of 4 or null`, `anything`.

use super::facts::{facts, kept};
use super::wording::shown;
use super::{Case, Cases, Cell, Fact, Kinds, Wording};
use crate::arithmetic::{Constraint, Linear, Unknown};
use crate::ir::{BinaryOperator, NodeId};
use crate::limits::prove::MAX_DESCRIBED;

/// Something that a description may refer to.
struct Other {
    cell: Cell,
    name: String,
    kinds: Kinds,
}

impl Wording<'_> {
    /// Each input with its name. It may refer to those before it.
    pub fn describe_input(self, input: &Cases) -> Vec<(String, String)> {
        self.describe_each(input, self.0.footprint.inputs(), Vec::new())
    }

    /// Each output with its name. It may also refer to the inputs, as they were at the entry.
    pub fn describe_output(self, input: &Cases, output: &Cases) -> Vec<(String, String)> {
        let footprint = self.0.footprint;
        let at_entry = |slot| match footprint.changes(slot) {
            true => self.other(Cell::Entry(slot), input.kinds(slot), None),
            false => self.other(Cell::Now(slot), output.kinds(slot), None),
        };
        self.describe_each(
            output,
            footprint.outputs(),
            footprint.inputs().filter_map(at_entry).collect(),
        )
    }

    /// A variable in the cases at a node.
    pub fn describe_at(self, node: NodeId, cases: &Cases, slot: usize) -> String {
        let own = self.0.frame.slot_name(self.0.body, slot);
        let others = (0..self.0.frame.width()).filter(|&it| it != slot);
        let others = others.filter_map(|it| self.other(Cell::Now(it), cases.kinds(it), Some(node)));
        self.describe(cases, slot, &Vec::from_iter(others.filter(|it| it.name != *own)))
    }

    /// The same without regard to other variables.
    pub fn describe_alone(self, cases: &Cases, slot: usize) -> String {
        self.describe(cases, slot, &[])
    }

    fn other(self, cell: Cell, kinds: Kinds, inside: Option<NodeId>) -> Option<Other> {
        Some(Other { cell, name: self.cell_name(cell, inside)?, kinds })
    }

    fn describe_each(
        self,
        cases: &Cases,
        slots: impl Iterator<Item = usize>,
        mut others: Vec<Other>,
    ) -> Vec<(String, String)> {
        let describe = |slot| {
            let own = self.other(Cell::Now(slot), cases.kinds(slot), None)?;
            let described = (own.name.clone(), self.describe(cases, slot, &others));
            others.push(own);
            Some(described)
        };
        slots.filter_map(describe).collect()
    }

    fn describe(self, cases: &Cases, slot: usize, others: &[Other]) -> String {
        let (cell, kinds, has_null) =
            (Cell::Now(slot), cases.kinds(slot), self.0.settings.has_null());
        if let Some(length) = self.0.lengths[slot] {
            return format!("array of {length}");
        }
        let is_same = |other: &&Other| {
            let proves = |it: &Case| {
                it.numbers.proves(&cell.value(), BinaryOperator::Equal, &other.cell.value())
            };
            !kinds.is_within(Kinds::INTEGER) && cases.0.iter().all(proves)
        };
        if let Some(source) = others.iter().find(is_same) {
            return format!("= {}", source.name);
        }
        let bounds = |kind: Kinds, unknown: Unknown| {
            let fitting = cases.0.iter().filter(|it| it.kinds[slot].possible().meets(kind));
            self.bounds(&Cases(fitting.cloned().collect()), unknown, others)
        };
        let (possible, mut parts) = (kinds.possible(), Vec::new());
        if kinds.is_within(Kinds::INPUT | Kinds::INTEGER) && kinds.meets(Kinds::ANY_ARGUMENT) {
            return "any argument".to_owned();
        } else if [Kinds::INTEGER, Kinds::STRING, Kinds::ARRAY].iter().all(|&it| possible.meets(it))
        {
            // A null of the program's own is worth a word, as the diagnostics follow it.
            return match (kinds.meets(Kinds::OWN_NULL), kinds.meets(Kinds::UNKNOWN_NULL)) {
                (true, _) => "maybe null",
                (false, true) => "anything",
                (false, false) => "anything but null",
            }
            .to_owned();
        }
        if possible.meets(Kinds::INTEGER) {
            let any = if has_null { "an integer" } else { "anything" };
            parts.push(bounds(Kinds::INTEGER, cell.number()).unwrap_or_else(|| any.to_owned()));
        }
        if possible.meets(Kinds::STRING) {
            parts.push("a string".to_owned());
        }
        if possible.meets(Kinds::ARRAY) {
            parts.push(match bounds(Kinds::ARRAY, cell.length()) {
                None => "an array".to_owned(),
                Some(length) if length.parse::<u64>().is_ok() => format!("array of {length}"),
                Some(length) => match sole_array(&length) {
                    Some(other) => format!("array as long as {other}"),
                    None => format!("array of length {}", length.trim_start_matches("= ")),
                },
            });
        }
        if kinds.meets(Kinds::ANY_NULL | Kinds::MISSING) {
            parts.push(if has_null { "null" } else { "unassigned" }.to_owned());
        }
        if kinds.meets(Kinds::KEPT) {
            parts.push("unchanged".to_owned());
        }
        parts.join(" or ")
    }

    /// What is known of one integer, without what follows from the rest. `None` if nothing is.
    fn bounds(self, cases: &Cases, subject: Unknown, others: &[Other]) -> Option<String> {
        let constant = |case: &Case| case.numbers.range(&Linear::unknown(subject)).as_constant();
        if let Some(mut constants) = cases.0.iter().map(constant).collect::<Option<Vec<_>>>() {
            constants.sort_unstable();
            constants.dedup();
            if constants.len() <= MAX_DESCRIBED {
                return Some(Vec::from_iter(constants.iter().map(i64::to_string)).join(" or "));
            }
        }
        let name = |unknown: Unknown| match others.iter().find(|it| it.cell == Cell::of(unknown)) {
            Some(other) => Some((0, self.part_name(unknown, other.name.clone(), other.kinds)?)),
            None => (unknown == subject).then(|| (1, String::new())),
        };
        let (about_it, known): (Vec<Constraint>, Vec<_>) = shown(&cases.joined()?, &name)
            .into_iter()
            .partition(|it| it.linear.factor_of(subject) != 0);
        let (range, mut relations): (Vec<_>, Vec<_>) =
            about_it.into_iter().partition(|it| it.linear.terms.len() == 1);
        relations.retain(|it| it.linear.factor_of(subject).abs() == 1);
        let relations = kept(relations, &[&known[..], &range].concat());
        let range = facts(range, &[&known[..], &relations].concat(), &name);
        let mut found = [facts(relations, &[], &name), range].concat();
        // On each side, how it has changed says most, and a sum such as `4 - n` says least.
        found.sort_by_key(|Fact { comparison, bound, .. }| {
            let side = ["==", ">=", "<="].iter().position(|sign| sign == comparison);
            let is_sum = bound.split('-').skip(1).any(|it| it.trim().parse::<u64>().is_err());
            (side, is_sum, !bound.contains("old("))
        });
        if found.len() > 2 {
            found.dedup_by_key(|it| it.comparison);
        }
        let alone = |fact: &Fact| format!("{fact:#}").trim_start().to_owned();
        match &found[..] {
            [] => None,
            [equation, ..] if equation.comparison == "==" => Some(alone(equation)),
            [low, high] if low.comparison != high.comparison => {
                let are_neighbours = low
                    .number()
                    .zip(high.number())
                    .is_some_and(|(low, high)| low.abs_diff(high) == 1);
                let end = |Fact { bound, .. }: &Fact| match bound.contains(' ') {
                    true => format!("({bound})"),
                    false => bound.clone(),
                };
                Some([end(low), end(high)].join(if are_neighbours { " or " } else { "…" }))
            }
            _ => Some(Vec::from_iter(found.iter().map(alone)).join(" and ")),
        }
    }
}

/// The `a` of `= length(a)`.
fn sole_array(length: &str) -> Option<&str> {
    length.strip_prefix("= length(")?.strip_suffix(')').filter(|it| !it.contains(' '))
}
