//! Miné's octagons (2006): constraints of the form `±x ≤ c` and `±x ± y ≤ c`.
//!
//! A *literal* is `x` or `-x`, so each constraint is an upper bound on one literal or on the sum of
//! two. The bounds on single literals are intervals. A sum is listed only if its bound is better
//! than the intervals give, so variables that have nothing to do with each other cost nothing.
//!
//! An octagon is *closed* if each bound is as good as the others allow. Given `i - n ≤ -1`, adding
//! `j - i ≤ 1` also adds `j - n ≤ 0`. Forgetting `i` then just drops its constraints.

use smallvec::SmallVec;

use crate::arithmetic::{Constraint, Linear, Unknown};
use crate::limits::prove::MAX_PAIRED_TERMS;

/// Twice the unknown, plus 1 if it is negated.
type Literal = u32;

/// There is room past the integers for the numbers of strings, and sums of bounds cannot overflow.
const MAX_BOUND: i128 = 1 << 66;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Octagon {
    singles: Bounds<Literal>,
    /// Each sum is there in both orders. `None` keeps to the lattice of intervals.
    sums: Option<Bounds<(Literal, Literal)>>,
    /// Widening must not close its result, or it might never end.
    is_closed: bool,
}

/// Upper bounds, sorted by what they bound.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Bounds<Key>(Vec<(Key, i128)>);

impl<Key: Copy + Ord> Bounds<Key> {
    fn get(&self, key: Key) -> Option<i128> {
        Some(self.0[self.0.binary_search_by_key(&key, |it| it.0).ok()?].1)
    }

    fn set(&mut self, key: Key, bound: i128) {
        let Some(bound) = fitted(bound) else { return };
        match self.0.binary_search_by_key(&key, |it| it.0) {
            Ok(at) => self.0[at].1 = bound,
            Err(at) => self.0.insert(at, (key, bound)),
        }
    }
}

impl Octagon {
    /// No constraints, and room for intervals only.
    pub const INTERVALS: Octagon =
        Octagon { singles: Bounds(Vec::new()), sums: None, is_closed: true };
    pub const TOP: Octagon =
        Octagon { singles: Bounds(Vec::new()), sums: Some(Bounds(Vec::new())), is_closed: true };

    pub fn len(&self) -> usize {
        self.singles.0.len() + self.listed().len()
    }

    /// The greatest value that the sum can have, as far as the constraints tell.
    pub fn upper(&self, sum: &Linear) -> Option<i128> {
        let terms = sum
            .terms
            .iter()
            .map(|&(it, factor)| (literal(it, factor), factor.unsigned_abs().into()));
        self.upper_of(&SmallVec::<[_; 4]>::from_iter(terms))?.checked_add(sum.constant)
    }

    /// Adds what an octagon can hold of `sum ≥ 0`. False if that leaves nothing.
    pub fn assume(&mut self, sum: &Linear) -> bool {
        self.close();
        if self.upper(sum).is_some_and(|upper| upper < 0) {
            return false;
        }
        // For any `part`, `part ≤ part + sum`, and there some terms cancel.
        let bound = |this: &Self, part: &[(Unknown, i64)], size: i64| {
            let terms = part.iter().map(|&(it, factor)| (it, -factor.signum())).collect();
            Some(
                this.upper(&sum.plus_times(size, &Linear { terms, constant: 0 })?)?
                    .div_euclid(size.into()),
            )
        };
        let terms = &sum.terms[..];
        let singles = terms.iter().all(|&term @ (x, factor)| {
            bound(self, &[term], factor.abs()).is_none_or(|it| self.limit(literal(x, -factor), it))
        });
        let paired =
            if self.sums.is_some() && terms.len() <= MAX_PAIRED_TERMS { terms.len() } else { 0 };
        let mut pairs = (0..paired)
            .flat_map(|second| (0..second).map(move |first| [terms[first], terms[second]]));
        singles
            && pairs.all(|pair @ [(x, a), (y, b)]| {
                let sizes = [Some(a.abs()), (a.abs() != b.abs()).then_some(b.abs())];
                let best = sizes.into_iter().filter_map(|size| bound(self, &pair, size?)).min();
                best.is_none_or(|it| self.relate(literal(x, -a), literal(y, -b), it))
            })
    }

    /// Adds all the bounds of another. False if that leaves nothing.
    pub fn meet(&mut self, other: &Octagon) -> bool {
        self.close();
        let mut sums = other.listed().iter().filter(|((a, b), _)| a < b);
        other.singles.0.iter().all(|&(a, bound)| self.limit(a, bound))
            && sums.all(|&((a, b), bound)| self.relate(a, b, bound))
    }

