//! Follows some rounds of a run from a late state, with an unknown for each integer in that state.
//!
//! The *footprint* is all that the rounds have read of the first state. Another state takes the same
//! path if it looks the same in those places, and its integers satisfy the decisions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycle::Cycle;
use super::recurrence::changes_for_ever;
use crate::arithmetic::{Linear, Unknown};
use crate::ir::{Builtin, Expr, ExprId, Hazard, Var};
use crate::limits::show::{MAX_KEPT, MAX_PERIOD, RECURRENCE_WORK};
use crate::show::Change;
use crate::show::interpreter::{Array, Cause, Fault, Input, Move, Shadow, State, Tagged, Value};
use crate::show::recording::Recording;
use crate::show::search::path::Turn;
use crate::show::search::strings::Vocabulary;
use crate::show::search::subject::Subject;
use crate::show::search::symbolic::Symbolic;
use crate::show::search::terms::{Number, Tag, Term};

pub(super) struct Recurrence {
    /// How many nodes the run had started at the end of the rounds.
    pub(super) time: usize,
    /// How many rounds repeat.
    pub(super) period: usize,
    /// What each further period does to a slot, where that is known.
    pub(super) changes: Vec<(usize, Change)>,
}

/// Starts halfway to the time at which the run stopped. Adds what it costs to `work`.
pub(super) fn prove(
    subject: &Subject,
    recording: &Recording<'_>,
    cycle: &Cycle,
    stopped_at: usize,
    work: &mut usize,
) -> Option<Recurrence> {
    let mut words = Vocabulary::default();
    let mut rounds = Rounds {
        subject,
        cycle,
        symbolic: Symbolic::new(Vec::new(), &mut words),
        written: Some(Rc::new(Term::Written)),
        time: 0,
        stopped_at,
        count: None,
        footprint: Vec::new(),
        positions: FxHashMap::default(),
        old_arrays: FxHashSet::default(),
        looks_at_strings: false,
        solver_work: RECURRENCE_WORK,
        proof: None,
    };
    recording.play(&mut rounds);
    *work += rounds.time / 2 + rounds.symbolic.spent + 6 * (RECURRENCE_WORK - rounds.solver_work);
    rounds.proof
}

type Address = *const Array<Tag>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    /// Of the procedure in which the rounds start.
    Slot(usize),
    Element(Address, usize),
}

struct Rounds<'a> {
    subject: &'a Subject,
    cycle: &'a Cycle,
    symbolic: Symbolic<'a>,
    /// Marks what the rounds have put in place, so that what has no tag is of the first state.
    written: Tag,
    time: usize,
    stopped_at: usize,
    /// The whole rounds so far. `None` before the first starts.
    count: Option<usize>,
    /// An array comes before its elements, and an integer has its unknown.
    footprint: Vec<(Holder, Value<Tag>, Option<Unknown>)>,
    positions: FxHashMap<Holder, usize>,
    old_arrays: FxHashSet<Address>,
    /// Unless it does, one string is as good as another.
    looks_at_strings: bool,
    solver_work: usize,
    proof: Option<Recurrence>,
}

impl Rounds<'_> {
    /// The tag of a value of the first state.
    fn read(&mut self, holder: Holder, value: &Value<Tag>) -> Tag {
        let position = *self.positions.entry(holder).or_insert(self.footprint.len());
        if position == self.footprint.len() {
            let mut unknown = None;
            match value {
                &Value::Integer(it) => unknown = Some(self.symbolic.algebra.path.fresh(|_| it)),
                Value::Array(array) => _ = self.old_arrays.insert(Rc::as_ptr(array)),
                _ => {}
            }
            self.footprint.push((holder, value.clone(), unknown));
        }
        Number::from(Linear::unknown(self.footprint[position].2?)).into_tag()
    }

    fn end_round(&mut self, state: &State<'_, Tag>, period: usize) -> Option<Recurrence> {
        let time = self.time;
        if period == 1 && self.cycle.is_trap(self.subject) {
            return Some(Recurrence { time, period, changes: Vec::new() });
        }
        // The array that now plays the part of each old one.
        let (mut parts, mut players) = (FxHashMap::default(), FxHashSet::default());
        let (mut updates, mut changes, mut slots) = (Vec::new(), Vec::new(), Vec::new());
        for (holder, before, unknown) in &self.footprint {
            self.symbolic.spent += 1;
            let (now, after) = match *holder {
                Holder::Slot(slot) => (*holder, state.slot(slot).clone()),
                Holder::Element(old, position) => {
                    let array: &Rc<Array<Tag>> = parts.get(&old)?;
                    (Holder::Element(Rc::as_ptr(array), position), array.get(position))
                }
            };
            // What the rounds have neither written nor read may be different the next time.
            let term = match after.tag.as_deref() {
                None => self.footprint[*self.positions.get(&now)?]
                    .2
                    .map(|it| Linear::unknown(it).into()),
                Some(Term::Number(number)) => Some(number.clone()),
                Some(_) => None,
            };
            let is_plain = matches!(after.tag.as_deref(), None | Some(Term::Written));
            let is_same = is_plain && before.equals(&after.value);
            let is_alike = match (before, &after.value) {
                (Value::Integer(_), &Value::Integer(value)) => {
                    let term = term.unwrap_or_else(|| Linear::constant(value).into());
                    updates.push(((*unknown)?, term, value));
                    slots.push(*holder);
                    continue;
                }
                (Value::Null, Value::Null | Value::Unassigned) => true,
                (Value::String(_), Value::String(_)) => is_same || !self.looks_at_strings,
                (Value::Array(old), Value::Array(new)) => {
                    let is_one_for_one = match parts.insert(Rc::as_ptr(old), Rc::clone(new)) {
                        Some(known) => Rc::ptr_eq(&known, new),
                        None => players.insert(Rc::as_ptr(new)),
                    };
                    let is_like = (old.length, old.refuses_null) == (new.length, new.refuses_null);
                    is_plain && is_like && is_one_for_one
                }
                _ => false,
            };
            is_alike.then_some(())?;
            changes.extend((is_same && now == *holder).then_some((*holder, Change::Stays)));
        }
        let found = changes_for_ever(&self.symbolic.algebra, &updates, &mut self.solver_work)?;
        changes.extend(slots.into_iter().zip(found).filter_map(|(it, change)| Some((it, change?))));
        let of_slot = |(holder, change)| match holder {
            Holder::Slot(slot) => Some((slot, change)),
            Holder::Element(..) => None,
        };
        Some(Recurrence {
            time,
            period,
            changes: changes.into_iter().filter_map(of_slot).collect(),
        })
    }
}

