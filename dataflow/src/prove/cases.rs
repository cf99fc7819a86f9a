//! A state is a short list of cases, any one of which may hold.
//!
//! Cases with the same *key* are joined, and the others are kept apart while there is room. The key
//! says which variables are null or unassigned, and what the flags hold. The finer precisions add
//! strings, small remainders, or how the tests so far have come out.

use smallvec::SmallVec;

use super::memos::Memo;
use super::{Cell, Kinds, Relations};
use crate::lattices::{Geometry, Numbers};
use crate::limits::prove::{DELAYED_ROUNDS, THRESHOLD_ROUNDS};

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

#[derive(PartialEq, Eq)]
struct Key {
    classes: SmallVec<[Kinds; 32]>,
    values: SmallVec<[Option<i64>; 8]>,
    history: u128,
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
        let mut cases = cases.into_iter().peekable();
        let Some(first) = cases.next() else { return Cases::default() };
        if cases.peek().is_none() {
            return Cases(vec![first]);
        }
        let (mut keys, mut kept) = (vec![self.key(&first)], vec![first]);
        for mut case in cases {
            let key = self.key(&case);
            let target = match keys.iter().position(|it| *it == key) {
                Some(same) => same,
                None => {
                    keys.push(key);
                    kept.push(case);
                    if kept.len() <= self.settings.precision.max_cases() {
                        continue;
                    }
                    let pair = |later: usize| Some((keys[later].closest(&keys[..later])?, later));
                    let Some(((_, earlier), later)) = (1..keys.len()).filter_map(pair).min() else {
                        continue;
                    };
                    (case, _) = (kept.remove(later), keys.remove(later));
                    earlier
                }
            };
            kept[target].join(&case);
            keys[target] = self.key(&kept[target]);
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
            let keys = Vec::from_iter(old.0.iter().map(|it| self.key(it)));
            let Some((_, index)) =
                self.key(&case).closest(&keys).filter(|it| it.0 == 0 || !has_room)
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

    fn key(&self, case: &Case) -> Key {
        let value = |cell: Cell| case.numbers.range(&cell.value()).as_constant();
        let flag = |&slot: &usize| value(Cell::Now(slot)).filter(|it| (-1..=1).contains(it));
        let mut values = SmallVec::from_iter(self.flags.iter().map(flag));
        values.extend(self.residues.iter().map(|it| value(it.cell)));
        if self.settings.precision.has_memos {
            let string = |(slot, kinds): (usize, &Kinds)| {
                kinds.is_within(Kinds::STRING).then(|| value(Cell::Now(slot)))?
            };
            values.extend(case.kinds.iter().enumerate().map(string));
        }
        Key {
            classes: case.kinds.iter().map(|it| it.class()).collect(),
            values,
            history: case.history,
        }
    }
}

impl Key {
    /// How far the nearest of the keys is, and which one that is.
    fn closest(&self, keys: &[Key]) -> Option<(usize, usize)> {
        let distance = |other: &Key| {
            let classes = self.classes.iter().zip(&other.classes).filter(|(a, b)| a != b).count();
            let values = self.values.iter().zip(&other.values).filter(|(a, b)| a != b).count();
            (classes << 16) + (values << 8) + (self.history ^ other.history).count_ones() as usize
        };
        keys.iter().map(distance).zip(0..).min()
    }
}
