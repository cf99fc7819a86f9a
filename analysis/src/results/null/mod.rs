//! The results of the null analysis, whichever context policy produced them.

use std::cell::RefCell;

use interflow_dataflow::analyses::null::{Null, Nullness, Output, State, states_on_edges};
use interflow_dataflow::ir::{Body, Expr, ExprId, Frame, Name, NodeId, ProcedureId, Program};
use interflow_dataflow::solvers::worklist;
use interflow_dataflow::solvers::worklist::Solution;
use rustc_hash::{FxHashMap, FxHashSet};

use super::whole_program::solved;
use crate::call_graph::ProgramGraph;
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;
use crate::program::{placeless_program, program_procedures};
use crate::summaries::contexts::{Contexts, calling_contexts};
use crate::summaries::instances::{Edge, Instance, InstanceId, Instances};
use crate::summaries::{Context, analysed, facts, interface, summary};

/// The states inside a body are worked out only if nodes times variables is at most this.
const MAX_VALUES: usize = 4_000_000;

pub(crate) struct NullView<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) graph: &'db ProgramGraph<'db>,
    instances: &'db Instances,
    source: Source<'db>,
    predecessors: RefCell<FxHashMap<usize, Vec<Vec<NodeId>>>>,
}

enum Source<'db> {
    Summaries { contexts: &'db [Context<'db>], edges: RefCell<FxHashMap<usize, Vec<[State; 2]>>> },
    Textbook { solution: &'db Solution<State>, analysis: Null<'db>, program: &'db Program },
}

