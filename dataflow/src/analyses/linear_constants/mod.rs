//! Linear constants: constant propagation through assignments of the form `y := a*x + b`.
//!
//! Any other right side gives `any`, even `x + y` of two constants. That restriction makes the
//! analysis distributive, so that IDE can solve it too.

mod ide;
mod linear;

use self::ide::LinearProblem;
use self::linear::Linear;
use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::{BinaryOperator, Evaluation, Expr, LinkedProcedure, NodeId, fold, with_zero};
use crate::lattices::{Environment, Flat, Lattice};
use crate::solvers::DomainKind;
use crate::solvers::tabulation::MicroFunction;

pub const ANALYSIS: Registered = Registered {
    name: "linear-constants",
    worklist: Numeric::<Constant>::table,
    tabulation: Ok(|program| Box::new(LinearProblem { program })),
};

/// As in `constants`, but for what an expression gives.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Constant(Flat<i64>);

impl Lattice for Constant {
    fn join(&mut self, other: &Constant) -> bool {
        self.0.join(&other.0)
    }
}

impl Domain for Constant {
    const KIND: DomainKind = DomainKind::Infinite;

    fn any() -> Self {
        Constant(Flat::Any)
    }

    fn constant(number: i64) -> Self {
        Constant(Flat::Exactly(number))
    }

    fn apply(operator: BinaryOperator, left: &Self, right: &Self) -> Self {
        Constant(Flat::apply(operator, &left.0, &right.0))
    }

    fn words(&self) -> Vec<String> {
        self.0.words()
    }

    fn evaluate(
        procedure: &LinkedProcedure,
        node: NodeId,
        state: &Environment<Self>,
    ) -> Evaluation<Self> {
        Form::of_each(procedure, node).map(|form| match form {
            Form::Constant(value) => Constant(value),
            Form::Linear { a, slot, b } => Constant(Linear::Line { a, b }.apply(state[slot].0)),
        })
    }
}

/// What an expression says about its value, whatever the state.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// `Any` if the expression is not linear.
    Constant(Flat<i64>),
    /// `a*x + b`, where `x` is the variable in `slot` and `a` is not 0.
    Linear { a: i64, slot: usize, b: i64 },
}

impl Form {
    pub(crate) fn of_each(procedure: &LinkedProcedure, node: NodeId) -> Evaluation<Form> {
        let constant = |number| Form::Constant(Flat::Exactly(number));
        Evaluation::of(&procedure.body, node, |expr, form| {
            let linear = match *expr {
                Expr::Integer(number) => Some(constant(number)),
                Expr::Boolean(truth) => Some(constant(truth.into())),
                Expr::Var(var) => Some(Form::Linear { a: 1, slot: procedure.slot(var), b: 0 }),
                Expr::NonNull(operand) => Some(form[operand]),
                Expr::Unary(operator, it) => constant(0).combine(with_zero(operator), form[it]),
                Expr::Binary(operator, left, right) => form[left].combine(operator, form[right]),
                _ => None,
            };
            linear.unwrap_or(Form::Constant(Flat::Any))
        })
    }

    /// `None` if the result is not linear, or a coefficient overflows.
    fn combine(self, operator: BinaryOperator, right: Form) -> Option<Form> {
        let slot = match (self, right) {
            (Form::Constant(left), Form::Constant(right)) => {
                return Some(Form::Constant(Flat::apply(operator, &left, &right)));
            }
            (Form::Linear { slot, .. }, _) | (_, Form::Linear { slot, .. }) => slot,
        };
        let ((a1, b1), (a2, b2)) = (self.coefficients(slot)?, right.coefficients(slot)?);
        let a = match operator {
            BinaryOperator::Add | BinaryOperator::Subtract => fold(operator, a1, a2)?,
            BinaryOperator::Multiply if a1 == 0 => b1.checked_mul(a2)?,
            BinaryOperator::Multiply if a2 == 0 => a1.checked_mul(b2)?,
            _ => return None,
        };
        let b = fold(operator, b1, b2)?;
        Some(if a == 0 { Form::Constant(Flat::Exactly(b)) } else { Form::Linear { a, slot, b } })
    }

    /// `(a, b)`, if this is `a*x + b` for the variable in `x`.
    fn coefficients(self, x: usize) -> Option<(i64, i64)> {
        match self {
            Form::Constant(value) => Some((0, value.known()?)),
            Form::Linear { a, slot, b } => (slot == x).then_some((a, b)),
        }
    }
}
