//! The constraints at which widening stops. They come from the program's own tests.

use super::Cell;
use crate::arithmetic::{Constraint, Linear};
use crate::ir::{BinaryOperator, Body, Builtin, Evaluation, Expr, Frame};
use crate::limits::prove::MAX_THRESHOLDS;

/// Those of a procedure's tests, and of the tests on globals in `callees`. So a loop that calls
/// `push` keeps the `top ≤ length(items)` which only `push` tests.
pub(super) fn thresholds(body: &Body, own: &Frame, callees: &[(&Body, &Frame)]) -> Vec<Constraint> {
    let mut found = of_tests(body, own);
    for &(body, frame) in callees {
        let here = Cell::moving(|cell| match cell {
            Cell::Now(slot) => {
                own.slot_of_global(&frame.globals[frame.global_in(slot)?]).map(Cell::Now)
            }
            _ => None,
        });
        let on_globals = |it: &Constraint| it.linear.unknowns().all(|it| here(it).is_some());
        let renamed =
            |it: Constraint| it.linear.renamed(|it| here(it).unwrap_or(it)).at_least_zero();
        found.extend(of_tests(body, frame).into_iter().filter(on_globals).map(renamed));
    }
    found.truncate(MAX_THRESHOLDS);
    found.sort_unstable();
    found.dedup();
    found
}

/// For each comparison of two sums, that either is at most the other, give or take 1.
fn of_tests(body: &Body, frame: &Frame) -> Vec<Constraint> {
    let mut found = Vec::new();
    for node in body.node_ids().filter(|&node| body[node].action.condition().is_some()) {
        Evaluation::<Option<Linear>>::of(body, node, |expr, sums| match *expr {
            Expr::Integer(number) => Some(Linear::constant(number)),
            Expr::Var(var) => Some(Cell::Now(frame.slot(var)).value()),
            Expr::Builtin(Builtin::ArrayLength, ref array) => {
                Some(sums[array[0]].as_ref()?.renamed(|it| Cell::of(it).length()))
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (sums[left].as_ref()?, sums[right].as_ref()?);
                let factor = |sum: &Linear| sum.as_constant()?.try_into().ok();
                match operator {
                    BinaryOperator::Add => return left.plus(right),
                    BinaryOperator::Subtract => return left.minus(right),
                    BinaryOperator::Multiply => {
                        return factor(left)
                            .map_or_else(|| left.times(factor(right)?), |it| right.times(it));
                    }
                    _ => {}
                }
                let sum = Constraint::of(left, operator, right)?.linear;
                let around =
                    [sum.clone().shifted(1), sum.negated(), sum.negated().shifted(-1), sum];
                found.extend(
                    around.into_iter().filter_map(|it| it.at_least_zero().normalized().ok()),
                );
                None
            }
            _ => None,
        });
    }
    found
}
