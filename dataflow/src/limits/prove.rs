//! The prover. Its work is counted in the constraints and variables that it handles.

/// The worklist solver's work for hovers under another policy. Past it, they show summaries.
pub const HOVER_WORK: usize = 6_000_000;
/// A program with more blocks gets neither this analysis nor the search.
pub const MAX_BLOCKS: usize = 55_000;
/// The work in one context, and what each of its blocks adds to that. It may have as much again
/// spent on exact inputs for its callees.
pub const QUICK_FUEL: usize = 300_000;
pub const FUEL_PER_BLOCK: usize = 200;
/// The same at a finer precision: on a keystroke, and in `verify --effort 1`.
pub const FINER_FUEL: usize = 200_000;
pub const VERIFY_FUEL: usize = 8_000_000;
/// Once a program's contexts have burnt the fuel of so many, each further procedure gets just one.
pub const CONTEXTS_WORTH_OF_FUEL: usize = 10;
/// The least that a context is charged for a callee's, which also bounds the memory that those take.
pub const LEAST_COST: usize = 1024;
/// A procedure is *light* if the fuel has this much for each block that one call of it visits.
pub const FUEL_PER_VISIT: usize = 100;
/// How often a loop, and a recursive procedure, are reckoned to be gone through.
pub const VISITS_IN_A_LOOP: usize = 3;
pub const VISITS_IN_RECURSION: usize = 6;
/// The contexts of a light and of a heavy procedure. More are joined.
pub const MAX_LIGHT_CONTEXTS: usize = 32;
pub const MAX_HEAVY_CONTEXTS: usize = 4;
/// The inputs whose kinds tell a heavy callee's summaries apart.
pub(crate) const COARSE_INPUTS: usize = 4;
/// The variables whose new values a summary relates to their old ones.
pub(crate) const MAX_RELATED: usize = 24;
/// In a program with more blocks, the quick analysis is *lean* in a procedure that can assign more
/// globals: it has one case, and relates only what the procedure reads to its old value.
pub const LEAN_BLOCKS: usize = 1_000;
pub(crate) const LEAN_GLOBALS: usize = 8;
/// A finer analysis starts from the outermost callers that can reach at most so many blocks.
pub const MAX_BLOCKS_REFINED: usize = 600;
/// The inputs of one procedure that get a context of their own within a recursive call.
pub(crate) const MAX_EXACT_CONTEXTS: usize = 12;
/// Up to here, only inputs with the same nulls are joined.
pub(crate) const MAX_CONTEXTS: usize = 32;
/// Nothing is known of a call that leads to a longer chain of procedures.
pub const MAX_CALL_DEPTH: usize = 100;
/// The cases of one state: usually, and where they are kept apart by their tests.
pub(crate) const MAX_CASES: [usize; 2] = [8, 16];
/// Likewise the rounds of a loop that join before widening starts.
pub(crate) const DELAYED_ROUNDS: [usize; 2] = [0, 2];
/// The rounds after those in which widening stops at the program's own tests.
pub(crate) const THRESHOLD_ROUNDS: usize = 4;
pub(crate) const MAX_THRESHOLDS: usize = 120;
/// Once the tests of so many callees give thresholds, those further down do not.
pub const MAX_CONSULTED: usize = 24;
/// The finest polyhedra have a case for each remainder of dividing by at most this.
pub(crate) const MAX_MODULUS: i64 = 4;
/// Within one block, what is known of so many latest subexpressions is always kept.
pub(crate) const RECENT_VALUES: usize = 24;
/// The elements and results that one case remembers.
pub(crate) const MAX_MEMOS: usize = 12;
/// A call is remembered if it reads at most so many arguments and globals.
pub(crate) const MAX_KEYS: usize = 8;
/// The constants in the description of one value.
pub(crate) const MAX_DESCRIBED: usize = 3;
/// Beyond so many terms, an octagon bounds a sum by intervals alone.
pub(crate) const MAX_PAIRED_TERMS: usize = 4;
/// How deep the Omega test recurses before it answers that it cannot tell.
pub(crate) const MAX_OMEGA_DEPTH: usize = 200;
/// Of one polyhedron.
pub(crate) const MAX_CONSTRAINTS: usize = 32;
/// A convex hull leaves out an inequality with a larger factor.
pub(crate) const MAX_FACTOR: i64 = 10_000;
/// The constraints that the solver may look at to tell whether one follows from others.
pub(crate) const ENTAILMENT_WORK: usize = 1_500;
