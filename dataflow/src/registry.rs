//! The analyses that `interflow analyze` offers, by name.

use crate::analyses::{
    Registered, available_expressions, linear_constants, live_variables, reaching_definitions,
    signs, values, very_busy_expressions,
};
use crate::prove;
use crate::suspect::null;

pub static REGISTRY: &[Registered] = &[
    null::ANALYSIS,
    reaching_definitions::ANALYSIS,
    live_variables::ANALYSIS,
    available_expressions::ANALYSIS,
    very_busy_expressions::ANALYSIS,
    signs::ANALYSIS,
    values::ANALYSIS,
    linear_constants::ANALYSIS,
    prove::INTERVALS,
    prove::OCTAGONS,
];

pub fn named(name: &str) -> Option<&'static Registered> {
    REGISTRY.iter().find(|analysis| analysis.name == name)
}
