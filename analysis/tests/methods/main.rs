//! The solvers and analyses, tested against concrete runs, against each other, and on examples.

mod generate;
mod jumps;
mod limits;
mod memos;
mod parity;
mod precision;
mod prefixes;
mod published;
mod relations;
mod round_robin;
mod runs;
mod soundness;
mod support;
mod tables;
mod tabulation;
mod valid_paths;
mod widening;
