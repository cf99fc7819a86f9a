//! What a variable may hold.
//!
//! A value is one of four [`NullKinds`]: null, 0, 1 or something else. Telling 0 and 1 apart is
//! what lets the outcome of a test be stored, returned and tested later.
//!
//! A [`SymbolicValue`] is a row of four-bit groups, one group for each *source*: the program
//! itself, the unknown, and then each input of the procedure. Bit `k` of input `i`'s group says
//! "whatever was passed as `i`, if that is of kind `k`". A join is then an OR, and a test is an AND.

use std::ops::{BitAnd, BitOr, Not};

use crate::bits::Bits;

const GROUP: usize = 4;
/// The groups before the first input.
const CONCRETE_GROUPS: usize = 2;
const CONCRETE: u64 = 0xFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NullKinds(u8);

impl NullKinds {
    pub(super) const NONE: NullKinds = NullKinds(0);
    pub(super) const NULL: NullKinds = NullKinds(1);
    pub(super) const ZERO: NullKinds = NullKinds(2);
    pub(super) const ONE: NullKinds = NullKinds(4);
    pub(super) const OTHER: NullKinds = NullKinds(8);
    pub(super) const NON_NULL: NullKinds = NullKinds(14);
    pub(super) const ALL: NullKinds = NullKinds(15);

    pub(super) fn of_integer(value: i64) -> NullKinds {
        match value {
            0 => NullKinds::ZERO,
            1 => NullKinds::ONE,
            _ => NullKinds::OTHER,
        }
    }

    pub(super) fn meets(self, other: NullKinds) -> bool {
        self & other != NullKinds::NONE
    }

    /// Whether just one value is of these kinds.
    pub(super) fn is_one_value(self) -> bool {
        matches!(self, NullKinds::NULL | NullKinds::ZERO | NullKinds::ONE)
    }

    pub(super) fn count(self) -> u32 {
        self.0.count_ones()
    }

    fn in_every_group(self) -> u64 {
        u64::from(self.0) * 0x1111_1111_1111_1111
    }
}

impl BitAnd for NullKinds {
    type Output = NullKinds;

    fn bitand(self, other: NullKinds) -> NullKinds {
        NullKinds(self.0 & other.0)
    }
}

impl BitOr for NullKinds {
    type Output = NullKinds;

    fn bitor(self, other: NullKinds) -> NullKinds {
        NullKinds(self.0 | other.0)
    }
}

impl Not for NullKinds {
    type Output = NullKinds;

    fn not(self) -> NullKinds {
        NullKinds(!self.0 & NullKinds::ALL.0)
    }
}

/// A value that depends on no input: the first two groups of a [`SymbolicValue`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nullness(u8);

impl Nullness {
    pub const NULL: Nullness = Nullness(NullKinds::NULL.0);
    pub const NON_NULL: Nullness = Nullness(NullKinds::NON_NULL.0);
    pub const UNKNOWN: Nullness = Nullness(NullKinds::ALL.0 << GROUP);
    /// Stands for an input that the procedure never reads, so that it makes no new context.
    pub const UNREAD: Nullness = Nullness(u8::MAX);
    /// An unknown value that a test has found to be null.
    const TESTED_NULL: Nullness = Nullness(NullKinds::NULL.0 << GROUP);

