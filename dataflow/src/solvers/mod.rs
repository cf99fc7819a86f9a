//! The algorithms that find fixed points. They know no analysis.
//!
//! `framework` says what an analysis is. Read on in this order, for each solver adds one idea:
//!
//! 1. `round_robin` applies every transfer function until nothing changes.
//! 2. `worklist` revisits only what has changed, and follows calls in contexts. Its `widening`
//!    also ends where states could rise for ever.
//! 3. `bottom_up` analyses a procedure once for all its callers.
//! 4. `tabulation` does so one fact at a time, as IFDS and IDE.

pub mod bottom_up;
mod budget;
mod framework;
mod policy;
pub mod round_robin;
pub mod tabulation;
pub mod top_down;
pub mod worklist;

pub(crate) use budget::Meter;
pub use budget::{Budget, Refusal};
pub use framework::{Analysis, Direction, DomainKind, Roots, Widening};
pub use policy::Policy;
