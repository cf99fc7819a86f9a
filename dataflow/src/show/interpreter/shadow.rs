//! What lets one interpreter serve `run`, the search for a failing input, and traces.
//!
//! Every value has a *tag* beside it, which is copied wherever the value goes. The machine never
//! looks at tags; a *shadow* makes them as it watches the run. A plain run has none, the search
//! tags integers with terms over the inputs, and a replay tags each value with where it has been.

use super::failure::Fault;
use super::state::State;
use super::value::{Tagged, Value};
use crate::ir::{Check, ExprId, Hazard, Kind, Var};

/// A method that gives an error ends the run.
#[expect(unused_variables, reason = "the defaults do nothing")]
pub trait Shadow {
    type Tag: Clone + Default;

    /// Called before every node. At a `Resume`, the callee's results are not copied out yet.
    fn observe(&mut self, state: &State<'_, Self::Tag>) -> Result<(), Fault> {
        Ok(())
    }

    /// Hears of work beyond that of an ordinary block, counted in values.
    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        Ok(())
    }

    /// A procedure has been entered, and its locals are about to start.
    fn entered(&mut self, state: &State<'_, Self::Tag>) {}

    /// Makes up an input, in place of the one that the run was given.
    fn invent(&mut self, state: &State<'_, Self::Tag>, input: Input) -> Option<Tagged<Self::Tag>> {
        None
    }

    /// What the [`Value::Open`] operand is, now that the program has a use for it.
    fn settle(
        &mut self,
        state: &State<'_, Self::Tag>,
        operand: ExprId,
        need: Need,
    ) -> Result<Tagged<Self::Tag>, Fault> {
        Ok(Value::Open.into())
    }

    /// The operand is of the right kind, and is about to be checked for a hazard. That of an index
    /// comes with the array.
    fn require(
        &mut self,
        state: &State<'_, Self::Tag>,
        (operand, hazard): (ExprId, Hazard),
        array: Option<&Tagged<Self::Tag>>,
    ) -> Result<(), Fault> {
        Ok(())
    }

    /// The condition of a test or an `assume` is about to decide where the run goes.
    fn test(&mut self, state: &State<'_, Self::Tag>, condition: ExprId) {}

    /// Tags the value of an expression. That of a variable or an element has its old tag so far.
    fn evaluated(
        &mut self,
        state: &State<'_, Self::Tag>,
        expr: ExprId,
        result: &mut Tagged<Self::Tag>,
    ) {
    }

    fn moved(&mut self, state: &State<'_, Self::Tag>, how: Move, value: &mut Tagged<Self::Tag>) {}

    /// Something unassigned is read or copied out, and the run goes on all the same.
    fn slipped(
        &mut self,
        state: &State<'_, Self::Tag>,
        check: Check,
        variable: &Tagged<Self::Tag>,
    ) -> Result<(), Fault> {
        Ok(())
    }

    /// The run has stopped, and the operands evaluated so far are still there.
    fn stopped(&mut self, state: &State<'_, Self::Tag>, operand: Option<ExprId>) {}
}

/// The shadow of an ordinary run.
pub struct Plain;

impl Shadow for Plain {
    type Tag = ();
}

/// Something that a run gets from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// The next argument of the root, or of the `main` that it calls.
    Argument {
        is_nonnull: bool,
    },
    /// By its index in the program.
    Global(usize),
    /// Teal's `read()`.
    Line,
    /// WHILE's `read`, and `read_int()`.
    Integer,
    Clock,
    /// An element of an array from outside, or the value of code with a static error.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Whatever it is so far.
    Nothing,
    /// It is compared with a value of this kind.
    Like(Kind),
    /// Any other kind fails.
    Exactly(Kind),
}

/// A way for a value to get into a variable or an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// What a local starts with, at its declaration or the entry of its procedure.
    StartLocal(u32),
    /// By its index in the program.
    StartGlobal(usize),
    /// What the elements of a `new` array start with.
    StartElements(ExprId),
    Assign {
        var: Var,
        value: ExprId,
    },
    Pass {
        argument: ExprId,
        parameter: u32,
    },
    Receive {
        result: u32,
        var: Var,
    },
    /// By a store, or as part of an array literal.
    Store {
        value: ExprId,
        position: usize,
    },
}
