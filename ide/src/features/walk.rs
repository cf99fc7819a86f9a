//! Finding things in a chunk's tree, with spans that count from the start of the file.

use interflow_syntax::tree::{
    ExpressionId, ExpressionKind, Identifier, Item, Procedure, StatementId, StatementKind,
};
use interflow_syntax::{Span, Tree};

#[derive(Clone, Copy)]
pub(super) struct Chunk<'db> {
    pub(super) span: Span,
    pub(super) tree: &'db Tree,
}

/// What holds a statement.
#[derive(Clone, Copy)]
pub(super) enum Parent {
    File,
    Procedure,
    Statement(StatementId),
}

impl<'db> Chunk<'db> {
    /// Where a span of the tree is in the file.
    pub(super) fn place(self, span: Span) -> Span {
        span.shifted(self.span.start)
    }

    pub(super) fn statement_span(self, id: StatementId) -> Span {
        self.place(self.tree[id].span)
    }

    pub(super) fn expression_span(self, id: ExpressionId) -> Span {
        self.place(self.tree[id].span)
    }

    pub(super) fn item_span(self, item: &Item) -> Span {
        match item {
            Item::Import { span, .. } => self.place(*span),
            Item::Procedure(procedure) => self.place(procedure.span),
            Item::Statement(id) => self.statement_span(*id),
        }
    }

    pub(super) fn procedures(self) -> impl Iterator<Item = &'db Procedure> {
        self.tree.items.iter().filter_map(|item| match item {
            Item::Procedure(procedure) => Some(procedure),
            _ => None,
        })
    }

    pub(super) fn procedure_around(self, span: Span) -> Option<&'db Procedure> {
        self.procedures().find(|procedure| self.place(procedure.span).contains(span))
    }

    /// Every statement in source order, each before those inside it.
    pub(super) fn statements(self) -> Vec<(StatementId, Parent)> {
        let roots = self.tree.items.iter().rev().filter_map(|item| match item {
            Item::Import { .. } => None,
            Item::Procedure(procedure) => Some((procedure.body, Parent::Procedure)),
            Item::Statement(id) => Some((*id, Parent::File)),
        });
        let (mut pending, mut found) = (Vec::from_iter(roots), Vec::new());
        while let Some((id, parent)) = pending.pop() {
            found.push((id, parent));
            let inner = match &self.tree[id].kind {
                StatementKind::Block(statements) => statements.clone(),
                StatementKind::If { then, otherwise, .. } => {
                    [*then].into_iter().chain(*otherwise).collect()
                }
                StatementKind::While { body, .. } | StatementKind::For { body, .. } => vec![*body],
                _ => Vec::new(),
            };
            pending.extend(inner.into_iter().rev().map(|inner| (inner, Parent::Statement(id))));
        }
        found
    }

    /// The innermost statement that holds `span`.
    pub(super) fn statement_around(self, span: Span) -> Option<(StatementId, Parent)> {
        self.statements().into_iter().rfind(|&(id, _)| self.statement_span(id).contains(span))
    }

    /// The statements of the block that `parent` is, if it is one.
    pub(super) fn block(self, parent: Parent) -> Option<&'db [StatementId]> {
        let Parent::Statement(id) = parent else { return None };
        match &self.tree[id].kind {
            StatementKind::Block(statements) => Some(statements),
            _ => None,
        }
    }

    /// The expressions that a statement itself evaluates or assigns, with all their parts.
    pub(super) fn expressions_of(self, id: StatementId) -> Vec<ExpressionId> {
        let roots = match &self.tree[id].kind {
            StatementKind::Declare(all) => all.iter().filter_map(|one| one.initializer).collect(),
            StatementKind::Assign { target, value } => vec![*target, *value],
            StatementKind::Evaluate(root)
            | StatementKind::If { test: root, .. }
            | StatementKind::While { test: root, .. }
            | StatementKind::For { array: root, .. }
            | StatementKind::Assert(root)
            | StatementKind::Assume(root)
            | StatementKind::Goto { test: Some(root), .. }
            | StatementKind::Return(Some(root))
            | StatementKind::Read(root)
            | StatementKind::Write(root) => vec![*root],
            _ => Vec::new(),
        };
        roots.into_iter().flat_map(|root| self.parts(root, |_| true)).collect()
    }

    /// An expression and its parts, each before its operands and left before right. Operands are
    /// left out where `enter` says no.
    pub(super) fn parts(
        self,
        root: ExpressionId,
        enter: impl Fn(ExpressionId) -> bool,
    ) -> Vec<ExpressionId> {
        let (mut pending, mut found) = (vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            found.push(id);
            match &self.tree[id].kind {
                _ if !enter(id) => {}
                ExpressionKind::Call { arguments: operands, .. }
                | ExpressionKind::Array(operands) => pending.extend(operands.iter().rev()),
                ExpressionKind::Binary(_, left, right)
                | ExpressionKind::Index { array: left, index: right } => {
                    pending.extend([*right, *left]);
                }
                ExpressionKind::Unary(_, operand)
                | ExpressionKind::New { size: operand, .. }
                | ExpressionKind::NonNull(operand)
                | ExpressionKind::Parenthesized(operand) => pending.push(*operand),
                _ => {}
            }
        }
        found
    }

    /// The callee and the arguments, if the expression is a call.
    pub(super) fn call(self, id: ExpressionId) -> Option<(&'db Identifier, &'db [ExpressionId])> {
        match &self.tree[id].kind {
            ExpressionKind::Call { callee, arguments } => Some((callee, arguments)),
            _ => None,
        }
    }

    pub(super) fn without_parentheses(self, mut id: ExpressionId) -> ExpressionId {
        while let ExpressionKind::Parenthesized(inner) = self.tree[id].kind {
            id = inner;
        }
        id
    }
}
