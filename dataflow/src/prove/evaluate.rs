//! Evaluates the expressions of one node in one case.
//!
//! A comparison splits the case into those where it is true and false, and is a constant in each.
//! That is all that a test, `and`, `not` or a stored truth ever needs. A check notes whether it can
//! fail, and goes on with the runs that pass it.

use super::branch::{Branch, Operand};
use super::memos::number_of_string;
use super::{Case, Cell, Kinds, Relations};
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::ir::{
    BinaryOperator, Builtin, Check, Demand, Expr, ExprId, Hazard, NodeId, Unassigned, Var,
    spelt_integer, with_zero,
};
use crate::suspect::first_access::can_be_faulty;

/// What may happen at a check. A check that no run gets to has none of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Risk {
    pub may_fail: bool,
    pub may_pass: bool,
    /// It may fail for a reason that was followed, and not just because something is unknown.
    pub is_suspect: bool,
    /// The kinds that an input has been taken to be here.
    pub asks_input_for: Kinds,
}

pub(super) struct Evaluator<'a> {
    pub(super) analysis: &'a Relations<'a>,
    pub(super) node: NodeId,
    pub(super) risks: Vec<(Check, Risk)>,
}

impl Risk {
    pub fn add(&mut self, other: Risk) {
        self.may_fail |= other.may_fail;
        self.may_pass |= other.may_pass;
        self.is_suspect |= other.is_suspect;
        self.asks_input_for = self.asks_input_for | other.asks_input_for;
    }
}

