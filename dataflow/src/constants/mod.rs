//! Constant propagation for the editor: hovers and `division-by-zero`.
#![allow(unused_variables)]

use crate::ir::{ExprId, Name, NodeId, Var};
use crate::policy::Policy;
use crate::program::{Point, ProcedureId, Program};

/// Analyses the program from all its roots. `stop_if_cancelled` cancels by unwinding.
pub fn constants(program: &Program, policy: Policy, stop_if_cancelled: &dyn Fn()) -> Constants {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constants {
    /// The policy that was used: the one asked for, or a cheaper one that fits the budget. `None`
    /// if none fits, and then nothing is known.
    pub policy: Option<Policy>,
    /// Whether the summary policy had to join different inputs to stay within its bounds.
    pub merged: bool,
    pub instances: Vec<ConstantsInContext>,
    /// One for each division or remainder, in order of procedure and expression.
    pub divisions_by_zero: Vec<DivisionByZero>,
}

/// A procedure in one context. A value is `None` where it is not a known integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstantsInContext {
    pub procedure: ProcedureId,
    /// Such as `[9,4]`, under the policies that have call strings.
    pub call_string: Option<String>,
    /// The ℓc of each call that makes this context. Empty for a root that nothing calls.
    pub callers: Vec<Point>,
    /// The value parameters, then the globals that the procedure or its callees read.
    pub input: Vec<(Name, Option<i64>)>,
    /// The results, then the globals that the procedure or its callees assign. `None` if it never
    /// returns in this context.
    pub output: Option<Vec<(Name, Option<i64>)>>,
}

impl ConstantsInContext {
    pub fn reaches(&self, node: NodeId) -> bool {
        todo!()
    }

    pub fn value_of(&self, program: &Program, expr: ExprId) -> Option<i64> {
        todo!()
    }

    pub fn value_after(&self, program: &Program, node: NodeId, var: Var) -> Option<i64> {
        todo!()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DivisionByZero {
    pub procedure: ProcedureId,
    pub divisor: ExprId,
    /// Whether the divisor is 0 in every context that reaches it.
    pub in_every_context: bool,
    /// The ℓc of each call on a shortest chain from a root to such a context, outermost first.
    pub calls: Vec<Point>,
}
