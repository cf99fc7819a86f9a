//! Calls, and the cycles that they make.
//!
//! An instance with one caller is as good as inlined. Every other cycle passes an end of a *shared*
//! instance: its entry, where the result of one call may come back as the argument of another, or
//! in a recursion its exit. These ends are narrowed last, once all callers have had their say.

use std::collections::BTreeMap;

use super::{Adjustment, Widener};
use crate::ir::{CallSite, NodeId, ProcedureId};
use crate::limits::{JOINS_OF_A_CALL, JOINS_OF_A_RECURSIVE_CALL};
use crate::solvers::worklist::InstanceId;
use crate::solvers::worklist::iteration::Place;
use crate::solvers::{Policy, Widening};

impl<'a, A: Widening> Widener<'a, A> {
    pub(super) fn start(&mut self, root: ProcedureId, state: A::State) {
        let context = self.solver.contexts.of_root(root, &state);
        let id = self.solver.instance(root, context);
        self.solver.instances[id.index()].is_root = true;
        let entry = (id, NodeId::ENTRY);
        let earlier = self.edges.get(&(entry, entry)).cloned();
        let input = self.joined(root, earlier.into_iter().chain([state]));
        if self.carry(entry, entry, input) {
            self.schedule(entry, false);
        }
    }

    /// The flow (ℓc; ℓn). The call leaves the instances that it entered before.
    pub(super) fn call(&mut self, caller: InstanceId, site: CallSite<'a>, state: Option<A::State>) {
        let (analysis, call) = (self.solver.analysis, (caller, site.call.node));
        let resume = (caller, site.resume().node);
        let parts = match (self.solver.options.policy, state) {
            (_, None) => Vec::new(),
            (Policy::Intraprocedural, _) => {
                self.start(site.callee_id, analysis.unknown_caller(site.callee_id));
                return self.schedule(resume, false);
            }
            (Policy::Summary, Some(state)) => analysis.split(site, &state),
            (_, Some(state)) => vec![state],
        };
        let left = self.solver.entered.remove(&call).unwrap_or_default();
        let mut inputs = BTreeMap::from_iter(left.into_iter().map(|it| (it.0, Vec::new())));
        let mut entered = Vec::new();
        for part in parts {
            let Some(input) = analysis.enter(site, &part) else { continue };
            let callee = self.solver.callee(caller, site, &input);
            inputs.entry(callee).or_default().push(input);
            entered.push((callee, part));
        }
        let has_output =
            |it: &(InstanceId, _)| self.solver.instances[it.0.index()].output().is_some();
        let resumes = entered.iter().any(has_output) || self.before(resume).is_some();
        self.solver.entered.insert(call, entered);
        for (callee, parts) in inputs {
            let input = self.joined(site.callee_id, parts);
            self.pass(call, callee, input);
        }
        if resumes {
            self.schedule(resume, false);
        }
    }

    fn pass(&mut self, call: Place, callee: InstanceId, input: Option<A::State>) {
        let (entry, was_merged) = ((callee, NodeId::ENTRY), self.is_merged(callee));
        let is_new = self.solver.waiting[callee.index()].insert(call);
        if self.is_merged(callee) != was_merged {
            self.return_from(callee);
        }
        let (rises, context) =
            (!self.covers(entry, input.as_ref()), &self.solver.instances[callee.index()].context);
        // A value context has one input for good, and its summary may serve again.
        let is_fixed = context.input.is_some() && context.calls.is_empty();
        if is_fixed && !rises || !self.carry(call, entry, input) {
            return;
        }
        if !self.is_shared(callee) {
            return self.schedule(entry, false);
        }
        self.to_narrow.insert(entry);
        if rises {
            let is_recursive = |place| self.is_recursive[self.at(place).procedure.index()];
            let joins = match is_recursive(call) && is_recursive(entry) {
                true => JOINS_OF_A_RECURSIVE_CALL,
                false => JOINS_OF_A_CALL,
            };
            // What a new call brings has to go round each cycle once before it can be called growth.
            if is_new {
                self.rises = Default::default();
            }
            let count = self.rises.entry((call, callee)).or_default();
            *count += 1;
            self.cuts.entry(entry).or_default().is_due |= *count > joins;
            self.schedule(entry, false);
        }
    }

