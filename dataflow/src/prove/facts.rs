//! Constraints as short facts, such as `v >= u + 1`.

use std::cmp::Reverse;
use std::fmt;

use super::Cell;
use crate::arithmetic::{Constraint, Linear, Relation, Unknown};
use crate::lattices::{entails, without_needless};

/// One variable, or a multiple of it, compared with a sum of others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub subject: String,
    /// `==`, `>=` or `<=`; or `is`, where the bound lists kinds.
    pub comparison: &'static str,
    pub bound: String,
}

/// How to call an unknown, and how much a fact about it matters. `None` if it is not to be shown.
pub(super) type Naming<'a> = &'a dyn Fn(Unknown) -> Option<(u8, String)>;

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

/// The [`kept`] ones.
pub(super) fn facts(
    constraints: Vec<Constraint>,
    known: &[Constraint],
    name: Naming<'_>,
) -> Vec<Fact> {
    kept(constraints, known).iter().filter_map(|it| fact(it, name)).collect()
}

/// Leaves out what follows from `known` and the others.
pub(super) fn kept(constraints: Vec<Constraint>, known: &[Constraint]) -> Vec<Constraint> {
    let mut kept = Vec::new();
    for constraint in constraints {
        if !entails(&[known, &kept].concat(), &constraint) {
            kept.push(constraint);
        }
    }
    without_needless(kept)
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
