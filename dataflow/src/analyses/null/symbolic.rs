//! Analyses a body once for all contexts, with its inputs as symbols.
//!
//! A case splits on an input only where the body tests or uses it. The contexts that the body
//! treats alike thus share their states, and a call composes the callee's [`Transfer`] instead of
//! analysing the callee again.
//!
//! After the parameters and globals come the inputs that say whether an array is blank: one for
//! each input that the array analysis asks about, null if the answer is yes.

use std::cell::Cell;

use smallvec::SmallVec;

use super::arrays;
use super::arrays::Blank;
use super::results::{Observations, ObservedCall, Transfer, might_be_null};
use super::state::{Case, State};
use super::transfer::Semantics;
use super::value::{Kinds, Nullness, Value};
use crate::analyses::first_access::ExposedRead;
use crate::analyses::interface::BodyFacts;
use crate::bits::Bits;
use crate::ir::{Action, Body, Call, Effects, Expr, ExprId, Frame, LocalKind, NodeId};
use crate::limits::max_cases;
use crate::solvers::bottom_up::{Callees, Leaving, walk};

/// What the earlier analyses found out about the procedure.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    pub(crate) body: &'a Body,
    pub(crate) frame: &'a Frame,
    pub(crate) effects: &'a Effects,
    pub(crate) array_summary: &'a arrays::Stores,
    pub(crate) arrays: &'a arrays::BlankReads,
    pub(crate) exposed_reads: &'a [ExposedRead],
    /// The work that its component may still do, roughly in values visited.
    pub(crate) budget: &'a Cell<usize>,
}

/// What stands in for the analysis once the budget is spent: nothing is known about any output.
pub(crate) fn give_up(frame: &Frame) -> (Transfer, Observations) {
    let exit = State::new(vec![Nullness::UNKNOWN.into(); 1 + frame.globals.len()], 1);
    (
        Transfer { exit, unread: Bits::EMPTY },
        Observations { gave_up: true, ..Observations::default() },
    )
}

pub(crate) fn analyze(
    procedure: Given<'_>,
    callees: Callees<'_, Transfer>,
) -> (Transfer, Observations) {
    let Given { body, frame, effects, .. } = procedure;
    let mut run = Run::new(procedure, callees);
    let mut exit = State::default();
    run.walk(
        |node, state| {
            if node == body.exit() {
                exit = state.project(|case| {
                    let result = body.results().last().map(|slot| case.get(slot as usize));
                    let global = |index| match effects.assigns.contains(index) {
                        true => case.get(frame.locals + index),
                        false => Value::EMPTY,
                    };
                    [result.unwrap_or_default()]
                        .into_iter()
                        .chain((0..frame.globals.len()).map(global))
                        .collect()
                });
            }
        },
        |_, _| {},
    );

    let unread = (0..frame.globals.len()).filter(|&global| !effects.reads.contains(global));
    let unread = unread.map(|global| frame.parameters + global).collect();
    run.calls.iter_mut().for_each(ObservedCall::find_repeated);
    let merged = run.merged || exit.merged;
    exit.merged = false;
    let details = Observations {
        operands: might_be_null(run.operands),
        reads: might_be_null(run.reads),
        calls: run.calls,
        merged,
        gave_up: false,
    };
    (Transfer { exit, unread }, details)
}

/// The states on the edges that leave each node, for traces and hovers. They take much room, so
/// they are worked out again when needed.
pub fn states_on_edges(
    body: &Body,
    facts: &BodyFacts,
    callees: Callees<'_, Transfer>,
) -> Vec<[State; 2]> {
    let procedure = Given {
        body,
        frame: &facts.frame,
        effects: &facts.interface.effects,
        array_summary: &facts.interface.arrays,
        arrays: &facts.arrays,
        exposed_reads: &[],
        budget: &Cell::new(if facts.null.gave_up { 0 } else { usize::MAX }),
    };
    let mut edges = vec![[State::default(), State::default()]; body.nodes.len()];
    Run::new(procedure, callees).walk(
        |_, _| {},
        |node, flow| {
            let leaving = match flow {
                Leaving::Stop => [None, None],
                Leaving::Next(state) => [Some(state), None],
                Leaving::Branch { if_true, if_false } => [if_true.as_ref(), if_false.as_ref()],
            };
            for (edge, state) in edges[node.index()].iter_mut().zip(leaving) {
                edge.join(state.cloned().unwrap_or_default());
            }
        },
    );
    edges
}

struct Run<'a> {
    procedure: Given<'a>,
    semantics: Semantics<'a>,
    callees: Callees<'a, Transfer>,
    operands: Vec<(ExprId, Value, Value)>,
    reads: Vec<(ExprId, Value, Value)>,
    calls: Vec<ObservedCall>,
    merged: bool,
}

