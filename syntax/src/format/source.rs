//! A file without syntax errors, as the formatter sees it: tokens, comments and landmarks.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use crate::lexer::{Lexed, lex};
use crate::token::Token;
use crate::tree::{ExpressionKind, Item, Label, Procedure, StatementKind};
use crate::{Language, Problem, ProblemKind, Span, Tree, parse, split};

/// What starts at a token. The numbers are indices of tokens, and an `end` is one past the last.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Start {
    #[default]
    Nothing,
    /// An import, or a statement with no statement inside it.
    Simple { end: usize },
    /// An `if` or a loop, up to the end of its test.
    Header { end: usize },
    /// `closer` is the procedure's `end`, or else the last token of its body.
    Procedure { header_end: usize, closer: usize },
}

pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: Vec<Token>,
    pub(super) spans: Vec<Span>,
    /// Without the blanks that end a line.
    pub(super) comments: Vec<Span>,
    pub(super) has_closers: bool,
    pub(super) is_numbered: bool,
    /// The tokens inside WHILE's `begin … end` or `program … end`, if there is one. Otherwise all.
    pub(super) program: Range<usize>,
    /// For each token.
    pub(super) starts: Vec<Start>,
    pub(super) is_label: Vec<bool>,
    /// The kinds of the nodes, in the order that the parser made them.
    shape: (Vec<Discriminant<StatementKind>>, Vec<Discriminant<ExpressionKind>>),
}

impl<'a> Source<'a> {
    pub(super) fn read(text: &'a str, language: Language) -> Result<Source<'a>, Problem> {
        let outline = split(text, language);
        first_error(&outline.problems, 0)?;
        let Lexed { tokens, spans, mut comments, .. } = lex(text, language);
        for comment in &mut comments {
            // What reads as a wider space may be the last byte of a letter in another encoding.
            comment.end = comment.start + text[comment.range()].trim_ascii_end().len() as u32;
        }
        let mut source = Source {
            text,
            has_closers: outline.chunks.first().is_some_and(|chunk| chunk.grammar.has_closers),
            is_numbered: outline.chunks.first().is_some_and(|chunk| chunk.grammar.is_numbered),
            program: 0..0,
            starts: vec![Start::Nothing; tokens.len()],
            is_label: vec![false; tokens.len()],
            shape: Default::default(),
            tokens,
            spans,
            comments,
        };
        for chunk in &outline.chunks {
            let tree = parse(&text[chunk.span.range()], chunk.grammar);
            first_error(&tree.problems, chunk.span.start)?;
            source.learn(&tree, chunk.span.start);
        }
        source.program = match (outline.chunks.first(), outline.chunks.last()) {
            (Some(first), Some(last)) => source.indices(first.span.cover(last.span)),
            _ => source.tokens.len()..source.tokens.len(),
        };
        Ok(source)
    }

    fn learn(&mut self, tree: &Tree, offset: u32) {
        self.shape.0.extend(tree.statements.iter().map(|it| discriminant(&it.kind)));
        self.shape.1.extend(tree.expressions.iter().map(|it| discriminant(&it.kind)));
        for statement in &tree.statements {
            self.learn_labels([statement.label, statement.return_label], offset);
            match statement.kind {
                StatementKind::Block(_) => {}
                StatementKind::If { test, .. }
                | StatementKind::While { test, .. }
                | StatementKind::For { array: test, .. } => {
                    let header = Span::new(statement.span.start, tree[test].span.end);
                    self.note(header.shifted(offset), |end| Start::Header { end });
                }
                _ => self.note(statement.span.shifted(offset), |end| Start::Simple { end }),
            }
        }
        for item in &tree.items {
            match *item {
                Item::Import { span, .. } => {
                    self.note(span.shifted(offset), |end| Start::Simple { end })
                }
                Item::Procedure(Procedure { header, closer, entry_label, exit_label, .. }) => {
                    self.learn_labels([entry_label, exit_label], offset);
                    let closer = self.indices(closer.shifted(offset)).start;
                    self.note(header.shifted(offset), |header_end| Start::Procedure {
                        header_end,
                        closer,
                    });
                }
                Item::Statement(_) => {}
            }
        }
    }

    fn note(&mut self, span: Span, start: impl Fn(usize) -> Start) {
        let indices = self.indices(span);
        if !indices.is_empty() {
            self.starts[indices.start] = start(indices.end);
        }
    }

    fn learn_labels(&mut self, labels: [Option<Label>; 2], offset: u32) {
        for label in labels.into_iter().flatten() {
            let indices = self.indices(label.span.shifted(offset));
            self.is_label[indices].fill(true);
        }
    }

    /// The tokens that start inside `span`.
    fn indices(&self, span: Span) -> Range<usize> {
        let before = |offset| self.spans.partition_point(|token| token.start < offset);
        before(span.start)..before(span.end)
    }

    /// Whether the two have the same tokens and comments, and give the same trees.
    pub(super) fn means(&self, other: &Source) -> bool {
        (&self.tokens, &self.shape) == (&other.tokens, &other.shape)
            && (self.starts == other.starts && self.has_closers == other.has_closers)
            && self.texts().eq(other.texts())
    }

    /// Each token, and each line of a comment without its indentation.
    fn texts(&self) -> impl Iterator<Item = &str> {
        let text = |span: &Span| &self.text[span.range()];
        let lines = self.comments.iter().flat_map(move |it| text(it).split(['\n', '\r']));
        self.spans.iter().map(text).chain(lines.map(str::trim_ascii_start))
    }

    /// The part of the line before `offset`.
    pub(super) fn line_before(&self, offset: u32) -> &'a str {
        self.text[..offset as usize].rsplit(['\n', '\r', '\u{FEFF}']).next().unwrap_or_default()
    }

    pub(super) fn token(&self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or(Token::Nothing)
    }

    pub(super) fn text_at(&self, index: usize) -> &str {
        &self.text[self.spans[index].range()]
    }

    /// The space and the comments before a token, or before the end.
    pub(super) fn gap_before(&self, index: usize) -> Span {
        let start = index.checked_sub(1).map_or(0, |previous| self.spans[previous].end);
        Span::new(start, self.spans.get(index).map_or(self.text.len() as u32, |next| next.start))
    }

    pub(super) fn starts_line(&self, index: usize) -> bool {
        self.is_multiline(self.gap_before(index))
    }

    pub(super) fn is_multiline(&self, span: Span) -> bool {
        self.text[span.range()].contains(['\n', '\r'])
    }
}

fn first_error(problems: &[Problem], offset: u32) -> Result<(), Problem> {
    let error = problems.iter().find(|problem| problem.kind != ProblemKind::NotPortable);
    error.map_or(Ok(()), |it| {
        Err(Problem { span: it.span.shifted(offset), fix: None, ..it.clone() })
    })
}
