//! The forward analysis that gives each variable an abstract number. A [`Domain`] says what the
//! numbers are; assignments and calls work alike for all of them. Tests prune no branch.

use std::marker::PhantomData;

use crate::ir::{
    Action, BinaryOperator, CallSite, Evaluation, Expr, LinkedProcedure, NodeId, Point,
    ProcedureId, Program, with_zero,
};
use crate::lattices::{Environment, Lattice, Map};
use crate::solvers::{Analysis, DomainKind};
use crate::tables::{Facts, Scope, Show};

pub trait Domain: Lattice {
    const KIND: DomainKind;

    /// ⊤. It also stands for what is no integer: null, a string or an array.
    fn any() -> Self;

    fn constant(number: i64) -> Self;

    fn apply(operator: BinaryOperator, left: &Self, right: &Self) -> Self;

    /// How a table shows this value.
    fn words(&self) -> Vec<String>;

    /// The value of each expression of a node.
    fn evaluate(
        procedure: &LinkedProcedure,
        node: NodeId,
        state: &Environment<Self>,
    ) -> Evaluation<Self> {
        Evaluation::of(&procedure.body, node, |expr, value| match *expr {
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
    }
}

pub struct Numeric<'p, V> {
    program: &'p Program,
    domain: PhantomData<V>,
}

impl<'p, V: Domain> Numeric<'p, V> {
    pub fn new(program: &'p Program) -> Self {
        Numeric { program, domain: PhantomData }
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
            _ => {}
        }
        Some(after)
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
}
