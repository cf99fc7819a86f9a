//! The machine's variables and call stack.

use super::heap::{Charge, Heap};
use super::value::Tagged;
use crate::ir::{Body, ExprId, LinkedProcedure, Point, Program, Var};

pub struct State<'a, Tag = ()> {
    pub program: &'a Program,
    /// The node that is running, or runs next.
    pub point: Point,
    pub procedure: &'a LinkedProcedure,
    pub heap: Heap<Tag>,
    pub(super) frames: Vec<Activation>,
    /// The locals of all frames, innermost last.
    pub(super) locals: Vec<Tagged<Tag>>,
    /// Where the innermost frame starts in `locals`.
    pub(super) base: usize,
    pub(super) globals: Vec<Tagged<Tag>>,
    /// The values of the running node's expressions so far, from `first_operand` on.
    pub(super) operands: Vec<Tagged<Tag>>,
    pub(super) first_operand: usize,
}

pub(super) struct Activation {
    /// `None` for the outermost.
    pub(super) call: Option<Point>,
    pub(super) caller_base: usize,
    pub(super) _charge: Charge,
}

impl<'a, Tag> State<'a, Tag> {
    /// The `Call` points that have not returned, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = Point> {
        self.frames.iter().filter_map(|frame| frame.call)
    }

    /// How many of them there are.
    pub fn depth(&self) -> usize {
        self.frames.len().saturating_sub(1)
    }

    /// A variable of the running procedure, numbered as by [`LinkedProcedure::slot`].
    pub fn slot(&self, slot: usize) -> &Tagged<Tag> {
        let locals = &self.locals[self.base..];
        locals.get(slot).unwrap_or_else(|| &self.globals[slot - locals.len()])
    }

    /// The procedures that have not returned, innermost first, each with its locals.
    pub fn activations(&self) -> impl Iterator<Item = (Point, &[Tagged<Tag>])> {
        let innermost = (self.point, &self.locals[self.base..]);
        let callers = self.frames.iter().rev().scan(self.base, |end, frame| {
            let locals = frame.caller_base..std::mem::replace(end, frame.caller_base);
            Some((frame.call?, &self.locals[locals]))
        });
        [innermost].into_iter().chain(callers)
    }

    pub fn global(&self, index: usize) -> &Tagged<Tag> {
        &self.globals[index]
    }

    pub fn body(&self) -> &'a Body {
        &self.procedure.body
    }

    /// The value of an expression of the running node.
    pub fn operand(&self, expr: ExprId) -> &Tagged<Tag> {
        &self.operands[expr.index() - self.first_operand]
    }

    /// The same, or `None` if the run has stopped before it had one.
    pub fn evaluated(&self, expr: ExprId) -> Option<&Tagged<Tag>> {
        self.operands.get(expr.index().checked_sub(self.first_operand)?)
    }

    pub(super) fn variable(&mut self, var: Var) -> &mut Tagged<Tag> {
        match var {
            Var::Local(index) => &mut self.locals[self.base + index as usize],
            Var::Global(index) => &mut self.globals[self.procedure.globals[index as usize]],
        }
    }
}
