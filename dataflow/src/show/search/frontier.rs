//! The turns that have not been tried yet, and which of them to try next.
//!
//! Each way of each site has a queue of its own, and the queue that has cost least so far goes
//! first. So a loop without end gets no more than its share, and a new site is tried at once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{Decision, Site, Turn, prefix};
use super::plan::Plan;
use super::situation::Situation;
use crate::arithmetic::{Answer, Constraint, Relation, connected, solve};
use crate::ir::Point;
use crate::limits::show::SOLVER_WORK;

/// What a way that some run has gone counts as having cost already.
const HEAD_START: usize = 2_000;
/// The sites of the queues that belong to no decision.
const FRESH_STARTS: Site = 0;
const LONGER_RUNS: Site = 1;
/// Makes of a site that of its queue for new situations.
const NEW_SITUATIONS: Site = 1 << 63;

/// A run that has been made.
pub(super) struct Run {
    pub(super) plan: Plan,
    pub(super) decisions: Vec<Decision>,
}

impl Run {
    /// The same run again, for the decisions that it did not get to.
    pub(super) fn rest(&self) -> Plan {
        match self.decisions.len() > self.plan.decided {
            true => {
                Plan { decided: self.decisions.len(), pin_bounds: Vec::new(), ..self.plan.clone() }
            }
            false => self.plan.clone(),
        }
    }
}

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
    /// By age, but in new situations first by how many decisions come before the turn.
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
                _ => (site ^ 1, 0),
            };
            for other_way in other_ways.into_iter().flatten() {
                self.add(queue, depth, Task::Turn { run: Rc::clone(run), at, other_way, rounds });
            }
        }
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
        let decision = &run.decisions[at];
        let mut bounds = vec![other_way];
        if decision.turn == Turn::Pin && at == run.plan.decided {
            let is_opposite = |it: &&Constraint| it.linear.terms != bounds[0].linear.terms;
            bounds.extend(run.plan.pin_bounds.iter().find(is_opposite).cloned());
        }
        if !decision.is_forced {
            if leaps && rounds > 0 && decision.turn == Turn::Branch {
                let leapt = leaps_of(&bounds[0], rounds)
                    .find_map(|it| turn(&run, at, vec![it], true, work).ok());
                if let Some(plan) = leapt {
                    return Some(Plan { extensions: run.plan.extensions, ..plan });
                }
            }
            match turn(&run, at, bounds.clone(), true, work) {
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
            ..turn(&run, at, bounds, false, work).ok()?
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
        let is_old = site == LONGER_RUNS || self.covered.contains(&site);
        let cost =
            self.queues[&site].spent.iter().sum::<usize>() + if is_old { HEAD_START } else { 0 };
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

/// A plan that follows `run` up to its decision `at`, and then satisfies `way`.
fn turn(
    run: &Run,
    at: usize,
    way: Vec<Constraint>,
    keeps_pins: bool,
    work: &mut usize,
) -> Result<Plan, Answer> {
    let before = prefix(&run.decisions, at).filter(|it| keeps_pins || it.turn != Turn::Pin);
    let (relevant, _) = connected(before.map(|it| &it.constraint), way[0].linear.unknowns());
    let decision = &run.decisions[at];
    let mut values = run.plan.values.clone();
    values.truncate(decision.unknowns);
    *work += at / 4 + values.len() / 8;
    satisfy(relevant.into_iter().chain(&way), &mut values, work)?;
    let is_pin = decision.turn == Turn::Pin;
    Ok(Plan {
        values,
        decided: at + usize::from(!is_pin),
        expected: Some((at, decision.site ^ Site::from(!is_pin))),
        departure: Some(decision.point),
        pin_bounds: if is_pin { way } else { Vec::new() },
        ..run.plan.again()
    })
}

/// Changes the values of the constraints' unknowns to a solution near 0.
pub(super) fn satisfy<'a>(
    constraints: impl Iterator<Item = &'a Constraint>,
    values: &mut [i64],
    work: &mut usize,
) -> Result<(), Answer> {
    let constraints = Vec::from_iter(constraints.cloned());
    let unknowns = Vec::from_iter(constraints.iter().flat_map(|it| it.linear.unknowns()));
    let mut left = SOLVER_WORK + 4 * constraints.len();
    let (allowed, answer) = (left, solve(constraints, &mut left));
    *work += 10 + 6 * (allowed - left);
    let Answer::Solution(solution) = answer else { return Err(answer) };
    for unknown in unknowns {
        values[unknown as usize] = solution.get(&unknown).copied().unwrap_or(0);
    }
    Ok(())
}