    /// `x := x + amount`.
    pub fn shift(&mut self, x: Unknown, amount: i128) {
        let change = |it: Literal| {
            if it / 2 != x {
                0
            } else if it.is_multiple_of(2) {
                amount
            } else {
                -amount
            }
        };
        let shifted = |bound: &mut i128, change: i128| {
            fitted(bound.saturating_add(change)).map(|it| *bound = it).is_some()
        };
        self.singles.0.retain_mut(|(it, bound)| shifted(bound, change(*it)));
        if let Some(sums) = &mut self.sums {
            sums.0.retain_mut(|((a, b), bound)| shifted(bound, change(*a) + change(*b)));
        }
    }

    /// Gives each unknown a new name of its own, or forgets it.
    pub fn rename(&mut self, name: impl Fn(Unknown) -> Option<Unknown>) {
        self.close();
        let renamed = |it: &mut Literal| name(*it / 2).map(|new| *it = 2 * new + *it % 2).is_some();
        self.singles.0.retain_mut(|(it, _)| renamed(it));
        self.singles.0.sort_unstable();
        if let Some(sums) = &mut self.sums {
            sums.0.retain_mut(|((a, b), _)| renamed(a) && renamed(b));
            sums.0.sort_unstable();
        }
    }

    /// Drops the sums that the intervals have caught up with, so that equal octagons look alike.
    pub fn tidy(&mut self) {
        let singles = &self.singles;
        if let Some(sums) = &mut self.sums {
            sums.0.retain(|&((a, b), bound)| {
                is_less(Some(bound), add(singles.get(a), singles.get(b)))
            });
        }
    }

