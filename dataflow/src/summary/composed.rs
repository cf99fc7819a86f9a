//! A procedure's transfer functions composed into one: each output as a set of terms over the
//! inputs, such as `return ↦ {x, y}`.
//!
//! Loops and recursion would make terms without end. Past a bound, the compound terms of a set
//! give way to one that only says which inputs they depend on.

use std::sync::Arc;

use super::{Callees, Component, Flow, Frame, Grows, Member, walk};
use crate::bits::Bits;
use crate::ir::{
    Action, BinaryOperator, Body, Call, Expr, ExprId, LocalKind, Mode, Name, UnaryOperator,
};
use crate::program::Unassigned;

const MAX_COMPOUND_TERMS: usize = 3;
const MAX_OPERATORS: usize = 4;
/// Bounds the constants of a set, which a large program has thousands of.
const MAX_CONSTANTS: usize = 6;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Composed {
    /// One for each parameter, one for Teal's result, then one for each global. `None` if the
    /// procedure never returns.
    outputs: Option<Vec<Terms>>,
}

/// Sorted. Sharing makes it cheap to copy a state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Terms(Arc<Set>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Set {
    terms: Vec<Term>,
    /// Some function of these inputs, in place of the terms that did not fit.
    rest: Option<Bits>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Input(usize),
    Integer(i64),
    /// A constant that is no integer, as it is written.
    Constant(Name),
    Unary(UnaryOperator, Arc<Term>),
    Binary(Operation, Arc<(Term, Term)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Operation {
    Operator(BinaryOperator),
    Index,
}

/// Composes the members of one component, given a frame for each.
pub fn compose(
    members: &[Member<'_, Composed>],
    frames: &[&Frame],
    unassigned: Unassigned,
    stop_if_cancelled: &dyn Fn(),
) -> Vec<Composed> {
    let unset = Terms::constant(if unassigned == Unassigned::Null { "null" } else { "?" });
    let component = Component::new(members, stop_if_cancelled);
    let compose = |index: usize, callees: Callees<'_, Composed>| {
        (compose_body(members[index].body, frames[index], &unset, callees), ())
    };
    component.solve(|solved| solved, compose).0
}

impl Composed {
    /// The results, then the globals in `assigned`, each with its terms as text.
    pub fn describe(
        &self,
        body: &Body,
        frame: &Frame,
        assigned: &Bits,
    ) -> Vec<(Name, Vec<String>)> {
        let Some(outputs) = &self.outputs else { return Vec::new() };
        let input_name = |input: usize| match input.checked_sub(frame.parameters) {
            Some(global) => frame.globals[global].name.as_str(),
            None => body.locals[input].name.as_str(),
        };
        let results =
            body.results().map(|index| (&body.locals[index as usize].name, index as usize));
        let globals =
            assigned.iter().map(|it| (&frame.globals[it].name, frame.parameters + 1 + it));
        let describe =
            |(name, output): (&Name, usize)| (name.clone(), outputs[output].describe(&input_name));
        results.chain(globals).map(describe).collect()
    }
}

impl Grows for Composed {
    fn grow(&mut self, other: Composed) -> bool {
        match (&mut self.outputs, other.outputs) {
            (_, None) => false,
            (Some(old), Some(new)) => join(old, new),
            (old, new) => {
                *old = new;
                true
            }
        }
    }
}

fn compose_body(
    body: &Body,
    frame: &Frame,
    unset: &Terms,
    callees: Callees<'_, Composed>,
) -> Composed {
    let initial =
        |slot: usize| match (body.locals.get(slot).map(|local| local.kind), frame.input_in(slot)) {
            (Some(LocalKind::Parameter(Mode::Result)), _) | (_, None) => unset.clone(),
            (_, Some(input)) => Terms::of([Term::Input(input)], None),
        };
    let mut composed = Composed::default();
    walk(body, (0..frame.width()).map(initial).collect(), join, |node, mut state: Vec<Terms>| {
        let value = |expr| evaluate(body, frame, &state, expr);
        match &body[node].action {
            Action::Assign(var, expr) => state[frame.slot(*var)] = value(*expr),
            Action::Declare(var) => state[frame.slot(*var)] = unset.clone(),
            Action::Update { array, index, value: stored } => {
                let slot = frame.slot(*array);
                state[slot] = Terms::function_of([&state[slot], &value(*index), &value(*stored)]);
            }
            Action::Call(call) => {
                let Some(outputs) = &callees[call.callee as usize].outputs else {
                    return Flow::Stop;
                };
                apply(body, frame, &mut state, call, outputs);
            }
            Action::Exit => {
                let is_result = |slot: usize| body.results().any(|result| result as usize == slot);
                let result =
                    |slot| if is_result(slot) { state[slot].clone() } else { Terms::default() };
                let globals = state[frame.global_slots()].iter().cloned();
                composed.outputs =
                    Some((0..=frame.parameters).map(result).chain(globals).collect());
            }
            _ => {}
        }
        Flow::Next(state)
    });
    composed
}

fn apply(body: &Body, frame: &Frame, state: &mut [Terms], call: &Call, outputs: &[Terms]) {
    let parameters = outputs.len() - 1 - frame.shared_with(call).len();
    let mut inputs = vec![Terms::default(); parameters];
    for &(parameter, argument) in &call.arguments {
        inputs[parameter as usize] = evaluate(body, frame, state, argument);
    }
    inputs.extend(frame.shared_with(call).map(|slot| state[slot].clone()));
    for (slot, output) in frame.shared_with(call).zip(&outputs[parameters + 1..]) {
        state[slot] = output.substitute(&inputs);
    }
    for &(result, var) in &call.results {
        state[frame.slot(var)] = outputs[result as usize].substitute(&inputs);
    }
}

fn evaluate(body: &Body, frame: &Frame, state: &[Terms], expr: ExprId) -> Terms {
    let value = |expr: &ExprId| evaluate(body, frame, state, *expr);
    let function_of =
        |operands: &[ExprId]| Terms::function_of(&Vec::from_iter(operands.iter().map(value)));
    match &body[expr] {
        Expr::Var(var) => state[frame.slot(*var)].clone(),
        Expr::Integer(value) => Terms::of([Term::Integer(*value)], None),
        Expr::Boolean(value) => Terms::of([Term::Integer((*value).into())], None),
        Expr::String(text) => Terms::constant(&format!("\"{text}\"")),
        Expr::Null | Expr::Builtin(crate::builtin::Builtin::Print, _) => Terms::constant("null"),
        Expr::Array(_) | Expr::New { .. } => Terms::constant("⟨new array⟩"),
        Expr::Unary(operator, operand) => Terms::unary(*operator, &value(operand)),
        Expr::Binary(operator, left, right) => {
            Terms::binary(Operation::Operator(*operator), &value(left), &value(right))
        }
        Expr::Index { array, index } => {
            Terms::binary(Operation::Index, &value(array), &value(index))
        }
        Expr::Builtin(_, operands) | Expr::Unknown(operands) => function_of(operands),
    }
}

#[expect(clippy::ptr_arg, reason = "`walk` joins its own type of state")]
fn join(old: &mut Vec<Terms>, new: Vec<Terms>) -> bool {
    let mut changed = false;
    for (old, new) in old.iter_mut().zip(new).filter(|(old, new)| **old != *new) {
        let joined = Terms::union([&*old, &new]);
        changed |= joined != *old;
        *old = joined;
    }
    changed
}

impl Terms {
    fn of(terms: impl IntoIterator<Item = Term>, mut rest: Option<Bits>) -> Terms {
        let mut terms = Vec::from_iter(terms);
        terms.sort();
        terms.dedup();
        let compound = terms.iter().filter(|term| term.operators() > 0);
        let is_too_long = |term: &Term| term.operators() > MAX_OPERATORS;
        if rest.is_some() || compound.count() > MAX_COMPOUND_TERMS || terms.iter().any(is_too_long)
        {
            let rest = rest.get_or_insert_default();
            terms
                .extract_if(.., |term| term.operators() > 0)
                .for_each(|term| term.add_inputs_to(rest));
        }
        // Keeping the least constants makes the set settle whatever order they arrive in.
        let is_constant = |term: &Term| matches!(term, Term::Integer(_) | Term::Constant(_));
        let mut constants = 0;
        terms.retain(|term| {
            constants += usize::from(is_constant(term));
            !is_constant(term) || constants <= MAX_CONSTANTS
        });
        if constants > MAX_CONSTANTS && rest.is_none() {
            return Terms::of(terms, Some(Bits::EMPTY));
        }
        Terms(Arc::new(Set { terms, rest }))
    }

    fn constant(text: &str) -> Terms {
        Terms::of([Term::Constant(text.into())], None)
    }

    fn union<'a>(sets: impl IntoIterator<Item = &'a Terms>) -> Terms {
        let (mut terms, mut rest) = (Vec::new(), None::<Bits>);
        for Terms(set) in sets {
            terms.extend_from_slice(&set.terms);
            if let Some(inputs) = &set.rest {
                rest.get_or_insert_default().union_with(inputs);
            }
        }
        Terms::of(terms, rest)
    }

    fn function_of<'a>(operands: impl IntoIterator<Item = &'a Terms>) -> Terms {
        let mut inputs = Bits::EMPTY;
        for Terms(set) in operands {
            set.terms.iter().for_each(|term| term.add_inputs_to(&mut inputs));
            inputs.union_with(set.rest.as_ref().unwrap_or(&Bits::EMPTY));
        }
        Terms::of([], Some(inputs))
    }

    fn unary(operator: UnaryOperator, operand: &Terms) -> Terms {
        let terms =
            operand.0.terms.iter().map(|term| Term::Unary(operator, Arc::new(term.clone())));
        Terms::of(terms, operand.0.rest.clone())
    }

    fn binary(operator: Operation, left: &Terms, right: &Terms) -> Terms {
        let is_exact = left.0.rest.is_none() && right.0.rest.is_none();
        if !is_exact || left.0.terms.len() * right.0.terms.len() > MAX_COMPOUND_TERMS {
            return Terms::function_of([left, right]);
        }
        let pairs =
            left.0.terms.iter().flat_map(|l| right.0.terms.iter().map(|r| (l.clone(), r.clone())));
        Terms::of(pairs.map(|pair| Term::Binary(operator, Arc::new(pair))), None)
    }

    fn substitute(&self, inputs: &[Terms]) -> Terms {
        let mut parts: Vec<Terms> =
            self.0.terms.iter().map(|term| term.substitute(inputs)).collect();
        let rest = self.0.rest.as_ref();
        parts.extend(rest.map(|rest| Terms::function_of(rest.iter().map(|input| &inputs[input]))));
        if parts.len() == 1 { parts.remove(0) } else { Terms::union(&parts) }
    }

    fn describe<'a>(&self, name: &dyn Fn(usize) -> &'a str) -> Vec<String> {
        let rest = self.0.rest.as_ref().map(|inputs| match inputs.is_empty() {
            true => "⟨computed⟩".to_owned(),
            false => format!("⟨depends on {}⟩", Vec::from_iter(inputs.iter().map(name)).join(", ")),
        });
        self.0.terms.iter().map(|term| term.describe(name, 0)).chain(rest).collect()
    }
}

