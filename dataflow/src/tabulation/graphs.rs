//! The exploded supergraph and representation relations, written out for pictures.

use crate::program::{Point, ProcedureId};

/// G♯. A fact at a node holds at the node's entry, except that at ℓr the results have arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Supergraph {
    pub procedures: Vec<ExplodedProcedure>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplodedProcedure {
    pub procedure: ProcedureId,
    /// `0`, then each fact that holds somewhere in the procedure, such as `(x,null)`.
    pub facts: Vec<String>,
    /// For each node and each of `facts`, whether a valid path leads there.
    pub reachable: Vec<Vec<bool>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExplodedNode {
    pub point: Point,
    /// An index into the `facts` of the point's procedure.
    pub fact: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: ExplodedNode,
    pub to: ExplodedNode,
    pub kind: EdgeKind,
    /// The micro-function, unless it is the identity.
    pub function: Option<String>,
    /// Whether a valid path takes this edge.
    pub reachable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Normal,
    Call,
    Return,
    /// Carries the caller's locals from ℓc to ℓr.
    CallToReturn,
    Summary,
}

/// Which facts at a procedure's exit follow from which at its entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    /// `0`, then the facts about value parameters and globals.
    pub inputs: Vec<String>,
    /// `0`, then the facts about results and globals.
    pub outputs: Vec<String>,
    /// Indices into `inputs` and `outputs`, and the micro-function unless it is the identity.
    pub edges: Vec<(usize, usize, Option<String>)>,
}
