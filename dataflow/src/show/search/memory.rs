//! What the search remembers from run to run.

use super::gaps::Gaps;
use super::situation::Deciders;
use super::subject::ROOT;
use super::terms::Tag;
use crate::ir::{Body, ExprId, NodeId, Point, ProcedureId, Program};
use crate::show::interpreter::{State, Value};

/// A place in a body where a value is seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    Expr(ExprId),
    /// The result that a `Resume` copies out.
    Received(NodeId),
    Parameter(u32),
}

/// What the runs have seen at each [`Sight`] of one body.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Seen(Vec<u8>);

const NULL: u8 = 1;
const NON_NULL: u8 = 2;
/// Some run got here, and did not end by failing here.
const SURVIVED: u8 = 4;
const IN_THIS_RUN: u8 = 8;

#[derive(Default)]
pub(super) struct Memory {
    /// By procedure.
    pub(super) seen: Vec<Seen>,
    pub(super) deciders: Deciders,
    pub(super) gaps: Gaps,
    /// The run has seen something that none before it did.
    pub(super) has_news: bool,
    in_this_run: Vec<(ProcedureId, usize)>,
}

impl Sight {
    #[inline]
    fn position(self, body: &Body) -> usize {
        match self {
            Sight::Expr(expr) => expr.index(),
            Sight::Received(node) => body.exprs.len() + node.index(),
            Sight::Parameter(index) => body.exprs.len() + body.nodes.len() + index as usize,
        }
    }
}

impl Seen {
    fn nothing_in(body: &Body) -> Seen {
        Seen(vec![0; Sight::Parameter(body.parameters().len() as u32).position(body)])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(|&bits| bits == 0)
    }

    pub fn has_null(&self, body: &Body, sight: Sight) -> bool {
        self.has(NULL, body, sight)
    }

    pub fn has_non_null(&self, body: &Body, sight: Sight) -> bool {
        self.has(NON_NULL, body, sight)
    }

    /// Whether some run evaluated the operand, and did not end by failing on it.
    pub fn is_survived(&self, body: &Body, operand: ExprId) -> bool {
        self.has(SURVIVED, body, Sight::Expr(operand))
    }

    pub fn add(&mut self, other: &Seen) {
        self.0.resize(other.0.len().max(self.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    fn has(&self, bit: u8, body: &Body, sight: Sight) -> bool {
        self.0.get(sight.position(body)).is_some_and(|bits| bits & bit != 0)
    }
}

impl Memory {
    pub(super) fn new(program: &Program) -> Memory {
        let seen = program.procedures.iter().map(|it| Seen::nothing_in(&it.body)).collect();
        Memory { seen, ..Memory::default() }
    }

    #[inline]
    pub(super) fn see(&mut self, state: &State<'_, Tag>, sight: Sight, value: &Value<Tag>) {
        let (procedure, position) = (state.point.procedure, sight.position(state.body()));
        let bit = if matches!(value, Value::Null) { NULL } else { NON_NULL };
        let bits = &mut self.seen[procedure.index()].0[position];
        if *bits & (bit | IN_THIS_RUN) != bit | IN_THIS_RUN {
            // What a library imports has a search of its own, which would be repeated here.
            let is_own = || state.procedure.symbol.file == state.program[ROOT].symbol.file;
            self.has_news |= *bits & bit == 0 && (state.program.main.is_some() || is_own());
            self.in_this_run.extend((*bits & IN_THIS_RUN == 0).then_some((procedure, position)));
            *bits |= bit | IN_THIS_RUN;
        }
    }

    /// The procedures that the run has been in, some more than once.
    pub(super) fn visited(&self) -> impl Iterator<Item = ProcedureId> {
        self.in_this_run.iter().map(|it| it.0)
    }

    /// A run that ended on a wrong guess does not `count`.
    pub(super) fn end_run(&mut self, counts: bool, failed_at: Option<(Point, ExprId)>) {
        let failed_at = failed_at.map(|(point, operand)| (point.procedure, operand.index()));
        for (procedure, position) in self.in_this_run.drain(..) {
            let has_survived = counts && failed_at != Some((procedure, position));
            let bits = &mut self.seen[procedure.index()].0[position];
            *bits = *bits & !IN_THIS_RUN | if has_survived { SURVIVED } else { 0 };
        }
    }
}
