//! A procedure as a flow graph of elementary blocks.
//!
//! A [`Body`] holds no offsets and no program-wide label numbers, so a new comment leaves it equal.
//! A [`SourceMap`](super::SourceMap) beside it restores the positions.

use std::ops::{Index, Range};

use super::{Expr, ExprId, Mode, Name, Symbol, Var};
use crate::bits::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    /// The main statements are no procedure: their `Entry` and `Exit` have no labels.
    pub is_procedure: bool,
    /// The parameters in order, then Teal's result, then the rest.
    pub locals: Vec<Local>,
    /// The globals that the body itself names.
    pub globals: Vec<Symbol>,
    /// The procedures that the body itself calls.
    pub callees: Vec<Symbol>,
    /// In source order, from `Entry` to `Exit`. Every cycle has an edge that goes backwards. Only
    /// a `goto` makes other such edges, or leads into the middle of a loop.
    pub nodes: Vec<Node>,
    /// In order of evaluation: operands come before their operator.
    pub exprs: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// Shadowing lets two locals have one name.
    pub name: Name,
    pub kind: LocalKind,
    /// Whatever goes into it passes an [`Expr::NonNull`]. A result still starts as null.
    pub is_nonnull: bool,
    /// The nodes at which the name means this local, its declaration included.
    pub scope: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Parameter(Mode),
    /// What a function yields, named `return`. It starts as null, which only Teal can return.
    Result,
    Declared,
    /// Declared by a top-level assignment: like a global, it is an output of the program.
    Output,
    /// A WHILE array of this many zeros.
    Array(u32),
    /// Holds a call's result, or an operand evaluated before a call. Named `$1`, `$2`, ….
    Temporary,
    /// The array, the length or the position of a `for` loop. Named `$array`, `$length`, `$position`.
    Loop,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub action: Action,
    pub next: Next,
    /// Every expression that the action evaluates, as indices into [`Body::exprs`].
    pub exprs: Range<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// ℓn, the book's `is`.
    Entry,
    /// ℓx, the book's `end`.
    Exit,
    /// Also `goto`, which differs only in what comes next.
    Skip,
    Break,
    Continue,
    /// Teal's `var x;`: the variable is null, and no definition reaches it.
    Declare(Var),
    /// Also Teal's `return e`, which assigns the result and goes to `Exit`.
    Assign(Var, ExprId),
    /// Teal's `a[i] := v`, which defines no variable. The value is evaluated first.
    Store {
        array: ExprId,
        index: ExprId,
        value: ExprId,
    },
    /// WHILE's `A[i] := v`: a definition of `A` that kills no other.
    Update {
        array: Var,
        index: ExprId,
        value: ExprId,
    },
    Evaluate(ExprId),
    Test(ExprId),
    /// The run fails unless the operand is an integer other than 0.
    Assert(ExprId),
    /// The run stops if the operand is 0, and that is no failure.
    Assume(ExprId),
    /// ℓc. The next node is its `Resume`.
    Call(Box<Call>),
    /// ℓr, which copies out the results of the call in the node before it.
    Resume,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Only `Exit` has no successor.
    End,
    Goto(NodeId),
    Branch {
        if_true: NodeId,
        if_false: NodeId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// An index into [`Body::callees`].
    pub callee: u32,
    /// Each value parameter, as an index into the callee's locals, with its argument.
    pub arguments: Vec<(u32, ExprId)>,
    /// Each local of the callee that is copied out, with the variable that receives it.
    pub results: Vec<(u32, Var)>,
}

impl NodeId {
    pub const ENTRY: NodeId = NodeId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The `Resume` of this `Call`.
    pub fn resume(self) -> NodeId {
        NodeId(self.0 + 1)
    }

    /// The `Call` of this `Resume`.
    pub fn call(self) -> NodeId {
        NodeId(self.0 - 1)
    }
}

impl Action {
    /// What a test, an `assert` or an `assume` looks at.
    pub fn condition(&self) -> Option<ExprId> {
        match *self {
            Action::Test(it) | Action::Assert(it) | Action::Assume(it) => Some(it),
            _ => None,
        }
    }

    /// What holds in every run that gets past an `assert` or an `assume`.
    pub fn claim(&self) -> Option<ExprId> {
        self.condition().filter(|_| !matches!(self, Action::Test(_)))
    }
}

impl Next {
    pub fn targets(self) -> impl Iterator<Item = NodeId> {
        let (first, second) = match self {
            Next::End => (None, None),
            Next::Goto(target) => (Some(target), None),
            Next::Branch { if_true, if_false } => (Some(if_true), Some(if_false)),
        };
        first.into_iter().chain(second)
    }
}

