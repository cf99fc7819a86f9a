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

use super::branch::Branch;
use super::{Case, Cell, Kinds, Relations};
use crate::arithmetic::Linear;
use crate::ir::{BinaryOperator, ExprId};

impl Case {
    /// `None` if nothing is known about it.
    pub(super) fn filled(&self, cell: Cell) -> Option<Linear> {
        Some(Linear::unknown(cell.filled())).filter(|it| self.numbers.range(it).low.is_some())
    }

    /// Makes one cell filled as far as another is known to be.
    fn copy_filled(&mut self, from: Cell, to: Cell) -> Option<()> {
        let filled = self.filled(from);
        filled.is_none_or(|it| self.numbers.assign(to.filled(), Some(&it))).then_some(())
    }

    /// Keeps the counts of the inputs, so that an output can say how they have grown.
    pub(super) fn start_prefixes(&mut self) -> Option<()> {
        (0..self.kinds.len())
            .try_for_each(|it| self.copy_filled(Cell::Now(it), Cell::Entry(it)))?;
        self.numbers.equate(Cell::Outside.filled(), &Linear::constant(1)).then_some(())
    }

    /// After a call that may store. Each of `shared` is a slot of the callee, and the caller's
    /// variable that holds the same value.
    pub(super) fn take_prefixes(
        &mut self,
        output: &Case,
        mut shared: impl Iterator<Item = (usize, usize)>,
    ) -> Option<()> {
        if output.filled(Cell::Outside).is_none() {
            let is_returned = |unknown| matches!(Cell::of(unknown), Cell::Returned(_));
            self.numbers.forget(|it| Cell::is_filled(it) && !is_returned(it));
        }
        shared
            .try_for_each(|(theirs, own)| self.copy_filled(Cell::Returned(theirs), Cell::Now(own)))
    }
}

impl Branch {
    /// Whether the index certainly compares so with how far the array is filled.
    fn has_index(&self, [array, index]: [ExprId; 2], operator: BinaryOperator) -> bool {
        let sides = self[index].number.as_ref().zip(self[array].filled.as_ref());
        sides.is_some_and(|(index, filled)| self.case.numbers.proves(index, operator, filled))
    }

    /// Learns that `element`, which is `array[index]`, is an integer if it is in the filled part.
    pub(super) fn loaded(self, element: ExprId, place: [ExprId; 2]) -> Option<Branch> {
        match self.has_index(place, BinaryOperator::Less) {
            true => self.narrowed(element, Kinds::INTEGER),
            false => Some(self),
        }
    }

    /// `array[index] := value`.
    pub(super) fn stored(
        &mut self,
        place @ [array, index]: [ExprId; 2],
        value: ExprId,
    ) -> Option<()> {
        if !self[value].kinds.is_within(Kinds::INTEGER) {
            self.case.numbers.forget(Cell::is_filled);
        } else if let Some(slot) = self[array].slot
            && self.has_index(place, BinaryOperator::LessOrEqual)
            && !self.has_index(place, BinaryOperator::Less)
        {
            let filled = self.number(index).shifted(1);
            self.case.numbers.assign(Cell::Now(slot).filled(), Some(&filled)).then_some(())?;
        }
        Some(())
    }
}

impl Relations<'_> {
    /// How far a new array is filled, if it starts with these elements.
    pub(super) fn filled_by(&self, branch: &Branch, elements: &[ExprId]) -> Option<Linear> {
        let integers =
            elements.iter().take_while(|&&it| branch[it].kinds.is_within(Kinds::INTEGER));
        self.has_prefixes().then(|| Linear::constant(integers.count() as i128))
    }
}
