//! The shadow of a run in the search. It follows the run with terms over the inputs, and writes
//! down each decision that depends on them.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Subject;
use super::invent::Invented;
use super::memory::{Memory, Sight};
use super::path::{Site, Turn};
use super::plan::Plan;
use super::situation::Situation;
use super::terms::{Algebra, Number, Tag, Term, Text};
use crate::arithmetic::Linear;
use crate::ir::{
    BinaryOperator, Builtin, Check, Expr, ExprId, Hazard, Kind, NodeId, Point, Var, with_zero,
};
use crate::show::interpreter::{Cause, Fault, Input, Move, Need, Shadow, State, Tagged, Value};

/// A check that has failed in this run.
pub(super) struct Incident {
    pub(super) point: Point,
    pub(super) check: Check,
    pub(super) calls: Vec<Point>,
    /// How many decisions the run had made by then.
    pub(super) decisions: usize,
    pub(super) inputs: Vec<Invented>,
    pub(super) is_tainted: bool,
}

pub(super) struct Symbolic<'a> {
    subject: &'a Subject,
    pub(super) plan: &'a Plan,
    pub(super) memory: &'a mut Memory,
    pub(super) algebra: Algebra,
    pub(super) inputs: Vec<Invented>,
    /// The value of each input whose kind is settled.
    pub(super) settled: Vec<Option<Tagged<Tag>>>,
    /// An input that the program may have wanted as another kind.
    pub(super) second_guess: Option<(usize, Kind)>,
    /// The run has used something that is no input of the program's, so it is no witness.
    pub(super) is_tainted: bool,
    pub(super) incidents: Vec<Incident>,
    pub(super) spent: usize,
    pub(super) is_cut_off: bool,
    /// The run has stopped at an input of the wrong form, and a turn gives the right one.
    pub(super) is_misguided: bool,
    allowance: usize,
    /// Since the inputs of the plan were used up.
    situations: FxHashSet<Situation>,
    /// The comparisons so far in the running node. In `a and b`, `b` after a true `a` is a site of
    /// its own.
    outcomes: u32,
}

