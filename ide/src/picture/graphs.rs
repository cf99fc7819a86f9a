//! The call graph and the flow graph, as diagrams.

use std::collections::HashMap;

use interflow_dataflow::ir::flow::callee_at;
use interflow_dataflow::ir::{Action, CallGraph, Next, NodeId, Point, ProcedureId, notation};

use super::diagram::{Cluster, Diagram, Edge, Link, Node};
use super::style::{Shape, Stroke};
use super::{Refusal, require_at_most};
use crate::report::Subject;

const MAX_NODES: usize = 300;
const MAX_EDGES: usize = 600;

/// With `only`, that procedure and its direct callers and callees.
pub(super) fn calls(subject: &Subject, only: Option<ProcedureId>) -> Result<Diagram, Refusal> {
    let graph = CallGraph::of(&subject.program);
    let is_shown = |from: usize, to: usize| only.is_none_or(|it| [from, to].contains(&it.index()));
    let mut pairs = Vec::new();
    let mut is_near = vec![only.is_none(); graph.callees.len()];
    only.inspect(|it| is_near[it.index()] = true);
    for (caller, callees) in graph.callees.iter().enumerate() {
        for &callee in callees.iter().filter(|&&callee| is_shown(caller, callee)) {
            pairs.push((caller, callee));
            (is_near[caller], is_near[callee]) = (true, true);
        }
    }
    let mut order = callers_first(subject, &graph);
    order.retain(|id| is_near[id.index()]);
    require_at_most(MAX_NODES, order.len(), "procedures")?;
    require_at_most(MAX_EDGES, pairs.len(), "edges")?;

    // Procedures on one cycle share a number.
    let mut cycle = vec![None; graph.callees.len()];
    for (number, members) in graph.components.iter().enumerate() {
        let number = graph.is_recursive(members).then_some(number);
        members.iter().for_each(|&member| cycle[member] = number);
    }
    let nodes = order.iter().map(|&id| {
        let shape = match cycle[id.index()] {
            Some(_) => Shape::Recursive,
            None if subject.program.main == Some(id) => Shape::Boundary,
            None => Shape::Block,
        };
        let name = subject.name(id).to_owned();
        Node::new(name.clone(), name, shape, subject.location(id.at(NodeId::ENTRY)))
    });
    let position: HashMap<usize, usize> = order.iter().map(|id| id.index()).zip(0..).collect();
    let edges = pairs.into_iter().map(|(caller, callee)| {
        let is_recursive = cycle[caller].is_some() && cycle[caller] == cycle[callee];
        let stroke = if is_recursive { Stroke::Recursive } else { Stroke::Flow };
        Edge { from: position[&caller], to: position[&callee], stroke, text: "" }
    });
    let cluster = Cluster { title: None, nodes: nodes.collect(), edges: edges.collect() };
    Ok(Diagram { clusters: vec![cluster], links: Vec::new() })
}

pub(super) fn flow(subject: &Subject, only: Option<ProcedureId>) -> Result<Diagram, Refusal> {
    let program = &*subject.program;
    let order = only.map_or_else(|| callers_first(subject, &CallGraph::of(program)), |id| vec![id]);
    let points =
        || order.iter().flat_map(|&id| program[id].body.node_ids().map(move |it| id.at(it)));
    require_at_most(MAX_NODES, points().filter_map(|it| program.label(it)).count(), "labels")?;

    let position: HashMap<ProcedureId, usize> = order.iter().copied().zip(0..).collect();
    let links = points().filter_map(|call| {
        let callee = *position.get(&callee_at(program, call)?)?;
        Some(Link { caller: position[&call.procedure], call: call.node.index(), callee })
    });
    let clusters = order.iter().map(|&id| procedure(subject, id)).collect();
    Ok(Diagram { clusters, links: links.collect() })
}

fn procedure(subject: &Subject, id: ProcedureId) -> Cluster {
    let body = &subject.program[id].body;
    let mut edges = Vec::new();
    for node in body.node_ids() {
        let is_call = matches!(body[node].action, Action::Call(_));
        let stroke = if is_call { Stroke::CallToReturn } else { Stroke::Flow };
        let is_branch = matches!(body[node].next, Next::Branch { .. });
        let texts = if is_branch { ["true", "false"] } else { ["", ""] };
        for (to, text) in body[node].next.targets().zip(texts) {
            edges.push(Edge { from: node.index(), to: to.index(), stroke, text });
        }
    }
    let nodes = body.node_ids().map(|node| block(subject, id.at(node))).collect();
    Cluster { title: Some(subject.name(id).to_owned()), nodes, edges }
}

fn block(subject: &Subject, point: Point) -> Node {
    let name = subject.label(point);
    if subject.program.label(point).is_none() {
        return Node::new(name, String::new(), Shape::Terminal, None);
    }
    let shape = match subject.program[point.procedure].body[point.node].action {
        Action::Entry | Action::Exit => Shape::Boundary,
        Action::Test(_) => Shape::Test,
        Action::Call(_) => Shape::Call,
        Action::Resume => Shape::Return,
        _ => Shape::Block,
    };
    let text = format!("{name}: {}", notation::statement(&subject.program, point));
    Node::new(name, text, shape, subject.location(point))
}

/// The main program, then each component before those that it calls. Within a component, the
/// procedures that are called from outside come first.
pub(super) fn callers_first(subject: &Subject, graph: &CallGraph) -> Vec<ProcedureId> {
    let mut is_entered = vec![false; graph.callees.len()];
    let mut order = Vec::new();
    for members in graph.components.iter().rev() {
        let mut members = members.clone();
        members.sort_by_key(|&member| !is_entered[member]);
        for member in members {
            graph.callees[member].iter().for_each(|&callee| is_entered[callee] = true);
            order.push(ProcedureId(member as u32));
        }
    }
    order.sort_by_key(|&id| subject.program.main != Some(id));
    order
}