    /// No path arrives.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn is_always_null(self) -> bool {
        self.kinds() == NullKinds::NULL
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
        self.kinds().meets(NullKinds::NULL)
    }

    /// One word for the hover.
    pub fn word(self) -> &'static str {
        match self.kinds() {
            NullKinds::NONE => "unreachable",
            NullKinds::NULL => "null",
            _ if self.may_be_null() => "maybe null",
            _ if self.admits_null() => "unknown",
            _ => "non-null",
        }
    }

    /// The words of the analysis tables.
    pub fn words(self) -> impl Iterator<Item = &'static str> {
        let is_unknown = self.0 & Nullness::TESTED_NULL.0 != 0 && !self.is_always_null();
        let is_non_null = self.0 & Nullness::NON_NULL.0 != 0
            || !is_unknown && self.kinds().meets(NullKinds::NON_NULL);
        let words =
            [("null", self.may_be_null()), ("non-null", is_non_null), ("unknown", is_unknown)];
        words.into_iter().filter(|&(_, applies)| applies).map(|(word, _)| word)
    }

    /// Drops the distinctions that should not make a new context.
    pub fn as_input(self, keeps_truth: bool) -> Nullness {
        match self.kinds() {
            NullKinds::NONE => self,
            NullKinds::NULL if self == Nullness::TESTED_NULL => self,
            NullKinds::NULL => Nullness::NULL,
            kinds @ (NullKinds::ZERO | NullKinds::ONE) if keeps_truth => Nullness(kinds.0),
            _ if self.may_be_null() => Nullness::NULL | Nullness::NON_NULL,
            _ if self.admits_null() => Nullness::UNKNOWN,
            _ => Nullness::NON_NULL,
        }
    }

    pub(super) fn kinds(self) -> NullKinds {
        NullKinds(self.0 | self.0 >> GROUP) & NullKinds::ALL
    }

    pub(super) fn only(self, kinds: NullKinds) -> Nullness {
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
pub(super) struct SymbolicValue(Bits);

impl From<Nullness> for SymbolicValue {
    #[inline]
    fn from(concrete: Nullness) -> SymbolicValue {
        SymbolicValue(Bits::from_word(concrete.0.into()))
    }
}

impl SymbolicValue {
    pub(super) const EMPTY: SymbolicValue = SymbolicValue(Bits::EMPTY);

    #[inline]
    pub(super) fn of(kinds: NullKinds) -> SymbolicValue {
        Nullness(kinds.0).into()
    }

    #[inline]
    pub(super) fn input(index: usize, kinds: NullKinds) -> SymbolicValue {
        SymbolicValue(Bits::from_pattern((CONCRETE_GROUPS + index) * GROUP, kinds.0.into()))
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
    pub(super) fn inputs(&self) -> impl Iterator<Item = (usize, NullKinds)> {
        self.0.words().enumerate().flat_map(|(index, word)| {
            let mut word = if index == 0 { word & !CONCRETE } else { word };
            std::iter::from_fn(move || {
                let shift = (word != 0).then(|| word.trailing_zeros() as usize / GROUP * GROUP)?;
                let kinds = NullKinds((word >> shift) as u8) & NullKinds::ALL;
                word &= !(u64::from(NullKinds::ALL.0) << shift);
                Some(((index * u64::BITS as usize + shift) / GROUP - CONCRETE_GROUPS, kinds))
            })
        })
    }

    #[inline]
    pub(super) fn kinds(&self) -> NullKinds {
        let word = self.0.words().fold(0, |all, word| all | word);
        let folded = [32, 16, 8, 4].into_iter().fold(word, |word, half| word | word >> half);
        NullKinds(folded as u8) & NullKinds::ALL
    }

    #[inline]
    pub(super) fn only(&self, kinds: NullKinds) -> SymbolicValue {
        SymbolicValue(self.0.masked(kinds.in_every_group()))
    }

    #[inline]
    pub(super) fn without(&self, other: &SymbolicValue) -> SymbolicValue {
        SymbolicValue(self.0.difference(&other.0))
    }

    #[inline]
    pub(super) fn join(&self, other: &SymbolicValue) -> SymbolicValue {
        SymbolicValue(self.0.union(&other.0))
    }

    #[inline]
    pub(super) fn meet(&self, other: &SymbolicValue) -> SymbolicValue {
        SymbolicValue(self.0.intersection(&other.0))
    }

    #[inline]
    pub(super) fn is_within(&self, other: &SymbolicValue) -> bool {
        self.0.is_subset(&other.0)
    }

    /// Whether joining the two would lose nothing about null, nor about the outcome of a test.
    #[inline]
    pub(super) fn is_like(&self, other: &SymbolicValue) -> bool {
        let truth = |value: &SymbolicValue| match value.kinds() & NullKinds::NON_NULL {
            exact @ (NullKinds::NONE | NullKinds::ZERO | NullKinds::ONE) => exact,
            _ => NullKinds::NON_NULL,
        };
        self == other
            || self.only(NullKinds::NULL) == other.only(NullKinds::NULL)
                && truth(self) == truth(other)
    }

    /// Composition: the value in terms of what a caller passes.
    #[inline]
    pub(super) fn substitute(&self, input: impl Fn(usize) -> SymbolicValue) -> SymbolicValue {
        self.inputs().fold(self.concrete().into(), |all: SymbolicValue, (index, kinds)| {
            all.join(&input(index).only(kinds))
        })
    }

    /// Application: the value in one context.
    #[inline]
    pub(super) fn given(&self, input: &[Nullness]) -> Nullness {
        self.inputs().fold(self.concrete(), |all, (index, kinds)| all | input[index].only(kinds))
    }
}
