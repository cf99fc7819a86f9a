//! Reaching values: a small set of integers for each variable, or `any`.

use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::{BinaryOperator, divides, fold};
use crate::lattices::{Lattice, Set};
use crate::limits::MOST_VALUES;
use crate::solvers::DomainKind;

pub const ANALYSIS: Registered = Registered {
    name: "values",
    worklist: Numeric::<Values>::table,
    tabulation: Err("there are endlessly many values, and a sum depends on both operands at once"),
};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Values {
    Few(Set<i64>),
    Any,
}

impl From<Set<i64>> for Values {
    fn from(numbers: Set<i64>) -> Values {
        if numbers.len() <= MOST_VALUES { Values::Few(numbers) } else { Values::Any }
    }
}

impl Lattice for Values {
    fn join(&mut self, other: &Values) -> bool {
        let joined = match (&*self, other) {
            (Values::Few(left), Values::Few(right)) => left.union(right).into(),
            _ => Values::Any,
        };
        std::mem::replace(self, joined) != *self
    }
}

impl Domain for Values {
    const KIND: DomainKind = DomainKind::Infinite;

    fn any() -> Values {
        Values::Any
    }

    fn constant(number: i64) -> Values {
        Values::Few(Set::of(number))
    }

    /// Tries every pair. A division by zero gives no value, and an overflow gives `Any`.
    fn apply(operator: BinaryOperator, left: &Values, right: &Values) -> Values {
        let (Values::Few(left), Values::Few(right)) = (left, right) else { return Values::Any };
        let right = right.filter(|number| number != 0 || !divides(operator));
        let results = left.iter().flat_map(|l| right.iter().map(move |r| fold(operator, l, r)));
        results.collect::<Option<Set<i64>>>().map_or(Values::Any, Values::from)
    }

    fn satisfying(&self, comparison: BinaryOperator, other: &Values) -> Option<Values> {
        let may_hold = |number| Values::constant(number).may_be(comparison, other);
        let left = match self {
            _ if *other == Values::Few(Set::default()) => return None,
            Values::Few(numbers) => Values::Few(numbers.filter(may_hold)),
            Values::Any if comparison == BinaryOperator::Equal => other.clone(),
            Values::Any => Values::Any,
        };
        (left != Values::Few(Set::default())).then_some(left)
    }

    fn words(&self) -> Vec<String> {
        match self {
            Values::Few(numbers) => numbers.iter().map(|number| number.to_string()).collect(),
            Values::Any => vec!["any".to_owned()],
        }
    }
}
