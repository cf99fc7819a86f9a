//! Guesses an input where the path says nothing, by drawing a line through two runs.
//!
//! After `while i < n do (i := i + 1; s := s + 2)`, each run knows `s` only as a plain number, so no
//! turn leads to `s = 5000`. But the *gap* `s - 5000` is -4998 with n = 1 and -4996 with n = 2. The
//! line through those closes it at n = 2500, which is worth a run. If the gap follows a curve, that
//! run gives a better line: this is the secant method.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::plan::{Plan, Run};
use crate::ir::{ExprId, ProcedureId};
use crate::limits::show::{GUESSES_PER_GAP, MAX_GUESS_GROWTH};

/// A comparison for equality, a divisor, or an index with its gap to the array's length.
type GapSite = (ProcedureId, ExprId);

#[derive(Default)]
pub(super) struct Gaps {
    /// The last at each operation.
    pub(super) in_this_run: FxHashMap<GapSite, i128>,
    hunts: FxHashMap<GapSite, Hunt>,
}

#[derive(Default)]
struct Hunt {
    /// The runs with the smallest gap below 0, and from 0 up.
    nearest: [Option<(i128, Rc<Run>)>; 2],
    guesses: Vec<Vec<i64>>,
}

impl Gaps {
    /// The runs that the one which has just ended suggests. It is news if that was a guess, and came
    /// nearer.
    pub(super) fn guesses_from(&mut self, run: &Rc<Run>, has_news: &mut bool) -> Vec<Plan> {
        let (mut gaps, mut plans) = (Vec::from_iter(self.in_this_run.drain()), Vec::new());
        gaps.sort_unstable();
        for (operation, gap) in gaps {
            let (hunt, side) = (self.hunts.entry(operation).or_default(), usize::from(gap >= 0));
            let best = hunt.nearest[side].as_ref().map_or(i128::MAX, |it| it.0.abs());
            *has_news |= gap.abs() < best && hunt.guesses.contains(&run.plan.values);
            let is_closed = gap == 0 || matches!(hunt.nearest[1], Some((0, _)));
            if !is_closed
                && hunt.guesses.len() < GUESSES_PER_GAP
                && (gap.abs() < best || hunt.guesses.len() < 2)
                && let Some(values) = hunt.guess(gap, run).filter(|it| !hunt.guesses.contains(it))
            {
                hunt.guesses.push(values.clone());
                // It is likely to be a long run.
                plans.push(Plan { values, is_hunch: true, extensions: 2, ..run.plan.again() });
            }
            if gap.abs() <= best {
                hunt.nearest[side] = Some((gap, Rc::clone(run)));
            }
        }
        plans
    }
}

impl Hunt {
    /// The first input in which two runs differ gets the credit.
    fn guess(&self, gap: i128, run: &Run) -> Option<Vec<i64>> {
        let (other_gap, other) = self.nearest.iter().flatten().min_by_key(|it| it.0.abs())?;
        let mut values = run.plan.values.clone();
        let input = values.iter().zip(&other.plan.values).position(|(new, old)| new != old)?;
        let input_of = |run: &Run| run.plan.values.get(input).copied().map(i128::from);
        let (value, earlier) = (input_of(run)?, input_of(other)?);
        let guess = value - gap.checked_mul(value - earlier)?.checked_div(gap - other_gap)?;
        // On a curve the line overshoots, and a far guess is a long run.
        let reach = MAX_GUESS_GROWTH * value.abs().max(earlier.abs());
        let mut guess = guess.clamp(-reach, reach);
        // Between runs on both sides of 0, each guess must take a good part off the range.
        let opposite = self.nearest[usize::from(gap < 0)].as_ref().and_then(|it| input_of(&it.1));
        if let Some(opposite) = opposite.filter(|_| self.guesses.len() >= 2) {
            let (low, high) = (value.min(opposite), value.max(opposite));
            let margin = ((high - low) / 4).max(1);
            guess = guess.max(low + margin).min(high - margin);
        }
        values[input] = guess.try_into().ok()?;
        (guess != value && guess != earlier).then_some(values)
    }
}