impl<'a> Symbolic<'a> {
    pub(super) fn new(
        subject: &'a Subject,
        plan: &'a Plan,
        memory: &'a mut Memory,
        allowance: usize,
    ) -> Symbolic<'a> {
        Symbolic {
            subject,
            plan,
            memory,
            algebra: Algebra::new(plan.values.clone()),
            inputs: Vec::new(),
            settled: Vec::new(),
            second_guess: None,
            is_tainted: false,
            incidents: Vec::new(),
            spent: 0,
            is_cut_off: false,
            is_misguided: false,
            allowance,
            situations: FxHashSet::default(),
            outcomes: 0,
        }
    }

    pub(super) fn note(&mut self, point: Point, check: Check, calls: Vec<Point>) {
        self.spent += calls.len() + self.inputs.len();
        let (decisions, inputs) = (self.algebra.path.decisions.len(), self.inputs.clone());
        self.incidents.push(Incident {
            point,
            check,
            calls,
            decisions,
            inputs,
            is_tainted: self.is_tainted,
        });
    }

    /// A first run that goes round in circles on inputs that no plan chose is cut off at once.
    fn note_situation(&mut self, state: &State<'_, Tag>) {
        let (path, situation) = (&mut self.algebra.path, self.memory.deciders.situation(state));
        path.situation = Some(situation);
        let is_unplanned = path.unknowns >= self.plan.values.len() && self.plan.extensions == 0;
        if is_unplanned && !self.situations.insert(situation) {
            self.allowance = 0;
        }
    }

    /// `part` tells the decisions of one expression apart.
    fn site(&mut self, state: &State<'_, Tag>, expr: ExprId, part: u8) -> Site {
        self.spent += 6;
        let caller = state.calls().next_back();
        FxBuildHasher.hash_one((state.point.procedure, expr, part, self.outcomes, caller))
    }

    fn branch(&mut self, comparison: (Number, BinaryOperator, Number), site: Site) -> bool {
        let holds = self.algebra.compare(comparison, Turn::Branch, site);
        self.outcomes = self.outcomes << 2 | (1 + u32::from(holds));
        holds
    }

    fn note_gap(&mut self, state: &State<'_, Tag>, expr: ExprId, sides: [&Value<Tag>; 2]) {
        if let [&Value::Integer(left), &Value::Integer(right)] = sides
            && !self.algebra.path.decisions.is_empty()
        {
            let gap = i128::from(left) - i128::from(right);
            self.memory.gaps.in_this_run.insert((state.point.procedure, expr), gap);
        }
    }

    fn test_for_zero(&mut self, state: &State<'_, Tag>, expr: ExprId) {
        if let operand @ Tagged { value: Value::Integer(_), tag: Some(_) } = state.operand(expr) {
            let site = self.site(state, expr, 1);
            self.branch((number(operand), BinaryOperator::Equal, Number::default()), site);
        }
    }

    /// `None` for a string that is not followed, which makes the path inexact.
    fn text(&mut self, string: &Tagged<Tag>) -> Option<Text> {
        match (string.tag.as_deref(), &string.value) {
            (Some(Term::Text(text)), _) => Some(text.clone()),
            (None, Value::String(string)) => Some(self.memory.words.term_of(&string.text)),
            _ => {
                self.algebra.path.is_exact_if(false);
                None
            }
        }
    }

    fn is_numeral(&mut self, text: &Text, site: Site) -> bool {
        self.algebra.path.decide(text.form.clone().is_zero(), Turn::Branch, site)
    }

    fn binary(
        &mut self,
        state: &State<'_, Tag>,
        expr: ExprId,
        (left, operator, right): (&Tagged<Tag>, BinaryOperator, &Tagged<Tag>),
    ) -> Tag {
        let site = self.site(state, expr, 0);
        match (&left.value, &right.value) {
            (&Value::Integer(first), &Value::Integer(second)) if operator.is_arithmetic() => {
                self.spent -= 4;
                let (left, right) = ((number(left), first), (number(right), second));
                return self.algebra.apply(left, operator, right, site).into_tag();
            }
            (Value::Integer(_), Value::Integer(_)) => {
                self.branch((number(left), operator, number(right)), site);
            }
            (Value::String(_), Value::String(_)) => {
                let (left, right) = self.text(left).zip(self.text(right))?;
                let forms = (left.form.clone().into(), BinaryOperator::Equal, right.form.into());
                if self.branch(forms, site) && self.is_numeral(&left, site ^ 2) {
                    self.branch((left.number, BinaryOperator::Equal, right.number), site ^ 4);
                }
            }
            _ => {}
        }
        None
    }

    fn builtin(&mut self, state: &State<'_, Tag>, builtin: Builtin, operand: ExprId) -> Tag {
        let argument = state.operand(operand);
        match builtin {
            Builtin::ArrayLength => argument.tag.clone(),
            Builtin::Concat => Some(Rc::new(Term::Derived)),
            Builtin::IntToString => Some(Rc::new(Term::Text(Text {
                form: Linear::default(),
                number: number(argument),
            }))),
            Builtin::StringToInt => self.text(argument)?.number.into_tag(),
            Builtin::CanConvertToInt => {
                let (text, site) = (self.text(argument)?, self.site(state, operand, 2));
                self.is_numeral(&text, site);
                None
            }
            _ => None,
        }
    }
}

