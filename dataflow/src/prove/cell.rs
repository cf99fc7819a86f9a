//! Names for the integers that a case knows about.

use crate::arithmetic::{Linear, Unknown};
use crate::lattices::FIRST_UNKNOWN;

/// Something that holds a value. Each has three integers: a number, a length, and how far it is filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A variable, by its slot.
    Now(usize),
    /// What a variable that gets assigned held at the entry.
    Entry(usize),
    /// During a call, the argument for a slot of the callee.
    Passed(usize),
    /// During a call, what a slot of the callee ends with.
    Returned(usize),
    /// During one node, the value of its nth expression.
    Scratch(usize),
    /// How many rounds the loop with this head has gone. With it, a polyhedron can say that a
    /// counter is even.
    Rounds(usize),
    /// What a `% 2` or the like gave last, with the quotient as its length. So `i + 1` is known to be odd
    /// in the round after `i` was even.
    Residue(usize),
    /// Of a memo.
    Key(usize),
    Answer(usize),
    /// The arrays of the callers. They count as filled until something may have spoilt that.
    Outside,
}

/// The unknowns count through the parts of a cell, then through the roles, and then the indices.
const ROLES: [fn(usize) -> Cell; 10] = {
    use Cell::{Answer, Entry, Key, Now, Outside, Passed, Residue, Returned, Rounds, Scratch};
    [Now, Entry, Passed, Returned, Scratch, Rounds, Residue, Key, Answer, |_| Outside]
};
const PARTS: Unknown = 3;
const LENGTH: Unknown = 1;
const FILLED: Unknown = 2;

impl Cell {
    /// An integer's value. Any other value has some number beyond 64 bits that is its own, so two
    /// values are equal just when their numbers are, and a copy is known to equal its source.
    pub fn number(self) -> Unknown {
        let (role, index) = match self {
            Cell::Now(index) => (0, index),
            Cell::Entry(index) => (1, index),
            Cell::Passed(index) => (2, index),
            Cell::Returned(index) => (3, index),
            Cell::Scratch(index) => (4, index),
            Cell::Rounds(index) => (5, index),
            Cell::Residue(index) => (6, index),
            Cell::Key(index) => (7, index),
            Cell::Answer(index) => (8, index),
            Cell::Outside => (9, 0),
        };
        FIRST_UNKNOWN + (index * ROLES.len() + role) as Unknown * PARTS
    }

    /// An array's length, or the integer that a string spells.
    pub fn length(self) -> Unknown {
        self.number() + LENGTH
    }

    pub(super) fn filled(self) -> Unknown {
        self.number() + FILLED
    }

    pub fn value(self) -> Linear {
        Linear::unknown(self.number())
    }

    pub fn of(unknown: Unknown) -> Cell {
        let cell = ((unknown - FIRST_UNKNOWN) / PARTS) as usize;
        ROLES[cell % ROLES.len()](cell / ROLES.len())
    }

    pub fn is_length(unknown: Unknown) -> bool {
        part(unknown) == LENGTH
    }

    pub fn is_filled(unknown: Unknown) -> bool {
        part(unknown) == FILLED
    }

    pub(super) fn is_of_memo(self) -> bool {
        matches!(self, Cell::Key(_) | Cell::Answer(_))
    }

    /// A renaming of unknowns, from one of their cells.
    pub(super) fn moving(
        place: impl Fn(Cell) -> Option<Cell>,
    ) -> impl Fn(Unknown) -> Option<Unknown> {
        move |unknown| Some(place(Cell::of(unknown))?.number() + part(unknown))
    }
}

/// Which of its cell's three integers an unknown is.
fn part(unknown: Unknown) -> Unknown {
    (unknown - FIRST_UNKNOWN) % PARTS
}
