//! The second phase of IDE: from functions to values.
//!
//! Values first flow from the roots to the start of every procedure, along path edges and call
//! edges. The value at any other node then takes one application of each path edge's function.

use std::collections::{BTreeMap, VecDeque};

use super::path_edges::{Discovery, Node, Tabulation};
use super::{Edges, Fact, FactOf, MicroFunction, Problem, ValueOf};
use crate::ir::{Action, CallSite, NodeId, Point};
use crate::lattices::Lattice;
use crate::solvers::{Refusal, Roots};

/// The facts that hold at a point, with their values.
pub(crate) type Values<P> = BTreeMap<FactOf<P>, ValueOf<P>>;

pub(crate) struct Valuation<'a, P: Problem> {
    pub(crate) tabulation: Tabulation<'a, P>,
    /// For each procedure.
    at_start: Vec<Values<P>>,
}

impl<'a, P: Problem> Valuation<'a, P> {
    /// Runs both phases from the roots of the program.
    pub(crate) fn solve(
        problem: &'a P,
        observe_edge: Option<&'a dyn Fn(Discovery<P>)>,
        observe_value: &dyn Fn(Node<P>, ValueOf<P>),
    ) -> Result<Self, Refusal> {
        let program = problem.program();
        let roots = Roots::Main.of(program);
        let zero = P::Function::VALUE_OF_ZERO;
        let mut at_start = vec![Values::<P>::new(); program.procedures.len()];
        let mut seeds = Vec::new();
        for &root in &roots {
            let facts = problem.start(root, program.main == Some(root));
            let values = facts.into_iter().map(|(fact, function)| (fact, function.apply(zero)));
            at_start[root.index()] = values.chain([(Fact::Zero, zero)]).collect();
            seeds.extend(at_start[root.index()].keys().map(|&fact| (root.at(NodeId::ENTRY), fact)));
        }
        let tabulation = Tabulation::solve(problem, seeds, observe_edge)?;
        let mut this = Valuation { tabulation, at_start };

        let mut is_listed = vec![false; program.procedures.len()];
        let mut worklist = VecDeque::from(roots);
        while let Some(caller) = worklist.pop_front() {
            is_listed[caller.index()] = false;
            for (node, _) in program[caller].body.calls() {
                let Some(site) = CallSite::at(program, caller.at(node)) else { continue };
                if this.pass_into(site, observe_value)
                    && !std::mem::replace(&mut is_listed[site.callee_id.index()], true)
                {
                    worklist.push_back(site.callee_id);
                }
                this.tabulation.check_budget()?;
            }
        }
        Ok(this)
    }

    /// Says whether a value at the start of the callee changed.
    fn pass_into(&mut self, site: CallSite<'_>, observe: &dyn Fn(Node<P>, ValueOf<P>)) -> bool {
        let problem = self.tabulation.problem;
        let at_call = self.at(site.call);
        self.tabulation.meter.work += 16 * at_call.len();
        let at_start = &mut self.at_start[site.callee_id.index()];
        let mut changed = false;
        for (fact, value) in along::<P>(&at_call, |fact| problem.call(site, fact)) {
            if raise::<P>(at_start, fact, value) {
                observe((site.callee_id.at(NodeId::ENTRY), fact), at_start[&fact]);
                changed = true;
            }
        }
        changed
    }

    /// The values at a node of the supergraph.
    pub(crate) fn at(&self, point: Point) -> Values<P> {
        let mut values = Values::<P>::new();
        for (source, fact, function) in self.tabulation.path_edges(point) {
            if let Some(&value) = self.at_start[point.procedure.index()].get(&source) {
                raise::<P>(&mut values, fact, function.apply(value));
            }
        }
        values
    }

    pub(crate) fn at_entry(&self, point: Point) -> Values<P> {
        let problem = self.tabulation.problem;
        let action = &problem.program()[point.procedure].body[point.node].action;
        let (Action::Resume, Some(site)) = (action, CallSite::at(problem.program(), point)) else {
            return self.at(point);
        };
        // The supergraph has no node for the moment before the results are copied out.
        let site = site.without_results();
        along::<P>(&self.at(site.call), |fact| {
            let mut edges = self.tabulation.through_callee(site, fact);
            edges.extend(problem.call_to_return(site, fact));
            edges
        })
    }

    pub(crate) fn at_exit(&self, point: Point) -> Values<P> {
        along::<P>(&self.at(point), |fact| self.tabulation.problem.normal(point, fact))
    }
}

/// The values at the far end of some edges.
fn along<P: Problem>(values: &Values<P>, edges: impl Fn(FactOf<P>) -> Edges<P>) -> Values<P> {
    let mut targets = Values::<P>::new();
    for (&fact, &value) in values {
        for (target, function) in edges(fact) {
            raise::<P>(&mut targets, target, function.apply(value));
        }
    }
    targets
}

/// Says whether the fact is new or its value changed.
fn raise<P: Problem>(values: &mut Values<P>, fact: FactOf<P>, value: ValueOf<P>) -> bool {
    let count = values.len();
    values.entry(fact).or_insert(value).join(&value) || values.len() > count
}
