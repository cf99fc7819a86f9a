//! Cuts a WHILE file into chunks, and works out its [`Grammar`].

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::Range;

use super::label;
use super::words::is_in_header;
use crate::lexer::{Lexed, indents, lex};
use crate::token::Token::{self, *};
use crate::{Chunk, Grammar, Language, Outline, Problem, Redefined, Span};

pub(crate) fn split(text: &str) -> Outline {
    let Lexed { mut tokens, spans, problems, .. } = lex(text, Language::While);
    for at in 0..tokens.len() {
        if tokens[at] == Is
            && let Some(first) = header_without_keyword(&tokens[..at])
        {
            tokens[first] = Proc;
        }
    }
    let grammar = Grammar {
        language: Language::While,
        has_closers: false,
        is_numbered: is_numbered(&tokens),
        redefined: Redefined::default(),
    };
    let mut file = File { text, tokens, spans, grammar, outline: Outline::default() };
    match grammar.is_numbered {
        true => file.push_numbered(),
        false => file.push_structured(problems.is_empty()),
    }

    // The parser repeats the problems that lie in a chunk.
    let chunks = &file.outline.chunks;
    let is_outside = |problem: &Problem| {
        let after = chunks.partition_point(|chunk| chunk.span.end <= problem.span.start);
        chunks.get(after).is_none_or(|chunk| !chunk.span.contains(problem.span))
    };
    file.outline.problems.extend(problems.into_iter().filter(is_outside));
    file.outline
}

/// The first line decides, or else two others do, so that one half-typed number flips nothing.
fn is_numbered(tokens: &[Token]) -> bool {
    let numbers = tokens.iter().filter(|token| **token == LineNumber).count();
    matches!(tokens.first(), Some(LineNumber | Fun)) || numbers >= 2
}

struct File<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    spans: Vec<Span>,
    grammar: Grammar,
    outline: Outline,
}

/// The wrapper around the whole program. Without procedures, a `begin` is left to the parser as an
/// ordinary group.
impl File<'_> {
    /// Where the program starts, and the index of the token that opens its wrapper.
    fn opening(&self) -> (usize, Option<usize>) {
        let mut start = 0;
        if self.token(0) == Program {
            let is_named = self.token(1) == Name
                && !matches!(self.token(2), Assign | Equal | LeftBracket | LeftParen);
            start = 1 + usize::from(is_named);
            start += usize::from(matches!(self.token(start), Semicolon | Is));
        }
        match self.token(start) {
            Begin | LeftBrace if self.tokens.contains(&Proc) => (start + 1, Some(start)),
            Begin | LeftBrace => (start, None),
            Var | Int | Proc if self.is_pascal() => (start, None),
            _ => (start, (start > 0).then_some(0)),
        }
    }

    /// In `program p; var a : integer; begin … end.` no `end` is left over for the `program`.
    fn is_pascal(&self) -> bool {
        let count = |wanted| self.tokens.iter().filter(|token| **token == wanted).count();
        count(End) <= count(Begin) && count(Begin) > 0
    }

    fn final_closer(&self, wrapper: usize) -> Option<usize> {
        let last = self.tokens.iter().rposition(|token| !matches!(token, Semicolon | Dot))?;
        (self.tokens[last] == self.closer_of(wrapper).0).then_some(last)
    }

    fn closer_of(&self, wrapper: usize) -> (Token, &'static str) {
        if self.tokens[wrapper] == LeftBrace { (RightBrace, "}") } else { (End, "end") }
    }

    /// Adds the main statements of a file that does not end with its wrapper's closer.
    fn push_unwrapped(&mut self, wrapper: usize, main: Range<usize>, is_whole: bool) {
        if let Some(end) = self.find_end(main.clone()).filter(|end| end + 1 < main.end) {
            self.push_statements(main.start..end);
            let message = "expected nothing after the `end` of the program";
            self.outline.problems.push(Problem::syntax(self.spans[end + 1], message));
            return;
        }
        self.push_statements(main);
        if is_whole {
            let (span, closer) = (self.spans[wrapper], self.closer_of(wrapper).1);
            let opener = &self.text[span.range()];
            let message = format!("this `{opener}` is never closed: expected `{closer}`");
            self.outline.problems.push(Problem::syntax(span, message));
        }
    }
}

