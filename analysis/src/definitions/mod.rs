//! Reaching definitions across calls: the diagnostics, and the links between reads and definitions.

mod chains;
mod dead;
pub(crate) mod survey;
mod unassigned;
mod unreachable;
mod untouched_path;

use interflow_dataflow::ir::{Body, Call, NodeId};
use interflow_dataflow::summary::{Facts, Frame};

pub(crate) use self::chains::{Reached, Reaching, Site};
use crate::call_graph::ProgramGraph;
use crate::check::findings_worth_making;
use crate::database::{Db, File};
use crate::finding::Finding;
use crate::items::Procedure;
use crate::lower::linked;
use crate::summaries::{analysed, facts};

/// A program's procedures by rank, with their summaries.
#[derive(Clone, Copy)]
pub(crate) struct Summarised<'db> {
    pub(crate) db: &'db dyn Db,
    file: File,
    pub(crate) graph: &'db ProgramGraph<'db>,
}

#[salsa::tracked]
pub(crate) fn definition_findings(db: &dyn Db, file: File) -> Vec<Finding<'_>> {
    let program = Summarised::new(db, file);
    let (survey, limit) = (survey::survey(db, file), findings_worth_making(db, file));
    let mut findings = unassigned::findings(program, survey, limit);
    findings.extend(dead::findings(program, survey, limit));
    findings.extend(unreachable::findings(program, survey));
    findings
}

impl<'db> Summarised<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> Summarised<'db> {
        Summarised { db, file, graph: analysed(db, file) }
    }

    pub(crate) fn procedure(self, rank: usize) -> Procedure<'db> {
        self.graph.procedures[rank]
    }

    pub(crate) fn body(self, rank: usize) -> &'db Body {
        &linked(self.db, self.procedure(rank)).body
    }

    /// A half-typed procedure's stand-in gets no diagnostics.
    fn is_intact(self, rank: usize) -> bool {
        !linked(self.db, self.procedure(rank)).is_broken
    }

    fn facts(self, rank: usize) -> &'db Facts {
        facts(self.db, self.procedure(rank))
    }

    pub(crate) fn frame(self, rank: usize) -> &'db Frame {
        &self.facts(rank).frame
    }

    fn callee(self, caller: usize, call: &Call) -> usize {
        self.graph.callees[caller][call.callee as usize]
    }

    /// Each call of a procedure: the caller's rank, ℓc and the call.
    fn calls_of(self, callee: usize) -> impl Iterator<Item = (usize, NodeId, &'db Call)> {
        self.graph.callers[callee].iter().flat_map(move |&caller| {
            let calls = self
                .body(caller)
                .calls()
                .filter(move |(_, call)| self.callee(caller, call) == callee);
            calls.map(move |(node, call)| (caller, node, call))
        })
    }
}
