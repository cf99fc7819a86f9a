//! How to make one run, and how the plan for another follows from it.

use super::path::{Decision, Site, Turn, prefix};
use super::subject::START;
use crate::arithmetic::{Answer, Constraint, connected, solve};
use crate::ir::{Kind, Point};
use crate::limits::show::SOLVER_WORK;

#[derive(Clone, Default)]
pub(super) struct Plan {
    /// Those of the first unknowns. The others are 0.
    pub(super) values: Vec<i64>,
    /// The kind to try for an input, by its position, where a comparison leaves a choice.
    pub(super) kinds: Vec<(usize, Kind)>,
    /// The other ways of so many first decisions are left to other runs.
    pub(super) decided: usize,
    /// A decision that the run must make, if the terms are right.
    pub(super) expected: Option<(usize, Site)>,
    /// Up to here, the run does what an earlier one did.
    pub(super) departure: Option<Point>,
    /// If the first open decision is a pin, the values that this run stands for.
    pub(super) pin_bounds: Vec<Constraint>,
    /// How many times a run of this plan has been cut off, and given more room.
    pub(super) extensions: u32,
    /// A proof does not need this run, as its path is among the others.
    pub(super) is_hunch: bool,
}

impl Plan {
    pub(super) fn departure(&self) -> Point {
        self.departure.unwrap_or(START)
    }

    /// The start of a plan that follows from this one.
    pub(super) fn again(&self) -> Plan {
        Plan { kinds: self.kinds.clone(), is_hunch: self.is_hunch, ..Plan::default() }
    }
}

/// A run that has been made.
pub(super) struct Run {
    pub(super) plan: Plan,
    pub(super) decisions: Vec<Decision>,
}

impl Run {
    /// The room that it takes.
    pub(super) fn weight(&self) -> usize {
        1 + self.decisions.len() + self.plan.values.len() / 16
    }

    /// Lower for inputs that are easier to read.
    pub(super) fn size(&self) -> u64 {
        let size = |value: &i64| value.unsigned_abs().saturating_mul(2) | u64::from(*value < 0);
        self.plan.values.iter().map(size).fold(0, u64::saturating_add)
    }

    /// The same run again, for the decisions that it did not get to.
    pub(super) fn rest(&self) -> Plan {
        match self.decisions.len() > self.plan.decided {
            true => {
                Plan { decided: self.decisions.len(), pin_bounds: Vec::new(), ..self.plan.clone() }
            }
            false => self.plan.clone(),
        }
    }

    /// A plan that follows this run up to its decision `at`, and then satisfies `way`.
    pub(super) fn turn(
        &self,
        at: usize,
        way: Vec<Constraint>,
        keeps_pins: bool,
        work: &mut usize,
    ) -> Result<Plan, Answer> {
        let before = prefix(&self.decisions, at).filter(|it| keeps_pins || it.turn != Turn::Pin);
        let (relevant, _) = connected(before.map(|it| &it.constraint), way[0].linear.unknowns());
        let decision = &self.decisions[at];
        let mut values = self.plan.values.clone();
        values.truncate(decision.unknowns);
        *work += at / 4 + values.len() / 8;
        satisfy(relevant.into_iter().chain(&way), &mut values, work)?;
        let is_pin = decision.turn == Turn::Pin;
        Ok(Plan {
            values,
            decided: at + usize::from(!is_pin),
            expected: Some((at, decision.site ^ Site::from(!is_pin))),
            departure: Some(decision.point),
            pin_bounds: if is_pin { way } else { Vec::new() },
            ..self.plan.again()
        })
    }
}

/// Changes the values of the constraints' unknowns to a solution near 0.
pub(super) fn satisfy<'a>(
    constraints: impl Iterator<Item = &'a Constraint>,
    values: &mut [i64],
    work: &mut usize,
) -> Result<(), Answer> {
    let constraints = Vec::from_iter(constraints.cloned());
    let unknowns = Vec::from_iter(constraints.iter().flat_map(|it| it.linear.unknowns()));
    let mut left = SOLVER_WORK + 4 * constraints.len();
    let (allowed, answer) = (left, solve(constraints, &mut left));
    *work += 10 + 6 * (allowed - left);
    let Answer::Solution(solution) = answer else { return Err(answer) };
    for unknown in unknowns {
        values[unknown as usize] = solution.get(&unknown).copied().unwrap_or(0);
    }
    Ok(())
}
