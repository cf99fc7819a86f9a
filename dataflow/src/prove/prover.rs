//! The analysis of one procedure: the transfer functions of its nodes.

use std::cell::OnceCell;

use super::branch::{Branch, Operand};
use super::call::Crossing;
use super::evaluate::Evaluator;
use super::extensions::{Extension, extensions};
use super::grouping::{Grouping, flags};
use super::thresholds::thresholds;
use super::{Case, Cases, Cell, Footprint, Kinds, Notes, Settings};
use crate::arithmetic::{Constraint, Linear};
use crate::bits::Bits;
use crate::ir::{Action, Body, Frame, LocalKind, NodeId, Symbol};
use crate::lattices::Geometry;
use crate::solvers::top_down::Flows;

pub struct Prover<'a> {
    pub settings: Settings,
    pub body: &'a Body,
    pub frame: &'a Frame,
    /// Not trimmed, so its slots are those of the frame.
    pub footprint: &'a Footprint,
    /// One for each of the body's callees.
    pub callees: Vec<&'a Footprint>,
    /// Callees whose tests are thresholds here too.
    pub consulted: Vec<(&'a Body, &'a Frame)>,
    /// By slot, the length of a declared WHILE array.
    pub(super) lengths: Vec<Option<u32>>,
    pub(super) loop_heads: Bits,
    pub(super) extensions: Vec<Box<dyn Extension>>,
    grouping: Grouping,
    thresholds: OnceCell<Vec<Constraint>>,
}

impl Flows for Prover<'_> {
    type State = Cases;
    type Notes = Notes;

    fn body(&self) -> &Body {
        self.body
    }

    fn start(&self, input: &Cases) -> Cases {
        let is_relational = self.settings.precision.geometry != Geometry::Intervals;
        let related =
            if is_relational { self.footprint.related(self.settings) } else { Bits::EMPTY };
        let started = input.0.iter().cloned().filter_map(|mut case| {
            for slot in 0..case.kinds.len() {
                if related.contains(slot) {
                    Operand::at(Cell::Now(slot), case.kinds[slot], self.settings)
                        .bind(&mut case, Cell::Entry(slot))?;
                }
                if self.body.locals.get(slot).is_some_and(|it| it.kind == LocalKind::Result) {
                    case.kinds[slot] = Kinds::NULL;
                }
            }
            self.extensions.iter().try_for_each(|it| it.start(&mut case))?;
            Some(case)
        });
        Cases(started.collect())
    }

    fn flow(
        &self,
        node: NodeId,
        state: &Cases,
        results_for: &mut dyn FnMut(Cases) -> Cases,
    ) -> ([Cases; 2], Notes) {
        let (mut leaving, notes) = self.step(node, state, &mut |crossing, branch| {
            let Some((case, input)) = crossing.pass(branch) else { return Vec::new() };
            let resume = |output| crossing.resume(case.clone(), output, &crossing.call.results);
            results_for(Cases(vec![input])).0.into_iter().filter_map(resume).collect()
        });
        for (cases, target) in leaving.iter_mut().zip(self.body[node].next.targets()) {
            cases.retain_mut(|case| self.along(node, target, case));
        }
        (leaving.map(|cases| self.grouped(cases)), notes)
    }

    /// Keeps the results, the globals, and the inputs as they were at the entry.
    fn output(&self, exit: &Cases) -> Cases {
        let Footprint { locals, parameters, results, .. } = self.footprint;
        let is_kept = |slot: usize| {
            slot >= *locals
                || results.contains(slot)
                || parameters.contains(slot) && !self.footprint.changes(slot)
        };
        self.grouped(exit.0.iter().cloned().map(|mut case| {
            (0..*locals).filter(|&it| !is_kept(it)).for_each(|it| case.kinds[it] = Kinds::KEPT);
            case.numbers.forget(|unknown| match Cell::of(unknown) {
                Cell::Now(slot) => !is_kept(slot),
                cell => !matches!(cell, Cell::Entry(_) | Cell::Outside) && !cell.is_of_memo(),
            });
            case.tidy_memos();
            case
        }))
    }

    fn is_within(&self, state: &Cases, other: &Cases) -> bool {
        state.is_within(other)
    }

    fn join(&self, state: &mut Cases, other: Cases) {
        *state = match (state.0.is_empty(), other.0.is_empty()) {
            (_, true) => return,
            (true, _) => other,
            _ => self.grouped(state.0.drain(..).chain(other.0)),
        };
    }

    fn widen(&self, state: &mut Cases, new: Cases, round: usize) {
        let thresholds = self.thresholds.get_or_init(|| match self.settings.precision.is_plain {
            true => Vec::new(),
            false => thresholds(self.body, self.frame, &self.consulted),
        });
        self.grouping.widen(state, new, round, thresholds);
    }

    fn may_share(&self, input: &Cases, other: &Cases) -> bool {
        input.is_like(other)
    }

    fn weight(&self, state: &Cases) -> usize {
        let weight = |it: &Case| 8 + it.kinds.len() / 16 + 4 * it.memos.len() + it.numbers.weight();
        1 + state.0.iter().map(weight).sum::<usize>()
    }
}

