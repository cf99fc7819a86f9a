//! What the operators mean for the relations. This is the one place that says what a test means.

use super::Kinds;
use super::branch::{Branch, Operand};
use super::evaluate::Evaluator;
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::ir::{BinaryOperator, Expr, ExprId, fold};
use crate::lattices::Interval;

/// How many comparisons have bits of their own in a case's history, at three bits each.
const COMPARISONS: u32 = u128::BITS / 3;

impl Evaluator<'_> {
    /// A left operand of `None` is 0.
    pub(super) fn binary(
        &self,
        mut branch: Branch,
        id: ExprId,
        (left, operator, right): (Option<ExprId>, BinaryOperator, ExprId),
        may_split: bool,
        results: &mut Vec<Branch>,
    ) {
        use BinaryOperator::{
            Add, And, Divide, Equal, Multiply, NotEqual, Or, Remainder, Subtract,
        };
        let zero = Operand::constant(0);
        let numbers = |branch: &Branch| {
            let left = left.map_or(&zero, |left| &branch[left]);
            left.number.clone().zip(branch[right].number.clone())
        };
        let has_input =
            left.into_iter().chain([right]).any(|it| branch[it].kinds.meets(Kinds::INPUT));
        let mut add =
            |branch: Branch, truth: bool| results.push(branch.with(Operand::constant(truth)));
        match (operator, left) {
            (Add | Subtract, _) => {
                let sign = if operator == Add { 1 } else { -1 };
                let sum = numbers(&branch).and_then(|(left, right)| left.plus_times(sign, &right));
                results.push(branch.with(Operand::integer(sum)));
            }
            (Multiply | Divide | Remainder, Some(left)) => {
                let (left, right) = (branch.number(left), branch.number(right));
                match operator {
                    Multiply => results.extend(product(branch, &left, &right)),
                    Remainder if may_split => self.remainder(branch, id, (&left, &right), results),
                    _ => divide(branch, (&left, operator, &right), may_split, results),
                }
            }
            // Comparing an input tells the program something of it, whatever becomes of the result.
            _ if !has_input && self.is_beside_the_point(&branch, id) => add(branch, false),
            _ if !may_split => results.extend(branch.with_any_truth()),
            (And | Or, Some(left)) => {
                // The truth of the left side that settles the whole.
                let decisive = operator == Or;
                self.test(branch, left, &mut |branch, truth| match truth == decisive {
                    true => add(branch, decisive),
                    false => self.test(branch, right, &mut add),
                });
            }
            (Equal | NotEqual, _) => {
                self.equal(branch, id, left, right, &mut |branch, truth| {
                    add(branch, truth == (operator == Equal))
                });
            }
            _ => {
                let constraint = numbers(&branch)
                    .and_then(|(left, right)| Constraint::of(&left, operator, &right));
                self.split(branch, id, constraint, &mut add);
            }
        }
    }

    /// The runs in which an integer is not 0, and those in which it is.
    pub(super) fn test(&self, branch: Branch, expr: ExprId, then: &mut dyn FnMut(Branch, bool)) {
        let constraint = branch[expr].number.clone().map(|it| it.is_zero().negated());
        self.split(branch, expr, constraint, then);
    }

    /// At the finer precisions, says more than [`divide`] does.
    fn remainder(
        &self,
        branch: Branch,
        id: ExprId,
        (dividend, divisor): (&Linear, &Linear),
        results: &mut Vec<Branch>,
    ) {
        let operation = (dividend, BinaryOperator::Remainder, divisor);
        let is_same = Constraint::of(dividend, BinaryOperator::Equal, divisor);
        let splits = self.prover.settings.precision.splits_on_tests;
        if splits && divisor.as_constant().is_none() && is_same.is_some() {
            // So a search for a divisor of n is known to end at n.
            self.split(branch, id, is_same, &mut |branch, is_same| match is_same {
                true => results.push(branch.with(Operand::constant(0))),
                false => divide(branch, operation, true, results),
            });
        } else {
            divide(branch, operation, true, results);
        }
    }

    /// Whether this is the `b` of an `a and b` whose `a` is false here, or the same for `or`.
    fn is_beside_the_point(&self, branch: &Branch, id: ExprId) -> bool {
        let truth = |expr: ExprId| Some(branch[expr].number.as_ref()?.as_constant()? != 0);
        match self.prover.body.exprs.get(id.index() + 1) {
            Some(&Expr::Binary(BinaryOperator::And, left, right)) if right == id => {
                truth(left) == Some(false)
            }
            Some(&Expr::Binary(BinaryOperator::Or, left, right)) if right == id => {
                truth(left) == Some(true)
            }
            _ => false,
        }
    }

    fn equal(
        &self,
        branch: Branch,
        id: ExprId,
        left: Option<ExprId>,
        right: ExprId,
        then: &mut dyn FnMut(Branch, bool),
    ) {
        let first = left.map_or(Operand::constant(0), |left| branch[left].clone());
        let second = branch[right].clone();
        let narrowed = |branch: Branch, for_left: Kinds, for_right: Kinds| match left {
            Some(left) => branch.narrowed(left, for_left)?.narrowed(right, for_right),
            None => branch.narrowed(right, for_right),
        };
        let is_null = |operand: &Operand| operand.kinds.is_within(Kinds::ANY_NULL);
        if is_null(&first) || is_null(&second) {
            let other = |operand| if is_null(operand) { !Kinds::ANY_NULL } else { !Kinds::NONE };
            let equal = first
                .kinds
                .meets(Kinds::ANY_NULL)
                .then(|| narrowed(branch.clone(), Kinds::ANY_NULL, Kinds::ANY_NULL));
            equal.flatten().into_iter().for_each(|it| then(it, true));
            return narrowed(branch, other(&second), other(&first))
                .into_iter()
                .for_each(|it| then(it, false));
        }
        let constraint = first
            .number
            .as_ref()
            .zip(second.number.as_ref())
            .and_then(|(a, b)| Some(a.minus(b)?.is_zero()));
        self.split(branch, id, constraint, &mut |branch, truth| {
            let branch = match (truth, left) {
                (false, _) => Some(branch),
                (true, None) => self.equal_to(branch, right, first.kinds),
                (true, Some(left)) => self
                    .equal_to(branch, left, second.kinds)
                    .and_then(|it| self.equal_to(it, right, first.kinds)),
            };
            branch.into_iter().for_each(|it| then(it, truth));
        });
    }

    /// Values of different kinds are never equal, and an input that equals another is as its copy.
    fn equal_to(&self, mut branch: Branch, operand: ExprId, other: Kinds) -> Option<Branch> {
        if other.meets(Kinds::INPUT) {
            branch.copy(operand);
        }
        let own = branch[operand].kinds;
        let learnt = other & !(own & Kinds::INPUT).alike();
        self.note_inputs(|uses| uses.compare(own, learnt.possible()));
        branch.narrowed(operand, other.alike())
    }

    /// The runs in which a constraint holds, and the others. `None` can go either way.
    fn split(
        &self,
        branch: Branch,
        id: ExprId,
        constraint: Option<Constraint>,
        then: &mut dyn FnMut(Branch, bool),
    ) {
        let keeps_history = self.prover.settings.precision.splits_on_tests;
        let mut go = |mut branch: Branch, way: u32, truth: bool| {
            branch.case.history |= u128::from(keeps_history) << (id.0 % COMPARISONS * 3 + way);
            then(branch, truth);
        };
        let Some(constraint) = constraint else {
            go(branch.clone(), 0, true);
            return go(branch, 1, false);
        };
        if let Some(constant) = constraint.linear.as_constant() {
            return then(branch, constraint.allows(constant));
        }
        let mut ways = vec![(constraint.clone(), true), (constraint.negated(), false)];
        // No lattice here can say `x ≠ 0`, but two cases can.
        if let Some(unequal) =
            ways.iter().position(|it| it.0.relation == Relation::NotZero).filter(|_| keeps_history)
        {
            let (Constraint { linear, .. }, truth) = ways.remove(unequal);
            ways.extend(
                [linear.negated(), linear].map(|side| (side.shifted(-1).at_least_zero(), truth)),
            );
        }
        if let Some(way) =
            ways.iter().position(|(constraint, _)| branch.case.numbers.entails(constraint))
        {
            return go(branch, way as u32, ways[way].1);
        }
        for (way, (branch, (constraint, truth))) in
            (0..).zip(std::iter::repeat_n(branch, ways.len()).zip(ways))
        {
            branch.assuming(&constraint).into_iter().for_each(|it| go(it, way, truth));
        }
    }
}

