//! Zero analysis: whether each variable is zero (`Z`), not zero (`N`), or either (`any`).

use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::{BinaryOperator, Body, Expr, UnaryOperator};
use crate::lattices::Flat;
use crate::solvers::DomainKind;

pub const ANALYSIS: Registered = Registered {
    name: "zero",
    worklist: Numeric::<Zeroness>::table,
    tabulation: Err(
        "whether a product is zero depends on both operands at once, which no edge can say",
    ),
};

/// Whether a number is zero.
type Zeroness = Flat<bool>;

const Z: Zeroness = Flat::Exactly(true);
const N: Zeroness = Flat::Exactly(false);

impl Domain for Zeroness {
    const KIND: DomainKind = DomainKind::Finite;
    const FOLLOWS_TESTS: bool = true;

    fn any() -> Zeroness {
        Flat::Any
    }

    fn constant(number: i64) -> Zeroness {
        Flat::Exactly(number == 0)
    }

    fn apply(operator: BinaryOperator, left: &Zeroness, right: &Zeroness) -> Zeroness {
        use BinaryOperator::{Add, Multiply};
        match (operator, *left, *right) {
            (Add, Z, other) | (Add, other, Z) => other,
            (Multiply, Z, _) | (Multiply, _, Z) => Z,
            (Multiply, N, N) => N,
            _ => Flat::Any,
        }
    }

    /// `y - y`, and a literal such as `-1`.
    fn whatever_the_state(body: &Body, expr: &Expr) -> Option<Zeroness> {
        match *expr {
            Expr::Binary(BinaryOperator::Subtract, left, right) => {
                (matches!(body[left], Expr::Var(_)) && body[left] == body[right]).then_some(Z)
            }
            Expr::Unary(UnaryOperator::Negate, operand) => match body[operand] {
                Expr::Integer(number) => Some(Zeroness::constant(number)),
                _ => None,
            },
            _ => None,
        }
    }

    fn satisfying(&self, comparison: BinaryOperator, other: &Zeroness) -> Option<Zeroness> {
        use BinaryOperator::{Equal, Greater, Less, NotEqual};
        let required = match (comparison, *other) {
            (Equal, Z | N) => *other,
            (NotEqual | Less | Greater, Z) => N,
            _ => return Some(*self),
        };
        (*self == required || *self == Flat::Any).then_some(required)
    }

    fn words(&self) -> Vec<String> {
        vec![self.known().map_or("any", |is_zero| if is_zero { "Z" } else { "N" }).to_owned()]
    }
}