impl Body {
    pub fn exit(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn parameters(&self) -> &[Local] {
        let is_parameter = |local: &&Local| matches!(local.kind, LocalKind::Parameter(_));
        &self.locals[..self.locals.iter().take_while(is_parameter).count()]
    }

    /// Those that a caller passes, each with its index among the locals.
    pub fn value_parameters(&self) -> impl Iterator<Item = (u32, &Local)> {
        (0..).zip(self.parameters()).filter(|(_, it)| it.kind == LocalKind::Parameter(Mode::Value))
    }

    /// The locals that a caller can receive: `res` parameters and Teal's result.
    pub fn results(&self) -> impl Iterator<Item = u32> {
        let is_result =
            |kind| matches!(kind, LocalKind::Parameter(Mode::Result) | LocalKind::Result);
        (0..).zip(&self.locals).filter(move |(_, local)| is_result(local.kind)).map(|(i, _)| i)
    }

    pub fn name_of(&self, var: Var) -> &Name {
        match var {
            Var::Local(index) => &self.locals[index as usize].name,
            Var::Global(index) => &self.globals[index as usize].name,
        }
    }

    /// Whether the variable is one that the programmer wrote.
    pub fn is_named(&self, var: Var) -> bool {
        let Var::Local(index) = var else { return true };
        let kind = self.locals[index as usize].kind;
        !matches!(kind, LocalKind::Temporary | LocalKind::Loop | LocalKind::Result)
    }

    /// The kind of the local that an expression reads, if it is no more than that.
    pub fn kind_read_by(&self, expr: ExprId) -> Option<LocalKind> {
        let Expr::Var(Var::Local(index)) = self[expr] else { return None };
        Some(self.locals[index as usize].kind)
    }

    /// The expression that gives the value, inside any check against null.
    pub fn unchecked(&self, expr: ExprId) -> ExprId {
        if let Expr::NonNull(operand) = self[expr] { operand } else { expr }
    }

    /// The call that a `Call` node makes, or that a `Resume` node finishes.
    pub fn call_at(&self, node: NodeId) -> Option<&Call> {
        match &self[node].action {
            Action::Call(call) => Some(call),
            Action::Resume => self.call_at(node.call()),
            _ => None,
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = (NodeId, &Call)> {
        self.node_ids().filter_map(|node| match &self[node].action {
            Action::Call(call) => Some((node, &**call)),
            _ => None,
        })
    }

    /// The expressions that a node evaluates, operands first.
    pub fn exprs_at(&self, node: NodeId) -> impl Iterator<Item = (ExprId, &Expr)> {
        self[node].exprs.clone().map(|id| (ExprId(id), &self.exprs[id as usize]))
    }

    pub fn reads_at(&self, node: NodeId) -> impl Iterator<Item = (ExprId, Var)> {
        self.exprs_at(node).filter_map(|(id, expr)| match expr {
            Expr::Var(var) => Some((id, *var)),
            _ => None,
        })
    }

    /// The variables whose whole value a node replaces.
    pub fn writes_at(&self, node: NodeId) -> impl Iterator<Item = Var> {
        let (assigned, results) = match self[node].action {
            Action::Assign(var, _) => (Some(var), &[][..]),
            Action::Resume => (None, self.call_at(node).map_or(&[][..], |call| &call.results)),
            _ => (None, &[][..]),
        };
        assigned.into_iter().chain(results.iter().map(|&(_, var)| var))
    }

    /// The node that evaluates an expression.
    pub fn node_of(&self, expr: ExprId) -> NodeId {
        NodeId(self.nodes.partition_point(|node| node.exprs.end <= expr.0) as u32)
    }

    /// Whether a node compares the variable with null.
    pub fn compares_with_null(&self, node: NodeId, var: Var) -> bool {
        self.exprs_at(node).any(|(_, expr)| match *expr {
            Expr::Binary(_, left, right) => {
                let sides = [&self[left], &self[right]];
                sides.contains(&&Expr::Null) && sides.contains(&&Expr::Var(var))
            }
            _ => false,
        })
    }

    /// The targets of the edges that go backwards.
    pub fn loop_heads(&self) -> Bits {
        let back_edges = |node: NodeId| self[node].next.targets().filter(move |&it| it <= node);
        self.node_ids().flat_map(back_edges).map(NodeId::index).collect()
    }

    /// The node after the last one with an edge back to `head`.
    pub fn end_of_loop(&self, head: NodeId) -> NodeId {
        let last = self.node_ids().rfind(|&node| self[node].next.targets().any(|it| it == head));
        NodeId(last.unwrap_or(head).0 + 1)
    }

    pub fn predecessors(&self) -> Vec<Vec<NodeId>> {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        for node in self.node_ids() {
            for target in self[node].next.targets() {
                predecessors[target.index()].push(node);
            }
        }
        predecessors
    }
}

impl Index<NodeId> for Body {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}