/// The style of the bodies.
impl File<'_> {
    /// Decides by majority, so that one closer too many or too few is one error and flips nothing.
    fn has_closers(&self, range: Range<usize>) -> bool {
        let (mut bodies, mut bracketed, mut words, mut spare_ends) = (0, 0, 0, 0);
        // What the book's syntax would have open.
        let mut open = Vec::new();
        // Where the `end` would stand of a procedure whose body is a group, and may do without one.
        let (mut is_in_grouped_body, mut optional_end) = (false, None);
        for at in range {
            match self.tokens[at] {
                If | While => bodies += 1,
                Then | Do if matches!(self.token(at + 1), LeftParen | LeftBrace | Begin) => {
                    bracketed += 1
                }
                Fi | Od => words += 1,
                Proc => {
                    is_in_grouped_body = self.grouped_body(at).is_some();
                    open.clear();
                    open.extend((!is_in_grouped_body).then_some(Proc));
                }
                Begin | LeftBrace => open.push(self.tokens[at]),
                closer @ (RightBrace | End) => {
                    let is_partner =
                        |opener: &mut Token| (*opener == LeftBrace) == (closer == RightBrace);
                    if open.pop_if(is_partner).is_none() {
                        spare_ends += usize::from(closer == End && optional_end != Some(at));
                    } else if open.is_empty() && std::mem::take(&mut is_in_grouped_body) {
                        optional_end = Some(at + 1 + usize::from(self.token(at + 1) == Semicolon));
                    }
                }
                _ => {}
            }
        }
        match (2 * (words + spare_ends)).cmp(&bodies) {
            Ordering::Equal => bodies > 0 && (words > 0 || bracketed == 0 && self.aligns_ends()),
            votes => votes.is_gt(),
        }
    }

    /// Whether an `end` is indented as an `if` or a `while` before it is.
    fn aligns_ends(&self) -> bool {
        let mut bodies = HashSet::new();
        self.tokens.iter().zip(indents(self.text, &self.spans)).any(|(token, indent)| {
            if matches!(token, If | While) {
                bodies.insert(indent);
            }
            *token == End && bodies.contains(&indent)
        })
    }

    /// The `{` or `begin` that the body of the procedure at `first` starts with.
    fn grouped_body(&self, first: usize) -> Option<usize> {
        let header = self.tokens[first + 1..].iter().take_while(|token| is_in_header(**token));
        let mut at = first + 1 + header.count();
        if self.token(at) == Is {
            at += 1 + label::length(&self.tokens[at + 1..]);
        }
        matches!(self.token(at), LeftBrace | Begin).then_some(at)
    }
}

