//! The analysis of values. Its work is counted in the constraints and variables that it handles.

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
