//! The analyses that `interflow analyze` offers, and the registry that runs one by name.

mod available_expressions;
pub mod composed;
mod expressions;
pub mod first_access;
pub mod interface;
mod intervals;
mod linear_constants;
pub mod live_variables;
pub mod null;
pub mod numeric;
mod octagons;
mod reaching_definitions;
pub mod relations;
mod signs;
mod values;
mod very_busy_expressions;

use crate::ir::Program;
use crate::solvers::Refusal;
use crate::tables::{Request, Solver, Table, Tabulator};

pub static REGISTRY: &[Registered] = &[
    null::ANALYSIS,
    reaching_definitions::ANALYSIS,
    live_variables::ANALYSIS,
    available_expressions::ANALYSIS,
    very_busy_expressions::ANALYSIS,
    signs::ANALYSIS,
    values::ANALYSIS,
    linear_constants::ANALYSIS,
    intervals::ANALYSIS,
    octagons::ANALYSIS,
];

pub struct Registered {
    pub name: &'static str,
    /// Calls [`worklist_table`](crate::tables::worklist_table) with the analysis.
    pub worklist: fn(&Program, &Request<'_>) -> Result<Table, Refusal>,
    /// The same analysis as an IFDS or IDE problem, or why there is none.
    pub tabulation: Result<Tabulator, &'static str>,
}

pub fn named(name: &str) -> Option<&'static Registered> {
    REGISTRY.iter().find(|analysis| analysis.name == name)
}

impl Registered {
    pub fn table(&self, program: &Program, request: &Request<'_>) -> Result<Table, Refusal> {
        match request.solver {
            Solver::Worklist => (self.worklist)(program, request),
            Solver::Ifds | Solver::Ide => self.tabulator()?(program).table(request),
        }
    }

    /// The way to the exploded supergraph and to representation relations.
    pub fn tabulator(&self) -> Result<Tabulator, Refusal> {
        self.tabulation.map_err(|reason| {
            let name = self.name;
            Refusal::Unsuitable(format!("only the worklist solver can do `{name}`: {reason}"))
        })
    }
}
