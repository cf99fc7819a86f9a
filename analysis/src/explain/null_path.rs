//! Finds one valid path that carries a null to a failing operand.
//!
//! The search runs backwards from the operand, breadth first, through the places where the analysis
//! says that the value may be null. It is a tabulation: a callee is searched once for each of its
//! outputs, and when that search arrives at the callee's entry, it goes on in exactly those callers
//! that asked. So every return on the path is matched with its own call.

use std::collections::VecDeque;

use interflow_dataflow::cancel;
use interflow_dataflow::ir::{Action, Builtin, Call, Expr, ExprId, Next, NodeId};
use interflow_dataflow::show::Event;
use interflow_dataflow::show::interpreter::Move;
use rustc_hash::{FxHashMap, FxHashSet};

use super::narrate::{Narrator, operation};
use super::{Note, Place};
use crate::results::null::NullFlow;
use crate::summaries::instances::InstanceId;
use crate::wording::capitalized;

/// Calls are shown from the inside only while the path is shorter than this: fully expanded, it can
/// be exponentially long.
const MAX_EXPANDED_HOPS: usize = 400_000;

/// "This may be null", at one point of one instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NullFact {
    pub(crate) instance: InstanceId,
    pub(crate) node: NodeId,
    pub(crate) subject: Carrier,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Carrier {
    Before(usize),
    Operand(ExprId),
    After(usize),
}

type VisitId = usize;

struct Visit {
    fact: NullFact,
    /// The search through a callee that this belongs to, by its first visit.
    scope: Option<VisitId>,
    /// Where the null goes from here.
    next: Option<VisitId>,
    /// The visit at a callee's entry by way of which it gets there.
    through: Option<VisitId>,
}

/// A search through a callee, back from one of its outputs.
#[derive(Default)]
struct CalleeSearch {
    /// The visits at ℓr that wait for it.
    waiting: Vec<VisitId>,
    /// Its visits that have arrived at the entry.
    entries: Vec<VisitId>,
}

struct Backtrack<'v, 'db> {
    view: &'v NullFlow<'db>,
    matches_calls: bool,
    visits: Vec<Visit>,
    seen: FxHashSet<(NullFact, Option<VisitId>)>,
    worklist: VecDeque<VisitId>,
    scopes: FxHashMap<VisitId, CalleeSearch>,
    scope_of_output: FxHashMap<NullFact, VisitId>,
}

/// The path from where the null arises to `end`, in the order of execution.
pub(crate) fn from_origin(view: &NullFlow<'_>, end: NullFact) -> Vec<NullFact> {
    let mut search = Backtrack::new(view, end, true);
    if let Some(facts) = search.find_origin() {
        return facts;
    }
    // A policy that mixes up calls sees a null where no valid path brings one.
    if let Some(facts) =
        view.mixes_calls().then(|| Backtrack::new(view, end, false).find_origin()).flatten()
    {
        return facts;
    }
    // An unknown value has no origin but the test that found it null, where the search ran dry.
    let is_after_test = |Visit { fact, .. }: &Visit| {
        matches!(
            (&view.body(fact.instance)[fact.node].action, fact.subject),
            (Action::Test(_) | Action::Assert(_), Carrier::After(_))
        )
    };
    search.path(search.visits.iter().rposition(is_after_test).unwrap_or(0))
}

/// The paths to `end` from each call in an instance that `is_caller` accepts, starting at its ℓc.
pub(crate) fn from_calls(
    view: &NullFlow<'_>,
    end: NullFact,
    is_caller: impl Fn(InstanceId) -> bool,
) -> Vec<Vec<NullFact>> {
    let (mut search, mut paths) = (Backtrack::new(view, end, true), Vec::new());
    while let Some(visit) = search.worklist.pop_front() {
        if is_caller(search.visits[visit].fact.instance) {
            paths.push(search.path(visit));
        } else {
            search.step_back(visit);
        }
    }
    paths
}

/// The steps of a path, which ends at the failing operand.
pub(crate) fn trace<'db>(view: &NullFlow<'db>, path: &[NullFact]) -> Vec<Note<'db>> {
    let (narrator, mut notes) = (Narrator::of_null(view.db), Vec::new());
    for (index, &fact) in path.iter().enumerate() {
        let (procedure, previous) = (view.procedure(fact.instance), path[..index].last().copied());
        if let Carrier::Operand(expr) = fact.subject {
            notes.extend(narrator.tell(procedure, fact.node, &Event::Made(expr)));
        }
        if let Some(&next) = path.get(index + 1) {
            let event = event(view, previous, fact, next);
            notes.extend(event.and_then(|it| narrator.tell(procedure, fact.node, &it)));
        } else if let Carrier::Operand(operand) = fact.subject {
            let operation = capitalized(&operation(view.body(fact.instance), operand));
            notes.push(Note::new(procedure, Place::Expr(operand), format!("{operation} fails.")));
        }
    }
    notes
}

