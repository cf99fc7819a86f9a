//! What only WHILE's numbered lines have: jumps, and functions with variables of their own.

use interflow_dataflow::ir::{Action, Expr, NodeId};
use interflow_syntax::tree::{self, ExpressionId, ExpressionKind, Identifier, Statement};

use super::expressions::ProcedureCall;
use super::graph::Edge;
use super::{Lowering, Meaning};
use crate::database::{Db, File};
use crate::items::{Procedure, outline, parse};
use crate::{Access, Code};

impl<'db> Lowering<'db> {
    /// Declares the result, and every name in the body: after a jump, any line may be the first.
    pub(super) fn declare_own_variables(&mut self, declared: &tree::Procedure) {
        if has_result(self.tree) {
            self.names.add_result(declared.name.span, false);
        }
        self.ends_program = declared.name.name == "main"
            && self.names.result.is_none()
            && !is_main_called(self.db, self.file);
        let mut names =
            Vec::from_iter(self.tree.expressions.iter().filter_map(|it| match &it.kind {
                ExpressionKind::Name(name) => {
                    Some(Identifier { name: name.clone(), span: it.span })
                }
                _ => None,
            }));
        names.sort_by_key(|name| name.span);
        for name in names {
            if !self.names.is_local(&name.name) {
                self.declare_implicitly(&name, declared.header.end);
            }
        }
    }

    pub(super) fn goto(&mut self, test: Option<ExpressionId>, target: u32, statement: &Statement) {
        let (taken, open) = match test {
            Some(test) => {
                let node = self.test(test, statement);
                (Edge::IfTrue(node), vec![Edge::IfFalse(node)])
            }
            None => (Edge::After(self.push_as("goto", Action::Skip, statement)), Vec::new()),
        };
        self.graph.jumps.push((taken, target));
        self.graph.open = open;
    }

    /// Where there may be a caller, no run gets past `halt`, just as with `assume false`.
    pub(super) fn halt(&mut self, statement: &Statement) {
        let action = match self.ends_program {
            true => Action::Skip,
            false => Action::Assume(self.add(Expr::Boolean(false), statement.span)),
        };
        self.push_as("halt", action, statement);
        self.graph.returns.append(&mut self.graph.open);
    }

    pub(super) fn return_nothing(&mut self, statement: &Statement) {
        self.push_as("return", Action::Skip, statement);
        self.graph.returns.append(&mut self.graph.open);
    }

    fn push_as(&mut self, keyword: &'static str, action: Action, statement: &Statement) -> NodeId {
        let node = self.push(action, statement);
        self.graph.source.keywords.push((node, keyword));
        node
    }

    /// `x := f(y)`, whose return label defines `x`.
    pub(super) fn assign_result(
        &mut self,
        (target, value): (ExpressionId, ExpressionId),
        call: &ProcedureCall<'db>,
        statement: &Statement,
    ) {
        let (target, tree) = (&self.tree[target], self.tree);
        let (ExpressionKind::Name(name), ExpressionKind::Call { callee, .. }) =
            (&target.kind, &tree[value].kind)
        else {
            return;
        };
        let function = self.names.module.procedure_named(&callee.name);
        let has_value = function.is_some_and(|it| yields_value(self.db, it));
        let node = self.call(call, |this| {
            let var = this.scalar(name, target.span)?;
            this.mention(target.span, Meaning::Variable(var), Access::Write);
            if !has_value {
                let message = format!("`{}` returns no value to assign.", callee.name);
                this.error(Code::WrongKind, callee.span, message);
                this.suspects.push(var);
            }
            has_value.then_some(var)
        });
        self.label(node, statement.label);
    }
}

/// A half-typed function may yet get its `return`.
fn has_result(function: &tree::Tree) -> bool {
    function.returns_value() || function.is_broken()
}

/// A query of its own, so that an edit to the body lowers no caller again.
#[salsa::tracked(returns(copy))]
fn yields_value<'db>(db: &'db dyn Db, function: Procedure<'db>) -> bool {
    function.declaration(db).is_some_and(|(tree, _)| has_result(tree))
}

#[salsa::tracked(returns(copy))]
fn is_main_called(db: &dyn Db, file: File) -> bool {
    let expressions = outline(db, file).chunks().flat_map(|(it, _)| &parse(db, it).expressions);
    expressions
        .into_iter()
        .any(|it| matches!(&it.kind, ExpressionKind::Call { callee, .. } if callee.name == "main"))
}
