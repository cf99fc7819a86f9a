//! The directed search for an input that fails, after Godefroid, Klarlund and Sen's DART (2005).
//!
//! Take `fun main(n) = { if n > 9 { return 100 / (n - 12); } }`. The first run has n = 0, and
//! writes down its *path*, `n ≤ 9`. To *turn* at a decision is to keep those before it, negate it,
//! and ask the solver for an input. That gives n = 10, with the path `n > 9, n ≠ 12`. Turning at
//! the second decision gives n = 12, which fails. No turn is left, so the search is *exhaustive*:
//! what did not fail in these runs fails in none.
//!
//! The heap stays concrete, so lists and trees cost nothing extra. Where a sum will not do, as for
//! an index or a product, a value is *pinned*, and its other values are further turns.

mod failures;
mod frontier;
mod gaps;
mod invent;
mod loose_ends;
mod memory;
mod path;
mod plan;
mod situation;
mod symbolic;
mod terms;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::failures::Failures;
use self::frontier::{Frontier, Run};
use self::loose_ends::procedures_after;
use self::memory::Memory;
pub use self::memory::{Seen, Sight};
use self::plan::Plan;
use self::symbolic::Symbolic;
use super::interpreter::{self, Cause, Failure};
use super::{Inputs, Playback, Story};
use crate::ir::{Check, Hazard, Kind, NodeId, Point, ProcedureId, Program, Symbol};
use crate::limits::show::{Effort, FIRST_RUN_WORK};

/// Where the runs of a [`Subject`] start.
pub const ROOT: ProcedureId = ProcedureId(0);

const START: Point = Point { procedure: ROOT, node: NodeId::ENTRY };

/// What one search is about.
pub struct Subject {
    /// The root and all that it can call. Unless the root is its `main`, the root's arguments and
    /// the globals may be anything.
    pub program: Program,
    /// By procedure, the checks that are not proved already, sorted. `None` if nothing is proved.
    pub open: Vec<Option<Arc<[Check]>>>,
    /// By global, whether whoever starts the root is meant to give it.
    pub is_input: Vec<bool>,
}

