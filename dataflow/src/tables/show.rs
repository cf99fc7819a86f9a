//! What an analysis tells a table, besides what it tells the solver.

use super::{Facts, GenKill, Scope};
use crate::ir::Point;
use crate::lattices::join_all;
use crate::solvers::Analysis;
use crate::solvers::paths::Paths;

/// An analysis whose states can be shown in a table.
pub trait Show: Analysis {
    /// Set by the four analyses whose equations are written with sets.
    const GEN_KILL: Option<GenKill> = None;

    fn facts(&self, scope: &Scope<'_>, state: &Self::State) -> Facts;

    /// Whether `refine` does anything, so that the two edges of a test are worth showing.
    fn follows_tests(&self) -> bool {
        Self::GEN_KILL.is_none()
    }

    /// The book's kill and gen of a block, as two states. An analysis with `GEN_KILL` has them.
    fn kill_and_gen(&self, _: Point) -> Option<[Self::State; 2]> {
        None
    }
}

impl<A: Show> Show for Paths<'_, A> {
    fn facts(&self, scope: &Scope<'_>, paths: &Self::State) -> Facts {
        let joined = join_all(paths.states()).expect("a state stands for at least one path");
        self.analysis.facts(scope, &joined)
    }

    fn follows_tests(&self) -> bool {
        self.analysis.follows_tests()
    }
}
