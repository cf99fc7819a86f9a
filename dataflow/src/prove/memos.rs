//! What a case remembers of elements and of calls, so that asking twice gives one answer.
//!
//! ```text
//! if list[1] == null { return 0; }    a memo: the element at (list, 1) is not null
//! var node := list;
//! while node[1] != null { … }         the keys are equal, so the loop is entered
//! ```
//!
//! A *memo* has *keys*, which are the array and the index or the inputs of a call, and an *answer*.
//! All of these are cells, so the numbers tell whether two keys are equal. A store forgets each memo
//! that it may concern.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::branch::{Branch, Operand};
use super::{Case, Cell, Footprint, Kinds, Relations};
use crate::arithmetic::{Constraint, Linear};
use crate::ir::{BinaryOperator, Body, Call, ExprId, NodeId, Symbol};
use crate::lattices::Numbers;
use crate::limits::prove::{MAX_KEYS, MAX_MEMOS};

/// The numbers of strings start here, far from any integer that a program names.
pub(super) const FIRST_STRING: i64 = 1 << 61;
const NAMES_IN_A_BODY: usize = 2048;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memo {
    /// Names its cells, after the code that made it. Of two with one name, the later one stays.
    name: usize,
    /// `None` for an element.
    callee: Option<Symbol>,
    kinds: Kinds,
}

enum Origin {
    Load(ExprId),
    Stored(ExprId),
    Call(NodeId),
}

