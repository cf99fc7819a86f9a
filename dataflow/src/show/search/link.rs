//! Builds the part of a program that the search's runs get to. Its result then depends on nothing
//! else, and an edit elsewhere does not make it start again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memory::{Memory, Seen};
use crate::ir::{Body, Check, Global, LinkedProcedure, Point, ProcedureId, Program, Symbol};

/// Where the search gets the program from.
pub trait Source {
    /// One with no procedures, which says what the language is.
    fn empty_program(&self) -> Program;

    fn body(&self, procedure: &Symbol) -> Arc<Body>;

    /// The checks that are not proved already, sorted. `None` if nothing is proved.
    fn open_checks(&self, procedure: &Symbol) -> Option<Arc<[Check]>>;

    /// The length of a declared WHILE array.
    fn length(&self, global: &Symbol) -> Option<u32>;

    /// Whether whoever starts the main program is meant to give the global.
    fn is_input(&self, global: &Symbol) -> bool;

    /// Cancels the search by unwinding.
    fn stop_if_cancelled(&self);
}

pub(super) const ROOT: ProcedureId = ProcedureId(0);

pub(super) struct Linker<'a> {
    pub(super) source: &'a dyn Source,
    /// Its globals are in the order in which they were found.
    pub(super) program: Program,
    pub(super) blocks: usize,
    procedures: FxHashMap<Symbol, ProcedureId>,
    globals: FxHashMap<Symbol, usize>,
}

impl<'a> Linker<'a> {
    /// The root alone, with none of its calls linked.
    pub(super) fn new(
        source: &'a dyn Source,
        root: &Symbol,
        is_main: bool,
        memory: &mut Memory,
    ) -> Self {
        let program = Program { main: is_main.then_some(ROOT), ..source.empty_program() };
        let (procedures, globals) = Default::default();
        let mut linker = Linker { source, program, blocks: 0, procedures, globals };
        linker.add(root, memory);
        // A root that chooses among many programs should not make the search of each one longer.
        linker.blocks = 0;
        linker
    }

    /// Links a call of the root's, and all that the callee can call.
    pub(super) fn link(&mut self, call: Point, memory: &mut Memory) {
        let body = Arc::clone(&self.program[ROOT].body);
        let Some(index) = body.call_at(call.node).map(|call| call.callee as usize) else { return };
        let mut next = self.program.procedures.len();
        self.program.procedures[ROOT.index()].callees[index] =
            self.add(&body.callees[index], memory);
        while let Some(body) = self.program.procedures.get(next).map(|it| Arc::clone(&it.body)) {
            let callees = body.callees.iter().map(|callee| self.add(callee, memory)).collect();
            self.program.procedures[next].callees = callees;
            next += 1;
        }
    }

    fn add(&mut self, symbol: &Symbol, memory: &mut Memory) -> ProcedureId {
        if let Some(&known) = self.procedures.get(symbol) {
            return known;
        }
        let (source, program) = (self.source, &mut self.program);
        let (id, body) = (ProcedureId(program.procedures.len() as u32), source.body(symbol));
        let global = |symbol: &Symbol| {
            *self.globals.entry(symbol.clone()).or_insert_with(|| {
                program
                    .globals
                    .push(Global { symbol: symbol.clone(), length: source.length(symbol) });
                memory.is_input.push(program.main.is_none() || source.is_input(symbol));
                program.globals.len() - 1
            })
        };
        let globals = body.globals.iter().map(global).collect();
        memory.seen.push(Seen::nothing_in(&body));
        memory.open.push(source.open_checks(symbol));
        self.blocks += body.nodes.len();
        self.procedures.insert(symbol.clone(), id);
        program.procedures.push(LinkedProcedure {
            symbol: symbol.clone(),
            callees: vec![ProcedureId::UNLINKED; body.callees.len()],
            globals,
            body,
            labels: Vec::new(),
            source: Arc::default(),
            offset: 0,
        });
        id
    }
}
