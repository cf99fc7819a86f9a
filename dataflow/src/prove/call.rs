//! Calls. The callee gets what is known about its own inputs, and its output relates its results
//! to those inputs. The caller then adds that to all that it knew before.
//!
//! With `a < b`, the call `m := max(a, b)` passes `x < y`. The output `return = y` gives `m = b`,
//! and so also `a < m`.

use std::borrow::Cow;

use super::branch::{Branch, Operand};
use super::{Case, Cases, Cell, Footprint, Kinds, Relations};
use crate::arithmetic::Linear;
use crate::bits::Bits;
use crate::ir::{Call, Expr, LocalKind, Mode, NodeId, Unassigned, Var};

impl Relations<'_> {
    /// The caller's case with the arguments in it, and the callee's input.
    pub(super) fn pass(&self, node: NodeId, branch: Branch) -> Option<(Case, Case)> {
        let (call, callee, _) = self.call_at(node)?;
        let frame = self.own.frame;
        let operands =
            Vec::from_iter(call.arguments.iter().map(|&(_, argument)| branch[argument].clone()));
        let (mut case, mut kinds) = (branch.case, vec![Kinds::UNASSIGNED; callee.frame.locals]);
        for (&(parameter, _), operand) in call.arguments.iter().zip(&operands) {
            kinds[parameter as usize] = operand.kinds;
            let cell = Cell::Passed(parameter as usize);
            self.bind(&mut case, cell, operand)?;
            operand.filled.iter().all(|it| case.numbers.equate(cell.filled(), it)).then_some(())?;
        }
        // A global that the callee does not read should make no new context.
        let shared = frame.shared_with(call).enumerate();
        kinds.extend(shared.map(|(global, slot)| {
            if callee.effects.reads.contains(global) { case.kinds[slot] } else { Kinds::KEPT }
        }));
        let mut numbers = case.numbers.clone();
        numbers.rename(Cell::moving(|cell| match cell {
            Cell::Passed(parameter) => Some(Cell::Now(parameter)),
            Cell::Now(slot) => {
                let global = frame
                    .callee_global_in(call, slot)
                    .filter(|&it| callee.effects.reads.contains(it))?;
                Some(Cell::Now(callee.frame.locals + global))
            }
            cell => cell.is_of_memo().then_some(cell),
        }));
        numbers.tidy();
        let mut input = Case { kinds, numbers, history: 0, memos: case.memos.clone() };
        input.tidy_memos();
        Some((case, input))
    }

    /// Keeps the results, the globals, and the inputs as they were at the entry.
    pub(super) fn output_of(&self, exit: &Case) -> Case {
        let is_kept = |slot: usize| match self.own.body.locals.get(slot).map(|local| local.kind) {
            Some(LocalKind::Parameter(Mode::Value)) => !self.changed.contains(slot),
            None | Some(LocalKind::Parameter(Mode::Result) | LocalKind::Result) => true,
            Some(_) => false,
        };
        let mut output = exit.clone();
        (0..self.own.frame.locals)
            .filter(|&slot| !is_kept(slot))
            .for_each(|slot| output.kinds[slot] = Kinds::KEPT);
        output.numbers.forget(|unknown| match Cell::of(unknown) {
            Cell::Now(slot) => !is_kept(slot),
            cell => !matches!(cell, Cell::Entry(_) | Cell::Outside) && !cell.is_of_memo(),
        });
        output.tidy_memos();
        output
    }

    /// The caller's case after a call that ends in one case of the callee's output.
    pub(super) fn resume(&self, node: NodeId, case: Case, output: &Case) -> Option<Case> {
        self.resume_with(node, case, output, &self.own.body.call_at(node)?.results)
    }

    /// The same if only `results` are copied out.
    pub(super) fn resume_with(
        &self,
        node: NodeId,
        mut case: Case,
        output: &Case,
        results: &[(u32, Var)],
    ) -> Option<Case> {
        let (call, callee, changed) = self.call_at(node)?;
        let (body, frame, locals) = (self.own.body, self.own.frame, callee.frame.locals);
        let here = |slot: usize| frame.slot_of_callee_global(call, slot - locals);
        let is_result = |slot: usize| callee.body.results().any(|it| it as usize == slot);

        // What the callee has learnt about an input holds for the variable that it came from.
        let variables = call.arguments.iter().filter_map(|&(parameter, argument)| {
            match body[body.unchecked(argument)] {
                Expr::Var(var) => Some((parameter as usize, frame.slot(var))),
                _ => None,
            }
        });
        let shared = variables
            .chain((locals..callee.frame.width()).map(|slot| (slot, here(slot))))
            .filter(|&(theirs, _)| !changed.contains(theirs));
        for (theirs, own) in shared.clone() {
            let learnt = output.kinds[theirs];
            if !learnt.meets(Kinds::KEPT) && self.lengths[own].is_none() {
                let unassigned =
                    if learnt.meets(Kinds::NULL) { Kinds::UNASSIGNED } else { Kinds::NONE };
                let given =
                    if case.kinds[own].meets(Kinds::MISSING) && !learnt.is_within(Kinds::MISSING) {
                        Kinds::INPUT
                    } else {
                        Kinds::NONE
                    };
                case.kinds[own] = Some((case.kinds[own] | given).narrowed(learnt | unassigned))
                    .filter(|it| !it.is_empty())?;
            }
        }

        let mut learnt = output.numbers.clone();
        let moved = Cell::moving(|cell| match cell {
            Cell::Now(slot) if changed.contains(slot) || is_result(slot) => {
                Some(Cell::Returned(slot))
            }
            Cell::Now(slot) | Cell::Entry(slot) if slot < locals => Some(Cell::Passed(slot)),
            Cell::Now(slot) | Cell::Entry(slot) => Some(Cell::Now(here(slot))),
            cell => cell.is_of_memo().then_some(cell),
        });
        learnt.rename(|unknown| match Cell::of(unknown) {
            // An array gets filled without its variable being assigned.
            Cell::Now(slot) if Cell::is_filled(unknown) => Some(Cell::Returned(slot).filled()),
            _ => moved(unknown),
        });
        let is_array = |slot: usize| slot >= locals && self.lengths[here(slot)].is_some();
        let is_heap_changed = callee.effects.stores || changed.iter().any(is_array);
        case.take_memos(body, (output, &mut learnt), is_heap_changed);
        case.numbers.meet(&learnt).then_some(())?;
        if callee.effects.stores && self.has_prefixes() {
            case.take_prefixes(output, shared)?;
        }
        let mut returned = Cow::Borrowed(&output.kinds[..]);
        if self.settings.precision.has_memos {
            self.repeat((node, call, callee), &mut case, returned.to_mut())?;
        }

        // Each slot here that is overwritten, with the callee's slot that it gets. Results go last.
        let globals = changed.iter().filter(|&slot| slot >= locals).map(|slot| (here(slot), slot));
        let results = results.iter().map(|&(result, var)| (frame.slot(var), result as usize));
        let mut received: Vec<(usize, usize)> = Vec::new();
        for (own, theirs) in globals.chain(results) {
            let kinds = returned[theirs];
            let kept = if kinds.meets(Kinds::KEPT) { case.kinds[own] } else { Kinds::NONE };
            case.kinds[own] = kinds & !Kinds::KEPT | kept;
            received.retain(|it| it.0 != own);
            received.push((own, theirs));
        }
        case.numbers.rename(Cell::moving(|cell| match cell {
            Cell::Now(slot) if received.iter().any(|it| it.0 == slot) => None,
            Cell::Returned(slot) => Some(Cell::Now(received.iter().find(|it| it.1 == slot)?.0)),
            Cell::Passed(_) => None,
            cell => Some(cell),
        }));
        case.history |= output.history.rotate_left(node.0);
        Some(case)
    }

    /// The output of a callee that could not be analysed, and so may have done anything.
    pub fn any_output(&self, node: NodeId) -> Cases {
        let Some((_, callee, changed)) = self.call_at(node) else { return Cases::default() };
        let unknown = self.settings.unknown();
        let anything = match self.settings.unassigned {
            Unassigned::Null => unknown | Kinds::NULL | Kinds::INPUT,
            Unassigned::Input => unknown | Kinds::UNASSIGNED,
        };
        let mut kinds = vec![Kinds::KEPT; callee.frame.width()];
        changed.iter().for_each(|slot| kinds[slot] = anything | Kinds::KEPT);
        callee.body.results().for_each(|slot| kinds[slot as usize] = anything);
        Cases(vec![Case::new(kinds, self.settings.precision.geometry)])
    }

    pub(super) fn operand_in(&self, case: &Case, slot: usize) -> Operand {
        let filled = self.has_prefixes().then(|| case.filled(Cell::Now(slot))).flatten();
        Operand { slot: Some(slot), filled, ..self.operand_at(Cell::Now(slot), case.kinds[slot]) }
    }

    pub(super) fn operand_at(&self, cell: Cell, kinds: Kinds) -> Operand {
        let length =
            (self.settings.unassigned == Unassigned::Null).then(|| Linear::unknown(cell.length()));
        Operand { number: Some(cell.value()), length, ..Operand::of(kinds) }
    }

    fn call_at(&self, node: NodeId) -> Option<(&Call, Footprint<'_>, &Bits)> {
        let call = self.own.body.call_at(node)?;
        let (callee, changed) = &self.callees[call.callee as usize];
        Some((call, *callee, changed))
    }
}
