//! The forward analysis that gives each variable an abstract number. A [`Domain`] says what the
//! numbers are; assignments, tests and calls work alike for all of them.

use std::marker::PhantomData;

use crate::ir::{
    Action, BinaryOperator, Body, CallSite, Evaluation, Expr, ExprId, LinkedProcedure, NodeId,
    Point, ProcedureId, Program, UnaryOperator, with_zero,
};
use crate::lattices::{Environment, Lattice, Map, join_all};
use crate::solvers::{Analysis, DomainKind, Refusal};
use crate::tables::{Facts, Request, Scope, Show, Table, Tests, worklist_table};

pub trait Domain: Lattice {
    const KIND: DomainKind;

    /// Unless the request says otherwise. The book ignores them.
    const FOLLOWS_TESTS: bool = false;

    /// ⊤. It also stands for what is no integer: null, a string or an array.
    fn any() -> Self;

    fn constant(number: i64) -> Self;

    fn apply(operator: BinaryOperator, left: &Self, right: &Self) -> Self;

    /// How a table shows this value.
    fn words(&self) -> Vec<String>;

    /// What is left of `self` if `self comparison other` holds, or `None` if it cannot. This
    /// default suits a flat lattice.
    fn satisfying(&self, comparison: BinaryOperator, other: &Self) -> Option<Self> {
        let learns = comparison == BinaryOperator::Equal && *self == Self::any();
        self.may_be(comparison, other).then(|| if learns { other } else { self }.clone())
    }

    fn may_be(&self, comparison: BinaryOperator, other: &Self) -> bool {
        Self::apply(comparison, self, other) != Self::constant(0)
    }

    /// The value of an expression whose form tells more than the values of its operands.
    fn whatever_the_state(_: &Body, _: &Expr) -> Option<Self> {
        None
    }

    /// The value of each expression of a node.
    fn evaluate(
        procedure: &LinkedProcedure,
        node: NodeId,
        state: &Environment<Self>,
    ) -> Evaluation<Self> {
        Evaluation::of(&procedure.body, node, |expr, value| {
            Self::whatever_the_state(&procedure.body, expr).unwrap_or_else(|| match *expr {
                Expr::Integer(number) => Self::constant(number),
                Expr::Boolean(truth) => Self::constant(truth.into()),
                Expr::Var(var) => state[procedure.slot(var)].clone(),
                Expr::NonNull(operand) => Self::clone(&value[operand]),
                Expr::Unary(operator, operand) => {
                    Self::apply(with_zero(operator), &Self::constant(0), &value[operand])
                }
                Expr::Binary(operator, left, right) => {
                    Self::apply(operator, &value[left], &value[right])
                }
                _ => Self::any(),
            })
        })
    }
}

pub struct Numeric<'p, V> {
    program: &'p Program,
    follows_tests: bool,
    domain: PhantomData<V>,
}

impl<'p, V: Domain> Numeric<'p, V> {
    pub fn new(program: &'p Program) -> Self {
        Numeric { program, follows_tests: V::FOLLOWS_TESTS, domain: PhantomData }
    }

    pub fn table(program: &Program, request: &Request<'_>) -> Result<Table, Refusal> {
        let follows_tests = request.tests.map_or(V::FOLLOWS_TESTS, |it| it == Tests::Follow);
        worklist_table(program, &Numeric::<V> { follows_tests, ..Numeric::new(program) }, request)
    }

    fn fresh_locals(&self, procedure: &LinkedProcedure) -> Map<V> {
        std::iter::repeat_n(V::any(), procedure.body.locals.len()).collect()
    }

    fn all_globals(&self, value: V) -> Map<V> {
        std::iter::repeat_n(value, self.program.globals.len()).collect()
    }
}

