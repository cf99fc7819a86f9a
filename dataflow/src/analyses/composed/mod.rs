//! A procedure's transfer functions composed into one: each output as a set of terms over the
//! inputs, such as `return ↦ {x, y}`.

mod terms;

pub use self::terms::NEW_ARRAY;
use self::terms::{Operation, Term, Terms};
use crate::ir::{
    Action, Body, Builtin, Call, CallGraph, Effects, Expr, ExprId, Frame, LocalKind, Mode, Name,
    NodeId, ProcedureId, Program, Unassigned,
};
use crate::solvers::bottom_up::{Callee, Callees, Component, Grows, Leaving, Member, walk};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Composed {
    /// One for each parameter, one for Teal's result, then one for each global. `None` if the
    /// procedure never returns.
    outputs: Option<Vec<Terms>>,
    parameters: usize,
    /// The arrays that it stores into.
    stored: Terms,
    prints: bool,
    reads: bool,
}

/// What a procedure and its callees may do, apart from assigning variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    /// The inputs whose elements, or those of arrays within them, it changes.
    pub changed_arrays: Vec<Name>,
    /// It also stores into arrays that are not plainly its own.
    pub changes_other_arrays: bool,
    pub prints: bool,
    pub reads: bool,
}

/// Composes the members of one component, given a frame for each.
pub fn compose(
    members: &[Member<'_, Composed>],
    frames: &[&Frame],
    unassigned: Unassigned,
) -> Vec<Composed> {
    let component = Component::new(members);
    let compose = |index: usize, callees: Callees<'_, Composed>| {
        (compose_body(members[index].body, frames[index], unassigned, callees, |_, _| {}), ())
    };
    component.solve(|solved| solved, compose).0
}

/// The variables that may have changed, each with its terms as text.
pub type Changes = Vec<(Name, Vec<String>)>;

/// The working, as slides show it: for each node of each of `procedures`, the blocks from the entry
/// up to it composed into one function. `None` where no path arrives.
pub fn block_by_block(program: &Program, procedures: &[ProcedureId]) -> Vec<Vec<Option<Changes>>> {
    let (frames, effects) = (Frame::of_program(program), Effects::of_each(program));
    let mut solved = Vec::from_iter(frames.iter().map(|_| Composed::default()));
    for component in CallGraph::of(program).components {
        let callee = |id: &ProcedureId| match component.binary_search(&id.index()) {
            Ok(member) => Callee::Member(member),
            Err(_) => Callee::Solved(&solved[id.index()]),
        };
        let linked = component.iter().map(|&index| &program.procedures[index]);
        let members = linked
            .map(|it| Member { body: &it.body, callees: it.callees.iter().map(callee).collect() });
        let frames = Vec::from_iter(component.iter().map(|&index| &frames[index]));
        let composed = compose(&Vec::from_iter(members), &frames, program.unassigned);
        component.iter().zip(composed).for_each(|(&index, it)| solved[index] = it);
    }
    let working = |&id: &ProcedureId| {
        let (body, frame) = (&*program[id].body, &frames[id.index()]);
        let callees = Vec::from_iter(program[id].callees.iter().map(|it| &solved[it.index()]));
        let mut after: Vec<Option<Vec<Terms>>> = vec![None; body.nodes.len()];
        compose_body(body, frame, program.unassigned, &callees, |node, state| {
            join(after[node.index()].get_or_insert_with(|| state.to_vec()), state.to_vec());
        });
        let start = after[0].clone().unwrap_or_default();
        let changes = |state: Vec<Terms>| {
            let is_shown =
                |slot: usize| body.locals.get(slot).is_none_or(|it| it.kind != LocalKind::Loop);
            let changed =
                (0..state.len()).filter(|&slot| is_shown(slot) && state[slot] != start[slot]);
            let text = |slot: usize| as_text(&state[slot], body, frame, &effects[id.index()]);
            changed.map(|slot| (frame.slot_name(body, slot).clone(), text(slot))).collect()
        };
        after.into_iter().map(|state| state.map(changes)).collect()
    };
    procedures.iter().map(working).collect()
}

fn as_text(terms: &Terms, body: &Body, frame: &Frame, effects: &Effects) -> Vec<String> {
    let input_name = |input: usize| match input.checked_sub(frame.parameters) {
        Some(global) => frame.globals[global].name.as_str(),
        None => body.locals[input].name.as_str(),
    };
    let terms = if effects.stores { &terms.after_stores() } else { terms };
    terms.describe(&input_name)
}

impl Composed {
    pub fn behaviour(&self, body: &Body, frame: &Frame) -> Behaviour {
        let (inputs, changes_other_arrays) = self.stored.sources();
        let slot = |input: usize| {
            input.checked_sub(frame.parameters).map_or(input, |it| frame.locals + it)
        };
        let changed_arrays =
            inputs.iter().map(|it| frame.slot_name(body, slot(it)).clone()).collect();
        Behaviour { changed_arrays, changes_other_arrays, prints: self.prints, reads: self.reads }
    }

