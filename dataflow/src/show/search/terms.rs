//! What the search carries beside a value: how it follows from the inputs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::{Path, Site, Turn};
use crate::arithmetic::{Constraint, Linear, Unknown};
use crate::ir::{BinaryOperator, fold};
use crate::limits::show::MAX_PENDING_PINS;

/// `None` beside a value that is the same on every run of the path.
pub(super) type Tag = Option<Rc<Term>>;

pub(super) enum Term {
    /// An integer, or the length of an array.
    Number(Number),
    String(Spelling),
    /// The result of `concat`.
    Joined(Vec<Piece>),
    /// A string that depends on the inputs in some way that is not followed.
    Derived,
    /// An input whose kind may not be settled yet, by its position among the run's inputs.
    Open(usize),
    /// A plain value that was put in its place during the rounds of an endless run's proof.
    Written,
}

/// It equals `sum` as long as each of `pins` keeps its value. They are put off until something
/// depends on the number, so that `print(x * y)` costs no paths.
#[derive(Clone, Default)]
pub(super) struct Number {
    pub(super) sum: Linear,
    pub(super) pins: Vec<Linear>,
}

/// A string, as [`strings`](super::strings) encodes it.
#[derive(Clone)]
pub(super) struct Spelling {
    pub(super) form: Linear,
    pub(super) number: Number,
}

#[derive(Clone)]
pub(super) enum Piece {
    Constant(Rc<str>),
    Input(Spelling),
}

impl From<Linear> for Number {
    fn from(sum: Linear) -> Number {
        Number { sum, pins: Vec::new() }
    }
}

impl Number {
    pub(super) fn into_tag(self) -> Tag {
        (!self.sum.terms.is_empty() || !self.pins.is_empty()).then(|| Rc::new(Term::Number(self)))
    }
}

/// The arithmetic of one run.
pub(super) struct Algebra {
    pub(super) path: Path,
    /// So that `n / 2` and `n % 2` share one unknown.
    pub(super) quotients: FxHashMap<(Linear, i64), Unknown>,
}

impl Algebra {
    pub(super) fn new(values: Vec<i64>) -> Algebra {
        Algebra { path: Path::new(values), quotients: FxHashMap::default() }
    }

    /// The sum, now that something depends on it.
    pub(super) fn sum(&mut self, number: Number, site: Site) -> Linear {
        number.pins.iter().for_each(|pin| self.path.pin(pin, !site));
        number.sum
    }

    pub(super) fn compare(
        &mut self,
        (left, operator, right): (Number, BinaryOperator, Number),
        turn: Turn,
        site: Site,
    ) -> bool {
        let (left, right) = (self.sum(left, site), self.sum(right, site));
        let constraint = Constraint::of(&left, operator, &right);
        self.path.is_exact_if(constraint.is_some());
        constraint.is_some_and(|it| self.path.decide(it, turn, site))
    }

    /// An arithmetic operator that has not failed. Each operand comes with its value in this run.
    pub(super) fn apply(
        &mut self,
        (mut left, left_value): (Number, i64),
        operator: BinaryOperator,
        (right, right_value): (Number, i64),
        site: Site,
    ) -> Number {
        let is_constant = |number: &Number| number.sum.terms.is_empty();
        let mut pins = std::mem::take(&mut left.pins);
        let mut pin = |sum: &Linear| {
            if !sum.terms.is_empty() && !pins.contains(sum) {
                pins.push(sum.clone());
            }
        };
        right.pins.iter().for_each(&mut pin);
        let sum = match operator {
            BinaryOperator::Add => left.sum.plus(&right.sum),
            BinaryOperator::Subtract => left.sum.minus(&right.sum),
            BinaryOperator::Multiply if left.sum.terms.len() < right.sum.terms.len() => {
                pin(&left.sum);
                right.sum.times(left_value)
            }
            BinaryOperator::Multiply => {
                pin(&right.sum);
                left.sum.times(right_value)
            }
            _ if is_constant(&right) && !is_constant(&left) => {
                self.sum(Number { sum: Linear::default(), pins: std::mem::take(&mut pins) }, site);
                let quotient = self.quotient(&left.sum, left_value, right_value, site);
                quotient.and_then(|quotient| match operator {
                    BinaryOperator::Divide => Some(quotient),
                    _ => left.sum.plus_times(right_value.checked_neg()?, &quotient),
                })
            }
            _ => None,
        };
        let sum = sum.unwrap_or_else(|| {
            pins.extend([left.sum, right.sum].into_iter().filter(|it| !it.terms.is_empty()));
            Linear::constant(fold(operator, left_value, right_value).unwrap_or(0))
        });
        let number = Number { sum, pins };
        if number.pins.len() > MAX_PENDING_PINS { self.sum(number, site).into() } else { number }
    }

    /// Division truncates, so what the quotient means depends on the dividend's sign.
    fn quotient(
        &mut self,
        dividend: &Linear,
        value: i64,
        divisor: i64,
        site: Site,
    ) -> Option<Linear> {
        let (size, key) =
            (divisor.checked_abs()?, (self.path.simplified(dividend)?, divisor.checked_abs()?));
        if size == 1 || key.0.terms.is_empty() {
            let exact = if size == 1 { key.0 } else { Linear::constant(value / size) };
            return exact.times(divisor.signum());
        }
        if !self.quotients.contains_key(&key) {
            let sign = if self.path.decide(key.0.clone().at_least_zero(), Turn::Branch, site) {
                1
            } else {
                -1
            };
            let quotient = self.path.fresh(|_| value / size);
            let rest =
                key.0.plus_times(-size, &Linear::unknown(quotient)).and_then(|it| it.times(sign));
            let room = rest.as_ref().map(|rest| rest.negated().shifted(size - 1));
            for fact in [rest, room, Linear::unknown(quotient).times(sign)] {
                self.path.record(fact.map(Linear::at_least_zero), Turn::Fact, site);
            }
            self.quotients.insert(key.clone(), quotient);
        }
        Linear::unknown(self.quotients[&key]).times(divisor.signum())
    }
}
