//! Analyses a body once for all contexts, with its inputs as symbols.
//!
//! The result is a [`Transfer`]: the cases at the exit, which are the procedure's *outcomes*. On the
//! way the analysis *observes* each operand that must not be null, and what each call passes.
//!
//! ```text
//! fun pick(p, q) = {
//!   if p == null { return q; }    outcome 1: p is null, and the result is q
//!   return p;                     outcome 2: p is not null, and the result is p
//! }
//! ```
//!
//! A case splits on an input only where the body tests or uses it. Nothing asks about `q`, so two
//! outcomes serve all contexts. A caller does not analyse `pick` again. For `r := pick(a, [1])` it
//! takes each outcome, narrows `a` to what the outcome says of `p`, and puts its arguments in place
//! of `p` and `q`. Then `r` is the new array in one case, and a non-null `a` in the other.

use std::cell::Cell;

use smallvec::SmallVec;

use super::results::{Observations, ObservedCall, Transfer, might_be_null};
use super::state::{NullCase, NullState};
use super::transfer::Semantics;
use super::value::{NullKinds, Nullness, SymbolicValue};
use crate::bits::Bits;
use crate::ir::{Action, Body, Call, Effects, Expr, ExprId, Frame, LocalKind, NodeId};
use crate::limits::max_cases;
use crate::solvers::bottom_up::{Callees, Leaving, walk};
use crate::suspect::first_access::ExposedRead;
use crate::suspect::interface::BodyFacts;

/// What the earlier analyses found out about the procedure.
#[derive(Clone, Copy)]
pub(crate) struct Prerequisites<'a> {
    pub(crate) body: &'a Body,
    pub(crate) frame: &'a Frame,
    pub(crate) effects: &'a Effects,
    pub(crate) exposed_reads: &'a [ExposedRead],
    /// The work that its component may still do, roughly in values visited.
    pub(crate) budget: &'a Cell<usize>,
}

/// What stands in for the analysis once the budget is spent: nothing is known about any output.
pub(crate) fn give_up(frame: &Frame) -> (Transfer, Observations) {
    let exit = NullState::new(vec![Nullness::UNKNOWN.into(); 1 + frame.globals.len()], 1);
    (
        Transfer { exit, unread: Bits::EMPTY },
        Observations { gave_up: true, ..Observations::default() },
    )
}

