//! What a node overwrites, and what a call may touch.

use std::sync::Arc;

use super::{
    Action, Body, Builtin, CallGraph, Expr, LocalKind, Mode, NodeId, Program, Symbol, Var,
};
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

/// The variables that a body itself assigns, in whole or in part.
pub(super) fn assigned(body: &Body) -> impl Iterator<Item = Var> {
    body.node_ids().flat_map(|node| body.writes_at(node).chain(updated_at(body, node)))
}

/// What a procedure and its callees may do. The members of a recursive component include each
/// other's sets, so they all have the same ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// Sorted. The two sets hold positions in it.
    pub globals: Arc<[Symbol]>,
    pub reads: Bits,
    /// The least solution of the book's AV(p) = (IAV(S) \ locals of p) ∪ ⋃ { AV(q) | q ∈ ICP(S) }.
    pub assigns: Bits,
    /// Whether it may store into an element of a Teal array.
    pub stores: bool,
    /// Whether it may get a value that it has never had before: an input, or a new array.
    pub gets_fresh_values: bool,
}

impl Effects {
    /// Whether a call changes nothing, so that another one right after it gives the same result.
    pub fn is_repeatable(&self) -> bool {
        !self.stores && !self.gets_fresh_values && self.assigns.is_empty()
    }

    /// Of each procedure, as positions in [`Program::globals`].
    pub fn of_each(program: &Program) -> Vec<Effects> {
        let globals: Arc<[Symbol]> = program.globals.iter().map(|it| it.symbol.clone()).collect();
        let graph = CallGraph::of(program);
        let mut effects = vec![Effects::default(); program.procedures.len()];
        for component in &graph.components {
            let bodies = Vec::from_iter(component.iter().map(|&it| &*program.procedures[it].body));
            let callees = component.iter().flat_map(|&member| &graph.callees[member]);
            let found =
                Effects::among(Arc::clone(&globals), &bodies, callees.map(|&it| &effects[it]));
            component.iter().for_each(|&member| effects[member] = found.clone());
        }
        effects
    }

    /// Of one component, which calls `callees` outside itself. It lists only the globals in use.
    pub(crate) fn of(bodies: &[&Body], callees: &[&Effects]) -> Effects {
        let callees = callees.iter().copied();
        // Most procedures add nothing to their widest callee's list, and can share it.
        let widest = callees.clone().map(|callee| &callee.globals).max_by_key(|it| it.len());
        let mut globals = widest.cloned().unwrap_or_default();
        let others = callees.clone().filter(|callee| !Arc::ptr_eq(&callee.globals, &globals));
        let missing: Vec<&Symbol> = (others.flat_map(|callee| callee.globals.iter()))
            .chain(bodies.iter().flat_map(|body| &body.globals))
            .filter(|symbol| globals.binary_search(symbol).is_err())
            .collect();
        if !missing.is_empty() {
            let mut all: Vec<&Symbol> = globals.iter().chain(missing).collect();
            all.sort();
            all.dedup();
            globals = all.into_iter().cloned().collect();
        }

        Effects::among(globals, bodies, callees)
    }

    fn among<'a>(
        globals: Arc<[Symbol]>,
        bodies: &[&Body],
        callees: impl Iterator<Item = &'a Effects>,
    ) -> Effects {
        let (mut reads, mut assigns, mut stores) = (Bits::EMPTY, Bits::EMPTY, false);
        let mut gets_fresh_values = bodies.iter().flat_map(|body| &body.exprs).any(is_fresh);
        for callee in callees {
            let at = (callee.globals.len() < globals.len())
                .then(|| positions(&callee.globals, &globals, 0));
            let here = |global: usize| at.as_ref().map_or(global, |at| at[global] as usize);
            reads.extend(callee.reads.iter().map(here));
            assigns.extend(callee.assigns.iter().map(here));
            stores |= callee.stores;
            gets_fresh_values |= callee.gets_fresh_values;
        }
        for body in bodies {
            stores |= body.nodes.iter().any(|node| matches!(node.action, Action::Store { .. }));
            if body.globals.is_empty() {
                continue;
            }
            let at: Vec<usize> = body.globals.iter().map(|it| position(it, &globals)).collect();
            let global = |var| if let Var::Global(it) = var { Some(at[it as usize]) } else { None };
            let read = body.node_ids().flat_map(|node| body.reads_at(node));
            reads.extend(read.filter_map(|(_, var)| global(var)));
            assigns.extend(assigned(body).filter_map(global));
        }
        Effects { globals, reads, assigns, stores, gets_fresh_values }
    }
}

fn is_fresh(expr: &Expr) -> bool {
    let is_input =
        matches!(expr, Expr::Builtin(Builtin::Read | Builtin::ReadInt | Builtin::Time, _));
    is_input || matches!(expr, Expr::Array(_) | Expr::New { .. } | Expr::Unknown(_))
}

pub(super) fn position(symbol: &Symbol, among: &[Symbol]) -> usize {
    among.partition_point(|other| other < symbol)
}

/// Where each of `part` is in `whole`, counting from `first`. Both are sorted.
pub(super) fn positions(part: &[Symbol], whole: &[Symbol], first: usize) -> Box<[u32]> {
    if part.len() == whole.len() {
        return (first as u32..(first + whole.len()) as u32).collect();
    }
    part.iter().map(|symbol| (first + position(symbol, whole)) as u32).collect()
}
