//! The fixed point: a state at the entry and exit of every node, in every context.

use std::ops::Index;

use super::CallContext;
use crate::ir::{NodeId, ProcedureId};
use crate::solvers::Direction;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution<State> {
    /// The roots, then breadth first along calls.
    pub instances: Vec<ProcedureInstance<State>>,
    /// Whether the summary policy had to join different inputs to stay within its bounds.
    pub merged: bool,
    /// How many labels were taken off the worklist, or else how many rounds were made.
    pub steps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub u32);

/// A procedure in one context.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureInstance<State> {
    pub procedure: ProcedureId,
    pub context: CallContext,
    /// Under the intraprocedural policy every instance is a root, and none has callers.
    pub is_root: bool,
    /// The instances that call this one, each with its ℓc. Unless this is a root, the first lies
    /// on a shortest chain of calls from one.
    pub callers: Vec<(InstanceId, NodeId)>,
    /// Each ℓc with an instance that it enters, in order. A split state enters several.
    pub callees: Vec<(NodeId, InstanceId)>,
    pub(super) direction: Direction,
    /// What flows into each node, in the direction of the analysis: the book's A∘.
    pub(super) before: Vec<Option<State>>,
    /// What flows out of each node: A•.
    pub(super) after: Vec<Option<State>>,
}

impl InstanceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<State> ProcedureInstance<State> {
    /// The state just before the node runs, or `None` if no path arrives.
    pub fn entry(&self, node: NodeId) -> Option<&State> {
        match self.direction {
            Direction::Forward => self.before[node.index()].as_ref(),
            Direction::Backward => self.after[node.index()].as_ref(),
        }
    }

    /// The state just after the node runs.
    pub fn exit(&self, node: NodeId) -> Option<&State> {
        match self.direction {
            Direction::Forward => self.after[node.index()].as_ref(),
            Direction::Backward => self.before[node.index()].as_ref(),
        }
    }

    /// The state that callers pass in: at ℓn going forward, at ℓx going backward.
    pub fn input(&self) -> Option<&State> {
        self.before[self.first().index()].as_ref()
    }

    /// The state that callers get back.
    pub fn output(&self) -> Option<&State> {
        self.after[self.last().index()].as_ref()
    }

    /// The instances that the call at `node` enters.
    pub fn entered_at(&self, node: NodeId) -> impl Iterator<Item = InstanceId> {
        let start = self.callees.partition_point(|&(call, _)| call < node);
        self.callees[start..].iter().take_while(move |it| it.0 == node).map(|it| it.1)
    }

    pub(super) fn first(&self) -> NodeId {
        self.in_flow_order(NodeId::ENTRY)
    }

    pub(super) fn last(&self) -> NodeId {
        self.in_flow_order(NodeId(self.before.len() as u32 - 1))
    }

    /// Renumbers the nodes so that they count in the direction of the analysis, or back again.
    pub(super) fn in_flow_order(&self, node: NodeId) -> NodeId {
        match self.direction {
            Direction::Forward => node,
            Direction::Backward => NodeId(self.before.len() as u32 - 1 - node.0),
        }
    }
}

impl<State> Solution<State> {
    pub fn ids(&self) -> impl Iterator<Item = InstanceId> + use<State> {
        (0..self.instances.len() as u32).map(InstanceId)
    }

    pub fn instances_of(
        &self,
        procedure: ProcedureId,
    ) -> impl Iterator<Item = &ProcedureInstance<State>> {
        self.instances.iter().filter(move |instance| instance.procedure == procedure)
    }
}

impl<State> Index<InstanceId> for Solution<State> {
    type Output = ProcedureInstance<State>;

    fn index(&self, id: InstanceId) -> &ProcedureInstance<State> {
        &self.instances[id.index()]
    }
}

/// Keeps the instances that the roots reach along `callees`, and fills in their `callers`.
///
/// While a state is still growing, its call enters contexts that it later abandons. They describe
/// no call of the fixed point, so nobody should see them.
pub(super) fn reachable<State>(
    all: Vec<ProcedureInstance<State>>,
) -> Vec<ProcedureInstance<State>> {
    let mut kept = Vec::new();
    let mut new_ids = vec![None; all.len()];
    let mut left: Vec<_> = all.into_iter().map(Some).collect();
    for (old, instance) in left.iter_mut().enumerate() {
        if let Some(root) = instance.take_if(|instance| instance.is_root) {
            new_ids[old] = Some(InstanceId(kept.len() as u32));
            kept.push(root);
        }
    }
    let mut caller = 0;
    while caller < kept.len() {
        let mut callees = std::mem::take(&mut kept[caller].callees);
        callees.sort();
        callees.dedup();
        for (call, callee) in &mut callees {
            let old = callee.index();
            *callee = *new_ids[old].get_or_insert(InstanceId(kept.len() as u32));
            kept.extend(left[old].take());
            kept[callee.index()].callers.push((InstanceId(caller as u32), *call));
        }
        kept[caller].callees = callees;
        caller += 1;
    }
    kept
}
