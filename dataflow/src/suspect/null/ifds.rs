//! Nullness as an IFDS problem. The fact (x,null) says that x may be null, and so on.
//!
//! An edge sees one fact at a time, so a test of x filters the facts about x and no others. The
//! worklist solver's null analysis relates variables to each other, and can be more precise.

use crate::ir::{
    Action, BinaryOperator, Builtin, CallSite, Expr, ExprId, LinkedProcedure, LocalKind, NodeId,
    Point, ProcedureId, Program, UnaryOperator, operands_that_fail_on_null,
};
use crate::solvers::tabulation::{Edges, Fact, Holds, Problem, edges_to};

pub(crate) struct NullProblem<'p> {
    pub(crate) program: &'p Program,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Possibility {
    Null,
    NonNull,
    /// From outside the program, or out of an array.
    Unknown,
}

type NullFact = Fact<Possibility>;

impl Problem for NullProblem<'_> {
    type Tag = Possibility;
    type Function = Holds;

    const INPUT_TAGS: &'static [Possibility] = &[Possibility::Null, Possibility::NonNull];

    fn program(&self) -> &Program {
        self.program
    }

    fn start(&self, root: ProcedureId, is_main: bool) -> Edges<Self> {
        let locals = &self.program[root].body.locals;
        let initial = |slot: usize| match locals.get(slot).map(|local| local.kind) {
            Some(LocalKind::Parameter(_)) if locals[slot].is_nonnull => Possibility::NonNull,
            Some(LocalKind::Parameter(_)) => Possibility::Unknown,
            None if !is_main => Possibility::Unknown,
            _ => Possibility::Null,
        };
        let slots = 0..self.program.slot_count(root);
        edges_to::<Self>(slots.map(|slot| Fact::of(slot, self.in_language(initial(slot)))))
    }

    fn normal(&self, point: Point, fact: NullFact) -> Edges<Self> {
        let procedure = &self.program[point.procedure];
        let Some(fact) = after_uses(procedure, point.node, fact) else {
            return Edges::<Self>::new();
        };
        let (var, value) = match procedure.body[point.node].action {
            Action::Assign(var, expr) => (var, self.value(procedure, expr, fact)),
            Action::Declare(var) => {
                (var, (fact == Fact::Zero).then(|| self.in_language(Possibility::Null)))
            }
            Action::Assert(claim) | Action::Assume(claim) => {
                return edges_to::<Self>(assuming(procedure, claim, true, fact));
            }
            _ => return edges_to::<Self>([fact]),
        };
        let slot = procedure.slot(var);
        let kept = (fact.slot() != Some(slot)).then_some(fact);
        edges_to::<Self>(kept.into_iter().chain(value.map(|value| Fact::of(slot, value))))
    }

    fn branch(&self, test: Point, outcome: bool, fact: NullFact) -> Option<NullFact> {
        let procedure = &self.program[test.procedure];
        match procedure.body[test.node].action {
            Action::Test(condition) => assuming(procedure, condition, outcome, fact),
            _ => Some(fact),
        }
    }

    fn call(&self, site: CallSite<'_>, fact: NullFact) -> Edges<Self> {
        let Some(fact) = after_uses(site.caller, site.call.node, fact) else {
            return Edges::<Self>::new();
        };
        let mut facts = Vec::from_iter(fact.into_callee(site));
        for slot in 0..site.callee.body.locals.len() {
            let value = match site.arguments.iter().find(|it| it.0 as usize == slot) {
                Some(&(_, argument)) => self.value(site.caller, argument, fact),
                None => (fact == Fact::Zero).then(|| self.in_language(Possibility::Null)),
            };
            facts.extend(value.map(|value| Fact::of(slot, value)));
        }
        edges_to::<Self>(facts)
    }

    fn call_to_return(&self, site: CallSite<'_>, fact: NullFact) -> Edges<Self> {
        edges_to::<Self>(
            after_uses(site.caller, site.call.node, fact).and_then(|it| it.around(site)),
        )
    }

    fn word(nullness: Possibility, _: Holds) -> String {
        ["null", "non-null", "unknown"][nullness as usize].to_owned()
    }
}

