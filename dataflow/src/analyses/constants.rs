//! Constant propagation: one integer for each variable, or `any`.
//!
//! It is the book's example of a framework that is not distributive. After `x := 2; y := 3` on one
//! path and `x := 3; y := 2` on another, `x + y` is 5 on both, but `any` from their join.

use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::{BinaryOperator, fold};
use crate::lattices::Flat;
use crate::solvers::DomainKind;

pub const ANALYSIS: Registered = Registered {
    name: "constants",
    worklist: Numeric::<Flat<i64>>::table,
    tabulation: Err("the value of a sum depends on both operands at once, which no edge can say; \
         `linear-constants` leaves such sums out"),
};

impl Domain for Flat<i64> {
    const KIND: DomainKind = DomainKind::Infinite;

    fn any() -> Self {
        Flat::Any
    }

    fn constant(number: i64) -> Self {
        Flat::Exactly(number)
    }

    fn apply(operator: BinaryOperator, left: &Self, right: &Self) -> Self {
        left.known().zip(right.known()).and_then(|(l, r)| fold(operator, l, r)).into()
    }

    fn words(&self) -> Vec<String> {
        vec![self.known().map_or("any".to_owned(), |number| number.to_string())]
    }
}
