//! Calls that were really made, with what they returned.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::inputs::{Given, Witness};
use super::interpreter::{Cause, Fault, Input, Shadow, State, Tagged, Value};
use super::recording::Recording;
use super::story::Mention;
use crate::bits::Bits;
use crate::ir::{Name, Next, NodeId, ProcedureId, Program};
use crate::limits::show::{EXAMPLE_WORK, MAX_EXAMPLE_TEXT};

/// Values are as `print` writes them, and a long one is cut with `…`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// One for each value parameter.
    pub arguments: Vec<String>,
    /// Teal's `return`, or each `res` parameter.
    pub results: Vec<(Name, String)>,
    /// The arrays among the arguments that look different afterwards.
    pub changed: Vec<(Name, String)>,
    /// An input on which the program makes this call.
    pub witness: Option<Witness>,
}

/// The most telling call of a procedure in the runs of the main program with these inputs.
pub fn example(
    program: &Program,
    procedure: ProcedureId,
    samples: &[Arc<[Mention]>],
) -> Option<Example> {
    let of_run = |inputs: &Arc<[Mention]>| {
        let recording = Recording::of(program, program.main?, inputs);
        let mut calls = CallWatcher::of(procedure, EXAMPLE_WORK / samples.len());
        recording.play(&mut calls);
        calls.best.map(|(merit, it)| (merit, Example { witness: recording.witness(), ..it }))
    };
    samples.iter().rev().filter_map(of_run).max_by_key(|it| it.0).map(|it| it.1)
}

/// Makes one call of `caller`'s by itself. `None` if it needs a variable or an input, fails, or is long.
pub fn constant_call(mut program: Program, caller: ProcedureId, call: NodeId) -> Option<Example> {
    let (_, callee) = program.call_at(caller.at(call))?;
    let mut alone = program[caller].clone();
    let body = Arc::make_mut(&mut alone.body);
    if body.reads_at(call).next().is_some() {
        return None;
    }
    body.nodes[NodeId::ENTRY.index()].next = Next::Goto(call);
    body.nodes[call.resume().index()].next = Next::End;
    let unused = Mention {
        input: Input::Argument { is_nonnull: false },
        name: None,
        given: Given::Integer(0),
    };
    let arguments = vec![unused; body.value_parameters().count()];
    let root = ProcedureId(program.procedures.len() as u32);
    program.procedures.push(alone);
    let mut calls =
        CallWatcher { is_outermost_only: true, ..CallWatcher::of(callee, EXAMPLE_WORK) };
    let failure = Recording::of(&program, root, &arguments).play(&mut calls);
    // A result that depends on the time is not constant.
    calls.best.filter(|_| failure.is_none() && !calls.has_asked_time).map(|it| it.1)
}

/// Whether nothing is cut, how many of the procedure's nodes ran, how many different values are not
/// blank, whether none is negative, and how close the call is to running each node a few times. So
/// the best call is small, but not trivial.
type Merit = (bool, usize, usize, bool, isize);

/// Watches the calls of one procedure.
struct CallWatcher {
    procedure: ProcedureId,
    is_outermost_only: bool,
    allowance: usize,
    has_asked_time: bool,
    open: Vec<OpenCall>,
    best: Option<(Merit, Example)>,
}

struct OpenCall {
    arguments: Vec<(Value, String)>,
    nodes: Bits,
    allowance: usize,
}

impl CallWatcher {
    fn of(procedure: ProcedureId, allowance: usize) -> CallWatcher {
        let (open, best) = (Vec::new(), None);
        CallWatcher {
            procedure,
            is_outermost_only: false,
            allowance,
            has_asked_time: false,
            open,
            best,
        }
    }

    fn end(&mut self, call: OpenCall, state: &State<'_>) {
        let body = state.body();
        let result = |index: u32| {
            (body.locals[index as usize].name.clone(), shown(&state.slot(index as usize).value))
        };
        let mut example = Example {
            arguments: Vec::new(),
            results: body.results().map(result).collect(),
            changed: Vec::new(),
            witness: None,
        };
        for ((_, parameter), (value, before)) in body.value_parameters().zip(call.arguments) {
            let after = Some(shown(&value)).filter(|after| *after != before);
            example.changed.extend(after.map(|after| (parameter.name.clone(), after)));
            example.arguments.push(before);
        }
        let texts = example.arguments.iter().chain(example.results.iter().map(|it| &it.1));
        let texts = BTreeSet::from_iter(texts.map(String::as_str));
        let (nodes, work) = (call.nodes.len(), call.allowance - self.allowance);
        let merit = (
            texts.iter().all(|it| !it.ends_with('…')),
            nodes,
            texts.iter().filter(|&&it| !matches!(it, "0" | "null" | "[]")).count(),
            texts.iter().all(|it| !it.starts_with('-')),
            -(work.abs_diff(4 * nodes) as isize),
        );
        if self.best.as_ref().is_none_or(|best| best.0 < merit) {
            self.best = Some((merit, example));
        }
    }
}

impl Shadow for CallWatcher {
    type Tag = ();

    fn observe(&mut self, state: &State<'_>) -> Result<(), Fault> {
        let (body, node) = (state.body(), state.point.node);
        if state.point.procedure != self.procedure || self.is_outermost_only && state.depth() != 1 {
            return self.spend(1);
        }
        if node == NodeId::ENTRY {
            let values =
                body.value_parameters().map(|(index, _)| &state.slot(index as usize).value);
            let arguments = values.map(|it| (it.clone(), shown(it))).collect();
            self.open.push(OpenCall { arguments, nodes: Bits::EMPTY, allowance: self.allowance });
        }
        if let Some(call) = self.open.last_mut() {
            call.nodes.insert(node.index());
        }
        if let Some(call) = self.open.pop_if(|_| node == body.exit()) {
            self.end(call, state);
        }
        self.spend(1)
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.allowance = self.allowance.checked_sub(work).ok_or(Cause::Limit)?;
        Ok(())
    }

    fn invent(&mut self, _: &State<'_>, input: Input) -> Option<Tagged<()>> {
        self.has_asked_time |= input == Input::Clock;
        None
    }
}

fn shown(value: &Value) -> String {
    value.excerpt(MAX_EXAMPLE_TEXT)
}
