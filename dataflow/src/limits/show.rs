//! The search for a failing input. Its work is counted in blocks run, or what takes as long.

/// A run is cut off here at first, and gets eight times as much whenever it is taken up again.
pub const FIRST_RUN_WORK: usize = 4_000;
/// The constraints that the solver may look at for one turn, beyond those that it is given.
pub const SOLVER_WORK: usize = 3_000;
/// What a way that some run has gone counts as having cost already, so that new ways go first.
pub(crate) const HEAD_START: usize = 2_000;
/// How many inputs are guessed to make the two sides of one comparison equal.
pub(crate) const GUESSES_PER_GAP: usize = 16;
/// A guess is at most so many times the inputs that it is drawn from.
pub(crate) const MAX_GUESS_GROWTH: i128 = 16;
/// How many pins a number may put off.
pub(crate) const MAX_PENDING_PINS: usize = 4;
/// A string that is joined from more inputs and constants is not followed.
pub(crate) const MAX_PIECES: usize = 8;
/// Of a numeral that the search makes up.
pub(crate) const MAX_LEADING_ZEROS: usize = 100;
/// How far a situation reaches: the innermost calls, their values, and the elements of each array.
pub(crate) const SITUATION_CALLS: usize = 4;
pub(crate) const SITUATION_VALUES: usize = 48;
pub(crate) const SITUATION_ELEMENTS: usize = 3;
/// The decisions that a search keeps for later turns. One run may have half as many, with its unknowns.
pub(crate) const MAX_KEPT: usize = 400_000;
/// The events that a replay remembers. A longer run has a witness, but no trace.
pub(crate) const MAX_HISTORY: usize = 2_000_000;
/// How many chains of calls are named for one fault.
pub const MAX_CALLS_NAMED: usize = 6;
/// How many failing runs of one search are replayed.
pub const MAX_FAILURES: usize = 300;
/// The most tests that a trace names while the value waits in one variable.
pub(crate) const MAX_TESTS_NAMED: usize = 3;

// Endless runs.

/// What the proofs may take, beyond half as much as the search has.
pub(crate) const ENDLESS_WORK: usize = 60_000;
/// How many of the loops that one run is in are tried.
pub(crate) const MAX_CYCLES_TRIED: usize = 4;
/// The most rounds after which a path may repeat.
pub(crate) const MAX_PERIOD: usize = 128;
/// The constraints that the solver may look at for one loop in one run.
pub(crate) const RECURRENCE_WORK: usize = 6_000;
/// The steps of the first round that a trace tells.
pub(crate) const MAX_ROUND_STEPS: usize = 16;
/// The rounds whose values a message gives.
pub(crate) const MAX_ROUNDS_TOLD: usize = 8;

// Examples.

/// How many runs are kept to take examples of one procedure from.
pub(crate) const MAX_SAMPLES: usize = 8;
/// For all runs of one example together.
pub(crate) const EXAMPLE_WORK: usize = 40_000;
/// The characters of one value.
pub(crate) const MAX_EXAMPLE_TEXT: usize = 48;

// Any run, also that of `interflow run`.

pub(crate) const MAX_RUN_DEPTH: usize = 1_000_000;
/// For all live arrays, strings and variables together.
pub(crate) const MAX_RUN_BYTES: usize = 256 << 20;
/// For one `print`.
pub(crate) const MAX_PRINTED_BYTES: usize = 32 << 20;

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

    /// For a program in which nothing can fail, so that only endless runs are left to find.
    pub fn without_failures(self) -> Effort {
        Effort { patience: self.patience / 8, limit: self.limit / 8 }
    }

    /// Runs that can get to more blocks get somewhat more work. While they keep seeing something
    /// new, a large program gets enough to go through each of its parts.
    pub(crate) fn for_blocks(self, blocks: usize) -> Effort {
        let extra = 200 * blocks.min(2_000);
        Effort {
            patience: self.patience.saturating_add(extra),
            limit: self.limit.saturating_add(extra).max(800 * blocks.min(15_000)),
        }
    }
}
