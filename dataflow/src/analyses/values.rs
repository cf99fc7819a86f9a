//! Reaching values: a small set of integers for each variable, or `any`.

use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::{BinaryOperator, divides, fold};
use crate::lattices::{Lattice, Set};
use crate::limits::MOST_VALUES;
use crate::solvers::DomainKind;
use crate::tables::worklist_table;

pub const ANALYSIS: Registered = Registered {
    name: "values",
    worklist: |program, request| worklist_table(program, &Numeric::<Values>::new(program), request),
    tabulation: Err(
        "there are endlessly many values, and `x + y` depends on two variables at once",
    ),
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

    fn words(&self) -> Vec<String> {
        match self {
            Values::Few(numbers) => numbers.iter().map(|number| number.to_string()).collect(),
            Values::Any => vec!["any".to_owned()],
        }
    }
}
