//! The exploded supergraph and representation relations, written out for pictures.

use std::collections::{BTreeMap, BTreeSet};

use super::path_edges::{Node, Tabulation};
use super::values::Valuation;
use super::{Fact, FactOf, MicroFunction, Problem};
use crate::ir::{Action, CallSite, LocalKind, Mode, NodeId, Point, ProcedureId};
use crate::limits::MAX_EXPLODED_NODES;
use crate::solvers::Refusal;

/// G♯. A fact at a node holds at the node's entry, except that at ℓr the results have arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Supergraph {
    pub procedures: Vec<ExplodedProcedure>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplodedProcedure {
    pub procedure: ProcedureId,
    /// `0`, then each fact that holds somewhere in the procedure, such as `(x,null)`.
    pub facts: Vec<String>,
    /// For each node and each of `facts`, whether a valid path leads there.
    pub reachable: Vec<Vec<bool>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExplodedNode {
    pub point: Point,
    /// An index into the `facts` of the point's procedure.
    pub fact: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: ExplodedNode,
    pub to: ExplodedNode,
    pub kind: EdgeKind,
    /// The micro-function, unless it is the identity.
    pub function: Option<String>,
    /// Whether a valid path takes this edge.
    pub reachable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Normal,
    Call,
    Return,
    /// Carries the caller's locals from ℓc to ℓr.
    CallToReturn,
    Summary,
}

/// Which facts at a procedure's exit follow from which at its entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    /// `0`, then the facts about value parameters and globals.
    pub inputs: Vec<String>,
    /// `0`, then the facts about results and globals.
    pub outputs: Vec<String>,
    /// Indices into `inputs` and `outputs`, and the micro-function unless it is the identity.
    pub edges: Vec<(usize, usize, Option<String>)>,
}

pub(crate) fn supergraph<P: Problem>(
    problem: &P,
    only: Option<ProcedureId>,
) -> Result<Supergraph, Refusal> {
    let program = problem.program();
    let tabulation = Valuation::solve(problem, None, &|_, _| {})?.tabulation;
    let mut builder = Builder { tabulation, columns: BTreeMap::new(), reached: BTreeSet::new() };
    let mut node_count = 0;
    for id in program.procedure_ids().filter(|&id| only.is_none_or(|only| only == id)) {
        let mut facts = BTreeSet::from([Fact::Zero]);
        for point in program[id].body.node_ids().map(|node| id.at(node)) {
            for (_, fact, _) in builder.tabulation.path_edges(point) {
                facts.insert(fact);
                builder.reached.insert((point, fact));
            }
            if node_count + facts.len() * program[id].labels.len() > MAX_EXPLODED_NODES {
                return Err(Refusal::TooLargeToShow(MAX_EXPLODED_NODES));
            }
        }
        node_count += facts.len() * program[id].labels.len();
        builder.columns.insert(id, Vec::from_iter(facts));
    }

    let parameter = program.unused_name();
    let mut graph = Supergraph { procedures: Vec::new(), edges: Vec::new() };
    for (&procedure, facts) in &builder.columns {
        let mut reachable = Vec::new();
        for point in program[procedure].body.node_ids().map(|node| procedure.at(node)) {
            builder.add_edges_from(point, parameter, &mut graph.edges);
            reachable
                .push(facts.iter().map(|&it| builder.reached.contains(&(point, it))).collect());
        }
        let facts = facts.iter().map(|&fact| problem.name(procedure, fact)).collect();
        graph.procedures.push(ExplodedProcedure { procedure, facts, reachable });
    }
    Ok(graph)
}

struct Builder<'a, P: Problem> {
    tabulation: Tabulation<'a, P>,
    /// The sorted facts of each procedure that is shown.
    columns: BTreeMap<ProcedureId, Vec<FactOf<P>>>,
    reached: BTreeSet<Node<P>>,
}

