//! Every bound that affects precision. `docs/limits.md` tells users what happens past each.
//!
//! They count work and sizes, never time, so a program gets the same answer on every machine.

pub mod prove;
pub mod show;
mod suspect;
mod textbook;

pub use suspect::*;
pub(crate) use textbook::*;

// The size of a program that is analysed at all.

/// The locals of one Teal function, and the globals of its program.
pub const MAX_VARIABLES: usize = 2_000;
/// For each Teal function, the globals that it or its callees use.
pub const MAX_FUNCTIONS_BY_GLOBALS: usize = 1_000_000;
/// For each procedure, its blocks times its locals and the program's globals.
pub const MAX_BLOCKS_BY_VARIABLES: usize = 200_000_000;
