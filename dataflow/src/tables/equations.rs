//! The dataflow equations that a table solves (*Principles of Program Analysis*, §2.3 and §2.5):
//!
//! ```text
//! A∘(ℓ) = ⊔ { A•(ℓ′) | (ℓ′,ℓ) ∈ F or (ℓ′;ℓ) ∈ F } ⊔ ι
//! A•(ℓ) = f_ℓ(A∘(ℓ)),  which for a gen/kill analysis is (A∘(ℓ) \ kill) ∪ gen
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::scope::Scopes;
use super::table::Size;
use super::{Equation, Request, Scope, Show, Term};
use crate::cancel;
use crate::ir::{Action, CallSite, Label, Next, NodeId, Point, Program};
use crate::lattices::join_all;
use crate::solvers::worklist::{InstanceId, Solution};
use crate::solvers::{Direction, Policy, Refusal};

pub(super) struct System<'a, A: Show> {
    pub(super) program: &'a Program,
    pub(super) analysis: &'a A,
    pub(super) request: &'a Request<'a>,
    pub(super) scopes: &'a Scopes<'a>,
    pub(super) solution: &'a Solution<A::State>,
    /// The context of each instance, as the table prints it. Empty if it prints none.
    pub(super) contexts: Vec<String>,
}

/// A label, and the instances of its procedure that an equation is to hold for.
#[derive(Clone, Copy)]
struct Unknown<'a> {
    point: Point,
    label: Label,
    /// The nodes with an edge to it, or from it if the analysis runs backward.
    neighbours: &'a [NodeId],
    instances: &'a [InstanceId],
    context: Option<&'a str>,
}

