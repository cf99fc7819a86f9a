//! The nodes where cycles are cut. Their states only rise, but for a bounded number of narrowings.

use super::Widener;
use crate::limits::MAX_NARROWINGS;
use crate::solvers::Widening;
use crate::solvers::worklist::iteration::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// ∇
    Widening,
    /// Δ
    Narrowing,
}

/// The state before a node has become `old ∇ arriving` or `old Δ arriving`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adjustment<State> {
    pub operator: Operator,
    pub old: State,
    /// `None` if no path arrives any longer.
    pub arriving: Option<State>,
}

#[derive(Default)]
pub(super) struct Cut {
    /// At an end of a procedure, whether the next rise is to be widened.
    pub(super) is_due: bool,
    widenings: usize,
    narrowings: usize,
}

impl<A: Widening> Widener<'_, A> {
    /// Whether `state` ⊑ the state before the node.
    pub(super) fn covers(&self, place: Place, state: Option<&A::State>) -> bool {
        let is_within = |state, old| self.solver.analysis.is_within(state, old);
        state.is_none_or(|state| self.before(place).is_some_and(|old| is_within(state, old)))
    }

    /// Widens the state before a node with `arriving`, or just joins the two.
    pub(super) fn raise(
        &mut self,
        place: Place,
        arriving: A::State,
        widens: bool,
    ) -> Option<Adjustment<A::State>> {
        let (procedure, old) = (self.at(place).procedure, self.before(place).cloned());
        let Some(old) = old.clone().filter(|_| widens) else {
            let joined = self.joined(procedure, old.into_iter().chain([arriving]));
            self.set_before(place, joined);
            return None;
        };
        let (cut, mut widened) = (self.cuts.entry(place).or_default(), old.clone());
        self.solver.analysis.widen(procedure, &mut widened, arriving.clone(), cut.widenings);
        cut.widenings += 1;
        self.set_before(place, Some(widened));
        Some(Adjustment { operator: Operator::Widening, old, arriving: Some(arriving) })
    }

    /// Narrows the state before a node, which covers `arriving`. `None` if it stays as it is.
    pub(super) fn lower(
        &mut self,
        place: Place,
        arriving: Option<A::State>,
    ) -> Option<Adjustment<A::State>> {
        let (analysis, old) = (self.solver.analysis, self.before(place)?.clone());
        let cut = self.cuts.entry(place).or_default();
        let narrowed = match cut.widenings {
            // The excess was widened elsewhere, and has been narrowed there.
            0 => arriving.clone(),
            _ => arriving.as_ref().map(|new| analysis.narrow(&old, new)),
        };
        // Widening is not monotone, so a narrowed state may have to be widened again, for ever.
        if cut.narrowings == MAX_NARROWINGS
            || narrowed.as_ref().is_some_and(|it| analysis.is_within(&old, it))
        {
            return None;
        }
        cut.narrowings += 1;
        self.set_before(place, narrowed);
        Some(Adjustment { operator: Operator::Narrowing, old, arriving })
    }
}
