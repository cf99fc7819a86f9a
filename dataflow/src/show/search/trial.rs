//! One run of the search: it makes up the inputs that a plan asks for, and notes what fails.
//!
//! An argument stays *open* until the program uses it, and then becomes whatever kind of value the
//! program asks for.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::memory::{Memory, Sight};
use super::path::{Site, Turn};
use super::plan::Plan;
use super::situation::Situation;
use super::strings::Vocabulary;
use super::subject::Subject;
use super::symbolic::Symbolic;
use super::terms::{Number, Spelling, Tag, Term};
use crate::arithmetic::{Linear, Unknown};
use crate::ir::BinaryOperator::{Equal, NotEqual};
use crate::ir::{Action, Check, Expr, ExprId, Hazard, Kind, Name, NodeId, Point, Var};
use crate::limits::show::MAX_KEPT;
use crate::show::interpreter::{Cause, Fault, Input, Move, Need, Shadow, State, Tagged, Value};
use crate::show::{Given, Mention};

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

#[derive(Clone)]
pub(super) struct Invented {
    input: Input,
    /// The parameter or global that it is for.
    name: Option<Name>,
    makeup: Makeup,
    may_be_null: bool,
    /// A comparison has suggested its kind, but nothing has insisted on it.
    is_tentative: bool,
}

/// Which unknowns make up an input.
#[derive(Clone, Copy)]
enum Makeup {
    Open,
    Null,
    Integer(Unknown),
    String { form: Unknown, number: Unknown },
    Array { length: Unknown },
}

pub(super) struct Trial<'a> {
    subject: &'a Subject,
    plan: &'a Plan,
    memory: &'a mut Memory,
    pub(super) symbolic: Symbolic<'a>,
    pub(super) inputs: Vec<Invented>,
    /// The value of each input whose kind is settled.
    settled: Vec<Option<Tagged<Tag>>>,
    /// An input that the program may have wanted as another kind.
    pub(super) second_guess: Option<(usize, Kind)>,
    /// The run has used something that is no input of the program's, so it is no witness.
    pub(super) is_tainted: bool,
    pub(super) incidents: Vec<Incident>,
    /// How many nodes the run has started, and how many it had when it last read something.
    pub(super) time: usize,
    pub(super) last_read: usize,
    pub(super) is_cut_off: bool,
    /// The run has stopped at an input of the wrong form, and a turn gives the right one.
    pub(super) is_misguided: bool,
    allowance: usize,
    stored_terms: usize,
    /// Since the inputs of the plan were used up.
    situations: FxHashSet<Situation>,
    /// The made-up arrays that the run has stored into.
    changed_arrays: Vec<Value<Tag>>,
}

impl Invented {
    /// Whether only a comparison has given an argument its kind.
    pub(super) fn is_guess(&self) -> bool {
        self.is_tentative
            && matches!(self.input, Input::Argument { .. })
            && matches!(self.makeup, Makeup::Integer(_) | Makeup::String { .. })
    }

