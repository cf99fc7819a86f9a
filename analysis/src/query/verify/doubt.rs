//! What most likely stands in the way of a proof.

use interflow_dataflow::ir::{Action, BinaryOperator, Body, Check, Expr, ExprId, Hazard, divides};
use rustc_hash::FxHashSet;

use crate::results::verdicts::Verdicts;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The verification was cancelled, or the program is too large.
    NotTried,
    /// The analysis of values ran out of fuel.
    Budget,
    /// The operand may come from an element of an array.
    Elements,
    /// A procedure that the main program does not get to may be called with anything.
    Callers,
    /// It depends on a product or a quotient of two variables.
    Products,
    /// The values are too coarse in some other way, or the failing run is hard to find.
    Other,
}

impl Doubt {
    pub(super) fn about(
        verdicts: Verdicts<'_>,
        rank: usize,
        operand: ExprId,
        hazard: Hazard,
    ) -> Doubt {
        let Some(null) = verdicts.risk(rank, Check::Operand(operand, Hazard::Null)) else {
            return Doubt::Budget;
        };
        let body = verdicts.program.body(rank);
        let (sources, is_about_kind) =
            (sources(body, operand), matches!(hazard, Hazard::Null | Hazard::Type));
        let is_variable = |expr| !matches!(body[expr], Expr::Integer(_));
        let is_product = |expr: &&Expr| match **expr {
            Expr::Binary(BinaryOperator::Multiply, a, b) => is_variable(a) && is_variable(b),
            Expr::Binary(operator, _, divisor) => divides(operator) && is_variable(divisor),
            _ => false,
        };
        match hazard {
            Hazard::Unassigned => Doubt::Other,
            Hazard::Null if null.is_suspect => Doubt::Other,
            _ if sources.iter().any(|it| matches!(it, Expr::Index { .. })) => Doubt::Elements,
            _ if verdicts.evidence[rank].has_unknown_callers => Doubt::Callers,
            // With known callers, only an element brings a null that is no suspect.
            _ if is_about_kind && null.may_fail && !null.is_suspect => Doubt::Elements,
            _ if !is_about_kind && sources.iter().any(is_product) => Doubt::Products,
            _ => Doubt::Other,
        }
    }
}

/// The parts of an expression, and of all that the body assigns to the variables among them.
fn sources(body: &Body, expr: ExprId) -> Vec<&Expr> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![expr], FxHashSet::default());
    while let Some(expr) = pending.pop().map(|it| &body[it]) {
        found.push(expr);
        pending.extend(expr.operands());
        // A temporary serves many statements, which have nothing to do with each other.
        if let Expr::Var(var) = *expr
            && body.is_named(var)
            && seen.insert(var)
        {
            pending.extend(body.nodes.iter().filter_map(|node| match node.action {
                Action::Assign(target, value) if target == var => Some(value),
                _ => None,
            }));
        }
    }
    found
}
