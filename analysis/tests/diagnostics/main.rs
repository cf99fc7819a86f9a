//! The diagnostics, from text to result.

mod arithmetic;
mod cases;
mod corpus;
mod edits;
mod endless;
mod everyday;
mod examples;
mod idioms;
mod imports;
mod indentation;
mod inputs;
mod limits;
mod names;
mod nesting;
mod oracle;
mod policies;
mod support;
mod traces;
mod truth;
mod workloads;
