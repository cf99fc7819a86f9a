//! The tabulation algorithm, with the names of Reps, Horwitz and Sagiv (POPL 1995). Line numbers
//! are those of their Figure 3.
//!
//! A *path edge* ⟨s, d₁⟩ → ⟨n, d₂⟩ says that if d₁ holds at the start s of a procedure, then d₂
//! holds at its node n. A *summary edge* ⟨ℓc, d₁⟩ → ⟨ℓr, d₂⟩ says the same across one call. In IDE
//! each carries the join of the functions along all the paths that it stands for.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::queue::Worklist;
use super::{Edges, Fact, FactOf, MicroFunction, Problem};
use crate::ir::{Action, CallSite, NodeId, Point, ProcedureId};
use crate::limits::TABULATION_MEMORY;
use crate::solvers::{Budget, Meter, Refusal};

/// A node of the exploded supergraph.
pub(crate) type Node<P> = (Point, FactOf<P>);

/// An edge that is new, or whose function has grown.
pub(crate) struct Discovery<P: Problem> {
    pub(crate) is_summary: bool,
    pub(crate) from: Node<P>,
    pub(crate) to: Node<P>,
    pub(crate) function: P::Function,
}

/// The path edges that end at one node of the program, by their two facts.
type EdgesInto<P> = FxHashMap<(FactOf<P>, FactOf<P>), <P as Problem>::Function>;
/// The node at ℓc that the edge leaves, and its function.
type CallEdge<P> = (Node<P>, <P as Problem>::Function);
type FactList<P> = SmallVec<[FactOf<P>; 2]>;

pub(crate) struct Tabulation<'a, P: Problem> {
    pub(crate) problem: &'a P,
    /// For each procedure and node.
    path_edges: Vec<Vec<EdgesInto<P>>>,
    /// By the node at ℓc that they leave, sorted by target.
    summary_edges: FxHashMap<Node<P>, Edges<P>>,
    /// The path edges still to be extended, each as the fact at its start and its last node.
    worklist: Worklist<(FactOf<P>, Node<P>)>,
    /// For each node at ℓc, the facts at the start whose path edges have led there.
    sources: FxHashMap<Node<P>, FactList<P>>,
    /// For each node at ℓn, the call edges that lead to it.
    incoming: FxHashMap<Node<P>, Vec<CallEdge<P>>>,
    /// For each node at ℓn, the facts at ℓx that its path edges lead to.
    exits: FxHashMap<Node<P>, FactList<P>>,
    observe: Option<&'a dyn Fn(Discovery<P>)>,
    pub(crate) meter: Meter,
    /// How often an edge was found or raised.
    pub(crate) steps: usize,
    pub(crate) path_edge_count: usize,
    pub(crate) summary_edge_count: usize,
}

/// What extending an edge costs, in the units of [`Budget::work`].
const WORK_PER_EDGE: usize = 8;

impl<'a, P: Problem> Tabulation<'a, P> {
    /// Finds every path edge that the `seeds`, which are nodes at ℓn, give rise to.
    pub(crate) fn solve(
        problem: &'a P,
        seeds: impl IntoIterator<Item = Node<P>>,
        observe: Option<&'a dyn Fn(Discovery<P>)>,
    ) -> Result<Self, Refusal> {
        let procedures = problem.program().procedures.iter();
        let mut this = Tabulation {
            problem,
            path_edges: procedures.map(|it| vec![FxHashMap::default(); it.labels.len()]).collect(),
            summary_edges: FxHashMap::default(),
            worklist: Worklist::new(problem.program()),
            sources: FxHashMap::default(),
            incoming: FxHashMap::default(),
            exits: FxHashMap::default(),
            observe,
            meter: Meter::new(Budget { memory: TABULATION_MEMORY, ..Budget::default() }),
            steps: 0,
            path_edge_count: 0,
            summary_edge_count: 0,
        };
        // Lines 2–3.
        for seed in seeds {
            this.propagate(seed.1, seed, P::Function::IDENTITY);
            this.check_budget()?;
        }
        // Lines 10–11, the loop of `ForwardTabulateSLRPs`.
        while let Some((source, node)) = this.worklist.pop() {
            this.extend(source, node);
            this.check_budget()?;
        }
        Ok(this)
    }

