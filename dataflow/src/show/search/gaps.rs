//! Guesses an input where the path says nothing, by drawing a line through two runs.
//!
//! After `while i < n do (i := i + 1; s := s + 2)`, each run knows `s` only as a plain number, so no
//! turn leads to `s = 5000`. But the *gap* `s - 5000` is -4998 with n = 1 and -4996 with n = 2. The
//! line through those closes it at n = 2500, which is worth a run.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::frontier::Run;
use super::plan::Plan;
use crate::ir::{ExprId, ProcedureId};
use crate::limits::show::GUESSES_PER_GAP;

/// A comparison for equality, or a divisor.
type Place = (ProcedureId, ExprId);

#[derive(Default)]
pub(super) struct Gaps {
    /// The last at each place.
    pub(super) in_this_run: FxHashMap<Place, i128>,
    earlier: FxHashMap<Place, Sample>,
}

struct Sample {
    gap: i128,
    run: Rc<Run>,
    guesses: usize,
}

impl Gaps {
    /// Ends a run, and gives the runs that it suggests.
    pub(super) fn guesses_from(&mut self, run: &Rc<Run>) -> Vec<Plan> {
        let (mut gaps, mut plans) = (Vec::from_iter(self.in_this_run.drain()), Vec::new());
        gaps.sort_unstable();
        for (place, gap) in gaps {
            let sample = || Sample { gap, run: Rc::clone(run), guesses: 0 };
            let earlier = self.earlier.entry(place).or_insert_with(sample);
            let is_wanted = earlier.guesses < GUESSES_PER_GAP && gap != 0;
            let plan = is_wanted.then(|| earlier.closing(gap, run)).flatten();
            let guesses = if gap == 0 { GUESSES_PER_GAP } else { earlier.guesses };
            *earlier = Sample { guesses: guesses + usize::from(plan.is_some()), ..sample() };
            plans.extend(plan);
        }
        plans
    }
}

impl Sample {
    /// The first input in which the runs differ gets the credit.
    fn closing(&self, gap: i128, run: &Run) -> Option<Plan> {
        let mut values = run.plan.values.clone();
        let input = values.iter().zip(&self.run.plan.values).position(|(new, old)| new != old)?;
        let (value, rise) = (i128::from(values[input]), gap - self.gap);
        let distance = gap.checked_mul(value - i128::from(self.run.plan.values[input]))?;
        values[input] = (value - distance.checked_div(rise)?).try_into().ok()?;
        (distance % rise == 0).then(|| Plan { values, is_hunch: true, ..run.plan.again() })
    }
}
