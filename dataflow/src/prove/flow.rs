//! The transfer functions of the nodes.

use super::branch::{Branch, Operand};
use super::evaluate::Evaluator;
use super::{Case, Cases, Cell, Kinds, Relations, Risk};
use crate::arithmetic::Linear;
use crate::ir::{Action, Body, Check, ExprId, Hazard, LocalKind, NodeId, Var};
use crate::lattices::Geometry;
use crate::solvers::top_down::Flows;

impl Flows for Relations<'_> {
    type State = Cases;
    type Notes = Vec<(Check, Risk)>;

    fn body(&self) -> &Body {
        self.own.body
    }

    fn start(&self, input: &Cases) -> Cases {
        let started = input.0.iter().cloned().filter_map(|mut case| {
            for slot in self
                .changed
                .iter()
                .filter(|_| self.settings.precision.geometry != Geometry::Intervals)
            {
                let operand = self.operand_in(&case, slot);
                self.bind(&mut case, Cell::Entry(slot), &operand)?;
            }
            if self.has_prefixes() {
                case.start_prefixes()?;
            }
            for slot in self.own.body.results().map(|it| it as usize) {
                if self.own.body.locals[slot].kind == LocalKind::Result {
                    case.kinds[slot] = Kinds::NULL;
                }
            }
            Some(case)
        });
        Cases(started.collect())
    }

    fn flow(
        &self,
        node: NodeId,
        state: &Cases,
        results_for: &mut dyn FnMut(Cases) -> Cases,
    ) -> ([Cases; 2], Self::Notes) {
        let (mut leaving, risks) = self.step(node, state, &mut |call, branch| {
            let Some((case, input)) = self.pass(call, branch) else { return Vec::new() };
            let outputs = results_for(Cases(vec![input])).0;
            outputs.iter().filter_map(|output| self.resume(node, case.clone(), output)).collect()
        });
        for (cases, target) in leaving.iter_mut().zip(self.own.body[node].next.targets()) {
            cases.retain_mut(|case| self.along(node, target, case));
        }
        (leaving.map(|cases| self.grouped(cases)), risks)
    }

    fn output(&self, exit: &Cases) -> Cases {
        self.grouped(exit.0.iter().map(|case| self.output_of(case)))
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
        self.widen_cases(state, new, round);
    }

    fn may_share(&self, input: &Cases, other: &Cases) -> bool {
        let pairs = input.0.iter().zip(&other.0).take(1);
        pairs.flat_map(|(a, b)| a.kinds.iter().zip(&b.kinds)).all(|(a, b)| a.class() == b.class())
    }

    fn weight(&self, state: &Cases) -> usize {
        1 + state
            .0
            .iter()
            .map(|case| 8 + case.kinds.len() / 16 + 4 * case.memos.len() + case.numbers.weight())
            .sum::<usize>()
    }
}

