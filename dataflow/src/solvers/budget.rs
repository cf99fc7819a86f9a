//! How much a solver may spend, and why it may give no answer.

use std::fmt;

use crate::cancel;
use crate::ir::Name;
use crate::limits::{SOLVER_CONTEXTS, SOLVER_MEMORY, SOLVER_WORK};

/// Work and memory are counted in the values that states hold: see `Lattice::weight`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// Over all procedures.
    pub contexts: usize,
    pub work: usize,
    pub memory: usize,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { contexts: SOLVER_CONTEXTS, work: SOLVER_WORK, memory: SOLVER_MEMORY }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// Inlining would never end, because of this procedure.
    Recursive(Name),
    TooManyContexts(usize),
    TooMuchWork,
    TooMuchMemory,
    TooManyPathEdges(usize),
    /// There is no end to the valid paths, because of this loop or recursion.
    EndlessPaths(String),
    TooManyPaths,
    /// The answer is known, and has more than this many parts.
    TooLargeToShow(usize),
    /// Their text passed its limit in this procedure.
    ExpressionsTooLong(Name),
    /// The solver, analysis and policy do not go together, for the reason given.
    Unsuitable(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Recursive(name) => write!(
                f,
                "`{name}` is recursive, so inlining would never end; use `summary` or \
                 `call-strings:K`"
            ),
            Refusal::TooManyContexts(limit) => {
                write!(f, "the analysis needs more than {limit} contexts; try shorter call strings")
            }
            Refusal::TooMuchWork => write!(
                f,
                "the analysis passed its limit on work; try fewer contexts or a smaller program"
            ),
            Refusal::TooMuchMemory => write!(
                f,
                "the analysis passed its limit on memory; try fewer contexts or a smaller program"
            ),
            Refusal::TooManyPathEdges(count) => write!(
                f,
                "the program is too large for tabulation, which stopped at {count} path edges"
            ),
            Refusal::EndlessPaths(cause) => write!(
                f,
                "the valid paths are endless, because of {cause}; use the `worklist` solver"
            ),
            Refusal::TooManyPaths => {
                write!(f, "the valid paths are too many to follow; use the `worklist` solver")
            }
            Refusal::TooLargeToShow(limit) => write!(
                f,
                "the result has more than {limit} facts, too many to show; narrow it to one \
                 procedure"
            ),
            Refusal::ExpressionsTooLong(name) => write!(
                f,
                "the expressions in `{name}` are too long to list with all their parts; split the \
                 longest into several statements"
            ),
            Refusal::Unsuitable(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for Refusal {}

/// What a solver has spent so far.
pub(crate) struct Meter {
    budget: Budget,
    next_poll: usize,
    pub(crate) contexts: usize,
    pub(crate) work: usize,
    pub(crate) memory: usize,
}

impl Meter {
    const WORK_BETWEEN_POLLS: usize = 20_000;

    pub(crate) fn new(budget: Budget) -> Meter {
        Meter { budget, next_poll: 0, contexts: 0, work: 0, memory: 0 }
    }

    /// Whether a quarter of some budget is spent. Summaries then stop making value contexts.
    pub(crate) fn is_crowded(&self) -> bool {
        let Budget { contexts, work, memory } = self.budget;
        self.contexts > contexts / 4 || self.work > work / 4 || self.memory > memory / 4
    }

    pub(crate) fn check(&mut self) -> Result<(), Refusal> {
        if self.work >= self.next_poll {
            self.next_poll = self.work + Self::WORK_BETWEEN_POLLS;
            cancel::poll();
        }
        if self.contexts > self.budget.contexts {
            Err(Refusal::TooManyContexts(self.budget.contexts))
        } else if self.memory > self.budget.memory {
            Err(Refusal::TooMuchMemory)
        } else if self.work > self.budget.work {
            Err(Refusal::TooMuchWork)
        } else {
            Ok(())
        }
    }
}
