//! Octagon analysis: bounds on each variable, and on the sum and the difference of any two.

use super::{Registered, relations};
use crate::lattices::Geometry;

pub const ANALYSIS: Registered = Registered {
    name: "octagons",
    worklist: |program, request| relations::table(program, Geometry::Octagons, request),
    tabulation: Err("`x <= z` follows from `x <= y` and `y <= z` at once, which no edge can say"),
};
