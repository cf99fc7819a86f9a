//! The procedures of one program, each with its body and what is known about it.

use interflow_dataflow::ir::{Body, Call, Frame, NodeId, Symbol, Var};
use interflow_dataflow::suspect::interface::BodyFacts;

use super::{analysed, facts, has_null};
use crate::call_graph::ProgramGraph;
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;

/// A program's procedures by rank, with their summaries.
#[derive(Clone, Copy)]
pub(crate) struct Summarised<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) file: File,
    pub(crate) graph: &'db ProgramGraph<'db>,
}

impl<'db> Summarised<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> Summarised<'db> {
        Summarised { db, file, graph: analysed(db, file) }
    }

    pub(crate) fn procedure(self, rank: usize) -> Procedure<'db> {
        self.graph.procedures[rank]
    }

    /// Of a procedure that is known to be part of the program.
    pub(crate) fn rank(self, procedure: Procedure<'db>) -> usize {
        self.graph.rank(procedure).expect("the program has every procedure that it can call")
    }

    pub(crate) fn body(self, rank: usize) -> &'db Body {
        &linked(self.db, self.procedure(rank)).body
    }

    /// A half-typed procedure's stand-in gets no diagnostics.
    pub(crate) fn is_intact(self, rank: usize) -> bool {
        !linked(self.db, self.procedure(rank)).is_broken
    }

    pub(crate) fn facts(self, rank: usize) -> &'db BodyFacts {
        facts(self.db, self.procedure(rank))
    }

    pub(crate) fn frame(self, rank: usize) -> &'db Frame {
        &self.facts(rank).frame
    }

    pub(crate) fn callee(self, caller: usize, call: &Call) -> usize {
        self.graph.callees[caller][call.callee as usize]
    }

    /// Each call of a procedure: the caller's rank, ℓc and the call.
    pub(crate) fn calls_of(
        self,
        callee: usize,
    ) -> impl Iterator<Item = (usize, NodeId, &'db Call)> {
        self.graph.callers[callee].iter().flat_map(move |&caller| {
            let calls = self
                .body(caller)
                .calls()
                .filter(move |(_, call)| self.callee(caller, call) == callee);
            calls.map(move |(node, call)| (caller, node, call))
        })
    }

    /// Whether a variable is a WHILE global that no path assigns before reading it.
    pub(crate) fn is_input(self, procedure: Procedure<'db>, var: Var) -> bool {
        let Var::Global(index) = var else { return false };
        self.is_input_symbol(&linked(self.db, procedure).body.globals[index as usize])
    }

    pub(crate) fn is_input_symbol(self, global: &Symbol) -> bool {
        let Some(main) = self.graph.main.map(|main| &self.facts(main).interface) else {
            return false;
        };
        let is_read_first = |global| !main.first_access.assigned_first.contains(global);
        !has_null(self.db, self.file)
            && main.effects.globals.binary_search(global).is_ok_and(is_read_first)
    }
}
