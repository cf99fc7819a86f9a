//! Declarations and assignments.

use interflow_dataflow::ir::{Action, Builtin, Expr, ExprId, LocalKind, Symbol, Var};
use interflow_syntax::Language;
use interflow_syntax::tree::{
    Declaration, ExpressionId, ExpressionKind, Identifier, Statement, Type,
};

use super::resolve::Resolved;
use super::{Lowering, Meaning};
use crate::{Access, Code};

/// Where the value of an assignment comes from.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Of(ExpressionId),
    /// The same, on its way into a `nonnull`.
    NonNull(ExpressionId),
    /// WHILE's `read`.
    Input,
}

impl Value {
    pub(super) fn checked_if(self, is_nonnull: bool) -> Value {
        match self {
            Value::Of(expression) if is_nonnull => Value::NonNull(expression),
            _ => self,
        }
    }
}

/// How the variable of an assignment is found. That happens after the value is lowered, which in
/// `var x := x + 1` still means the outer `x`.
#[derive(Clone, Copy)]
enum Variable<'a> {
    Existing,
    NewLocal(&'a Declaration),
    NewGlobal,
}

impl Lowering<'_> {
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

    pub(super) fn declarations(&mut self, declarations: &[Declaration], statement: &Statement) {
        if self.language == Language::While && !self.is_procedure {
            return self.declare_globals(declarations, statement);
        }
        for declared @ Declaration { name, annotation, length, initializer } in declarations {
            let is_nonnull = Type::refuses_null(*annotation);
            if let Some(initializer) = *initializer {
                let value = Value::Of(initializer).checked_if(is_nonnull);
                self.assign_variable(name, Variable::NewLocal(declared), value, statement);
                continue;
            }
            if is_nonnull {
                let message = format!(
                    "`{}` is `nonnull`, but would start as null: give it a value with `:=`.",
                    name.name
                );
                self.error(Code::NonnullWithoutValue, name.span, message);
            }
            let kind = length.map_or(LocalKind::Declared, LocalKind::Array);
            let var = self.declare(name, kind, false, statement.span.end);
            self.mention(name.span, Meaning::Variable(var), Access::Declare);
            // A WHILE declaration is no block, and takes no label.
            if self.language == Language::Teal {
                self.push(Action::Declare(var), statement);
            }
        }
    }

    pub(super) fn assign(&mut self, target: ExpressionId, value: Value, statement: &Statement) {
        let target = &self.tree[self.unwrapped(target)];
        match target.kind {
            ExpressionKind::Name(ref name) => {
                let name = Identifier { name: name.clone(), span: target.span };
                let value = value.checked_if(self.names.means_nonnull(&name.name));
                self.assign_variable(&name, Variable::Existing, value, statement);
            }
            ExpressionKind::NonNull(inner) => self.assign(inner, value.checked_if(true), statement),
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
        // `x := f(y)` is one call, whose return label defines `x`, unless a check comes between.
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
            Variable::NewLocal(declared) => {
                (self.declare_variable(declared, end), Access::Initialize)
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
        let value = self.value_before(value, Some([array, index]), statement);
        let updated = match &self.tree[array].kind {
            ExpressionKind::Name(name) if self.language == Language::While => {
                self.declared_array(name, self.tree[array].span)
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

    pub(super) fn value(&mut self, value: Value, statement: &Statement) -> ExprId {
        self.value_before(value, None, statement)
    }

    /// The value, for a node that may go on to evaluate an array and an index.
    fn value_before(
        &mut self,
        value: Value,
        later: Option<[ExpressionId; 2]>,
        statement: &Statement,
    ) -> ExprId {
        match value {
            Value::Of(expression) | Value::NonNull(expression) => {
                match later {
                    Some([array, index]) => self.hoist_calls(&[expression, array, index]),
                    None => self.hoist_calls(&[expression]),
                }
                let lowered = self.expression(expression);
                self.graph.checked_if(matches!(value, Value::NonNull(_)), lowered)
            }
            Value::Input => {
                self.add(Expr::Builtin(Builtin::ReadInt, Box::default()), statement.span)
            }
        }
    }
}
