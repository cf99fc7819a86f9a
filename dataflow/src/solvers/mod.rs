//! The algorithms that find fixed points. They know no analysis.
//!
//! `framework` says what an analysis is. Read on in this order, for each solver adds one idea:
//!
//! 1. `round_robin` applies every transfer function until nothing changes.
//! 2. `worklist` revisits only what has changed, and follows calls in contexts. Its `widening`
//!    also ends where states could rise for ever.
//! 3. `top_down` analyses a procedure when a call needs it, once for each input, and keeps the
//!    summary for the next such call.
//! 4. `bottom_up` analyses a procedure once for all its callers.
//! 5. `tabulation` does so one fact at a time, as IFDS and IDE.
//!
//! `paths` is the yardstick for them all: the join over all valid paths.

pub mod bottom_up;
mod budget;
mod framework;
pub mod paths;
mod policy;
pub mod round_robin;
pub mod tabulation;
pub mod top_down;
pub mod worklist;

pub(crate) use budget::Meter;
pub use budget::{Budget, Refusal};
pub use framework::{Analysis, Direction, DomainKind, Roots, Widening};
pub use policy::Policy;