impl<P: Problem> Builder<'_, P> {
    /// At ℓc, also the return edges of that call.
    fn add_edges_from(&self, point: Point, parameter: &str, edges: &mut Vec<Edge>) {
        let (problem, facts) = (self.tabulation.problem, &self.columns[&point.procedure]);
        let program = problem.program();
        let mut add = |kind, from: Node<P>, to: Node<P>, function: P::Function, is_valid: bool| {
            let reachable = is_valid && self.reached.contains(&from);
            if let (Some(from), Some(to)) = (self.node(from), self.node(to)) {
                edges.push(Edge { from, to, kind, function: function.label(parameter), reachable });
            }
        };
        let action = &program[point.procedure].body[point.node].action;
        let (Action::Call(_), Some(site)) = (action, CallSite::at(program, point)) else {
            for &fact in facts {
                problem.successors(point, fact, |next, target, function| {
                    add(EdgeKind::Normal, (point, fact), (next, target), function, true);
                });
            }
            return;
        };

        let callee = site.callee_id;
        let (entry, exit) = (callee.at(NodeId::ENTRY), callee.at(site.callee.body.exit()));
        // What reaches ℓx from this call, as opposed to from any call.
        let mut returning = BTreeSet::new();
        for &fact in facts {
            let from = (point, fact);
            for (target, function) in problem.call(site, fact) {
                add(EdgeKind::Call, from, (entry, target), function, true);
                if self.reached.contains(&from) {
                    returning.extend(self.tabulation.exits_from(callee, target).map(|it| it.0));
                }
            }
            for (target, function) in problem.call_to_return(site, fact) {
                let returns = self.tabulation.returns(site);
                add(EdgeKind::CallToReturn, from, (site.resume(), target), function, returns);
            }
            for &(target, function) in self.tabulation.summary_edges(from) {
                add(EdgeKind::Summary, from, (site.resume(), target), function, true);
            }
        }
        for &fact in self.columns.get(&callee).into_iter().flatten() {
            for (target, function) in problem.return_(site, fact) {
                let is_valid = returning.contains(&fact);
                add(EdgeKind::Return, (exit, fact), (site.resume(), target), function, is_valid);
            }
        }
    }

    fn node(&self, (point, fact): Node<P>) -> Option<ExplodedNode> {
        let fact = self.columns.get(&point.procedure)?.binary_search(&fact).ok()?;
        Some(ExplodedNode { point, fact })
    }
}

pub(crate) fn relation<P: Problem>(
    problem: &P,
    procedure: ProcedureId,
) -> Result<Relation, Refusal> {
    let program = problem.program();
    let body = &program[procedure].body;
    let kind = |slot: usize| body.locals.get(slot).map(|local| local.kind);
    let is_input = |slot| matches!(kind(slot), None | Some(LocalKind::Parameter(Mode::Value)));
    let is_output = |slot| kind(slot).is_none() || body.results().any(|it| it as usize == slot);

    let slots = (0..program.slot_count(procedure)).filter(|&slot| is_input(slot));
    let facts = slots.flat_map(|slot| P::INPUT_TAGS.iter().map(move |&tag| Fact::of(slot, tag)));
    let inputs: Vec<FactOf<P>> = [Fact::Zero].into_iter().chain(facts).collect();
    // Each fact at ℓn with the input that it follows from. The other locals start from 0.
    let identity = P::Function::IDENTITY;
    let mut starts: Vec<_> = inputs.iter().enumerate().map(|(i, &it)| (i, it, identity)).collect();
    for (fact, function) in problem.start(procedure, false) {
        if fact.slot().is_some_and(|slot| !is_input(slot)) {
            starts.push((0, fact, function));
        }
    }

    let seeds = starts.iter().map(|&(_, fact, _)| (procedure.at(NodeId::ENTRY), fact));
    let tabulation = Tabulation::solve(problem, seeds, None)?;
    let mut related: BTreeMap<(usize, FactOf<P>), P::Function> = BTreeMap::new();
    for (input, start, before) in starts {
        for (fact, function) in tabulation.exits_from(procedure, start) {
            if fact.slot().is_none_or(is_output) {
                let function = before.then(function);
                let known = related.entry((input, fact)).or_insert(function);
                *known = known.join(function);
            }
        }
    }

    let outputs = BTreeSet::from_iter(related.keys().map(|it| it.1).chain([Fact::Zero]));
    let outputs = Vec::from_iter(outputs);
    let names = |facts: &[FactOf<P>]| facts.iter().map(|&it| problem.name(procedure, it)).collect();
    let parameter = program.unused_name();
    let edges = related.into_iter().map(|((input, fact), function)| {
        (input, outputs.partition_point(|&other| other < fact), function.label(parameter))
    });
    Ok(Relation { edges: edges.collect(), inputs: names(&inputs), outputs: names(&outputs) })
}
