//! Where the states of one procedure keep each variable, and how its inputs are numbered: first
//! the parameters, then the globals that it can touch.

use std::ops::Range;
use std::sync::Arc;

use super::effects::{position, positions};
use super::{Body, Call, Name, Program, Symbol, Var};
use crate::bits::Bits;

/// The slots of a state: the locals, then the globals that the procedure can touch.
#[derive(Debug, PartialEq, Eq)]
pub struct Frame {
    pub parameters: usize,
    pub locals: usize,
    pub globals: Arc<[Symbol]>,
    /// The slot of each of [`Body::globals`].
    named: Box<[u32]>,
    /// For each callee, the slot here of each global of its frame.
    callees: Box<[Box<[u32]>]>,
}

impl Frame {
    /// A frame for each procedure with all of the program's globals, as the worklist solver has.
    pub fn of_program(program: &Program) -> Vec<Frame> {
        let globals: Arc<[Symbol]> = program.globals.iter().map(|it| it.symbol.clone()).collect();
        let frame =
            |body: &Body| Frame::new(body, &globals, body.callees.iter().map(|_| &*globals));
        program.procedures.iter().map(|procedure| frame(&procedure.body)).collect()
    }

    /// `callees` gives the globals of each callee's frame.
    pub(crate) fn new<'a>(
        body: &Body,
        globals: &Arc<[Symbol]>,
        callees: impl Iterator<Item = &'a [Symbol]>,
    ) -> Frame {
        let locals = body.locals.len();
        Frame {
            parameters: body.parameters().len(),
            locals,
            globals: Arc::clone(globals),
            named: body.globals.iter().map(|it| (locals + position(it, globals)) as u32).collect(),
            callees: callees.map(|callee| positions(callee, globals, locals)).collect(),
        }
    }

    pub fn width(&self) -> usize {
        self.locals + self.globals.len()
    }

    #[inline]
    pub fn slot(&self, var: Var) -> usize {
        match var {
            Var::Local(index) => index as usize,
            Var::Global(index) => self.named[index as usize] as usize,
        }
    }

    pub fn global_slots(&self) -> Range<usize> {
        self.locals..self.width()
    }

    pub fn slot_name<'a>(&'a self, body: &'a Body, slot: usize) -> &'a Name {
        self.global_in(slot).map_or_else(|| &body.locals[slot].name, |it| &self.globals[it].name)
    }

    /// Which of the frame's globals a slot holds.
    pub fn global_in(&self, slot: usize) -> Option<usize> {
        slot.checked_sub(self.locals)
    }

    pub fn slot_of_global(&self, symbol: &Symbol) -> Option<usize> {
        Some(self.locals + self.globals.binary_search(symbol).ok()?)
    }

    /// The globals among some slots.
    pub fn globals_among(&self, slots: &Bits) -> Bits {
        slots.iter().filter_map(|slot| self.global_in(slot)).collect()
    }

    /// The input whose value a slot starts with.
    pub fn input_in(&self, slot: usize) -> Option<usize> {
        let global = self.global_in(slot).map(|global| self.parameters + global);
        global.or((slot < self.parameters).then_some(slot))
    }

    pub fn input_count(&self) -> usize {
        self.parameters + self.globals.len()
    }

    /// The slot here of each global in the frame of the callee.
    pub fn shared_with(&self, call: &Call) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.callees[call.callee as usize].iter().map(|&slot| slot as usize)
    }

    #[inline]
    pub fn slot_of_callee_global(&self, call: &Call, global: usize) -> usize {
        self.callees[call.callee as usize][global] as usize
    }

    /// The globals here that the callee can touch. They are in the order of the callee's own.
    pub fn globals_shared_with(&self, call: &Call) -> Bits {
        self.shared_with(call).map(|slot| slot - self.locals).collect()
    }

    /// Which of the callee's globals a slot here holds, if the callee can touch it.
    pub fn callee_global_in(&self, call: &Call, slot: usize) -> Option<usize> {
        self.callees[call.callee as usize].binary_search(&(slot as u32)).ok()
    }
}
