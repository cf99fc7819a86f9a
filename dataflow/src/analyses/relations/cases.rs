//! A state is a short list of cases, any one of which may hold.
//!
//! Cases with the same *key* are joined, and the others are kept apart while there is room. The key
//! says which variables are null or unassigned, what the flags hold, and at the finest precision
//! how the tests so far have come out.

use smallvec::SmallVec;

use super::memos::{FIRST_STRING, Memo};
use super::{Cell, Kinds, Relations};
use crate::lattices::{Geometry, Numbers};
use crate::limits::relations::{DELAYED_ROUNDS, THRESHOLD_ROUNDS};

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
    pub(super) fn new(kinds: Vec<Kinds>, geometry: Geometry) -> Case {
        Case { kinds, numbers: Numbers::anything(geometry), history: 0, memos: Vec::new() }
    }

    pub(super) fn is_within(&self, other: &Case) -> bool {
        self.kinds.iter().zip(&other.kinds).all(|(own, other)| own.is_within(*other))
            && self.has_memos_of(other)
            && self.numbers.is_within(&other.numbers)
    }

    pub(super) fn join(&mut self, other: &Case) {
        self.take_in(other, self.numbers.join(&other.numbers));
    }

    fn take_in(&mut self, other: &Case, numbers: Numbers) {
        self.kinds.iter_mut().zip(&other.kinds).for_each(|(own, other)| *own = *own | *other);
        (self.numbers, self.history) = (numbers, self.history | other.history);
        self.join_memos(other);
    }

    pub(super) fn forget(&mut self, cell: Cell) {
        self.numbers.forget(|unknown| Cell::of(unknown) == cell);
    }
}

impl Cases {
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
}

impl Relations<'_> {
    /// Joins the cases that share a key, and then the closest ones until the rest fit.
    pub fn grouped(&self, cases: impl IntoIterator<Item = Case>) -> Cases {
        let mut kept: Vec<Case> = Vec::new();
        for case in cases {
            match self.closest(&kept, &case) {
                Some((0, same)) => kept[same].join(&case),
                _ => kept.push(case),
            }
            if kept.len() > self.settings.precision.max_cases() {
                let pairs = (1..kept.len())
                    .filter_map(|later| Some((self.closest(&kept[..later], &kept[later])?, later)));
                if let Some(((_, earlier), later)) = pairs.min() {
                    let case = kept.remove(later);
                    kept[earlier].join(&case);
                }
            }
        }
        Cases(kept)
    }

    /// Old cases only grow, and there is room for only so many new ones, so this ends.
    pub fn widen_cases(&self, old: &mut Cases, new: Cases, round: usize) {
        for case in new.0 {
            if old.0.iter().any(|old| case.is_within(old)) {
                continue;
            }
            let has_room = old.0.len() < self.settings.precision.max_cases();
            let Some((_, index)) = self.closest(&old.0, &case).filter(|it| it.0 == 0 || !has_room)
            else {
                old.0.push(case);
                continue;
            };
            let (grown, delay) = (
                &mut old.0[index],
                DELAYED_ROUNDS[usize::from(self.settings.precision.splits_on_tests)],
            );
            if round < delay {
                grown.join(&case);
                continue;
            }
            // Widening up to the program's own tests keeps `i ≤ n` in `while i != n`.
            let mut numbers = grown.numbers.widen(&case.numbers);
            for threshold in self.thresholds.iter().filter(|_| round < delay + THRESHOLD_ROUNDS) {
                if !numbers.entails(threshold)
                    && case.numbers.entails(threshold)
                    && grown.numbers.entails(threshold)
                {
                    _ = numbers.assume(threshold);
                }
            }
            grown.take_in(&case, numbers);
        }
    }

    /// How far the nearest of the cases is from having the same key, and which one that is.
    fn closest(&self, cases: &[Case], case: &Case) -> Option<(usize, usize)> {
        let flags = |case: &Case| {
            let is_code = |it: &i64| {
                (-1..=1).contains(it) || self.settings.precision.has_memos && *it >= FIRST_STRING
            };
            let value =
                |flag: &Cell| case.numbers.range(&flag.value()).as_constant().filter(is_code);
            SmallVec::<[_; 8]>::from_iter(self.flags.iter().map(value))
        };
        let own = if cases.is_empty() { return None } else { flags(case) };
        let distance = |other: &Case| {
            let pairs = case.kinds.iter().zip(&other.kinds);
            let classes = pairs.filter(|(a, b)| a != b && a.class() != b.class()).count();
            let flags = own.iter().zip(flags(other)).filter(|(own, other)| *own != other).count();
            (classes << 16) + (flags << 8) + (case.history ^ other.history).count_ones() as usize
        };
        cases.iter().map(distance).zip(0..).min()
    }
}
