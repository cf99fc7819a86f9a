//! The operations that can fail, and the ways in which they can.

use std::fmt;

use super::{Action, BinaryOperator, Body, Builtin, Expr, ExprId, NodeId, UnaryOperator, divides};

/// What a value is, whatever it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Null,
    Integer,
    String,
    Array,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hazard {
    /// A variable is read before it has a value.
    Unassigned,
    Null,
    /// A value of the wrong kind, other than null.
    Type,
    Index,
    Size,
    Division,
    Assertion,
}

/// One thing that must not happen at one place of a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    Operand(ExprId, Hazard),
    /// This `res` parameter must have a value at the exit.
    Result(u32),
}

/// What an operation asks of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub operand: ExprId,
    /// `None` if it takes anything but null.
    pub kind: Option<Kind>,
    /// What can go wrong even with a value of that kind.
    pub hazard: Option<Hazard>,
}

impl Check {
    pub fn hazard(self) -> Hazard {
        match self {
            Check::Operand(_, hazard) => hazard,
            Check::Result(_) => Hazard::Unassigned,
        }
    }

    pub fn node(self, body: &Body) -> NodeId {
        match self {
            Check::Operand(operand, _) => body.node_of(operand),
            Check::Result(_) => body.exit(),
        }
    }
}

impl Expr {
    /// In the order in which a run checks them.
    pub fn demands(&self) -> impl Iterator<Item = Demand> + use<> {
        let integer = |operand, hazard| Some(Demand { operand, kind: Some(Kind::Integer), hazard });
        let of = |kind, operand| Some(Demand { operand, kind: Some(kind), hazard: None });
        let demands = match *self {
            Expr::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, ..) => [None, None],
            Expr::Binary(operator, left, right) => {
                [integer(left, None), integer(right, divides(operator).then_some(Hazard::Division))]
            }
            Expr::Unary(UnaryOperator::Negate, operand) => [integer(operand, None), None],
            Expr::Index { array, index } => {
                [of(Kind::Array, array), integer(index, Some(Hazard::Index))]
            }
            Expr::New { size, .. } => [integer(size, Some(Hazard::Size)), None],
            Expr::NonNull(operand) => [Some(Demand { operand, kind: None, hazard: None }), None],
            Expr::Builtin(builtin, ref arguments) => match (builtin, &arguments[..]) {
                (Builtin::Concat, &[first, second]) => {
                    [of(Kind::String, first), of(Kind::String, second)]
                }
                (Builtin::StringToInt, &[operand]) => {
                    let hazard = Some(Hazard::Type);
                    [Some(Demand { operand, kind: Some(Kind::String), hazard }), None]
                }
                (Builtin::CanConvertToInt, &[text]) => [of(Kind::String, text), None],
                (Builtin::IntToString, &[number]) => [integer(number, None), None],
                (Builtin::ArrayLength, &[array]) => [of(Kind::Array, array), None],
                _ => [None, None],
            },
            _ => [None, None],
        };
        demands.into_iter().flatten()
    }
}

impl Action {
    /// Those of the action itself, after its expressions have been evaluated.
    pub fn demands(&self) -> impl Iterator<Item = Demand> + use<> {
        let integer = |operand, hazard| Some(Demand { operand, kind: Some(Kind::Integer), hazard });
        let demands = match *self {
            Action::Test(condition) | Action::Assume(condition) => [integer(condition, None), None],
            Action::Assert(condition) => [integer(condition, Some(Hazard::Assertion)), None],
            Action::Store { array, index, .. } => [
                Some(Demand { operand: array, kind: Some(Kind::Array), hazard: None }),
                integer(index, Some(Hazard::Index)),
            ],
            Action::Update { index, .. } => [integer(index, Some(Hazard::Index)), None],
            _ => [None, None],
        };
        demands.into_iter().flatten()
    }
}

impl Body {
    /// All that a node asks of its operands, in the order in which a run checks it.
    pub fn demands_at(&self, node: NodeId) -> impl Iterator<Item = Demand> {
        self.exprs_at(node).flat_map(|(_, expr)| expr.demands()).chain(self[node].action.demands())
    }

    /// Whether this is the call of `main` that Teal's initialisers end with. Its `Unknown`s are the
    /// program's arguments.
    pub fn passes_arguments(&self, node: NodeId) -> bool {
        !self.is_procedure
            && self.call_at(node).is_some_and(|it| self.callees[it.callee as usize].name == "main")
    }
}

/// The integer that a text spells as `int_to_string` would. As in the reference interpreter,
/// `can_convert_to_int` accepts no other.
pub fn spelt_integer(text: &str) -> Option<i64> {
    text.parse().ok().filter(|number: &i64| number.to_string() == text)
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Null => "null",
            Kind::Integer => "an integer",
            Kind::String => "a string",
            Kind::Array => "an array",
        })
    }
}
