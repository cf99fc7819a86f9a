//! The one form that both languages lower to, and what can be read off it without a solver.

mod body;
mod builtin;
mod call_graph;
mod call_site;
mod checks;
pub mod components;
mod effects;
mod expr;
pub mod flow;
mod frame;
pub mod notation;
mod operators;
pub mod paths;
mod places;
mod program;

pub use body::*;
pub use builtin::{Builtin, operator_named};
pub use call_graph::CallGraph;
pub use call_site::CallSite;
pub use checks::*;
pub use effects::Effects;
pub(crate) use effects::{overwritten_at, updated_at};
pub use expr::{Expr, ExprId, Var};
pub use frame::Frame;
pub use interflow_syntax::{BinaryOperator, Language, Mode, Name, Span, UnaryOperator};
pub use operators::*;
pub use places::{FileId, Location, SourceMap, Symbol};
pub use program::*;
