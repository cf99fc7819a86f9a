//! Complete and valid paths (*Principles of Program Analysis*, §2.5.2).
//!
//! A path is *complete* if its calls and returns match like brackets; it may start at any label.
//! It is *valid* if it starts at an extremal label and each return matches, though calls may stay open.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::flow::{callee_at, successors};
use super::{Action, CallGraph, NodeId, Point, ProcedureId, Program, flow};
use crate::cancel;

/// Steps are indices into the path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Complete,
    /// With the calls that have not returned, outermost first.
    Valid {
        open_calls: Vec<Point>,
    },
    Invalid {
        step: usize,
        fault: Fault,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// No edge leads here from the step before, which goes on to one of these.
    NoEdge { expected: Vec<Point> },
    /// The step returns to another call than the innermost open one.
    WrongReturn { open_call: Point },
    /// The step returns, but the path has no open call.
    ReturnWithoutCall,
    /// The path is not complete, and does not start at an extremal label.
    WrongStart,
}

pub fn classify(program: &Program, path: &[Point]) -> Verdict {
    let mut open_calls = Vec::new();
    for (step, pair) in (1..).zip(path.windows(2)) {
        let (from, to) = (pair[0], pair[1]);
        let open_call = open_calls.last().copied();
        let expected = steps_from(program, from, open_call);
        if !expected.contains(&to) {
            let is_return = is_exit(program, from)
                && program[to.procedure].body[to.node].action == Action::Resume
                && program.call_at(to).is_some_and(|(_, callee)| callee == from.procedure);
            let fault = match open_call {
                _ if !is_return => Fault::NoEdge { expected },
                Some(open_call) => Fault::WrongReturn { open_call },
                None => Fault::ReturnWithoutCall,
            };
            return Verdict::Invalid { step, fault };
        }
        if callee_at(program, from).is_some() {
            open_calls.push(from);
        } else if is_exit(program, from) {
            open_calls.pop();
        }
    }
    if open_calls.is_empty() {
        Verdict::Complete
    } else if extremal_points(program).contains(&path[0]) {
        Verdict::Valid { open_calls }
    } else {
        Verdict::Invalid { step: 0, fault: Fault::WrongStart }
    }
}

/// Where valid paths start: at init or, in a file with no main program, at each root.
pub fn extremal_points(program: &Program) -> Vec<Point> {
    let roots = if program.main.is_some() { program.main.as_slice() } else { &program.other_roots };
    roots.iter().filter_map(|&root| flow::init(program, root)).collect()
}

/// The labelled points that can come next, given the innermost open call.
fn steps_from(program: &Program, point: Point, open_call: Option<Point>) -> Vec<Point> {
    if let Some(callee) = callee_at(program, point) {
        vec![callee.at(NodeId::ENTRY)]
    } else if is_exit(program, point) {
        open_call.into_iter().map(resume_of).collect()
    } else {
        successors(program, point).filter(|&next| program.label(next).is_some()).collect()
    }
}

fn is_exit(program: &Program, point: Point) -> bool {
    point.node == program[point.procedure].body.exit()
}

fn resume_of(call: Point) -> Point {
    call.procedure.at(call.node.resume())
}

/// The valid paths to `target` that have at most `max_length` labels, shortest first.
///
/// The search always extends a prefix whose best completion is shortest. It knows that length
/// exactly, so it never explores a prefix in vain, however many paths lead elsewhere.
pub fn valid_paths(program: &Program, target: Point, max_length: u32) -> ValidPaths<'_> {
    let distances = Distances::new(program, target, max_length);
    let (prefixes, queue) = Default::default();
    let mut paths = ValidPaths { program, target, max_length, distances, prefixes, queue };
    for point in extremal_points(program) {
        paths.push(Prefix { point, length: 1, before: None, open_call: None, after_return: FAR });
    }
    paths
}

pub struct ValidPaths<'a> {
    program: &'a Program,
    target: Point,
    max_length: u32,
    distances: Distances,
    prefixes: Vec<Prefix>,
    /// The length of each open prefix's best completion, with its index. The newest wins a tie.
    queue: BinaryHeap<(Reverse<u32>, usize)>,
}