impl Term {
    fn operators(&self) -> usize {
        match self {
            Term::Unary(_, operand) => 1 + operand.operators(),
            Term::Binary(_, operands) => 1 + operands.0.operators() + operands.1.operators(),
            _ => 0,
        }
    }

    fn add_inputs_to(&self, inputs: &mut Bits) {
        match self {
            Term::Input(input) => _ = inputs.insert(*input),
            Term::Unary(_, operand) => operand.add_inputs_to(inputs),
            Term::Binary(_, operands) => {
                operands.0.add_inputs_to(inputs);
                operands.1.add_inputs_to(inputs);
            }
            Term::Integer(_) | Term::Constant(_) => {}
        }
    }

    fn substitute(&self, inputs: &[Terms]) -> Terms {
        match self {
            Term::Input(input) => inputs[*input].clone(),
            Term::Unary(operator, operand) => Terms::unary(*operator, &operand.substitute(inputs)),
            Term::Binary(operator, operands) => Terms::binary(
                *operator,
                &operands.0.substitute(inputs),
                &operands.1.substitute(inputs),
            ),
            Term::Integer(_) | Term::Constant(_) => Terms::of([self.clone()], None),
        }
    }

    /// In parentheses if it binds less tightly than `at_least`.
    fn describe<'a>(&self, name: &dyn Fn(usize) -> &'a str, at_least: u16) -> String {
        match self {
            Term::Input(input) => name(*input).to_owned(),
            Term::Integer(value) => value.to_string(),
            Term::Constant(text) => text.to_string(),
            Term::Unary(UnaryOperator::Not, operand) => {
                format!("not {}", operand.describe(name, u16::MAX))
            }
            Term::Unary(UnaryOperator::Negate, operand) => {
                format!("-{}", operand.describe(name, u16::MAX))
            }
            Term::Binary(Operation::Index, operands) => {
                format!("{}[{}]", operands.0.describe(name, u16::MAX), operands.1.describe(name, 0))
            }
            Term::Binary(Operation::Operator(operator), operands) => {
                let own = operator.precedence();
                let (left, right) =
                    (operands.0.describe(name, own), operands.1.describe(name, own + 1));
                let text = format!("{left} {} {right}", operator.symbol());
                if own < at_least { format!("({text})") } else { text }
            }
        }
    }
}