    /// Gives whether that is news.
    fn add_behaviour(&mut self, stored: &Terms, prints: bool, reads: bool) -> bool {
        let old = (self.stored.clone(), self.prints, self.reads);
        (self.stored, self.prints, self.reads) =
            (Terms::union([&old.0, stored]), old.1 || prints, old.2 || reads);
        old != (self.stored.clone(), self.prints, self.reads)
    }

    /// The results, then the globals in `assigned`, each with its terms as text.
    pub fn describe(
        &self,
        body: &Body,
        frame: &Frame,
        effects: &Effects,
    ) -> Vec<(Name, Vec<String>)> {
        let Some(outputs) = &self.outputs else { return Vec::new() };
        let results =
            body.results().map(|index| (&body.locals[index as usize].name, index as usize));
        let globals =
            effects.assigns.iter().map(|it| (&frame.globals[it].name, frame.parameters + 1 + it));
        let describe = |(name, output): (&Name, usize)| {
            (name.clone(), as_text(&outputs[output], body, frame, effects))
        };
        results.chain(globals).map(describe).collect()
    }
}

impl Grows for Composed {
    fn grow(&mut self, other: Composed) -> bool {
        self.parameters = other.parameters;
        let does_more = self.add_behaviour(&other.stored, other.prints, other.reads);
        does_more
            | match (&mut self.outputs, other.outputs) {
                (_, None) => false,
                (Some(old), Some(new)) => join(old, new),
                (old, new) => {
                    *old = new;
                    true
                }
            }
    }
}

/// `observe` sees the state after each visit to a node.
fn compose_body(
    body: &Body,
    frame: &Frame,
    unassigned: Unassigned,
    callees: Callees<'_, Composed>,
    mut observe: impl FnMut(NodeId, &[Terms]),
) -> Composed {
    let unset = Terms::constant(if unassigned == Unassigned::Null { "null" } else { "?" });
    let initial =
        |slot: usize| match (body.locals.get(slot).map(|local| local.kind), frame.input_in(slot)) {
            (Some(LocalKind::Parameter(Mode::Result)), _) | (_, None) => unset.clone(),
            (_, Some(input)) => Terms::of([Term::Input(input)], None),
        };
    let mut composed = Composed { parameters: frame.parameters, ..Composed::default() };
    walk(body, (0..frame.width()).map(initial).collect(), join, |node, mut state: Vec<Terms>| {
        let value = |expr| evaluate(body, frame, &state, expr);
        for (_, expr) in body.exprs_at(node) {
            composed.prints |= matches!(expr, Expr::Builtin(Builtin::Print, _));
            composed.reads |= matches!(expr, Expr::Builtin(Builtin::Read | Builtin::ReadInt, _));
        }
        match &body[node].action {
            Action::Store { array, .. } => _ = composed.add_behaviour(&value(*array), false, false),
            Action::Assign(var, expr) => state[frame.slot(*var)] = value(*expr),
            Action::Declare(var) => state[frame.slot(*var)] = unset.clone(),
            Action::Update { array, index, value: stored } => {
                let slot = frame.slot(*array);
                state[slot] = Terms::function_of([&state[slot], &value(*index), &value(*stored)]);
            }
            Action::Resume => {
                let call = body.call_at(node).expect("a return follows its call");
                let callee = callees[call.callee as usize];
                let inputs = inputs(body, frame, &state, call, callee.parameters);
                composed.add_behaviour(
                    &callee.stored.substitute(&inputs),
                    callee.prints,
                    callee.reads,
                );
                let Some(outputs) = &callee.outputs else { return Leaving::Stop };
                apply(frame, &mut state, call, &inputs, outputs);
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
        observe(node, &state);
        Leaving::Next(state)
    });
    composed
}

fn inputs(
    body: &Body,
    frame: &Frame,
    state: &[Terms],
    call: &Call,
    parameters: usize,
) -> Vec<Terms> {
    let input = |parameter: usize| {
        let argument = call.arguments.iter().find(|it| it.0 as usize == parameter);
        argument.map(|it| evaluate(body, frame, state, it.1)).unwrap_or_default()
    };
    let mut inputs = Vec::from_iter((0..parameters).map(input));
    inputs.extend(frame.shared_with(call).map(|slot| state[slot].clone()));
    inputs
}

fn apply(frame: &Frame, state: &mut [Terms], call: &Call, inputs: &[Terms], outputs: &[Terms]) {
    let parameters = inputs.len() - frame.shared_with(call).len();
    for (slot, output) in frame.shared_with(call).zip(&outputs[parameters + 1..]) {
        state[slot] = output.substitute(inputs);
    }
    for &(result, var) in &call.results {
        state[frame.slot(var)] = outputs[result as usize].substitute(inputs);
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