/// Chunks.
impl File<'_> {
    /// `is_whole` says that no unclosed comment has taken a part of the text.
    fn push_structured(&mut self, is_whole: bool) {
        let (start, wrapper) = self.opening();
        let closer = wrapper.and_then(|wrapper| self.final_closer(wrapper));
        let end = closer.unwrap_or(self.tokens.len());
        let procedures: Vec<usize> = (start..end).filter(|at| self.tokens[*at] == Proc).collect();
        self.grammar.has_closers = self.has_closers(start..end);
        self.grammar.redefined = self.redefined_by(&procedures);

        let mut rest = start;
        for (index, &first) in procedures.iter().enumerate() {
            self.push_statements(rest..first);
            rest = self.push_procedure(first..procedures.get(index + 1).copied().unwrap_or(end));
        }
        match wrapper {
            Some(wrapper) if closer.is_none() => self.push_unwrapped(wrapper, rest..end, is_whole),
            _ => self.push_statements(rest..end),
        }
    }

    /// A function runs from its `fun`, or the number before that, up to the next one.
    fn push_numbered(&mut self) {
        let end = self.tokens.len();
        let functions: Vec<usize> = (0..end).filter(|at| self.tokens[*at] == Fun).collect();
        self.grammar.redefined = self.redefined_by(&functions);
        let start = |&at: &usize| {
            if self.tokens[..at].ends_with(&[LineNumber, Colon]) { at - 2 } else { at }
        };
        let starts: Vec<usize> = functions.iter().map(start).chain([end]).collect();
        self.push_statements(0..starts[0]);
        for (keyword, bounds) in functions.into_iter().zip(starts.windows(2)) {
            let name = self.name_at(keyword + 1).map(Into::into);
            self.push(self.spans[bounds[0]].cover(self.spans[bounds[1] - 1]), name);
        }
    }

    fn redefined_by(&self, keywords: &[usize]) -> Redefined {
        Redefined::by(|word| keywords.iter().any(|at| self.name_at(at + 1) == Some(word)))
    }

    /// Adds the procedure at the start of `range`, and returns the index after it.
    fn push_procedure(&mut self, range: Range<usize>) -> usize {
        let last = self.find_end(range.clone()).or_else(|| {
            let opener = self.grouped_body(range.start)?;
            match self.tokens[opener] {
                Begin => self.find_end(opener + 1..range.end),
                _ => self.find_brace(opener + 1..range.end),
            }
        });
        let mut after = range.end;
        // An unfinished procedure takes the blank space after it, where its author is typing.
        let mut end = self.spans.get(after).map_or(self.text.len() as u32, |next| next.start);
        if let Some(last) = last {
            after = last + 1 + label::length(&self.tokens[last + 1..range.end]);
            after += usize::from(after < range.end && self.tokens[after] == Semicolon);
            end = self.spans[after - 1].end;
        }
        let name = self.name_at(range.start + 1).map(Into::into);
        self.push(Span::new(self.spans[range.start].start, end), name);
        after
    }

    fn push_statements(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.push(self.spans[range.start].cover(self.spans[range.end - 1]), None);
        }
    }

    fn push(&mut self, span: Span, name: Option<crate::Name>) {
        self.outline.chunks.push(Chunk { span, name, grammar: self.grammar });
    }

    fn find_end(&self, range: Range<usize>) -> Option<usize> {
        Some(range.start + find_end(self.tokens.get(range)?, self.grammar)?)
    }

    fn find_brace(&self, mut range: Range<usize>) -> Option<usize> {
        let mut depth = 0;
        range.find(|at| {
            depth += i32::from(self.tokens[*at] == LeftBrace)
                - i32::from(self.tokens[*at] == RightBrace);
            depth < 0
        })
    }

    fn token(&self, at: usize) -> Token {
        self.tokens.get(at).copied().unwrap_or(Nothing)
    }

    fn name_at(&self, at: usize) -> Option<&str> {
        (self.token(at) == Name).then(|| &self.text[self.spans[at].range()])
    }
}

/// The first `end` that closes nothing opened among `tokens`.
pub(super) fn find_end(tokens: &[Token], grammar: Grammar) -> Option<usize> {
    let mut open = Vec::new();
    tokens.iter().position(|token| {
        match token {
            Begin => open.push(Begin),
            If | While if grammar.has_closers => open.push(*token),
            Fi | Od => drop(open.pop_if(|opener| *opener != Begin)),
            End => return open.pop().is_none(),
            _ => {}
        }
        false
    })
}

/// Where the header starts that `tokens` end in, if its `proc` is missing or misspelt.
pub(super) fn header_without_keyword(tokens: &[Token]) -> Option<usize> {
    let mut header = tokens.iter().rev().take_while(|token| is_in_header(**token));
    let parameters = header.position(|token| *token == LeftParen)?;
    let open = tokens.len() - 1 - parameters;
    match (&tokens[..open], tokens.last()) {
        ([.., Proc | Call, _], _) | ([.., Proc, _, _], _) => None,
        ([.., before, Name, Name], Some(RightParen)) if before.is_landmark() => Some(open - 2),
        ([Name, Name], Some(RightParen)) => Some(0),
        ([.., Name], Some(RightParen)) => Some(open - 1),
        _ => None,
    }
}