pub(crate) fn analyze(
    procedure: Prerequisites<'_>,
    callees: Callees<'_, Transfer>,
) -> (Transfer, Observations) {
    let Prerequisites { body, frame, effects, .. } = procedure;
    let mut run = SymbolicPass::new(procedure, callees);
    let mut exit = NullState::default();
    run.walk(
        |node, state| {
            if node == body.exit() {
                exit = state.project(|case| {
                    let result = body.results().last().map(|slot| case.get(slot as usize));
                    let global = |index| match effects.assigns.contains(index) {
                        true => case.get(frame.locals + index),
                        false => SymbolicValue::EMPTY,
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
    let observations = Observations {
        operands: might_be_null(run.operands),
        reads: might_be_null(run.reads),
        calls: run.calls,
        merged,
        gave_up: false,
    };
    (Transfer { exit, unread }, observations)
}

/// The states on the edges that leave each node, for traces and hovers. They take much room, so
/// they are worked out again when needed.
pub fn states_on_edges(
    body: &Body,
    facts: &BodyFacts,
    callees: Callees<'_, Transfer>,
) -> Vec<[NullState; 2]> {
    let procedure = Prerequisites {
        body,
        frame: &facts.frame,
        effects: &facts.interface.effects,
        exposed_reads: &[],
        budget: &Cell::new(if facts.null.gave_up { 0 } else { usize::MAX }),
    };
    let mut edges = vec![[NullState::default(), NullState::default()]; body.nodes.len()];
    SymbolicPass::new(procedure, callees).walk(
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

struct SymbolicPass<'a> {
    procedure: Prerequisites<'a>,
    semantics: Semantics<'a>,
    callees: Callees<'a, Transfer>,
    /// Each with what its case excludes, and its value there.
    operands: Vec<(ExprId, SymbolicValue, SymbolicValue)>,
    reads: Vec<(ExprId, SymbolicValue, SymbolicValue)>,
    calls: Vec<ObservedCall>,
    merged: bool,
}

impl<'a> SymbolicPass<'a> {
    fn new(procedure: Prerequisites<'a>, callees: Callees<'a, Transfer>) -> SymbolicPass<'a> {
        let semantics = Semantics { body: procedure.body, frame: procedure.frame };
        SymbolicPass {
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
        mut before: impl FnMut(NodeId, &NullState),
        mut after: impl FnMut(NodeId, &Leaving<NullState>),
    ) {
        let Prerequisites { body, frame, .. } = self.procedure;
        let initial = |slot| match frame.input_in(slot) {
            Some(input) => SymbolicValue::input(input, NullKinds::ALL),
            None if matches!(body.locals[slot].kind, LocalKind::Temporary | LocalKind::Loop) => {
                SymbolicValue::EMPTY
            }
            None => SymbolicValue::of(NullKinds::NULL),
        };
        let start = NullState::new(
            (0..frame.width()).map(initial).collect(),
            max_cases(frame.input_count(), frame.width()),
        );
        let mut visits = vec![0; body.nodes.len()];
        walk(body, start, NullState::join, |node, mut state| {
            visits[node.index()] += 1;
            state.widen(visits[node.index()]);
            before(node, &state);
            let flow = self.transfer(node, state);
            after(node, &flow);
            flow
        });
    }

    fn transfer(&mut self, node: NodeId, mut state: NullState) -> Leaving<NullState> {
        let Prerequisites { body, frame, exposed_reads, budget, .. } = self.procedure;
        let (cases, words) = (state.cases.len(), 1 + frame.input_count() / 64);
        budget.set(budget.get().saturating_sub(cases * (cases + frame.width()) * words));
        if budget.get() == 0 {
            return Leaving::Stop;
        }
        let semantics = &self.semantics;
        self.merged |= std::mem::take(&mut state.merged);
        let note = |seen: &mut Vec<_>, expr: ExprId, state: &NullState| {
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

    /// Composes the callee's outcomes with the caller's state, and gives the state at the exit of ℓr.
    fn call(&mut self, mut state: NullState, node: NodeId, call: &Call) -> NullState {
        let Prerequisites { body, frame, .. } = self.procedure;
        let callee = self.callees[call.callee as usize];
        let (width, parameters) = (frame.width(), call.arguments.len());

        // The slot that holds each of the callee's inputs.
        let slots: Vec<usize> =
            (width..width + parameters).chain(frame.shared_with(call)).collect();
        self.semantics.push_arguments(&mut state, &call.arguments);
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
                let inputs: SmallVec<[SymbolicValue; 32]> =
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

    fn note_call(&mut self, state: &NullState, node: NodeId, call: &Call, slots: &[usize]) {
        let callee = self.callees[call.callee as usize];
        let input = |case: &NullCase, (index, &slot): (usize, &usize)| match callee
            .unread
            .contains(index)
        {
            true => SymbolicValue::EMPTY,
            false => case.get(slot),
        };
        let inputs =
            state.project(|case| slots.iter().enumerate().map(|it| input(case, it)).collect());
        match self.calls.binary_search_by_key(&node, |call| call.node) {
            Ok(index) => _ = self.calls[index].inputs.join(inputs),
            Err(index) => {
                let (unread, keeps_truth) = (callee.unread.clone(), callee.truth_inputs());
                let (callee, repeated) = (call.callee, SmallVec::new());
                let observed = ObservedCall { node, callee, inputs, unread, repeated, keeps_truth };
                self.calls.insert(index, observed);
            }
        }
    }
}
