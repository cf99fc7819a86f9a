//! Nullness: whether each variable may be `null`, `non-null` or `unknown`.

use super::Registered;
use crate::solver::Refusal;
use crate::tabulation::{NullProblem, Tabulator};

pub const ANALYSIS: Registered = Registered {
    name: "null",
    worklist: |_, _| Err(Refusal::Unsuitable("use the `ifds` solver for `null`".to_owned())),
    tabulation: Ok(Tabulator(|program| Box::new(NullProblem { program }))),
};
