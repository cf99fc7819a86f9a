//! The analyses that `interflow analyze` offers, by name.

use crate::analyses::{
    Registered, available_expressions, constants, linear_constants, live_variables,
    reaching_definitions, signs, values, very_busy_expressions, zero,
};
use crate::prove;
use crate::suspect::null;

pub static REGISTRY: &[Registered] = &[
    null::ANALYSIS,
    reaching_definitions::ANALYSIS,
    live_variables::ANALYSIS,
    available_expressions::ANALYSIS,
    very_busy_expressions::ANALYSIS,
    zero::ANALYSIS,
    signs::ANALYSIS,
    constants::ANALYSIS,
    values::ANALYSIS,
    linear_constants::ANALYSIS,
    prove::INTERVALS,
    prove::OCTAGONS,
];

pub fn named(name: &str) -> Option<&'static Registered> {
    REGISTRY.iter().find(|analysis| analysis.name == name)
}
