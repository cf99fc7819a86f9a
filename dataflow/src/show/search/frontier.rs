//! The turns that have not been tried yet, and which of them to try next.
//!
//! Each way of each site has a queue of its own, and the queue that has cost least so far goes
//! first. So a loop without end gets no more than its share, and a new site is tried at once.
//!
//! Plain turns would do in the end. Three things make the search quicker, and none drops a turn:
//!
//! - A **leap** leaves a loop much later than a plain turn would. After 8 rounds of `while i < n`, it
//!   asks for `n > 16` and not `n > 8`, so round 1,000 takes 10 runs. The run that leaps passes the
//!   ways out between, and they become its own turns.
//! - A **pin** holds a sum at the value that it has in this run, where only a plain number will do.
//!   `a[i]` pins `i`, say at 3. Its turns are `i < 3` and `i > 3`, and the run that takes one pins `i`
//!   again within those bounds. So each value gets one run.
//! - A **hunch** is a run that no proof needs, since some turn covers its path anyway. After
//!   `a[i]; if i == 900`, the pin `i = 3` rules out the other branch, and 897 turns lie between. The
//!   hunch solves `i = 900` without the pins. The guesses of [`gaps`](super::gaps) are hunches too.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{Decision, Site, Turn};
use super::plan::{Plan, Run};
use super::situation::Situation;
use crate::arithmetic::{Answer, Constraint, Relation};
use crate::ir::Point;
use crate::limits::show::{HEAD_START, MAX_KEPT};

/// The sites of the queues that belong to no decision.
const FRESH_STARTS: Site = 0;
const LONGER_RUNS: Site = 1;
/// Makes of a site that of its queue for new situations.
const NEW_SITUATIONS: Site = 1 << 63;

enum Task {
    Ready(Plan),
    /// Follow the run up to a decision, and then go another way.
    Turn {
        run: Rc<Run>,
        at: usize,
        other_way: Constraint,
        rounds: u32,
    },
}

#[derive(Default)]
struct Queue {
    /// By how many inputs come before the turn, or in new situations how many decisions. Then by age.
    tasks: BTreeMap<(usize, usize), Task>,
    /// On the first tasks, and on the last.
    spent: [usize; 2],
}

#[derive(Default)]
pub(super) struct Frontier {
    queues: FxHashMap<Site, Queue>,
    /// The queues that have tasks, each with its cost and the time when it came in.
    order: BinaryHeap<Reverse<(usize, usize, Site)>>,
    clock: usize,
    covered: FxHashSet<Site>,
    /// The ways that have had a turn in a situation.
    situations: FxHashSet<(Site, Situation)>,
    /// How many tasks stand between the search and a proof.
    needed: usize,
    /// The decisions and values of the runs that tasks hold on to.
    kept: usize,
    /// The queue that the last task came from, which is out of `order` until it is charged.
    current: Option<Site>,
    /// The loose ends that no task stands for.
    pub(super) given_up: FxHashSet<Point>,
}

impl Queue {
    fn cheaper_end(&self) -> usize {
        usize::from(self.spent[1] < self.spent[0])
    }
}

impl Task {
    fn is_needed(&self) -> bool {
        match self {
            Task::Ready(plan) => !plan.is_hunch,
            Task::Turn { run, at, .. } => !run.plan.is_hunch && !run.decisions[*at].is_forced,
        }
    }
}

impl Frontier {
    pub(super) fn is_exhausted(&self) -> bool {
        self.needed == 0
    }

    pub(super) fn is_full(&self) -> bool {
        self.kept > MAX_KEPT
    }

    pub(super) fn loose_ends(&self) -> impl Iterator<Item = Point> {
        let tasks = self.queues.values().flat_map(|queue| queue.tasks.values());
        let departures = tasks.filter(|task| task.is_needed()).map(|task| match task {
            Task::Ready(plan) => plan.departure(),
            Task::Turn { run, at, .. } => run.decisions[*at].point,
        });
        departures.chain(self.given_up.iter().copied())
    }

    /// Whether all that is left is to finish a run that was cut off.
    pub(super) fn is_last_run(&self) -> bool {
        self.needed == 1 && self.queues.get(&LONGER_RUNS).is_some_and(|it| !it.tasks.is_empty())
    }

    pub(super) fn start(&mut self, plan: Plan) {
        self.add(FRESH_STARTS, 0, Task::Ready(plan));
    }

    pub(super) fn run_longer(&mut self, plan: Plan) {
        self.add(LONGER_RUNS, 0, Task::Ready(plan));
    }

    /// Adds the other ways of each decision that the run's plan left open.
    pub(super) fn branch_from(&mut self, run: &Rc<Run>) {
        self.covered.extend(run.decisions.iter().map(|decision| decision.site));
        let mut rounds: FxHashMap<Site, u32> = FxHashMap::default();
        for (at, Decision { constraint, turn, site, is_forced, situation, .. }) in
            run.decisions.iter().enumerate()
        {
            let count = rounds.entry(site >> 1).or_default();
            let rounds = std::mem::replace(count, *count + 1);
            let is_hunch = *is_forced || run.plan.is_hunch;
            // The other values of a hunch's pins would crowd out those that are needed.
            let is_idle = *turn == Turn::Pin || self.covered.contains(&(site ^ 1));
            if at < run.plan.decided || is_hunch && is_idle {
                continue;
            }
            let sum = &constraint.linear;
            let other_ways = match turn {
                Turn::Fact => [None, None],
                Turn::Branch | Turn::Check => [Some(constraint.clone().negated()), None],
                Turn::Pin => {
                    [sum.clone(), sum.negated()].map(|it| Some(it.shifted(-1).at_least_zero()))
                }
            };
            let (queue, depth) = match situation {
                Some(it) if self.situations.insert((site ^ 1, *it)) => {
                    (site ^ 1 ^ NEW_SITUATIONS, at)
                }
                _ => (site ^ 1, run.decisions[at].unknowns),
            };
            for other_way in other_ways.into_iter().flatten() {
                self.add(queue, depth, Task::Turn { run: Rc::clone(run), at, other_way, rounds });
            }
        }
        self.kept += if Rc::strong_count(run) > 1 { run.weight() } else { 0 };
    }

