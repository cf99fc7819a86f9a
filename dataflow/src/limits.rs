//! Every bound that affects precision. `docs/limits.md` tells users what happens past each.
//!
//! They count work and sizes, never time, so a program gets the same answer on every machine.

// The size of a program that is analysed at all.

/// The locals of one Teal function, and the globals of its program.
pub const MAX_VARIABLES: usize = 2_000;
/// For each Teal function, the globals that it or its callees use.
pub const MAX_FUNCTIONS_BY_GLOBALS: usize = 1_000_000;
/// For each procedure, its blocks times its locals and the program's globals.
pub const MAX_BLOCKS_BY_VARIABLES: usize = 200_000_000;

// The null analysis. Past these it joins values, so no failure is lost.

/// A procedure that reads at most this many inputs is *narrow*.
pub const NARROW_INPUTS: usize = 5;
/// Every way for five inputs to be null, non-null, either or unknown.
pub const MAX_NARROW_CONTEXTS: usize = 1024;
pub const MAX_WIDE_CONTEXTS: usize = 8;
/// A test on a value from more inputs than this says nothing about any one of them.
pub(crate) const MAX_SOURCES: usize = 4;
/// The inputs that one call passes twice and whose copies stay tied. Each doubles its contexts.
pub(crate) const MAX_REPEATED: usize = 3;
/// Traces and hovers get the states inside a body only if nodes times variables is at most this.
pub const MAX_VALUES_IN_A_BODY: usize = 4_000_000;

/// How many cases the states of a procedure may have: 64 is every way for six inputs to be null.
pub(crate) fn max_cases(inputs: usize, width: usize) -> usize {
    match (inputs, width) {
        (..=12, ..=100) => 64,
        (_, ..=100) => 8,
        _ => 4,
    }
}

/// The values that the analysis may visit in a component with so many nodes, before it gives up.
pub(crate) fn null_budget(nodes: usize) -> usize {
    nodes.saturating_mul(2_000).saturating_add(200_000_000)
}

// The worklist solver and tabulation. `Budget` gives the units.

pub(crate) const SOLVER_CONTEXTS: usize = 50_000;
pub(crate) const SOLVER_WORK: usize = 400_000_000;
pub(crate) const SOLVER_MEMORY: usize = 30_000_000;
/// In words of 8 bytes.
pub(crate) const TABULATION_MEMORY: usize = 40_000_000;
/// The inputs of one procedure that get a value context of their own.
pub(crate) const VALUE_CONTEXTS: usize = 256;
/// The same where recursion may find new inputs for ever.
pub(crate) const RECURSIVE_VALUE_CONTEXTS: usize = 16;
/// The same for a gen/kill analysis, where joining further inputs loses nothing.
pub(crate) const GEN_KILL_VALUE_CONTEXTS: usize = 8;
/// Further inputs are told apart by this many call labels.
pub(crate) const MERGED_LENGTH: usize = 3;
/// A larger set of `values` widens to `any`, which gives the lattice a finite height.
pub(crate) const MOST_VALUES: usize = 8;
/// The expression analyses list every subexpression, so a sum of n terms makes text of length n².
/// An expression is *long* past this many characters.
pub(crate) const LONG_EXPRESSION: usize = 64;
/// The characters past that length, over all of a program's subexpressions.
pub(crate) const MAX_LONG_EXPRESSIONS: usize = 1_000_000;
/// How often one call may raise the input of a shared context before that is widened. A call in two
/// nested loops does so three times without being on a cycle of its own.
pub(crate) const JOINS_OF_A_CALL: usize = 3;
pub(crate) const JOINS_OF_A_RECURSIVE_CALL: usize = 1;
/// At one loop head or one end of a procedure.
pub(crate) const MAX_NARROWINGS: usize = 10;

// One output of a composed transfer function.

pub(crate) const MAX_COMPOUND_TERMS: usize = 3;
pub(crate) const MAX_OPERATORS: usize = 4;
/// Bounds the constants of a set, which a large program has thousands of.
pub(crate) const MAX_CONSTANTS: usize = 6;

/// The search for a failing input. Its work is counted in blocks run, or what takes as long.
pub mod search {
    /// A run is cut off here at first, and gets eight times as much whenever it is taken up again.
    pub const FIRST_RUN_WORK: usize = 4_000;
    /// The constraints that the solver may look at for one turn, beyond those that it is given.
    pub const SOLVER_WORK: usize = 3_000;
    /// The inputs of a main program with so many calls are divided by the call that comes first.
    pub const MIN_CALLS_TO_DIVIDE: usize = 6;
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
            Effort {
                patience: patience.saturating_mul(factor),
                limit: limit.saturating_mul(factor),
            }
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
}

/// The analysis of values. Its work is counted in the constraints and variables that it handles.
pub mod relations {
    /// The worklist solver's work for hovers under another policy. Past it, they show summaries.
    pub const HOVER_WORK: usize = 6_000_000;
    /// A program with more blocks gets neither this analysis nor the search.
    pub const MAX_BLOCKS: usize = 55_000;
    /// Up to so many blocks, a finer analysis starts from the main program, and not from its calls.
    pub const MAX_BLOCKS_REFINED_WHOLE: usize = 600;
    /// For one call from the main program, or one other root, with all that it calls.
    pub const QUICK_FUEL: usize = 300_000;
    /// For all of those together, and what each block adds to that.
    pub const PROGRAM_FUEL: usize = 1_000_000;
    pub const FUEL_PER_BLOCK: usize = 200;
    /// For each finer analysis of one such call, on a keystroke.
    pub const FINER_FUEL: usize = 200_000;
    /// The same in `verify --effort 1`.
    pub const VERIFY_FUEL: usize = 8_000_000;
    /// The inputs of one procedure that get a context of their own. Further ones are joined.
    pub(crate) const MAX_EXACT_CONTEXTS: usize = 12;
    /// Up to here, only inputs with the same nulls are joined.
    pub(crate) const MAX_CONTEXTS: usize = 32;
    pub(crate) const MAX_CALL_DEPTH: usize = 100;
    /// The cases of one state: usually, and where they are kept apart by their tests.
    pub(crate) const MAX_CASES: [usize; 2] = [8, 16];
    /// Likewise the rounds of a loop that join before widening starts.
    pub(crate) const DELAYED_ROUNDS: [usize; 2] = [0, 2];
    /// The rounds after those in which widening stops at the program's own tests.
    pub(crate) const THRESHOLD_ROUNDS: usize = 4;
    pub(crate) const MAX_THRESHOLDS: usize = 120;
    /// The finest polyhedra have a case for each remainder of dividing by at most this.
    pub(crate) const MAX_MODULUS: i64 = 4;
    /// The elements and results that one case remembers.
    pub(crate) const MAX_MEMOS: usize = 12;
    /// A call is remembered if it reads at most so many arguments and globals.
    pub(crate) const MAX_KEYS: usize = 8;
    /// Of one polyhedron.
    pub(crate) const MAX_CONSTRAINTS: usize = 32;
    /// A convex hull leaves out an inequality with a larger factor.
    pub(crate) const MAX_FACTOR: i64 = 10_000;
    /// The constraints that the solver may look at to tell whether one follows from others.
    pub(crate) const ENTAILMENT_WORK: usize = 1_500;
}
