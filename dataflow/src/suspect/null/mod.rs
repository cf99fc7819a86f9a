//! Nullness: whether each variable may be `null`, `non-null` or `unknown`.
//!
//! `value` and `state` are its lattice, and `transfer` its transfer functions. `symbolic` runs them
//! to summarise a procedure, and `outcome` applies that summary to one input. `worklist` runs the
//! same functions under any context policy. `ifds` is a simpler, distributive analysis.

mod ifds;
mod outcome;
mod results;
mod state;
mod symbolic;
mod transfer;
mod value;
mod worklist;

use self::ifds::NullProblem;
pub use self::outcome::{NullOutcome, root_input};
pub use self::results::{Observations, Transfer};
pub use self::state::NullState;
pub use self::symbolic::states_on_edges;
pub(crate) use self::symbolic::{Prerequisites, analyze, give_up};
pub use self::value::Nullness;
pub use self::worklist::Null;
use crate::analyses::Registered;
use crate::tables::{Tests, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "null",
    worklist: |program, request| {
        let mut analysis = Null::new(program, request.policy);
        analysis.ignores_failures = request.tests == Some(Tests::Ignore);
        worklist_table(program, &analysis, request)
    },
    tabulation: Ok(|program| Box::new(NullProblem { program })),
};
