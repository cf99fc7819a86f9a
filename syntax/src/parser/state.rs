//! The parser's state: the tokens around it, the tree so far, and the counts behind the limits.

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;

use super::{Input, Recovery};
use crate::lexer::{Lexed, indents, lex};
use crate::limits::{MAX_ERRORS, MAX_NESTING, MAX_NOTES, MAX_OPERATORS};
use crate::token::Token;
use crate::tree::{
    Expression, ExpressionId, ExpressionKind, Identifier, Statement, StatementId, StatementKind,
};
use crate::{Grammar, Language, Problem, ProblemKind, Span, Tree};

pub(crate) struct State {
    pub(crate) grammar: Grammar,
    pub(crate) tree: Tree,
    pub(crate) recovery: Recovery,
    /// The index of the next token.
    pub(crate) at: usize,
    /// The index of the first token of the latest statement.
    pub(crate) statement_start: usize,
    text: String,
    tokens: Vec<Token>,
    spans: Vec<Span>,
    depth: usize,
    operators: usize,
    errors: usize,
    /// Once set, nothing more is read or reported.
    pub(super) has_given_up: bool,
}

impl State {
    pub(super) fn new(text: &str, grammar: Grammar) -> State {
        let Lexed { tokens, spans, problems, is_cut_short, .. } = lex(text, grammar.language);
        let tree = Tree {
            statements: Vec::with_capacity(tokens.len() / 4),
            expressions: Vec::with_capacity(tokens.len() / 2),
            is_numbered: grammar.is_numbered,
            ..Tree::default()
        };
        let mut state = State {
            grammar,
            tree,
            recovery: Recovery::new(&tokens, is_cut_short),
            at: 0,
            statement_start: 0,
            text: text.to_owned(),
            tokens,
            spans,
            depth: 0,
            operators: 0,
            errors: 0,
            has_given_up: false,
        };
        // Reported without giving up, which would lose the tree from its very first token.
        let (notes, errors): (Vec<_>, Vec<_>) =
            problems.into_iter().partition(|problem| problem.kind == ProblemKind::NotPortable);
        state.errors = errors.len().min(MAX_ERRORS);
        state.tree.problems.extend(errors.into_iter().take(MAX_ERRORS).chain(notes));
        state
    }

    pub(super) fn finish(self) -> Tree {
        let mut tree = self.tree;
        tree.problems.sort_by_key(|problem| problem.span.start);
        tree.items.shrink_to_fit();
        tree.statements.shrink_to_fit();
        tree.expressions.shrink_to_fit();
        tree
    }

    pub(crate) fn is_teal(&self) -> bool {
        self.grammar.language == Language::Teal
    }
}

/// Tokens.
impl State {
    pub(crate) fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub(crate) fn token_at(&self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or(Token::Nothing)
    }

    pub(crate) fn peek(&self) -> Token {
        self.ahead(0)
    }

    pub(crate) fn ahead(&self, by: usize) -> Token {
        self.token_at(self.at + by)
    }

    pub(crate) fn previous(&self) -> Token {
        self.token_at(self.at.wrapping_sub(1))
    }

    pub(crate) fn span_at(&self, index: usize) -> Span {
        self.spans.get(index).copied().unwrap_or(Span::empty(self.text.len() as u32))
    }

    pub(crate) fn span(&self) -> Span {
        self.span_at(self.at)
    }

    pub(crate) fn previous_span(&self) -> Span {
        self.span_at(self.at.saturating_sub(1))
    }

