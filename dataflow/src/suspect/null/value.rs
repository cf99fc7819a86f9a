//! What a variable may hold.
//!
//! A value is one of four [`Kinds`]: null, 0, 1 or something else. Telling 0 and 1 apart is what
//! lets the outcome of a test be stored, returned and tested later.
//!
//! A [`Value`] is a row of four-bit groups, one group for each *source*: the program itself, the
//! unknown, and then each input of the procedure. Bit `k` of input `i`'s group says "whatever was
//! passed as `i`, if that is of kind `k`". A join is then an OR, and a test is an AND.

use std::ops::{BitAnd, BitOr, Not};

use crate::bits::Bits;

const GROUP: usize = 4;
/// The groups before the first input.
const CONCRETE_GROUPS: usize = 2;
const CONCRETE: u64 = 0xFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kinds(u8);

impl Kinds {
    pub(super) const NONE: Kinds = Kinds(0);
    pub(super) const NULL: Kinds = Kinds(1);
    pub(super) const ZERO: Kinds = Kinds(2);
    pub(super) const ONE: Kinds = Kinds(4);
    pub(super) const OTHER: Kinds = Kinds(8);
    pub(super) const NON_NULL: Kinds = Kinds(14);
    pub(super) const ALL: Kinds = Kinds(15);

    pub(super) fn of_integer(value: i64) -> Kinds {
        match value {
            0 => Kinds::ZERO,
            1 => Kinds::ONE,
            _ => Kinds::OTHER,
        }
    }

    pub(super) fn meets(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }

    /// Whether just one value is of these kinds.
    pub(super) fn is_one_value(self) -> bool {
        matches!(self, Kinds::NULL | Kinds::ZERO | Kinds::ONE)
    }

    pub(super) fn count(self) -> u32 {
        self.0.count_ones()
    }

    fn in_every_group(self) -> u64 {
        u64::from(self.0) * 0x1111_1111_1111_1111
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;

    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::ALL.0)
    }
}

/// A value that depends on no input: the first two groups of a [`Value`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nullness(u8);

impl Nullness {
    pub const NULL: Nullness = Nullness(Kinds::NULL.0);
    pub const NON_NULL: Nullness = Nullness(Kinds::NON_NULL.0);
    pub const UNKNOWN: Nullness = Nullness(Kinds::ALL.0 << GROUP);
    /// Stands for an input that the procedure never reads, so that it makes no new context.
    pub const UNREAD: Nullness = Nullness(u8::MAX);
    /// An unknown value that a test has found to be null.
    const TESTED_NULL: Nullness = Nullness(Kinds::NULL.0 << GROUP);

    /// No path arrives.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn is_always_null(self) -> bool {
        self.kinds() == Kinds::NULL
    }

    /// Whether there is reason to warn. That an unknown value may be null is none.
    pub fn may_be_null(self) -> bool {
        self.has_known_null() || self.is_always_null()
    }

    /// Whether a null that the program itself made can be among the values.
    pub fn has_known_null(self) -> bool {
        self.0 & Nullness::NULL.0 != 0
    }

    /// Whether a null can be among the values, be it an unknown one.
    pub fn admits_null(self) -> bool {
        self.kinds().meets(Kinds::NULL)
    }

    /// One word for the hover.
    pub fn word(self) -> &'static str {
        match self.kinds() {
            Kinds::NONE => "unreachable",
            Kinds::NULL => "null",
            _ if self.may_be_null() => "maybe null",
            _ if self.admits_null() => "unknown",
            _ => "non-null",
        }
    }

    /// Like `word`, for an input whose being 0 or 1 makes a context of its own.
    pub fn word_for_input(self) -> &'static str {
        match self.kinds() {
            Kinds::ZERO => "0",
            Kinds::ONE => "1",
            _ => self.word(),
        }
    }

    /// The words of the analysis tables.
    pub fn words(self) -> impl Iterator<Item = &'static str> {
        let is_unknown = self.0 & Nullness::TESTED_NULL.0 != 0 && !self.is_always_null();
        let is_non_null = self.0 & Nullness::NON_NULL.0 != 0
            || !is_unknown && self.kinds().meets(Kinds::NON_NULL);
        let words =
            [("null", self.may_be_null()), ("non-null", is_non_null), ("unknown", is_unknown)];
        words.into_iter().filter(|&(_, applies)| applies).map(|(word, _)| word)
    }

    /// Drops the distinctions that should not make a new context.
    pub fn as_input(self, keeps_truth: bool) -> Nullness {
        match self.kinds() {
            Kinds::NONE => self,
            Kinds::NULL if self == Nullness::TESTED_NULL => self,
            Kinds::NULL => Nullness::NULL,
            kinds @ (Kinds::ZERO | Kinds::ONE) if keeps_truth => Nullness(kinds.0),
            _ if self.may_be_null() => Nullness::NULL | Nullness::NON_NULL,
            _ if self.admits_null() => Nullness::UNKNOWN,
            _ => Nullness::NON_NULL,
        }
    }

    pub(super) fn kinds(self) -> Kinds {
        Kinds(self.0 | self.0 >> GROUP) & Kinds::ALL
    }

    pub(super) fn only(self, kinds: Kinds) -> Nullness {
        Nullness(self.0 & kinds.in_every_group() as u8)
    }
}

