//! A case on its way through a node, with what is known of the expressions so far.

use super::{Case, Cell, Kinds, Settings};
use crate::arithmetic::{Constraint, Linear};
use crate::ir::{ExprId, Node};

#[derive(Clone, Default)]
pub(super) struct Operand {
    pub(super) kinds: Kinds,
    /// `None` may be anything.
    pub(super) number: Option<Linear>,
    pub(super) length: Option<Linear>,
    /// The variable that it is the value of.
    pub(super) slot: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Branch {
    pub(super) case: Case,
    first: usize,
    operands: Vec<Operand>,
}

impl Operand {
    pub(super) fn of(kinds: Kinds) -> Operand {
        Operand { kinds, ..Operand::default() }
    }

    pub(super) fn integer(number: Option<Linear>) -> Operand {
        Operand { number, ..Operand::of(Kinds::INTEGER) }
    }

    pub(super) fn constant(number: impl Into<i128>) -> Operand {
        Operand::integer(Some(Linear::constant(number)))
    }

    /// The value in a cell. Only Teal's variables can hold something with a length.
    pub(super) fn at(cell: Cell, kinds: Kinds, settings: Settings) -> Operand {
        let length = settings.has_null().then(|| Linear::unknown(cell.length()));
        Operand { number: Some(cell.value()), length, ..Operand::of(kinds) }
    }

    /// The number and the length, where they can matter.
    pub(super) fn parts(&self) -> [Option<&Linear>; 2] {
        let with_length = Kinds::ARRAY | Kinds::NUMERAL | Kinds::INPUT | Kinds::KEPT;
        [
            self.number.as_ref().filter(|_| !self.kinds.is_within(Kinds::ANY_NULL)),
            self.length.as_ref().filter(|_| self.kinds.meets(with_length)),
        ]
    }

    /// Makes a cell that nothing is known about a copy of this.
    pub(super) fn bind(&self, case: &mut Case, cell: Cell) -> Option<()> {
        let mut parts = [cell.number(), cell.length()].into_iter().zip(self.parts());
        parts
            .all(|(unknown, value)| value.is_none_or(|it| case.numbers.equate(unknown, it)))
            .then_some(())
    }
}

impl std::ops::Index<ExprId> for Branch {
    type Output = Operand;

    fn index(&self, expr: ExprId) -> &Operand {
        &self.operands[expr.index() - self.first]
    }
}

impl std::ops::IndexMut<ExprId> for Branch {
    fn index_mut(&mut self, expr: ExprId) -> &mut Operand {
        &mut self.operands[expr.index() - self.first]
    }
}

impl Branch {
    /// Before any of the node's expressions.
    pub(super) fn new(case: Case, node: &Node) -> Branch {
        let operands = Vec::with_capacity(node.exprs.len());
        Branch { case, first: node.exprs.start as usize, operands }
    }

    pub(super) fn with(mut self, operand: Operand) -> Branch {
        self.operands.push(operand);
        self
    }

    /// A cell for the value of the expression that is being evaluated.
    pub(super) fn scratch(&self) -> Cell {
        Cell::Scratch(self.operands.len())
    }

    /// The same for one that has been.
    pub(super) fn scratch_of(&self, expr: ExprId) -> Cell {
        Cell::Scratch(expr.index() - self.first)
    }

    /// Relating all the values in a long statement to each other would take very long.
    pub(super) fn forget_values_before(&mut self, position: usize) {
        self.case.numbers.forget(|it| matches!(Cell::of(it), Cell::Scratch(own) if own < position));
    }

    /// The operand's number, which gets a name if nothing is known about it.
    pub(super) fn number(&mut self, expr: ExprId) -> Linear {
        let position = expr.index() - self.first;
        self.operands[position]
            .number
            .get_or_insert_with(|| Cell::Scratch(position).value())
            .clone()
    }

    /// An array's length, which is never negative.
    pub(super) fn length(&mut self, expr: ExprId) -> Option<Linear> {
        let position = expr.index() - self.first;
        let unknown = || Linear::unknown(Cell::Scratch(position).length());
        let length = self.operands[position].length.get_or_insert_with(unknown).clone();
        self.case.numbers.assume(&length.clone().at_least_zero()).then_some(length)
    }

    pub(super) fn assuming(mut self, constraint: &Constraint) -> Option<Branch> {
        self.case.numbers.assume(constraint).then_some(self)
    }

    /// Notes that something else now holds the value of an operand too.
    pub(super) fn copy(&mut self, expr: ExprId) {
        let Operand { kinds, slot: Some(slot), .. } = self[expr] else { return };
        if kinds.meets(Kinds::INPUT) {
            self.case.kinds[slot] = self.case.kinds[slot].copied();
            let reads = self.operands.iter_mut().filter(|it| it.slot == Some(slot));
            reads.for_each(|read| read.kinds = read.kinds.copied());
        }
    }

    /// Keeps the runs in which an operand is among `allowed`, and learns that of its variable and memos.
    pub(super) fn narrowed(mut self, expr: ExprId, allowed: Kinds) -> Option<Branch> {
        let Operand { kinds: old, slot, .. } = self[expr];
        let kinds = old.narrowed(allowed);
        if kinds != old {
            self[expr].kinds = kinds;
            let copies = self.operands.iter_mut().filter(|it| slot.is_some() && it.slot == slot);
            copies.for_each(|copy| copy.kinds = kinds);
            if let Some(number) = &self.operands[expr.index() - self.first].number {
                self.case.narrow_answers(number, kinds)?;
            }
            if let Some(slot) = slot {
                let unassigned = kinds.implying(Kinds::NULL, Kinds::UNASSIGNED);
                self.case.kinds[slot] = self.case.kinds[slot].narrowed(kinds | unassigned);
                if !kinds.meets(Kinds::ARRAY | Kinds::STRING | Kinds::INPUT)
                    && old != Kinds::INTEGER
                {
                    self.case.numbers.forget(|it| it == Cell::Now(slot).length());
                }
            }
        }
        (!kinds.is_empty()).then_some(self)
    }
}
