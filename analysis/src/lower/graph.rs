//! Builds a flow graph in source order. Each new node becomes the target of the edges left open.

use interflow_dataflow::ir::{Action, Call, Expr, ExprId, Next, Node, NodeId, SourceMap, Var};
use interflow_syntax::{Span, Tree};
use rustc_hash::FxHashMap;

use super::fitted;
use crate::items::Signature;

/// An edge whose target is not known yet.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    After(NodeId),
    IfTrue(NodeId),
    IfFalse(NodeId),
}

pub(super) struct Loop {
    pub(super) head: NodeId,
    pub(super) breaks: Vec<Edge>,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    exprs: Vec<Expr>,
    pub(super) source: SourceMap,
    pub(super) open: Vec<Edge>,
    pub(super) returns: Vec<Edge>,
    pub(super) loops: Vec<Loop>,
    /// The edges of `goto`, each with the label that it leads to.
    pub(super) jumps: Vec<(Edge, u32)>,
}

impl Graph {
    pub(super) fn reserve(&mut self, tree: &Tree) {
        self.nodes.reserve(tree.statements.len() + 2);
        self.source.nodes.reserve(tree.statements.len() + 2);
        self.exprs.reserve(tree.expressions.len());
        self.source.exprs.reserve(tree.expressions.len());
    }

    pub(super) fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    /// Adds an expression for the next node to evaluate.
    pub(super) fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push(expr);
        self.source.exprs.push(span);
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub(super) fn add_unknown(&mut self, span: Span) -> ExprId {
        self.add(Expr::Unknown(Box::default()), span)
    }

    /// The value on its way into something that may be `nonnull`.
    pub(super) fn checked_if(&mut self, is_nonnull: bool, value: ExprId) -> ExprId {
        if !is_nonnull || matches!(self.exprs[value.index()], Expr::NonNull(_)) {
            return value;
        }
        self.add(Expr::NonNull(value), self.source.exprs[value.index()])
    }

    pub(super) fn push(&mut self, action: Action, span: Span) -> NodeId {
        let id = self.next_id();
        self.jump_to(id);
        let (next, edge) = match action {
            Action::Test(_) => (Next::Branch { if_true: id, if_false: id }, Edge::IfTrue(id)),
            _ => (Next::End, Edge::After(id)),
        };
        let first = self.nodes.last().map_or(0, |previous| previous.exprs.end);
        self.nodes.push(Node { action, next, exprs: first..self.exprs.len() as u32 });
        self.source.nodes.push(span);
        self.open.push(edge);
        id
    }

    pub(super) fn push_exit(&mut self, span: Span) -> NodeId {
        self.open.append(&mut self.returns);
        let exit = self.push(Action::Exit, span);
        self.close_jumps(exit);
        exit
    }

    /// Only a body with a syntax error lacks a label that it jumps to.
    fn close_jumps(&mut self, exit: NodeId) {
        if self.jumps.is_empty() {
            return;
        }
        let labelled = self.source.written_labels.iter().map(|&(node, label)| (label, node));
        let nodes = FxHashMap::from_iter(labelled);
        for (edge, label) in std::mem::take(&mut self.jumps) {
            self.open = vec![edge];
            self.jump_to(nodes.get(&label).copied().unwrap_or(exit));
        }
    }

    pub(super) fn push_call_with_unknowns(
        &mut self,
        callee: u32,
        signature: &Signature,
        span: Span,
    ) {
        let argument = |(parameter, is_nonnull)| {
            let unknown = self.add_unknown(span);
            (parameter, self.checked_if(is_nonnull, unknown))
        };
        let arguments = signature.value_parameters().map(argument).collect();
        self.push(Action::Call(Box::new(Call { callee, arguments, results: Vec::new() })), span);
        self.push(Action::Resume, span);
    }

    /// Reads each variable, and assigns it anything.
    pub(super) fn push_scramble(&mut self, variables: impl IntoIterator<Item = Var>, span: Span) {
        for var in variables {
            let old = self.add(Expr::Var(var), span);
            let new = self.add(Expr::Unknown([old].into()), span);
            self.push(Action::Assign(var, new), span);
        }
    }

    pub(super) fn set_action(&mut self, node: NodeId, action: Action) {
        self.nodes[node.index()].action = action;
    }

    /// Ends the body of the innermost loop, and goes on after the loop.
    pub(super) fn close_loop(&mut self) {
        let Some(Loop { head, breaks }) = self.loops.pop() else { return };
        self.jump_to(head);
        self.open.extend(breaks);
    }

    /// Closes the open edges.
    pub(super) fn jump_to(&mut self, target: NodeId) {
        for edge in self.open.drain(..) {
            let (Edge::After(from) | Edge::IfTrue(from) | Edge::IfFalse(from)) = edge;
            match (edge, &mut self.nodes[from.index()].next) {
                (Edge::IfTrue(_), Next::Branch { if_true, .. }) => *if_true = target,
                (Edge::IfFalse(_), Next::Branch { if_false, .. }) => *if_false = target,
                (_, next) => *next = Next::Goto(target),
            }
        }
    }

    pub(super) fn finish(self) -> (Vec<Node>, Vec<Expr>, SourceMap) {
        let SourceMap { nodes, exprs, .. } = self.source;
        (
            fitted(self.nodes),
            fitted(self.exprs),
            SourceMap { nodes: fitted(nodes), exprs: fitted(exprs), ..self.source },
        )
    }
}