impl Relations<'_> {
    /// The cases that leave a node by each edge, before they go along it. `call` makes a call.
    pub(super) fn step(
        &self,
        node: NodeId,
        state: &Cases,
        call: &mut dyn FnMut(NodeId, Branch) -> Vec<Case>,
    ) -> ([Vec<Case>; 2], Vec<(Check, Risk)>) {
        let (body, frame) = (self.own.body, self.own.frame);
        let (action, mut leaving) = (&body[node].action, [Vec::new(), Vec::new()]);
        let mut evaluator = Evaluator { analysis: self, node, risks: Vec::new() };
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
                    Action::Call(_) => {
                        leaving[0].extend(call(node, branch));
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
        (leaving, evaluator.risks)
    }

    /// The state just after a node that makes no call.
    pub fn after(&self, node: NodeId, state: &Cases) -> Cases {
        Cases(self.step(node, state, &mut |_, _| Vec::new()).0.into_iter().flatten().collect())
    }

    /// Forgets the locals whose scope ends on an edge, and counts the rounds of a loop.
    pub(super) fn along(&self, from: NodeId, to: NodeId, case: &mut Case) -> bool {
        for (slot, local) in self.own.body.locals.iter().enumerate() {
            // A WHILE local lives until its procedure ends, so a loop's next round still has it.
            let has_end =
                local.scope.contains(&from.0) && local.scope.end <= self.own.body.exit().0;
            let is_left = has_end && !local.scope.contains(&to.0);
            if is_left && local.kind == LocalKind::Declared && case.kinds[slot] != Kinds::UNASSIGNED
            {
                unassign(case, slot);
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

    /// What an action does to the variables and the elements.
    fn change(&self, action: &Action, branch: &mut Branch) -> Option<()> {
        let (frame, has_memos) = (self.own.frame, self.settings.precision.has_memos);
        match *action {
            Action::Assign(var, value) => {
                let operand = branch[value].clone();
                self.assign(&mut branch.case, frame.slot(var), &operand)?;
            }
            Action::Declare(var) => unassign(&mut branch.case, frame.slot(var)),
            Action::Store { array, index, value } => {
                if has_memos {
                    let array = branch.number(array);
                    self.store(branch, array, [index, value])?;
                }
                if self.has_prefixes() {
                    branch.stored([array, index], value)?;
                }
            }
            Action::Update { array, index, value } if has_memos => {
                self.store(branch, Cell::Now(frame.slot(array)).value(), [index, value])?;
            }
            _ => {}
        }
        Some(())
    }

    fn writes(&self, node: NodeId, slot: usize) -> bool {
        let body = self.own.body;
        let writer = if let Action::Call(_) = body[node].action { node.resume() } else { node };
        body.writes_at(writer).any(|var| self.own.frame.slot(var) == slot)
    }

    fn assign(&self, case: &mut Case, slot: usize, operand: &Operand) -> Option<()> {
        case.kinds[slot] = operand.kinds;
        let (cell, [number, length]) = (Cell::Now(slot), self.known_of(operand));
        // Either may be worked out from the other's old value, as in `a := array_length(a)`.
        let mut parts = [(cell.number(), number), (cell.length(), length)];
        parts.sort_by_key(|(_, value)| value.is_none());
        let filled = self.has_prefixes().then_some((cell.filled(), operand.filled.as_ref()));
        let mut parts = parts.into_iter().chain(filled);
        parts.all(|(unknown, value)| case.numbers.assign(unknown, value)).then_some(())
    }

    /// Makes a cell that nothing is known about a copy of an operand.
    pub(super) fn bind(&self, case: &mut Case, cell: Cell, operand: &Operand) -> Option<()> {
        let [number, length] = self.known_of(operand);
        let mut equate = |unknown, value: Option<&Linear>| {
            value.is_none_or(|it| case.numbers.equate(unknown, it))
        };
        (equate(cell.number(), number) && equate(cell.length(), length)).then_some(())
    }

    /// The number and the length, where they can matter.
    fn known_of<'o>(&self, operand: &'o Operand) -> [Option<&'o Linear>; 2] {
        let has_length =
            operand.kinds.meets(Kinds::ARRAY | Kinds::NUMERAL | Kinds::INPUT | Kinds::KEPT);
        [
            operand.number.as_ref().filter(|_| !operand.kinds.is_within(Kinds::ANY_NULL)),
            operand.length.as_ref().filter(|_| has_length),
        ]
    }
}

impl Evaluator<'_> {
    /// The checks that come after the node's expressions.
    fn check_action(&mut self, branch: Branch) -> Option<Branch> {
        let (analysis, body) = (self.analysis, self.analysis.own.body);
        let action = &body[self.node].action;
        match *action {
            Action::Store { array, value, .. } => {
                let branch = self.meet_demands(branch, action.demands(), Some(array))?;
                self.check_stored(branch, array, value)
            }
            Action::Update { array, index, .. } => self.check_update(branch, array, index),
            Action::Exit => {
                for result in
                    body.results().filter(|&it| body.locals[it as usize].kind != LocalKind::Result)
                {
                    let may_fail = branch.case.kinds[analysis.own.frame.slot(Var::Local(result))]
                        .meets(Kinds::UNASSIGNED);
                    self.note(
                        Check::Result(result),
                        Risk { may_fail, is_suspect: may_fail, ..Risk::default() },
                    );
                }
                Some(branch)
            }
            _ => self.meet_demands(branch, action.demands(), None),
        }
    }

    fn check_stored(&mut self, branch: Branch, array: ExprId, value: ExprId) -> Option<Branch> {
        let kinds = branch[array].kinds;
        if kinds.meets(Kinds::LAX_ARRAY) {
            let may_fail =
                kinds.meets(Kinds::STRICT_ARRAY) && branch[value].kinds.meets(Kinds::ANY_NULL);
            if self.analysis.settings.has_strict_arrays {
                self.note(
                    Check::Operand(value, Hazard::Null),
                    Risk { may_fail, may_pass: true, ..Risk::default() },
                );
            }
            return Some(branch);
        }
        self.require_non_null(branch, value)
    }

    fn check_update(&mut self, branch: Branch, array: Var, index: ExprId) -> Option<Branch> {
        let Some(length) = self.analysis.lengths[self.analysis.own.frame.slot(array)] else {
            self.note(
                Check::Operand(index, Hazard::Index),
                Risk { may_fail: true, may_pass: true, ..Risk::default() },
            );
            return Some(branch);
        };
        let branch = branch.narrowed(index, Kinds::INTEGER)?;
        self.require_value(branch, (index, Hazard::Index), Some(Linear::constant(length)))
    }
}

fn unassign(case: &mut Case, slot: usize) {
    case.kinds[slot] = Kinds::UNASSIGNED;
    case.forget(Cell::Now(slot));
}
