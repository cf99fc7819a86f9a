//! Evaluates the expressions of one node in one case.
//!
//! A comparison splits the case into those where it is true and false, and is a constant in each.
//! That is all that a test, `and`, `not` or a stored truth ever needs. A check notes whether it can
//! fail, and goes on with the runs that pass it.

use std::cell;

use super::branch::{Branch, Operand};
use super::{Case, Cell, InputUses, Kinds, Prover};
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::ir::{
    Action, BinaryOperator, Builtin, Check, Demand, Expr, ExprId, Hazard, LocalKind, NodeId, Var,
    spelt_integer, with_zero,
};
use crate::limits::prove::RECENT_VALUES;
use crate::suspect::first_access::can_be_faulty;

/// What may happen at a check. A check that no run gets to has none of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Risk {
    pub may_fail: bool,
    pub may_pass: bool,
    /// It may fail for a reason that was followed, and not just because something is unknown.
    pub is_suspect: bool,
    /// The inputs that pass only because they are taken to be what the check `expects`.
    pub trusts: Kinds,
    pub expects: Kinds,
}

/// What was noticed at one node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Sorted.
    pub risks: Vec<(Check, Risk)>,
    pub inputs: InputUses,
}

pub(super) struct Evaluator<'a> {
    pub(super) prover: &'a Prover<'a>,
    node: NodeId,
    risks: Vec<(Check, Risk)>,
    inputs: cell::Cell<InputUses>,
}

impl Risk {
    pub fn add(&mut self, other: Risk) {
        self.may_fail |= other.may_fail;
        self.may_pass |= other.may_pass;
        self.is_suspect |= other.is_suspect;
        (self.trusts, self.expects) = (self.trusts | other.trusts, self.expects | other.expects);
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(prover: &'a Prover<'a>, node: NodeId) -> Evaluator<'a> {
        Evaluator { prover, node, risks: Vec::new(), inputs: cell::Cell::default() }
    }

    pub(super) fn finish(self) -> Notes {
        Notes { risks: self.risks, inputs: self.inputs.get() }
    }

