//! What a node overwrites, and what a call may touch.

use super::{Action, Body, CallGraph, LocalKind, Mode, NodeId, Program, Var};
use crate::bits::Bits;

/// The variables whose old value is gone after a node. ℓn defines the value parameters, and ℓr the
/// variables that receive results.
pub(crate) fn overwritten_at(body: &Body, node: NodeId) -> impl Iterator<Item = Var> {
    let (parameters, declared) = match body[node].action {
        Action::Entry => (body.parameters(), None),
        Action::Declare(var) => (&[][..], Some(var)),
        _ => (&[][..], None),
    };
    let values = (0..).zip(parameters).filter(|it| it.1.kind == LocalKind::Parameter(Mode::Value));
    values.map(|(index, _)| Var::Local(index)).chain(declared).chain(body.writes_at(node))
}

/// The WHILE array that a node changes in part.
pub(crate) fn updated_at(body: &Body, node: NodeId) -> Option<Var> {
    match body[node].action {
        Action::Update { array, .. } => Some(array),
        _ => None,
    }
}

/// What a procedure and its callees may do. Globals are indices into [`Program::globals`].
#[derive(Clone, Default)]
pub(crate) struct Effects {
    pub(crate) reads: Bits,
    /// The book's AV.
    pub(crate) assigns: Bits,
    /// Whether it may store into an element of a Teal array.
    pub(crate) stores: bool,
}

impl Effects {
    pub(crate) fn of_each(program: &Program) -> Vec<Effects> {
        let graph = CallGraph::of(program);
        let mut effects: Vec<Effects> = (graph.av(program).into_iter())
            .map(|assigns| Effects { assigns, ..Effects::default() })
            .collect();
        for component in &graph.components {
            let (mut reads, mut stores) = (Bits::EMPTY, false);
            for &member in component {
                let procedure = &program.procedures[member];
                for node in procedure.body.node_ids() {
                    stores |= matches!(procedure.body[node].action, Action::Store { .. });
                    reads.extend(procedure.body.reads_at(node).filter_map(|(_, var)| match var {
                        Var::Global(index) => Some(procedure.globals[index as usize]),
                        Var::Local(_) => None,
                    }));
                }
                for &callee in &graph.callees[member] {
                    reads.union_with(&effects[callee].reads);
                    stores |= effects[callee].stores;
                }
            }
            for &member in component {
                (effects[member].reads, effects[member].stores) = (reads.clone(), stores);
            }
        }
        effects
    }
}
