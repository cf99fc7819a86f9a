//! IFDS and IDE, by one tabulation engine: IFDS is IDE whose edges all carry the identity.
//!
//! A [`Problem`] gives the edges of the exploded supergraph on demand. `path_edges` is the
//! tabulation algorithm of Reps, Horwitz and Sagiv, and the first phase of IDE; `values` is the
//! second phase. `graphs` writes the result out for pictures.

mod graphs;
mod path_edges;
mod problem;
mod queue;
mod values;

pub use graphs::{Edge, EdgeKind, ExplodedNode, ExplodedProcedure, Relation, Supergraph};
pub(crate) use graphs::{relation, supergraph};
pub(crate) use path_edges::{Discovery, Node};
pub(crate) use problem::{Edges, Fact, FactOf, Holds, MicroFunction, Problem, ValueOf, edges_to};
pub(crate) use values::{Valuation, Values};
