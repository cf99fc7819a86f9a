//! How far an array is *filled*: so many of its first elements are known to be integers.
//!
//! ```text
//! var a := new array[int](n);                    filled(a) = 0
//! while i < n { a[i] := i * i; i := i + 1; }     filled(a) = i, and so at the end n
//! return a[n - 1] + 1;                           the index is less, so this is an integer
//! ```
//!
//! Storing an integer leaves every such count true, whichever arrays are shared. Storing anything
//! else forgets them all, in the callers too.

use super::{Branch, Case, Crossing, Extension, Prover};
use crate::arithmetic::Linear;
use crate::ir::{Action, BinaryOperator, Expr, ExprId};
use crate::prove::{Cell, Kinds};

pub(super) struct Prefixes;

impl Extension for Prefixes {
    /// Keeps the counts of the inputs, so that an output can say how they have grown.
    fn start(&self, case: &mut Case) -> Option<()> {
        (0..case.kinds.len()).try_for_each(|it| copy(case, Cell::Now(it), Cell::Entry(it)))?;
        case.numbers.equate(Cell::Outside.filled(), &Linear::constant(1)).then_some(())
    }

    /// An element in the filled part is an integer.
    fn refine(&self, prover: &Prover<'_>, branch: Branch, id: ExprId) -> Option<Branch> {
        match prover.body[id] {
            Expr::Index { array, index }
                if is(prover, &branch, index, BinaryOperator::Less, array) =>
            {
                branch.narrowed(id, Kinds::INTEGER)
            }
            _ => Some(branch),
        }
    }

    fn change(&self, prover: &Prover<'_>, branch: &mut Branch, action: &Action) -> Option<()> {
        let (slot, count) = match *action {
            Action::Assign(var, value) => (prover.frame.slot(var), filled(prover, branch, value)),
            Action::Store { value, .. } if !branch[value].kinds.is_within(Kinds::INTEGER) => {
                branch.case.numbers.forget(Cell::is_filled);
                return Some(());
            }
            Action::Store { array, index, .. }
                if let Some(slot) = branch[array].slot
                    && is(prover, branch, index, BinaryOperator::LessOrEqual, array)
                    && !is(prover, branch, index, BinaryOperator::Less, array) =>
            {
                (slot, Some(branch.number(index).shifted(1)))
            }
            _ => return Some(()),
        };
        branch.case.numbers.assign(Cell::Now(slot).filled(), count.as_ref()).then_some(())
    }

    fn pass(&self, crossing: Crossing<'_>, branch: &mut Branch) -> Option<()> {
        let mut arguments = crossing.call.arguments.iter();
        let pass = |&(parameter, argument): &(u32, ExprId)| {
            let cell = Cell::Passed(parameter as usize).filled();
            let count = filled(crossing.caller, branch, argument);
            count.is_none_or(|it| branch.case.numbers.equate(cell, &it))
        };
        arguments.all(pass).then_some(())
    }

    /// An array gets filled without its variable being assigned, so each count is like a result.
    fn leave(&self, _: Crossing<'_>, _: &mut Case, output: &mut Case) {
        output.numbers.rename(|unknown| match Cell::of(unknown) {
            Cell::Now(slot) if Cell::is_filled(unknown) => Some(Cell::Returned(slot).filled()),
            _ => Some(unknown),
        });
    }

    fn resume(&self, crossing: Crossing<'_>, case: &mut Case, output: &mut Case) -> Option<()> {
        if !crossing.callee.effects.stores {
            return Some(());
        }
        if count_in(output, Cell::Outside).is_none() {
            let is_returned = |unknown| matches!(Cell::of(unknown), Cell::Returned(_));
            case.numbers.forget(|it| Cell::is_filled(it) && !is_returned(it));
        }
        let mut shared = crossing.unchanged();
        shared.try_for_each(|(theirs, own)| copy(case, Cell::Returned(theirs), Cell::Now(own)))
    }
}

/// `None` if nothing is known about it.
fn count_in(case: &Case, cell: Cell) -> Option<Linear> {
    Some(Linear::unknown(cell.filled())).filter(|it| case.numbers.range(it).low.is_some())
}

/// Makes one cell filled as far as another is known to be.
fn copy(case: &mut Case, from: Cell, to: Cell) -> Option<()> {
    count_in(case, from).is_none_or(|it| case.numbers.assign(to.filled(), Some(&it))).then_some(())
}

/// How far the value of an expression is filled.
fn filled(prover: &Prover<'_>, branch: &Branch, expr: ExprId) -> Option<Linear> {
    let is_integer = |element: &&ExprId| branch[**element].kinds.is_within(Kinds::INTEGER);
    match &prover.body[prover.body.unchecked(expr)] {
        Expr::Array(all) => {
            Some(Linear::constant(all.iter().take_while(is_integer).count() as i128))
        }
        Expr::New { .. } => Some(Linear::constant(0)),
        _ => count_in(&branch.case, Cell::Now(branch[expr].slot?)),
    }
}

/// Whether an index certainly compares so with how far an array is filled.
fn is(
    prover: &Prover<'_>,
    branch: &Branch,
    index: ExprId,
    operator: BinaryOperator,
    array: ExprId,
) -> bool {
    let sides = branch[index].number.as_ref().zip(filled(prover, branch, array));
    sides.is_some_and(|(index, filled)| branch.case.numbers.proves(index, operator, &filled))
}
