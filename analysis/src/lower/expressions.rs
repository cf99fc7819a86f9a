//! Expressions and calls.
//!
//! A call needs nodes of its own, so an expression is lowered in two passes. `hoist_calls` emits
//! the calls in order of evaluation, leaving their results in temporaries, and `expression` then
//! emits what remains.

use interflow_dataflow::ir::{Action, Builtin, Call, Expr, ExprId, NodeId, Var};
use interflow_syntax::tree::{ExpressionId, ExpressionKind, Identifier};
use interflow_syntax::{Language, Mode, Name, Span};

use super::resolve::Resolved;
use super::{Lowering, Meaning};
use crate::items::{Procedure, signature};
use crate::wording::counted;
use crate::{Access, Code};

/// A call of a procedure, as opposed to a built-in or an unknown name.
pub(super) struct ProcedureCall<'db> {
    callee: Procedure<'db>,
    name: &'db Identifier,
    pub(super) arguments: &'db [ExpressionId],
    span: Span,
}

impl<'db> Lowering<'db> {
    pub(super) fn procedure_call(&mut self, id: ExpressionId) -> Option<ProcedureCall<'db>> {
        let expression = &self.tree[self.unwrapped(id)];
        let ExpressionKind::Call { callee: name, arguments } = &expression.kind else {
            return None;
        };
        let Resolved::Procedure(callee) = self.resolve(&name.name, true) else { return None };
        Some(ProcedureCall { callee, name, arguments, span: expression.span })
    }

    /// Emits the calls inside `operands`, which are evaluated in this order.
    pub(super) fn hoist_calls(&mut self, operands: &[ExpressionId]) {
        // WHILE has no calls in expressions.
        if self.language == Language::While {
            return;
        }
        for &operand in operands {
            self.hoist_from(operand);
            self.waiting.push(operand);
        }
        // A call among the later operands has already taken the earlier ones.
        self.waiting.truncate(self.waiting.len().saturating_sub(operands.len()));
    }

    fn hoist_from(&mut self, id: ExpressionId) {
        match self.tree[id].kind {
            ExpressionKind::Call { ref arguments, .. } => {
                self.hoist_calls(arguments);
                let Some(call) = self.procedure_call(id) else { return };
                self.save_waiting_operands();
                let result = self.names.temporary();
                self.call(&call, |_| Some(result));
                self.saved.insert(id, result);
            }
            ExpressionKind::Array(ref elements) => self.hoist_calls(elements),
            ExpressionKind::Binary(_, left, right) => self.hoist_calls(&[left, right]),
            ExpressionKind::Index { array, index } => self.hoist_calls(&[array, index]),
            ExpressionKind::Unary(_, inner)
            | ExpressionKind::New { size: inner, .. }
            | ExpressionKind::NonNull(inner)
            | ExpressionKind::Parenthesized(inner) => self.hoist_from(inner),
            _ => {}
        }
    }

    /// In `g + f()`, `g` is read before `f` can change it.
    fn save_waiting_operands(&mut self) {
        for operand in std::mem::take(&mut self.waiting) {
            let operand = self.unwrapped(operand);
            let is_safe_from_calls = match &self.tree[operand].kind {
                ExpressionKind::Name(name) => self.names.is_local(name),
                ExpressionKind::Integer(_) | ExpressionKind::String(_) | ExpressionKind::Null => {
                    true
                }
                _ => self.saved.contains_key(&operand),
            };
            if !is_safe_from_calls {
                let (value, temporary) = (self.expression(operand), self.names.temporary());
                let span = self.tree[operand].span.shifted(self.shift);
                self.graph.push(Action::Assign(temporary, value), span);
                self.saved.insert(operand, temporary);
            }
        }
    }

    /// Emits ℓc and ℓr, and gives ℓc. `receiver` is asked for the variable that gets the result.
    pub(super) fn call(
        &mut self,
        call: &ProcedureCall<'db>,
        receiver: impl FnOnce(&mut Self) -> Option<Var>,
    ) -> NodeId {
        let signature = signature(self.db, call.callee);
        let fits = signature.modes.len() == call.arguments.len();
        if signature.is_certain {
            self.check_arity(call.name, signature.modes.len(), call.arguments.len());
        }
        let span = call.span.shifted(self.shift);
        let callee = self.names.callee_index(call.callee);
        self.mention(call.name.span, Meaning::Callee(callee), Access::Call);
        // Which argument was meant for which parameter is anyone's guess if their number is wrong.
        if !fits {
            let operands = self.expressions(call.arguments);
            self.suspect(call.arguments);
            self.graph.add(Expr::Unknown(operands), span);
        }
        let mut arguments = Vec::new();
        for (parameter, is_nonnull) in signature.value_parameters() {
            let value = match fits {
                true => self.expression(call.arguments[parameter as usize]),
                false => self.graph.add_unknown(span),
            };
            // A parameter is checked when it is passed, after all arguments are evaluated.
            arguments.push((parameter, value, is_nonnull));
        }
        let checked = |(at, value, is_nonnull)| (at, self.graph.checked_if(is_nonnull, value));
        let arguments = arguments.into_iter().map(checked).collect();
        let node = self.graph.push(Action::Skip, span);
        let mut results = Vec::new();
        for ((parameter, mode), &argument) in (0..).zip(&signature.modes).zip(call.arguments) {
            if fits && *mode == Mode::Result {
                results.extend(self.result_argument(argument).map(|var| (parameter, var)));
            }
        }
        results.extend(receiver(self).map(|var| (signature.modes.len() as u32, var)));
        self.graph.set_action(node, Action::Call(Box::new(Call { callee, arguments, results })));
        self.graph.push(Action::Resume, span);
        node
    }

    fn result_argument(&mut self, argument: ExpressionId) -> Option<Var> {
        let argument = &self.tree[self.unwrapped(argument)];
        let ExpressionKind::Name(name) = &argument.kind else {
            let message = "A `res` argument must be a variable, which receives the result.";
            self.error(Code::InvalidTarget, argument.span, message);
            return None;
        };
        let var = self.scalar(name, argument.span)?;
        self.mention(argument.span, Meaning::Variable(var), Access::Write);
        Some(var)
    }

    pub(super) fn expression(&mut self, id: ExpressionId) -> ExprId {
        let id = self.unwrapped(id);
        let expression = &self.tree[id];
        if let Some(&temporary) = self.saved.get(&id) {
            return self.add(Expr::Var(temporary), expression.span);
        }
        let expr = match expression.kind {
            ExpressionKind::Integer(value) => Expr::Integer(value),
            ExpressionKind::Boolean(value) => Expr::Boolean(value),
            ExpressionKind::String(ref text) => Expr::String(text.clone()),
            ExpressionKind::Null => Expr::Null,
            ExpressionKind::Name(ref name) => {
                let var = self.scalar(name, expression.span);
                self.read(var, expression.span)
            }
            ExpressionKind::Call { ref callee, ref arguments } => {
                self.builtin_call(callee, arguments)
            }
            ExpressionKind::Unary(operator, operand) => {
                Expr::Unary(operator, self.expression(operand))
            }
            ExpressionKind::Binary(operator, left, right) => {
                Expr::Binary(operator, self.expression(left), self.expression(right))
            }
            ExpressionKind::Index { array, index } => {
                Expr::Index { array: self.array(array), index: self.expression(index) }
            }
            ExpressionKind::Array(ref elements) => Expr::Array(self.expressions(elements)),
            ExpressionKind::New { size, refuses_null } => {
                Expr::New { size: self.expression(size), refuses_null }
            }
            ExpressionKind::NonNull(operand) => {
                let value = self.expression(operand);
                return self.graph.checked_if(true, value);
            }
            ExpressionKind::Parenthesized(_) | ExpressionKind::Error => {
                Expr::Unknown(Box::default())
            }
        };
        self.add(expr, expression.span)
    }

    fn expressions(&mut self, ids: &[ExpressionId]) -> Box<[ExprId]> {
        ids.iter().map(|&id| self.expression(id)).collect()
    }

    /// The one place where a WHILE array may be named.
    fn array(&mut self, id: ExpressionId) -> ExprId {
        let expression = &self.tree[id];
        match &expression.kind {
            ExpressionKind::Name(name) if self.language == Language::While => {
                let var = self.declared_array(name, expression.span);
                let read = self.read(var, expression.span);
                self.add(read, expression.span)
            }
            _ => self.expression(id),
        }
    }

    /// Without a declaration, a WHILE array would have no length.
    pub(super) fn declared_array(&mut self, name: &Name, span: Span) -> Option<Var> {
        let var = self.variable(name, span)?;
        if !self.names.is_declared_array(var) {
            let message = format!(
                "There is no array named `{name}`: declare it first, as in `int {name}[10]`."
            );
            self.error(Code::UndefinedName, span, message);
        }
        Some(var)
    }

    pub(super) fn scalar(&mut self, name: &Name, span: Span) -> Option<Var> {
        let var = self.variable(name, span)?;
        if self.language == Language::While && self.names.is_declared_array(var) {
            let message = format!("`{name}` is an array: name one element, as in `{name}[0]`.");
            self.error(Code::WrongKind, span, message);
        }
        Some(var)
    }

    fn read(&mut self, var: Option<Var>, span: Span) -> Expr {
        let Some(var) = var else { return Expr::Unknown(Box::default()) };
        self.mention(span, Meaning::Variable(var), Access::Read);
        Expr::Var(var)
    }

    fn builtin_call(&mut self, callee: &Identifier, arguments: &[ExpressionId]) -> Expr {
        let operands = self.expressions(arguments);
        let name = &callee.name;
        match self.resolve(name, true) {
            Resolved::Builtin(builtin) => {
                self.mention(callee.span, Meaning::Builtin(builtin), Access::Call);
                if builtin == Builtin::ReadInt {
                    let message = "Teal-0 has no `read_int`: write `string_to_int(read())`.";
                    self.lecture_only(Code::UndefinedName, callee.span, message);
                }
                if self.check_arity(callee, builtin.parameters().len(), operands.len()) {
                    return Expr::Builtin(builtin, operands);
                }
            }
            Resolved::Operator(operator) => {
                if self.check_arity(callee, 2, operands.len()) {
                    return Expr::Binary(operator, operands[0], operands[1]);
                }
            }
            Resolved::Variable(var) => {
                self.mention(callee.span, Meaning::Variable(var), Access::Read);
                self.error(
                    Code::WrongKind,
                    callee.span,
                    format!("`{name}` is a variable, not a function."),
                );
            }
            Resolved::Procedure(_) => {
                let message =
                    format!("The procedure `{name}` has no value: call it with a `res` argument.");
                self.error(Code::WrongKind, callee.span, message);
            }
            Resolved::Undefined => {
                let kind = if self.language == Language::Teal { "function" } else { "procedure" };
                self.undefined(kind, name, callee.span);
                self.suspect(arguments);
            }
            Resolved::Unresolved => {}
        }
        Expr::Unknown(operands)
    }

    /// Notes what a faulty call may assign: in WHILE its arguments, in Teal the globals.
    fn suspect(&mut self, arguments: &[ExpressionId]) {
        let names: Vec<&Name> = match self.language {
            Language::While => (arguments.iter())
                .filter_map(|&argument| match &self.tree[argument].kind {
                    ExpressionKind::Name(name) => Some(name),
                    _ => None,
                })
                .collect(),
            Language::Teal => self.names.few_declared_globals(),
        };
        for name in names {
            match self.resolve(name, false) {
                Resolved::Variable(var @ Var::Local(_)) if self.language == Language::While => {
                    self.suspects.push(var)
                }
                Resolved::Variable(var @ Var::Global(_)) => self.suspects.push(var),
                _ => {}
            }
        }
    }

    fn check_arity(&mut self, callee: &Identifier, expected: usize, given: usize) -> bool {
        if expected != given {
            let (name, expected) = (&callee.name, counted(expected, "argument"));
            let message = format!("`{name}` takes {expected}, but this call passes {given}.");
            self.error(Code::ArityMismatch, callee.span, message);
        }
        expected == given
    }

    /// The expression inside any parentheses.
    pub(super) fn unwrapped(&self, mut id: ExpressionId) -> ExpressionId {
        while let ExpressionKind::Parenthesized(inner) = self.tree[id].kind {
            id = inner;
        }
        id
    }
}