/// The same on every platform, so that the results are.
fn digest(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// Two pieces of code that get one name only push each other's memos out.
fn name_of_body(body: &Body) -> usize {
    let [exprs, nodes, locals] =
        [body.exprs.len(), body.nodes.len(), body.locals.len()].map(|it| it as u32);
    (digest((exprs, nodes, locals)) % 1024) as usize
}

fn name_in(body: &Body, origin: Origin) -> usize {
    let number = match origin {
        Origin::Load(expr) => 3 * expr.index(),
        Origin::Stored(value) => 3 * value.index() + 1,
        Origin::Call(node) => 3 * node.index() + 2,
    };
    name_of_body(body) * NAMES_IN_A_BODY + number % NAMES_IN_A_BODY
}

/// Two strings are taken to differ just when these 61 bits do.
pub(super) fn number_of_string(text: &str) -> Linear {
    Linear::constant(FIRST_STRING + (digest(text) % FIRST_STRING as u64) as i64)
}

impl Memo {
    fn key(&self, position: usize) -> Cell {
        Cell::Key(self.name * MAX_KEYS + position)
    }

    fn owns(&self, cell: Cell) -> bool {
        cell == Cell::Answer(self.name)
            || matches!(cell, Cell::Key(it) if it / MAX_KEYS == self.name)
    }

    fn is_made_in(&self, body: &Body) -> bool {
        self.name / NAMES_IN_A_BODY == name_of_body(body)
    }

    fn is_like(&self, other: &Memo) -> bool {
        self.name == other.name && self.callee == other.callee
    }
}

impl Case {
    pub(super) fn has_memos_of(&self, other: &Case) -> bool {
        let is_here = |theirs: &Memo| {
            self.memos.iter().any(|own| own.is_like(theirs) && own.kinds.is_within(theirs.kinds))
        };
        other.memos.iter().all(is_here)
    }

    pub(super) fn join_memos(&mut self, other: &Case) {
        let theirs = |own: &Memo| other.memos.iter().find(|it| it.is_like(own));
        self.forget_memos(|_, own| theirs(own).is_none());
        for own in &mut self.memos {
            own.kinds = own.kinds | theirs(own).map_or(Kinds::NONE, |it| it.kinds);
        }
    }

    /// What has been learnt of a value holds for each answer that is equal to it.
    pub(super) fn narrow_answers(&mut self, number: &Linear, kinds: Kinds) -> Option<()> {
        for memo in &mut self.memos {
            if self.numbers.proves(&Cell::Answer(memo.name).value(), BinaryOperator::Equal, number)
            {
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

    /// Adds the memos of a callee's output, whose cells are in `learnt`. The callee may know less
    /// about one that it was passed, so those that `body` has made itself come first.
    pub(super) fn take_memos(
        &mut self,
        body: &Body,
        (output, learnt): (&Case, &mut Numbers),
        is_heap_changed: bool,
    ) {
        if self.memos.is_empty() && output.memos.is_empty() {
            return;
        }
        let is_among = |memo: &Memo, memos: &[Memo]| memos.iter().any(|it| it.name == memo.name);
        let is_replaced = |own: &Memo| !own.is_made_in(body) && is_among(own, &output.memos);
        self.forget_memos(|_, own| is_heap_changed || is_replaced(own));
        let (known, new): (Vec<_>, Vec<_>) =
            output.memos.iter().cloned().partition(|it| is_among(it, &self.memos));
        learnt.forget(|unknown| known.iter().any(|it| it.owns(Cell::of(unknown))));
        self.memos.extend(new);
    }

    fn forget_memos(&mut self, is_doomed: impl Fn(&Case, &Memo) -> bool) {
        let doomed = Vec::from_iter(self.memos.iter().filter(|it| is_doomed(self, it)).cloned());
        if !doomed.is_empty() {
            self.memos.retain(|it| !doomed.contains(it));
            self.numbers.forget(|unknown| doomed.iter().any(|it| it.owns(Cell::of(unknown))));
        }
    }

    /// For each key in turn, whether it certainly compares so with the memo's.
    fn compare(
        &self,
        memo: &Memo,
        operator: BinaryOperator,
        keys: &[Linear],
    ) -> impl Iterator<Item = bool> {
        keys.iter().enumerate().map(move |(position, key)| {
            self.numbers.proves(&memo.key(position).value(), operator, key)
        })
    }

    fn recall(&self, callee: Option<&Symbol>, keys: &[Linear]) -> Option<Memo> {
        let has_keys = |memo| self.compare(memo, BinaryOperator::Equal, keys).all(|it| it);
        self.memos.iter().find(|it| it.callee.as_ref() == callee && has_keys(it)).cloned()
    }
}

impl Relations<'_> {
    /// The value of `array[index]`.
    pub(super) fn load(
        &self,
        mut branch: Branch,
        id: ExprId,
        [array, index]: [ExprId; 2],
    ) -> Option<Branch> {
        let keys = [branch.number(array), branch.number(index)];
        let memo = match branch.case.recall(None, &keys) {
            Some(memo) => memo,
            None => {
                let unknown = Operand::of(self.settings.unknown());
                self.remember_element(&mut branch.case, Origin::Load(id), &keys, &unknown)?
            }
        };
        // A copy, as a later expression of the node may push the memo out.
        let (answer, copy) = (Cell::Answer(memo.name), branch.scratch());
        self.bind(&mut branch.case, copy, &self.operand_at(answer, memo.kinds))?;
        Some(branch.with(self.operand_at(copy, memo.kinds)))
    }

    /// `array[index] := value`, where `array` is the array's number.
    pub(super) fn store(
        &self,
        branch: &mut Branch,
        array: Linear,
        [index, value]: [ExprId; 2],
    ) -> Option<()> {
        let (keys, stored) = ([array, branch.number(index)], branch[value].clone());
        branch.case.forget_memos(|case, memo| {
            memo.callee.is_some()
                || !case.compare(memo, BinaryOperator::NotEqual, &keys).any(|it| it)
        });
        self.remember_element(&mut branch.case, Origin::Stored(value), &keys, &stored).map(drop)
    }

    /// Remembers the elements of a short literal, and gives its number.
    pub(super) fn fill(&self, branch: &mut Branch, elements: &[ExprId]) -> Option<Linear> {
        let array = branch.scratch().value();
        for (position, &element) in (0..).zip(elements).take(MAX_MEMOS / 3) {
            let (keys, value) =
                ([array.clone(), Linear::constant(position)], branch[element].clone());
            self.remember_element(&mut branch.case, Origin::Stored(element), &keys, &value)?;
        }
        Some(array)
    }

    /// Makes a call's result that of an earlier call with the same inputs, or remembers it for a
    /// later one. `kinds` are those of the callee's slots, whose cells are still in the case.
    pub(super) fn repeat(
        &self,
        (node, call, callee): (NodeId, &Call, Footprint<'_>),
        case: &mut Case,
        kinds: &mut [Kinds],
    ) -> Option<()> {
        let Footprint { body, effects, .. } = callee;
        let arguments = call.arguments.iter().map(|it| Cell::Passed(it.0 as usize));
        let globals = effects.reads.iter().map(|it| self.own.frame.slot_of_callee_global(call, it));
        let keys = Vec::from_iter(arguments.chain(globals.map(Cell::Now)).map(Cell::value));
        let results = Vec::from_iter(body.results().map(|it| it as usize));
        let (&[result], true) = (&results[..], effects.is_repeatable() && keys.len() <= MAX_KEYS)
        else {
            return Some(());
        };
        let symbol = &self.own.body.callees[call.callee as usize];
        let Some(memo) = case.recall(Some(symbol), &keys) else {
            let name = name_in(self.own.body, Origin::Call(node));
            let memo = Memo { name, callee: Some(symbol.clone()), kinds: kinds[result] };
            let answer = self.operand_at(Cell::Returned(result), kinds[result]);
            return self.remember(case, memo, &keys, &answer);
        };
        kinds[result] =
            Some(kinds[result].narrowed(memo.kinds.alike())).filter(|it| !it.is_empty())?;
        self.bind(
            case,
            Cell::Returned(result),
            &self.operand_at(Cell::Answer(memo.name), kinds[result]),
        )
    }

    fn remember_element(
        &self,
        case: &mut Case,
        origin: Origin,
        keys: &[Linear],
        value: &Operand,
    ) -> Option<Memo> {
        // An element is never a suspect, and no longer takes whatever kind is asked for.
        let unknown = self.settings.unknown();
        let mut kinds = value.kinds & unknown;
        for (stored, loaded) in
            [(Kinds::ANY_NULL, Kinds::UNKNOWN_NULL), (Kinds::INPUT, unknown & !Kinds::ANY_NULL)]
        {
            kinds = if value.kinds.meets(stored) { kinds | loaded } else { kinds };
        }
        let memo = Memo { name: name_in(self.own.body, origin), callee: None, kinds };
        self.remember(case, memo.clone(), keys, value).map(|()| memo)
    }

    fn remember(
        &self,
        case: &mut Case,
        memo: Memo,
        keys: &[Linear],
        answer: &Operand,
    ) -> Option<()> {
        if case.memos.len() >= MAX_MEMOS {
            case.tidy_memos();
        }
        let oldest = case.memos[..(case.memos.len() + 1).saturating_sub(MAX_MEMOS)].to_vec();
        case.forget_memos(|_, it| it.name == memo.name || oldest.contains(it));
        for (position, key) in keys.iter().enumerate() {
            case.numbers.equate(memo.key(position).number(), key).then_some(())?;
        }
        self.bind(case, Cell::Answer(memo.name), answer)?;
        case.memos.push(memo);
        Some(())
    }
}
