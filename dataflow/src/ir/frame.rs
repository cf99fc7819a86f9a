//! Which globals a procedure can touch, and where its states keep each variable.

use std::ops::Range;
use std::sync::Arc;

use super::{Action, Body, Call, Program, Symbol, Var};
use crate::bits::Bits;

/// The globals that a procedure or its callees use. A recursive component shares one.
#[derive(Debug, PartialEq, Eq)]
pub struct Effects {
    /// Sorted. The two sets hold positions in it.
    pub globals: Arc<[Symbol]>,
    pub read: Bits,
    pub assigned: Bits,
}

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

impl Effects {
    /// Of a component with these bodies, which calls `callees` outside itself.
    pub(crate) fn of(bodies: &[&Body], callees: &[&Effects]) -> Effects {
        let callees = callees.iter();
        // Most procedures add nothing to their widest callee's list, and can share it.
        let widest = callees.clone().map(|callee| &callee.globals).max_by_key(|it| it.len());
        let mut globals = widest.cloned().unwrap_or_default();
        let others = callees.clone().filter(|callee| !Arc::ptr_eq(&callee.globals, &globals));
        let missing: Vec<&Symbol> = (others.flat_map(|callee| callee.globals.iter()))
            .chain(bodies.iter().flat_map(|body| &body.globals))
            .filter(|symbol| globals.binary_search(symbol).is_err())
            .collect();
        if !missing.is_empty() {
            let mut all: Vec<&Symbol> = globals.iter().chain(missing).collect();
            all.sort();
            all.dedup();
            globals = all.into_iter().cloned().collect();
        }

        let (mut read, mut assigned) = (Bits::EMPTY, Bits::EMPTY);
        for callee in callees {
            let at = positions(&callee.globals, &globals, 0);
            read.extend(callee.read.iter().map(|global| at[global] as usize));
            assigned.extend(callee.assigned.iter().map(|global| at[global] as usize));
        }
        for body in bodies.iter().filter(|body| !body.globals.is_empty()) {
            let at: Vec<usize> = body.globals.iter().map(|it| position(it, &globals)).collect();
            let global = |var| match var {
                Var::Global(index) => Some(at[index as usize]),
                Var::Local(_) => None,
            };
            for node in body.node_ids() {
                read.extend(body.reads_at(node).filter_map(|(_, var)| global(var)));
                assigned.extend(body.writes_at(node).filter_map(global));
                if let Action::Update { array, .. } = body[node].action {
                    assigned.extend(global(array));
                }
            }
        }
        Effects { globals, read, assigned }
    }
}

impl Frame {
    /// A frame for each procedure with all of the program's globals, as the textbook solver has.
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

fn position(symbol: &Symbol, among: &[Symbol]) -> usize {
    among.partition_point(|other| other < symbol)
}

/// Where each of `part` is in `whole`, counting from `first`. Both are sorted.
fn positions(part: &[Symbol], whole: &[Symbol], first: usize) -> Box<[u32]> {
    if part.len() == whole.len() {
        return (first as u32..(first + whole.len()) as u32).collect();
    }
    part.iter().map(|symbol| (first + position(symbol, whole)) as u32).collect()
}