impl Branch {
    pub(super) fn with_any_truth(self) -> Option<Branch> {
        self.with_value_in(Interval { low: Some(0), high: Some(1) }, |_| [])
    }

    /// Gives the expression a value of its own, in a range and such that each of `facts` is at least 0.
    fn with_value_in<Facts>(
        self,
        range: Interval,
        facts: impl FnOnce(&Linear) -> Facts,
    ) -> Option<Branch>
    where
        Facts: IntoIterator<Item = Option<Linear>>,
    {
        let value = self.scratch().value();
        let low = range.low.map(|low| value.clone().shifted(-i128::from(low)));
        let high = range.high.map(|high| value.negated().shifted(high));
        let mut facts = [low, high].into_iter().chain(facts(&value)).flatten();
        Some(
            facts
                .try_fold(self, |branch, fact| branch.assuming(&fact.at_least_zero()))?
                .with(Operand::integer(Some(value))),
        )
    }

    fn is_at_least(&self, sum: &Linear, least: i64) -> bool {
        self.case.numbers.entails(&sum.clone().shifted(-least).at_least_zero())
    }
}

fn product(branch: Branch, left: &Linear, right: &Linear) -> Option<Branch> {
    let [first, second] = [left, right].map(|sum| branch.case.numbers.range(sum));
    let scaled = first
        .as_constant()
        .map(|it| right.times(it))
        .or_else(|| Some(left.times(second.as_constant()?)));
    if let Some(sum) = scaled {
        return Some(branch.with(Operand::integer(sum)));
    }
    let range = first.times(second);
    let range =
        if left == right { Interval { low: range.low.max(Some(0)), ..range } } else { range };
    let grows = |one, other| branch.is_at_least(one, 0) && branch.is_at_least(other, 1);
    let smaller = [grows(left, right).then_some(left), grows(right, left).then_some(right)];
    branch.with_value_in(range, |value| smaller.map(|factor| value.minus(factor?)))
}

