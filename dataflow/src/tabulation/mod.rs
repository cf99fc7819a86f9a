//! IFDS and IDE.
#![allow(unused_variables)]

mod graphs;

pub use graphs::{Edge, EdgeKind, ExplodedNode, ExplodedProcedure, Relation, Supergraph};

use crate::analyses::{Request, Table};
use crate::program::{ProcedureId, Program};
use crate::solver::Refusal;

pub struct Tabulator;

impl Tabulator {
    pub(crate) fn table(&self, program: &Program, request: &Request<'_>) -> Result<Table, Refusal> {
        todo!()
    }

    /// The exploded supergraph of the program, or the part of it within one procedure.
    pub fn supergraph(
        &self,
        program: &Program,
        only: Option<ProcedureId>,
        stop_if_cancelled: &dyn Fn(),
    ) -> Result<Supergraph, Refusal> {
        todo!()
    }

    /// A procedure's representation relation, over every input that it could get.
    pub fn relation(
        &self,
        program: &Program,
        procedure: ProcedureId,
        stop_if_cancelled: &dyn Fn(),
    ) -> Result<Relation, Refusal> {
        todo!()
    }
}
