//! Picks from a run's history the steps that explain its failure.

use super::history::{History, Hop, Moment, Past, What};
use crate::ir::{Action, Body, Check, Expr, ExprId, Name, Next, NodeId, Point, Program, Var};
use crate::limits::show::MAX_TESTS_NAMED;
use crate::show::interpreter::Move;
use crate::show::{Event, Step};

/// When, where and what.
type Told = (u32, Point, Event);

impl History {
    /// The way of the failing value, where the array was made, and the calls that are open.
    pub(super) fn steps(&self, program: &Program, value: Past, array: Option<Past>) -> Vec<Step> {
        if self.is_full() {
            return Vec::new();
        }
        let hops =
            |last| std::iter::successors(self.last_hop(last), |it| self.last_hop(it.previous));
        let body = |at: Moment| &*program[at.point.procedure].body;
        let mut told: Vec<Told> = Vec::new();
        // Going backwards: when the value is next used, and the variable that it is taken from.
        let mut next = match self.target.1 {
            Check::Operand(operand, _) => (self.now, variable(body(self.now), operand)),
            Check::Result(result) => (self.now, Some(Var::Local(result))),
        };
        for hop @ &Hop { at, what, .. } in hops(value) {
            if let (used, Some(var)) = next {
                self.while_it_waits(program, hop, used, var, &mut told);
            }
            told.push((at.time, at.point, event(program, what)));
            next = match what {
                What::Moved(Move::Assign { value, .. } | Move::Store { value, .. }) => {
                    (at, variable(body(at), value))
                }
                What::Moved(Move::Pass { argument, .. }) => (at, variable(body(at), argument)),
                What::Moved(Move::Receive { result, .. }) => {
                    (self.exit_before(program, at), Some(Var::Local(result)))
                }
                _ => (at, None),
            };
        }
        if let Some(&Hop { at, what: What::Made(expr), .. }) = array.and_then(|it| hops(it).last())
        {
            told.push((at.time, at.point, Event::ArrayMade(expr)));
        }
        told.reverse();
        let mut mentioned = Vec::from_iter(told.iter().map(|&(time, point, _)| (time, point)));
        mentioned.sort_unstable();
        let open = self.calls_above(self.now.activation).map(|(call, _)| (call.time, call.point));
        let untold = Vec::from_iter(open.filter(|call| mentioned.binary_search(call).is_err()));
        told.extend(untold.into_iter().map(|(time, point)| (time, point, Event::Called(None))));
        told.sort_by_key(|&(time, ..)| time);
        told.dedup_by(|later, earlier| (later.1, &later.2) == (earlier.1, &earlier.2));
        let step = |(time, point, event): Told| Step {
            time,
            procedure: program[point.procedure].symbol.clone(),
            node: point.node,
            event,
        };
        told.into_iter().map(step).collect()
    }

    /// What happens between the hop that puts the value into a variable and its use, latest first.
    fn while_it_waits(
        &self,
        program: &Program,
        put: &Hop,
        used: Moment,
        var: Var,
        told: &mut Vec<Told>,
    ) {
        let user = &program[used.point.procedure];
        let name: &Name = user.body.name_of(var);
        if let Var::Global(_) = var {
            let entered =
                self.calls_above(used.activation).take_while(|(call, _)| call.time > put.at.time);
            told.extend(
                entered.map(|(call, _)| (call.time, call.point, Event::Called(Some(name.clone())))),
            );
            let left = self
                .calls_above(put.at.activation)
                .take_while(|&(_, returned)| returned < used.time);
            told.extend(left.map(|(call, time)| (time, call.point, Event::Returned(name.clone()))));
        }
        let after = |time| self.tests.partition_point(|(at, _)| at.time < time);
        let (mut seen, mut named) = (Vec::new(), 0);
        for &(at, outcome) in self.tests[after(put.at.time)..after(used.time)].iter().rev() {
            let tester = &program[at.point.procedure];
            let here = match var {
                Var::Local(_) => (at.activation == used.activation).then_some(var),
                Var::Global(index) => {
                    let found =
                        tester.globals.iter().position(|&it| it == user.globals[index as usize]);
                    found.map(|index| Var::Global(index as u32))
                }
            };
            let Some(var) = here.filter(|_| named < MAX_TESTS_NAMED && !seen.contains(&at.point))
            else {
                continue;
            };
            seen.push(at.point);
            let (body, variable) = (&*tester.body, name.clone());
            let skipped = || skipped_nodes(body, at.point.node, outcome);
            let event = if body.compares_with_null(at.point.node, var) {
                Event::Tested { outcome, variable }
            } else if skipped().any(|node| body.writes_at(node).any(|it| it == var))
                && skipped().all(|node| at.point.procedure.at(node) != put.at.point)
            {
                Event::Skipped { outcome, variable }
            } else {
                continue;
            };
            told.push((at.time, at.point, event));
            named += 1;
        }
    }

    /// The calls that led to an activation, innermost first, each with the time when it returned.
    fn calls_above(&self, activation: u32) -> impl Iterator<Item = (Moment, u32)> {
        let made = |activation: u32| {
            let &(call, returned) = self.activations.get(activation as usize)?;
            Some((call?, returned))
        };
        std::iter::successors(made(activation), move |(call, _)| made(call.activation))
    }

    /// The callee's last moment, from the caller's `Resume`.
    fn exit_before(&self, program: &Program, resume: Moment) -> Moment {
        let time = resume.time - 1;
        let callee =
            program.call_at(resume.point).map_or(resume.point.procedure, |(_, callee)| callee);
        Moment {
            point: callee.at(program[callee].body.exit()),
            time,
            activation: self.returns[self.returns.partition_point(|it| it.0 < time)].1,
        }
    }
}

fn event(program: &Program, what: What) -> Event {
    match what {
        What::Made(expr) => Event::Made(expr),
        What::Loaded(element, position) => Event::Loaded { element, position },
        What::Moved(Move::StartGlobal(global)) => {
            Event::GlobalStarted(program.globals[global].symbol.clone())
        }
        What::Moved(how) => Event::Moved(how),
    }
}

fn variable(body: &Body, expr: ExprId) -> Option<Var> {
    match body[body.unchecked(expr)] {
        Expr::Var(var) => Some(var),
        _ => None,
    }
}

/// The branch that a test does not take. Nodes are in source order, so each branch is a range.
fn skipped_nodes(body: &Body, test: NodeId, outcome: bool) -> impl Iterator<Item = NodeId> {
    let (Action::Test(_), Next::Branch { if_true, if_false }) =
        (&body[test].action, body[test].next)
    else {
        return (0..0).map(NodeId);
    };
    // After a `goto`, neither branch is a range.
    if if_true != if_false && if_false.0 == test.0 + 1 {
        return (0..0).map(NodeId);
    }
    // Where the test closes a loop, its false edge goes backwards, and the loop's end comes next.
    let end_of_then = if if_false > test { if_false } else { body.end_of_loop(if_false) };
    let after_else = || {
        let leaving = (if_true.0..end_of_then.0).flat_map(|node| body[NodeId(node)].next.targets());
        leaving.filter(|&target| target >= end_of_then && target != body.exit()).max()
    };
    match outcome {
        false => (test.0 + 1..end_of_then.0).map(NodeId),
        true => (end_of_then.0..after_else().unwrap_or(end_of_then).0).map(NodeId),
    }
}
