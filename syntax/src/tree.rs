//! One syntax tree for both languages.
//!
//! Nodes live in arenas, so dropping a deep tree takes no stack. Spans count from the start of the
//! parsed chunk.

use std::ops::Index;

use crate::{Problem, Span};

pub type Name = smol_str::SmolStr;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub items: Vec<Item>,
    /// The parser may leave behind nodes that no item refers to: walk from `items`.
    pub statements: Vec<Statement>,
    pub expressions: Vec<Expression>,
    pub problems: Vec<Problem>,
    /// Whether the statements are WHILE's numbered lines, and the procedures their functions.
    pub is_numbered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StatementId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExpressionId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// `import a::b::f;`, with at least two segments.
    Import {
        path: Vec<Identifier>,
        span: Span,
    },
    Procedure(Procedure),
    /// Anything else at the top level. A `Declare` here declares globals.
    Statement(StatementId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Procedure {
    pub name: Identifier,
    pub parameters: Vec<Parameter>,
    /// The type of a function's result, as written.
    pub result: Option<Type>,
    /// From the keyword to the end of the parameters or the result type.
    pub header: Span,
    pub entry_label: Option<Label>,
    pub body: StatementId,
    pub exit_label: Option<Label>,
    /// The last token: `end`, `}` or `;`.
    pub closer: Span,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: Identifier,
    pub mode: Mode,
    pub annotation: Option<Type>,
}

/// A Teal type as written. Only its `nonnull`s mean anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub span: Span,
    pub is_nonnull: bool,
    /// As in `array[nonnull int]`.
    pub has_nonnull_elements: bool,
}

impl Type {
    pub fn refuses_null(annotation: Option<Type>) -> bool {
        annotation.is_some_and(|written| written.is_nonnull)
    }
}

/// How a parameter is passed. Teal has only `Value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Value,
    Result,
}

/// A label as written in WHILE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub number: u32,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub kind: StatementKind,
    /// In Teal this includes the closing `;`. In WHILE it includes brackets and labels, but no `;`,
    /// and not the number of a line.
    pub span: Span,
    /// On `If` and `While`, the label of the test.
    pub label: Option<Label>,
    /// The second label of a call.
    pub return_label: Option<Label>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// A block, a group or a sequence.
    Block(Vec<StatementId>),
    Declare(Vec<Declaration>),
    /// The target is any expression; lowering says which ones are allowed.
    Assign {
        target: ExpressionId,
        value: ExpressionId,
    },
    /// Teal's `expr;`, and WHILE's call, whose expression is a `Call`.
    Evaluate(ExpressionId),
    If {
        test: ExpressionId,
        then: StatementId,
        otherwise: Option<StatementId>,
    },
    While {
        test: ExpressionId,
        body: StatementId,
    },
    /// Teal's `for x in array { … }`.
    For {
        variable: Box<Declaration>,
        array: ExpressionId,
        body: StatementId,
    },
    Return(Option<ExpressionId>),
    Assert(ExpressionId),
    Assume(ExpressionId),
    Skip,
    Break,
    Continue,
    /// `goto N`, or `if test goto N`. Unless the tree is broken, `N` labels a line of the same body.
    Goto {
        test: Option<ExpressionId>,
        target: Label,
    },
    Halt,
    /// WHILE's `read x` or `read A[i]`.
    Read(ExpressionId),
    /// WHILE's `write e` and `print e`.
    Write(ExpressionId),
    /// Text that was skipped. A problem says why.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: Identifier,
    pub annotation: Option<Type>,
    /// The 10 of WHILE's `int A[10]`.
    pub length: Option<u32>,
    pub initializer: Option<ExpressionId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExpressionKind {
    /// A minus sign directly before a number is part of it.
    Integer(i64),
    Boolean(bool),
    /// The text between the quotes.
    String(Name),
    Null,
    Name(Name),
    Call {
        callee: Identifier,
        arguments: Box<[ExpressionId]>,
    },
    Unary(UnaryOperator, ExpressionId),
    Binary(BinaryOperator, ExpressionId, ExpressionId),
    Index {
        array: ExpressionId,
        index: ExpressionId,
    },
    Array(Box<[ExpressionId]>),
    New {
        size: ExpressionId,
        /// Whether the type of the elements is `nonnull`.
        refuses_null: bool,
    },
    /// `(e)` or `(e : type)`.
    Parenthesized(ExpressionId),
    /// `(e : nonnull type)`.
    NonNull(ExpressionId),
    /// Missing or unreadable. A problem says why.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum UnaryOperator {
    Not,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOperator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl BinaryOperator {
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOperator::Or => "or",
            BinaryOperator::And => "and",
            BinaryOperator::Equal => "==",
            BinaryOperator::NotEqual => "!=",
            BinaryOperator::Less => "<",
            BinaryOperator::LessOrEqual => "<=",
            BinaryOperator::Greater => ">",
            BinaryOperator::GreaterOrEqual => ">=",
            BinaryOperator::Add => "+",
            BinaryOperator::Subtract => "-",
            BinaryOperator::Multiply => "*",
            BinaryOperator::Divide => "/",
            BinaryOperator::Remainder => "%",
        }
    }

    /// Higher binds tighter.
    pub fn precedence(self) -> u16 {
        match self {
            BinaryOperator::Or => 1,
            BinaryOperator::And => 2,
            BinaryOperator::Add | BinaryOperator::Subtract => 4,
            BinaryOperator::Multiply | BinaryOperator::Divide | BinaryOperator::Remainder => 5,
            _ => 3,
        }
    }

    pub fn is_arithmetic(self) -> bool {
        self.precedence() >= BinaryOperator::Add.precedence()
    }
}

impl Tree {
    /// Whether any part could not be read as written.
    pub fn is_broken(&self) -> bool {
        self.problems.iter().any(|problem| problem.kind != crate::ProblemKind::NotPortable)
    }

    /// Whether some `return` has a value.
    pub fn returns_value(&self) -> bool {
        self.statements.iter().any(|it| matches!(it.kind, StatementKind::Return(Some(_))))
    }
}

impl Index<StatementId> for Tree {
    type Output = Statement;

    fn index(&self, id: StatementId) -> &Statement {
        &self.statements[id.0 as usize]
    }
}

impl Index<ExpressionId> for Tree {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0 as usize]
    }
}
