//! Interval analysis: a least and a greatest value for each variable.

use super::{Registered, relations};
use crate::lattices::Geometry;

pub const ANALYSIS: Registered = Registered {
    name: "intervals",
    worklist: |program, request| relations::table(program, Geometry::Intervals, request),
    tabulation: Err("intervals can grow for ever, and `x + y` depends on two variables at once"),
};