impl<'a> Prover<'a> {
    /// `length` is asked about each of the frame's globals.
    pub fn new(
        settings: Settings,
        (body, frame, footprint): (&'a Body, &'a Frame, &'a Footprint),
        callees: Vec<&'a Footprint>,
        length: impl Fn(&Symbol) -> Option<u32>,
    ) -> Prover<'a> {
        let local_lengths = body.locals.iter().map(|local| match local.kind {
            LocalKind::Array(length) => Some(length),
            _ => None,
        });
        let (precision, extensions) = (settings.precision, extensions(settings, body));
        let mut watches = if precision.is_plain { Vec::new() } else { flags(body, frame) };
        watches.extend(extensions.iter().flat_map(|it| it.watches(frame)));
        let max_cases =
            if settings.is_lean(&footprint.effects) { 1 } else { precision.max_cases() };
        Prover {
            settings,
            body,
            frame,
            footprint,
            callees,
            consulted: Vec::new(),
            lengths: local_lengths.chain(frame.globals.iter().map(length)).collect(),
            loop_heads: body.loop_heads(),
            extensions,
            grouping: Grouping { precision, max_cases, watches },
            thresholds: OnceCell::new(),
        }
    }

    /// The ⊔ of any number of cases.
    pub fn grouped(&self, cases: impl IntoIterator<Item = Case>) -> Cases {
        self.grouping.grouped(cases)
    }

    /// The state just after a node that makes no call.
    pub fn after(&self, node: NodeId, state: &Cases) -> Cases {
        Cases(self.step(node, state, &mut |_, _| Vec::new()).0.into_iter().flatten().collect())
    }

    /// The cases that leave a node by each edge, before they go along it. `call` makes a call.
    pub(super) fn step(
        &self,
        node: NodeId,
        state: &Cases,
        call: &mut dyn FnMut(Crossing<'_>, Branch) -> Vec<Case>,
    ) -> ([Vec<Case>; 2], Notes) {
        let (body, frame) = (self.body, self.frame);
        let (action, mut leaving) = (&body[node].action, [Vec::new(), Vec::new()]);
        let mut evaluator = Evaluator::new(self, node);
        for case in &state.0 {
            let history = case.history;
            for branch in evaluator.evaluate(case.clone()) {
                let Some(mut branch) = evaluator.check_action(branch) else { continue };
                let is_possible = match *action {
                    Action::Test(condition) | Action::Assume(condition) => {
                        evaluator.test(branch, condition, &mut |branch, truth| {
                            leaving[usize::from(!truth)].push(branch.case)
                        });
                        continue;
                    }
                    Action::Call(ref made) => {
                        leaving[0].extend(call(Crossing::new(self, node, made), branch));
                        continue;
                    }
                    // What an assertion asks is no reason to keep runs apart.
                    Action::Assert(_) => {
                        branch.case.history = history;
                        true
                    }
                    _ => self.change(action, &mut branch).is_some(),
                };
                leaving[0].extend(is_possible.then_some(branch.case));
            }
        }
        if let Action::Assume(_) = action {
            leaving[1].clear();
        }
        let read = body
            .reads_at(node)
            .filter(|&(read, _)| body.kind_read_by(read) == Some(LocalKind::Temporary));
        let spent = Vec::from_iter(
            read.map(|(_, var)| frame.slot(var)).filter(|&slot| !self.writes(node, slot)),
        );
        for case in leaving.iter_mut().flatten().filter(|_| !body[node].exprs.is_empty()) {
            spent.iter().for_each(|&slot| case.kinds[slot] = Kinds::UNASSIGNED);
            case.numbers.forget(|unknown| match Cell::of(unknown) {
                Cell::Now(slot) => spent.contains(&slot),
                cell => matches!(cell, Cell::Scratch(_)),
            });
        }
        (leaving, evaluator.finish())
    }

    /// Forgets the locals whose scope ends on an edge, and counts the rounds of a loop.
    pub(super) fn along(&self, from: NodeId, to: NodeId, case: &mut Case) -> bool {
        for (slot, local) in self.body.locals.iter().enumerate() {
            // A WHILE local lives until its procedure ends, so a loop's next round still has it.
            let has_end = local.scope.contains(&from.0) && local.scope.end <= self.body.exit().0;
            let is_left = has_end && !local.scope.contains(&to.0);
            if is_left && local.kind == LocalKind::Declared && case.kinds[slot] != Kinds::UNASSIGNED
            {
                case.unassign(slot);
            }
        }
        if self.settings.precision.geometry != Geometry::Polyhedra
            || !self.loop_heads.contains(to.index())
        {
            return true;
        }
        case.numbers.forget(|it| matches!(Cell::of(it), Cell::Rounds(head) if head > to.index()));
        let rounds = Cell::Rounds(to.index());
        let count = if from < to { Linear::constant(0) } else { rounds.value().shifted(1) };
        case.numbers.assign(rounds.number(), Some(&count))
    }

    /// What an action does to the variables.
    fn change(&self, action: &Action, branch: &mut Branch) -> Option<()> {
        self.extensions.iter().try_for_each(|it| it.change(self, branch, action))?;
        match *action {
            Action::Assign(var, value) => {
                branch.copy(value);
                let (slot, operand) = (self.frame.slot(var), branch[value].clone());
                let (cell, [number, length]) = (Cell::Now(slot), operand.parts());
                branch.case.kinds[slot] = operand.kinds;
                // Either may be worked out from the other's old value, as in `a := array_length(a)`.
                let mut parts = [(cell.number(), number), (cell.length(), length)];
                parts.sort_by_key(|(_, value)| value.is_none());
                let numbers = &mut branch.case.numbers;
                parts.into_iter().all(|(part, value)| numbers.assign(part, value)).then_some(())?;
            }
            Action::Declare(var) => branch.case.unassign(self.frame.slot(var)),
            _ => {}
        }
        Some(())
    }

    fn writes(&self, node: NodeId, slot: usize) -> bool {
        let is_call = matches!(self.body[node].action, Action::Call(_));
        let writer = if is_call { node.resume() } else { node };
        self.body.writes_at(writer).any(|var| self.frame.slot(var) == slot)
    }
}