    fn extend(&mut self, source: FactOf<P>, node @ (point, fact): Node<P>) {
        let (problem, so_far) = (self.problem, self.function(source, node));
        let program = problem.program();
        match (&program[point.procedure].body[point.node].action, CallSite::at(program, point)) {
            (Action::Call(_), Some(site)) => self.extend_call(source, site, fact, so_far),
            (Action::Exit, _) => self.extend_exit(source, node, so_far),
            // Lines 33–37: any other node.
            _ => problem.successors(point, fact, |next, fact, function| {
                self.propagate(source, (next, fact), so_far.then(function));
            }),
        }
    }

    /// Lines 13–20: a call node.
    fn extend_call(
        &mut self,
        source: FactOf<P>,
        site: CallSite<'_>,
        fact: FactOf<P>,
        so_far: P::Function,
    ) {
        let node = (site.call, fact);
        if !self.sources.contains_key(&node) {
            self.enter_callee(site, fact);
        }
        if insert_sorted(self.sources.entry(node).or_default(), source) {
            self.meter.memory += words::<(Node<P>, FactList<P>)>();
        }
        // Lines 17–19: on to ℓr, along summary edges and call-to-return edges.
        let mut edges = Edges::<P>::from(self.summary_edges(node));
        // The paper lets locals pass any call. They would then also pass one that never returns.
        if self.returns(site) {
            edges.extend(self.problem.call_to_return(site, fact));
        }
        for (target, function) in edges {
            self.propagate(source, (site.resume(), target), so_far.then(function));
        }
    }

    /// Lines 14–16: starts path edges in the callee. The paper's exit step searches all calls; ours
    /// knows only those seen so far, so a later call picks up the callee's path edges here.
    fn enter_callee(&mut self, site: CallSite<'_>, fact: FactOf<P>) {
        for (entry, function) in self.problem.call(site, fact) {
            let start = (site.callee_id.at(NodeId::ENTRY), entry);
            self.incoming.entry(start).or_default().push(((site.call, fact), function));
            self.meter.memory += words::<CallEdge<P>>();
            self.propagate(entry, start, P::Function::IDENTITY);
        }
        for (target, function) in self.through_callee(site, fact) {
            self.add_summary_edge(site, fact, target, function);
        }
    }

    /// Lines 21–32: at an exit, a call edge, this path edge and a return edge make a summary edge.
    fn extend_exit(&mut self, source: FactOf<P>, (exit, fact): Node<P>, so_far: P::Function) {
        let start = (exit.procedure.at(NodeId::ENTRY), source);
        insert_sorted(self.exits.entry(start).or_default(), fact);
        for ((call, at_call), entering) in self.incoming.get(&start).cloned().unwrap_or_default() {
            let Some(site) = CallSite::at(self.problem.program(), call) else { continue };
            self.meter.work += WORK_PER_EDGE;
            for (target, leaving) in self.problem.return_(site, fact) {
                self.add_summary_edge(site, at_call, target, entering.then(so_far).then(leaving));
            }
        }
    }

    /// The inner part of lines 21–32: a new summary edge extends each path edge that ends at its ℓc.
    fn add_summary_edge(
        &mut self,
        site: CallSite<'_>,
        fact: FactOf<P>,
        target: FactOf<P>,
        mut function: P::Function,
    ) {
        let (from, to) = ((site.call, fact), (site.resume(), target));
        self.meter.work += WORK_PER_EDGE;
        let edges = self.summary_edges.entry(from).or_default();
        match edges.binary_search_by_key(&target, |edge| edge.0) {
            Ok(index) => {
                function = edges[index].1.join(function);
                if std::mem::replace(&mut edges[index].1, function) == function {
                    return;
                }
            }
            Err(index) => {
                edges.insert(index, (target, function));
                self.summary_edge_count += 1;
                self.meter.memory += words::<(Node<P>, Edges<P>)>();
            }
        }
        self.steps += 1;
        if let Some(observe) = self.observe {
            observe(Discovery { is_summary: true, from, to, function });
        }
        for source in self.sources.get(&from).cloned().unwrap_or_default() {
            self.propagate(source, to, self.function(source, from).then(function));
        }
        if target == Fact::Zero {
            // The call is now known to return, so the locals that waited at ℓc may pass.
            let waiting =
                self.path_edges[site.call.procedure.index()][site.call.node.index()].keys();
            let mut waiting: Vec<_> = waiting.filter(|it| it.1.around(site).is_some()).collect();
            waiting.sort();
            for &(source, fact) in waiting {
                self.worklist.push(site.call.procedure, (source, (site.call, fact)));
            }
        }
    }

