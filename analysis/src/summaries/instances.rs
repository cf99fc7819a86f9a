//! The procedures of a program in their contexts, and the calls between them.

/// A procedure in one context.
pub(crate) type InstanceId = usize;

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Instances {
    pub(crate) all: Vec<Instance>,
    by_rank: Vec<InstanceId>,
    by_caller: Vec<Edge>,
    by_callee: Vec<Edge>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Instance {
    pub(crate) rank: usize,
    pub(crate) is_root: bool,
    /// This context, or one that it was called from, stands for several.
    pub(crate) merged: bool,
    /// False if no operand can be null in it.
    pub(crate) may_fail: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) caller: InstanceId,
    /// Which call of the caller's. What the number counts is up to whoever made the instances.
    pub(crate) site: u32,
    pub(crate) callee: InstanceId,
}

impl Instances {
    /// The edges must be in order of their callers.
    pub(crate) fn new(all: Vec<Instance>, mut by_caller: Vec<Edge>) -> Instances {
        by_caller.dedup();
        let (mut by_rank, mut by_callee) = (Vec::from_iter(0..all.len()), by_caller.clone());
        by_rank.sort_by_key(|&id| all[id].rank);
        by_callee.sort_by_key(|edge| edge.callee);
        Instances { all, by_rank, by_caller, by_callee }
    }

    pub(crate) fn of_procedure(&self, rank: usize) -> &[InstanceId] {
        run_of(&self.by_rank, rank, |&id| self.all[id].rank)
    }

    pub(crate) fn calls_from(&self, caller: InstanceId) -> &[Edge] {
        run_of(&self.by_caller, caller, |edge| edge.caller)
    }

    pub(crate) fn calls_to(&self, callee: InstanceId) -> &[Edge] {
        run_of(&self.by_callee, callee, |edge| edge.callee)
    }
}

fn run_of<T>(sorted: &[T], wanted: usize, key: impl Fn(&T) -> usize) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}