impl<A: Show> System<'_, A> {
    pub(super) fn equations(&self, size: &mut Size) -> Result<Vec<Equation>, Refusal> {
        let mut by_procedure = vec![Vec::new(); self.program.procedures.len()];
        for id in self.solution.ids() {
            by_procedure[self.solution[id].procedure.index()].push(id);
        }
        let mut labels = Vec::new();
        for procedure in self.program.procedure_ids().filter(|&it| self.request.shows(it)) {
            let (body, instances) =
                (&self.program[procedure].body, &by_procedure[procedure.index()]);
            let neighbours = match A::DIRECTION {
                Direction::Forward => body.predecessors(),
                Direction::Backward => {
                    body.nodes.iter().map(|node| node.next.targets().collect()).collect()
                }
            };
            let mut in_order = Vec::from_iter(instances.iter().copied());
            // `[9]` comes before `[11]`.
            in_order.sort_by_key(|id| self.contexts.get(id.index()).map(|it| (it.len(), it)));
            let name = |id: &InstanceId| self.contexts.get(id.index()).map(String::as_str);
            for (node, neighbours) in body.node_ids().zip(&neighbours) {
                let point = procedure.at(node);
                let Some(label) = self.program.label(point) else { continue };
                let unknown = Unknown { point, label, neighbours, instances, context: None };
                let general = self.equation(unknown, size)?;
                let mut in_contexts = Vec::new();
                for instances in in_order.chunk_by(|one, other| name(one) == name(other)) {
                    let unknown = Unknown { instances, context: name(&instances[0]), ..unknown };
                    if unknown.context.is_some() && self.state(unknown, node, false).is_some() {
                        in_contexts.push(self.equation(unknown, size)?);
                    }
                }
                let differs = |it: &Equation| {
                    (&it.joined, &it.kill, &it.generated)
                        != (&general.joined, &general.kill, &general.generated)
                };
                if !in_contexts.iter().any(differs) {
                    in_contexts.clear();
                }
                labels.push(Equation { in_contexts, ..general });
            }
        }
        labels.sort_by_key(|equation| equation.label);
        Ok(labels)
    }

    fn equation(&self, unknown: Unknown<'_>, size: &mut Size) -> Result<Equation, Refusal> {
        cancel::poll();
        let Unknown { point, label, .. } = unknown;
        let mut joined = self.across_calls(unknown).unwrap_or_else(|| self.along_edges(unknown));
        let mut seen = BTreeSet::new();
        joined.retain(|term| seen.insert(term.clone()));
        joined.sort_by_key(Term::source);

        let (before, after) = (self.scope(point, false), self.scope(point, true));
        let [mut kill, mut generated] = match self.analysis.kill_and_gen(point) {
            Some(sets) => sets.map(|set| self.analysis.facts(&after, &set).members()),
            None => Default::default(),
        };
        // A declaration that shadows a variable changes what the name means.
        let state = self.state(unknown, point.node, false);
        let [hidden, revealed] = self.change_of_scope(state, &before, &after);
        generated.extend(revealed.into_iter().filter(|it| !kill.contains(it)));
        kill.extend(hidden);
        for set in [&mut kill, &mut generated] {
            let mut seen = FxHashSet::default();
            set.retain(|member| seen.insert(member.clone()));
            set.iter().for_each(|member| size.add_text(member));
        }
        joined.iter().for_each(|_| size.add_edge());
        size.check()?;
        let context = unknown.context.map(str::to_owned);
        Ok(Equation { label, point, context, joined, kill, generated, in_contexts: Vec::new() })
    }

    /// The flow (ℓ′,ℓ). The ends of the main statements have no labels, so ι stands for them.
    fn along_edges(&self, unknown: Unknown<'_>) -> Vec<Term> {
        let (point, here) = (unknown.point, self.scope(unknown.point, false));
        let mut terms = Vec::new();
        for &node in unknown.neighbours {
            let (source, state) = (point.procedure.at(node), self.state(unknown, node, true));
            let Some(from) = self.program.label(source) else {
                terms.extend(state.map(|it| Term::Extremal(self.analysis.facts(&here, &it))));
                continue;
            };
            let [hidden, revealed] = self.change_of_scope(state, &self.scope(source, true), &here);
            let block = &self.program[point.procedure].body[node];
            match (&block.action, block.next) {
                (Action::Test(_), Next::Branch { if_true, if_false })
                    if A::DIRECTION == Direction::Forward && self.analysis.follows_tests() =>
                {
                    let edges = [(true, if_true), (false, if_false)].into_iter();
                    let taken = edges.filter(|&(_, target)| target == point.node);
                    terms.extend(taken.map(|(outcome, _)| Term::Branch { from, outcome }));
                }
                _ => terms.push(Term::Flow { from, hidden, revealed }),
            }
        }
        terms
    }

    /// The flow (ℓ′;ℓ), if the label is the start of a procedure or the far side of a call.
    fn across_calls(&self, unknown: Unknown<'_>) -> Option<Vec<Term>> {
        let (program, point) = (self.program, unknown.point);
        let label = |point| program.label(point).expect("calls and procedures have labels");
        let context = |id: InstanceId| unknown.context.map(|_| self.contexts[id.index()].clone());
        let is_forward = A::DIRECTION == Direction::Forward;
        // Where the analysis leaves the caller, and where it leaves the callee.
        let near = |site: CallSite<'_>| if is_forward { site.call } else { site.resume() };
        let end = |site: CallSite<'_>| {
            site.callee_id.at(if is_forward { site.callee.body.exit() } else { NodeId::ENTRY })
        };
        let mut terms = Vec::new();
        if unknown.neighbours.is_empty() && point.node == self.first_node(point) {
            for instance in unknown.instances.iter().map(|&id| &self.solution[id]) {
                for &(caller, call) in &instance.callers {
                    let site = CallSite::at(program, self.solution[caller].procedure.at(call))?;
                    terms.push(Term::Enter { from: label(near(site)), context: context(caller) });
                }
                let is_main = program.main == Some(point.procedure);
                let start = match instance.input() {
                    Some(input) if instance.callers.is_empty() => input.clone(),
                    _ if instance.is_root => self.analysis.extremal(point.procedure, is_main),
                    _ => continue,
                };
                terms.push(Term::Extremal(self.analysis.facts(&self.scope(point, false), &start)));
            }
            return Some(terms);
        }
        let site = CallSite::at(program, point).filter(|&site| near(site) != point)?;
        let (call, from) = (label(near(site)), label(end(site)));
        if self.request.policy == Policy::Intraprocedural {
            return Some(vec![Term::StepOver { from: call }]);
        }
        for &id in unknown.instances {
            let callees = self.solution[id].entered_at(site.call.node);
            terms.extend(callees.map(|it| Term::Leave { from, context: context(it), call }));
        }
        Some(terms)
    }

    fn first_node(&self, point: Point) -> NodeId {
        match A::DIRECTION {
            Direction::Forward => NodeId::ENTRY,
            Direction::Backward => self.program[point.procedure].body.exit(),
        }
    }

    /// A table shows only the variables in scope. These are the facts of a state that go out of
    /// sight between two scopes, and those that come into sight.
    fn change_of_scope(
        &self,
        state: Option<A::State>,
        from: &Scope<'_>,
        to: &Scope<'_>,
    ) -> [Vec<String>; 2] {
        let is_changed = A::GEN_KILL.is_some() && !from.variables().eq(to.variables());
        let Some(state) = state.filter(|_| is_changed) else { return Default::default() };
        let [old, new] = [from, to].map(|scope| self.analysis.facts(scope, &state).members());
        let only = |these: &[String], others: &[String]| {
            let others = FxHashSet::from_iter(others);
            these.iter().filter(|it| !others.contains(it)).cloned().collect()
        };
        [only(&old, &new), only(&new, &old)]
    }

    /// A∘, or A• if `is_after`.
    fn state(&self, unknown: Unknown<'_>, node: NodeId, is_after: bool) -> Option<A::State> {
        let instances = unknown.instances.iter().map(|&id| &self.solution[id]);
        let is_exit = is_after == (A::DIRECTION == Direction::Forward);
        join_all(instances.filter_map(|it| if is_exit { it.exit(node) } else { it.entry(node) }))
    }

    fn scope(&self, point: Point, is_after: bool) -> Scope<'_> {
        match is_after == (A::DIRECTION == Direction::Forward) {
            true => self.scopes.at_exit(point),
            false => self.scopes.at_entry(point),
        }
    }
}
