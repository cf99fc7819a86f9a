//! Runs of a program.

pub mod interpreter;
mod witness;

pub use witness::Witness;