/// What a run would do to get from one fact to the next. `None` where the null stays where it is.
fn event(
    view: &NullFlow<'_>,
    previous: Option<NullFact>,
    fact: NullFact,
    next: NullFact,
) -> Option<Event> {
    let NullFact { instance, node, subject } = fact;
    let (body, frame) = (view.body(instance), view.frame(instance));
    let enters_callee = matches!(body[node].action, Action::Call(_)) && next.node == NodeId::ENTRY;
    let name = |slot| view.slot_name(instance, slot).clone();
    let slot = match (subject, next.subject) {
        (Carrier::After(slot), _) => slot,
        (Carrier::Operand(argument), Carrier::After(parameter)) if enters_callee => {
            return Some(Event::Moved(Move::Pass { argument, parameter: parameter as u32 }));
        }
        (Carrier::Before(slot), _) if enters_callee && body.is_procedure => {
            return Some(Event::Called(Some(name(slot))));
        }
        _ => return None,
    };
    let written = body.writes_at(node).find(|&var| frame.slot(var) == slot);
    let start = Event::Moved(Move::StartLocal(slot as u32));
    let is_tested = |(_, var)| frame.slot(var) == slot && body.compares_with_null(node, var);
    let outcome = matches!(body[node].next, Next::Branch { if_true, .. } if if_true == next.node);
    Some(match (&body[node].action, written) {
        (Action::Entry, _) if body.results().any(|it| it as usize == slot) => start,
        (Action::Entry, _) if previous.is_some() => return None,
        (Action::Entry, _) if frame.global_in(slot).is_some() => {
            Event::GlobalStarted(frame.globals[slot - frame.locals].clone())
        }
        (Action::Entry, _) => start,
        (&Action::Declare(var), _) if frame.slot(var) == slot => start,
        (&Action::Assign(_, value), Some(var)) => Event::Moved(Move::Assign { var, value }),
        (Action::Resume, Some(var)) => {
            let &(result, _) = body.call_at(node)?.results.iter().find(|it| it.1 == var)?;
            Event::Moved(Move::Receive { result, var })
        }
        (Action::Resume, None)
            if previous.is_some_and(|it| it.node != node.call() || it.instance != instance) =>
        {
            Event::Returned(name(slot))
        }
        (Action::Test(_), _) if previous.is_none() || body.reads_at(node).any(is_tested) => {
            Event::Tested { outcome, variable: name(slot) }
        }
        (Action::Assert(_), _) if previous.is_none() => {
            Event::Tested { outcome, variable: name(slot) }
        }
        _ => return None,
    })
}

impl<'v, 'db> Backtrack<'v, 'db> {
    fn new(view: &'v NullFlow<'db>, end: NullFact, matches_calls: bool) -> Self {
        let mut search = Backtrack {
            view,
            matches_calls,
            visits: Vec::new(),
            seen: FxHashSet::default(),
            worklist: VecDeque::new(),
            scopes: FxHashMap::default(),
            scope_of_output: FxHashMap::default(),
        };
        search.add(Visit { fact: end, scope: None, next: None, through: None });
        search
    }

    fn find_origin(&mut self) -> Option<Vec<NullFact>> {
        while let Some(visit) = self.worklist.pop_front() {
            if self.step_back(visit) {
                return Some(self.path(visit));
            }
        }
        None
    }

    /// Adds the facts from which a visit's fact follows. Says whether the null arises there instead.
    fn step_back(&mut self, visit: VisitId) -> bool {
        cancel::poll();
        let fact @ NullFact { instance, node, .. } = self.visits[visit].fact;
        let (view, body, frame) = (self.view, self.view.body(instance), self.view.frame(instance));
        let here = |subject| NullFact { subject, ..fact };
        match fact.subject {
            Carrier::Operand(expr) => match body[expr] {
                Expr::Var(var) => self.follow(visit, here(Carrier::Before(frame.slot(var)))),
                Expr::Null | Expr::Builtin(Builtin::Print, _) => return true,
                _ => {}
            },
            Carrier::Before(slot) => {
                for from in view.predecessors(instance, node) {
                    let value = view.on_edge(instance, from, node, slot);
                    if value.may_be_null() {
                        self.follow(visit, NullFact { node: from, ..here(Carrier::After(slot)) });
                    }
                }
            }
            Carrier::After(slot) => match (&body[node].action, body.call_at(node)) {
                (Action::Entry, _) if frame.input_in(slot).is_some() => {
                    return self.leave_by_entry(visit, slot);
                }
                (Action::Entry, _) => return true,
                (&Action::Declare(var), _) if frame.slot(var) == slot => return true,
                (&Action::Assign(var, value), _) if frame.slot(var) == slot => {
                    self.follow(visit, here(Carrier::Operand(value)));
                }
                (Action::Resume, Some(call)) => self.enter_by_exit(visit, call, slot),
                _ => self.follow(visit, here(Carrier::Before(slot))),
            },
        }
        false
    }