impl Shadow for Rounds<'_> {
    type Tag = Tag;

    fn observe(&mut self, state: &State<'_, Tag>) -> Result<(), Fault> {
        self.time += 1;
        crate::cancel::poll();
        let (starts_round, path) = (self.cycle.starts_round(state), &self.symbolic.algebra.path);
        let is_over = match self.count {
            None => {
                let is_late = self.time >= self.stopped_at / 2 || self.cycle.is_recursion();
                let starts = is_late && starts_round && state.depth() == self.cycle.depth;
                self.count = starts.then_some(0);
                self.time > self.stopped_at
            }
            Some(_) if self.cycle.is_left(state, self.cycle.depth) => true,
            Some(_) if path.inexact_from.is_some() || path.decisions.len() > MAX_KEPT / 2 => true,
            Some(count) if starts_round => {
                (self.count, self.proof) = (Some(count + 1), self.end_round(state, count + 1));
                self.proof.is_some() || count == MAX_PERIOD || self.solver_work == 0
            }
            Some(_) => self.time > 2 * self.stopped_at,
        };
        if self.count.is_some() {
            self.symbolic.start_node(state);
        }
        if is_over { Err(Cause::Limit.into()) } else { Ok(()) }
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.symbolic.spent += work;
        let is_over = self.symbolic.spent > RECURRENCE_WORK + 40 * self.stopped_at;
        if is_over { Err(Cause::Limit.into()) } else { Ok(()) }
    }

    /// What a round does with an input, the next need not.
    fn invent(&mut self, _: &State<'_, Tag>, _: Input) -> Option<Tagged<Tag>> {
        self.symbolic.algebra.path.is_exact_if(self.count.is_none());
        None
    }

    fn require(
        &mut self,
        state: &State<'_, Tag>,
        (operand, hazard): (ExprId, Hazard),
        array: Option<&Tagged<Tag>>,
    ) -> Result<(), Fault> {
        if self.count.is_some() && hazard != Hazard::Type {
            self.symbolic.require(state, (operand, hazard), array, Turn::Check);
        }
        Ok(())
    }

    fn test(&mut self, state: &State<'_, Tag>, condition: ExprId) {
        self.symbolic.test_for_zero(state, condition);
    }

    fn evaluated(&mut self, state: &State<'_, Tag>, id: ExprId, result: &mut Tagged<Tag>) {
        if self.count.is_none() {
            return;
        }
        let holder = match state.body()[id] {
            Expr::Var(Var::Local(index)) => Some(Holder::Slot(index as usize)),
            Expr::Var(Var::Global(index)) => {
                let locals = state.program[self.cycle.head.procedure].body.locals.len();
                Some(Holder::Slot(locals + state.procedure.globals[index as usize]))
            }
            Expr::Index { array, index } => {
                match (&state.operand(array).value, &state.operand(index).value) {
                    (Value::Array(array), &Value::Integer(position)) => {
                        let is_old = self.old_arrays.contains(&Rc::as_ptr(array));
                        is_old.then_some(Holder::Element(Rc::as_ptr(array), position as usize))
                    }
                    _ => None,
                }
            }
            Expr::Builtin(Builtin::Print | Builtin::Concat, _) | Expr::Array(_) => None,
            ref other => {
                let is_string = |it| matches!(state.operand(it).value, Value::String(_));
                self.looks_at_strings |= other.operands().any(is_string);
                None
            }
        };
        match (result.tag.as_deref(), holder) {
            (Some(Term::Written), _) => result.tag = None,
            (None, Some(holder)) => result.tag = self.read(holder, &result.value),
            _ => {}
        }
        self.symbolic.evaluated(state, id, result);
    }

    fn moved(&mut self, _: &State<'_, Tag>, _: Move, value: &mut Tagged<Tag>) {
        if self.count.is_some() && value.tag.is_none() {
            value.tag = self.written.clone();
        }
    }
}
