//! The editor features, reports and pictures, as plain data. Needs no runtime, disk, clock or
//! threads, so the language server, the command line and the browser all call the same code.
//!
//! This crate is internal to Interflow and has no stable API.
#![doc(hidden)]

pub mod features;
pub mod lines;
pub mod picture;
pub mod report;
pub mod run;
pub mod terminal;
pub mod view;
