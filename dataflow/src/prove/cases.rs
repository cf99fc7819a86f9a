//! A state is a short list of cases, any one of which may hold.

use super::memory::Memo;
use super::{Cell, Kinds, Settings};
use crate::lattices::Numbers;

/// No case at all is ⊥.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cases(pub Vec<Case>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// By slot.
    pub kinds: Vec<Kinds>,
    pub numbers: Numbers,
    /// A bit for each way that each comparison has gone.
    pub(super) history: u128,
    /// The oldest first.
    pub(super) memos: Vec<Memo>,
}

impl Case {
    pub(super) fn is_within(&self, other: &Case) -> bool {
        self.kinds.iter().zip(&other.kinds).all(|(own, other)| own.is_within(*other))
            && self.has_memos_of(other)
            && self.numbers_as_in(other).is_within(&other.numbers)
    }

    pub(super) fn join(&mut self, other: &Case) {
        self.take_in(other, self.numbers.join(&other.numbers_as_in(self)));
    }

    /// Joins all but the numbers, which are given.
    pub(super) fn take_in(&mut self, other: &Case, numbers: Numbers) {
        self.kinds.iter_mut().zip(&other.kinds).for_each(|(own, other)| *own = *own | *other);
        (self.numbers, self.history) = (numbers, self.history | other.history);
        self.join_memos(other);
    }

    pub(super) fn unassign(&mut self, slot: usize) {
        self.kinds[slot] = Kinds::UNASSIGNED;
        self.numbers.forget(|unknown| Cell::of(unknown) == Cell::Now(slot));
    }
}

impl Cases {
    /// One case, which knows nothing about numbers.
    pub fn of_kinds(kinds: Vec<Kinds>, settings: Settings) -> Cases {
        let numbers = Numbers::anything(settings.precision.geometry);
        Cases(vec![Case { kinds, numbers, history: 0, memos: Vec::new() }])
    }

    /// One case that covers them all.
    pub fn joined(&self) -> Option<Case> {
        let (first, rest) = self.0.split_first()?;
        let mut joined = first.clone();
        rest.iter().for_each(|case| joined.join(case));
        Some(joined)
    }

    pub fn is_within(&self, other: &Cases) -> bool {
        self.0.iter().all(|case| other.0.iter().any(|other| case.is_within(other)))
    }

    /// Whether two inputs agree on what is null or unassigned.
    pub fn is_like(&self, other: &Cases) -> bool {
        let pairs = self.0.iter().zip(&other.0).take(1);
        pairs.flat_map(|(a, b)| a.kinds.iter().zip(&b.kinds)).all(|(a, b)| a.class() == b.class())
    }

    pub fn kinds(&self, slot: usize) -> Kinds {
        self.0.iter().fold(Kinds::NONE, |all, case| all | case.kinds[slot])
    }

    /// An input or an output with so many slots for locals, where it had `old` ones. The locals that
    /// come or go have no value.
    pub fn with_locals(mut self, old: usize, new: usize) -> Cases {
        let moved = |slot: usize| if slot < old { slot } else { slot - old + new };
        for case in self.0.iter_mut().filter(|_| old != new) {
            let added = std::iter::repeat_n(Kinds::UNASSIGNED, new.saturating_sub(old));
            case.kinds.splice(old.min(new)..old, added);
            case.numbers.rename(Cell::moving(|cell| match cell {
                Cell::Now(slot) => Some(Cell::Now(moved(slot))),
                Cell::Entry(slot) => Some(Cell::Entry(moved(slot))),
                cell => Some(cell),
            }));
        }
        self
    }
}
