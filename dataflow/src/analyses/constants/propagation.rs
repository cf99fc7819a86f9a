//! Conditional constant propagation: it follows only the branches that can be taken, and learns
//! from the tests on them.

use crate::analyses::numeric::{Domain, Numeric};
use crate::ir::{
    Action, BinaryOperator, CallSite, Effects, Evaluation, Expr, ExprId, LinkedProcedure, NodeId,
    Point, ProcedureId, Program, UnaryOperator, divides, fold, operands_that_fail_on_null,
};
use crate::lattices::{Environment, Flat, Map};
use crate::solvers::{Analysis, DomainKind};

/// Nullness is here because a test against null can guard a division too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Integer(i64),
    Null,
    /// Some string or array.
    Reference,
}

pub(super) type Constant = Flat<Known>;
pub(super) type State = Environment<Constant>;

pub(super) fn integer(value: Constant) -> Option<i64> {
    match value {
        Flat::Exactly(Known::Integer(number)) => Some(number),
        _ => None,
    }
}

impl Domain for Constant {
    const KIND: DomainKind = DomainKind::Infinite;

    fn any() -> Constant {
        Flat::Any
    }

    fn constant(number: i64) -> Constant {
        Flat::Exactly(Known::Integer(number))
    }

    fn other(expr: &Expr) -> Constant {
        match expr {
            Expr::Null => Flat::Exactly(Known::Null),
            Expr::String(_) | Expr::Array(_) | Expr::New { .. } => Flat::Exactly(Known::Reference),
            _ => Flat::Any,
        }
    }

    fn apply(operator: BinaryOperator, &left: &Constant, &right: &Constant) -> Constant {
        use BinaryOperator::{And, Equal, Multiply, NotEqual, Or};
        let number = match (operator, integer(left), integer(right)) {
            (_, Some(left), Some(right)) => fold(operator, left, right),
            (And | Multiply, Some(0), _) | (And | Multiply, _, Some(0)) => Some(0),
            (Or, Some(truth), _) | (Or, _, Some(truth)) if truth != 0 => Some(1),
            (Equal | NotEqual, ..) => match (left.known(), right.known()) {
                (Some(Known::Reference), Some(Known::Reference)) | (None, _) | (_, None) => None,
                (left, right) => Some(((left == right) == (operator == Equal)).into()),
            },
            _ => None,
        };
        number.map(Known::Integer).into()
    }

    fn words(&self) -> Vec<String> {
        Flat::from(integer(*self)).words()
    }
}

pub(super) struct Propagation<'p> {
    program: &'p Program,
    numeric: Numeric<'p, Constant>,
    pub(super) effects: Vec<Effects>,
}

impl<'p> Propagation<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        Propagation { program, numeric: Numeric::new(program), effects: Effects::of_each(program) }
    }
}

impl Analysis for Propagation<'_> {
    type State = State;

    const DOMAIN: DomainKind = Constant::KIND;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> State {
        self.numeric.extremal(root, is_main)
    }

    /// No run gets past a certain failure, so one fault raises one alarm.
    fn transfer(&self, point: Point, state: &State) -> Option<State> {
        let procedure = &self.program[point.procedure];
        let values = Constant::evaluate(procedure, point.node, state);
        let is_null = |operand| values[operand] == Flat::Exactly(Known::Null);
        let fails = divisors(procedure, point.node).any(|it| integer(values[it]) == Some(0))
            || operands_that_fail_on_null(&procedure.body, point.node).any(is_null);
        let mut after = if fails { None } else { self.numeric.transfer(point, state) }?;
        if let Some(claim) = procedure.body[point.node].action.claim() {
            Test { procedure, values }.assume(claim, true, &mut after)?;
        }
        Some(after)
    }

    fn refine(&self, test: Point, outcome: bool, state: &State) -> Option<State> {
        let procedure = &self.program[test.procedure];
        let mut refined = state.clone();
        if let Action::Test(condition) = procedure.body[test.node].action {
            let values = Constant::evaluate(procedure, test.node, state);
            Test { procedure, values }.assume(condition, outcome, &mut refined)?;
        }
        Some(refined)
    }

    /// Hides the globals that the callee never touches, so that they make no new contexts.
    fn enter(&self, site: CallSite<'_>, caller: &State) -> Option<State> {
        let Effects { reads, assigns, .. } = &self.effects[site.callee_id.index()];
        let touches = |global| reads.contains(global) || assigns.contains(global);
        let mut state = self.numeric.enter(site, caller)?;
        state.globals = keep_only(&state.globals, touches, |_| Flat::Any);
        Some(state)
    }

    fn leave(&self, site: CallSite<'_>, caller: &State, callee: &State) -> Option<State> {
        let assigns = |global| self.effects[site.callee_id.index()].assigns.contains(global);
        let globals = keep_only(&callee.globals, assigns, |it| caller.globals.values()[it]);
        self.numeric.leave(site, caller, &Environment { locals: callee.locals.clone(), globals })
    }

    fn step_over(&self, site: CallSite<'_>, caller: &State) -> Option<State> {
        self.numeric.step_over(site, caller)
    }
}

fn keep_only(
    globals: &Map<Constant>,
    keep: impl Fn(usize) -> bool,
    otherwise: impl Fn(usize) -> Constant,
) -> Map<Constant> {
    let values = globals.values().iter().enumerate();
    values.map(|(global, &value)| if keep(global) { value } else { otherwise(global) }).collect()
}

/// The right operand of each `/` and `%` at a node, in order of evaluation.
pub(super) fn divisors(procedure: &LinkedProcedure, node: NodeId) -> impl Iterator<Item = ExprId> {
    procedure.body.exprs_at(node).filter_map(|(_, expr)| match *expr {
        Expr::Binary(operator, _, divisor) if divides(operator) => Some(divisor),
        _ => None,
    })
}

struct Test<'p> {
    procedure: &'p LinkedProcedure,
    values: Evaluation<Constant>,
}

impl Test<'_> {
    /// Adds to `state` what follows if `condition` is 0 (for `false`) or anything else (for
    /// `true`). `None` if that cannot be.
    fn assume(&self, condition: ExprId, outcome: bool, state: &mut State) -> Option<()> {
        use BinaryOperator::{And, Equal, NotEqual, Or};
        if let Some(number) = integer(self.values[condition]) {
            return ((number != 0) == outcome).then_some(());
        }
        match (&self.procedure.body[condition], outcome) {
            (&Expr::Unary(UnaryOperator::Not, operand), _) => self.assume(operand, !outcome, state),
            (&Expr::Binary(And, left, right), true) | (&Expr::Binary(Or, left, right), false) => {
                self.assume(left, outcome, state)?;
                self.assume(right, outcome, state)
            }
            (&Expr::Binary(Equal, left, right), true)
            | (&Expr::Binary(NotEqual, left, right), false) => {
                self.learn(left, self.values[right], state)?;
                self.learn(right, self.values[left], state)
            }
            (_, false) => self.learn(condition, Constant::constant(0), state),
            (_, true) => Some(()),
        }
    }

    /// Records that `expr` has `value`. `None` if the test has already said otherwise.
    fn learn(&self, expr: ExprId, value: Constant, state: &mut State) -> Option<()> {
        if let (&Expr::Var(var), Flat::Exactly(_)) = (&self.procedure.body[expr], value) {
            let slot = self.procedure.slot(var);
            if state[slot] != Flat::Any && state[slot] != value {
                return None;
            }
            state.set(slot, value);
        }
        Some(())
    }
}
