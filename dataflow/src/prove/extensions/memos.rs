//! Asking twice gives one answer: for an element, a call, and a product or quotient of variables.
//!
//! ```text
//! if list[1] == null { return 0; }    a memo: the element at (list, 1) is not null
//! var node := list;
//! while node[1] != null { … }         the keys are equal, so the loop is entered
//! ```
//!
//! A store forgets each memo that it may concern.

use super::{Branch, Case, Crossing, Extension, Prover};
use crate::arithmetic::Linear;
use crate::ir::{Action, BinaryOperator, Expr, ExprId, divides};
use crate::limits::prove::{MAX_KEYS, MAX_MEMOS};
use crate::prove::branch::Operand;
use crate::prove::memory::{Code, Question};
use crate::prove::{Cell, Kinds};

pub(super) struct Memos;

impl Extension for Memos {
    fn refine(&self, prover: &Prover<'_>, mut branch: Branch, id: ExprId) -> Option<Branch> {
        let is_variable = |it: ExprId| !matches!(prover.body[it], Expr::Integer(_));
        match prover.body[id] {
            Expr::Index { array, index } => {
                let unknown = prover.settings.unknown();
                branch[id] = Operand::at(branch.scratch_of(id), unknown, prover.settings);
                ask(prover, branch, id, Question::Element, [array, index])
            }
            Expr::Binary(operator, left, right)
                if is_variable(right)
                    && (divides(operator)
                        || operator == BinaryOperator::Multiply && is_variable(left)) =>
            {
                ask(prover, branch, id, Question::Operator(operator), [left, right])
            }
            Expr::Array(ref elements) => {
                let array = branch.number(id);
                for (position, &element) in (0..).zip(elements).take(MAX_MEMOS / 3) {
                    let keys = [array.clone(), Linear::constant(position)];
                    remember_stored(prover, &mut branch, &keys, element)?;
                }
                Some(branch)
            }
            _ => Some(branch),
        }
    }

    fn change(&self, prover: &Prover<'_>, branch: &mut Branch, action: &Action) -> Option<()> {
        let (array, index, value) = match *action {
            Action::Store { array, index, value } => (branch.number(array), index, value),
            Action::Update { array, index, value } => {
                (Cell::Now(prover.frame.slot(array)).value(), index, value)
            }
            _ => return Some(()),
        };
        let keys = [array, branch.number(index)];
        branch.case.forget_memos(|case, memo| match memo.question {
            Question::Element => !case.compare(memo, BinaryOperator::NotEqual, &keys).any(|it| it),
            Question::Call(_) => true,
            Question::Operator(_) => false,
        });
        remember_stored(prover, branch, &keys, value)
    }

    /// The callee may know less about a memo that it was passed, so the caller's own come first.
    fn leave(&self, crossing: Crossing<'_>, case: &mut Case, output: &mut Case) {
        let Crossing { caller, callee, .. } = crossing;
        let is_array =
            |it: usize| it >= callee.locals && caller.lengths[crossing.here(it)].is_some();
        let is_heap_changed = callee.effects.stores || callee.outputs().any(is_array);
        case.forget_memos(|_, memo| {
            is_heap_changed && !matches!(memo.question, Question::Operator(_))
                || memo.origin.0 != caller.footprint.symbol && output.twin(memo).is_some()
        });
        case.adopt_memos(output);
    }

    /// Makes a call's result that of an earlier call with the same inputs, or remembers it.
    fn resume(&self, crossing: Crossing<'_>, case: &mut Case, output: &mut Case) -> Option<()> {
        let Crossing { caller, callee, node, .. } = crossing;
        let cell = |slot: usize| match slot < callee.locals {
            true => Cell::Passed(slot),
            false => Cell::Now(crossing.here(slot)),
        };
        let keys = Vec::from_iter(callee.inputs().map(|slot| cell(slot).value()));
        let is_repeatable = callee.effects.is_repeatable() && keys.len() <= MAX_KEYS;
        let (&[result], true) = (&Vec::from_iter(callee.results.iter())[..], is_repeatable) else {
            return Some(());
        };
        let (question, kinds) = (Question::Call(callee.symbol.clone()), &mut output.kinds[result]);
        let Some(memo) = case.recall(&question, &keys) else {
            let answer = Operand::at(Cell::Returned(result), *kinds, caller.settings);
            let origin = (caller.footprint.symbol.clone(), Code::Calls(node));
            return case.remember(origin, (question, &keys), &answer);
        };
        *kinds = Some(kinds.narrowed(memo.kinds.alike())).filter(|it| !it.is_empty())?;
        Operand::at(memo.answer(), *kinds, caller.settings).bind(case, Cell::Returned(result))
    }
}

/// Makes the value of `id` the answer that the same question got before, or remembers it.
fn ask(
    prover: &Prover<'_>,
    mut branch: Branch,
    id: ExprId,
    question: Question,
    operands: [ExprId; 2],
) -> Option<Branch> {
    let (keys, number) = (operands.map(|it| branch.number(it)), branch.number(id));
    let Some(memo) = branch.case.recall(&question, &keys) else {
        let (origin, answer) = (prover.footprint.symbol.clone(), branch[id].clone());
        branch.case.remember((origin, Code::Evaluates(id)), (question, &keys), &answer)?;
        return Some(branch);
    };
    branch[id].kinds = memo.kinds;
    let answer = Operand::at(memo.answer(), memo.kinds, prover.settings);
    let pairs = answer.parts().into_iter().zip([Some(number), branch[id].length.clone()]);
    let equations =
        Vec::from_iter(pairs.filter_map(|(old, new)| Some(old?.minus(&new?)?.is_zero())));
    equations.iter().try_fold(branch, Branch::assuming)
}

/// As an element, the value is never a suspect, and no longer takes whatever kind is asked for.
fn remember_stored(
    prover: &Prover<'_>,
    branch: &mut Branch,
    keys: &[Linear],
    value: ExprId,
) -> Option<()> {
    let stored = branch[value].kinds.possible();
    let kinds = stored & !Kinds::ANY_NULL | stored.implying(Kinds::ANY_NULL, Kinds::UNKNOWN_NULL);
    let (origin, answer) =
        (prover.footprint.symbol.clone(), Operand { kinds, ..branch[value].clone() });
    branch.case.remember((origin, Code::Stores(value)), (Question::Element, keys), &answer)
}
