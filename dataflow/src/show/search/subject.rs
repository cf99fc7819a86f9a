//! What one search is about.

use std::sync::Arc;

use crate::ir::{Check, NodeId, Point, ProcedureId, Program};

/// Where the runs of a [`Subject`] start.
pub const ROOT: ProcedureId = ProcedureId(0);

pub(super) const START: Point = Point { procedure: ROOT, node: NodeId::ENTRY };

pub struct Subject {
    /// The root and all that it can call. Unless the root is its `main`, the root's arguments and
    /// the globals may be anything.
    pub program: Program,
    /// By procedure, the checks that are not proved already, sorted. `None` if nothing is proved.
    pub open: Vec<Option<Arc<[Check]>>>,
    /// By global, whether whoever starts the root is meant to give it.
    pub is_input: Vec<bool>,
}

impl Subject {
    pub(super) fn is_open(&self, procedure: ProcedureId, check: Check) -> bool {
        self.open[procedure.index()].as_ref().is_none_or(|open| open.binary_search(&check).is_ok())
    }

    /// Whether it is proved that no run fails at the point.
    pub(super) fn is_safe(&self, Point { procedure, node }: Point) -> bool {
        let is_elsewhere = |check: &Check| check.node(&self.program[procedure].body) != node;
        self.open[procedure.index()].as_ref().is_some_and(|open| open.iter().all(is_elsewhere))
    }
}