impl<'a> Run<'a> {
    fn new(procedure: Given<'a>, callees: Callees<'a, Transfer>) -> Run<'a> {
        let reads = procedure.arrays.reads.iter();
        let blank_reads = reads.map(|&(read, blank)| (read, procedure.renumber(blank))).collect();
        let semantics = Semantics { body: procedure.body, frame: procedure.frame, blank_reads };
        Run {
            procedure,
            semantics,
            callees,
            operands: Vec::new(),
            reads: Vec::new(),
            calls: Vec::new(),
            merged: false,
        }
    }

    fn walk(
        &mut self,
        mut before: impl FnMut(NodeId, &State),
        mut after: impl FnMut(NodeId, &Leaving<State>),
    ) {
        let Given { body, frame, .. } = self.procedure;
        let initial = |slot| match frame.input_in(slot) {
            Some(input) => Value::input(input, Kinds::ALL),
            None if matches!(body.locals[slot].kind, LocalKind::Temporary | LocalKind::Loop) => {
                Value::EMPTY
            }
            None => Value::of(Kinds::NULL),
        };
        let start = State::new(
            (0..frame.width()).map(initial).collect(),
            max_cases(frame.input_count(), frame.width()),
        );
        walk(body, start, State::join, |node, state| {
            before(node, &state);
            let flow = self.transfer(node, state);
            after(node, &flow);
            flow
        });
    }

    fn transfer(&mut self, node: NodeId, mut state: State) -> Leaving<State> {
        let Given { body, frame, exposed_reads, budget, .. } = self.procedure;
        let (cases, words) = (state.cases.len(), 1 + frame.input_count() / 64);
        budget.set(budget.get().saturating_sub(cases * (cases + frame.width()) * words));
        if budget.get() == 0 {
            return Leaving::Stop;
        }
        let semantics = &self.semantics;
        self.merged |= std::mem::take(&mut state.merged);
        let note = |seen: &mut Vec<_>, expr: ExprId, state: &State| {
            seen.extend(
                state.cases.iter().map(|it| (expr, it.excluded.clone(), semantics.value(it, expr))),
            );
        };
        let first = exposed_reads.partition_point(|read| read.expr.0 < body[node].exprs.start);
        for read in
            exposed_reads[first..].iter().take_while(|read| body[node].exprs.contains(&read.expr.0))
        {
            note(&mut self.reads, read.expr, &state);
        }
        semantics.check_operands(&mut state, node, |operand, state| {
            note(&mut self.operands, operand, state)
        });
        match &body[node].action {
            Action::Test(condition) => {
                let (if_true, if_false) = semantics.test(state, node, *condition);
                return Leaving::Branch {
                    if_true: if_true.if_reachable(),
                    if_false: if_false.if_reachable(),
                };
            }
            Action::Call(call) => state = self.call(state, node, call),
            _ => semantics.execute(&mut state, node),
        }
        state.bound();
        state.if_reachable().map_or(Leaving::Stop, Leaving::Next)
    }

    /// Gives the state at the exit of ℓr.
    fn call(&mut self, mut state: State, node: NodeId, call: &Call) -> State {
        let Given { body, frame, arrays, .. } = self.procedure;
        let callee = self.callees[call.callee as usize];
        let (width, parameters) = (frame.width(), call.arguments.len());

        // The slot that holds each of the callee's inputs.
        let mut slots: Vec<usize> =
            (width..width + parameters).chain(frame.shared_with(call)).collect();
        self.semantics.push_arguments(&mut state, &call.arguments);
        if let Ok(index) = arrays.calls.binary_search_by_key(&node, |&(node, _)| node) {
            for (slot, &blank) in (width + parameters..).zip(&arrays.calls[index].1) {
                let answer = match self.procedure.renumber(blank) {
                    Blank::Yes => Value::of(Kinds::NULL),
                    Blank::No => Value::of(Kinds::NON_NULL),
                    Blank::IfInput(input) => Value::input(input, Kinds::ALL),
                };
                state.cases.iter_mut().for_each(|case| case.values.push(answer.clone()));
                slots.push(slot);
            }
        }
        self.note_call(&state, node, call, &slots);
        for input in callee.copied_inputs(parameters).iter() {
            state.split(slots[input]);
        }

        let mut after = state.emptied();
        for (remaining, outcome) in (0..callee.exit.cases.len()).rev().zip(&callee.exit.cases) {
            let mut part = if remaining == 0 { std::mem::take(&mut state) } else { state.clone() };
            for (input, kinds) in outcome.excluded.inputs() {
                part.narrow(slots[input], !kinds);
                // What the callee learns about a parameter holds for the variable passed, too.
                let argument = call.arguments.get(input).map(|&(_, it)| &body[body.unchecked(it)]);
                if let Some(&Expr::Var(var)) = argument {
                    part.narrow(frame.slot(var), !kinds);
                }
            }
            self.semantics.forget_temporaries(&mut part, node);
            for mut case in part.cases {
                let inputs: SmallVec<[Value; 32]> =
                    slots.iter().map(|&slot| case.get(slot)).collect();
                let output =
                    |index: usize| outcome.values[index].substitute(|input| inputs[input].clone());
                case.values.truncate(width);
                for (index, slot) in (1..).zip(frame.shared_with(call)) {
                    if !outcome.values[index].is_empty() {
                        case.values[slot] = output(index);
                    }
                }
                for &(_, var) in &call.results {
                    case.values[frame.slot(var)] = output(0);
                }
                after.add(case);
            }
            after.bound();
        }
        after
    }

    fn note_call(&mut self, state: &State, node: NodeId, call: &Call, slots: &[usize]) {
        let callee = self.callees[call.callee as usize];
        let input =
            |case: &Case, (index, &slot): (usize, &usize)| match callee.unread.contains(index) {
                true => Value::EMPTY,
                false => case.get(slot),
            };
        let inputs =
            state.project(|case| slots.iter().enumerate().map(|it| input(case, it)).collect());
        match self.calls.binary_search_by_key(&node, |call| call.node) {
            Ok(index) => _ = self.calls[index].inputs.join(inputs),
            Err(index) => {
                let (unread, keeps_truth) = (callee.unread.clone(), callee.truth_inputs());
                self.calls.insert(
                    index,
                    ObservedCall {
                        node,
                        callee: call.callee,
                        inputs,
                        unread,
                        repeated: SmallVec::new(),
                        keeps_truth,
                    },
                );
            }
        }
    }
}

impl Given<'_> {
    /// From an input that may be blank to the input that says whether it is.
    fn renumber(&self, blank: Blank) -> Blank {
        let Blank::IfInput(array) = blank else { return blank };
        Blank::IfInput(self.frame.input_count() + self.array_summary.asks_before(array))
    }
}
