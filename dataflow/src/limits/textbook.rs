//! The solvers and analyses of `analyze`.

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
/// The different states that the paths to one point may have, where each path is followed.
pub(crate) const MAX_PATH_STATES: usize = 10_000;
/// The facts in one table, its steps and equations included.
pub(crate) const MAX_TABLE_FACTS: usize = 4_000_000;
/// A larger table leaves out its contexts.
pub(crate) const MAX_TABLE_FACTS_WITH_CONTEXTS: usize = 1_000_000;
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
/// Of an exploded supergraph. It is far more than a picture can show.
pub(crate) const MAX_EXPLODED_NODES: usize = 100_000;

// One output of a composed transfer function.

pub(crate) const MAX_COMPOUND_TERMS: usize = 3;
pub(crate) const MAX_OPERATORS: usize = 4;
/// Bounds the constants of a set, which a large program has thousands of.
pub(crate) const MAX_CONSTANTS: usize = 6;