    /// The flow (ℓx; ℓr): only to the calls that enter `callee`.
    pub(super) fn return_from(&mut self, callee: InstanceId) {
        for call @ (caller, node) in self.solver.waiting[callee.index()].clone() {
            if self.solver.entered[&call].iter().any(|it| it.0 == callee) {
                self.schedule((caller, node.resume()), false);
            }
        }
    }

    /// Sets the state before ℓr, and gives the one after it. The results arrive between the two.
    pub(super) fn resume(&mut self, caller: InstanceId, site: CallSite<'a>) -> Option<A::State> {
        let [entry, exit] = [site.without_results(), site].map(|site| self.across(caller, site));
        self.set_before((caller, site.resume().node), entry);
        self.solver.analysis.transfer(site.resume(), &exit?)
    }

    fn across(&mut self, caller: InstanceId, site: CallSite<'a>) -> Option<A::State> {
        let (analysis, instances) = (self.solver.analysis, &self.solver.instances);
        if self.solver.options.policy == Policy::Intraprocedural {
            return analysis.step_over(site, instances[caller.index()].exit(site.call.node)?);
        }
        let returned = |(callee, part): &(InstanceId, A::State)| {
            let output = instances[callee.index()].output()?;
            match self.is_merged(*callee) {
                true => analysis.leave(site, part, &analysis.blur(site.callee_id, output)),
                false => analysis.leave(site, part, output),
            }
        };
        let entered = self.solver.entered.get(&(caller, site.call.node))?;
        let states = Vec::from_iter(entered.iter().filter_map(returned));
        self.joined(site.call.procedure, states)
    }

    /// Whether this is an end of a procedure at which cycles are cut.
    pub(super) fn is_cut_end(&self, place @ (id, node): Place) -> bool {
        let is_recursive_exit =
            || place == self.exit_of(id) && self.is_recursive[self.at(place).procedure.index()];
        self.is_shared(id) && (node == NodeId::ENTRY || is_recursive_exit())
    }

    pub(super) fn raise_end(&mut self, place @ (id, node): Place) -> Option<Adjustment<A::State>> {
        let arriving = self.arriving(place, |_| true).filter(|it| !self.covers(place, Some(it)))?;
        // The calls say when an entry is due. An exit is joined once for each input, then widened.
        let is_next_due = node != NodeId::ENTRY && self.before(place).is_some();
        let widens =
            std::mem::replace(&mut self.cuts.entry(place).or_default().is_due, is_next_due);
        if node == NodeId::ENTRY {
            self.cuts.entry(self.exit_of(id)).or_default().is_due = false;
        }
        self.raise(place, arriving, widens)
    }

    pub(super) fn narrow_end(&mut self, place @ (id, node): Place) -> Option<Adjustment<A::State>> {
        let arriving = self.arriving(place, |_| true);
        if !self.covers(place, arriving.as_ref()) {
            return None;
        }
        let (adjustment, exit) = (self.lower(place, arriving)?, self.exit_of(id));
        // The output for the wider input would go round the recursion, and so keep itself alive.
        if node == NodeId::ENTRY && self.is_cut_end(exit) {
            self.cuts.remove(&exit);
            self.set_before(exit, None);
            self.set_after(exit, None);
            self.return_from(id);
            self.schedule(exit, false);
        }
        Some(adjustment)
    }

    fn exit_of(&self, id: InstanceId) -> Place {
        (id, self.solver.instances[id.index()].last())
    }

    fn is_shared(&self, id: InstanceId) -> bool {
        let is_root = self.solver.instances[id.index()].is_root;
        self.solver.waiting[id.index()].len() + usize::from(is_root) > 1
    }

    /// Whether the policy means to confuse the callers of this instance.
    fn is_merged(&self, id: InstanceId) -> bool {
        self.solver.options.policy != Policy::Summary && self.is_shared(id)
    }
}
