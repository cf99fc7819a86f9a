//! What the analyses found in a whole program, whichever context policy the file asks for.

pub(crate) mod constants;
pub(crate) mod definitions;
pub(crate) mod null;
pub(crate) mod whole_program;
