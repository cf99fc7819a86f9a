//! A call in the symbolic analysis: composes the callee's outcomes with the caller's state.

use smallvec::SmallVec;

use super::results::ObservedCall;
use super::state::{Case, State};
use super::symbolic::{Given, Run};
use super::value::Value;
use crate::ir::{Call, Expr, NodeId};

impl Run<'_> {
    /// Gives the state at the exit of ℓr.
    pub(super) fn call(&mut self, mut state: State, node: NodeId, call: &Call) -> State {
        let Given { body, frame, .. } = self.procedure;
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
                let (callee, repeated) = (call.callee, SmallVec::new());
                let observed = ObservedCall { node, callee, inputs, unread, repeated, keeps_truth };
                self.calls.insert(index, observed);
            }
        }
    }
}
