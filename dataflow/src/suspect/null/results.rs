//! What the symbolic analysis of a body leaves behind: a part for its callers, and a part for its
//! own diagnostics.

use smallvec::SmallVec;

use super::state::NullState;
use super::value::{NullKinds, SymbolicValue};
use crate::bits::Bits;
use crate::ir::{ExprId, NodeId};
use crate::limits::MAX_REPEATED;
use crate::solvers::bottom_up::Grows;

/// A procedure's effect on nullness, as a function of its inputs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    /// The result, then each global. A global that is never assigned is left empty.
    pub(super) exit: NullState,
    /// The inputs that are never read.
    pub(super) unread: Bits,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Observations {
    /// The operands that must not be null but might be, in order.
    pub(super) operands: Vec<Observed>,
    /// The exposed reads that might be null, in order.
    pub(super) reads: Vec<Observed>,
    pub(super) calls: Vec<ObservedCall>,
    /// Cases for different inputs had to be merged.
    pub merged: bool,
    /// The analysis ran out of its budget, and says nothing.
    pub gave_up: bool,
}

/// An expression's value in each case that reaches it, with what the case excludes.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Observed(pub(super) ExprId, pub(super) Sightings);

pub(super) type Sightings = SmallVec<[(SymbolicValue, SymbolicValue); 1]>;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct ObservedCall {
    pub(super) node: NodeId,
    pub(super) callee: u32,
    /// The callee's inputs. Those that it never reads are left empty.
    pub(super) inputs: NullState,
    pub(super) unread: Bits,
    /// The first few inputs of the caller's whose null it may pass more than once.
    pub(super) repeated: SmallVec<[usize; MAX_REPEATED]>,
    /// The inputs whose being 0 or 1 matters to the callee.
    pub(super) keeps_truth: Bits,
}

impl ObservedCall {
    pub(super) fn find_repeated(&mut self) {
        let mut repeated = Bits::EMPTY;
        for case in &self.inputs.cases {
            let mut seen = SymbolicValue::EMPTY;
            for null in (0..case.values.len()).map(|slot| case.get(slot).only(NullKinds::NULL)) {
                repeated.extend(null.meet(&seen).inputs().map(|(input, _)| input));
                seen = seen.join(&null);
            }
        }
        self.repeated = repeated.iter().take(MAX_REPEATED).collect();
    }
}

impl Observations {
    /// The operands that a [`NullOutcome`](super::NullOutcome) has values for.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> {
        self.operands.iter().map(|operand| operand.0)
    }

    /// Where a summary has the value of an exposed read. `None` if it cannot be null.
    pub fn position_of_read(&self, read: ExprId) -> Option<usize> {
        self.reads.binary_search_by_key(&read, |observed| observed.0).ok()
    }

    /// The ℓc of a summary's call.
    pub fn node_of_call(&self, site: u32) -> NodeId {
        self.calls[site as usize].node
    }
}

impl Grows for Transfer {
    fn grow(&mut self, other: Transfer) -> bool {
        let was_known = self.unread == other.unread;
        self.unread = other.unread;
        self.exit.join(other.exit) | !was_known
    }
}

impl Transfer {
    /// The globals, as inputs, whose null may end up in another output.
    pub(super) fn copied_inputs(&self, parameters: usize) -> Bits {
        let mut copied = Bits::EMPTY;
        for case in &self.exit.cases {
            for (output, value) in case.values.iter().enumerate() {
                let null = value.only(NullKinds::NULL);
                let inputs = null.inputs().map(|(input, _)| input);
                copied.extend(
                    inputs.filter(|&input| input >= parameters && input + 1 != parameters + output),
                );
            }
        }
        copied
    }

    pub(super) fn truth_inputs(&self) -> Bits {
        let excluded = self.exit.cases.iter().flat_map(|case| case.excluded.inputs());
        let is_about_truth = |kinds: NullKinds| {
            !matches!(kinds & NullKinds::NON_NULL, NullKinds::NONE | NullKinds::NON_NULL)
        };
        excluded.filter(|&(_, kinds)| is_about_truth(kinds)).map(|(input, _)| input).collect()
    }
}

/// Groups sightings by expression, and drops the expressions that no context can make null.
pub(super) fn might_be_null(
    mut seen: Vec<(ExprId, SymbolicValue, SymbolicValue)>,
) -> Vec<Observed> {
    let has_null = |(_, _, value): &&(ExprId, SymbolicValue, SymbolicValue)| {
        value.kinds().meets(NullKinds::NULL)
    };
    let suspects: Bits = seen.iter().filter(has_null).map(|(expr, ..)| expr.index()).collect();
    seen.retain(|(expr, ..)| suspects.contains(expr.index()));
    seen.sort_by_key(|&(expr, ..)| expr);
    let observed = seen.chunk_by(|first, second| first.0 == second.0).map(|group| {
        let mut sightings = Sightings::new();
        for (_, excluded, value) in group {
            match sightings.iter_mut().find(|(other, _)| other == excluded) {
                Some((_, joined)) => *joined = joined.join(value),
                None => sightings.push((excluded.clone(), value.clone())),
            }
        }
        Observed(group[0].0, sightings)
    });
    observed.collect()
}