    /// The paper's `Propagate`: adds a path edge, or joins `function` into one, and puts it on the
    /// worklist if that is news.
    fn propagate(&mut self, source: FactOf<P>, to @ (point, fact): Node<P>, function: P::Function) {
        self.meter.work += WORK_PER_EDGE;
        let edges = &mut self.path_edges[point.procedure.index()][point.node.index()];
        let function = match edges.entry((source, fact)) {
            Entry::Occupied(mut known) => {
                let joined = known.get().join(function);
                if known.insert(joined) == joined {
                    return;
                }
                joined
            }
            Entry::Vacant(new) => {
                self.path_edge_count += 1;
                self.meter.memory += words::<(FactOf<P>, FactOf<P>, P::Function)>();
                *new.insert(function)
            }
        };
        self.worklist.push(point.procedure, (source, to));
        self.steps += 1;
        if let Some(observe) = self.observe {
            let from = (point.procedure.at(NodeId::ENTRY), source);
            observe(Discovery { is_summary: false, from, to, function });
        }
    }

    pub(crate) fn check_budget(&mut self) -> Result<(), Refusal> {
        self.meter.check().map_err(|_| Refusal::TooManyPathEdges(self.path_edge_count))
    }

    /// The path edges that end at a point: the fact at the start, the fact here, and the function.
    pub(crate) fn path_edges(
        &self,
        point: Point,
    ) -> impl Iterator<Item = (FactOf<P>, FactOf<P>, P::Function)> {
        let edges = self.path_edges[point.procedure.index()][point.node.index()].iter();
        edges.map(|(&(source, fact), &function)| (source, fact, function))
    }

    pub(crate) fn summary_edges(&self, from: Node<P>) -> &[(FactOf<P>, P::Function)] {
        self.summary_edges.get(&from).map_or(&[], |edges| edges)
    }

    /// Whether a valid path leads from ℓc to ℓr.
    pub(crate) fn returns(&self, site: CallSite<'_>) -> bool {
        let from_zero = self.summary_edges((site.call, Fact::Zero));
        from_zero.first().is_some_and(|edge| edge.0 == Fact::Zero)
    }

    /// Where a fact at ℓc leads at ℓr, along the path edges that the callee has so far.
    pub(crate) fn through_callee(&self, site: CallSite<'_>, fact: FactOf<P>) -> Edges<P> {
        let mut edges = Edges::<P>::new();
        for (entry, entering) in self.problem.call(site, fact) {
            for (last, inside) in self.exits_from(site.callee_id, entry) {
                for (target, leaving) in self.problem.return_(site, last) {
                    edges.push((target, entering.then(inside).then(leaving)));
                }
            }
        }
        edges
    }

    /// The path edges from one fact at ℓn to ℓx.
    pub(crate) fn exits_from(
        &self,
        procedure: ProcedureId,
        entry: FactOf<P>,
    ) -> impl Iterator<Item = (FactOf<P>, P::Function)> {
        let exit = procedure.at(self.problem.program()[procedure].body.exit());
        let facts = self.exits.get(&(procedure.at(NodeId::ENTRY), entry)).into_iter().flatten();
        facts.map(move |&fact| (fact, self.function(entry, (exit, fact))))
    }

    /// The function of a path edge that exists. The IDE paper calls it a jump function.
    fn function(&self, source: FactOf<P>, (point, fact): Node<P>) -> P::Function {
        self.path_edges[point.procedure.index()][point.node.index()][&(source, fact)]
    }
}

/// Says whether the fact is new.
fn insert_sorted<T: Ord>(facts: &mut SmallVec<[T; 2]>, fact: T) -> bool {
    facts.binary_search(&fact).map_err(|index| facts.insert(index, fact)).is_err()
}

/// A size in the units of [`Budget::memory`].
fn words<T>() -> usize {
    size_of::<T>().div_ceil(8)
}
