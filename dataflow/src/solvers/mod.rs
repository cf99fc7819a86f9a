//! The algorithms that find fixed points. They know no analysis.

pub mod bottom_up;
mod budget;
mod framework;
mod policy;
pub mod tabulation;
pub mod top_down;
pub mod worklist;

pub(crate) use budget::Meter;
pub use budget::{Budget, Refusal};
pub use framework::{Analysis, Direction, DomainKind, Roots};
pub use policy::Policy;