impl Evaluator<'_> {
    /// The ways in which the node's expressions can be evaluated without failing.
    pub(super) fn evaluate(&mut self, mut case: Case) -> Vec<Branch> {
        let (body, node) = (self.analysis.own.body, self.node);
        if self.analysis.loop_heads.contains(node.index()) || node == NodeId::ENTRY {
            case.numbers.close();
        }
        let mut branches = vec![Branch::new(case, &body[node])];
        let mut next = Vec::new();
        for (id, expr) in body.exprs_at(node) {
            let has_room = branches.len() < 2 * self.analysis.settings.precision.max_cases().max(8);
            for branch in branches.drain(..) {
                let Some(branch) = self.meet_demands(branch, expr.demands(), Self::array_in(expr))
                else {
                    continue;
                };
                self.expression(branch, id, has_room, &mut next);
            }
            std::mem::swap(&mut branches, &mut next);
        }
        branches
    }

    fn array_in(expr: &Expr) -> Option<ExprId> {
        if let Expr::Index { array, .. } = *expr { Some(array) } else { None }
    }

    fn expression(
        &mut self,
        mut branch: Branch,
        id: ExprId,
        may_split: bool,
        results: &mut Vec<Branch>,
    ) {
        let (body, settings) = (self.analysis.own.body, self.analysis.settings);
        let has_memos = settings.precision.has_memos;
        let array = |kinds, length| Operand { length, ..Operand::of(kinds) };
        let operand = match body[id] {
            Expr::Integer(number) => Operand::constant(number),
            Expr::Boolean(truth) => Operand::constant(truth),
            Expr::Null | Expr::Builtin(Builtin::Print, _) => Operand::of(Kinds::NULL),
            Expr::String(ref text) => {
                let kinds = if text.parse::<i64>().is_ok() { Kinds::NUMERAL } else { Kinds::WORD };
                Operand {
                    number: has_memos.then(|| number_of_string(text)),
                    ..array(kinds, spelt_integer(text).map(Linear::constant))
                }
            }
            Expr::Var(var) => return results.extend(self.read(branch, id, var)),
            Expr::Unary(operator, operand) => {
                return self.binary(
                    branch,
                    id,
                    (None, with_zero(operator), operand),
                    may_split,
                    results,
                );
            }
            Expr::Binary(operator, left, right) => {
                return self.binary(branch, id, (Some(left), operator, right), may_split, results);
            }
            Expr::Array(ref elements) => {
                let number = match has_memos.then(|| self.analysis.fill(&mut branch, elements)) {
                    Some(None) => return,
                    number => number.flatten(),
                };
                let length = Some(Linear::constant(elements.len() as i128));
                let filled = self.analysis.filled_by(&branch, elements);
                Operand { number, filled, ..array(Kinds::LAX_ARRAY, length) }
            }
            Expr::New { size, refuses_null } => {
                let kinds = if refuses_null { Kinds::STRICT_ARRAY } else { Kinds::LAX_ARRAY };
                let filled = self.analysis.filled_by(&branch, &[]);
                Operand { filled, ..array(kinds, Some(branch.number(size))) }
            }
            Expr::NonNull(operand) => branch[operand].clone(),
            Expr::Builtin(builtin, ref arguments) => match builtin {
                Builtin::Read => Operand::of(Kinds::NUMERAL),
                Builtin::Concat => Operand::of(Kinds::STRING),
                Builtin::IntToString => array(Kinds::NUMERAL, branch[arguments[0]].number.clone()),
                Builtin::StringToInt => Operand::integer(branch[arguments[0]].length.clone()),
                Builtin::ArrayLength => match branch.length(arguments[0]) {
                    None => return,
                    length => Operand::integer(length),
                },
                Builtin::CanConvertToInt => return results.extend(branch.with_any_truth()),
                _ => Operand::integer(None),
            },
            Expr::Unknown(_) if body.passes_arguments(self.node) => Operand::of(Kinds::INPUT),
            Expr::Index { array, index } => {
                let branch = match has_memos {
                    true => self.analysis.load(branch, id, [array, index]),
                    false => Some(branch.with(Operand::of(settings.unknown()))),
                };
                return results.extend(branch.and_then(|it| it.loaded(id, [array, index])));
            }
            Expr::Unknown(_) => Operand::of(settings.unknown()),
        };
        results.push(branch.with(operand));
    }

    fn read(&mut self, mut branch: Branch, read: ExprId, var: Var) -> Option<Branch> {
        let (analysis, slot) = (self.analysis, self.analysis.own.frame.slot(var));
        if let Some(length) = analysis.lengths[slot] {
            let (number, length) = (Some(Cell::Now(slot).value()), Some(Linear::constant(length)));
            return Some(branch.with(Operand { number, length, ..Operand::of(Kinds::LAX_ARRAY) }));
        }
        let (unset, is_teal) =
            (Kinds::UNASSIGNED | Kinds::MISSING, analysis.settings.unassigned == Unassigned::Null);
        let mut kinds = branch.case.kinds[slot];
        let may_fail = kinds.meets(unset);
        if may_fail && (!is_teal || can_be_faulty(analysis.own.body, self.node, read)) {
            let risk = Risk {
                may_fail,
                is_suspect: true,
                may_pass: !kinds.is_within(unset),
                ..Risk::default()
            };
            self.note(Check::Operand(read, Hazard::Unassigned), risk);
        }
        if may_fail && is_teal {
            kinds = kinds & !unset | Kinds::NULL;
        } else if may_fail {
            // A run that was given the global all the same goes on.
            kinds = kinds & !unset
                | if kinds.meets(Kinds::MISSING) { Kinds::INPUT } else { Kinds::NONE };
            branch.case.kinds[slot] = kinds;
        }
        let operand = Operand { kinds, ..analysis.operand_in(&branch.case, slot) };
        (!kinds.is_empty()).then(|| branch.with(operand))
    }

    /// Checks the kinds of all operands, and then their values, as a run does.
    pub(super) fn meet_demands(
        &mut self,
        mut branch: Branch,
        demands: impl Iterator<Item = Demand>,
        array: Option<ExprId>,
    ) -> Option<Branch> {
        let mut hazardous = None;
        for Demand { operand, kind, hazard } in demands {
            branch = self.require_non_null(branch, operand)?;
            let Some(kind) = kind else { continue };
            let (kinds, fitting) = (branch[operand].kinds, Kinds::of(kind));
            let safe = if hazard == Some(Hazard::Type) { Kinds::NUMERAL } else { fitting };
            if !kinds.is_within(safe) {
                let asks_input_for = if kinds.meets(Kinds::INPUT) { fitting } else { Kinds::NONE };
                let may_fail = !kinds.is_within(safe | Kinds::INPUT);
                self.note(
                    Check::Operand(operand, Hazard::Type),
                    Risk { may_fail, asks_input_for, ..Risk::default() },
                );
            }
            let arrays = self.analysis.settings.unknown() | Kinds::LAX_ARRAY;
            let allowed = match kinds == Kinds::INPUT {
                true if fitting == Kinds::STRING => Kinds::NUMERAL,
                true => fitting & arrays,
                false => fitting,
            };
            branch = branch.narrowed(operand, allowed)?;
            hazardous = hazard.map(|hazard| (operand, hazard));
        }
        let Some((operand, hazard)) = hazardous.filter(|it| it.1 != Hazard::Type) else {
            return Some(branch);
        };
        let length = match array {
            Some(array) => Some(branch.length(array)?),
            None => None,
        };
        self.require_value(branch, (operand, hazard), length)
    }

    pub(super) fn require_non_null(&mut self, branch: Branch, operand: ExprId) -> Option<Branch> {
        let kinds = branch[operand].kinds;
        if self.analysis.settings.unassigned == Unassigned::Null {
            let (may_fail, may_pass) =
                (kinds.meets(Kinds::ANY_NULL), !kinds.is_within(Kinds::ANY_NULL));
            let is_suspect = kinds.meets(Kinds::OWN_NULL) || !may_pass;
            self.note(
                Check::Operand(operand, Hazard::Null),
                Risk { may_fail, may_pass, is_suspect, ..Risk::default() },
            );
        }
        branch.narrowed(operand, !Kinds::ANY_NULL)
    }

    /// An index comes with the array's length.
    pub(super) fn require_value(
        &mut self,
        mut branch: Branch,
        (operand, hazard): (ExprId, Hazard),
        length: Option<Linear>,
    ) -> Option<Branch> {
        let number = branch.number(operand);
        let relation = if matches!(hazard, Hazard::Index | Hazard::Size) {
            Relation::AtLeastZero
        } else {
            Relation::NotZero
        };
        let below = length.map(|length| Constraint::of(&number, BinaryOperator::Less, &length));
        let mut risk = Risk { may_pass: true, ..Risk::default() };
        for condition in
            [Some(Some(Constraint { linear: number, relation })), below].into_iter().flatten()
        {
            let numbers = &mut branch.case.numbers;
            if risk.may_pass && condition.as_ref().is_none_or(|it| !numbers.entails(it)) {
                (risk.may_fail, risk.may_pass) =
                    (true, condition.is_none_or(|it| numbers.assume(&it)));
            }
        }
        self.note(Check::Operand(operand, hazard), risk);
        risk.may_pass.then_some(branch)
    }

    pub(super) fn note(&mut self, check: Check, risk: Risk) {
        match self.risks.binary_search_by_key(&check, |it| it.0) {
            Ok(known) => self.risks[known].1.add(risk),
            Err(position) => self.risks.insert(position, (check, risk)),
        }
    }
}
