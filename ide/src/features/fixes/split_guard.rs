//! Turns `a != null and a[0] > 0` into nested ifs, since Teal's `and` evaluates both sides.
//! Likewise `a == null or a[0] > 0`.

use interflow_syntax::tree::{ExpressionId, ExpressionKind, StatementId, StatementKind};
use interflow_syntax::{BinaryOperator, Edit, Fix, Span, UnaryOperator};

use super::dead_assignment::effects;
use crate::features::source::Source;
use crate::features::walk::Chunk;

pub(super) fn fix(source: Source, operand: Span) -> Option<Fix> {
    let chunk = source.chunk_at(operand.start)?;
    let (id, parent) = chunk.statement_around(operand)?;
    let span = chunk.statement_span(id);
    let edit = match chunk.tree[id].kind {
        StatementKind::If { test, then, otherwise } => {
            let split = Split::of(source, chunk, test, operand)?;
            Edit { span, text: split.nested_ifs(span.start, then, otherwise) }
        }
        StatementKind::Return(Some(value)) => {
            let split = Split::of(source, chunk, value, operand)?;
            source.replace_statement(span, parent, &split.returns())
        }
        _ => return None,
    };
    let title = format!("Test `{}` for null in an `if` of its own", source.slice(operand));
    Some(Fix { title, edits: vec![edit] })
}

/// A chain of `and`s or of `or`s, cut before the term that fails.
struct Split<'db> {
    source: Source<'db>,
    chunk: Chunk<'db>,
    operator: BinaryOperator,
    guard: Vec<ExpressionId>,
    rest: Vec<ExpressionId>,
}

impl<'db> Split<'db> {
    /// `None` unless the first part guards `operand`, and the rest can be skipped unnoticed.
    fn of(
        source: Source<'db>,
        chunk: Chunk<'db>,
        test: ExpressionId,
        operand: Span,
    ) -> Option<Self> {
        let ExpressionKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), ..) =
            chunk.tree[chunk.without_parentheses(test)].kind
        else {
            return None;
        };
        let is_link = |id| {
            let kind = &chunk.tree[chunk.without_parentheses(id)].kind;
            matches!(kind, ExpressionKind::Binary(other, ..) if *other == operator)
        };
        let mut guard = chunk.parts(test, is_link);
        guard.retain(|&id| !is_link(id));
        let failing = guard.iter().position(|&id| chunk.expression_span(id).contains(operand))?;
        let rest = guard.split_off(failing);
        let split = Split { source, chunk, operator, guard, rest };
        let loses_comment =
            source.tokens(chunk.expression_span(test)).iter().any(|it| it.is_comment());
        let is_safe = split.rest.iter().all(|&term| effects(source, chunk, term).is_empty());
        let is_guarded = split.guard.iter().any(|&term| split.guards(term, operand));
        (is_guarded && is_safe && !loses_comment).then_some(split)
    }

    /// Whether `term` settles the chain's value when `operand` is null.
    fn guards(&self, term: ExpressionId, operand: Span) -> bool {
        let Split { source, chunk, .. } = *self;
        let (mut term, mut wants_equal) = (term, self.operator == BinaryOperator::Or);
        loop {
            match chunk.tree[chunk.without_parentheses(term)].kind {
                ExpressionKind::Unary(UnaryOperator::Not, inner) => {
                    (term, wants_equal) = (inner, !wants_equal);
                }
                ExpressionKind::Binary(operator, left, right) => {
                    let wanted =
                        if wants_equal { BinaryOperator::Equal } else { BinaryOperator::NotEqual };
                    let spelling = |span| source.slice(span).replace([' ', '(', ')'], "");
                    let sides = [left, right].map(|side| spelling(chunk.expression_span(side)));
                    return operator == wanted
                        && sides.contains(&"null".to_owned())
                        && sides.contains(&spelling(operand));
                }
                _ => return false,
            }
        }
    }

    fn nested_ifs(&self, start: u32, then: StatementId, otherwise: Option<StatementId>) -> String {
        let Split { source, chunk, .. } = *self;
        let (guard, rest) = (self.text(&self.guard), self.text(&self.rest));
        // Both branches, with the `else` and any comment between them.
        let then = chunk.statement_span(then);
        let branches = otherwise.map_or(then, |id| then.cover(chunk.statement_span(id)));
        let inner = source.block(start, &[format!("if {rest} {}", source.indented(branches))]);
        if self.operator == BinaryOperator::Or {
            return format!("if {guard} {} else {inner}", source.slice(then));
        }
        format!("if {guard} {inner}{}", source.slice(Span::new(then.end, branches.end)))
    }

    fn returns(&self) -> Vec<String> {
        let (guard, mut rest) = (self.text(&self.guard), self.text(&self.rest));
        // The chain yielded 0 or 1, so a lone term must be brought to that too.
        if let [term] = self.rest[..]
            && !self.is_truth_value(term)
        {
            rest += " != 0";
        }
        let (if_true, if_false) =
            if self.operator == BinaryOperator::And { (&*rest, "0") } else { ("1", &*rest) };
        vec![format!("if {guard} {{ return {if_true}; }}"), format!("return {if_false};")]
    }

    fn is_truth_value(&self, term: ExpressionId) -> bool {
        match self.chunk.tree[self.chunk.without_parentheses(term)].kind {
            ExpressionKind::Binary(operator, ..) => !operator.is_arithmetic(),
            ExpressionKind::Unary(operator, _) => operator == UnaryOperator::Not,
            _ => false,
        }
    }

    fn text(&self, terms: &[ExpressionId]) -> String {
        let terms = terms.iter().map(|&term| self.source.slice(self.chunk.expression_span(term)));
        terms.collect::<Vec<_>>().join(&format!(" {} ", self.operator.symbol()))
    }
}
