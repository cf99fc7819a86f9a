//! A case for each remainder of dividing by a small number.
//!
//! The last remainder and its quotient stay in a cell. So `i + 1` is known to be odd in the round
//! after `i` was even.

use rustc_hash::FxHashMap;

use super::{Branch, Extension, Prover, Watch};
use crate::arithmetic::Linear;
use crate::ir::{BinaryOperator, Body, Expr, ExprId, Frame};
use crate::limits::prove::MAX_MODULUS;
use crate::prove::Cell;
use crate::prove::branch::Operand;

pub(super) struct Remainders(Vec<Remainder>);

#[derive(Clone, Copy)]
struct Remainder {
    expr: ExprId,
    dividend: ExprId,
    divisor: i64,
    /// Shared with those that divide the same variable by the same number.
    cell: Cell,
}

impl Remainders {
    pub(super) fn of(body: &Body) -> Remainders {
        let (mut found, mut cells) = (Vec::new(), FxHashMap::default());
        for (id, expr) in (0..).map(ExprId).zip(&body.exprs) {
            let Expr::Binary(BinaryOperator::Remainder, dividend, right) = *expr else { continue };
            let Expr::Integer(divisor @ 2..=MAX_MODULUS) = body[right] else { continue };
            let source = if let Expr::Var(var) = body[dividend] { Ok(var) } else { Err(dividend) };
            let cell = *cells.entry((source, divisor)).or_insert(Cell::Residue(id.index()));
            found.push(Remainder { expr: id, dividend, divisor, cell });
        }
        Remainders(found)
    }
}

impl Extension for Remainders {
    fn watches(&self, _: &Frame) -> Vec<Watch> {
        self.0.iter().map(|it| (it.cell, i128::MIN..=i128::MAX)).collect()
    }

    fn evaluate(&self, _: &Prover<'_>, branch: &Branch, id: ExprId) -> Option<Vec<Branch>> {
        let remainder = self.0.iter().find(|it| it.expr == id)?;
        let values = 1 - remainder.divisor..remainder.divisor;
        Some(values.filter_map(|value| remainder.being(value, branch.clone())).collect())
    }
}

impl Remainder {
    /// The runs in which it has this value.
    fn being(self, value: i64, mut branch: Branch) -> Option<Branch> {
        let (Remainder { divisor, cell, .. }, dividend) = (self, branch.number(self.dividend));
        let sign = dividend.times(value).map(Linear::at_least_zero);
        let is_quotient = |it| {
            Some(dividend.plus_times(-divisor, &Linear::unknown(it))?.shifted(-value).is_zero())
        };
        // The last quotient has its say before the new one replaces it.
        let trial = branch.scratch().length();
        branch = sign.iter().chain(&is_quotient(trial)).try_fold(branch, Branch::assuming)?;
        branch.case.numbers.forget(|it| Cell::of(it) == cell || it == trial);
        let facts = [is_quotient(cell.length()), Some(cell.value().shifted(-value).is_zero())];
        branch = facts.iter().flatten().try_fold(branch, Branch::assuming)?;
        Some(branch.with(Operand::constant(value)))
    }
}