impl<'db> NullView<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> NullView<'db> {
        let graph = analysed(db, file);
        let (instances, source) = match solved(db, file).and_then(|solved| solved.null.as_ref()) {
            Some(solution) => {
                let program = placeless_program(db, file);
                let analysis = Null::new(program, file.options(db).policy);
                (solved_instances(db, file), Source::Textbook { solution, analysis, program })
            }
            None => {
                let Contexts { instances, contexts } = calling_contexts(db, file);
                (instances, Source::Summaries { contexts, edges: RefCell::default() })
            }
        };
        NullView { db, graph, instances, source, predecessors: RefCell::default() }
    }

    /// Whether calls with different inputs may share an instance by design.
    pub(crate) fn mixes_calls(&self) -> bool {
        matches!(self.source, Source::Textbook { .. })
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
            Source::Textbook { solution, analysis, .. } => {
                analysis.frame(solution.instances[id].procedure)
            }
        }
    }

    pub(crate) fn slot_name(&self, id: InstanceId, slot: usize) -> &Name {
        let frame = self.frame(id);
        frame
            .global_in(slot)
            .map_or_else(|| &self.body(id).locals[slot].name, |it| &frame.globals[it].name)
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
            Source::Textbook { .. } => NodeId(edge.site),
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
                let values = summary(self.db, contexts[id]).operands.iter().copied();
                facts(self.db, self.procedure(id)).null.operands().zip(values).collect()
            }
            Source::Textbook { solution, analysis, program } => {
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
                position.is_some_and(|it| summary(self.db, contexts[id]).reads[it].may_be_null())
            }
            Source::Textbook { .. } => {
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
            Source::Textbook { solution, analysis, .. } => {
                let instance = &solution.instances[id];
                let state = instance
                    .exit(from)
                    .and_then(|it| analysis.along(instance.procedure.at(from), to, it));
                state.map_or(Nullness::default(), |state| state.nullness(slot, &[]))
            }
        }
    }

    fn states_on_edges(&self, id: InstanceId) -> Vec<[State; 2]> {
        let (linked, facts) =
            (linked(self.db, self.procedure(id)), facts(self.db, self.procedure(id)));
        if linked.body.nodes.len() * facts.frame.width() > MAX_VALUES {
            return Vec::new();
        }
        let callees = linked.callees.iter().map(|&callee| &interface(self.db, callee).null);
        states_on_edges(&linked.body, facts, &Vec::from_iter(callees))
    }

    pub(crate) fn call_string(&self, id: InstanceId) -> Option<&'db worklist::Context> {
        let Source::Textbook { solution, .. } = &self.source else { return None };
        let context = &solution.instances[id].context;
        (!context.calls.is_empty()).then_some(context)
    }

    /// The parameters, the globals that are read, and the arrays that are blank.
    pub(crate) fn input(&self, id: InstanceId) -> Vec<(Name, String)> {
        let (frame, interface) = (self.frame(id), interface(self.db, self.procedure(id)));
        let effects = &interface.effects;
        let globals =
            effects.read.iter().filter_map(|global| frame.slot_of_global(&effects.globals[global]));
        let word = |slot: usize| match &self.source {
            Source::Summaries { contexts, .. } => {
                let (input, index) = (contexts[id].input(self.db), frame.input_in(slot)?);
                let arrays = &interface.arrays;
                let question = input.get(frame.input_count() + arrays.asks_before(index));
                let is_blank = arrays.asks_about().any(|it| it == index)
                    && question.is_some_and(|it| it.may_be_null());
                Some(
                    input[index].word_for_input().to_owned()
                        + if is_blank { ", never filled" } else { "" },
                )
            }
            Source::Textbook { solution, .. } => {
                Some(solution.instances[id].input()?.nullness(slot, &[]).word().to_owned())
            }
        };
        let slots = (0..frame.parameters).chain(globals);
        slots.filter_map(|slot| Some((self.slot_name(id, slot).clone(), word(slot)?))).collect()
    }

    /// The result and the globals that are assigned. `None` if the procedure does not return.
    pub(crate) fn output(&self, id: InstanceId) -> Option<Vec<(Name, String)>> {
        let (frame, effects) = (self.frame(id), &interface(self.db, self.procedure(id)).effects);
        let results = self.body(id).results().map(|slot| (slot as usize, 0));
        let globals = effects
            .assigned
            .iter()
            .filter_map(|it| Some((frame.slot_of_global(&effects.globals[it])?, 1 + it)));
        let slots = results.chain(globals);
        let named = |slot: usize, word: String| (self.slot_name(id, slot).clone(), word);
        Some(match &self.source {
            Source::Summaries { contexts, .. } => {
                let outputs = summary(self.db, contexts[id]).output.as_ref()?;
                slots.map(|(slot, index)| named(slot, describe(outputs[index]))).collect()
            }
            Source::Textbook { solution, .. } => {
                let state = solution.instances[id].output()?;
                slots
                    .map(|(slot, _)| named(slot, state.nullness(slot, &[]).word().to_owned()))
                    .collect()
            }
        })
    }
}

fn describe(Output { value, may_be_unchanged }: Output) -> String {
    match (value.is_empty(), may_be_unchanged) {
        (true, _) => "unchanged".to_owned(),
        (false, true) => format!("{} or unchanged", value.word()),
        (false, false) => value.word().to_owned(),
    }
}

/// The textbook solver's instances, in the form that summaries give theirs. A site is a node.
#[salsa::tracked]
fn solved_instances(db: &dyn Db, file: File) -> Instances {
    let Some(solution) = solved(db, file).and_then(|it| it.null.as_ref()) else {
        return Instances::default();
    };
    let (graph, procedures) = (analysed(db, file), program_procedures(db, file));
    let rank =
        |id: ProcedureId| graph.rank(procedures[id.index()]).expect("both list the same program");
    let convert = |instance: &worklist::Instance<State>| Instance {
        rank: rank(instance.procedure),
        is_root: instance.is_root,
        merged: false,
        may_fail: true,
    };
    let edges = solution.instances.iter().enumerate().flat_map(|(caller, instance)| {
        instance.callees.iter().map(move |&(node, callee)| Edge {
            caller,
            site: node.0,
            callee: callee.index(),
        })
    });
    Instances::new(solution.instances.iter().map(convert).collect(), edges.collect())
}