impl BitOr for Nullness {
    type Output = Nullness;

    fn bitor(self, other: Nullness) -> Nullness {
        Nullness(self.0 | other.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Value(Bits);

impl From<Nullness> for Value {
    #[inline]
    fn from(concrete: Nullness) -> Value {
        Value(Bits::from_word(concrete.0.into()))
    }
}

impl Value {
    pub(super) const EMPTY: Value = Value(Bits::EMPTY);

    #[inline]
    pub(super) fn of(kinds: Kinds) -> Value {
        Nullness(kinds.0).into()
    }

    #[inline]
    pub(super) fn input(index: usize, kinds: Kinds) -> Value {
        Value(Bits::from_pattern((CONCRETE_GROUPS + index) * GROUP, kinds.0.into()))
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn concrete(&self) -> Nullness {
        Nullness(self.0.first_word() as u8)
    }

    /// The inputs that the value may come from.
    #[inline]
    pub(super) fn inputs(&self) -> impl Iterator<Item = (usize, Kinds)> {
        self.0.words().enumerate().flat_map(|(index, word)| {
            let mut word = if index == 0 { word & !CONCRETE } else { word };
            std::iter::from_fn(move || {
                let shift = (word != 0).then(|| word.trailing_zeros() as usize / GROUP * GROUP)?;
                let kinds = Kinds((word >> shift) as u8) & Kinds::ALL;
                word &= !(u64::from(Kinds::ALL.0) << shift);
                Some(((index * u64::BITS as usize + shift) / GROUP - CONCRETE_GROUPS, kinds))
            })
        })
    }

    #[inline]
    pub(super) fn kinds(&self) -> Kinds {
        let word = self.0.words().fold(0, |all, word| all | word);
        let folded = [32, 16, 8, 4].into_iter().fold(word, |word, half| word | word >> half);
        Kinds(folded as u8) & Kinds::ALL
    }

    #[inline]
    pub(super) fn only(&self, kinds: Kinds) -> Value {
        Value(self.0.masked(kinds.in_every_group()))
    }

    #[inline]
    pub(super) fn without(&self, other: &Value) -> Value {
        Value(self.0.difference(&other.0))
    }

    #[inline]
    pub(super) fn join(&self, other: &Value) -> Value {
        Value(self.0.union(&other.0))
    }

    #[inline]
    pub(super) fn meet(&self, other: &Value) -> Value {
        Value(self.0.intersection(&other.0))
    }

    #[inline]
    pub(super) fn is_within(&self, other: &Value) -> bool {
        self.0.is_subset(&other.0)
    }

    /// Whether joining the two would lose nothing about null, nor about the outcome of a test.
    #[inline]
    pub(super) fn is_like(&self, other: &Value) -> bool {
        let truth = |value: &Value| match value.kinds() & Kinds::NON_NULL {
            exact @ (Kinds::NONE | Kinds::ZERO | Kinds::ONE) => exact,
            _ => Kinds::NON_NULL,
        };
        self == other
            || self.only(Kinds::NULL) == other.only(Kinds::NULL) && truth(self) == truth(other)
    }

    /// Composition: the value in terms of what a caller passes.
    #[inline]
    pub(super) fn substitute(&self, input: impl Fn(usize) -> Value) -> Value {
        self.inputs().fold(self.concrete().into(), |all: Value, (index, kinds)| {
            all.join(&input(index).only(kinds))
        })
    }

    /// Application: the value in one context.
    #[inline]
    pub(super) fn given(&self, input: &[Nullness]) -> Nullness {
        self.inputs().fold(self.concrete(), |all, (index, kinds)| all | input[index].only(kinds))
    }
}
