//! Calls. The callee gets what is known about its own inputs, and its output relates its results
//! to those inputs. The caller then adds that to all that it knew before.
//!
//! With `a < b`, the call `m := max(a, b)` passes `x < y`. The output `return = y` gives `m = b`,
//! and so also `a < m`.

use super::branch::Branch;
use super::{Case, Cell, Footprint, Kinds, Prover};
use crate::ir::{Call, Expr, NodeId, Var};

/// One call, with both of its sides.
#[derive(Clone, Copy)]
pub(super) struct Crossing<'a> {
    pub(super) caller: &'a Prover<'a>,
    pub(super) node: NodeId,
    pub(super) call: &'a Call,
    pub(super) callee: &'a Footprint,
}

impl<'a> Crossing<'a> {
    pub(super) fn new(caller: &'a Prover<'a>, node: NodeId, call: &'a Call) -> Crossing<'a> {
        Crossing { caller, node, call, callee: caller.callees[call.callee as usize] }
    }

    /// The caller's case with the arguments in it, and the callee's input.
    pub(super) fn pass(self, mut branch: Branch) -> Option<(Case, Case)> {
        let Crossing { caller, call, callee, .. } = self;
        let mut kinds = vec![Kinds::UNASSIGNED; callee.locals];
        kinds.resize(callee.width(), Kinds::KEPT);
        for &(parameter, argument) in &call.arguments {
            branch.copy(argument);
            kinds[parameter as usize] = branch[argument].kinds;
            branch[argument].clone().bind(&mut branch.case, Cell::Passed(parameter as usize))?;
        }
        caller.extensions.iter().try_for_each(|it| it.pass(self, &mut branch))?;
        let mut case = branch.case;
        for theirs in callee.live.iter().map(|global| callee.locals + global) {
            let own = &mut case.kinds[self.here(theirs)];
            (*own, kinds[theirs]) = (own.copied(), own.copied());
        }
        let mut numbers = case.numbers.clone();
        numbers.rename(Cell::moving(|cell| match cell {
            Cell::Passed(parameter) => Some(Cell::Now(parameter)),
            Cell::Now(slot) => {
                let global = caller.frame.callee_global_in(call, slot)?;
                callee.live.contains(global).then_some(Cell::Now(callee.locals + global))
            }
            cell => cell.is_of_memo().then_some(cell),
        }));
        numbers.tidy();
        let mut input = Case { kinds, numbers, history: 0, memos: case.memos.clone() };
        input.tidy_memos();
        Some((case, input))
    }

    /// The caller's case after a call that ends in one case of the callee's output, if `results`
    /// are copied out.
    pub(super) fn resume(
        self,
        mut case: Case,
        mut output: Case,
        results: &[(u32, Var)],
    ) -> Option<Case> {
        let Crossing { caller, callee, .. } = self;
        // What the callee has learnt about an input holds for the variable that it came from.
        for (theirs, own) in self.unchanged() {
            let (known, learnt) = (case.kinds[own], output.kinds[theirs]);
            if !learnt.meets(Kinds::KEPT) && caller.lengths[own].is_none() {
                let given = known.implying(Kinds::MISSING, learnt & Kinds::INTEGER);
                let allowed = learnt | learnt.implying(Kinds::NULL, Kinds::UNASSIGNED);
                case.kinds[own] =
                    Some((known | given).narrowed(allowed)).filter(|it| !it.is_empty())?;
            }
        }

        caller.extensions.iter().for_each(|it| it.leave(self, &mut case, &mut output));
        let mut learnt = output.numbers.clone();
        learnt.rename(Cell::moving(|cell| match cell {
            Cell::Now(slot) if callee.changes(slot) || callee.results.contains(slot) => {
                Some(Cell::Returned(slot))
            }
            Cell::Now(slot) | Cell::Entry(slot) if slot < callee.locals => Some(Cell::Passed(slot)),
            Cell::Now(slot) | Cell::Entry(slot) => Some(Cell::Now(self.here(slot))),
            Cell::Outside => None,
            cell => Some(cell),
        }));
        case.numbers.meet(&learnt).then_some(())?;
        caller.extensions.iter().try_for_each(|it| it.resume(self, &mut case, &mut output))?;

        // Each slot here that is overwritten, with the callee's slot that it gets. Results go last.
        let globals =
            callee.outputs().filter(|&it| it >= callee.locals).map(|it| (self.here(it), it));
        let results = results.iter().map(|&(it, var)| (caller.frame.slot(var), it as usize));
        let mut received: Vec<(usize, usize)> = Vec::new();
        for (own, theirs) in globals.chain(results) {
            let kinds = output.kinds[theirs];
            case.kinds[own] = kinds & !Kinds::KEPT | kinds.implying(Kinds::KEPT, case.kinds[own]);
            received.retain(|it| it.0 != own);
            received.push((own, theirs));
        }
        case.numbers.rename(Cell::moving(|cell| match cell {
            Cell::Now(slot) if received.iter().any(|it| it.0 == slot) => None,
            Cell::Returned(slot) => Some(Cell::Now(received.iter().find(|it| it.1 == slot)?.0)),
            Cell::Passed(_) => None,
            cell => Some(cell),
        }));
        case.history |= output.history.rotate_left(self.node.0);
        Some(case)
    }

    /// The caller's slot for one of the callee's that holds a global.
    pub(super) fn here(self, slot: usize) -> usize {
        self.caller.frame.slot_of_callee_global(self.call, slot - self.callee.locals)
    }

    /// Each slot that the callee leaves as it is, with the caller's variable that holds the same.
    pub(super) fn unchanged(self) -> impl Iterator<Item = (usize, usize)> {
        let Prover { body, frame, .. } = self.caller;
        let variables = self.call.arguments.iter().filter_map(|&(parameter, argument)| {
            let Expr::Var(var) = body[body.unchecked(argument)] else { return None };
            Some((parameter as usize, frame.slot(var)))
        });
        let globals = (self.callee.locals..self.callee.width()).map(move |it| (it, self.here(it)));
        variables.chain(globals).filter(move |&(theirs, _)| !self.callee.changes(theirs))
    }
}
