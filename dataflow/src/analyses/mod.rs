//! The textbook's analyses. Each file reads beside the notes, and has no tuning.

pub(crate) mod available_expressions;
pub mod composed;
mod expressions;
pub(crate) mod linear_constants;
pub mod live_variables;
pub mod numeric;
pub(crate) mod reaching_definitions;
pub(crate) mod signs;
pub(crate) mod values;
pub(crate) mod very_busy_expressions;

use crate::ir::Program;
use crate::solvers::Refusal;
use crate::tables::{Request, Solver, Table, Tabulator};

pub struct Registered {
    pub name: &'static str,
    /// Calls [`worklist_table`](crate::tables::worklist_table) with the analysis.
    pub worklist: fn(&Program, &Request<'_>) -> Result<Table, Refusal>,
    /// The same analysis as an IFDS or IDE problem, or why there is none.
    pub tabulation: Result<Tabulator, &'static str>,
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
