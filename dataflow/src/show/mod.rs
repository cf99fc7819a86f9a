//! Runs of a program: the interpreter, the search for an input that fails, and its replay.

mod examples;
mod inputs;
pub mod interpreter;
mod recording;
mod replay;
pub mod search;
mod story;

pub use self::examples::{Example, constant_call, example};
pub use self::inputs::{Given, Host, Inputs, Playback, Witness, argument_count};
pub use self::story::{Change, Course, Endless, Event, Mention, Reason, Step, Story};
