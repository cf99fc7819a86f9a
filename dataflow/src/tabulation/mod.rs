//! IFDS and IDE, by one tabulation engine: IFDS is IDE whose edges all carry the identity.
//!
//! A [`Problem`] gives the edges of the exploded supergraph on demand. `path_edges` is the
//! tabulation algorithm of Reps, Horwitz and Sagiv, and the first phase of IDE; `values` is the
//! second phase. `table` and `graphs` write the result out.

mod graphs;
mod linear;
mod linear_constants;
mod null;
mod path_edges;
mod problem;
mod reaching_definitions;
mod table;
mod values;
mod worklist;

pub use graphs::{Edge, EdgeKind, ExplodedNode, ExplodedProcedure, Relation, Supergraph};
pub(crate) use linear::Linear;
pub(crate) use linear_constants::LinearProblem;
pub(crate) use null::{NullProblem, operands_that_fail_on_null};
pub(crate) use problem::MicroFunction;
use problem::Problem;
pub(crate) use reaching_definitions::DefinitionsProblem;

use crate::analyses::{Request, Table};
use crate::program::{ProcedureId, Program};
use crate::solver::Refusal;

/// Sets up one analysis as a problem for tabulation.
pub struct Tabulator(pub(crate) for<'p> fn(&'p Program) -> Box<dyn AnyProblem + 'p>);

impl Tabulator {
    pub(crate) fn table(&self, program: &Program, request: &Request<'_>) -> Result<Table, Refusal> {
        self.0(program).table(request)
    }

    /// The exploded supergraph of the program, or the part of it within one procedure.
    pub fn supergraph(
        &self,
        program: &Program,
        only: Option<ProcedureId>,
        stop_if_cancelled: &dyn Fn(),
    ) -> Result<Supergraph, Refusal> {
        self.0(program).supergraph(only, stop_if_cancelled)
    }

    /// A procedure's representation relation, over every input that it could get.
    pub fn relation(
        &self,
        program: &Program,
        procedure: ProcedureId,
        stop_if_cancelled: &dyn Fn(),
    ) -> Result<Relation, Refusal> {
        self.0(program).relation(procedure, stop_if_cancelled)
    }
}

/// A [`Problem`] with its types hidden, so that one registry can list them all.
pub(crate) trait AnyProblem {
    fn table(&self, request: &Request<'_>) -> Result<Table, Refusal>;
    fn supergraph(&self, only: Option<ProcedureId>, stop: &dyn Fn())
    -> Result<Supergraph, Refusal>;
    fn relation(&self, procedure: ProcedureId, stop: &dyn Fn()) -> Result<Relation, Refusal>;
}

impl<P: Problem> AnyProblem for P {
    fn table(&self, request: &Request<'_>) -> Result<Table, Refusal> {
        table::table(self, request)
    }

    fn supergraph(
        &self,
        only: Option<ProcedureId>,
        stop: &dyn Fn(),
    ) -> Result<Supergraph, Refusal> {
        graphs::supergraph(self, only, stop)
    }

    fn relation(&self, procedure: ProcedureId, stop: &dyn Fn()) -> Result<Relation, Refusal> {
        graphs::relation(self, procedure, stop)
    }
}
