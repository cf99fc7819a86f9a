//! The inputs that the search makes up. An argument stays *open* until the program uses it, and
//! then becomes whatever kind of value the program asks for.

use std::rc::Rc;

use super::path::{Site, Turn};
use super::symbolic::Symbolic;
use super::terms::{Number, Tag, Term, Text, Words};
use crate::arithmetic::{Linear, Unknown};
use crate::ir::{Kind, Name};
use crate::show::Given;
use crate::show::interpreter::{Cause, Fault, Input, Need, State, Tagged, Value};

#[derive(Clone)]
pub(super) struct Invented {
    pub(super) input: Input,
    /// The parameter or global that it is for.
    pub(super) name: Option<Name>,
    shape: Shape,
    /// A comparison has suggested its kind, but nothing has insisted on it.
    is_tentative: bool,
}

/// Which unknowns make up an input.
#[derive(Clone, Copy)]
enum Shape {
    Open { may_be_null: bool },
    Null,
    Integer(Unknown),
    Text { form: Unknown, number: Unknown },
    Array { length: Unknown },
}

impl Invented {
    pub(super) fn given(&self, values: &[i64], words: &Words) -> Given {
        let value = |unknown: Unknown| values[unknown as usize];
        match self.shape {
            Shape::Open { .. } => Given::Integer(0),
            Shape::Null => Given::Null,
            Shape::Integer(number) => Given::Integer(value(number)),
            Shape::Text { form, number } => Given::String(words.spell(value(form), value(number))),
            Shape::Array { length } => Given::Array(value(length).try_into().unwrap_or(usize::MAX)),
        }
    }
}

impl Symbolic<'_> {
    pub(super) fn invent_input(
        &mut self,
        state: &State<'_, Tag>,
        input: Input,
    ) -> Option<Tagged<Tag>> {
        let (program, position) = (state.program, self.inputs.len());
        let is_from_caller = program.main.is_none();
        let name = match input {
            Input::Global(global) => Some(program.globals[global].symbol.name.clone()),
            Input::Argument { .. } => self.argument_name(state),
            _ => None,
        };
        let may_be_null = match input {
            Input::Argument { is_nonnull } => is_from_caller && !is_nonnull,
            _ => is_from_caller || input == Input::Unknown,
        };
        self.is_tainted |= input == Input::Unknown && !is_from_caller;
        let shape = match input {
            Input::Line => self.shape(Kind::String),
            Input::Integer => self.shape(Kind::Integer),
            Input::Clock => {
                let earlier = self.inputs.iter().rev().find_map(|it| match (it.input, it.shape) {
                    (Input::Clock, Shape::Integer(time)) => Some(time),
                    _ => None,
                });
                Shape::Integer(self.at_least(earlier))
            }
            _ => Shape::Open { may_be_null },
        };
        self.inputs.push(Invented { input, name, shape, is_tentative: true });
        self.settled.push(None);
        self.spent += 10;
        match shape {
            Shape::Open { .. } => {
                Some(Tagged { value: Value::Open, tag: Some(Rc::new(Term::Open(position))) })
            }
            _ => self.value_of(state, position).ok(),
        }
    }

    pub(super) fn settle_input(
        &mut self,
        state: &State<'_, Tag>,
        position: usize,
        need: Need,
        site: Site,
    ) -> Result<Option<Tagged<Tag>>, Fault> {
        if let Shape::Open { may_be_null } = self.inputs[position].shape {
            let hint = self.plan.kinds.iter().rfind(|it| it.0 == position).map(|it| it.1);
            self.inputs[position].shape = match need {
                Need::Like(Kind::Null) if may_be_null => {
                    let choice = Linear::unknown(self.algebra.path.fresh(|it| it));
                    let is_present = self.algebra.path.decide(choice.is_zero(), Turn::Branch, site);
                    if is_present { Shape::Open { may_be_null: false } } else { Shape::Null }
                }
                Need::Nothing | Need::Like(Kind::Null | Kind::Array) => return Ok(None),
                Need::Like(kind) => self.shape(hint.unwrap_or(kind)),
                Need::Exactly(kind) => self.shape(kind),
            };
            match self.inputs[position].shape {
                Shape::Open { .. } => return Ok(None),
                // No command line can give `main` an array.
                Shape::Array { .. } => self.is_tainted |= state.program.main.is_some(),
                _ => {}
            }
            self.settled[position] = Some(self.value_of(state, position)?);
        }
        let (value, is_tentative) =
            (self.settled[position].clone(), &mut self.inputs[position].is_tentative);
        let kind = value.as_ref().and_then(|it| it.value.kind());
        if let Need::Like(wanted @ (Kind::Integer | Kind::String)) | Need::Exactly(wanted) = need
            && *is_tentative
            && kind != Some(Kind::Null)
        {
            if kind == Some(wanted) {
                *is_tentative = need != Need::Exactly(wanted);
            } else {
                self.second_guess.get_or_insert((position, wanted));
                if need == Need::Exactly(wanted) {
                    return Err(Cause::Input.into());
                }
            }
        }
        Ok(value)
    }

    fn shape(&mut self, kind: Kind) -> Shape {
        let mut fresh = || self.algebra.path.fresh(|chosen| chosen);
        match kind {
            Kind::Null => Shape::Null,
            Kind::Integer => Shape::Integer(fresh()),
            Kind::String => Shape::Text { form: fresh(), number: fresh() },
            Kind::Array => Shape::Array { length: self.at_least(None) },
        }
    }

    /// A new unknown that is no less than another, or than 0.
    fn at_least(&mut self, other: Option<Unknown>) -> Unknown {
        let path = &mut self.algebra.path;
        let least = other.map_or(0, |it| path.values[it as usize]);
        let unknown = path.fresh(|chosen| chosen.max(least));
        let above = Linear::unknown(unknown).minus(&other.map(Linear::unknown).unwrap_or_default());
        path.record(above.map(Linear::at_least_zero), Turn::Fact, 0);
        unknown
    }

    fn value_of(&self, state: &State<'_, Tag>, position: usize) -> Result<Tagged<Tag>, Fault> {
        let (path, input) = (&self.algebra.path, &self.inputs[position]);
        let sum = |unknown| path.simplified(&Linear::unknown(unknown)).unwrap_or_default();
        let tag = match input.shape {
            Shape::Open { .. } | Shape::Null => None,
            Shape::Integer(it) | Shape::Array { length: it } => Number::from(sum(it)).into_tag(),
            Shape::Text { form, number } => {
                Some(Rc::new(Term::Text(Text { form: sum(form), number: sum(number).into() })))
            }
        };
        Ok(Tagged { value: state.heap.given(&input.given(&path.values, &self.memory.words))?, tag })
    }

    fn argument_name(&self, state: &State<'_, Tag>) -> Option<Name> {
        let earlier = self.inputs.iter().filter(|it| matches!(it.input, Input::Argument { .. }));
        let main = state.program.call_at(state.point).map(|(_, main)| main);
        let owner =
            main.and_then(|it| state.program.procedures.get(it.index())).unwrap_or(state.procedure);
        Some(owner.body.value_parameters().nth(earlier.count())?.1.name.clone())
    }
}
