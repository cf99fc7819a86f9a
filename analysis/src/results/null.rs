//! The results of the null analysis, whichever context policy produced them.

use std::cell::RefCell;

use interflow_dataflow::ir::{Body, Expr, ExprId, Frame, Name, NodeId, Program};
use interflow_dataflow::limits::MAX_VALUES_IN_A_BODY;
use interflow_dataflow::solvers::worklist::{CallContext, Solution};
use interflow_dataflow::suspect::null::{Null, NullState, Nullness, states_on_edges};
use rustc_hash::{FxHashMap, FxHashSet};

use super::whole_program::{solved, solved_instances};
use crate::call_graph::ProgramGraph;
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;
use crate::program::placeless_program;
use crate::summaries::instances::{Edge, Instance, InstanceId, Instances};
use crate::summaries::null_contexts::{Contexts, calling_contexts};
use crate::summaries::{NullContext, analysed, facts, interface, null_outcome};

pub(crate) struct NullFlow<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) graph: &'db ProgramGraph<'db>,
    pub(super) instances: &'db Instances,
    source: Source<'db>,
    predecessors: RefCell<FxHashMap<usize, Vec<Vec<NodeId>>>>,
}

enum Source<'db> {
    Summaries {
        contexts: &'db [NullContext<'db>],
        edges: RefCell<FxHashMap<usize, Vec<[NullState; 2]>>>,
    },
    Worklist {
        solution: &'db Solution<NullState>,
        analysis: Null<'db>,
        program: &'db Program,
    },
}

impl<'db> NullFlow<'db> {
    /// Under the file's context policy.
    pub(crate) fn new(db: &'db dyn Db, file: File) -> NullFlow<'db> {
        let Some(solution) = solved(db, file).and_then(|solved| solved.null.as_ref()) else {
            return NullFlow::of_summaries(db, file);
        };
        let program = placeless_program(db, file);
        let analysis = Null::new(program, file.options(db).policy);
        NullFlow::of(
            db,
            file,
            solved_instances(db, file),
            Source::Worklist { solution, analysis, program },
        )
    }

    pub(crate) fn of_summaries(db: &'db dyn Db, file: File) -> NullFlow<'db> {
        let Contexts { instances, contexts } = calling_contexts(db, file);
        NullFlow::of(db, file, instances, Source::Summaries { contexts, edges: RefCell::default() })
    }

    fn of(
        db: &'db dyn Db,
        file: File,
        instances: &'db Instances,
        source: Source<'db>,
    ) -> NullFlow<'db> {
        NullFlow {
            db,
            graph: analysed(db, file),
            instances,
            source,
            predecessors: RefCell::default(),
        }
    }

    /// Whether calls with different inputs may share an instance by design.
    pub(crate) fn mixes_calls(&self) -> bool {
        matches!(self.source, Source::Worklist { .. })
    }

    pub(super) fn call_string(&self, id: InstanceId) -> Option<&'db CallContext> {
        let Source::Worklist { solution, .. } = &self.source else { return None };
        Some(&solution.instances[id].context)
    }

