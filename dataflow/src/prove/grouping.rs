//! ⊔ and ∇ for lists of cases.
//!
//! Cases with the same *key* are joined, and the others are kept apart while there is room. The key
//! says which variables are null or unassigned, and what the flags hold. The finer precisions add
//! strings, small remainders, or how the tests so far have come out.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::{Case, Cases, Cell, Kinds, Precision};
use crate::arithmetic::Constraint;
use crate::bits::Bits;
use crate::ir::{Action, Body, Builtin, Expr, Frame};
use crate::limits::prove::{DELAYED_ROUNDS, THRESHOLD_ROUNDS};

/// A cell that keeps cases apart while it holds a constant in the range.
pub(super) type Watch = (Cell, RangeInclusive<i128>);

pub(super) struct Grouping {
    pub(super) precision: Precision,
    pub(super) max_cases: usize,
    pub(super) watches: Vec<Watch>,
}

#[derive(PartialEq, Eq)]
struct Key {
    classes: SmallVec<[Kinds; 32]>,
    values: SmallVec<[Option<i128>; 8]>,
    history: u128,
}

impl Grouping {
    /// Joins the cases that share a key, and then the closest ones until the rest fit.
    pub(super) fn grouped(&self, cases: impl IntoIterator<Item = Case>) -> Cases {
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
                    if kept.len() <= self.max_cases {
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
    pub(super) fn widen(
        &self,
        old: &mut Cases,
        new: Cases,
        round: usize,
        thresholds: &[Constraint],
    ) {
        for case in new.0 {
            if old.0.iter().any(|old| case.is_within(old)) {
                continue;
            }
            let has_room = old.0.len() < self.max_cases;
            let keys = Vec::from_iter(old.0.iter().map(|it| self.key(it)));
            let Some((_, index)) =
                self.key(&case).closest(&keys).filter(|it| it.0 == 0 || !has_room)
            else {
                old.0.push(case);
                continue;
            };
            let (grown, delay) =
                (&mut old.0[index], DELAYED_ROUNDS[usize::from(self.precision.splits_on_tests)]);
            if round < delay {
                grown.join(&case);
                continue;
            }
            // Widening up to the program's own tests keeps `i ≤ n` in `while i != n`.
            let mut numbers = grown.numbers.widen(&case.numbers_as_in(grown));
            for threshold in thresholds.iter().filter(|_| round < delay + THRESHOLD_ROUNDS) {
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
        let value = |(cell, range): &Watch| {
            case.numbers.constant(&cell.value()).filter(|it| range.contains(it))
        };
        Key {
            classes: case.kinds.iter().map(|it| it.class()).collect(),
            values: self.watches.iter().map(value).collect(),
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

/// The slots that are given only numbers, truths and results.
pub(super) fn flags(body: &Body, frame: &Frame) -> Vec<Watch> {
    let (mut set, mut computed) = (Bits::EMPTY, Bits::EMPTY);
    for node in body.node_ids() {
        let is_flag = match body[node].action {
            Action::Assign(_, value) => match body[value] {
                Expr::Binary(operator, ..) => !operator.is_arithmetic(),
                Expr::Integer(_) | Expr::Boolean(_) | Expr::Unary(..) | Expr::Null => true,
                Expr::Builtin(builtin, _) => builtin == Builtin::CanConvertToInt,
                _ => false,
            },
            _ => true,
        };
        if is_flag { &mut set } else { &mut computed }
            .extend(body.writes_at(node).map(|var| frame.slot(var)));
    }
    // A result of -1, 0 or 1 often says whether the procedure has succeeded.
    let results = Bits::from_iter(body.results().map(|it| it as usize));
    set.difference(&computed.difference(&results))
        .iter()
        .map(|it| (Cell::Now(it), -1..=1))
        .collect()
}
