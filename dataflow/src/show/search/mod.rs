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
//!
//! Read `plan`, `trial`, `symbolic` and `path` for one run, and `frontier` for the choice of the next.
//! A run that is cut off goes to `endless`, which tries to prove that it never ends.

mod endless;
mod failures;
mod frontier;
mod gaps;
mod loose_ends;
mod memory;
mod path;
mod plan;
mod situation;
mod strings;
mod subject;
mod symbolic;
mod terms;
mod trial;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::endless::EndlessRuns;
use self::failures::FailingRuns;
use self::frontier::Frontier;
use self::loose_ends::procedures_after;
use self::memory::Memory;
pub use self::memory::{Seen, Sight};
use self::plan::{Plan, Run};
use self::strings::Vocabulary;
use self::subject::START;
pub use self::subject::{ROOT, Subject};
use self::trial::{Invented, Trial};
use super::interpreter::{self, Cause, Failure};
use super::{Endless, Inputs, Mention, Playback, Story};
use crate::ir::{Check, Hazard, Kind, Symbol};
use crate::limits::show::{Effort, FIRST_RUN_WORK, MAX_SAMPLES};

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
    /// One for each loop or recursive call.
    pub endless: Vec<Endless>,
    /// By procedure, the inputs of the first runs of the main program that got there.
    pub samples: Vec<Vec<Arc<[Mention]>>>,
}

/// Searches until no turn is left, or nothing new has been seen for a while.
pub fn explore(subject: &Subject, effort: Effort) -> Exploration {
    let program = &subject.program;
    let blocks = program.procedures.iter().map(|it| it.body.nodes.len()).sum();
    let Effort { patience, limit } = program.main.map_or(effort, |_| effort.for_blocks(blocks));
    let (mut search, mut last_news) = (Search::new(subject), 0);
    while !search.frontier.is_exhausted() && !search.frontier.is_full() {
        crate::cancel::poll();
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
    let Search { memory, words, failures, frontier, endless, samples, .. } = search;
    let untried = procedures_after(program, frontier.loose_ends());
    let untried = untried.iter().map(|it| program.procedures[it].symbol.clone()).collect();
    let (failures, unconfirmed) = failures.confirm(program, &words);
    let seen = program.procedures.iter().zip(memory.seen).filter(|(_, seen)| !seen.is_empty());
    let seen = seen.map(|(procedure, seen)| (procedure.symbol.clone(), seen)).collect();
    Exploration { untried, seen, failures, unconfirmed, endless: endless.into_found(), samples }
}

struct Search<'a> {
    subject: &'a Subject,
    memory: Memory,
    words: Vocabulary,
    frontier: Frontier,
    failures: FailingRuns,
    endless: EndlessRuns,
    samples: Vec<Vec<Arc<[Mention]>>>,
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
            words: Vocabulary::default(),
            frontier,
            failures,
            endless: EndlessRuns::default(),
            samples: vec![Vec::new(); subject.program.procedures.len()],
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

    fn keep_sample(&mut self, inputs: &Arc<[Mention]>) {
        for procedure in self.memory.visited() {
            let kept = &mut self.samples[procedure.index()];
            if kept.len() < MAX_SAMPLES && kept.last().is_none_or(|it| !Arc::ptr_eq(it, inputs)) {
                kept.push(Arc::clone(inputs));
            }
        }
    }

    /// Makes one run, and adds its turns to the frontier.
    fn run(&mut self, plan: Plan, allowance: usize) {
        let program = &self.subject.program;
        let mut trial =
            Trial::new(self.subject, &plan, (&mut self.memory, &mut self.words), allowance);
        let host = &mut Playback::new("", &[]);
        let failure = interpreter::run(program, ROOT, &Inputs::default(), host, &mut trial).err();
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
                trial.note(*point, Check::Operand(*operand, *hazard), calls.clone());
            }
        }
        // A run that still reads input in its second half is not stuck.
        let is_stuck = trial.last_read <= trial.time / 2
            && (trial.is_cut_off || cause == Some(Cause::Overflow));
        let Trial { symbolic, inputs, incidents, time, second_guess, .. } = trial;
        let Trial { is_cut_off, is_misguided, is_tainted, .. } = trial;
        let (path, spent) = (symbolic.algebra.path, symbolic.spent);
        self.work += spent + 40 + program.globals.len() + 2 * path.decisions.len();
        let mentions: Arc<[Mention]> =
            inputs.iter().map(|it| it.mention(&path.values, &self.words)).collect();
        if cause != Some(Cause::Input) && !is_tainted && program.main.is_some() {
            self.keep_sample(&mentions);
        }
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
        // An argument of another kind might have got further.
        if cause == Some(Cause::Fault(Hazard::Type)) && inputs.iter().any(Invented::is_guess) {
            self.frontier.given_up.insert(START);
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
        if !is_cut_off {
            let guesses = self.memory.gaps.guesses_from(&run, &mut self.memory.has_news);
            guesses.into_iter().for_each(|it| self.frontier.start(it));
        }
        self.memory.gaps.in_this_run.clear();
        let is_endless = failure.filter(|_| is_stuck && !is_tainted).is_some_and(|stop| {
            self.endless.examine(self.subject, (&mentions, run.size()), (&stop, time), self.work)
        });
        if is_endless {
            // Other inputs with the same decisions so far may get out later.
            self.frontier.given_up.extend((!run.plan.is_hunch).then_some(path.point));
        } else if is_cut_off {
            let (extensions, departure) = (run.plan.extensions + 1, Some(path.point));
            self.frontier.run_longer(Plan { extensions, departure, ..run.rest() });
        }
        for incident in incidents {
            self.memory.has_news |= self.failures.add(incident, &run, spent);
        }
    }
}
