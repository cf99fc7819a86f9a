//! Expressions, and the variables that they read.

use super::{BinaryOperator, Builtin, Name, UnaryOperator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    /// An index into [`Body::locals`](super::Body::locals).
    Local(u32),
    /// An index into [`Body::globals`](super::Body::globals).
    Global(u32),
}

/// No expression calls a procedure: lowering gives each call its own nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Integer(i64),
    /// WHILE's `true` and `false`, which are 1 and 0.
    Boolean(bool),
    String(Name),
    Null,
    Var(Var),
    Unary(UnaryOperator, ExprId),
    /// Both sides are always evaluated.
    Binary(BinaryOperator, ExprId, ExprId),
    Index {
        array: ExprId,
        index: ExprId,
    },
    Array(Box<[ExprId]>),
    New {
        size: ExprId,
        /// The elements are `nonnull`: they start as null, but a store of null fails.
        refuses_null: bool,
    },
    /// Its operand, on the way into a `nonnull`. It fails on null.
    NonNull(ExprId),
    Builtin(Builtin, Box<[ExprId]>),
    /// Any value: the arguments of `main`, or code with a static error. Its operands are evaluated.
    Unknown(Box<[ExprId]>),
}

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Expr {
    pub fn operands(&self) -> impl Iterator<Item = ExprId> {
        let (pair, list) = match *self {
            Expr::Binary(_, left, right) | Expr::Index { array: left, index: right } => {
                ([Some(left), Some(right)], &[][..])
            }
            Expr::Unary(_, operand) | Expr::New { size: operand, .. } | Expr::NonNull(operand) => {
                ([Some(operand), None], &[][..])
            }
            Expr::Array(ref list) | Expr::Builtin(_, ref list) | Expr::Unknown(ref list) => {
                ([None, None], &list[..])
            }
            _ => ([None, None], &[][..]),
        };
        pair.into_iter().flatten().chain(list.iter().copied())
    }
}
