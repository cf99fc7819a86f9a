//! The ways in which a run can stop before its end.

use crate::ir::{ExprId, Hazard, Location, Point, Program};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub cause: Cause,
    pub message: String,
    pub point: Point,
    /// The expression at fault, unless it is the whole block.
    pub operand: Option<ExprId>,
    /// The open calls, outermost first.
    pub calls: Vec<Point>,
}

/// Only the first is a fault of the program's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Fault(Hazard),
    /// An `assume` is false.
    Assumption,
    Overflow,
    /// Steps, memory or the depth of calls ran out.
    Limit,
    /// An input is missing, or not of the kind or form that the program asks for.
    Input,
}

/// A failure of the running block, without its call stack. Boxed, to keep results small.
pub struct Fault(pub(super) Box<(Cause, String, Option<ExprId>)>);

impl Failure {
    pub fn location(&self, program: &Program) -> Location {
        let at_operand = |operand| program[self.point.procedure].expr_location(operand);
        self.operand.map_or_else(|| program.location(self.point), at_operand)
    }
}

impl Fault {
    #[cold]
    pub fn new(cause: Cause, message: impl Into<String>) -> Fault {
        Fault(Box::new((cause, message.into(), None)))
    }

    #[cold]
    pub(super) fn of(hazard: Hazard, operand: ExprId, message: impl Into<String>) -> Fault {
        Fault::new(Cause::Fault(hazard), message).at(operand)
    }

    /// Blames an expression, unless one inside it has the blame already.
    pub(super) fn at(mut self, operand: ExprId) -> Fault {
        self.0.2.get_or_insert(operand);
        self
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Fault {
        Fault::new(cause, "")
    }
}