    pub(crate) fn instances_of(&self, rank: usize) -> &'db [InstanceId] {
        self.instances.of_procedure(rank)
    }

    pub(crate) fn instance(&self, id: InstanceId) -> &'db Instance {
        &self.instances.all[id]
    }

    pub(crate) fn procedure(&self, id: InstanceId) -> Procedure<'db> {
        self.graph.procedures[self.instance(id).rank]
    }

    pub(crate) fn body(&self, id: InstanceId) -> &'db Body {
        &linked(self.db, self.procedure(id)).body
    }

    pub(crate) fn frame(&self, id: InstanceId) -> &Frame {
        match &self.source {
            Source::Summaries { .. } => &facts(self.db, self.procedure(id)).frame,
            Source::Worklist { solution, analysis, .. } => {
                analysis.frame(solution.instances[id].procedure)
            }
        }
    }

    pub(crate) fn slot_name(&self, id: InstanceId, slot: usize) -> &Name {
        self.frame(id).slot_name(self.body(id), slot)
    }

    /// The ranks of the procedures in which some operand may be null.
    pub(crate) fn suspects(&self) -> FxHashSet<usize> {
        self.instances.all.iter().filter(|it| it.may_fail).map(|it| it.rank).collect()
    }

    /// Each with its ℓc.
    pub(crate) fn callers(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, NodeId)> {
        self.instances.calls_to(id).iter().map(|edge| (edge.caller, self.node_of(edge)))
    }

    pub(crate) fn entered_at(
        &self,
        id: InstanceId,
        call: NodeId,
    ) -> impl Iterator<Item = InstanceId> {
        let edges = self.instances.calls_from(id);
        let from_here = edges[edges.partition_point(|edge| self.node_of(edge) < call)..].iter();
        from_here.take_while(move |edge| self.node_of(edge) == call).map(|edge| edge.callee)
    }

    fn node_of(&self, edge: &Edge) -> NodeId {
        match self.source {
            Source::Summaries { .. } => {
                facts(self.db, self.procedure(edge.caller)).null.node_of_call(edge.site)
            }
            Source::Worklist { .. } => NodeId(edge.site),
        }
    }

    pub(crate) fn predecessors(&self, id: InstanceId, node: NodeId) -> Vec<NodeId> {
        let mut known = self.predecessors.borrow_mut();
        known.entry(self.instance(id).rank).or_insert_with(|| self.body(id).predecessors())
            [node.index()]
        .clone()
    }

    /// The values of the operands that must not be null. Those that never can be may be missing.
    pub(crate) fn operands(&self, id: InstanceId) -> Vec<(ExprId, Nullness)> {
        match &self.source {
            Source::Summaries { contexts, .. } => {
                let values = null_outcome(self.db, contexts[id]).operands.iter().copied();
                facts(self.db, self.procedure(id)).null.operands().zip(values).collect()
            }
            Source::Worklist { solution, analysis, program } => {
                let instance = &solution.instances[id];
                let at = |node| {
                    Some(analysis.operands(instance.procedure.at(node), instance.entry(node)?))
                };
                program[instance.procedure].body.node_ids().filter_map(at).flatten().collect()
            }
        }
    }

    /// Whether a read that may come before any assignment can see null.
    pub(crate) fn can_read_null(&self, id: InstanceId, read: ExprId) -> bool {
        match &self.source {
            Source::Summaries { contexts, .. } => {
                let position = facts(self.db, self.procedure(id)).null.position_of_read(read);
                position
                    .is_some_and(|it| null_outcome(self.db, contexts[id]).reads[it].may_be_null())
            }
            Source::Worklist { .. } => {
                let (body, frame) = (self.body(id), self.frame(id));
                matches!(body[read], Expr::Var(var) if self.before(id, body.node_of(read), frame.slot(var)).may_be_null())
            }
        }
    }

    pub(crate) fn before(&self, id: InstanceId, node: NodeId, slot: usize) -> Nullness {
        let edges = self.predecessors(id, node).into_iter();
        edges.fold(Nullness::default(), |all, from| all | self.on_edge(id, from, node, slot))
    }

    pub(crate) fn after(&self, id: InstanceId, node: NodeId, slot: usize) -> Nullness {
        let edges = self.body(id)[node].next.targets();
        edges.fold(Nullness::default(), |all, to| all | self.on_edge(id, node, to, slot))
    }

    pub(crate) fn on_edge(
        &self,
        id: InstanceId,
        from: NodeId,
        to: NodeId,
        slot: usize,
    ) -> Nullness {
        match &self.source {
            Source::Summaries { contexts, edges } => {
                let mut edges = edges.borrow_mut();
                let edges =
                    edges.entry(self.instance(id).rank).or_insert_with(|| self.states_on_edges(id));
                let leaving = self.body(id)[from]
                    .next
                    .targets()
                    .zip(edges.get(from.index()).into_iter().flatten());
                let states = leaving.filter(|&(target, _)| target == to).map(|(_, state)| state);
                states.fold(Nullness::default(), |all, state| {
                    all | state.nullness(slot, contexts[id].input(self.db))
                })
            }
            Source::Worklist { solution, analysis, .. } => {
                let instance = &solution.instances[id];
                let state = instance
                    .exit(from)
                    .and_then(|it| analysis.along(instance.procedure.at(from), to, it));
                state.map_or(Nullness::default(), |state| state.nullness(slot, &[]))
            }
        }
    }

    fn states_on_edges(&self, id: InstanceId) -> Vec<[NullState; 2]> {
        let (linked, facts) =
            (linked(self.db, self.procedure(id)), facts(self.db, self.procedure(id)));
        if linked.body.nodes.len() * facts.frame.width() > MAX_VALUES_IN_A_BODY {
            return Vec::new();
        }
        let callees = linked.callees.iter().map(|&callee| &interface(self.db, callee).null);
        states_on_edges(&linked.body, facts, &Vec::from_iter(callees))
    }
}
