//! Runs a solver on an analysis, and writes the result as a table in one shape for all of them.

mod equations;
mod scope;
mod show;
mod table;
mod tabulation;
mod worklist;

use std::fmt;
use std::str::FromStr;

pub use self::scope::Scope;
pub use self::show::Show;
pub use self::table::{
    Branches, ContextRow, ContextSummary, Equation, Facts, GenKill, Row, Step, Table, Term,
    Visited, Work,
};
pub use self::tabulation::Tabulator;
pub use self::worklist::{widening_table, worklist_table};
use crate::ir::ProcedureId;
use crate::solvers::Policy;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub solver: Solver,
    pub policy: Policy,
    /// Whether to fill in [`Table::steps`].
    pub steps: bool,
    /// Whether to fill in [`Table::equations`].
    pub equations: bool,
    /// `None` leaves it to the analysis.
    pub tests: Option<Tests>,
    /// The extremal value of live variables: names with commas between them, or `all`.
    pub live_at_end: Option<&'a str>,
    /// Keeps only this procedure's rows and steps. The whole program is still analysed.
    pub procedure: Option<ProcedureId>,
}

impl Request<'_> {
    pub fn new(solver: Solver, policy: Policy) -> Self {
        Request {
            solver,
            policy,
            steps: false,
            equations: false,
            tests: None,
            live_at_end: None,
            procedure: None,
        }
    }

    pub(crate) fn shows(&self, procedure: ProcedureId) -> bool {
        self.procedure.is_none_or(|only| only == procedure)
    }
}

/// Whether tests prune and refine. Courses differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tests {
    Follow,
    Ignore,
}

impl FromStr for Tests {
    type Err = String;

    fn from_str(text: &str) -> Result<Tests, String> {
        match text {
            "follow" => Ok(Tests::Follow),
            "ignore" => Ok(Tests::Ignore),
            _ => Err("expected `follow` or `ignore`".to_owned()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    #[default]
    Worklist,
    RoundRobin,
    /// The join over all valid paths, beside the fixed point.
    Paths,
    Ifds,
    Ide,
}

impl FromStr for Solver {
    type Err = String;

    fn from_str(text: &str) -> Result<Solver, String> {
        match text {
            "worklist" => Ok(Solver::Worklist),
            "round-robin" => Ok(Solver::RoundRobin),
            "paths" => Ok(Solver::Paths),
            "ifds" => Ok(Solver::Ifds),
            "ide" => Ok(Solver::Ide),
            _ => Err("expected `worklist`, `round-robin`, `paths`, `ifds` or `ide`".to_owned()),
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Solver::Worklist => "worklist",
            Solver::RoundRobin => "round-robin",
            Solver::Paths => "paths",
            Solver::Ifds => "ifds",
            Solver::Ide => "ide",
        })
    }
}