/// A valid path, linked backwards through [`ValidPaths::prefixes`].
#[derive(Clone, Copy)]
struct Prefix {
    point: Point,
    length: u32,
    before: Option<usize>,
    /// The prefix that ends in the innermost open call.
    open_call: Option<usize>,
    /// The fewest steps to the target from the exit of the current procedure.
    after_return: u32,
}

impl ValidPaths<'_> {
    fn steps_left(&self, point: Point, after_return: u32) -> u32 {
        let distance = self.distances.at(point);
        distance.to_target.min(distance.to_exit.saturating_add(after_return))
    }

    fn push(&mut self, prefix: Prefix) {
        let best = prefix.length.saturating_add(self.steps_left(prefix.point, prefix.after_return));
        if best <= self.max_length && best != FAR {
            self.queue.push((Reverse(best), self.prefixes.len()));
            self.prefixes.push(prefix);
        }
    }

    fn extend(&mut self, index: usize) {
        let prefix = self.prefixes[index];
        let caller = prefix.open_call.map(|call| self.prefixes[call]);
        let (open_call, after_return) = match caller {
            _ if callee_at(self.program, prefix.point).is_some() => {
                let rest = self.steps_left(resume_of(prefix.point), prefix.after_return);
                (Some(index), rest.saturating_add(1))
            }
            Some(call) if is_exit(self.program, prefix.point) => {
                (call.open_call, call.after_return)
            }
            _ => (prefix.open_call, prefix.after_return),
        };
        let (length, before) = (prefix.length + 1, Some(index));
        for point in steps_from(self.program, prefix.point, caller.map(|call| call.point)) {
            self.push(Prefix { point, length, before, open_call, after_return });
        }
    }
}

impl Iterator for ValidPaths<'_> {
    type Item = Vec<Point>;

    fn next(&mut self) -> Option<Vec<Point>> {
        loop {
            cancel::poll();
            let (_, index) = self.queue.pop()?;
            self.extend(index);
            if self.prefixes[index].point == self.target {
                let backwards = std::iter::successors(Some(index), |&i| self.prefixes[i].before);
                let mut path: Vec<Point> = backwards.map(|i| self.prefixes[i].point).collect();
                path.reverse();
                return Some(path);
            }
        }
    }
}

const FAR: u32 = u32::MAX;

/// The fewest steps from a point, or [`FAR`] if that is more than any path may have.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Distance {
    /// Along a complete path to the exit of the point's procedure.
    to_exit: u32,
    /// Without returning from the point's procedure.
    to_target: u32,
}

struct Distances(Vec<Vec<Distance>>);

impl Distances {
    fn new(program: &Program, target: Point, max_length: u32) -> Distances {
        let far = Distance { to_exit: FAR, to_target: FAR };
        let rows = program.procedures.iter().map(|procedure| vec![far; procedure.body.nodes.len()]);
        let mut distances = Distances(rows.collect());
        let cap = |steps| if steps < max_length { steps } else { FAR };
        for component in CallGraph::of(program).components {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                cancel::poll();
                for id in component.iter().rev().map(|&member| ProcedureId(member as u32)) {
                    for node in program[id].body.node_ids().rev() {
                        let found = distances.through_successors(program, id.at(node));
                        let new = Distance {
                            to_exit: cap(found.to_exit),
                            to_target: if id.at(node) == target { 0 } else { cap(found.to_target) },
                        };
                        let old = &mut distances.0[id.index()][node.index()];
                        changed |= std::mem::replace(old, new) != new;
                    }
                }
            }
        }
        distances
    }

    fn through_successors(&self, program: &Program, point: Point) -> Distance {
        let to_exit = if is_exit(program, point) { 0 } else { FAR };
        let mut best = Distance { to_exit, to_target: FAR };
        let mut steps = 1;
        if let Some(callee) = callee_at(program, point) {
            let entry = self.at(callee.at(NodeId::ENTRY));
            best.to_target = entry.to_target.saturating_add(1);
            steps = entry.to_exit.saturating_add(2);
        }
        for next in successors(program, point).map(|next| self.at(next)) {
            best.to_exit = best.to_exit.min(next.to_exit.saturating_add(steps));
            best.to_target = best.to_target.min(next.to_target.saturating_add(steps));
        }
        best
    }

    fn at(&self, point: Point) -> Distance {
        self.0[point.procedure.index()][point.node.index()]
    }
}
