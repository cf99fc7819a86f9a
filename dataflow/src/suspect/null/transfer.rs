//! The transfer functions of the null analysis for all nodes but calls.

use super::state::{NullCase, NullState};
use super::value::{NullKinds, Nullness, SymbolicValue};
use crate::ir::{
    Action, BinaryOperator, Body, Builtin, Expr, ExprId, Frame, LocalKind, NodeId, UnaryOperator,
    fold, operands_that_fail_on_null,
};

/// One procedure, as the transfer functions see it.
pub(super) struct Semantics<'a> {
    pub(super) body: &'a Body,
    pub(super) frame: &'a Frame,
}

impl Semantics<'_> {
    /// Evaluates a node's expressions. `observe` sees each operand that must not be null, and only
    /// the runs in which it is not go on.
    pub(super) fn check_operands(
        &self,
        state: &mut NullState,
        node: NodeId,
        mut observe: impl FnMut(ExprId, &NullState),
    ) {
        let mut require = |state: &mut NullState, operand: ExprId| match self.body[operand] {
            Expr::Var(var) => {
                observe(operand, state);
                state.narrow(self.frame.slot(var), NullKinds::NON_NULL);
            }
            Expr::Null | Expr::Builtin(Builtin::Print, _) => {
                observe(operand, state);
                state.cases.clear();
            }
            _ => {}
        };
        operands_that_fail_on_null(self.body, node).for_each(|operand| require(state, operand));
    }

    /// The effect of a node that is neither a test nor a call.
    pub(super) fn execute(&self, state: &mut NullState, node: NodeId) {
        match self.body[node].action {
            Action::Assign(var, value) => self.assign(state, self.frame.slot(var), value),
            Action::Declare(var) => {
                state.set(self.frame.slot(var), &SymbolicValue::of(NullKinds::NULL))
            }
            Action::Assert(claim) | Action::Assume(claim) => {
                *state = self.branch(std::mem::take(state), claim).0;
            }
            _ => {}
        }
        self.forget_temporaries(state, node);
    }

    /// The states in which a test comes out true and false.
    pub(super) fn test(
        &self,
        state: NullState,
        node: NodeId,
        condition: ExprId,
    ) -> (NullState, NullState) {
        let (mut if_true, mut if_false) = self.branch(state, condition);
        self.forget_temporaries(&mut if_true, node);
        self.forget_temporaries(&mut if_false, node);
        (if_true, if_false)
    }

    pub(super) fn assign(&self, state: &mut NullState, slot: usize, expr: ExprId) {
        if self.is_test(self.body.unchecked(expr)) {
            let (mut if_true, mut if_false) = self.branch(std::mem::take(state), expr);
            if_true.set(slot, &SymbolicValue::of(NullKinds::ONE));
            if_false.set(slot, &SymbolicValue::of(NullKinds::ZERO));
            if_true.join(if_false);
            *state = if_true;
            return;
        }
        if let Expr::Var(source) = self.body[self.body.unchecked(expr)]
            && self.body.is_named(source)
        {
            state.split(self.frame.slot(source));
        }
        for case in &mut state.cases {
            case.values[slot] = self.value(case, expr);
        }
    }

    /// A temporary is read once. Its old value would only keep cases apart.
    pub(super) fn forget_temporaries(&self, state: &mut NullState, node: NodeId) {
        let slots = self.body.reads_at(node).map(|(_, var)| self.frame.slot(var));
        slots
            .filter(|&slot| self.is_temporary(slot))
            .for_each(|slot| state.set(slot, &SymbolicValue::EMPTY));
    }

    fn is_temporary(&self, slot: usize) -> bool {
        self.body.locals.get(slot).is_some_and(|local| local.kind == LocalKind::Temporary)
    }

    pub(super) fn value(&self, case: &NullCase, expr: ExprId) -> SymbolicValue {
        match self.body[expr] {
            Expr::Var(var) => case.get(self.frame.slot(var)),
            Expr::Integer(value) => SymbolicValue::of(NullKinds::of_integer(value)),
            Expr::Boolean(value) => SymbolicValue::of(NullKinds::of_integer(value.into())),
            Expr::Null | Expr::Builtin(Builtin::Print, _) => SymbolicValue::of(NullKinds::NULL),
            Expr::String(_) | Expr::Array(_) | Expr::New { .. } => {
                SymbolicValue::of(NullKinds::OTHER)
            }
            Expr::Unary(..) | Expr::Binary(..) | Expr::Builtin(..) => {
                SymbolicValue::of(NullKinds::NON_NULL)
            }
            Expr::NonNull(operand) => self.value(case, operand).only(NullKinds::NON_NULL),
            Expr::Unknown(_) | Expr::Index { .. } => Nullness::UNKNOWN.into(),
        }
    }

    /// Whether the expression yields 0 or 1.
    fn is_test(&self, expr: ExprId) -> bool {
        match self.body[expr] {
            Expr::Unary(operator, _) => operator == UnaryOperator::Not,
            Expr::Binary(operator, ..) => !operator.is_arithmetic(),
            _ => false,
        }
    }

    /// The states in which `expr` is not 0, and in which it is.
    fn branch(&self, state: NullState, expr: ExprId) -> (NullState, NullState) {
        match self.body[expr] {
            Expr::NonNull(operand) => self.branch(state, operand),
            Expr::Unary(UnaryOperator::Not, operand) => {
                let (if_true, if_false) = self.branch(state, operand);
                (if_false, if_true)
            }
            Expr::Binary(BinaryOperator::And, left, right) => {
                let (left_true, mut either_false) = self.branch(state, left);
                let (both_true, right_false) = self.branch(left_true, right);
                either_false.join(right_false);
                (both_true, either_false)
            }
            Expr::Binary(BinaryOperator::Or, left, right) => {
                let (mut either_true, left_false) = self.branch(state, left);
                let (right_true, both_false) = self.branch(left_false, right);
                either_true.join(right_true);
                (either_true, both_false)
            }
            Expr::Binary(BinaryOperator::Equal, left, right) => self.equal(state, left, right),
            Expr::Binary(BinaryOperator::NotEqual, left, right) => {
                let (equal, different) = self.equal(state, left, right);
                (different, equal)
            }
            Expr::Binary(operator, left, right) if !operator.is_arithmetic() => {
                match (&self.body[left], &self.body[right]) {
                    (_, &Expr::Integer(bound)) => {
                        self.order(state, left, |it| fold(operator, it, bound))
                    }
                    (&Expr::Integer(bound), _) => {
                        self.order(state, right, |it| fold(operator, bound, it))
                    }
                    _ => (state.clone(), state),
                }
            }
            _ => {
                self.partition(state, expr, [!NullKinds::ZERO, NullKinds::ZERO], NullState::narrow)
            }
        }
    }

    /// Learns about one side from the side that is better known.
    fn equal(&self, state: NullState, left: ExprId, right: ExprId) -> (NullState, NullState) {
        let kinds = |expr| {
            state.cases.iter().fold(NullKinds::NONE, |all, it| all | self.value(it, expr).kinds())
        };
        let vagueness = |expr| (matches!(self.body[expr], Expr::Var(_)), kinds(expr).count());
        let (subject, known) = match vagueness(right) <= vagueness(left) {
            true => (left, kinds(right)),
            false => (right, kinds(left)),
        };
        let different = if known.is_one_value() { !known } else { NullKinds::ALL };
        self.partition(state, subject, [known, different], NullState::narrow)
    }

    /// A comparison with a number, such as `found > 0`. `outcome` evaluates it.
    fn order(
        &self,
        state: NullState,
        subject: ExprId,
        outcome: impl Fn(i64) -> Option<i64>,
    ) -> (NullState, NullState) {
        let kinds_with = |wanted: i64| {
            let exact = [0, 1].into_iter().filter(|&value| outcome(value) == Some(wanted));
            exact.fold(NullKinds::OTHER, |all, value| all | NullKinds::of_integer(value))
        };
        self.partition(state, subject, [kinds_with(1), kinds_with(0)], NullState::filter)
    }

    /// The states in which `subject` is of the first kinds, and of the second.
    fn partition(
        &self,
        state: NullState,
        subject: ExprId,
        kinds: [NullKinds; 2],
        keep: fn(&mut NullState, usize, NullKinds),
    ) -> (NullState, NullState) {
        if self.is_test(subject) {
            let (one, zero) = self.branch(state, subject);
            return <(NullState, NullState)>::from(kinds.map(|kinds| {
                let mut part =
                    if kinds.meets(NullKinds::ONE) { one.clone() } else { NullState::default() };
                if kinds.meets(NullKinds::ZERO) {
                    part.join(zero.clone());
                }
                part
            }));
        }
        let part = |mut state: NullState, kinds: NullKinds| {
            match self.body[subject] {
                Expr::Var(var) => keep(&mut state, self.frame.slot(var), kinds),
                _ => state.cases.retain(|case| self.value(case, subject).kinds().meets(kinds)),
            }
            state
        };
        (part(state.clone(), kinds[0]), part(state, kinds[1]))
    }

    /// Puts a call's arguments into new slots after the frame's.
    pub(super) fn push_arguments(&self, state: &mut NullState, arguments: &[(u32, ExprId)]) {
        let first = self.frame.width();
        for case in &mut state.cases {
            case.values.resize(first + arguments.len(), SymbolicValue::EMPTY);
        }
        for (slot, &(_, argument)) in (first..).zip(arguments) {
            match self.body[self.body.unchecked(argument)] {
                // A context is about null, so `f(0)` and `f(7)` share one.
                Expr::Integer(_) => state.set(slot, &SymbolicValue::of(NullKinds::NON_NULL)),
                _ => self.assign(state, slot, argument),
            }
        }
    }
}