    /// From the token at `start` to the last one taken. What is left open at the end of the chunk
    /// runs to that end, where the cursor of someone typing it is.
    pub(crate) fn span_from(&self, start: usize) -> Span {
        let is_open = self.recovery.ran_out && self.at >= self.tokens.len();
        let end = if is_open { self.text.len() as u32 } else { self.previous_span().end };
        Span::new(if start < self.at { self.span_at(start).start } else { end }, end)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// At most `length` bytes of the text.
    pub(super) fn text_from(&self, start: u32, length: usize) -> &str {
        let rest = &self.text[start as usize..];
        &rest[..rest.floor_char_boundary(length)]
    }

    pub(crate) fn text_at(&self, index: usize) -> &str {
        self.text(self.span_at(index))
    }

    /// Whether the next token is `word`, which is not a keyword.
    pub(crate) fn is_at_word(&self, word: &str) -> bool {
        self.peek() == Token::Name && self.text_at(self.at) == word
    }

    /// Whether the next token is a word such as `print`, and a procedure has that name.
    pub(crate) fn is_at_redefined_command(&self) -> bool {
        self.grammar.redefined.contains(self.text_at(self.at))
    }

    pub(crate) fn starts_line(&self, index: usize) -> bool {
        index == 0
            || index >= self.tokens.len()
            || Lexed::breaks_line(&self.text, self.spans[index - 1], self.spans[index])
    }

    pub(super) fn indents(&self) -> Vec<usize> {
        indents(&self.text, &self.spans).collect()
    }

    pub(crate) fn touches_next(&self, index: usize) -> bool {
        self.span_at(index).end == self.span_at(index + 1).start
    }

    /// Takes the next token.
    pub(crate) fn bump(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len());
        span
    }

    pub(crate) fn eat(&mut self, token: Token) -> Option<Span> {
        (self.peek() == token).then(|| self.bump())
    }

    /// Takes the next token as a name.
    pub(crate) fn identifier(&mut self) -> Identifier {
        let span = self.bump();
        Identifier { name: self.text(span).into(), span }
    }
}

/// Nodes and problems.
impl State {
    pub(crate) fn expression(&mut self, kind: ExpressionKind, span: Span) -> ExpressionId {
        // Past a limit, the operands may be too deep to hand on.
        let kind = if self.has_given_up { ExpressionKind::Error } else { kind };
        self.tree.expressions.push(Expression { kind, span });
        ExpressionId(self.tree.expressions.len() as u32 - 1)
    }

    pub(crate) fn statement(&mut self, kind: StatementKind, span: Span) -> StatementId {
        self.tree.statements.push(Statement { kind, span, label: None, return_label: None });
        StatementId(self.tree.statements.len() as u32 - 1)
    }

    /// Records a problem that does not leave the parser in doubt of where it is.
    pub(crate) fn report(&mut self, problem: Problem) {
        if self.has_given_up {
            return;
        }
        if problem.kind == ProblemKind::NotPortable {
            if self.tree.problems.len() - self.errors < MAX_NOTES {
                self.tree.problems.push(problem);
            }
        } else if self.errors < MAX_ERRORS {
            self.errors += 1;
            self.tree.problems.push(problem);
        } else {
            let message = format!(
                "there are more than {MAX_ERRORS} syntax errors, so the rest of this code was not read"
            );
            self.tree.problems.push(Problem::limit(problem.span, message));
            self.has_given_up = true;
        }
    }

    /// Records a problem unless the chunk has one with the same message.
    pub(crate) fn report_once(&mut self, problem: Problem) {
        if self.tree.problems.iter().all(|earlier| earlier.message != problem.message) {
            self.report(problem);
        }
    }
}

/// Limits.
impl State {
    pub(crate) fn start_statement(&mut self) {
        self.statement_start = self.at;
        self.operators = 0;
        self.recovery.resume(self.at);
    }

    pub(super) fn descend(&mut self) {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.give_up(format!("this code is nested more than {MAX_NESTING} levels deep"));
        }
        self.drop_input_past_limit();
    }

    pub(super) fn ascend(&mut self) {
        self.depth -= 1;
        self.drop_input_past_limit();
    }

    pub(crate) fn count_operator(&mut self) {
        self.operators += 1;
        if self.operators == MAX_OPERATORS + 1 {
            self.give_up(format!("this statement has more than {MAX_OPERATORS} operators"));
        }
    }

    fn give_up(&mut self, message: String) {
        if !self.has_given_up {
            self.tree.problems = vec![Problem::limit(self.previous_span(), message)];
            self.has_given_up = true;
        }
    }

    fn drop_input_past_limit(&mut self) {
        if self.has_given_up {
            self.at = self.tokens.len();
        }
    }
}

/// Nothing is ever undone, so there is nothing to save.
impl Inspector<'static, Input> for State {
    type Checkpoint = ();

    fn on_token(&mut self, _: &Token) {}

    fn on_save<'parse>(&self, _: &Cursor<'static, 'parse, Input>) {}

    fn on_rewind<'parse>(&mut self, _: &Checkpoint<'static, 'parse, Input, ()>) {}
}
