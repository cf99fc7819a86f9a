//! What the cases say, as short facts such as `v >= u + 1`.

use std::cmp::Reverse;
use std::fmt;

use super::memos::FIRST_STRING;
use super::{Case, Cases, Cell, Kinds, Relations};
use crate::arithmetic::{Constraint, Linear, Relation, Unknown};
use crate::bits::Bits;
use crate::ir::{NodeId, Var};
use crate::lattices::{entails, without_needless};

/// One variable, or a multiple of it, compared with a sum of others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub subject: String,
    /// `==`, `>=` or `<=`.
    pub comparison: &'static str,
    pub bound: String,
}

/// How to call an unknown, and how much a fact about it matters. `None` if it is not to be shown.
type Naming<'a> = &'a dyn Fn(Unknown) -> Option<(u8, String)>;

impl Relations<'_> {
    /// What holds of the inputs in a context.
    pub fn requires(&self, input: &Cases) -> Vec<Fact> {
        let Some(input) = input.joined() else { return Vec::new() };
        let name = |unknown| Some((0, self.name(&input, unknown, None)?));
        facts(self.shown(&input, &name), &[], &name)
    }

    /// What holds of the outputs. `general` is the output for any input, whose facts come first.
    pub fn ensures(&self, input: &Cases, output: &Cases, general: Option<&Cases>) -> Vec<Fact> {
        let (Some(input), Some(output)) = (input.joined(), output.joined()) else {
            return Vec::new();
        };
        let is_output = |slot: usize| {
            self.changed.contains(slot) || self.own.body.results().any(|it| it as usize == slot)
        };
        let name = |unknown| match Cell::of(unknown) {
            Cell::Now(slot) if is_output(slot) || Cell::is_filled(unknown) => {
                Some((1, self.name(&output, unknown, None)?))
            }
            Cell::Now(_) => Some((0, self.name(&output, unknown, None)?)),
            _ => Some((0, self.name(&input, unknown, None)?)),
        };
        let about_outputs = |case: &Case| {
            let mut constraints = self.shown(case, &name);
            constraints
                .retain(|it| it.linear.unknowns().any(|it| name(it).is_some_and(|it| it.0 == 1)));
            constraints
        };
        let mut at_entry = input.numbers.clone();
        at_entry.forget(Cell::is_filled);
        at_entry.rename(Cell::moving(|cell| match cell {
            Cell::Now(slot) if self.changed.contains(slot) => Some(Cell::Entry(slot)),
            cell => Some(cell),
        }));
        let general = without_needless(
            general.and_then(Cases::joined).map_or_else(Vec::new, |it| about_outputs(&it)),
        );
        let known = [general.clone(), at_entry.constraints()].concat();
        let (mut found, special) = (facts(general, &[], &name), about_outputs(&output));
        // A plain number is worth saying even if it follows.
        let (constants, others) = special
            .into_iter()
            .partition(|it| it.relation == Relation::Zero && it.linear.terms.len() == 1);
        let known = [known, Vec::clone(&constants)].concat();
        for fact in facts(constants, &[], &name).into_iter().chain(facts(others, &known, &name)) {
            if !found.contains(&fact) {
                found.push(fact);
            }
        }
        found
    }

    /// What holds of the variables at a node. With a slot, the range of that variable, and then how
    /// it relates to the others.
    pub fn facts_at(&self, node: NodeId, case: &Case, only: Option<usize>) -> Vec<Fact> {
        let (body, frame) = (self.own.body, self.own.frame);
        let later = body.node_ids().skip(node.index()).flat_map(|it| body.writes_at(it));
        let changing = Bits::from_iter(later.map(|var| frame.slot(var)));
        let name = |unknown| {
            let rank = match Cell::of(unknown) {
                Cell::Now(slot) if Some(slot) == only => 3,
                Cell::Now(slot) => 1 + u8::from(changing.contains(slot)),
                _ if only.is_some() => return None,
                _ => 0,
            };
            Some((rank, self.name(case, unknown, Some(node))?))
        };
        let constraints = self.shown(case, &name);
        let Some(slot) = only else { return facts(constraints, &[], &name) };
        let is_about_it =
            |it: &Constraint| it.linear.unknowns().any(|it| Cell::of(it) == Cell::Now(slot));
        let (known, relations): (Vec<_>, Vec<_>) =
            constraints.into_iter().partition(|it| it.linear.terms.len() == 1 || !is_about_it(it));
        let range = facts(known.iter().filter(|it| is_about_it(it)).cloned().collect(), &[], &name);
        [range, facts(relations, &known, &name)].concat()
    }

    /// Inside the body, a parameter's name means its value now. Outside, it means the one passed.
    pub(super) fn name(
        &self,
        case: &Case,
        unknown: Unknown,
        inside: Option<NodeId>,
    ) -> Option<String> {
        let (body, frame, cell) = (self.own.body, self.own.frame, Cell::of(unknown));
        let (Cell::Now(slot) | Cell::Entry(slot)) = cell else {
            return matches!(cell, Cell::Rounds(head) if inside == Some(NodeId(head as u32)))
                .then(|| "rounds".to_owned());
        };
        let is_shown =
            slot >= frame.locals || body.is_named(Var::Local(slot as u32)) || inside.is_none();
        let name = frame.slot_name(body, slot);
        let is_old = cell == Cell::Entry(slot) && (inside.is_some() || slot >= frame.locals);
        let name = if is_old { format!("old({name})") } else { name.to_string() };
        let kinds = case.kinds[slot];
        match Cell::is_length(unknown) {
            // A WHILE array keeps its number when its elements change.
            _ if !is_shown || self.lengths[slot].is_some() => None,
            true => kinds.is_within(Kinds::ARRAY).then(|| format!("length({name})")),
            false if Cell::is_filled(unknown) => {
                let is_array = cell == Cell::Now(slot) && kinds.is_within(Kinds::ARRAY);
                is_array.then(|| format!("filled({name})"))
            }
            false => kinds.meets(Kinds::INTEGER | Kinds::INPUT | Kinds::KEPT).then_some(name),
        }
    }

    /// The constraints on what has a name, less those that come from comparing it with a string.
    fn shown(&self, case: &Case, name: Naming<'_>) -> Vec<Constraint> {
        let mut numbers = case.numbers.clone();
        numbers.forget(|unknown| name(unknown).is_none());
        let mut constraints = numbers.constraints();
        if self.settings.precision.has_memos {
            constraints.retain(|it| it.linear.constant.abs() < i128::from(FIRST_STRING / 2));
        }
        simplest_first(&constraints)
    }
}

