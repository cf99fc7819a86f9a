//! The iteration itself: take a node off the worklist, apply its transfer function, join the
//! result into its successors, and put those that changed on the worklist.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::contexts::ContextPolicy;
use super::solution::reachable;
use super::{CallContext, InstanceId, Options, ProcedureInstance, Solution, Visit};
use crate::ir::{Action, Body, CallSite, Next, NodeId, ProcedureId, Program};
use crate::lattices::Lattice;
use crate::solvers::{Analysis, Direction, Meter, Policy, Refusal};

/// What handling a state costs whatever its size, in the units of `Lattice::weight`.
pub(super) const OVERHEAD: usize = 40;

/// A node in one context.
pub(super) type Place = (InstanceId, NodeId);

pub(super) struct Solver<'a, A: Analysis> {
    pub(super) program: &'a Program,
    pub(super) analysis: &'a A,
    pub(super) contexts: Box<dyn ContextPolicy<A::State> + 'a>,
    pub(super) options: Options,
    pub(super) meter: Meter,
    /// For each procedure and node. Empty going forward.
    predecessors: Vec<Vec<Vec<NodeId>>>,
    /// For each procedure, the heads of the loops with no path to its exit. Empty going forward.
    endless_loops: Vec<Vec<NodeId>>,
    pub(super) instances: Vec<ProcedureInstance<A::State>>,
    ids: FxHashMap<(ProcedureId, CallContext), InstanceId>,
    /// The newest instance comes first, so a callee finishes before its caller goes on. Its nodes
    /// come in flow order, so a loop settles before the code after it is visited.
    worklist: BTreeSet<(Reverse<InstanceId>, NodeId)>,
    /// For each ℓc, the instances that it entered on its latest visit, and from which state.
    pub(super) entered: FxHashMap<Place, Vec<(InstanceId, A::State)>>,
    /// For each instance, every ℓc that has ever entered it.
    pub(super) waiting: Vec<BTreeSet<Place>>,
    /// The nodes that the current step has changed.
    pub(super) changed: Vec<Place>,
}

impl<'a, A: Analysis> Solver<'a, A> {
    pub(super) fn new(
        program: &'a Program,
        analysis: &'a A,
        contexts: Box<dyn ContextPolicy<A::State> + 'a>,
        options: Options,
    ) -> Self {
        let predecessors: Vec<_> = match A::DIRECTION {
            Direction::Forward => Vec::new(),
            Direction::Backward => {
                program.procedures.iter().map(|procedure| procedure.body.predecessors()).collect()
            }
        };
        let bodies = program.procedures.iter().map(|procedure| &*procedure.body);
        let endless_loops = bodies.zip(&predecessors).map(endless_loops).collect();
        Solver {
            program,
            analysis,
            contexts,
            options,
            meter: Meter::new(options.budget),
            predecessors,
            endless_loops,
            instances: Vec::new(),
            ids: FxHashMap::default(),
            worklist: BTreeSet::new(),
            entered: FxHashMap::default(),
            waiting: Vec::new(),
            changed: Vec::new(),
        }
    }