    pub(super) fn mention(&self, values: &[i64], words: &Vocabulary) -> Mention {
        let value = |unknown: Unknown| values[unknown as usize];
        let given = match self.makeup {
            Makeup::Open => Given::Integer(0),
            Makeup::Null => Given::Null,
            Makeup::Integer(number) => Given::Integer(value(number)),
            Makeup::String { form, number } => {
                Given::String(words.spell(value(form), value(number)))
            }
            Makeup::Array { length } => {
                Given::Array(value(length).try_into().unwrap_or(usize::MAX))
            }
        };
        Mention { input: self.input, name: self.name.clone(), given }
    }
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        subject: &'a Subject,
        plan: &'a Plan,
        (memory, words): (&'a mut Memory, &'a mut Vocabulary),
        allowance: usize,
    ) -> Trial<'a> {
        Trial {
            subject,
            plan,
            memory,
            symbolic: Symbolic::new(plan.values.clone(), words),
            inputs: Vec::new(),
            settled: Vec::new(),
            second_guess: None,
            is_tainted: false,
            incidents: Vec::new(),
            time: 0,
            last_read: 0,
            is_cut_off: false,
            is_misguided: false,
            allowance,
            stored_terms: 0,
            situations: FxHashSet::default(),
            changed_arrays: Vec::new(),
        }
    }

    pub(super) fn note(&mut self, point: Point, check: Check, calls: Vec<Point>) {
        self.symbolic.spent += calls.len() + self.inputs.len();
        let (decisions, inputs) = (self.symbolic.algebra.path.decisions.len(), self.inputs.clone());
        let is_tainted = self.is_tainted;
        self.incidents.push(Incident { point, check, calls, decisions, inputs, is_tainted });
    }

    /// A first run that goes round in circles on inputs that no plan chose is cut off at once.
    fn note_situation(&mut self, state: &State<'_, Tag>) {
        let (path, situation) =
            (&mut self.symbolic.algebra.path, self.memory.deciders.situation(state));
        (path.situation, self.last_read) = (Some(situation), self.time);
        let is_unplanned = path.unknowns >= self.plan.values.len() && self.plan.extensions == 0;
        if is_unplanned && !self.situations.insert(situation) {
            self.allowance = 0;
        }
    }

    /// Notes how far apart two plain numbers are, whose being equal would be news.
    fn note_gap(&mut self, state: &State<'_, Tag>, expr: ExprId, left: &Value<Tag>, right: i64) {
        if let &Value::Integer(left) = left
            && !self.symbolic.algebra.path.decisions.is_empty()
        {
            let gap = i128::from(left) - i128::from(right);
            self.memory.gaps.in_this_run.insert((state.point.procedure, expr), gap);
        }
    }

    /// Made-up arrays are all different, but a caller may pass one twice. That shows when a run
    /// loads from one after a store into another.
    fn note_access(&mut self, state: &State<'_, Tag>, index: ExprId, array: &Value<Tag>) {
        let changed = &mut self.changed_arrays;
        if !matches!(state.body()[state.point.node].action, Action::Store { index: it, .. } if it == index)
        {
            self.symbolic.algebra.path.is_exact_if(changed.iter().all(|it| it.equals(array)));
        } else if !changed.iter().any(|it| it.equals(array)) {
            changed.push(array.clone());
        }
    }

    /// Gives an open input the kind that the program asks for, if it asks for one.
    fn settle_open(&mut self, position: usize, need: Need, site: Site) {
        let hint = self.plan.kinds.iter().rfind(|it| it.0 == position).map(|it| it.1);
        self.inputs[position].makeup = match need {
            Need::Like(Kind::Null) if std::mem::take(&mut self.inputs[position].may_be_null) => {
                let path = &mut self.symbolic.algebra.path;
                let choice = Linear::unknown(path.fresh(|it| it));
                let is_present = path.decide(choice.is_zero(), Turn::Branch, site);
                if is_present { Makeup::Open } else { Makeup::Null }
            }
            Need::Nothing | Need::Like(Kind::Null | Kind::Array) => Makeup::Open,
            Need::Like(kind) => self.makeup(hint.unwrap_or(kind)),
            Need::Exactly(kind) => self.makeup(kind),
        };
    }

    /// An input whose kind was a guess is used again. If it is now wanted as another kind, the guess
    /// was wrong, unless the program has meanwhile found it equal to something of the first kind.
    fn confirm_kind(&mut self, position: usize, need: Need) -> Result<(), Fault> {
        let input = &mut self.inputs[position];
        let (kind, unknown) = match input.makeup {
            Makeup::Open | Makeup::Null => return Ok(()),
            Makeup::Integer(it) => (Kind::Integer, it),
            Makeup::String { form, .. } => (Kind::String, form),
            Makeup::Array { length } => (Kind::Array, length),
        };
        let wanted = match need {
            Need::Like(Kind::Null) if input.may_be_null => Kind::Null,
            Need::Nothing | Need::Like(Kind::Null | Kind::Array) => return Ok(()),
            Need::Like(wanted) | Need::Exactly(wanted) => wanted,
        };
        if kind == wanted {
            input.is_tentative = need != Need::Exactly(wanted);
        } else if !self.symbolic.has_learnt([unknown]) {
            self.second_guess.get_or_insert((position, wanted));
            if need == Need::Exactly(wanted) {
                return Err(Cause::Input.into());
            }
        }
        Ok(())
    }

    fn makeup(&mut self, kind: Kind) -> Makeup {
        let mut fresh = || self.symbolic.algebra.path.fresh(|chosen| chosen);
        match kind {
            Kind::Null => Makeup::Null,
            Kind::Integer => Makeup::Integer(fresh()),
            Kind::String => Makeup::String { form: fresh(), number: fresh() },
            Kind::Array => Makeup::Array { length: self.at_least(None) },
        }
    }

    /// A new unknown that is no less than another, or than 0.
    fn at_least(&mut self, other: Option<Unknown>) -> Unknown {
        let path = &mut self.symbolic.algebra.path;
        let least = other.map_or(0, |it| path.values[it as usize]);
        let unknown = path.fresh(|chosen| chosen.max(least));
        let above = Linear::unknown(unknown).minus(&other.map(Linear::unknown).unwrap_or_default());
        path.record(above.map(Linear::at_least_zero), Turn::Fact, 0);
        unknown
    }

    fn value_of(&self, state: &State<'_, Tag>, position: usize) -> Result<Tagged<Tag>, Fault> {
        let (path, input) = (&self.symbolic.algebra.path, &self.inputs[position]);
        let sum = |unknown| path.simplified(&Linear::unknown(unknown)).unwrap_or_default();
        let tag = match input.makeup {
            Makeup::Open => {
                return Ok(Tagged { value: Value::Open, tag: Some(Rc::new(Term::Open(position))) });
            }
            Makeup::Null => None,
            Makeup::Integer(it) | Makeup::Array { length: it } => Number::from(sum(it)).into_tag(),
            Makeup::String { form, number } => {
                let spelling = Spelling { form: sum(form), number: sum(number).into() };
                Some(Rc::new(Term::String(spelling)))
            }
        };
        let given = input.mention(&path.values, self.symbolic.words).given;
        Ok(Tagged { value: state.heap.given(&given)?, tag })
    }

    fn argument_name(&self, state: &State<'_, Tag>) -> Option<Name> {
        let earlier = self.inputs.iter().filter(|it| matches!(it.input, Input::Argument { .. }));
        let main = state.program.call_at(state.point).map(|(_, main)| main);
        let owner =
            main.and_then(|it| state.program.procedures.get(it.index())).unwrap_or(state.procedure);
        Some(owner.body.value_parameters().nth(earlier.count())?.1.name.clone())
    }
}

