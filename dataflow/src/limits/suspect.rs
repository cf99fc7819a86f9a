//! The null analysis. Past these it joins values, so no failure is lost.

/// A procedure that reads at most this many inputs is *narrow*.
pub const NARROW_INPUTS: usize = 5;
/// Every way for five inputs to be null, non-null, either or unknown.
pub const MAX_NARROW_CONTEXTS: usize = 1024;
pub const MAX_WIDE_CONTEXTS: usize = 8;
/// A test on a value from more inputs than this says nothing about any one of them.
pub(crate) const MAX_SOURCES: usize = 4;
/// The inputs that one call passes twice and whose copies stay tied. Each doubles its contexts.
pub(crate) const MAX_REPEATED: usize = 3;
/// Nested loops can count through every combination of their variables' values. So after this many
/// visits to a node, its cases are joined if they agree on null; and after more, if on the inputs.
pub(crate) const VISITS_WITH_FLAGS: usize = 24;
pub(crate) const VISITS_WITH_TIES: usize = 72;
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