    pub(super) fn run(
        mut self,
        roots: &[ProcedureId],
        observe: &mut dyn FnMut(Visit<'_, A::State>),
    ) -> Result<Solution<A::State>, Refusal> {
        let mut steps = 0;
        for &root in roots {
            self.start(root, &self.analysis.extremal(root, self.program.main == Some(root)));
            while let Some((Reverse(id), rank)) = self.worklist.pop_first() {
                let node = self.instances[id.index()].in_flow_order(rank);
                self.step((id, node), None, observe)?;
                steps += usize::from(self.has_label((id, node)));
            }
        }
        Ok(self.finish(steps))
    }

    /// Visits every node in each round. The worklist only tells whether a round has any news.
    pub(super) fn run_in_rounds(
        mut self,
        roots: &[ProcedureId],
        observe: &mut dyn FnMut(Visit<'_, A::State>),
    ) -> Result<Solution<A::State>, Refusal> {
        for &root in roots {
            self.start(root, &self.analysis.extremal(root, self.program.main == Some(root)));
        }
        let mut round = 0;
        loop {
            round += 1;
            let (is_last, mut id) = (self.worklist.is_empty(), InstanceId(0));
            while let Some(instance) = self.instances.get(id.index()) {
                let least = self.analysis.never_returns(instance.procedure);
                for rank in self.program[instance.procedure].body.node_ids() {
                    let instance = &mut self.instances[id.index()];
                    let node = instance.in_flow_order(rank);
                    // Going backward, the end of a loop comes before its test. On paper it starts at ⊥.
                    if instance.before[node.index()].is_none() {
                        instance.before[node.index()] = least.clone();
                    }
                    self.worklist.remove(&(Reverse(id), rank));
                    self.meter.work += OVERHEAD;
                    self.step((id, node), Some(round), observe)?;
                }
                id.0 += 1;
            }
            if is_last {
                return Ok(self.finish(round));
            }
        }
    }

    fn step(
        &mut self,
        (id, node): Place,
        round: Option<usize>,
        observe: &mut dyn FnMut(Visit<'_, A::State>),
    ) -> Result<(), Refusal> {
        self.changed.clear();
        self.visit(id, node);

        let instance = |id: InstanceId| &self.instances[id.index()];
        let changed = self.changed.iter().map(|&(id, node)| (instance(id), node)).collect();
        let waiting = |&(Reverse(id), rank)| (instance(id), instance(id).in_flow_order(rank));
        let worklist = &|| self.worklist.iter().map(waiting).collect();
        observe(Visit { instance: instance(id), node, adjustment: None, changed, worklist, round });
        self.meter.check()
    }

    /// The two ends of the main statements have none, and a visit to them is no step on paper.
    pub(super) fn has_label(&self, (id, node): Place) -> bool {
        self.program.label(self.instances[id.index()].procedure.at(node)).is_some()
    }

    fn start(&mut self, root: ProcedureId, state: &A::State) {
        let context = self.contexts.of_root(root, state);
        let id = self.instance(root, context);
        self.instances[id.index()].is_root = true;
        self.flow_into(id, self.instances[id.index()].first(), state);
    }

    fn visit(&mut self, id: InstanceId, node: NodeId) {
        let instance = &mut self.instances[id.index()];
        let point = instance.procedure.at(node);
        let action = &self.program[point.procedure].body[node].action;
        // Going forward, `resume` has already worked out the exit of ℓr.
        if !matches!((A::DIRECTION, action), (Direction::Forward, Action::Resume)) {
            let before = instance.before[node.index()].as_ref();
            instance.after[node.index()] = before.and_then(|it| self.analysis.transfer(point, it));
        }
        let Some(after) = instance.after[node.index()].clone() else { return };
        match (A::DIRECTION, action, CallSite::at(self.program, point)) {
            (Direction::Forward, Action::Call(_), Some(site))
            | (Direction::Backward, Action::Resume, Some(site)) => {
                if let Some(state) = instance.exit(node).cloned() {
                    self.call(id, site, state);
                }
            }
            _ if node == instance.last() => self.return_from(id),
            (Direction::Backward, Action::Exit, _) => {
                self.follow_edges(id, node, &after);
                self.start_endless_loops(id);
            }
            _ => self.follow_edges(id, node, &after),
        }
    }

    /// Going backward, no path leads into a loop of jumps that has no way out. It starts at ⊥.
    fn start_endless_loops(&mut self, id: InstanceId) {
        let procedure = self.instances[id.index()].procedure;
        for node in self.endless_loops[procedure.index()].clone() {
            if let Some(least) = self.analysis.never_returns(procedure) {
                self.flow_into(id, node, &least);
            }
        }
    }

    /// The ordinary flow (ℓ, ℓ′), reversed for a backward analysis.
    fn follow_edges(&mut self, id: InstanceId, node: NodeId, state: &A::State) {
        let procedure = self.instances[id.index()].procedure;
        let body = &self.program[procedure].body;
        let edges: Vec<(NodeId, NodeId)> = match A::DIRECTION {
            Direction::Forward => body[node].next.targets().map(|to| (node, to)).collect(),
            Direction::Backward => (self.predecessors[procedure.index()][node.index()].iter())
                .map(|&from| (from, node))
                .collect(),
        };
        for (from, to) in edges {
            let target = if A::DIRECTION == Direction::Forward { to } else { from };
            let (Action::Test(_), Next::Branch { if_true, if_false }) =
                (&body[from].action, body[from].next)
            else {
                self.flow_into(id, target, state);
                continue;
            };
            for (outcome, branch) in [(true, if_true), (false, if_false)] {
                if branch == to
                    && let Some(refined) = self.analysis.refine(procedure.at(from), outcome, state)
                {
                    self.flow_into(id, target, &refined);
                }
            }
        }
    }

    /// The flow (ℓc; ℓn), or (ℓr; ℓx) going backward.
    fn call(&mut self, caller: InstanceId, site: CallSite<'a>, state: A::State) {
        let analysis = self.analysis;
        let parts = match self.options.policy {
            Policy::Intraprocedural => {
                self.start(site.callee_id, &analysis.unknown_caller(site.callee_id));
                return self.resume(caller, site, |site| analysis.step_over(site, &state));
            }
            Policy::Summary => analysis.split(site, &state),
            _ => vec![state],
        };
        let mut entered = Vec::new();
        for part in parts {
            let Some(input) = analysis.enter(site, &part) else { continue };
            let callee = self.callee(caller, site, &input);
            self.waiting[callee.index()].insert((caller, site.call.node));
            self.flow_into(callee, self.instances[callee.index()].first(), &input);
            // The callee may have a summary already, and then it will not be visited again.
            self.apply_summary(callee, caller, site, &part);
            entered.push((callee, part));
        }
        self.entered.insert((caller, site.call.node), entered);
    }

    /// The flow (ℓx; ℓr), or (ℓn; ℓc) going backward: only to the calls that entered `callee`.
    fn return_from(&mut self, callee: InstanceId) {
        for (caller, call) in self.waiting[callee.index()].clone() {
            let point = self.instances[caller.index()].procedure.at(call);
            let Some(site) = CallSite::at(self.program, point) else { continue };
            let entered = self.entered[&(caller, call)].iter();
            let parts: Vec<_> = entered.filter(|it| it.0 == callee).cloned().collect();
            for (_, part) in parts {
                self.apply_summary(callee, caller, site, &part);
            }
        }
    }

    fn apply_summary(
        &mut self,
        callee: InstanceId,
        caller: InstanceId,
        site: CallSite<'a>,
        state: &A::State,
    ) {
        let analysis = self.analysis;
        let output = self.instances[callee.index()].output().cloned();
        if let Some(output) = output.or_else(|| analysis.never_returns(site.callee_id)) {
            self.resume(caller, site, |site| analysis.leave(site, state, &output));
        }
    }

    /// Carries on in the caller, with the state that `across` gives for the far side of the call.
    fn resume(
        &mut self,
        caller: InstanceId,
        site: CallSite<'a>,
        across: impl Fn(CallSite<'a>) -> Option<A::State>,
    ) {
        let Some(state) = across(site) else { return };
        if A::DIRECTION == Direction::Backward {
            return self.flow_into(caller, site.call.node, &state);
        }
        // The results arrive between the entry and the exit of ℓr, so neither state follows from
        // the other.
        let (resume, instance) = (site.resume(), &mut self.instances[caller.index()]);
        let mut changed = false;
        if let Some(entry) = across(site.without_results()) {
            changed |=
                join_into(&mut instance.before[resume.node.index()], &entry, &mut self.meter);
        }
        if let Some(exit) = self.analysis.transfer(resume, &state) {
            changed |= join_into(&mut instance.after[resume.node.index()], &exit, &mut self.meter);
        }
        if changed {
            self.schedule(caller, resume.node);
        }
    }

    fn flow_into(&mut self, id: InstanceId, node: NodeId, state: &A::State) {
        if join_into(&mut self.instances[id.index()].before[node.index()], state, &mut self.meter) {
            self.schedule(id, node);
        }
    }

    fn schedule(&mut self, id: InstanceId, node: NodeId) {
        self.worklist.insert((Reverse(id), self.instances[id.index()].in_flow_order(node)));
        self.changed.push((id, node));
    }

    /// The instance that the policy chooses for a call.
    pub(super) fn callee(
        &mut self,
        caller: InstanceId,
        site: CallSite<'_>,
        input: &A::State,
    ) -> InstanceId {
        let (from, is_crowded) = (&self.instances[caller.index()].context, self.meter.is_crowded());
        let context = self.contexts.of_callee(from, site, input, is_crowded);
        self.instance(site.callee_id, context)
    }

    /// Finds an instance, or makes one that no path has reached yet.
    pub(super) fn instance(&mut self, procedure: ProcedureId, context: CallContext) -> InstanceId {
        self.meter.work += context.calls.len();
        *self.ids.entry((procedure, context)).or_insert_with_key(|(_, context)| {
            let nodes = self.program[procedure].body.nodes.len();
            self.meter.memory +=
                nodes * size_of::<A::State>().div_ceil(8) + 2 * context.calls.len();
            self.meter.contexts += 1;
            self.waiting.push(BTreeSet::new());
            self.instances.push(ProcedureInstance {
                procedure,
                context: context.clone(),
                is_root: false,
                callers: Vec::new(),
                callees: Vec::new(),
                direction: A::DIRECTION,
                before: vec![None; nodes],
                after: vec![None; nodes],
            });
            InstanceId(self.instances.len() as u32 - 1)
        })
    }

    pub(super) fn finish(mut self, steps: usize) -> Solution<A::State> {
        for ((caller, call), entered) in self.entered {
            let callees = entered.into_iter().map(|(callee, _)| (call, callee));
            self.instances[caller.index()].callees.extend(callees);
        }
        let instances = reachable(self.instances);
        let is_merged =
            |it: &ProcedureInstance<_>| !it.context.calls.is_empty() && it.callers.len() > 1;
        let merged = self.options.policy == Policy::Summary && instances.iter().any(is_merged);
        Solution { instances, merged, steps }
    }
}

fn endless_loops((body, predecessors): (&Body, &Vec<Vec<NodeId>>)) -> Vec<NodeId> {
    let (mut can_end, mut pending) = (vec![false; body.nodes.len()], vec![body.exit()]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut can_end[node.index()], true) {
            pending.extend(&predecessors[node.index()]);
        }
    }
    body.loop_heads().iter().filter(|&it| !can_end[it]).map(|it| NodeId(it as u32)).collect()
}

/// Says whether `target` changed.
fn join_into<State: Lattice>(target: &mut Option<State>, state: &State, meter: &mut Meter) -> bool {
    let weight = state.weight();
    meter.work += OVERHEAD + weight;
    let Some(old) = target else {
        meter.memory += weight;
        *target = Some(state.clone());
        return true;
    };
    let old_weight = old.weight();
    let changed = old.join(state);
    meter.work += old_weight;
    if changed {
        meter.memory = (meter.memory + old.weight()).saturating_sub(old_weight);
    }
    changed
}
