//! A procedure's transfer functions composed into one: each output as a set of terms over the
//! inputs, such as `return ↦ {x, y}`.

mod terms;

use self::terms::{Operation, Term, Terms};
use crate::ir::{
    Action, Body, Builtin, Call, Effects, Expr, ExprId, Frame, LocalKind, Mode, Name, Unassigned,
};
use crate::solvers::bottom_up::{Callees, Component, Grows, Leaving, Member, walk};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Composed {
    /// One for each parameter, one for Teal's result, then one for each global. `None` if the
    /// procedure never returns.
    outputs: Option<Vec<Terms>>,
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
        effects: &Effects,
    ) -> Vec<(Name, Vec<String>)> {
        let Some(outputs) = &self.outputs else { return Vec::new() };
        let input_name = |input: usize| match input.checked_sub(frame.parameters) {
            Some(global) => frame.globals[global].name.as_str(),
            None => body.locals[input].name.as_str(),
        };
        let results =
            body.results().map(|index| (&body.locals[index as usize].name, index as usize));
        let globals =
            effects.assigns.iter().map(|it| (&frame.globals[it].name, frame.parameters + 1 + it));
        let describe = |(name, output): (&Name, usize)| {
            let terms =
                if effects.stores { &outputs[output].after_stores() } else { &outputs[output] };
            (name.clone(), terms.describe(&input_name))
        };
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
                    return Leaving::Stop;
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
        Leaving::Next(state)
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
        Expr::Null | Expr::Builtin(Builtin::Print, _) => Terms::constant("null"),
        Expr::Array(elements) => Terms::array(&Vec::from_iter(elements.iter().map(value))),
        Expr::New { .. } => Terms::constant(terms::NEW_ARRAY),
        Expr::NonNull(operand) => value(operand),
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