    /// The ways in which the node's expressions can be evaluated without failing.
    pub(super) fn evaluate(&mut self, mut case: Case) -> Vec<Branch> {
        let (prover, node) = (self.prover, self.node);
        if prover.loop_heads.contains(node.index()) || node == NodeId::ENTRY {
            case.numbers.close();
        }
        let mut branches = vec![Branch::new(case, &prover.body[node])];
        let mut next = Vec::new();
        for (position, (id, expr)) in prover.body.exprs_at(node).enumerate() {
            if position > RECENT_VALUES && position % RECENT_VALUES == 0 {
                crate::cancel::poll();
                branches
                    .iter_mut()
                    .for_each(|it| it.forget_values_before(position - RECENT_VALUES));
            }
            let has_room = branches.len() < 2 * prover.settings.precision.max_cases().max(8);
            for branch in branches.drain(..) {
                let Some(branch) = self.meet_demands(branch, expr.demands(), Self::array_in(expr))
                else {
                    continue;
                };
                let mut extensions = prover.extensions.iter().filter(|_| has_room);
                match extensions.find_map(|it| it.evaluate(prover, &branch, id)) {
                    Some(found) => next.extend(found),
                    None => self.expression(branch, id, has_room, &mut next),
                }
            }
            for extension in &prover.extensions {
                next = next.into_iter().filter_map(|it| extension.refine(prover, it, id)).collect();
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
        let (body, settings) = (self.prover.body, self.prover.settings);
        let array = |kinds, length| Operand { length, ..Operand::of(kinds) };
        let operand = match body[id] {
            Expr::Integer(number) => Operand::constant(number),
            Expr::Boolean(truth) => Operand::constant(truth),
            Expr::Null | Expr::Builtin(Builtin::Print, _) => Operand::of(Kinds::NULL),
            Expr::String(ref text) => {
                let kinds = if text.parse::<i64>().is_ok() { Kinds::NUMERAL } else { Kinds::WORD };
                array(kinds, spelt_integer(text).map(Linear::constant))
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
                elements.iter().for_each(|&element| self.let_go(&mut branch, element));
                array(Kinds::LAX_ARRAY, Some(Linear::constant(elements.len() as i128)))
            }
            Expr::New { size, refuses_null } => {
                let kinds = if refuses_null { Kinds::STRICT_ARRAY } else { Kinds::LAX_ARRAY };
                array(kinds, Some(branch.number(size)))
            }
            Expr::NonNull(operand) => branch[operand].clone(),
            Expr::Builtin(builtin, ref arguments) => match builtin {
                Builtin::Read => Operand::of(Kinds::LINE),
                Builtin::Concat => {
                    arguments.iter().for_each(|&part| self.let_go(&mut branch, part));
                    Operand::of(Kinds::STRING)
                }
                Builtin::IntToString => array(Kinds::NUMERAL, branch[arguments[0]].number.clone()),
                Builtin::StringToInt => Operand::integer(branch[arguments[0]].length.clone()),
                Builtin::ArrayLength => match branch.length(arguments[0]) {
                    None => return,
                    length => Operand::integer(length),
                },
                Builtin::CanConvertToInt => {
                    return self.can_convert(branch, arguments[0], may_split, results);
                }
                _ => Operand::integer(None),
            },
            Expr::Unknown(_) if body.passes_arguments(self.node) => Operand::of(Kinds::ARGUMENT),
            Expr::Index { .. } | Expr::Unknown(_) => Operand::of(settings.unknown()),
        };
        results.push(branch.with(operand));
    }

    /// A text that is refused may still be a numeral, such as `007`.
    fn can_convert(
        &self,
        branch: Branch,
        text: ExprId,
        may_split: bool,
        results: &mut Vec<Branch>,
    ) {
        self.note_inputs(|uses| uses.compare(branch[text].kinds, Kinds::WORD));
        let refused = branch.clone().narrowed(text, Kinds::STRING);
        if !may_split {
            return results.extend(refused.and_then(Branch::with_any_truth));
        }
        let outcomes = [(branch.narrowed(text, Kinds::NUMERAL), true), (refused, false)];
        for (branch, truth) in outcomes {
            results.extend(branch.map(|it| it.with(Operand::constant(truth))));
        }
    }

    /// The operand goes where it is not followed: into an array, or into a longer string.
    fn let_go(&self, branch: &mut Branch, operand: ExprId) {
        branch.copy(operand);
        self.note_inputs(|uses| uses.let_go(branch[operand].kinds));
    }

    fn read(&mut self, mut branch: Branch, read: ExprId, var: Var) -> Option<Branch> {
        let (prover, slot) = (self.prover, self.prover.frame.slot(var));
        if let Some(length) = prover.lengths[slot] {
            let (number, length) = (Some(Cell::Now(slot).value()), Some(Linear::constant(length)));
            return Some(branch.with(Operand { number, length, ..Operand::of(Kinds::LAX_ARRAY) }));
        }
        let (unset, is_teal) = (Kinds::UNASSIGNED | Kinds::MISSING, prover.settings.has_null());
        let mut kinds = branch.case.kinds[slot];
        let may_fail = kinds.meets(unset);
        if may_fail && (!is_teal || can_be_faulty(prover.body, self.node, read)) {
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
            kinds = kinds & !unset | kinds.implying(Kinds::MISSING, Kinds::INTEGER);
            branch.case.kinds[slot] = kinds;
        }
        let operand = Operand::at(Cell::Now(slot), kinds, prover.settings);
        (!kinds.is_empty()).then(|| branch.with(Operand { slot: Some(slot), ..operand }))
    }

    /// The checks that come after the node's expressions.
    pub(super) fn check_action(&mut self, mut branch: Branch) -> Option<Branch> {
        let body = self.prover.body;
        let action = &body[self.node].action;
        match *action {
            Action::Store { array, value, .. } => {
                self.let_go(&mut branch, value);
                let branch = self.meet_demands(branch, action.demands(), Some(array))?;
                self.check_stored(branch, array, value)
            }
            Action::Update { array, index, .. } => self.check_update(branch, array, index),
            Action::Exit => {
                for result in
                    body.results().filter(|&it| body.locals[it as usize].kind != LocalKind::Result)
                {
                    let may_fail = branch.case.kinds[result as usize].meets(Kinds::UNASSIGNED);
                    self.note(
                        Check::Result(result),
                        Risk { may_fail, is_suspect: may_fail, ..Risk::default() },
                    );
                }
                Some(branch)
            }
            _ => self.meet_demands(branch, action.demands(), None),
        }
    }

    fn check_stored(&mut self, branch: Branch, array: ExprId, value: ExprId) -> Option<Branch> {
        let kinds = branch[array].kinds;
        if kinds.meets(Kinds::LAX_ARRAY) {
            let may_fail =
                kinds.meets(Kinds::STRICT_ARRAY) && branch[value].kinds.meets(Kinds::ANY_NULL);
            if self.prover.settings.has_strict_arrays {
                self.note(
                    Check::Operand(value, Hazard::Null),
                    Risk { may_fail, may_pass: true, ..Risk::default() },
                );
            }
            return Some(branch);
        }
        self.require_non_null(branch, value)
    }

    fn check_update(&mut self, branch: Branch, array: Var, index: ExprId) -> Option<Branch> {
        let Some(length) = self.prover.lengths[self.prover.frame.slot(array)] else {
            self.note(
                Check::Operand(index, Hazard::Index),
                Risk { may_fail: true, may_pass: true, ..Risk::default() },
            );
            return Some(branch);
        };
        let branch = branch.narrowed(index, Kinds::INTEGER)?;
        self.require_value(branch, (index, Hazard::Index), Some(Linear::constant(length)))
    }

    /// Checks the kinds of all operands, and then their values, as a run does.
    fn meet_demands(
        &mut self,
        mut branch: Branch,
        demands: impl Iterator<Item = Demand>,
        array: Option<ExprId>,
    ) -> Option<Branch> {
        let mut hazardous = None;
        for Demand { operand, kind, hazard } in demands {
            branch = self.require_non_null(branch, operand)?;
            let Some(kind) = kind else { continue };
            let expects = match Kinds::of(kind) {
                _ if hazard == Some(Hazard::Type) => Kinds::NUMERAL,
                Kinds::STRING => Kinds::STRING | Kinds::ANY_LINE,
                kinds => kinds,
            };
            branch = self.require_kind(branch, operand, expects)?;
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

    fn require_kind(&mut self, branch: Branch, operand: ExprId, expects: Kinds) -> Option<Branch> {
        let misfits = branch[operand].kinds & !expects;
        if misfits.is_empty() {
            return Some(branch);
        }
        let lines = expects.implying(Kinds::NUMERAL, Kinds::ANY_LINE);
        let trusts = misfits & (Kinds::ANY_ARGUMENT | lines);
        let risk = Risk { may_fail: misfits != trusts, trusts, expects, ..Risk::default() };
        self.note(Check::Operand(operand, Hazard::Type), risk);
        self.note_inputs(|uses| uses.ask(misfits, expects));
        branch.narrowed(operand, expects)
    }

    fn require_non_null(&mut self, branch: Branch, operand: ExprId) -> Option<Branch> {
        let kinds = branch[operand].kinds;
        if self.prover.settings.has_null() {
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
    fn require_value(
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

    pub(super) fn note_inputs(&self, note: impl FnOnce(&mut InputUses)) {
        let mut uses = self.inputs.get();
        note(&mut uses);
        self.inputs.set(uses);
    }

    fn note(&mut self, check: Check, risk: Risk) {
        match self.risks.binary_search_by_key(&check, |it| it.0) {
            Ok(known) => self.risks[known].1.add(risk),
            Err(position) => self.risks.insert(position, (check, risk)),
        }
    }
}
