//! Statements to nodes.

use interflow_dataflow::ir::{Action, Builtin, Expr, ExprId, LocalKind, NodeId, Symbol, Var};
use interflow_syntax::tree::{
    Declaration, ExpressionId, ExpressionKind, Identifier, Statement, StatementId, StatementKind,
};
use interflow_syntax::{Language, Span};

use super::graph::{Edge, Loop};
use super::names::Resolved;
use super::{Lowering, Meaning};
use crate::{Access, Code};

/// Where the value of an assignment comes from.
#[derive(Clone, Copy)]
enum Value {
    Of(ExpressionId),
    /// WHILE's `read`.
    Input,
}

/// How the variable of an assignment is found. That happens after the value is lowered, which in
/// `var x := x + 1` still means the outer `x`.
#[derive(Clone, Copy)]
enum Variable {
    Existing,
    NewLocal,
    NewGlobal,
}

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
                self.graph.jump_to(head);
                self.graph.open.extend(self.graph.loops.pop().into_iter().flat_map(|it| it.breaks));
            }
            StatementKind::Return(value) => self.leave(value, statement),
            StatementKind::Skip => _ = self.push(Action::Skip, statement),
            StatementKind::Break => self.jump(Action::Break, "break", statement),
            StatementKind::Continue => self.jump(Action::Continue, "continue", statement),
            StatementKind::Error => {}
        }
        let span = statement.span.shifted(self.shift);
        self.forget_suspects(span);
        self.statements.push((first.0..self.graph.next_id().0, span));
    }

    pub(super) fn declare_globals(&mut self, globals: &[Declaration], statement: &Statement) {
        for global in globals {
            self.forget_temporaries();
            let Some(initializer) = global.initializer else { continue };
            let message = "A global cannot have an initialiser: assign it in `main` instead.";
            self.lecture_only(Code::GlobalInitializer, self.tree[initializer].span, message);
            self.assign_variable(
                &global.name,
                Variable::NewGlobal,
                Value::Of(initializer),
                statement,
            );
        }
    }

    fn declarations(&mut self, declarations: &[Declaration], statement: &Statement) {
        if self.language == Language::While && !self.is_procedure {
            return self.declare_globals(declarations, statement);
        }
        for Declaration { name, length, initializer, .. } in declarations {
            if let Some(initializer) = *initializer {
                self.assign_variable(name, Variable::NewLocal, Value::Of(initializer), statement);
                continue;
            }
            let kind = length.map_or(LocalKind::Declared, LocalKind::Array);
            let var = self.declare(name, kind, statement.span.end);
            self.mention(name.span, Meaning::Variable(var), Access::Declare);
            // A WHILE declaration is no block, and takes no label.
            if self.language == Language::Teal {
                self.push(Action::Declare(var), statement);
            }
        }
    }

    fn assign(&mut self, target: ExpressionId, value: Value, statement: &Statement) {
        let target = &self.tree[self.unwrapped(target)];
        match target.kind {
            ExpressionKind::Name(ref name) => {
                let name = Identifier { name: name.clone(), span: target.span };
                self.assign_variable(&name, Variable::Existing, value, statement);
            }
            ExpressionKind::Index { array, index } => self.store(array, index, value, statement),
            _ => {
                let message = "Only a variable or an array element can be assigned to.";
                self.error(Code::InvalidTarget, target.span, message);
                let value = self.value(value, statement);
                self.push(Action::Evaluate(value), statement);
            }
        }
    }

    fn assign_variable(
        &mut self,
        name: &Identifier,
        how: Variable,
        value: Value,
        statement: &Statement,
    ) {
        // `x := f(y)` is one call, whose return label defines `x`.
        if let Value::Of(expression) = value
            && let Some(call) =
                self.procedure_call(expression).filter(|_| self.language == Language::Teal)
        {
            self.hoist_calls(call.arguments);
            self.call(&call, |this| this.target(name, how, statement));
            return;
        }
        let value = self.value(value, statement);
        let action = match self.target(name, how, statement) {
            Some(var) => Action::Assign(var, value),
            None => Action::Evaluate(value),
        };
        self.push(action, statement);
    }

    fn target(&mut self, name: &Identifier, how: Variable, statement: &Statement) -> Option<Var> {
        let end = statement.span.end;
        let (var, access) = match how {
            Variable::NewLocal => {
                (self.declare(name, LocalKind::Declared, end), Access::Initialize)
            }
            Variable::NewGlobal => {
                let symbol = Symbol { file: self.file.id(self.db), name: name.name.clone() };
                (self.names.global(symbol), Access::Initialize)
            }
            Variable::Existing
                if matches!(self.resolve(&name.name, false), Resolved::Undefined) =>
            {
                // At the top level, the statement itself has already been reported.
                if self.is_procedure {
                    let message =
                        format!("`{0}` is not declared: write `var {0}` first.", name.name);
                    self.lecture_only(Code::UndefinedName, name.span, &message);
                }
                (self.declare_implicitly(name, end), Access::Initialize)
            }
            Variable::Existing => (self.scalar(&name.name, name.span)?, Access::Write),
        };
        self.mention(name.span, Meaning::Variable(var), access);
        Some(var)
    }

    fn store(
        &mut self,
        array: ExpressionId,
        index: ExpressionId,
        value: Value,
        statement: &Statement,
    ) {
        let value = match value {
            Value::Of(value) => {
                self.hoist_calls(&[value, array, index]);
                self.expression(value)
            }
            Value::Input => self.value(value, statement),
        };
        let updated = match &self.tree[array].kind {
            ExpressionKind::Name(name) if self.language == Language::While => {
                self.variable(name, self.tree[array].span)
            }
            _ => None,
        };
        let action = if let Some(var) = updated {
            self.mention(self.tree[array].span, Meaning::Variable(var), Access::Write);
            Action::Update { array: var, index: self.expression(index), value }
        } else {
            Action::Store { array: self.expression(array), index: self.expression(index), value }
        };
        self.push(action, statement);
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
            Some(result) => Action::Assign(result, value),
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

    fn test(&mut self, test: ExpressionId, statement: &Statement) -> NodeId {
        let value = self.value(Value::Of(test), statement);
        let node = self.graph.push(Action::Test(value), self.tree[test].span.shifted(self.shift));
        self.label(node, statement.label);
        node
    }

    fn value(&mut self, value: Value, statement: &Statement) -> ExprId {
        match value {
            Value::Of(expression) => {
                self.hoist_calls(&[expression]);
                self.expression(expression)
            }
            Value::Input => {
                self.add(Expr::Builtin(Builtin::ReadInt, Box::default()), statement.span)
            }
        }
    }

    fn push(&mut self, action: Action, statement: &Statement) -> NodeId {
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

    fn forget_temporaries(&mut self) {
        self.names.temporaries_in_use = 0;
        self.saved.clear();
    }
}
