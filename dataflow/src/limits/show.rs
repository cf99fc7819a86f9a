//! The search for a failing input. Its work is counted in blocks run, or what takes as long.

/// A run is cut off here at first, and gets eight times as much whenever it is taken up again.
pub const FIRST_RUN_WORK: usize = 4_000;
/// The constraints that the solver may look at for one turn, beyond those that it is given.
pub const SOLVER_WORK: usize = 3_000;
/// How many inputs are guessed to make the two sides of one comparison equal.
pub const GUESSES_PER_GAP: usize = 4;
/// How many chains of calls are named for one fault.
pub const MAX_CALLS_NAMED: usize = 6;
/// How many failing runs of one search are replayed.
pub const MAX_FAILURES: usize = 300;

/// How long a search goes on without seeing anything new, and how long at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Effort {
    pub patience: usize,
    pub limit: usize,
}

impl Effort {
    /// No search is made.
    pub const NONE: Effort = Effort { patience: 0, limit: 0 };
    pub const KEYSTROKE: Effort = Effort { patience: 300_000, limit: 1_500_000 };
    /// For a root other than the main program, where few faults count.
    pub const LIBRARY: Effort = Effort { patience: 20_000, limit: 100_000 };
    /// What `verify --effort 1` spends.
    pub const VERIFY: Effort = Effort { patience: 12_000_000, limit: 30_000_000 };

    /// The share of one among so many searches. It changes in steps, so that one more search
    /// seldom makes the others start again.
    pub fn shared_by(self, searches: usize) -> Effort {
        let parts = searches.next_power_of_two().isqrt().div_ceil(2).next_power_of_two();
        Effort { patience: self.patience / parts, limit: self.limit / parts }
    }

    pub fn times(self, factor: usize) -> Effort {
        let Effort { patience, limit } = self;
        Effort { patience: patience.saturating_mul(factor), limit: limit.saturating_mul(factor) }
    }

    /// Runs that can get to more blocks get somewhat more work.
    pub(crate) fn for_blocks(self, blocks: usize) -> Effort {
        let extra = 200 * blocks.min(2_000);
        Effort {
            patience: self.patience.saturating_add(extra),
            limit: self.limit.saturating_add(extra),
        }
    }
}
