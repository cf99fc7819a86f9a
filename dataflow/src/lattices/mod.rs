//! Lattices, and the constructions that domains are composed from.
//!
//! Larger means less precise, as in the book. No lattice here needs a least element: the solvers
//! use `None` for a point that no path reaches. Clones share their storage until one changes.

mod hull;
mod intervals;
mod numbers;
mod octagons;
mod polyhedra;

use std::hash::Hash;
use std::ops::Index;
use std::sync::Arc;

pub use self::intervals::Interval;
pub use self::numbers::{FIRST_UNKNOWN, Geometry, Numbers};
pub(crate) use self::polyhedra::{entails, without_needless};

use crate::bits::Bits;

pub trait Lattice: Clone + Eq + Hash {
    /// Raises `self` to an upper bound of both, and says whether it changed. Every chain of joins
    /// must stop changing in the end, unless the analysis widens.
    fn join(&mut self, other: &Self) -> bool;

    /// Roughly how many values this holds. The solver's budget counts in these.
    fn weight(&self) -> usize {
        1
    }
}

/// ⊔ of several, or `None` of none.
pub fn join_all<'a, L: Lattice + 'a>(mut all: impl Iterator<Item = &'a L>) -> Option<L> {
    let mut joined = all.next()?.clone();
    all.for_each(|other| _ = joined.join(other));
    Some(joined)
}

/// The flat lattice: two different values join to `Any`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flat<T> {
    Exactly(T),
    Any,
}

impl<T> Flat<T> {
    pub fn known(self) -> Option<T> {
        match self {
            Flat::Exactly(value) => Some(value),
            Flat::Any => None,
        }
    }
}

impl<T> From<Option<T>> for Flat<T> {
    fn from(known: Option<T>) -> Flat<T> {
        known.map_or(Flat::Any, Flat::Exactly)
    }
}

impl<T: Clone + Eq + Hash> Lattice for Flat<T> {
    fn join(&mut self, other: &Self) -> bool {
        let changes = *self != Flat::Any && self != other;
        if changes {
            *self = Flat::Any;
        }
        changes
    }
}

/// The powerset lattice of a may analysis: join is union.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Set<T>(Arc<[T]>);

impl<T: Copy + Ord> Set<T> {
    pub fn of(member: T) -> Set<T> {
        Set(Arc::new([member]))
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, member: T) -> bool {
        self.0.binary_search(&member).is_ok()
    }

    pub fn is_subset(&self, other: &Set<T>) -> bool {
        let mut rest = other.iter();
        Arc::ptr_eq(&self.0, &other.0) || self.iter().all(|member| rest.any(|it| it == member))
    }

    pub fn union(&self, other: &Set<T>) -> Set<T> {
        if other.is_subset(self) {
            self.clone()
        } else if self.is_subset(other) {
            other.clone()
        } else {
            self.iter().chain(other.iter()).collect()
        }
    }

    pub fn filter(&self, keep: impl Fn(T) -> bool) -> Set<T> {
        Set(self.iter().filter(|&member| keep(member)).collect())
    }
}

impl<T> Default for Set<T> {
    fn default() -> Set<T> {
        Set(Arc::default())
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Set<T> {
        let mut members = Vec::from_iter(members);
        members.sort();
        members.dedup();
        Set(members.into())
    }
}

impl<T: Copy + Ord + Hash> Lattice for Set<T> {
    fn join(&mut self, other: &Self) -> bool {
        let before = self.len();
        *self = self.union(other);
        self.len() != before
    }

    fn weight(&self) -> usize {
        self.len().max(1)
    }
}

/// The same for a set of slots, which is denser.
impl Lattice for Bits {
    fn join(&mut self, other: &Bits) -> bool {
        self.union_with(other)
    }

    fn weight(&self) -> usize {
        self.words().count()
    }
}

/// The powerset lattice of a must analysis: join is intersection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Must<T>(pub Set<T>);

impl<T: Copy + Ord + Hash> Lattice for Must<T> {
    fn join(&mut self, other: &Self) -> bool {
        let changes = !self.0.is_subset(&other.0);
        if changes {
            self.0 = self.0.filter(|member| other.0.contains(member));
        }
        changes
    }

    fn weight(&self) -> usize {
        self.0.weight()
    }
}

/// The map lattice from `0..n` to `V`, joined key by key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Map<V>(Arc<[V]>);

impl<V: Clone + Eq> Map<V> {
    pub fn values(&self) -> &[V] {
        &self.0
    }

    pub fn set(&mut self, key: usize, value: V) {
        if self.0[key] != value {
            Arc::make_mut(&mut self.0)[key] = value;
        }
    }
}

impl<V> FromIterator<V> for Map<V> {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Map<V> {
        Map(values.into_iter().collect())
    }
}

impl<V: Lattice> Lattice for Map<V> {
    fn join(&mut self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) {
            return false;
        }
        let mut changed = false;
        for (key, incoming) in other.0.iter().enumerate() {
            let mut value = self.0[key].clone();
            if value.join(incoming) {
                self.set(key, value);
                changed = true;
            }
        }
        changed
    }

    fn weight(&self) -> usize {
        self.0.iter().map(V::weight).sum()
    }
}

/// A value for each variable that a procedure has, indexed by
/// [slot](crate::ir::LinkedProcedure::slot). A call passes on the globals and keeps the locals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment<V> {
    pub locals: Map<V>,
    pub globals: Map<V>,
}

impl<V: Clone + Eq> Environment<V> {
    pub fn set(&mut self, slot: usize, value: V) {
        match slot.checked_sub(self.locals.0.len()) {
            None => self.locals.set(slot, value),
            Some(global) => self.globals.set(global, value),
        }
    }
}

impl<V> Index<usize> for Environment<V> {
    type Output = V;

    fn index(&self, slot: usize) -> &V {
        self.locals.0.get(slot).unwrap_or_else(|| &self.globals.0[slot - self.locals.0.len()])
    }
}

impl<V: Lattice> Lattice for Environment<V> {
    fn join(&mut self, other: &Self) -> bool {
        self.locals.join(&other.locals) | self.globals.join(&other.globals)
    }

    fn weight(&self) -> usize {
        self.locals.weight() + self.globals.weight()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn may_joins_by_union_and_must_by_intersection() {
        let (left, right) = (Set::from_iter([3, 1, 3]), Set::from_iter([2, 3]));
        let (mut may, mut must) = (left.clone(), Must(left));
        assert!(may.join(&right) && !may.join(&right));
        assert_eq!(may, Set::from_iter([1, 2, 3]));
        assert!(must.join(&Must(right.clone())) && !must.join(&Must(right)));
        assert_eq!(must.0, Set::of(3));
    }

    #[test]
    fn joining_a_map_leaves_its_clones_alone() {
        let original = Map::from_iter([Flat::Exactly(1), Flat::Exactly(2)]);
        let mut joined = original.clone();
        assert!(joined.join(&Map::from_iter([Flat::Exactly(1), Flat::Exactly(3)])));
        assert_eq!(joined.values(), [Flat::Exactly(1), Flat::Any]);
        assert_eq!(original.values(), [Flat::Exactly(1), Flat::Exactly(2)]);
    }
}
