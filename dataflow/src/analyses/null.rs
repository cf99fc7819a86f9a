//! Nullness: whether each variable may be `null`, `non-null` or `unknown`.
//!
//! The lattice and transfer functions are those of the diagnostics, in [`crate::null`].

use super::{Facts, Registered, Scope, Show, worklist_table};
use crate::null::{Null, State};
use crate::tabulation::{NullProblem, Tabulator};

pub const ANALYSIS: Registered = Registered {
    name: "null",
    worklist: |program, request| {
        worklist_table(program, &Null::new(program, request.policy), request)
    },
    tabulation: Ok(Tabulator(|program| Box::new(NullProblem { program }))),
};

impl Show for Null<'_> {
    fn facts(&self, scope: &Scope<'_>, state: &State) -> Facts {
        scope.facts(|slot| state.nullness(slot, &[]).words().map(str::to_owned).collect())
    }
}