    /// Each is a sum that is at least 0.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let term = |it: Literal| (it / 2, if it.is_multiple_of(2) { -1 } else { 1 });
        let singles = self
            .singles
            .0
            .iter()
            .map(move |&(it, bound)| ([term(it)].into_iter().collect(), bound));
        let sums = self.listed().iter().filter(|((a, b), _)| a < b);
        let all =
            singles.chain(sums.map(move |&((a, b), bound)| ([term(a), term(b)].into(), bound)));
        all.map(|(terms, bound)| Linear { terms, constant: bound }.at_least_zero())
    }

    pub fn is_within(&self, other: &Octagon) -> bool {
        other.singles.0.iter().all(|&(it, bound)| !is_less(Some(bound), self.singles.get(it)))
            && other
                .listed()
                .iter()
                .all(|&((a, b), bound)| a > b || !is_less(Some(bound), self.sum(a, b)))
    }

    /// The greater of each two bounds.
    pub fn join(&self, other: &Octagon) -> Octagon {
        let joined = self.combine(other, |own, other| Some(own?.max(other?)));
        Octagon { is_closed: self.is_closed && other.is_closed, ..joined }
    }

    /// ∇ keeps the bounds that `new` has not passed, and gives up the others.
    pub fn widen(&self, new: &Octagon) -> Octagon {
        self.combine(new, |old, new| old.filter(|_| !is_less(old, new)))
    }

    /// Δ takes back from `new` the bounds that are missing.
    pub fn narrow(&self, new: &Octagon) -> Octagon {
        self.combine(new, |old, new| old.or(new))
    }

    pub fn close(&mut self) {
        if std::mem::replace(&mut self.is_closed, true) {
            return;
        }
        let sums = self.sums.as_mut().map(std::mem::take).unwrap_or_default();
        // This cannot leave nothing: a widened or narrowed octagon holds one that was not empty.
        sums.0
            .into_iter()
            .filter(|((a, b), _)| a < b)
            .for_each(|((a, b), bound)| _ = self.relate(a, b, bound));
    }

    fn combine(
        &self,
        other: &Octagon,
        pick: impl Fn(Option<i128>, Option<i128>) -> Option<i128>,
    ) -> Octagon {
        let mut result = Octagon { is_closed: false, ..Octagon::INTERVALS };
        // The literals whose bound is lower on this side, and on the other.
        let mut lower: [Vec<Literal>; 2] = Default::default();
        let only_other = other.singles.0.iter().filter(|it| self.singles.get(it.0).is_none());
        for &(it, _) in self.singles.0.iter().chain(only_other) {
            let (own, theirs) = (self.singles.get(it), other.singles.get(it));
            pick(own, theirs).into_iter().for_each(|bound| result.singles.set(it, bound));
            if own.is_some() && theirs.is_some() && own != theirs {
                lower[usize::from(theirs < own)].push(it);
            }
        }
        if self.sums.is_none() {
            return result;
        }
        // Where `x` rises as `y` falls, their sum has a bound that neither side lists.
        let opposed =
            lower[0].iter().flat_map(|&a| lower[1].iter().map(move |&b| (a.min(b), a.max(b))));
        let listed = self.listed().iter().chain(other.listed()).map(|it| it.0);
        let mut sums = Vec::new();
        for (a, b) in listed.chain(opposed).filter(|(a, b)| a / 2 < b / 2) {
            let bound = pick(self.sum(a, b), other.sum(a, b))
                .filter(|&it| is_less(Some(it), result.sum(a, b)));
            if let Some(bound) = bound.and_then(fitted) {
                sums.extend([((a, b), bound), ((b, a), bound)]);
            }
        }
        sums.sort_unstable();
        sums.dedup();
        Octagon { sums: Some(Bounds(sums)), ..result }
    }

    fn listed(&self) -> &[((Literal, Literal), i128)] {
        self.sums.as_ref().map_or(&[], |sums| &sums.0)
    }

    /// The bound on `a + b`.
    fn sum(&self, a: Literal, b: Literal) -> Option<i128> {
        let (listed, implied) = (
            self.sums.as_ref().and_then(|it| it.get((a, b))),
            add(self.singles.get(a), self.singles.get(b)),
        );
        if is_less(listed, implied) { listed } else { implied }
    }

    /// Each `x` with `x ≤ a + c`, and that `c`.
    fn below(&self, a: Literal) -> SmallVec<[(Literal, i128); 16]> {
        let listed = &self.listed()[self.listed().partition_point(|it| it.0.0 < a ^ 1)..];
        let others = listed.iter().take_while(|it| it.0.0 == a ^ 1).map(|&((_, x), c)| (x, c));
        [(a, 0)].into_iter().chain(others).collect()
    }

    /// Adds `a ≤ bound`.
    fn limit(&mut self, a: Literal, bound: i128) -> bool {
        !is_less(Some(bound), self.singles.get(a))
            || self.below(a).into_iter().all(|(x, distance)| {
                let bound = bound.saturating_add(distance);
                if is_less(Some(bound), self.singles.get(x)) {
                    self.singles.set(x, bound);
                }
                !is_less(add(Some(bound), self.singles.get(x ^ 1)), Some(0))
            })
    }

    /// Adds `a + b ≤ bound`.
    fn relate(&mut self, a: Literal, b: Literal, bound: i128) -> bool {
        if !is_less(Some(bound), self.sum(a, b)) {
            return true;
        }
        let mut is_possible = !is_less(add(Some(bound), self.sum(a ^ 1, b ^ 1)), Some(0));
        for (one, other) in [(a, b), (b, a)] {
            is_possible &=
                add(Some(bound), self.singles.get(other ^ 1)).is_none_or(|it| self.limit(one, it));
        }
        let (left, right) = (self.below(a), self.below(b));
        for (&(x, to_a), &(y, to_b)) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y)))
        {
            let bound = bound.saturating_add(to_a + to_b);
            if x == y {
                is_possible &= self.limit(x, bound.div_euclid(2));
            } else if x != y ^ 1
                && is_less(Some(bound), self.sum(x, y))
                && let Some(sums) = &mut self.sums
            {
                sums.set((x, y), bound);
                sums.set((y, x), bound);
            }
        }
        is_possible
    }

    /// Tries each way to pair the first term with another.
    fn upper_of(&self, terms: &[(Literal, i128)]) -> Option<i128> {
        let Some((&(a, size), rest)) = terms.split_first() else { return Some(0) };
        if size == 0 {
            return self.upper_of(rest);
        }
        let alone = self
            .singles
            .get(a)
            .and_then(|it| it.checked_mul(size)?.checked_add(self.upper_of(rest)?));
        let partners = if terms.len() <= MAX_PAIRED_TERMS { rest } else { &[] };
        let paired = partners.iter().enumerate().filter(|(_, it)| it.1 > 0).filter_map(
            |(at, &(b, other_size))| {
                let (bound, common) = (self.sums.as_ref()?.get((a, b))?, size.min(other_size));
                let mut left = SmallVec::<[_; 4]>::from_slice(terms);
                (left[0].1, left[at + 1].1) = (size - common, other_size - common);
                bound.checked_mul(common)?.checked_add(self.upper_of(&left)?)
            },
        );
        alone.into_iter().chain(paired).min()
    }
}

fn literal(unknown: Unknown, factor: i64) -> Literal {
    2 * unknown + Literal::from(factor < 0)
}

/// A bound that is too far out gives way to a weaker one, or to none.
fn fitted(bound: i128) -> Option<i128> {
    (bound <= MAX_BOUND).then_some(bound.max(-MAX_BOUND))
}

/// `None` is +∞ here and below.
fn is_less(bound: Option<i128>, other: Option<i128>) -> bool {
    bound.is_some_and(|bound| other.is_none_or(|other| bound < other))
}

fn add(bound: Option<i128>, other: Option<i128>) -> Option<i128> {
    bound?.checked_add(other?)
}
