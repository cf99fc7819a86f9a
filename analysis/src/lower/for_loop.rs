//! Teal-1's `for x in a { S }`, which lowers as if it were this:
//!
//! ```text
//! $array := a; $length := array_length($array); $position := 0;
//! while $position < $length { var x := $array[$position]; $position := $position + 1; S }
//! ```
//!
//! The step comes before `S`, so that the nodes stay in source order, and an `S` that always returns
//! leaves none unreachable.

use interflow_dataflow::ir::{Action, BinaryOperator, Builtin, Expr, ExprId, Var};
use interflow_syntax::Span;
use interflow_syntax::tree::{Declaration, ExpressionId, ExpressionKind, StatementId};

use super::graph::{Edge, Loop};
use super::{Lowering, Meaning};
use crate::{Access, Code};

impl Lowering<'_> {
    pub(super) fn for_loop(
        &mut self,
        variable: &Declaration,
        over: ExpressionId,
        body: StatementId,
    ) {
        let (at, body_span) = (self.tree[over].span, self.tree[body].span);
        let [array, length, position] = self.names.loop_locals(self.graph.loops.len());
        self.hoist_calls(&[over]);
        let value = self.expression(over);
        self.push_assignment(array, value, at);
        let source = match &self.tree[self.unwrapped(over)].kind {
            ExpressionKind::Name(name) => self.names.visible.get(name).copied(),
            _ => None,
        };
        let measured = self.add(Expr::Var(array), at);
        let value = self.add(Expr::Builtin(Builtin::ArrayLength, [measured].into()), at);
        self.push_assignment(length, value, at);
        let zero = self.add(Expr::Integer(0), at);
        self.push_assignment(position, zero, at);

        let has_more = self.binary(BinaryOperator::Less, position, Expr::Var(length), at);
        let head = self.graph.push(Action::Test(has_more), at.shifted(self.shift));
        self.graph.loops.push(Loop { head, breaks: vec![Edge::IfFalse(head)] });

        self.names.open_scope(body_span.end + self.shift);
        let (array, index) = (self.add(Expr::Var(array), at), self.add(Expr::Var(position), at));
        let element = self.add(Expr::Index { array, index }, at);
        let var = self.declare_variable(variable, body_span.start);
        self.mention(variable.name.span, Meaning::Variable(var), Access::Initialize);
        let element = self.graph.checked_if(self.names.is_nonnull(var), element);
        self.push_assignment(var, element, variable.name.span);
        let next = self.binary(BinaryOperator::Add, position, Expr::Integer(1), at);
        self.push_assignment(position, next, at);
        let first_mention = self.names.mentions.len();
        self.scoped(body);
        self.note_new_array(source, first_mention);
        self.names.close_scope(self.graph.next_id());
        self.graph.close_loop();
    }

    /// The reference compiler copies the array into a temporary only if it is not in a local already.
    fn note_new_array(&mut self, local: Option<u32>, first_mention: usize) {
        let Some(local) = local else { return };
        let assignment = self.names.mentions[first_mention..].iter().find(|mention| {
            mention.meaning == Meaning::Variable(Var::Local(local))
                && mention.access == Access::Write
        });
        if let Some(span) = assignment.map(|it| it.span) {
            let name = &self.names.locals[local as usize].name;
            let message = format!(
                "After this assignment the reference compiler loads the loop's elements from the new \
                 `{name}`, while Interflow keeps to the old one. Loop over another variable."
            );
            let span = Span::new(span.start - self.shift, span.end - self.shift);
            self.error(Code::NotPortable, span, message);
        }
    }

    fn binary(&mut self, operator: BinaryOperator, left: Var, right: Expr, span: Span) -> ExprId {
        let (left, right) = (self.add(Expr::Var(left), span), self.add(right, span));
        self.add(Expr::Binary(operator, left, right), span)
    }

    fn push_assignment(&mut self, var: Var, value: ExprId, span: Span) {
        self.graph.push(Action::Assign(var, value), span.shifted(self.shift));
    }
}

#[cfg(test)]
mod tests {
    use crate::support::teal;

    #[test]
    fn assigning_to_the_local_that_a_loop_goes_over_is_not_portable() {
        teal(
            "var g;
             fun main(a) = {
               g := [1];
               for x in (a) { a := [x]; } // expect: not-portable
               for x in a { a[0] := x; var a := 1; print(a); a := 2; print(a); }
               for x in g { g := [x]; }
             }",
        );
    }
}
