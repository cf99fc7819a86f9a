//! What the analyses found in a whole program, whichever context policy the file asks for.

pub(crate) mod context_table;
pub(crate) mod definitions;
pub(crate) mod evidence;
pub(crate) mod null;
pub(crate) mod runs;
pub(crate) mod verdicts;
pub(crate) mod whole_program;
