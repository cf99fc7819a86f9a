//! Linear integer arithmetic, which both the prover and the search speak.

mod linear;
mod omega;

pub use self::linear::{Constraint, Linear, Relation, Terms, Unknown, connected, gcd};
pub use self::omega::{Answer, solve};