impl NullProblem<'_> {
    /// What one fact says about the value of an expression.
    fn value(
        &self,
        procedure: &LinkedProcedure,
        expr: ExprId,
        fact: NullFact,
    ) -> Option<Possibility> {
        let value = match (&procedure.body[expr], fact) {
            (&Expr::Var(var), Fact::Of(slot, tag)) if procedure.slot(var) == slot as usize => tag,
            (Expr::Var(_), _) | (_, Fact::Of(..)) => return None,
            (_, Fact::Zero) if is_always_null(procedure, expr) => Possibility::Null,
            (Expr::Index { .. } | Expr::Unknown(_), Fact::Zero) => Possibility::Unknown,
            (_, Fact::Zero) => Possibility::NonNull,
        };
        Some(self.in_language(value))
    }

    /// WHILE has no null.
    fn in_language(&self, nullness: Possibility) -> Possibility {
        if self.program.has_null() { nullness } else { Possibility::NonNull }
    }
}

/// A run only gets past a node if the operands that would fail on null are not null.
fn after_uses(procedure: &LinkedProcedure, node: NodeId, fact: NullFact) -> Option<NullFact> {
    operands_that_fail_on_null(&procedure.body, node)
        .try_fold(fact, |fact, operand| knowing(procedure, operand, Possibility::NonNull, fact))
}

/// What is left of a fact when a condition comes out as `outcome`.
fn assuming(
    procedure: &LinkedProcedure,
    test: ExprId,
    outcome: bool,
    fact: NullFact,
) -> Option<NullFact> {
    let body = &procedure.body;
    match body[test] {
        Expr::Integer(number) => ((number != 0) == outcome).then_some(fact),
        Expr::Boolean(truth) => (truth == outcome).then_some(fact),
        Expr::NonNull(operand) => assuming(procedure, operand, outcome, fact),
        Expr::Unary(UnaryOperator::Not, operand) => assuming(procedure, operand, !outcome, fact),
        Expr::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), left, right) => {
            let by_left = assuming(procedure, left, outcome, fact);
            if outcome == (operator == BinaryOperator::And) {
                return assuming(procedure, right, outcome, by_left?);
            }
            // Either side may have decided it.
            match (by_left, assuming(procedure, right, outcome, fact)) {
                (Some(left), Some(right)) if left != right => Some(fact),
                (left, right) => left.or(right),
            }
        }
        Expr::Binary(
            operator @ (BinaryOperator::Equal | BinaryOperator::NotEqual),
            left,
            right,
        ) => {
            let is_equal = outcome == (operator == BinaryOperator::Equal);
            let known = if is_equal { Possibility::Null } else { Possibility::NonNull };
            match (&body[left], &body[right]) {
                (_, Expr::Null) => knowing(procedure, left, known, fact),
                (Expr::Null, _) => knowing(procedure, right, known, fact),
                (_, Expr::Integer(_) | Expr::String(_)) if is_equal => {
                    knowing(procedure, left, Possibility::NonNull, fact)
                }
                (Expr::Integer(_) | Expr::String(_), _) if is_equal => {
                    knowing(procedure, right, Possibility::NonNull, fact)
                }
                _ => Some(fact),
            }
        }
        _ => Some(fact),
    }
}

/// What is left of a fact when an expression is known to be null, or known not to be.
fn knowing(
    procedure: &LinkedProcedure,
    expr: ExprId,
    known: Possibility,
    fact: NullFact,
) -> Option<NullFact> {
    match (&procedure.body[expr], fact) {
        _ if known == Possibility::NonNull && is_always_null(procedure, expr) => None,
        (&Expr::Var(var), Fact::Of(slot, tag)) if procedure.slot(var) == slot as usize => {
            (tag == known || tag == Possibility::Unknown).then_some(Fact::Of(slot, known))
        }
        _ => Some(fact),
    }
}

fn is_always_null(procedure: &LinkedProcedure, expr: ExprId) -> bool {
    matches!(procedure.body[expr], Expr::Null | Expr::Builtin(Builtin::Print, _))
}