impl Subject {
    fn is_open(&self, procedure: ProcedureId, check: Check) -> bool {
        self.open[procedure.index()].as_ref().is_none_or(|open| open.binary_search(&check).is_ok())
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Exploration {
    /// The procedures in which some input may do what no run has done. If there are none, the
    /// search is exhaustive.
    pub untried: Vec<Symbol>,
    /// For each procedure that some run got to.
    pub seen: Vec<(Symbol, Seen)>,
    /// Each has been replayed.
    pub failures: Vec<Story>,
    /// The checks that failed in the search, but not in the replay.
    pub unconfirmed: Vec<(Symbol, Check)>,
}

/// Searches until no turn is left, or nothing new has been seen for a while.
pub fn explore(subject: &Subject, effort: Effort, stop_if_cancelled: &dyn Fn()) -> Exploration {
    let program = &subject.program;
    let blocks = program.procedures.iter().map(|it| it.body.nodes.len()).sum();
    let Effort { patience, limit } = program.main.map_or(effort, |_| effort.for_blocks(blocks));
    let (mut search, mut last_news) = (Search::new(subject), 0);
    while !search.frontier.is_exhausted() {
        stop_if_cancelled();
        // Where there is just one run left to finish, finishing it is a proof.
        let deadline = if search.frontier.is_last_run() {
            limit
        } else {
            limit.min(patience.saturating_add(last_news))
        };
        if search.work >= deadline {
            break;
        }
        let Some(plan) = search.next_plan() else { continue };
        let wanted = FIRST_RUN_WORK.saturating_mul(8usize.saturating_pow(plan.extensions));
        let allowance =
            if search.frontier.is_exhausted() && plan.extensions > 0 { limit } else { wanted };
        search.run(plan, allowance.min(deadline.saturating_sub(search.work).max(FIRST_RUN_WORK)));
        if std::mem::take(&mut search.memory.has_news) {
            last_news = search.work;
        }
    }
    let Search { memory, failures, frontier, .. } = search;
    let untried = procedures_after(program, frontier.loose_ends());
    let untried = untried.iter().map(|it| program.procedures[it].symbol.clone()).collect();
    let (failures, unconfirmed) = failures.confirm(program, &memory.words, stop_if_cancelled);
    let seen = program.procedures.iter().zip(memory.seen).filter(|(_, seen)| !seen.is_empty());
    let seen = seen.map(|(procedure, seen)| (procedure.symbol.clone(), seen)).collect();
    Exploration { untried, seen, failures, unconfirmed }
}

struct Search<'a> {
    subject: &'a Subject,
    memory: Memory,
    frontier: Frontier,
    failures: Failures,
    guesses: FxHashSet<(usize, Kind)>,
    work: usize,
    /// The work when the frontier was last charged.
    charged: usize,
}

impl<'a> Search<'a> {
    fn new(subject: &'a Subject) -> Search<'a> {
        let (mut frontier, failures, guesses): (Frontier, _, _) = Default::default();
        frontier.start(Plan::default());
        Search {
            subject,
            memory: Memory::new(&subject.program),
            frontier,
            failures,
            guesses,
            work: 0,
            charged: 0,
        }
    }

    fn next_plan(&mut self) -> Option<Plan> {
        self.frontier.charge(self.work - std::mem::replace(&mut self.charged, self.work));
        // Under a root with unknown arguments, a run that is cut off counts as avoiding a failure.
        let leaps = self.subject.program.main.is_some();
        self.work += 2;
        self.frontier.next(leaps, &mut self.work)
    }

    /// Makes one run, and adds its turns to the frontier.
    fn run(&mut self, plan: Plan, allowance: usize) {
        let program = &self.subject.program;
        let mut shadow = Symbolic::new(self.subject, &plan, &mut self.memory, allowance);
        let host = &mut Playback::new("", &[]);
        let failure = interpreter::run(program, ROOT, &Inputs::default(), host, &mut shadow).err();
        let (cause, mut failed_at) = (failure.as_ref().map(|it| it.cause), None);
        if let Some(Failure {
            cause: Cause::Fault(hazard),
            point,
            operand: Some(operand),
            calls,
            ..
        }) = &failure
        {
            failed_at = Some((*point, *operand));
            if *hazard != Hazard::Unassigned {
                shadow.note(*point, Check::Operand(*operand, *hazard), calls.clone());
            }
        }
        let Symbolic { algebra, incidents, second_guess, spent, is_cut_off, is_misguided, .. } =
            shadow;
        let path = algebra.path;
        self.work += spent + 40 + program.globals.len() + 2 * path.decisions.len();
        self.memory.end_run(cause != Some(Cause::Input), failed_at);

        let has_strayed = plan.expected.is_some_and(|(at, site)| {
            path.decisions.get(at).map_or(!is_cut_off, |decision| decision.site != site)
        });
        // Another input on the same path might get further.
        let has_ended_by_chance = match cause {
            Some(Cause::Overflow) => path.unknowns > 0,
            Some(Cause::Limit) => !is_cut_off,
            Some(Cause::Input) => !is_misguided,
            _ => false,
        };
        if !plan.is_hunch {
            let ends = [
                path.inexact_from,
                has_strayed.then_some(plan.departure()),
                has_ended_by_chance.then_some(path.point),
            ];
            self.frontier.given_up.extend(ends.into_iter().flatten());
        }
        if let Some(guess) = second_guess {
            self.frontier.given_up.insert(START);
            if self.guesses.insert(guess) {
                let mut again = Plan { values: plan.values.clone(), ..plan.again() };
                again.kinds.push(guess);
                self.frontier.start(again);
            }
        }

        let run =
            Rc::new(Run { plan: Plan { values: path.values, ..plan }, decisions: path.decisions });
        self.frontier.branch_from(&run);
        self.memory.gaps.guesses_from(&run).into_iter().for_each(|it| self.frontier.start(it));
        if is_cut_off {
            let (extensions, departure) = (run.plan.extensions + 1, Some(path.point));
            self.frontier.run_longer(Plan { extensions, departure, ..run.rest() });
        }
        for incident in incidents {
            self.memory.has_news |= self.failures.add(incident, &run, spent);
        }
    }
}
