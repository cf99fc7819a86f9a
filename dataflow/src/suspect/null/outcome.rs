//! What the symbolic analysis of a procedure says about one input.

use smallvec::SmallVec;

use super::results::{Observed, ObservedCall};
use super::state::allows;
use super::value::{NullKinds, Nullness};
use crate::suspect::interface::BodyFacts;

/// What a procedure does with one input.
///
/// It names no nodes or expressions, but counts along the lists of the procedure's [`Observations`]. An
/// edit that has nothing to do with null thus leaves it equal.
#[derive(Debug, PartialEq, Eq)]
pub struct NullOutcome {
    /// The value of each operand that must not be null, but in some context might be.
    pub operands: Values,
    /// Likewise for each read that may come before any assignment.
    pub reads: Values,
    pub calls: Vec<CallInContext>,
}

pub type Input = SmallVec<[Nullness; 24]>;
pub type Values = SmallVec<[Nullness; 16]>;

/// An input that a call passes. One call may pass several.
#[derive(Debug, PartialEq, Eq)]
pub struct CallInContext {
    /// Which of the calls in the procedure's details.
    pub site: u32,
    /// Which of the body's callees.
    pub callee: u32,
    pub input: Input,
}

impl NullOutcome {
    /// Applies a procedure's symbolic facts to an input.
    pub fn of(facts: &BodyFacts, input: &[Nullness]) -> NullOutcome {
        let mut calls: Vec<CallInContext> = Vec::with_capacity(facts.null.calls.len());
        for (site, call) in (0..).zip(&facts.null.calls) {
            for_each_variant(input, &call.repeated, &mut |input| {
                for made in passed(call, input).map(|input| CallInContext {
                    site,
                    callee: call.callee,
                    input,
                }) {
                    if !calls
                        .iter()
                        .rev()
                        .take_while(|other| other.site == site)
                        .any(|other| *other == made)
                    {
                        calls.push(made);
                    }
                }
            });
        }
        NullOutcome {
            operands: values(&facts.null.operands, input),
            reads: values(&facts.null.reads, input),
            calls,
        }
    }
}

/// Takes apart the inputs that a call passes twice, as in `f(p, p)`: both copies are null or neither
/// is, which the callee's context could not say.
fn for_each_variant(input: &[Nullness], repeated: &[usize], visit: &mut dyn FnMut(&[Nullness])) {
    let Some((&index, rest)) = repeated.split_first() else { return visit(input) };
    if !input[index].has_known_null() || input[index].is_always_null() {
        return for_each_variant(input, rest, visit);
    }
    let mut variant = Input::from_slice(input);
    for kinds in [NullKinds::NULL, NullKinds::NON_NULL] {
        variant[index] = input[index].only(kinds);
        for_each_variant(&variant, rest, visit);
    }
}

/// The inputs that a call gives its callee.
fn passed(call: &ObservedCall, input: &[Nullness]) -> impl Iterator<Item = Input> {
    let cases = call.inputs.cases.iter().filter(|case| case.arises_with(input));
    let inputs = cases.map(|case| {
        let value = |index| match call.unread.contains(index) {
            true => Nullness::UNREAD,
            false => case.get(index).given(input).as_input(call.keeps_truth.contains(index)),
        };
        (0..case.values.len()).map(value).collect::<Input>()
    });
    inputs.filter(|passed| !passed.iter().any(|value| value.is_empty()))
}

/// The input of a root: `main` starts with null globals, and nothing is known about the others.
pub fn root_input(facts: &BodyFacts, is_main: bool, nonnull_parameters: &[u32]) -> Box<[Nullness]> {
    let BodyFacts { frame, interface, .. } = facts;
    let input = |index: usize| match index {
        _ if interface.null.unread.contains(index) => Nullness::UNREAD,
        _ if index >= frame.parameters && is_main => Nullness::NULL,
        _ if nonnull_parameters.contains(&(index as u32)) => Nullness::NON_NULL,
        _ => Nullness::UNKNOWN,
    };
    (0..frame.input_count()).map(input).collect()
}

fn values(observed: &[Observed], input: &[Nullness]) -> Values {
    let value = |Observed(_, sightings): &Observed| {
        let possible = sightings.iter().filter(|(excluded, _)| allows(excluded, input));
        possible.fold(Nullness::default(), |all, (_, value)| all | value.given(input))
    };
    observed.iter().map(value).collect()
}
