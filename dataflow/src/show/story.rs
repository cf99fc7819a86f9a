//! A run that fails or never ends, as much of it as explains why.

use super::interpreter::{Input, Move};
use super::{Given, Witness};
use crate::ir::{Check, ExprId, Name, NodeId, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Story {
    pub procedure: Symbol,
    pub check: Check,
    /// In the order in which the run asked for them.
    pub inputs: Vec<Mention>,
    /// `None` if `interflow run` cannot repeat the run, or would not stop at the check.
    pub witness: Option<Witness>,
    /// If not, the root's arguments were made up.
    pub is_from_main: bool,
    /// The run used something that is no input of the program's, such as half-typed code.
    pub is_tainted: bool,
    /// That of the operand. `None` if it is unassigned.
    pub value: Option<Given>,
    /// That of the array, if an index is at fault.
    pub length: Option<usize>,
    /// The integers that the failing block reads from variables.
    pub reads: Vec<(Name, i64)>,
    /// The way of the value, and the calls that lead to the check. In the order of the run.
    pub steps: Vec<Step>,
    /// The open calls, outermost first.
    pub calls: Vec<(Symbol, NodeId)>,
    /// The value or the length depends on something from another call.
    pub crosses_calls: bool,
}

/// A run that provably stays in a loop or a recursion, if integers have no bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endless {
    pub procedure: Symbol,
    /// The loop's test, or the recursive call.
    pub node: NodeId,
    pub inputs: Vec<Mention>,
    /// `None` if `interflow run` cannot repeat the run.
    pub witness: Option<Witness>,
    pub reason: Reason,
    /// The calls that lead there, and the first round.
    pub steps: Vec<Step>,
    /// Those calls alone, outermost first.
    pub calls: Vec<(Symbol, NodeId)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The way out depends on these variables alone, and no statement on the way round changes them.
    Untouched(Vec<Name>),
    /// What becomes of the variables that it depends on. Never empty.
    Courses { courses: Vec<Course>, keeps_test_true: bool },
    /// The run takes the same path again and again. With the first values of such a variable.
    Repeats(Option<(Name, Vec<i64>)>),
}

/// What a variable does from round to round.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Course {
    pub name: Name,
    pub change: Change,
    /// Its value in the first round from which it changes so.
    pub from: Given,
    pub is_from_start: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Stays,
    By(i128),
    Rises,
    Falls,
}

/// One input of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub input: Input,
    /// The parameter or global that it is for.
    pub name: Option<Name>,
    pub given: Given,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub procedure: Symbol,
    pub node: NodeId,
    pub event: Event,
    /// How many nodes the run had started by then, this one included.
    pub time: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// An expression makes the value.
    Made(ExprId),
    /// An expression makes the array that an index is outside of.
    ArrayMade(ExprId),
    GlobalStarted(Symbol),
    Moved(Move),
    Loaded {
        element: ExprId,
        position: i64,
    },
    /// The value may be in this global meanwhile.
    Called(Option<Name>),
    /// The call returns with the value in this global.
    Returned(Name),
    /// A test goes this way, and so past an assignment to the variable that has the value.
    Skipped {
        outcome: bool,
        variable: Name,
    },
    /// A test compares the variable that has the value with null.
    Tested {
        outcome: bool,
        variable: Name,
    },
    /// A test in a round of an endless run goes this way.
    Decided(bool),
    /// Such a round gives a variable this value.
    Assigned(Name, Given),
}
