//! A call, with both of its procedures.

use super::{Action, ExprId, LinkedProcedure, Point, ProcedureId, Program, Var};
use crate::bits::Bits;

/// One tuple (ℓc, ℓn, ℓx, ℓr) of the inter-flow, with what the call copies in and out.
#[derive(Clone, Copy)]
pub struct CallSite<'p> {
    /// ℓc, in both directions.
    pub call: Point,
    pub callee_id: ProcedureId,
    pub caller: &'p LinkedProcedure,
    pub callee: &'p LinkedProcedure,
    /// Each value parameter, as a slot of the callee, with its argument.
    pub arguments: &'p [(u32, ExprId)],
    /// Each slot of the callee that is copied out, with the variable that receives it.
    pub results: &'p [(u32, Var)],
}

impl<'p> CallSite<'p> {
    /// The call at a `Call` or `Resume` point.
    pub fn at(program: &'p Program, point: Point) -> Option<CallSite<'p>> {
        let (call, callee_id) = program.call_at(point)?;
        let caller = &program[point.procedure];
        let is_resume = caller.body[point.node].action == Action::Resume;
        Some(CallSite {
            call: if is_resume { point.procedure.at(point.node.call()) } else { point },
            callee_id,
            caller,
            callee: &program[callee_id],
            arguments: &call.arguments,
            results: &call.results,
        })
    }

    /// ℓr.
    pub fn resume(self) -> Point {
        self.call.procedure.at(self.call.node.resume())
    }

    /// The same call as seen from the entry of ℓr, where nothing is copied out yet.
    pub fn without_results(self) -> CallSite<'p> {
        CallSite { results: &[], ..self }
    }

    /// Each result as a slot of the callee and a slot of the caller. Of two results that go to one
    /// variable, only the later counts.
    pub fn result_slots(self) -> impl Iterator<Item = (usize, usize)> {
        self.results.iter().enumerate().filter_map(move |(index, &(result, var))| {
            let is_last = self.results[index + 1..].iter().all(|later| later.1 != var);
            is_last.then(|| (result as usize, self.caller.slot(var)))
        })
    }

    /// Whether a slot of the caller receives a result.
    pub fn receives(self, slot: usize) -> bool {
        self.results.iter().any(|&(_, var)| self.caller.slot(var) == slot)
    }

    /// The callee's slot for one of the caller's, if that is a global.
    pub fn global_in_callee(self, slot: usize) -> Option<usize> {
        Some(slot.checked_sub(self.caller.body.locals.len())? + self.callee.body.locals.len())
    }

    /// The caller's slot for one of the callee's, if that is a global.
    pub fn global_in_caller(self, slot: usize) -> Option<usize> {
        Some(slot.checked_sub(self.callee.body.locals.len())? + self.caller.body.locals.len())
    }

    /// The globals among some of the caller's slots, as slots of the callee.
    pub fn globals_in_callee(self, caller: &Bits) -> Bits {
        caller.iter().filter_map(|slot| self.global_in_callee(slot)).collect()
    }

    /// The locals among some of the caller's slots, and the globals among some of the callee's.
    pub fn back_in_caller(self, caller: &Bits, callee: &Bits) -> Bits {
        let locals = caller.iter().filter(|&slot| self.global_in_callee(slot).is_none());
        locals.chain(callee.iter().filter_map(|slot| self.global_in_caller(slot))).collect()
    }
}
