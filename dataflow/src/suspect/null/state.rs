//! The states of the null analysis.
//!
//! - An *input* is what a parameter or a global holds when the procedure starts.
//! - A *case* has a [`SymbolicValue`] for each slot, and says which kinds of input lead to it.
//! - A *state* is a short list of cases, any one of which may hold.
//! - One case *covers* another if it allows every run that the other does.
//!
//! ```text
//! fun first(p) = {
//!   var ok := 0;
//!   if p != null { ok := 1; }     case 1: p is not null, and ok is 1
//!                                 case 2: p is null, and ok is 0
//!   if ok { return p[0]; }        `narrow` keeps case 1 alone, so this is safe
//! }
//! ```
//!
//! One value for each variable would forget the tie between `ok` and `p`. Without the assignment to
//! `ok`, the two cases would differ in `p` alone, and `add` would join them, as that loses nothing.
//! Once there are too many cases, `bound` joins them regardless.

use smallvec::SmallVec;

use super::value::{NullKinds, Nullness, SymbolicValue};
use crate::limits::{MAX_SOURCES, VISITS_WITH_FLAGS, VISITS_WITH_TIES};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NullState {
    pub(super) cases: SmallVec<[NullCase; 1]>,
    /// Cases for different inputs had to be merged.
    pub(super) merged: bool,
    /// See [`max_cases`](crate::limits::max_cases).
    limit: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct NullCase {
    /// The kinds of input with which this case cannot arise. They may linger in `values`, so read
    /// a slot with `get`.
    pub(super) excluded: SymbolicValue,
    pub(super) values: Vec<SymbolicValue>,
}

impl NullCase {
    #[inline]
    pub(super) fn get(&self, slot: usize) -> SymbolicValue {
        self.values[slot].without(&self.excluded)
    }

    pub(super) fn arises_with(&self, input: &[Nullness]) -> bool {
        allows(&self.excluded, input)
    }

    fn covers(&self, other: &NullCase) -> bool {
        self.excluded.is_within(&other.excluded)
            && (0..self.values.len()).all(|slot| other.get(slot).is_within(&self.values[slot]))
    }

    /// Whether the join of the two cases allows nothing that neither does: they differ in one slot
    /// and no input, or in one input and no slot.
    fn joins_exactly(&self, other: &NullCase) -> bool {
        let slots = 0..self.values.len();
        if self.excluded == other.excluded {
            return slots
                .filter(|&slot| !self.get(slot).is_like(&other.get(slot)))
                .nth(1)
                .is_none();
        }
        let differences =
            self.excluded.join(&other.excluded).without(&self.excluded.meet(&other.excluded));
        differences.inputs().nth(1).is_none()
            && slots.into_iter().all(|slot| {
                let both = self.get(slot).join(&other.get(slot));
                self.is_unchanged_by(slot, &both) && other.is_unchanged_by(slot, &both)
            })
    }

    /// Whether a wider value in a slot says the same about null, for every input of this case.
    fn is_unchanged_by(&self, slot: usize, wider: &SymbolicValue) -> bool {
        let (own, wider) = (self.get(slot), wider.without(&self.excluded));
        // A value that is non-null only if some input is must not become so regardless.
        let is_non_null_input =
            |(input, _)| SymbolicValue::input(input, NullKinds::NULL).is_within(&self.excluded);
        let can_always_be_non_null = || {
            let non_null = own.only(NullKinds::NON_NULL);
            !non_null.concrete().is_empty() || non_null.inputs().any(is_non_null_input)
        };
        own == wider || own.is_like(&wider) && can_always_be_non_null()
    }

    fn join(&mut self, other: &NullCase) {
        for slot in 0..self.values.len() {
            self.values[slot] = self.get(slot).join(&other.get(slot));
        }
        self.excluded = self.excluded.meet(&other.excluded);
    }
}

pub(super) fn allows(excluded: &SymbolicValue, input: &[Nullness]) -> bool {
    excluded.inputs().all(|(index, kinds)| input[index].kinds().meets(!kinds))
}

impl NullState {
    pub(super) fn new(values: Vec<SymbolicValue>, limit: usize) -> NullState {
        NullState {
            cases: [NullCase { excluded: SymbolicValue::EMPTY, values }].into(),
            merged: false,
            limit,
        }
    }

    /// A state like this one, but without cases.
    pub(super) fn emptied(&self) -> NullState {
        NullState { cases: SmallVec::new(), ..*self }
    }

    /// No path arrives.
    pub fn is_empty(&self) -> bool {
        self.cases.is_empty()
    }

    pub(super) fn if_reachable(self) -> Option<NullState> {
        (!self.is_empty()).then_some(self)
    }

    /// What a slot holds in one context.
    pub fn nullness(&self, slot: usize, input: &[Nullness]) -> Nullness {
        let cases = self.cases.iter().filter(|case| case.arises_with(input));
        cases.fold(Nullness::default(), |all, case| all | case.get(slot).given(input))
    }

    pub(super) fn set(&mut self, slot: usize, value: &SymbolicValue) {
        self.cases.iter_mut().for_each(|case| case.values[slot] = value.clone());
    }

    /// The same cases with other slots.
    pub(super) fn project(&self, values: impl Fn(&NullCase) -> Vec<SymbolicValue>) -> NullState {
        let mut projected = self.emptied();
        for case in &self.cases {
            projected.add(NullCase { excluded: case.excluded.clone(), values: values(case) });
        }
        projected.bound();
        projected
    }

    /// Keeps the runs in which a slot holds one of `kinds`, and learns about the input it came from.
    /// If that may be any of a few inputs, the case forks into one for each.
    pub(super) fn narrow(&mut self, slot: usize, kinds: NullKinds) {
        let mut forks = Vec::new();
        self.cases.retain(|case| {
            let value = case.get(slot);
            let kept = value.only(kinds);
            if kept != value
                && kept.concrete().is_empty()
                && kept.inputs().nth(MAX_SOURCES).is_none()
            {
                let assuming = |(input, kinds): (usize, NullKinds)| {
                    case.excluded.join(&SymbolicValue::input(input, !kinds))
                };
                let mut assumptions = kept.inputs().map(assuming);
                let Some(first) = assumptions.next() else { return false };
                case.values[slot] = kept.clone();
                forks.extend(
                    assumptions.map(|excluded| NullCase { excluded, values: case.values.clone() }),
                );
                case.excluded = first;
                return true;
            }
            let is_possible = !kept.is_empty();
            case.values[slot] = kept;
            is_possible
        });
        self.cases.extend(forks);
    }

    /// Like `narrow`, but learns nothing about the inputs, and so makes no new cases.
    pub(super) fn filter(&mut self, slot: usize, kinds: NullKinds) {
        self.cases.retain(|case| {
            case.values[slot] = case.get(slot).only(kinds);
            !case.values[slot].is_empty()
        });
    }

    /// Separates null from non-null in a slot, so that a copy of it stays tied to it.
    pub(super) fn split(&mut self, slot: usize) {
        let needs_split = |case: &NullCase| {
            let value = case.get(slot);
            let null = value.only(NullKinds::NULL);
            // The copies of a single input are tied together by `excluded`.
            let is_one_input = value.concrete().is_empty() && value.inputs().nth(1).is_none();
            let may_warn = null.concrete().only(NullKinds::NULL) == Nullness::NULL
                || null.inputs().next().is_some();
            may_warn && null != value && !is_one_input
        };
        if self.has_room() && self.cases.iter().any(needs_split) {
            let mut non_null = self.clone();
            non_null.narrow(slot, NullKinds::NON_NULL);
            self.narrow(slot, NullKinds::NULL);
            self.cases.extend(non_null.cases);
        }
    }

    fn has_room(&self) -> bool {
        self.cases.len() < self.limit
    }

    /// Says whether `self` grew.
    pub(super) fn join(&mut self, mut other: NullState) -> bool {
        self.merged |= other.merged;
        other.cases.retain(|new| !self.cases.iter().any(|old| old.covers(new)));
        if other.is_empty() {
            return false;
        }
        // Coarsening each side alone keeps the distinction that was made last, which is the one
        // most likely to be tested next.
        self.limit = self.limit.max(other.limit);
        if self.cases.len() + other.cases.len() > 2 * self.limit {
            self.bound();
            other.bound();
        }
        other.cases.into_iter().for_each(|case| self.add(case));
        self.merged |= other.merged;
        self.bound();
        true
    }

    /// Adds a case, merging it with others as long as that loses nothing.
    pub(super) fn add(&mut self, mut case: NullCase) {
        loop {
            if self.cases.iter().any(|old| old.covers(&case)) {
                return;
            }
            match self.cases.iter().position(|old| case.covers(old) || case.joins_exactly(old)) {
                Some(index) => case.join(&self.cases.remove(index)),
                None => return self.cases.push(case),
            }
        }
    }

    /// Past the limit, gives up the ties between variables first, and only then those to the inputs.
    pub(super) fn bound(&mut self) {
        if self.cases.len() <= self.limit {
            return;
        }
        self.join_cases_if(|_, _| true);
        while self.cases.len() > self.limit || self.merged && self.cases.len() > 1 {
            let Some(last) = self.cases.pop() else { break };
            self.cases[0].join(&last);
            self.merged = true;
        }
    }

    /// ∇, at a node that has had so many visits. The lattice is finite, but its chains are
    /// exponentially long: counters that start at 0 in nested loops go through them like an odometer.
    pub(super) fn widen(&mut self, visits: usize) {
        let null_in = |case: &NullCase, slot| case.get(slot).only(NullKinds::NULL);
        if visits > VISITS_WITH_TIES {
            self.join_cases_if(|_, _| true);
        } else if visits > VISITS_WITH_FLAGS {
            self.join_cases_if(|a, b| {
                (0..a.values.len()).all(|it| null_in(a, it) == null_in(b, it))
            });
        }
    }

    /// Cases for different inputs stay apart.
    fn join_cases_if(&mut self, belong_together: impl Fn(&NullCase, &NullCase) -> bool) {
        for case in std::mem::take(&mut self.cases) {
            let mut older = self.cases.iter_mut();
            match older.find(|old| old.excluded == case.excluded && belong_together(old, &case)) {
                Some(old) => old.join(&case),
                None => self.cases.push(case),
            }
        }
    }
}
