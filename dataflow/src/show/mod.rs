//! Runs of a program: the interpreter, the search for an input that fails, and its replay.

mod inputs;
pub mod interpreter;
mod replay;
pub mod search;
mod story;

pub use self::inputs::{Given, Host, Inputs, Playback, Witness, argument_count};
pub use self::story::{Event, Mention, Step, Story};
