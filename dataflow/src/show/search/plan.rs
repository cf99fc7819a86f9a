//! How to make one run.

use super::START;
use super::path::Site;
use crate::arithmetic::Constraint;
use crate::ir::{Kind, Point};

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
