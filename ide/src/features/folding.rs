//! The parts of a file that an editor can fold away.

use interflow_analysis::Database;
use interflow_dataflow::ir::FileId;
use interflow_syntax::Span;
use interflow_syntax::tree::{Item, StatementKind};

use super::source::{CLOSERS, OPENERS, Source};
use super::walk::Chunk;

/// Folds from the line of `span.start` to the line of `span.end`, which is a later one.
pub struct Fold {
    pub span: Span,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

/// In source order, at most one from each line.
pub fn folds(db: &Database, file: FileId) -> Vec<Fold> {
    let source = Source::new(db, file);
    let chunks = source.chunks();
    let code = chunks.iter().flat_map(|&chunk| constructs(source, chunk));
    let code = code.filter(|&span| source.is_multiline(span));
    let code = code.map(|span| Fold { span: without_closer(source, span), kind: FoldKind::Code });

    let imports = chunks.iter().flat_map(|chunk| {
        let imports = chunk.tree.items.iter().filter(|item| matches!(item, Item::Import { .. }));
        imports.map(|item| chunk.item_span(item))
    });
    let tokens = source.tokens(source.whole()).into_iter();
    let comments = tokens.filter(|token| token.is_comment()).map(|token| token.span);
    let comments = comments.filter(|&it| source.starts_line(it.start) || source.is_multiline(it));

    let mut folds: Vec<Fold> = code.collect();
    folds.extend(runs(source, imports, FoldKind::Imports));
    folds.extend(runs(source, comments, FoldKind::Comment));
    folds.retain(|fold| source.is_multiline(fold.span));
    folds.sort_by_key(|fold| fold.span.start);
    folds.dedup_by(|next, kept| !source.is_multiline(Span::new(kept.span.start, next.span.start)));
    folds
}

/// Procedures, loops, branches and bracketed groups, each before those inside it.
fn constructs(source: Source, chunk: Chunk) -> Vec<Span> {
    let mut spans: Vec<Span> = chunk.procedures().map(|it| chunk.place(it.span)).collect();
    for (id, _) in chunk.statements() {
        let span = chunk.statement_span(id);
        match chunk.tree[id].kind {
            StatementKind::If { then, otherwise: Some(otherwise), .. } => {
                let (then, otherwise) =
                    (chunk.statement_span(then), chunk.statement_span(otherwise));
                let between = Span::new(then.end, otherwise.start.max(then.end));
                let keyword = source.tokens(between).into_iter().find(|it| it.text == "else");
                let start = keyword.map_or(otherwise.start, |keyword| keyword.span.start);
                spans
                    .extend([Span::new(span.start, then.end), otherwise.cover(Span::empty(start))]);
            }
            StatementKind::If { .. } | StatementKind::While { .. } | StatementKind::For { .. } => {
                spans.push(span)
            }
            StatementKind::Block(ref inner) => {
                let first = inner.first().map_or(span, |&first| chunk.statement_span(first));
                let is_opened = OPENERS.iter().any(|it| source.slice(span).starts_with(it));
                spans.extend((is_opened && span.start < first.start).then_some(span));
            }
            _ => {}
        }
    }
    spans
}

/// Leaves a closer that has its own line in view: an `else` may follow it.
fn without_closer(source: Source, span: Span) -> Span {
    let last_line = source.slice(Span::new(source.line(span.end).start, span.end));
    let is_label = |c: char| c.is_numeric() || c.is_whitespace() || "^[];".contains(c);
    match source.line_above(span.end) {
        Some(above) if CLOSERS.contains(&last_line.trim_matches(is_label)) => {
            Span::new(span.start, above.end.max(span.start))
        }
        _ => span,
    }
}

/// Joins the spans that stand on neighbouring lines with nothing between them.
fn runs(source: Source, spans: impl Iterator<Item = Span>, kind: FoldKind) -> Vec<Fold> {
    let mut folds: Vec<Fold> = Vec::new();
    for span in spans {
        let gap = |last: &Fold| source.slice(Span::new(last.span.end, span.start));
        let is_neighbour =
            |gap: &str| matches!(gap.trim_matches([' ', '\t']), "\n" | "\r\n" | "\r");
        match folds.last_mut() {
            Some(last) if is_neighbour(gap(last)) => last.span.end = span.end,
            _ => folds.push(Fold { span, kind }),
        }
    }
    folds
}

#[cfg(test)]
mod tests {
    use super::FoldKind::{Code, Comment, Imports};
    use super::*;
    use crate::features::fixture::Fixture;

    /// Expects the first and last line of each fold, from 1.
    #[track_caller]
    fn check(fixture: &str, expected: &[(usize, usize, FoldKind)]) {
        let fixture = Fixture::new(fixture);
        let line = |offset| fixture.source().before(offset).matches('\n').count() + 1;
        let found = folds(&fixture.db, fixture.file).into_iter();
        let found: Vec<_> =
            found.map(|it| (line(it.span.start), line(it.span.end), it.kind)).collect();
        assert_eq!(found, expected);
    }

    #[test]
    fn folds_teal_and_leaves_closers_in_view() {
        let text = "import a::b;\nimport a::c;\n// one\n// two\nfun f(x) = {\n  if x {\n    \
                    f(1); // beside\n    // alone\n  } else {\n    f(2);\n  }\n}\nfun g() = {\n}\n";
        let expected =
            [(1, 2, Imports), (3, 4, Comment), (5, 11, Code), (6, 8, Code), (9, 10, Code)];
        check(text, &expected);
        check(&text.replace('\n', "\r\n"), &expected);
        check("fun f(a) = {\n  for x in a {\n    f(x);\n  }\n}", &[(1, 4, Code), (2, 3, Code)]);
    }

    #[test]
    fn folds_while_with_and_without_closers() {
        check(
            "//- a.while\n(* one\n two *)\nproc p() is\n  if x > 0 then\n    x := 1\n  else\n    \
             x := 2\nend^9;\nwhile x > 0 do (\n  x := 1;\n  x := 2\n)",
            &[(1, 2, Comment), (3, 7, Code), (4, 5, Code), (6, 7, Code), (9, 11, Code)],
        );
    }
}
