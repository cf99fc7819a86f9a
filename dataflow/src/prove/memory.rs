//! The memos of a case, as a lattice. [`extensions::memos`](super::extensions) makes and uses them.
//!
//! A *memo* has a *question*, *keys* that say what was asked about, and an *answer*. Keys and
//! answers are cells, so the numbers tell whether two keys are equal.

use std::borrow::Cow;

use super::branch::Operand;
use super::{Case, Cell, Kinds};
use crate::arithmetic::{Constraint, Linear, Unknown};
use crate::ir::{BinaryOperator, ExprId, NodeId, Symbol};
use crate::lattices::Numbers;
use crate::limits::prove::{MAX_KEYS, MAX_MEMOS};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memo {
    /// The procedure and its code that made it. Two cases share a memo if this is the same in both,
    /// and a case keeps only the latest memo from each.
    pub(super) origin: (Symbol, Code),
    pub(super) question: Question,
    /// Those of the answer.
    pub(super) kinds: Kinds,
    /// Numbers its cells among those of the case.
    place: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Evaluates(ExprId),
    Stores(ExprId),
    Calls(NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// The keys are the array and the index.
    Element,
    /// They are its arguments, and the globals that it reads.
    Call(Symbol),
    Operator(BinaryOperator),
}

impl Memo {
    pub(super) fn answer(&self) -> Cell {
        Cell::Answer(self.place)
    }

    fn key(&self, position: usize) -> Cell {
        Cell::Key(self.place * MAX_KEYS + position)
    }
}

impl Case {
    pub(super) fn has_memos_of(&self, other: &Case) -> bool {
        let is_here = |it: &Memo| self.twin(it).is_some_and(|own| own.kinds.is_within(it.kinds));
        other.memos.iter().all(is_here)
    }

    /// The numbers, with each memo in the place that it has in `other`. Those without one are left out.
    pub(super) fn numbers_as_in(&self, other: &Case) -> Cow<'_, Numbers> {
        let mut numbers = Cow::Borrowed(&self.numbers);
        let new_place = |own: &Memo| Some(other.twin(own)?.place);
        if self.memos.iter().any(|own| new_place(own) != Some(own.place)) {
            let memo_at = |place| self.memos.iter().find(|it| it.place == place);
            numbers.to_mut().rename(moving(|place| new_place(memo_at(place)?)));
        }
        numbers
    }

    pub(super) fn join_memos(&mut self, other: &Case) {
        self.forget_memos(|_, own| other.twin(own).is_none());
        for own in &mut self.memos {
            own.kinds = own.kinds | other.twin(own).map_or(Kinds::NONE, |it| it.kinds);
        }
    }

    /// What has been learnt of a value holds for each answer that is equal to it.
    pub(super) fn narrow_answers(&mut self, number: &Linear, kinds: Kinds) -> Option<()> {
        for memo in &mut self.memos {
            if self.numbers.proves(&memo.answer().value(), BinaryOperator::Equal, number) {
                memo.kinds =
                    Some(memo.kinds.narrowed(kinds.alike())).filter(|it| !it.is_empty())?;
            }
        }
        Some(())
    }

    /// Forgets those whose first key is out of reach, as nothing can ask for them again.
    pub(super) fn tidy_memos(&mut self) {
        if self.memos.is_empty() {
            return;
        }
        let constraints = self.numbers.constraints();
        self.forget_memos(|_, memo| {
            let key = memo.key(0).number();
            let ties_it = |Constraint { linear, .. }: &Constraint| {
                let mut others = linear.unknowns().filter(|&it| it != key);
                linear.factor_of(key) != 0 && others.all(|it| !matches!(Cell::of(it), Cell::Key(_)))
            };
            !constraints.iter().any(ties_it)
        });
    }

    pub(super) fn forget_memos(&mut self, is_doomed: impl Fn(&Case, &Memo) -> bool) {
        let doomed = self.memos.iter().filter(|it| is_doomed(self, it));
        let places = Vec::from_iter(doomed.map(|it| it.place));
        if !places.is_empty() {
            self.memos.retain(|it| !places.contains(&it.place));
            self.numbers.rename(moving(|place| (!places.contains(&place)).then_some(place)));
        }
    }

    /// Takes the memos of `other` that are new here, and moves their cells in its numbers to match.
    pub(super) fn adopt_memos(&mut self, other: &mut Case) {
        other.forget_memos(|_, memo| self.twin(memo).is_some());
        for memo in &other.memos {
            self.memos.push(Memo { place: self.free_place(), ..memo.clone() });
        }
        other.numbers = other.numbers_as_in(self).into_owned();
        other.memos.clear();
    }

    /// For each key in turn, whether it certainly compares so with the memo's.
    pub(super) fn compare(
        &self,
        memo: &Memo,
        operator: BinaryOperator,
        keys: &[Linear],
    ) -> impl Iterator<Item = bool> {
        keys.iter().enumerate().map(move |(position, key)| {
            self.numbers.proves(&memo.key(position).value(), operator, key)
        })
    }

    pub(super) fn recall(&self, question: &Question, keys: &[Linear]) -> Option<Memo> {
        let has_keys = |memo| self.compare(memo, BinaryOperator::Equal, keys).all(|it| it);
        self.memos.iter().find(|it| it.question == *question && has_keys(it)).cloned()
    }

    /// Makes room by forgetting the oldest.
    pub(super) fn remember(
        &mut self,
        origin: (Symbol, Code),
        (question, keys): (Question, &[Linear]),
        answer: &Operand,
    ) -> Option<()> {
        if self.memos.len() >= MAX_MEMOS {
            self.tidy_memos();
        }
        let oldest = self.memos[..(self.memos.len() + 1).saturating_sub(MAX_MEMOS)].to_vec();
        self.forget_memos(|_, it| it.origin == origin || oldest.contains(it));
        let memo = Memo { origin, question, kinds: answer.kinds, place: self.free_place() };
        for (position, key) in keys.iter().enumerate() {
            self.numbers.equate(memo.key(position).number(), key).then_some(())?;
        }
        answer.bind(self, memo.answer())?;
        self.memos.push(memo);
        Some(())
    }

    /// The memo here that the same code has made.
    pub(super) fn twin(&self, memo: &Memo) -> Option<&Memo> {
        self.memos.iter().find(|it| it.origin == memo.origin)
    }

    fn free_place(&self) -> usize {
        let is_free = |place: &usize| self.memos.iter().all(|it| it.place != *place);
        (0..self.memos.len()).find(is_free).unwrap_or(self.memos.len())
    }
}

/// A renaming of unknowns, from one of the places of memos.
fn moving(place: impl Fn(usize) -> Option<usize>) -> impl Fn(Unknown) -> Option<Unknown> {
    Cell::moving(move |cell| match cell {
        Cell::Key(key) => Some(Cell::Key(place(key / MAX_KEYS)? * MAX_KEYS + key % MAX_KEYS)),
        Cell::Answer(old) => place(old).map(Cell::Answer),
        cell => Some(cell),
    })
}