    /// The next task's plan, or `None` if its turn is impossible. Adds the solver's work to `work`.
    pub(super) fn next(&mut self, leaps: bool, work: &mut usize) -> Option<Plan> {
        let Reverse((.., site)) = self.order.pop()?;
        self.current = Some(site);
        let queue = self.queues.get_mut(&site)?;
        // Early turns make short runs, and late ones get somewhere in a long loop.
        let takes_first = site == FRESH_STARTS || queue.cheaper_end() == 0;
        let (_, task) = if takes_first { queue.tasks.pop_first() } else { queue.tasks.pop_last() }?;
        let is_needed = task.is_needed();
        self.needed -= usize::from(is_needed);
        let (run, at, other_way, rounds) = match task {
            Task::Ready(plan) => return Some(plan),
            Task::Turn { run, at, other_way, rounds } => (run, at, other_way, rounds),
        };
        self.kept -= if Rc::strong_count(&run) == 1 { run.weight() } else { 0 };
        let decision = &run.decisions[at];
        let mut bounds = vec![other_way];
        if decision.turn == Turn::Pin && at == run.plan.decided {
            let is_opposite = |it: &&Constraint| it.linear.terms != bounds[0].linear.terms;
            bounds.extend(run.plan.pin_bounds.iter().find(is_opposite).cloned());
        }
        if !decision.is_forced {
            if leaps && rounds > 0 && decision.turn == Turn::Branch {
                let mut leapt = leaps_of(&bounds[0], rounds)
                    .filter_map(|it| run.turn(at, vec![it], true, work).ok());
                if let Some(plan) = leapt.next() {
                    // On the other side of a `≠`, a loop may move away from its end.
                    if let Some(other) = (rounds == 1).then(|| leapt.next()).flatten() {
                        self.start(Plan { is_hunch: true, ..other });
                    }
                    return Some(Plan { extensions: run.plan.extensions, ..plan });
                }
            }
            match run.turn(at, bounds.clone(), true, work) {
                Ok(plan) => return Some(plan),
                Err(Answer::Undecided) if is_needed => _ = self.given_up.insert(decision.point),
                Err(_) => {}
            }
        }
        // The pins may be all that stands in the way. Without them it is a hunch, and worth a run.
        let first_pin = run.decisions[..at].iter().position(|it| it.turn == Turn::Pin);
        let is_covered = self.covered.contains(&(decision.site ^ 1));
        let decided = first_pin.filter(|_| decision.turn != Turn::Pin && !is_covered)?;
        Some(Plan {
            is_hunch: true,
            decided,
            expected: None,
            ..run.turn(at, bounds, false, work).ok()?
        })
    }

    /// Says what the last task has cost.
    pub(super) fn charge(&mut self, work: usize) {
        let Some((site, queue)) =
            self.current.take().and_then(|it| Some((it, self.queues.get_mut(&it)?)))
        else {
            return;
        };
        queue.spent[queue.cheaper_end()] += work;
        if !queue.tasks.is_empty() {
            self.schedule(site);
        }
    }

    fn add(&mut self, site: Site, depth: usize, task: Task) {
        self.needed += usize::from(task.is_needed());
        let queue = self.queues.entry(site).or_default();
        self.clock += 1;
        queue.tasks.insert((depth, self.clock), task);
        if queue.tasks.len() == 1 && self.current != Some(site) {
            self.schedule(site);
        }
    }

    fn schedule(&mut self, site: Site) {
        // New ways go first, then further rounds of a loop, and then old ways in new situations.
        let handicap = match site {
            _ if site == LONGER_RUNS || self.covered.contains(&site) => HEAD_START,
            _ if self.covered.contains(&(site ^ NEW_SITUATIONS)) => 2 * HEAD_START,
            _ => 0,
        };
        // One long run from the far end of a queue must not hold up its near end.
        let [near, far] = self.queues[&site].spent;
        let cost = near + far.min(near) + handicap;
        self.clock += 1;
        self.order.push(Reverse((cost, self.clock, site)));
    }
}

/// The same way with room to spare. A loop that has gone so many rounds then goes as many again,
/// and all the ways out between are still left to try.
fn leaps_of(way: &Constraint, rounds: u32) -> impl Iterator<Item = Constraint> {
    let forward = (way.relation != Relation::Zero).then(|| way.linear.clone());
    let backward = (way.relation == Relation::NotZero).then(|| way.linear.negated());
    forward
        .into_iter()
        .chain(backward)
        .map(move |it| it.shifted(-i128::from(rounds)).at_least_zero())
}