impl<V: Domain> Analysis for Numeric<'_, V> {
    type State = Environment<V>;

    const DOMAIN: DomainKind = V::KIND;

    fn extremal(&self, root: ProcedureId, _: bool) -> Self::State {
        let globals = self.all_globals(V::any());
        Environment { locals: self.fresh_locals(&self.program[root]), globals }
    }

    fn transfer(&self, point: Point, state: &Self::State) -> Option<Self::State> {
        let procedure = &self.program[point.procedure];
        let mut after = state.clone();
        match procedure.body[point.node].action {
            Action::Assign(var, expr) => {
                let value = V::evaluate(procedure, point.node, state)[expr].clone();
                after.set(procedure.slot(var), value);
            }
            Action::Declare(var) => after.set(procedure.slot(var), V::any()),
            Action::Assert(_) | Action::Assume(_) => return self.refine(point, true, state),
            _ => {}
        }
        Some(after)
    }

    fn refine(&self, test: Point, outcome: bool, state: &Self::State) -> Option<Self::State> {
        let procedure = &self.program[test.procedure];
        let condition = procedure.body[test.node].action.condition();
        let Some(condition) = condition.filter(|_| self.follows_tests) else {
            return Some(state.clone());
        };
        let values = V::evaluate(procedure, test.node, state);
        Condition { procedure, values }.assume(condition, outcome, state.clone())
    }

    fn enter(&self, site: CallSite<'_>, caller: &Self::State) -> Option<Self::State> {
        let values = V::evaluate(site.caller, site.call.node, caller);
        let mut locals = self.fresh_locals(site.callee);
        for &(parameter, argument) in site.arguments {
            locals.set(parameter as usize, values[argument].clone());
        }
        Some(Environment { locals, globals: caller.globals.clone() })
    }

    fn leave(
        &self,
        site: CallSite<'_>,
        caller: &Self::State,
        callee: &Self::State,
    ) -> Option<Self::State> {
        let mut state =
            Environment { locals: caller.locals.clone(), globals: callee.globals.clone() };
        for (result, receiver) in site.result_slots() {
            state.set(receiver, callee[result].clone());
        }
        Some(state)
    }

    fn step_over(&self, site: CallSite<'_>, caller: &Self::State) -> Option<Self::State> {
        let locals = site.callee.body.locals.iter().map(|_| V::any()).collect();
        self.leave(site, caller, &Environment { locals, globals: self.all_globals(V::any()) })
    }
}

impl<V: Domain> Show for Numeric<'_, V> {
    fn facts(&self, scope: &Scope<'_>, state: &Self::State) -> Facts {
        scope.facts(|slot| state[slot].words())
    }

    fn follows_tests(&self) -> bool {
        self.follows_tests
    }
}

/// A test, with the value of each of its expressions.
struct Condition<'p, V> {
    procedure: &'p LinkedProcedure,
    values: Evaluation<V>,
}

impl<V: Domain> Condition<'_, V> {
    /// The part of `state` in which `expr` comes out as `outcome`.
    fn assume(&self, expr: ExprId, outcome: bool, state: Environment<V>) -> Option<Environment<V>> {
        use BinaryOperator::*;
        match self.procedure.body[expr] {
            Expr::Unary(UnaryOperator::Not, operand) => self.assume(operand, !outcome, state),
            Expr::Binary(operator @ (And | Or), left, right) if outcome == (operator == And) => {
                self.assume(right, outcome, self.assume(left, outcome, state)?)
            }
            Expr::Binary(And | Or, left, right) => {
                let either = [left, right].map(|side| self.assume(side, outcome, state.clone()));
                join_all(either.iter().flatten())
            }
            Expr::Binary(operator, left, right) if !operator.is_arithmetic() => {
                // What holds of the left side, and the same as seen from the right.
                let (holds, mirrored) = match (operator, outcome) {
                    (Equal, true) | (NotEqual, false) => (Equal, Equal),
                    (Less, true) | (GreaterOrEqual, false) => (Less, Greater),
                    (Greater, true) | (LessOrEqual, false) => (Greater, Less),
                    (LessOrEqual, true) | (Greater, false) => (LessOrEqual, GreaterOrEqual),
                    (GreaterOrEqual, true) | (Less, false) => (GreaterOrEqual, LessOrEqual),
                    _ => (NotEqual, NotEqual),
                };
                let state = self.compare(left, holds, &self.values[right], state)?;
                self.compare(right, mirrored, &self.values[left], state)
            }
            _ => self.compare(expr, if outcome { NotEqual } else { Equal }, &V::constant(0), state),
        }
    }

    fn compare(
        &self,
        expr: ExprId,
        comparison: BinaryOperator,
        other: &V,
        mut state: Environment<V>,
    ) -> Option<Environment<V>> {
        if let Expr::Var(var) = self.procedure.body[expr] {
            let slot = self.procedure.slot(var);
            state.set(slot, state[slot].satisfying(comparison, other)?);
        } else {
            self.values[expr].satisfying(comparison, other)?;
        }
        Some(state)
    }
}
