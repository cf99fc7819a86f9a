//! What the operators mean, for every analysis and for the interpreter.

use std::ops::Index;

use super::{BinaryOperator, Body, Expr, ExprId, NodeId, UnaryOperator};

/// `-x` is `0 - x`, and `not x` is `0 == x`.
pub fn with_zero(operator: UnaryOperator) -> BinaryOperator {
    match operator {
        UnaryOperator::Negate => BinaryOperator::Subtract,
        UnaryOperator::Not => BinaryOperator::Equal,
    }
}

pub fn divides(operator: BinaryOperator) -> bool {
    matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder)
}

/// An operator on two integers. `None` if it overflows or divides by zero.
pub fn fold(operator: BinaryOperator, left: i64, right: i64) -> Option<i64> {
    let truth = |holds: bool| Some(holds.into());
    match operator {
        BinaryOperator::Add => left.checked_add(right),
        BinaryOperator::Subtract => left.checked_sub(right),
        BinaryOperator::Multiply => left.checked_mul(right),
        BinaryOperator::Divide => left.checked_div(right),
        BinaryOperator::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        BinaryOperator::Or => truth(left != 0 || right != 0),
        BinaryOperator::And => truth(left != 0 && right != 0),
        BinaryOperator::Equal => truth(left == right),
        BinaryOperator::NotEqual => truth(left != right),
        BinaryOperator::Less => truth(left < right),
        BinaryOperator::LessOrEqual => truth(left <= right),
        BinaryOperator::Greater => truth(left > right),
        BinaryOperator::GreaterOrEqual => truth(left >= right),
    }
}

/// Whether the node is a claim such as `assert false`.
pub fn stops_every_run(body: &Body, node: NodeId) -> bool {
    body[node].action.claim().is_some_and(|claim| constant_truth(body, claim) == Some(false))
}

/// The outcome of a test that names no variable, such as `while 1`.
pub fn constant_truth(body: &Body, test: ExprId) -> Option<bool> {
    fn constant(body: &Body, expr: ExprId) -> Option<i64> {
        let operand = |expr| constant(body, expr);
        match body[expr] {
            Expr::Integer(number) => Some(number),
            Expr::Boolean(truth) => Some(truth.into()),
            Expr::Unary(UnaryOperator::Not, negated) => Some((operand(negated)? == 0).into()),
            Expr::Binary(operator, left, right) => fold(operator, operand(left)?, operand(right)?),
            _ => None,
        }
    }
    constant(body, test).map(|number| number != 0)
}

/// The operands of `expr` that must not be null.
pub fn strict_operands(expr: &Expr) -> impl Iterator<Item = ExprId> {
    expr.demands().map(|demand| demand.operand)
}

/// The operands at a node that must not be null, in order of evaluation.
pub fn operands_that_fail_on_null(body: &Body, node: NodeId) -> impl Iterator<Item = ExprId> {
    body.demands_at(node).map(|demand| demand.operand)
}

/// An abstract value for each expression of one node.
pub struct Evaluation<V> {
    first: usize,
    values: Vec<V>,
}

impl<V> Evaluation<V> {
    /// Evaluates operands first, so `value_of` finds theirs in the evaluation that it is given.
    pub fn of(body: &Body, node: NodeId, mut value_of: impl FnMut(&Expr, &Self) -> V) -> Self {
        let exprs = &body[node].exprs;
        let values = Vec::with_capacity(exprs.len());
        let mut evaluation = Evaluation { first: exprs.start as usize, values };
        for (_, expr) in body.exprs_at(node) {
            let value = value_of(expr, &evaluation);
            evaluation.values.push(value);
        }
        evaluation
    }

    pub fn map<W>(self, convert: impl FnMut(V) -> W) -> Evaluation<W> {
        Evaluation { first: self.first, values: self.values.into_iter().map(convert).collect() }
    }
}

impl<V> Index<ExprId> for Evaluation<V> {
    type Output = V;

    fn index(&self, expr: ExprId) -> &V {
        &self.values[expr.index() - self.first]
    }
}