/// Also makes one equation of its two halves.
pub(super) fn simplest_first(all: &[Constraint]) -> Vec<Constraint> {
    let whole = |it: &Constraint| match all.contains(&it.linear.negated().at_least_zero()) {
        true => it.linear.clone().is_zero().normalized().ok(),
        false => Some(it.clone()),
    };
    let is_obvious = |it: &Constraint| matches!(it.linear.terms[..], [(unknown, 1)] if unknown != Cell::of(unknown).number() && *it == Linear::unknown(unknown).at_least_zero());
    let mut constraints = Vec::from_iter(all.iter().filter_map(whole).filter(|it| !is_obvious(it)));
    constraints.sort_by_cached_key(|Constraint { linear, relation }| {
        let size =
            linear.terms.iter().fold(0, |all: u64, it| all.saturating_add(it.1.unsigned_abs()));
        let is_sum = linear.terms.len() == 2 && linear.terms[0].1 == linear.terms[1].1;
        (
            *relation,
            size,
            is_sum,
            Vec::from_iter(linear.terms.iter().map(|it| (it.0, Reverse(it.1)))),
        )
    });
    constraints.dedup();
    constraints
}

/// Leaves out what follows from `known` and the others.
pub(super) fn facts(
    constraints: Vec<Constraint>,
    known: &[Constraint],
    name: Naming<'_>,
) -> Vec<Fact> {
    let mut kept = Vec::new();
    for constraint in constraints {
        if !entails(&[known, &kept].concat(), &constraint) {
            kept.push(constraint);
        }
    }
    without_needless(kept).iter().filter_map(|it| fact(it, name)).collect()
}

fn fact(Constraint { linear, relation }: &Constraint, name: Naming<'_>) -> Option<Fact> {
    let mut terms = linear
        .terms
        .iter()
        .map(|&(it, factor)| Some((name(it)?, factor)))
        .collect::<Option<Vec<_>>>()?;
    let is_filled = |at: usize| Cell::is_filled(linear.terms[at].0);
    let first = (0..terms.len()).max_by_key(|&at| (is_filled(at), terms[at].0.0, Reverse(at)))?;
    let ((_, subject), factor) = terms.remove(first);
    let times = |factor: i64, name: &str| {
        if factor.abs() == 1 { name.to_owned() } else { format!("{} * {name}", factor.abs()) }
    };
    // The other terms change sides.
    let sign = -factor.signum();
    let mut parts = Vec::from_iter(
        terms.iter().map(|((_, name), factor)| (sign * factor < 0, times(*factor, name))),
    );
    let constant = i128::from(sign) * linear.constant;
    parts.extend(
        (constant != 0 || parts.is_empty()).then(|| (constant < 0, constant.abs().to_string())),
    );
    parts.sort_by_key(|(is_negative, _)| *is_negative);
    let signed = |(index, (is_negative, part)): (usize, (bool, String))| match (index, is_negative)
    {
        (0, _) => format!("{}{part}", if is_negative { "-" } else { "" }),
        (_, true) => format!(" - {part}"),
        (_, false) => format!(" + {part}"),
    };
    let comparison = match relation {
        Relation::Zero => "==",
        _ if factor > 0 => ">=",
        _ => "<=",
    };
    Some(Fact {
        subject: times(factor, &subject),
        comparison,
        bound: parts.into_iter().enumerate().map(signed).collect(),
    })
}

impl Fact {
    /// The bound, if it has no variable.
    pub fn number(&self) -> Option<i128> {
        self.bound.parse().ok()
    }
}

/// In ASCII, or with `{:#}` in mathematical signs.
impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comparison = match self.comparison {
            "==" if f.alternate() => "=",
            ">=" if f.alternate() => "≥",
            "<=" if f.alternate() => "≤",
            ascii => ascii,
        };
        write!(f, "{} {comparison} {}", self.subject, self.bound)
    }
}