impl Shadow for Symbolic<'_> {
    type Tag = Tag;

    #[inline]
    fn observe(&mut self, state: &State<'_, Tag>) -> Result<(), Fault> {
        (self.outcomes, self.algebra.path.point) = (0, state.point);
        if state.point.node == NodeId::ENTRY {
            for (index, _) in state.body().value_parameters() {
                self.memory.see(state, Sight::Parameter(index), &state.slot(index as usize).value);
            }
        }
        self.spend(1 + state.body()[state.point.node].exprs.len() / 4)
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.spent += work;
        self.is_cut_off = self.spent > self.allowance;
        if self.is_cut_off { Err(Cause::Limit.into()) } else { Ok(()) }
    }

    fn invent(&mut self, state: &State<'_, Tag>, input: Input) -> Option<Tagged<Tag>> {
        if matches!(input, Input::Line | Input::Integer | Input::Clock) {
            self.note_situation(state);
        }
        self.invent_input(state, input)
    }

    fn settle(
        &mut self,
        state: &State<'_, Tag>,
        operand: ExprId,
        need: Need,
    ) -> Result<Tagged<Tag>, Fault> {
        let open = state.operand(operand);
        let Some(&Term::Open(position)) = open.tag.as_deref() else { return Ok(open.clone()) };
        let site = if need == Need::Like(Kind::Null) { self.site(state, operand, 3) } else { 0 };
        Ok(self.settle_input(state, position, need, site)?.unwrap_or_else(|| open.clone()))
    }

    #[inline]
    fn require(
        &mut self,
        state: &State<'_, Tag>,
        (expr, hazard): (ExprId, Hazard),
        array: Option<&Tagged<Tag>>,
    ) -> Result<(), Fault> {
        use BinaryOperator::{GreaterOrEqual, Less, NotEqual};
        let operand = state.operand(expr);
        if operand.tag.is_none() && array.is_none_or(|array| array.tag.is_none()) {
            if hazard == Hazard::Division {
                self.note_gap(state, expr, [&operand.value, &Value::Integer(0)]);
            }
            return Ok(());
        }
        let site = self.site(state, expr, 4);
        if let Value::String(string) = &operand.value {
            // An input has the form that the program asks for.
            let is_numeral = self.text(operand).map(|text| self.is_numeral(&text, site));
            let fits = is_numeral.unwrap_or_else(|| string.text.parse::<i64>().is_ok());
            self.is_misguided = !fits;
            return if fits { Ok(()) } else { Err(Cause::Input.into()) };
        }
        let is_open = self.subject.is_open(state.point.procedure, Check::Operand(expr, hazard));
        let turn = if is_open { Turn::Check } else { Turn::Fact };
        let operator =
            if matches!(hazard, Hazard::Index | Hazard::Size) { GreaterOrEqual } else { NotEqual };
        if self.algebra.compare((number(operand), operator, Number::default()), turn, site)
            && let Some(array) = array
            && self.algebra.compare((number(operand), Less, number(array)), turn, site ^ 2)
        {
            self.algebra.path.pin(&number(operand).sum, site ^ 4);
        }
        Ok(())
    }

    #[inline]
    fn test(&mut self, state: &State<'_, Tag>, condition: ExprId) {
        self.test_for_zero(state, condition);
    }

    #[inline]
    fn evaluated(&mut self, state: &State<'_, Tag>, id: ExprId, result: &mut Tagged<Tag>) {
        self.memory.see(state, Sight::Expr(id), &result.value);
        // A sum of many inputs takes time wherever it is used, and memory wherever it is kept.
        if let Some(Term::Number(number) | Term::Text(Text { number, .. })) = result.tag.as_deref()
        {
            let terms = number.pins.iter().chain([&number.sum]).map(|it| it.terms.len());
            self.spent += terms.sum::<usize>().saturating_sub(2);
        }
        let is_tagged = |expr: &ExprId| state.operand(*expr).tag.is_some();
        result.tag = match state.body()[id] {
            Expr::Binary(BinaryOperator::And | BinaryOperator::Or, left, right) => {
                return [left, right].into_iter().for_each(|it| self.test_for_zero(state, it));
            }
            Expr::Binary(operator, left, right) if is_tagged(&left) || is_tagged(&right) => {
                self.binary(state, id, (state.operand(left), operator, state.operand(right)))
            }
            Expr::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, left, right) => {
                return self.note_gap(state, id, [left, right].map(|it| &state.operand(it).value));
            }
            Expr::Unary(operator, operand) if is_tagged(&operand) => {
                let zero = &Value::Integer(0).into();
                self.binary(state, id, (zero, with_zero(operator), state.operand(operand)))
            }
            Expr::New { size, .. } => state.operand(size).tag.clone(),
            Expr::Builtin(builtin, ref arguments) if arguments.iter().any(is_tagged) => {
                self.builtin(state, builtin, arguments[0])
            }
            _ => return,
        };
    }

    #[inline]
    fn moved(&mut self, state: &State<'_, Tag>, how: Move, value: &mut Tagged<Tag>) {
        if let Move::Receive { .. } = how {
            self.memory.see(state, Sight::Received(state.point.node), &value.value);
        }
    }

    fn slipped(
        &mut self,
        state: &State<'_, Tag>,
        check: Check,
        variable: &Tagged<Tag>,
    ) -> Result<(), Fault> {
        let is_missing = matches!(variable.value, Value::MissingInput);
        if let Check::Operand(read, _) = check
            && let Expr::Var(Var::Global(global)) = state.body()[read]
            && is_missing
            && self.subject.is_input[state.procedure.globals[global as usize]]
        {
            return Ok(());
        }
        let is_noted = self.incidents.iter().any(|it| (it.point, it.check) == (state.point, check));
        if !is_noted && self.subject.is_open(state.point.procedure, check) {
            self.note(state.point, check, state.calls().collect());
        }
        // The run goes on as if the variable had been given.
        self.is_tainted |= is_missing;
        Ok(())
    }
}

/// An integer, or an array's length.
fn number(operand: &Tagged<Tag>) -> Number {
    match (operand.tag.as_deref(), &operand.value) {
        (Some(Term::Number(number)), _) => number.clone(),
        (_, &Value::Integer(number)) => Linear::constant(number).into(),
        (_, Value::Array(array)) => Linear::constant(array.length as i128).into(),
        _ => Number::default(),
    }
}
