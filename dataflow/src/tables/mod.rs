//! Runs a solver on an analysis, and writes the result as a table in one shape for all of them.

mod scope;
mod table;
mod tabulation;
mod worklist;

use std::fmt;
use std::str::FromStr;

pub use self::scope::Scope;
pub use self::table::{ContextRow, Facts, Row, Step, Table, Work};
pub use self::tabulation::Tabulator;
pub use self::worklist::{Show, widening_table, worklist_table};
use crate::ir::ProcedureId;
use crate::solvers::Policy;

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
