//! One IR for both languages, and the algorithms that run on it. Knows no salsa and no LSP.
//!
//! This crate is internal to the `interflow` binary and has no stable API.
#![doc(hidden)]

pub mod analyses;
pub mod arithmetic;
pub mod bits;
pub mod cancel;
pub mod ir;
pub mod lattices;
pub mod limits;
pub mod prove;
pub mod registry;
pub mod show;
pub mod solvers;
pub mod suspect;
pub mod tables;