/// Division truncates, so what it means depends on the dividend's sign.
fn divide(
    branch: Branch,
    (dividend, operator, divisor): (&Linear, BinaryOperator, &Linear),
    may_split: bool,
    results: &mut Vec<Branch>,
) {
    let is_remainder = operator == BinaryOperator::Remainder;
    let constant = branch.case.numbers.range(divisor).as_constant().filter(|it| *it != i64::MIN);
    let known_sign = [1, -1]
        .into_iter()
        .find(|&sign| dividend.times(sign).is_some_and(|it| branch.is_at_least(&it, 0)));
    let signs =
        if known_sign.is_none() && may_split { vec![Some(1), Some(-1)] } else { vec![known_sign] };
    for (branch, sign) in std::iter::repeat_n(branch, signs.len()).zip(signs) {
        // The dividend without its sign.
        let size = sign.and_then(|sign| dividend.times(sign));
        let least = i64::from(sign == Some(-1) && known_sign.is_none());
        let branch = match &size {
            Some(size) => branch.assuming(&size.clone().shifted(-least).at_least_zero()),
            None => Some(branch),
        };
        let Some(branch) = branch else { continue };
        let [first, second] = [dividend, divisor].map(|sum| branch.case.numbers.range(sum));
        let range = if is_remainder { first.remainder(second) } else { first.divided_by(second) };
        if let Some((dividend, divisor)) = first.as_constant().zip(constant) {
            let exact = fold(operator, dividend, divisor);
            results.extend(exact.map(|it| branch.with(Operand::constant(it))));
            continue;
        }
        let is_positive = branch.is_at_least(divisor, 1);
        let other = Linear::unknown(branch.scratch().length());
        results.extend(branch.with_value_in(range, |value| {
            let own = sign.and_then(|sign| value.times(sign));
            let no_larger = size.as_ref().zip(own.as_ref()).and_then(|(size, own)| size.minus(own));
            let mut facts = vec![no_larger];
            if let Some(divisor) = constant {
                // The remainder is what is left of the dividend, less than the divisor.
                let rest = dividend.plus_times(-divisor, if is_remainder { &other } else { value });
                let left_over = rest.as_ref().zip(sign).and_then(|(rest, sign)| rest.times(sign));
                facts.push(left_over.as_ref().map(|it| it.negated().shifted(divisor.abs() - 1)));
                facts.push(left_over);
                let difference = rest.filter(|_| is_remainder).and_then(|rest| rest.minus(value));
                facts.extend([difference.as_ref().map(Linear::negated), difference]);
            } else if is_remainder && is_positive {
                facts.push(own.and_then(|own| Some(divisor.minus(&own)?.shifted(-1))));
            }
            facts
        }));
    }
}