    fn enter_by_exit(&mut self, resume: VisitId, call: &Call, slot: usize) {
        let (view, fact) = (self.view, self.visits[resume].fact);
        let frame = view.frame(fact.instance);
        let result = call.results.iter().find(|&&(_, var)| frame.slot(var) == slot);
        let global = frame.callee_global_in(call, slot);
        if result.is_none() && global.is_none() {
            return self.follow(
                resume,
                NullFact { node: fact.node.call(), subject: Carrier::Before(slot), ..fact },
            );
        }
        for callee in view.entered_at(fact.instance, fact.node.call()) {
            let slot = result.map_or_else(
                || view.frame(callee).locals + global.unwrap_or(0),
                |it| it.0 as usize,
            );
            let output = NullFact {
                instance: callee,
                node: view.body(callee).exit(),
                subject: Carrier::Before(slot),
            };
            let first = *self.scope_of_output.entry(output).or_insert(self.visits.len());
            if first == self.visits.len() {
                self.add(Visit {
                    fact: output,
                    scope: Some(first),
                    next: Some(resume),
                    through: None,
                });
            }
            let scope = self.scopes.entry(first).or_default();
            scope.waiting.push(resume);
            for entry in scope.entries.clone() {
                self.go_on_before_call(resume, entry);
            }
        }
    }

    /// Says whether the null arises here, as a global's does at the start of the program.
    fn leave_by_entry(&mut self, entry: VisitId, slot: usize) -> bool {
        let Visit { fact, scope, .. } = self.visits[entry];
        if let Some(first) = scope.filter(|_| self.matches_calls) {
            let scope = self.scopes.entry(first).or_default();
            scope.entries.push(entry);
            for resume in scope.waiting.clone() {
                self.go_on_before_call(resume, entry);
            }
            return false;
        }
        let (view, instance) = (self.view, self.view.instance(fact.instance));
        for (caller, call) in view.callers(fact.instance) {
            if let Some(passed) = self.passed(caller, call, fact) {
                self.follow(entry, passed);
            }
        }
        let is_main = instance.is_root && Some(instance.rank) == self.view.graph.main;
        is_main && self.view.frame(fact.instance).global_in(slot).is_some()
    }

    fn go_on_before_call(&mut self, resume: VisitId, entry: VisitId) {
        let Visit { fact, scope, .. } = self.visits[resume];
        if let Some(passed) = self.passed(fact.instance, fact.node.call(), self.visits[entry].fact)
        {
            self.add(Visit { fact: passed, scope, next: Some(resume), through: Some(entry) });
        }
    }

    /// What a call passes for the subject of a fact at the callee's entry.
    fn passed(&self, caller: InstanceId, node: NodeId, entry: NullFact) -> Option<NullFact> {
        let (Carrier::After(slot), Some(call)) =
            (entry.subject, self.view.body(caller).call_at(node))
        else {
            return None;
        };
        let subject = match self.view.frame(entry.instance).global_in(slot) {
            Some(global) => {
                Carrier::Before(self.view.frame(caller).slot_of_callee_global(call, global))
            }
            None => Carrier::Operand(call.arguments.get(slot)?.1),
        };
        Some(NullFact { instance: caller, node, subject })
    }

    fn follow(&mut self, next: VisitId, fact: NullFact) {
        self.add(Visit { fact, scope: self.visits[next].scope, next: Some(next), through: None });
    }

    fn add(&mut self, visit: Visit) {
        if self.seen.insert((visit.fact, visit.scope)) {
            self.worklist.push_back(self.visits.len());
            self.visits.push(visit);
        }
    }

    /// The facts from a visit onwards, in the order of execution.
    fn path(&self, first: VisitId) -> Vec<NullFact> {
        let mut path = Vec::new();
        // Each entry is a visit to go on from, and whether to stop at the exit of its procedure.
        let mut pending = vec![(first, false)];
        while let Some((id, is_nested)) = pending.pop() {
            let Visit { fact, scope, next, through } = self.visits[id];
            path.push(fact);
            let is_at_exit = scope == Some(id);
            pending
                .extend(next.filter(|_| !(is_nested && is_at_exit)).map(|next| (next, is_nested)));
            pending.extend(
                through.filter(|_| path.len() < MAX_EXPANDED_HOPS).map(|entry| (entry, true)),
            );
        }
        path
    }
}
