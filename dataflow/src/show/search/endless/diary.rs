//! Makes an endless run once more, to tell how it gets in, its first round, and why it stays.

use super::cycle::Cycle;
use super::round::Recurrence;
use crate::ir::{Action, ExprId, Point, Program};
use crate::limits::show::{MAX_ROUND_STEPS, MAX_ROUNDS_TOLD};
use crate::show::interpreter::{Cause, Fault, Move, Shadow, State, Tagged, Value};
use crate::show::recording::Recording;
use crate::show::{Change, Course, Endless, Event, Mention, Reason, Step};

pub(super) fn story(
    program: &Program,
    recording: &Recording<'_>,
    cycle: &Cycle,
    proof: &Recurrence,
    inputs: &[Mention],
) -> Endless {
    let deciders = cycle.deciders(program);
    let (calls, rounds, steps) = Default::default();
    let mut diary =
        Diary { cycle, deciders: &deciders, end: proof.time, time: 0, calls, rounds, steps };
    recording.play(&mut diary);
    let name = |slot| program.slot_name(cycle.head.procedure, slot).clone();
    let course = |(column, &slot): (usize, &usize)| {
        let &(_, change) = proof.changes.iter().find(|it| it.0 == slot)?;
        let values = Vec::from_iter(diary.rounds.iter().map(|it| &it.1[column]));
        let start =
            values.windows(2).rposition(|it| !fits(change, it[0], it[1])).map_or(0, |it| it + 1);
        let (from, is_from_start) = (values.get(start)?.sketch(), start == 0);
        Some((
            cycle.assigns(program, slot),
            Course { name: name(slot), change, from, is_from_start },
        ))
    };
    let mut courses = Vec::from_iter(deciders.iter().enumerate().filter_map(course));
    // A bound that nothing assigns goes without saying.
    if courses.iter().any(|it| it.0) {
        courses.retain(|it| it.0);
    }
    let first_values = |(column, &slot): (usize, &usize)| {
        let number = |round: &(usize, Vec<Value>)| match round.1[column] {
            Value::Integer(number) => Some(number),
            _ => None,
        };
        let values: Vec<i64> =
            diary.rounds.iter().take(MAX_ROUNDS_TOLD).map(number).collect::<Option<_>>()?;
        values.iter().any(|&it| it != values[0]).then(|| (name(slot), values))
    };
    let reason = match proof.period {
        _ if !deciders.is_empty() && cycle.is_untouched(program) => {
            Reason::Untouched(deciders.iter().copied().map(name).collect())
        }
        1 if !courses.is_empty() => Reason::Courses {
            courses: courses.into_iter().map(|it| it.1).collect(),
            keeps_test_true: cycle.needs_true_test(program),
        },
        _ => Reason::Repeats(deciders.iter().enumerate().find_map(first_values)),
    };
    diary.calls.truncate(diary.rounds.first().map_or(0, |it| it.0));
    Endless {
        procedure: program[cycle.blamed.procedure].symbol.clone(),
        node: cycle.blamed.node,
        inputs: inputs.to_vec(),
        witness: recording.witness(),
        reason,
        calls: diary.calls.iter().map(|it| (it.procedure.clone(), it.node)).collect(),
        steps: diary.calls.into_iter().chain(diary.steps).collect(),
    }
}

fn fits(change: Change, before: &Value, after: &Value) -> bool {
    match (change, before, after) {
        (Change::Stays, ..) => before.equals(after),
        (Change::By(step), &Value::Integer(a), &Value::Integer(b)) => {
            i128::from(b) - i128::from(a) == step
        }
        (Change::Rises, Value::Integer(a), Value::Integer(b)) => a <= b,
        (Change::Falls, Value::Integer(a), Value::Integer(b)) => a >= b,
        _ => false,
    }
}

struct Diary<'a> {
    cycle: &'a Cycle,
    deciders: &'a [usize],
    end: usize,
    time: usize,
    /// Those that are open.
    calls: Vec<Step>,
    /// The depth and the deciders at the start of each round that the run has not got out of.
    rounds: Vec<(usize, Vec<Value>)>,
    /// Those of the first of them.
    steps: Vec<Step>,
}

impl Diary<'_> {
    fn step(&self, state: &State<'_>, event: Event) -> Step {
        let (procedure, Point { node, .. }) = (state.procedure.symbol.clone(), state.point);
        Step { procedure, node, event, time: self.time as u32 }
    }

    fn write(&mut self, state: &State<'_>, event: impl FnOnce() -> Event) {
        let is_first_round = matches!(self.rounds[..], [(depth, _)] if depth == state.depth());
        if is_first_round && self.steps.len() < MAX_ROUND_STEPS {
            self.steps.push(self.step(state, event()));
        }
    }
}

impl Shadow for Diary<'_> {
    type Tag = ();

    fn observe(&mut self, state: &State<'_>) -> Result<(), Fault> {
        self.time += 1;
        self.calls.truncate(state.depth());
        while self.rounds.pop_if(|round| self.cycle.is_left(state, round.0)).is_some() {}
        if self.rounds.is_empty() {
            self.steps.clear();
        }
        // A recursion's first round is entered from outside.
        let is_first = self.rounds.is_empty() && self.cycle.is_recursion();
        if self.cycle.starts_round(state) || is_first && state.point == self.cycle.head {
            let values = self.deciders.iter().map(|&it| state.slot(it).value.clone());
            self.rounds.push((state.depth(), values.collect()));
        }
        if let Action::Call(_) = state.body()[state.point.node].action {
            self.calls.push(self.step(state, Event::Called(None)));
            if state.point != self.cycle.blamed {
                self.write(state, || Event::Called(None));
            }
        }
        if self.time < self.end { Ok(()) } else { Err(Cause::Limit.into()) }
    }

    fn test(&mut self, state: &State<'_>, condition: ExprId) {
        let outcome = !matches!(state.operand(condition).value, Value::Integer(0));
        self.write(state, || Event::Decided(outcome));
    }

    fn moved(&mut self, state: &State<'_>, how: Move, value: &mut Tagged<()>) {
        if let Move::Assign { var, .. } | Move::Receive { var, .. } = how
            && state.body().is_named(var)
        {
            let name = state.body().name_of(var);
            self.write(state, || Event::Assigned(name.clone(), value.value.sketch()));
        }
    }
}
