//! One IR for both languages, and the algorithms that run on it. Knows no salsa and no LSP.
//!
//! This crate is internal to the `interflow` binary and has no stable API.
#![doc(hidden)]

pub mod analyses;
pub mod bits;
pub mod builtin;
pub mod components;
pub mod constants;
pub mod flow;
pub mod framework;
pub mod ir;
pub mod lattice;
pub mod notation;
pub mod null;
pub mod paths;
pub mod policy;
pub mod program;
pub mod runs;
pub mod solver;
pub mod summary;
pub mod tabulation;
