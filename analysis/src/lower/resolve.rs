//! What a name means where it stands, and what to say if it means nothing.

use interflow_dataflow::ir::{BinaryOperator, Builtin, Symbol, Var, operator_named};
use interflow_syntax::{Language, Name, Span};

use super::{Lowering, Meaning};
use crate::imports::Binding;
use crate::items::Procedure;
use crate::wording::did_you_mean;
use crate::{Access, Code};

/// Suggesting a name costs a pass over all names, so only a body's first few errors get one, and
/// only among so many names.
const MAX_SUGGESTIONS: usize = 5;
const MAX_CANDIDATES: usize = 500;

pub(super) enum Resolved<'db> {
    Variable(Var),
    Procedure(Procedure<'db>),
    Builtin(Builtin),
    Operator(BinaryOperator),
    /// A failed import, which has its own error.
    Unresolved,
    Undefined,
}

impl<'db> Lowering<'db> {
    /// In WHILE, variables and procedures have a namespace each, and `is_called` picks one.
    pub(super) fn resolve(&mut self, name: &Name, is_called: bool) -> Resolved<'db> {
        let names = &mut self.names;
        let is_while = self.language == Language::While;
        if is_while && is_called {
            return names
                .module
                .procedure_named(name)
                .map_or(Resolved::Undefined, Resolved::Procedure);
        }
        if let Some(&index) = names.visible.get(name) {
            return Resolved::Variable(Var::Local(index));
        }
        let procedure = names.module.procedure_named(name);
        // If a name is wrongly declared as both, take it as it is used.
        if is_while
            || names.module.globals.contains_key(name) && !(is_called && procedure.is_some())
        {
            let symbol = Symbol { file: self.file.id(self.db), name: name.clone() };
            return Resolved::Variable(names.global(symbol));
        }
        match procedure.map(Binding::Procedure).or_else(|| names.imported.get(name).cloned()) {
            Some(Binding::Procedure(procedure)) => Resolved::Procedure(procedure),
            Some(Binding::Global(symbol)) => Resolved::Variable(names.global(symbol)),
            Some(Binding::Unresolved) => Resolved::Unresolved,
            None => (Builtin::named(name).map(Resolved::Builtin))
                .or_else(|| operator_named(name).map(Resolved::Operator))
                .unwrap_or(Resolved::Undefined),
        }
    }

    /// Resolves a name that must be a variable, and reports it if it is not.
    pub(super) fn variable(&mut self, name: &Name, span: Span) -> Option<Var> {
        match self.resolve(name, false) {
            Resolved::Variable(var) => return Some(var),
            Resolved::Unresolved => {}
            Resolved::Undefined => self.undefined("variable", name, span),
            function => {
                if let Resolved::Procedure(procedure) = function {
                    let meaning = Meaning::Callee(self.names.callee_index(procedure));
                    self.mention(span, meaning, Access::Read);
                }
                self.error(
                    Code::WrongKind,
                    span,
                    format!("`{name}` is a function, not a variable."),
                );
            }
        }
        None
    }

    pub(super) fn undefined(&mut self, kind: &str, name: &Name, span: Span) {
        let mut message = format!("There is no {kind} named `{name}`.");
        let names = &self.names;
        let in_scope = names.visible.len()
            + names.module.globals.len()
            + names.module.procedures.len()
            + names.imported.bindings.len();
        if self.errors.len() < MAX_SUGGESTIONS && in_scope <= MAX_CANDIDATES {
            let builtins = Builtin::ALL.map(|builtin| Name::new_static(builtin.name()));
            let variables = names.visible.keys().chain(names.module.globals.keys());
            let procedures = names.module.procedure_names();
            let candidates: Vec<&Name> = match kind {
                "variable" => variables.chain(names.imported.names()).collect(),
                "function" => procedures.chain(names.imported.names()).chain(&builtins).collect(),
                _ => procedures.collect(),
            };
            message.extend(did_you_mean(name, candidates.into_iter().map(Name::as_str)));
        }
        self.error(Code::UndefinedName, span, message);
    }
}
