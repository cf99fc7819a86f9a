//! Context policies: which calls of a procedure are analysed together.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::ir::{CallGraph, CallSite, Point, ProcedureId, Program};
use crate::limits::{self, MERGED_LENGTH};
use crate::solvers::DomainKind;

/// δ. A call string has only `calls`, and a value context only an `input`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallContext {
    /// The number of a value context, in order of discovery.
    pub input: Option<usize>,
    /// The latest calls, oldest first. With an `input`, those made since that value context.
    pub calls: Vec<Point>,
}

impl CallContext {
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
    fn then(&self, call: Point, length: usize) -> CallContext {
        let forgotten = (self.calls.len() + 1).saturating_sub(length);
        let calls = self.calls.iter().copied().chain([call]).skip(forgotten).collect();
        CallContext { input: self.input, calls }
    }
}

pub(super) trait ContextPolicy<State> {
    fn of_root(&mut self, root: ProcedureId, input: &State) -> CallContext;

    /// `is_crowded` says that the solver has spent much of its budget.
    fn of_callee(
        &mut self,
        caller: &CallContext,
        site: CallSite<'_>,
        input: &State,
        is_crowded: bool,
    ) -> CallContext;
}

/// Length 0 is the context-insensitive analysis, and no bound at all is inlining.
pub(super) struct CallStrings {
    pub(super) length: usize,
}

impl<State> ContextPolicy<State> for CallStrings {
    fn of_root(&mut self, _: ProcedureId, _: &State) -> CallContext {
        CallContext::default()
    }

    fn of_callee(
        &mut self,
        caller: &CallContext,
        site: CallSite<'_>,
        _: &State,
        _: bool,
    ) -> CallContext {
        caller.then(site.call, self.length)
    }
}

/// A recursive procedure that the roots reach. It would make call strings grow for ever.
pub(super) fn recursion_from(program: &Program, roots: &[ProcedureId]) -> Option<ProcedureId> {
    let is_recursive = recursive_procedures(program);
    let mut seen = vec![false; program.procedures.len()];
    let mut pending = roots.to_vec();
    while let Some(procedure) = pending.pop() {
        if is_recursive[procedure.index()] {
            return Some(procedure);
        }
        if !std::mem::replace(&mut seen[procedure.index()], true) {
            pending.extend(&program[procedure].callees);
        }
    }
    None
}

/// Summaries: calls with equal inputs share a context.
///
/// Each procedure has room for only so many inputs. Further calls are told apart by the call
/// string since the last value context. There are finitely many of those, and their inputs are
/// joined, so the solver ends. Joined calls agree on their last [`MERGED_LENGTH`] labels, which
/// keeps summaries at least as precise as call strings of that length. With widening there is no
/// such promise to keep, and one label does for a recursive procedure.
pub(super) struct ValueContexts<State> {
    domain: DomainKind,
    numbers: FxHashMap<(ProcedureId, State), usize>,
    /// How many more inputs each procedure may have.
    room: Vec<usize>,
    is_recursive: Vec<bool>,
}

impl<State: Clone + Eq + Hash> ValueContexts<State> {
    pub(super) fn new(program: &Program, domain: DomainKind) -> Self {
        let room = |&is_recursive| match domain {
            DomainKind::GenKill => limits::GEN_KILL_VALUE_CONTEXTS,
            DomainKind::Infinite | DomainKind::Widened if is_recursive => {
                limits::RECURSIVE_VALUE_CONTEXTS
            }
            _ => limits::VALUE_CONTEXTS,
        };
        let is_recursive = recursive_procedures(program);
        let room = is_recursive.iter().map(room).collect();
        ValueContexts { domain, numbers: FxHashMap::default(), room, is_recursive }
    }

    fn by_input(&mut self, procedure: ProcedureId, input: &State) -> CallContext {
        let next = self.numbers.len() + 1;
        let number = *self.numbers.entry((procedure, input.clone())).or_insert_with(|| {
            let room = &mut self.room[procedure.index()];
            *room = room.saturating_sub(1);
            next
        });
        CallContext { input: Some(number), calls: Vec::new() }
    }
}

impl<State: Clone + Eq + Hash> ContextPolicy<State> for ValueContexts<State> {
    fn of_root(&mut self, root: ProcedureId, input: &State) -> CallContext {
        self.by_input(root, input)
    }

    fn of_callee(
        &mut self,
        caller: &CallContext,
        site: CallSite<'_>,
        input: &State,
        is_crowded: bool,
    ) -> CallContext {
        let has_room = !is_crowded && self.room[site.callee_id.index()] > 0;
        if has_room || self.numbers.contains_key(&(site.callee_id, input.clone())) {
            self.by_input(site.callee_id, input)
        } else if self.domain == DomainKind::GenKill {
            CallContext::default()
        } else if is_crowded {
            // The last resort adds at most one context for each call in the text.
            CallContext { input: None, calls: vec![site.call] }
        } else if self.domain == DomainKind::Widened && self.is_recursive[site.callee_id.index()] {
            caller.then(site.call, 1)
        } else {
            caller.then(site.call, MERGED_LENGTH)
        }
    }
}

pub(super) fn recursive_procedures(program: &Program) -> Vec<bool> {
    let graph = CallGraph::of(program);
    let mut is_recursive = vec![false; program.procedures.len()];
    for component in graph.components.iter().filter(|component| graph.is_recursive(component)) {
        component.iter().for_each(|&member| is_recursive[member] = true);
    }
    is_recursive
}
