//! Statements to nodes.

use interflow_dataflow::ir::{Action, Builtin, Expr, ExprId, NodeId};
use interflow_syntax::tree::{ExpressionId, ExpressionKind, Statement, StatementId, StatementKind};
use interflow_syntax::{Language, Span};

use super::Lowering;
use super::assignments::Value;
use super::graph::{Edge, Loop};
use crate::Code;

impl Lowering<'_> {
    /// Lowers a statement whose declarations end with it.
    pub(super) fn scoped(&mut self, id: StatementId) {
        let statement = &self.tree[id];
        // A WHILE group is no scope: what it declares lasts to the end of the procedure.
        let is_scope = self.language == Language::Teal;
        if is_scope {
            self.names.open_scope(statement.span.end + self.shift);
        }
        match &statement.kind {
            StatementKind::Block(statements) => {
                statements.iter().for_each(|&it| self.statement(it))
            }
            _ => self.statement(id),
        }
        if is_scope {
            self.names.close_scope(self.graph.next_id());
        }
    }

    pub(super) fn statement(&mut self, id: StatementId) {
        let (statement, first) = (&self.tree[id], self.graph.next_id());
        self.forget_temporaries();
        match statement.kind {
            StatementKind::Block(_) => return self.scoped(id),
            StatementKind::Declare(ref declarations) => self.declarations(declarations, statement),
            StatementKind::Assign { target, value }
                if self.tree.is_numbered
                    && let Some(call) = self.procedure_call(value) =>
            {
                self.assign_result((target, value), &call, statement)
            }
            StatementKind::Assign { target, value } => {
                self.assign(target, Value::Of(value), statement)
            }
            StatementKind::Read(target) => self.assign(target, Value::Input, statement),
            StatementKind::Evaluate(expression) => self.evaluate(expression, statement),
            StatementKind::Write(expression) => {
                let value = self.value(Value::Of(expression), statement);
                let print = self.add(Expr::Builtin(Builtin::Print, [value].into()), statement.span);
                self.push(Action::Evaluate(print), statement);
            }
            StatementKind::If { test, then, otherwise } => {
                let test = self.test(test, statement);
                self.scoped(then);
                let mut after_then =
                    std::mem::replace(&mut self.graph.open, vec![Edge::IfFalse(test)]);
                if let Some(otherwise) = otherwise {
                    self.scoped(otherwise);
                }
                self.graph.open.append(&mut after_then);
            }
            StatementKind::While { test, body } => {
                let head = self.graph.next_id();
                let test = self.test(test, statement);
                self.graph.loops.push(Loop { head, breaks: vec![Edge::IfFalse(test)] });
                self.scoped(body);
                self.graph.close_loop();
            }
            StatementKind::For { ref variable, array, body } => {
                self.for_loop(variable, array, body)
            }
            StatementKind::Assert(claim) => {
                let claim = self.value(Value::Of(claim), statement);
                self.push(Action::Assert(claim), statement);
            }
            StatementKind::Assume(claim) => {
                let claim = self.value(Value::Of(claim), statement);
                self.push(Action::Assume(claim), statement);
            }
            StatementKind::Return(None) if self.tree.is_numbered => self.return_nothing(statement),
            StatementKind::Return(value) => self.leave(value, statement),
            StatementKind::Skip => _ = self.push(Action::Skip, statement),
            StatementKind::Break => self.jump(Action::Break, "break", statement),
            StatementKind::Continue => self.jump(Action::Continue, "continue", statement),
            StatementKind::Goto { test, target } => self.goto(test, target.number, statement),
            StatementKind::Halt => self.halt(statement),
            StatementKind::Error => {}
        }
        let span = statement.span.shifted(self.shift);
        self.forget_suspects(span);
        self.statements.push((first.0..self.graph.next_id().0, span));
    }

    fn evaluate(&mut self, expression: ExpressionId, statement: &Statement) {
        if let Some(call) = self.procedure_call(expression) {
            self.hoist_calls(call.arguments);
            let node = self.call(&call, |_| None);
            self.label(node, statement.label);
            return self.label(node.resume(), statement.return_label);
        }
        let errors_before = self.errors.len();
        let value = self.value(Value::Of(expression), statement);
        let is_bare = matches!(
            self.tree[self.unwrapped(expression)].kind,
            ExpressionKind::Name(_)
                | ExpressionKind::Integer(_)
                | ExpressionKind::String(_)
                | ExpressionKind::Null
        );
        if is_bare && self.errors.len() == errors_before {
            let message = "This statement does nothing: assign the value, print it or remove it.";
            self.error(Code::NoEffect, self.tree[expression].span, message);
        }
        let node = self.push(Action::Evaluate(value), statement);
        self.label(node, statement.return_label);
    }

    fn leave(&mut self, value: Option<ExpressionId>, statement: &Statement) {
        let value = match value {
            Some(value) => self.value(Value::Of(value), statement),
            None => self.add(Expr::Null, statement.span),
        };
        let action = match self.names.result {
            Some(result) => {
                Action::Assign(result, self.graph.checked_if(self.names.is_nonnull(result), value))
            }
            None => Action::Evaluate(value),
        };
        self.push(action, statement);
        self.graph.returns.append(&mut self.graph.open);
    }

    fn jump(&mut self, action: Action, keyword: &str, statement: &Statement) {
        let is_break = action == Action::Break;
        self.push(action, statement);
        match self.graph.loops.last_mut() {
            Some(innermost) if is_break => innermost.breaks.append(&mut self.graph.open),
            Some(&mut Loop { head, .. }) => self.graph.jump_to(head),
            None => {
                self.error(
                    Code::SyntaxError,
                    statement.span,
                    format!("`{keyword}` must be inside a loop."),
                );
            }
        }
    }

    pub(super) fn test(&mut self, test: ExpressionId, statement: &Statement) -> NodeId {
        let value = self.value(Value::Of(test), statement);
        let node = self.graph.push(Action::Test(value), self.tree[test].span.shifted(self.shift));
        self.label(node, statement.label);
        node
    }

    pub(super) fn push(&mut self, action: Action, statement: &Statement) -> NodeId {
        let node = self.graph.push(action, statement.span.shifted(self.shift));
        self.label(node, statement.label);
        node
    }

    pub(super) fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.graph.add(expr, span.shifted(self.shift))
    }

    /// Without this, a misspelt `init()` would raise alarms about all that `init` assigns.
    fn forget_suspects(&mut self, span: Span) {
        let suspects = std::mem::take(&mut self.suspects);
        if self.graph.open.is_empty() {
            return;
        }
        for var in suspects {
            let unknown = self.graph.add_unknown(span);
            self.graph.push(Action::Assign(var, unknown), span);
        }
    }

    pub(super) fn forget_temporaries(&mut self) {
        self.names.temporaries_in_use = 0;
        self.saved.clear();
    }
}
