//! Finds one valid path that carries a null to a failing operand.
//!
//! The search runs backwards from the operand, breadth first, through the places where the analysis
//! says that the value may be null. It is a tabulation: a callee is searched once for each of its
//! outputs, and when that search arrives at the callee's entry, it goes on in exactly those callers
//! that asked. So every return on the path is matched with its own call.

use std::collections::VecDeque;

use interflow_dataflow::ir::{Action, Builtin, Call, Expr, ExprId, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::results::null::NullView;
use crate::summaries::instances::InstanceId;

/// Calls are shown from the inside only while the path is shorter than this: fully expanded, it can
/// be exponentially long.
const MAX_EXPANDED_HOPS: usize = 400_000;

/// "This may be null", at one point of one instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub(crate) instance: InstanceId,
    pub(crate) node: NodeId,
    pub(crate) subject: Subject,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Before(usize),
    Operand(ExprId),
    After(usize),
}

type VisitId = usize;

struct Visit {
    fact: Fact,
    /// The search through a callee that this belongs to, by its first visit.
    scope: Option<VisitId>,
    /// Where the null goes from here.
    next: Option<VisitId>,
    /// The visit at a callee's entry by way of which it gets there.
    through: Option<VisitId>,
}

/// A search through a callee, back from one of its outputs.
#[derive(Default)]
struct Scope {
    /// The visits at ℓr that wait for it.
    waiting: Vec<VisitId>,
    /// Its visits that have arrived at the entry.
    entries: Vec<VisitId>,
}

struct Search<'v, 'db> {
    view: &'v NullView<'db>,
    matches_calls: bool,
    visits: Vec<Visit>,
    seen: FxHashSet<(Fact, Option<VisitId>)>,
    worklist: VecDeque<VisitId>,
    scopes: FxHashMap<VisitId, Scope>,
    scope_of_output: FxHashMap<Fact, VisitId>,
}

/// The path from where the null arises to `end`, in the order of execution.
pub(crate) fn from_origin(view: &NullView<'_>, end: Fact) -> Vec<Fact> {
    let mut search = Search::new(view, end, true);
    if let Some(facts) = search.find_origin() {
        return facts;
    }
    // A policy that mixes up calls sees a null where no valid path brings one.
    if let Some(facts) =
        view.mixes_calls().then(|| Search::new(view, end, false).find_origin()).flatten()
    {
        return facts;
    }
    // An unknown value has no origin but the test that found it null, where the search ran dry.
    let is_after_test = |Visit { fact, .. }: &Visit| {
        matches!(
            (&view.body(fact.instance)[fact.node].action, fact.subject),
            (Action::Test(_) | Action::Assert(_), Subject::After(_))
        )
    };
    search.path(search.visits.iter().rposition(is_after_test).unwrap_or(0))
}

/// The paths to `end` from each call in an instance that `is_caller` accepts, starting at its ℓc.
pub(crate) fn from_calls(
    view: &NullView<'_>,
    end: Fact,
    is_caller: impl Fn(InstanceId) -> bool,
) -> Vec<Vec<Fact>> {
    let (mut search, mut paths) = (Search::new(view, end, true), Vec::new());
    while let Some(visit) = search.worklist.pop_front() {
        if is_caller(search.visits[visit].fact.instance) {
            paths.push(search.path(visit));
        } else {
            search.step_back(visit);
        }
    }
    paths
}

impl<'v, 'db> Search<'v, 'db> {
    fn new(view: &'v NullView<'db>, end: Fact, matches_calls: bool) -> Self {
        let mut search = Search {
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

    fn find_origin(&mut self) -> Option<Vec<Fact>> {
        while let Some(visit) = self.worklist.pop_front() {
            if self.step_back(visit) {
                return Some(self.path(visit));
            }
        }
        None
    }

    /// Adds the facts from which a visit's fact follows. Says whether the null arises there instead.
    fn step_back(&mut self, visit: VisitId) -> bool {
        self.view.db.unwind_if_revision_cancelled();
        let fact @ Fact { instance, node, .. } = self.visits[visit].fact;
        let (view, body, frame) = (self.view, self.view.body(instance), self.view.frame(instance));
        let here = |subject| Fact { subject, ..fact };
        match fact.subject {
            Subject::Operand(expr) => match body[expr] {
                Expr::Var(var) => self.follow(visit, here(Subject::Before(frame.slot(var)))),
                Expr::Null | Expr::Builtin(Builtin::Print, _) => return true,
                _ => {}
            },
            Subject::Before(slot) => {
                for from in view.predecessors(instance, node) {
                    let value = view.on_edge(instance, from, node, slot);
                    if value.may_be_null() {
                        self.follow(visit, Fact { node: from, ..here(Subject::After(slot)) });
                    }
                }
            }
            Subject::After(slot) => match (&body[node].action, body.call_at(node)) {
                (Action::Entry, _) if frame.input_in(slot).is_some() => {
                    return self.leave_by_entry(visit, slot);
                }
                (Action::Entry, _) => return true,
                (&Action::Declare(var), _) if frame.slot(var) == slot => return true,
                (&Action::Assign(var, value), _) if frame.slot(var) == slot => {
                    self.follow(visit, here(Subject::Operand(value)));
                }
                (Action::Resume, Some(call)) => self.enter_by_exit(visit, call, slot),
                _ => self.follow(visit, here(Subject::Before(slot))),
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
                Fact { node: fact.node.call(), subject: Subject::Before(slot), ..fact },
            );
        }
        for callee in view.entered_at(fact.instance, fact.node.call()) {
            let slot = result.map_or_else(
                || view.frame(callee).locals + global.unwrap_or(0),
                |it| it.0 as usize,
            );
            let output = Fact {
                instance: callee,
                node: view.body(callee).exit(),
                subject: Subject::Before(slot),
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
    fn passed(&self, caller: InstanceId, node: NodeId, entry: Fact) -> Option<Fact> {
        let (Subject::After(slot), Some(call)) =
            (entry.subject, self.view.body(caller).call_at(node))
        else {
            return None;
        };
        let subject = match self.view.frame(entry.instance).global_in(slot) {
            Some(global) => {
                Subject::Before(self.view.frame(caller).slot_of_callee_global(call, global))
            }
            None => Subject::Operand(call.arguments.get(slot)?.1),
        };
        Some(Fact { instance: caller, node, subject })
    }

    fn follow(&mut self, next: VisitId, fact: Fact) {
        self.add(Visit { fact, scope: self.visits[next].scope, next: Some(next), through: None });
    }

    fn add(&mut self, visit: Visit) {
        if self.seen.insert((visit.fact, visit.scope)) {
            self.worklist.push_back(self.visits.len());
            self.visits.push(visit);
        }
    }

    /// The facts from a visit onwards, in the order of execution.
    fn path(&self, first: VisitId) -> Vec<Fact> {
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
