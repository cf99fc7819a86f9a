//! Context policies: which calls of a procedure are analysed together.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Budget, CallGraph};
use crate::framework::CallSite;
use crate::program::{Point, ProcedureId, Program};

/// δ. A call string has only `calls`, and a value context only an `input`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    /// The number of a value context, in order of discovery.
    pub input: Option<usize>,
    /// The latest calls, oldest first. With an `input`, those made since that value context.
    pub calls: Vec<Point>,
}

impl Context {
    /// `[9,4]` for a call string, `#2` for a value context, and `#2[9,4]` for both.
    pub fn show(&self, program: &Program) -> String {
        let labels = self.calls.iter().filter_map(|&call| program.label(call));
        let calls = labels.map(|label| label.to_string()).collect::<Vec<_>>().join(",");
        match self.input {
            Some(input) if self.calls.is_empty() => format!("#{input}"),
            Some(input) => format!("#{input}[{calls}]"),
            None => format!("[{calls}]"),
        }
    }

    /// ⌈δ, ℓc⌉ₖ: appends a call, and keeps the last `length`.
    fn then(&self, call: Point, length: usize) -> Context {
        let forgotten = (self.calls.len() + 1).saturating_sub(length);
        let calls = self.calls.iter().copied().chain([call]).skip(forgotten).collect();
        Context { input: self.input, calls }
    }
}

pub(super) trait ContextPolicy<State> {
    fn of_root(&mut self, root: ProcedureId, input: &State) -> Context;

    /// `in_use` counts the contexts so far, over all procedures.
    fn of_callee(
        &mut self,
        caller: &Context,
        site: CallSite<'_>,
        input: &State,
        in_use: usize,
    ) -> Context;
}

/// Length 0 is the context-insensitive analysis, and no bound at all is inlining.
pub(super) struct CallStrings {
    pub(super) length: usize,
}

impl<State> ContextPolicy<State> for CallStrings {
    fn of_root(&mut self, _: ProcedureId, _: &State) -> Context {
        Context::default()
    }

    fn of_callee(&mut self, caller: &Context, site: CallSite<'_>, _: &State, _: usize) -> Context {
        caller.then(site.call, self.length)
    }
}

/// Summaries: calls with equal inputs share a context.
///
/// A procedure can have endlessly many inputs, as in `f(n) = f(n + 1)`, so each has room for only
/// so many. Further calls are told apart by the call string since the last value context. There
/// are finitely many of those, and their inputs are joined, so the solver ends. Joined calls agree
/// on their last [`MERGED_LENGTH`] labels: no call strings up to that length are more precise.
pub(super) struct ValueContexts<State> {
    numbers: FxHashMap<(ProcedureId, State), usize>,
    /// How many more inputs each procedure may have.
    room: Vec<usize>,
    /// With this many contexts in use, new inputs are told apart by their call label alone.
    crowded: usize,
}

const INPUTS_PER_PROCEDURE: usize = 256;
const MERGED_LENGTH: usize = 3;

impl<State: Clone + Eq + Hash> ValueContexts<State> {
    pub(super) fn new(program: &Program, inputs_if_recursive: usize, budget: Budget) -> Self {
        let room = (CallGraph::of(program).is_recursive.into_iter())
            .map(|recursive| if recursive { inputs_if_recursive } else { INPUTS_PER_PROCEDURE })
            .collect();
        let crowded = budget.contexts / 10 + program.procedures.len();
        ValueContexts { numbers: FxHashMap::default(), room, crowded }
    }

    fn by_input(&mut self, procedure: ProcedureId, input: &State) -> Context {
        let next = self.numbers.len() + 1;
        let number = *self.numbers.entry((procedure, input.clone())).or_insert_with(|| {
            let room = &mut self.room[procedure.index()];
            *room = room.saturating_sub(1);
            next
        });
        Context { input: Some(number), calls: Vec::new() }
    }
}

impl<State: Clone + Eq + Hash> ContextPolicy<State> for ValueContexts<State> {
    fn of_root(&mut self, root: ProcedureId, input: &State) -> Context {
        self.by_input(root, input)
    }

    fn of_callee(
        &mut self,
        caller: &Context,
        site: CallSite<'_>,
        input: &State,
        in_use: usize,
    ) -> Context {
        let is_crowded = in_use >= self.crowded;
        let has_room = !is_crowded && self.room[site.callee_id.index()] > 0;
        if has_room || self.numbers.contains_key(&(site.callee_id, input.clone())) {
            self.by_input(site.callee_id, input)
        } else if is_crowded {
            Context { input: None, calls: vec![site.call] }
        } else {
            caller.then(site.call, MERGED_LENGTH)
        }
    }
}
