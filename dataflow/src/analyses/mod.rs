//! The analyses that `interflow analyze` offers, and the registry that runs one by name.

pub mod available_expressions;
pub mod linear_constants;
pub mod live_variables;
pub mod null;
pub mod reaching_definitions;
pub mod signs;
pub mod values;
pub mod very_busy_expressions;

pub(crate) mod effects;
mod expressions;
pub mod numeric;
mod scope;
mod table;
mod worklist_table;

pub use scope::Scope;
pub(crate) use scope::Scopes;
pub(crate) use table::Size;
pub use table::{ContextRow, Facts, Row, Step, Table, Work};
pub use worklist_table::{Show, worklist_table};

use std::fmt;
use std::str::FromStr;

use crate::policy::Policy;
use crate::program::{ProcedureId, Program};
use crate::solver::Refusal;
use crate::tabulation::Tabulator;

pub static REGISTRY: &[Registered] = &[
    null::ANALYSIS,
    reaching_definitions::ANALYSIS,
    live_variables::ANALYSIS,
    available_expressions::ANALYSIS,
    very_busy_expressions::ANALYSIS,
    signs::ANALYSIS,
    values::ANALYSIS,
    linear_constants::ANALYSIS,
];

pub struct Registered {
    pub name: &'static str,
    /// Calls [`worklist_table`] with the analysis.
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
            Solver::Ifds | Solver::Ide => self.tabulator()?.table(program, request),
        }
    }

    /// The way to the exploded supergraph and to representation relations.
    pub fn tabulator(&self) -> Result<&Tabulator, Refusal> {
        self.tabulation.as_ref().map_err(|reason| {
            let name = self.name;
            Refusal::Unsuitable(format!("only the worklist solver can do `{name}`: {reason}"))
        })
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub solver: Solver,
    pub policy: Policy,
    /// Whether to fill in [`Table::steps`].
    pub steps: bool,
    /// Keeps only this procedure's rows and steps. The whole program is still analysed.
    pub procedure: Option<ProcedureId>,
    /// Called every so often. It cancels the request by unwinding.
    pub stop_if_cancelled: &'a dyn Fn(),
}

impl Request<'_> {
    pub fn new(solver: Solver, policy: Policy) -> Self {
        Request { solver, policy, steps: false, procedure: None, stop_if_cancelled: &|| {} }
    }

    pub(crate) fn shows(&self, procedure: ProcedureId) -> bool {
        self.procedure.is_none_or(|only| only == procedure)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    #[default]
    Worklist,
    Ifds,
    Ide,
}

impl FromStr for Solver {
    type Err = String;

    fn from_str(text: &str) -> Result<Solver, String> {
        match text {
            "worklist" => Ok(Solver::Worklist),
            "ifds" => Ok(Solver::Ifds),
            "ide" => Ok(Solver::Ide),
            _ => Err("expected `worklist`, `ifds` or `ide`".to_owned()),
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Solver::Worklist => "worklist",
            Solver::Ifds => "ifds",
            Solver::Ide => "ide",
        })
    }
}
