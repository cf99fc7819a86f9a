//! What lowering gives: the IR, and the ties between it and the text.

use std::ops::Range;
use std::sync::Arc;

use interflow_dataflow::ir::{Body, Builtin, NodeId, SourceMap, Var};
use interflow_syntax::{Span, tree};

use crate::Diagnostic;
use crate::items::Procedure;

/// A procedure's IR, with all that ties it to the text. Spans count from [`Procedure::offset`].
#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Lowered<'db> {
    pub(crate) linked: Linked<'db>,
    pub(crate) source: Arc<SourceMap>,
    /// In source order.
    pub(crate) mentions: Vec<Mention>,
    /// Where each local's name can be used.
    pub(crate) scopes: Vec<Span>,
    /// The nodes and the text of each statement but blocks.
    pub(crate) statements: Vec<(Range<u32>, Span)>,
    pub(crate) labels: Vec<tree::Label>,
    pub(crate) errors: Vec<LoweringError>,
}

/// What the analyses see of a procedure: no positions.
#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Linked<'db> {
    pub(crate) body: Arc<Body>,
    /// One for each of `body.callees`.
    pub(crate) callees: Vec<Procedure<'db>>,
    /// The text has a syntax error, and the body is a stand-in that may do anything.
    pub(crate) is_broken: bool,
}

/// A name in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    pub(crate) span: Span,
    pub(crate) meaning: Meaning,
    pub(crate) access: Access,
    /// The node that reads, writes or calls it.
    pub(crate) node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Variable(Var),
    /// An index into [`Linked::callees`].
    Callee(u32),
    Builtin(Builtin),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LoweringError {
    pub(crate) diagnostic: Diagnostic,
    /// The lecture dialect allows this, and lowering went on as if it were set.
    pub(crate) is_lecture_only: bool,
}

impl Lowered<'_> {
    pub(crate) fn is_broken(&self) -> bool {
        self.linked.is_broken
    }

    /// Where a node names a variable that it assigns, if the text does.
    pub(crate) fn write_span(&self, node: NodeId, var: Var) -> Option<Span> {
        self.find_span(node, |it| {
            it.node == node && it.meaning == Meaning::Variable(var) && it.access != Access::Read
        })
    }

    /// Where a call names its callee, if the text does.
    pub(crate) fn callee_span(&self, call: NodeId, callee: u32) -> Option<Span> {
        self.find_span(call, |it| {
            (it.node == call || self.is_broken()) && it.meaning == Meaning::Callee(callee)
        })
    }

    pub(crate) fn mention_at(&self, offset: u32) -> Option<&Mention> {
        let after = self.mentions.partition_point(|mention| mention.span.start <= offset);
        self.mentions[..after].last().filter(|mention| mention.span.touches(offset))
    }

    fn find_span(&self, node: NodeId, is_it: impl Fn(&Mention) -> bool) -> Option<Span> {
        // A node's names are inside its span, or just before it as the `x` of `x := f()` is.
        let whole = self.source.nodes[node.index()];
        let end = self.mentions.partition_point(|mention| mention.span.start < whole.end);
        let (before, after) = self.mentions.split_at(end);
        let mut nearest_first = before.iter().rev().chain(after);
        nearest_first.find(|it| is_it(it)).map(|it| it.span)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A declaration that gives no value.
    Declare,
    /// A declaration with a value: a `val` parameter, `var x := e`, or a first assignment in the
    /// lecture dialect.
    Initialize,
    Read,
    Write,
    Call,
    Import,
}
