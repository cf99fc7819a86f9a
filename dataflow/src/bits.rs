//! A set of small numbers that allocates only from 128 upwards.

use std::fmt;

const WORD: usize = u64::BITS as usize;
const INLINE: usize = 2;

/// The solvers copy and join these in their inner loops. A general small vector would branch on
/// its length in each operation; here the common case is two words and a null check.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    low: [u64; INLINE],
    /// Never ends in a zero word, so that equal sets are equal values.
    #[expect(clippy::box_collection, reason = "a thin pointer keeps the set at three words")]
    high: Option<Box<Vec<u64>>>,
}

impl Bits {
    pub const EMPTY: Bits = Bits::from_word(0);

    pub const fn from_word(word: u64) -> Bits {
        Bits { low: [word, 0], high: None }
    }

    /// The members below 64.
    #[inline]
    pub fn first_word(&self) -> u64 {
        self.low[0]
    }

    /// The set as a row of 64-bit words.
    #[inline]
    pub fn words(&self) -> impl Iterator<Item = u64> {
        (0..self.word_count()).map(|index| self.word(index))
    }

    /// The members `first + n` for each bit `n` of `pattern`. They must lie in one word.
    #[inline]
    pub fn from_pattern(first: usize, pattern: u64) -> Bits {
        let mut bits = Bits::EMPTY;
        if pattern != 0 {
            *bits.word_mut(first / WORD) = pattern << (first % WORD);
        }
        bits
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low == [0; INLINE] && self.high.is_none()
    }

    pub fn len(&self) -> usize {
        (0..self.word_count()).map(|index| self.word(index).count_ones() as usize).sum()
    }

    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.word(member / WORD) >> (member % WORD) & 1 == 1
    }

    /// Says whether the member is new.
    #[inline]
    pub fn insert(&mut self, member: usize) -> bool {
        let is_new = !self.contains(member);
        *self.word_mut(member / WORD) |= 1 << (member % WORD);
        is_new
    }

    /// Says whether the member was there.
    #[inline]
    pub fn remove(&mut self, member: usize) -> bool {
        let was_there = self.contains(member);
        if was_there {
            *self.word_mut(member / WORD) &= !(1 << (member % WORD));
            self.trim();
        }
        was_there
    }

    /// Says whether the set grew.
    #[inline]
    pub fn union_with(&mut self, other: &Bits) -> bool {
        let grows = !other.is_subset(self);
        if grows {
            *self = self.union(other);
        }
        grows
    }

    #[inline]
    pub fn union(&self, other: &Bits) -> Bits {
        self.combine(other, |left, right| left | right)
    }

    #[inline]
    pub fn intersection(&self, other: &Bits) -> Bits {
        self.combine(other, |left, right| left & right)
    }

    #[inline]
    pub fn difference(&self, other: &Bits) -> Bits {
        self.combine(other, |left, right| left & !right)
    }

    #[inline]
    pub fn is_subset(&self, other: &Bits) -> bool {
        self.difference(other).is_empty()
    }

    #[inline]
    pub fn intersects(&self, other: &Bits) -> bool {
        !self.intersection(other).is_empty()
    }

    /// The members whose remainder by 64 is in `pattern`.
    #[inline]
    pub fn masked(&self, pattern: u64) -> Bits {
        self.combine(&Bits::EMPTY, |word, _| word & pattern)
    }

    /// For each member that `whole` has too, how many of `whole`'s members come before it.
    pub fn positions_in(&self, whole: &Bits) -> Bits {
        let found = whole.iter().enumerate().filter(|&(_, member)| self.contains(member));
        if self.intersects(whole) {
            found.map(|(position, _)| position).collect()
        } else {
            Bits::EMPTY
        }
    }

    /// The members in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut index, mut word) = (0, self.low[0]);
        std::iter::from_fn(move || {
            while word == 0 {
                index += 1;
                if index >= self.word_count() {
                    return None;
                }
                word = self.word(index);
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(index * WORD + bit)
        })
    }

    #[inline]
    fn combine(&self, other: &Bits, operation: impl Fn(u64, u64) -> u64) -> Bits {
        let low = [operation(self.low[0], other.low[0]), operation(self.low[1], other.low[1])];
        if self.high.is_none() && other.high.is_none() {
            return Bits { low, high: None };
        }
        Bits { low, high: self.combine_high(other, operation).high }
    }

    #[cold]
    fn combine_high(&self, other: &Bits, operation: impl Fn(u64, u64) -> u64) -> Bits {
        let indices = INLINE..self.word_count().max(other.word_count());
        let words = indices.map(|index| operation(self.word(index), other.word(index))).collect();
        let mut combined = Bits { low: [0; INLINE], high: Some(Box::new(words)) };
        combined.trim();
        combined
    }

    #[inline]
    fn word_count(&self) -> usize {
        INLINE + self.high.as_ref().map_or(0, |high| high.len())
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        match self.low.get(index) {
            Some(&word) => word,
            None => *self.high.as_ref().and_then(|high| high.get(index - INLINE)).unwrap_or(&0),
        }
    }

    #[inline]
    fn word_mut(&mut self, index: usize) -> &mut u64 {
        if index < INLINE {
            return &mut self.low[index];
        }
        let high = self.high.get_or_insert_default();
        high.resize(high.len().max(index - INLINE + 1), 0);
        &mut high[index - INLINE]
    }

    #[inline]
    fn trim(&mut self) {
        let Some(high) = &mut self.high else { return };
        while high.pop_if(|word| *word == 0).is_some() {}
        if high.is_empty() {
            self.high = None;
        }
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Bits {
        let mut bits = Bits::EMPTY;
        bits.extend(members);
        bits
    }
}

impl Extend<usize> for Bits {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, members: I) {
        for member in members {
            self.insert(member);
        }
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_work_across_the_inline_boundary() {
        let (left, right) = (Bits::from_iter([1, 127, 128, 900]), Bits::from_iter([1, 64, 900]));
        assert_eq!(Vec::from_iter(left.union(&right).iter()), [1, 64, 127, 128, 900]);
        assert_eq!(left.intersection(&right), Bits::from_iter([1, 900]));
        assert_eq!(left.difference(&right), Bits::from_iter([127, 128]));
        assert_eq!(left.masked(1), Bits::from_iter([128]));
        assert_eq!(right.positions_in(&left), Bits::from_iter([0, 3]));
        assert!(!right.is_subset(&left));
    }

    #[test]
    fn a_set_that_shrinks_equals_one_that_never_grew() {
        let mut bits = Bits::from_iter([3, 500]);
        assert!(bits.remove(500));
        assert_eq!(bits, Bits::from_iter([3]));
    }
}
