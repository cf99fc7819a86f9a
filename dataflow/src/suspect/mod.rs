//! The first stage: which operands may be null or unassigned, and which definitions go unread.
//!
//! Each body is analysed once for all its callers, so this works at any size. It errs by suspecting
//! too much. `interface` runs the three analyses on a component of the call graph.

pub mod first_access;
pub mod interface;
pub mod null;
pub mod unread;