impl Shadow for Trial<'_> {
    type Tag = Tag;

    #[inline]
    fn observe(&mut self, state: &State<'_, Tag>) -> Result<(), Fault> {
        self.time += 1;
        crate::cancel::poll();
        self.symbolic.start_node(state);
        if state.point.node == NodeId::ENTRY {
            for (index, _) in state.body().value_parameters() {
                self.memory.see(state, Sight::Parameter(index), &state.slot(index as usize).value);
            }
        }
        self.spend(0)
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.symbolic.spent += work;
        self.is_cut_off = self.symbolic.spent > self.allowance;
        let path = &self.symbolic.algebra.path;
        let is_full = path.decisions.len() + path.unknowns + self.stored_terms > MAX_KEPT / 2;
        if self.is_cut_off || is_full { Err(Cause::Limit.into()) } else { Ok(()) }
    }

    fn invent(&mut self, state: &State<'_, Tag>, input: Input) -> Option<Tagged<Tag>> {
        if matches!(input, Input::Line | Input::Integer | Input::Clock) {
            self.note_situation(state);
        }
        let is_from_caller = state.program.main.is_none();
        let name = match input {
            Input::Global(global) => Some(state.program.globals[global].symbol.name.clone()),
            Input::Argument { .. } => self.argument_name(state),
            _ => None,
        };
        let may_be_null = match input {
            Input::Argument { is_nonnull } => is_from_caller && !is_nonnull,
            _ => is_from_caller || input == Input::Unknown,
        };
        self.is_tainted |= input == Input::Unknown && !is_from_caller;
        let makeup = match input {
            Input::Line => self.makeup(Kind::String),
            Input::Integer => self.makeup(Kind::Integer),
            Input::Clock => {
                let earlier = self.inputs.iter().rev().find_map(|it| match (it.input, it.makeup) {
                    (Input::Clock, Makeup::Integer(time)) => Some(time),
                    _ => None,
                });
                Makeup::Integer(self.at_least(earlier))
            }
            _ => Makeup::Open,
        };
        self.inputs.push(Invented { input, name, makeup, may_be_null, is_tentative: true });
        self.settled.push(None);
        self.symbolic.spent += 10;
        self.value_of(state, self.inputs.len() - 1).ok()
    }

    fn settle(
        &mut self,
        state: &State<'_, Tag>,
        operand: ExprId,
        need: Need,
    ) -> Result<Tagged<Tag>, Fault> {
        let open = state.operand(operand);
        let Some(&Term::Open(position)) = open.tag.as_deref() else { return Ok(open.clone()) };
        if self.settled[position].is_none() {
            let is_null_test = need == Need::Like(Kind::Null);
            let site = if is_null_test { self.symbolic.site(state, operand, 3) } else { 0 };
            self.settle_open(position, need, site);
            match self.inputs[position].makeup {
                Makeup::Open => return Ok(open.clone()),
                // No command line can give `main` an array.
                Makeup::Array { .. } => self.is_tainted |= state.program.main.is_some(),
                _ => {}
            }
            self.settled[position] = Some(self.value_of(state, position)?);
        }
        if self.inputs[position].is_tentative {
            self.confirm_kind(position, need)?;
        }
        Ok(self.settled[position].clone().unwrap_or_else(|| open.clone()))
    }

    #[inline]
    fn require(
        &mut self,
        state: &State<'_, Tag>,
        (expr, hazard): (ExprId, Hazard),
        array: Option<&Tagged<Tag>>,
    ) -> Result<(), Fault> {
        let operand = state.operand(expr);
        let is_open = || self.subject.is_open(state.point.procedure, Check::Operand(expr, hazard));
        if operand.tag.is_none() && array.is_none_or(|array| array.tag.is_none()) {
            match array.map(|it| &it.value) {
                Some(Value::Array(array)) if is_open() => {
                    self.note_gap(state, expr, &operand.value, array.length as i64);
                }
                _ if hazard == Hazard::Division => self.note_gap(state, expr, &operand.value, 0),
                _ => {}
            }
        } else if hazard == Hazard::Type {
            self.is_misguided = self.symbolic.is_needless_word(state, expr);
            if self.is_misguided {
                return Err(Cause::Input.into());
            }
        } else {
            let turn = if is_open() { Turn::Check } else { Turn::Fact };
            self.symbolic.require(state, (expr, hazard), array, turn);
        }
        if let Some(array) = array.filter(|it| is_made_up_array(state, &it.value)) {
            self.note_access(state, expr, &array.value);
        }
        Ok(())
    }

    #[inline]
    fn test(&mut self, state: &State<'_, Tag>, condition: ExprId) {
        self.symbolic.test_for_zero(state, condition);
    }

    #[inline]
    fn evaluated(&mut self, state: &State<'_, Tag>, id: ExprId, result: &mut Tagged<Tag>) {
        self.memory.see(state, Sight::Expr(id), &result.value);
        if let Expr::Binary(Equal | NotEqual, left, right) = state.body()[id] {
            let (left, right) = (state.operand(left), state.operand(right));
            if let (None, None, &Value::Integer(right)) = (&left.tag, &right.tag, &right.value) {
                return self.note_gap(state, id, &left.value, right);
            }
            // Any input that is compared with a made-up array could be that array.
            let may_be_shared = |array: &Tagged<Tag>, other: &Tagged<Tag>| {
                is_made_up_array(state, &array.value)
                    && (other.tag.is_some() || is_made_up_array(state, &other.value))
            };
            let is_exact = !may_be_shared(left, right) && !may_be_shared(right, left);
            self.symbolic.algebra.path.is_exact_if(is_exact);
        }
        self.symbolic.evaluated(state, id, result);
    }

    #[inline]
    fn moved(&mut self, state: &State<'_, Tag>, how: Move, value: &mut Tagged<Tag>) {
        self.stored_terms += usize::from(matches!(how, Move::Store { .. }) && value.tag.is_some());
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

/// Whether the value is an array from a caller, who may have passed it under another name too.
#[inline]
fn is_made_up_array(state: &State<'_, Tag>, value: &Value<Tag>) -> bool {
    matches!(value, Value::Array(array) if array.is_from_outside()) && state.program.has_aliases()
}
