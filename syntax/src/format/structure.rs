//! Where lines start, and how deep they lie.
//!
//! Each statement gets a line of its own. The exception is a body of one simple statement, as in
//! `if n = 0 then r := 1`, which stays beside its header if it was written there.
//!
//! The trees keep no trace of a group around one statement, or of a closer, so this walks the
//! tokens, and skips over what the trees say is simple.

use std::ops::Range;

use super::source::{Source, Start};
use super::spacing::is_spaced;
use crate::token::Token::{self, *};

/// The widest `if`, loop or procedure that stays on one line, not counting its indentation.
const MAX_ONE_LINER: usize = 80;

/// How a token follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    /// In a statement, where the author's line breaks stay.
    Inside,
    /// The same in the header of an `if`, a loop or a procedure.
    InsideHeader,
    /// On the same line, unless a comment ends that.
    Joined,
    /// On a new line, after a blank one if the author left any.
    Line,
    /// After a blank line.
    Apart,
    /// On the very next line: the first statement of a body.
    First,
    /// On the very next line: `else`, or what ends a body.
    Closer,
}

pub(super) struct Plan {
    /// For each token, and for the end.
    pub(super) gaps: Vec<Gap>,
    /// How much deeper each token lies than the one before it.
    pub(super) steps: Vec<i32>,
}

pub(super) fn plan(source: &Source) -> Plan {
    let count = source.tokens.len() + 1;
    let plan = Plan { gaps: vec![Gap::Inside; count], steps: vec![0; count] };
    let mut walk = Walk { source, plan, at: source.program.start };
    match source.is_numbered {
        true => walk.numbered_lines(),
        false => walk.file(),
    }
    walk.plan
}

struct Walk<'a> {
    source: &'a Source<'a>,
    plan: Plan,
    at: usize,
}

/// A statement or a procedure, as far as the code around it cares.
#[derive(Clone, Copy)]
enum Piece {
    Simple,
    Group(Body),
    Compound,
}

#[derive(Clone, Copy)]
struct Body {
    /// The first token after the header, or after the opener of a group.
    first: usize,
    /// The last token of the group that the body is, if it is one.
    closer: Option<usize>,
    /// Whether it holds at most one simple statement.
    is_short: bool,
}

impl Walk<'_> {
    fn file(&mut self) {
        let (program, end) = (self.source.program.clone(), self.source.tokens.len());
        self.sequence(program.end);
        self.plan.gaps[end] = Gap::Line;
        if program.start > 0 && !program.is_empty() {
            let opener = program.start - 1;
            match self.source.token(opener) {
                Begin => self.plan.gaps[opener] = Gap::Line,
                _ => self.plan.gaps[opener] = Gap::Joined,
            }
            self.plan.gaps[program.start] = Gap::First;
            if program.end < end {
                self.indent(program.clone());
                self.plan.gaps[program.end] = Gap::Closer;
            }
        }
        self.plan.gaps[0] = Gap::First;
    }

    /// Each number starts a line. Only braces indent, so that the numbers stay in a column.
    fn numbered_lines(&mut self) {
        let (source, mut body) = (self.source, 0);
        for (at, &token) in source.tokens.iter().enumerate() {
            let previous = source.token(at.wrapping_sub(1));
            let is_function = |at| matches!(source.starts.get(at), Some(Start::Procedure { .. }));
            self.plan.gaps[at] = match token {
                _ if previous == LineNumber || at > 1 && source.token(at - 2) == LineNumber => {
                    Gap::Joined
                }
                LineNumber if previous == LeftBrace => Gap::First,
                LineNumber if is_function(at + 2) => Gap::Apart,
                LineNumber => Gap::Line,
                LeftBrace | Semicolon => Gap::Joined,
                RightBrace => Gap::Closer,
                _ if is_function(at) => Gap::Apart,
                _ => Gap::Inside,
            };
            match token {
                LeftBrace => body = at + 1,
                RightBrace => self.indent(body..at),
                _ => {}
            }
        }
        self.plan.gaps[source.tokens.len()] = Gap::Line;
        self.plan.gaps[0] = Gap::First;
    }

    /// Takes statements up to a closer or the token `limit`, and gives the only one, if there is one.
    fn sequence(&mut self, limit: usize) -> Option<Piece> {
        let (mut only, mut count, mut follows_procedure) = (None, 0, false);
        while self.at < limit && !is_closer(self.peek()) {
            let first = self.at;
            only = Some(self.statement());
            count += 1;
            let is_procedure = matches!(self.source.starts[first], Start::Procedure { .. })
                && self.plan.gaps[first + 1..self.at]
                    .iter()
                    .any(|it| matches!(it, Gap::First | Gap::Closer));
            self.plan.gaps[first] =
                if is_procedure || follows_procedure { Gap::Apart } else { Gap::Line };
            follows_procedure = is_procedure;
            while self.at < limit && self.join(&[Semicolon, Dot]) {}
        }
        only.filter(|_| count == 1)
    }

    fn statement(&mut self) -> Piece {
        let first = self.at;
        match self.source.starts.get(first).copied().unwrap_or_default() {
            Start::Simple { end } => {
                self.at = end;
                if self.source.token(end - 1) == Semicolon {
                    self.plan.gaps[end - 1] = Gap::Joined;
                }
                Piece::Simple
            }
            Start::Header { end } => self.branch_or_loop(end),
            Start::Procedure { header_end, closer } => self.procedure(header_end, closer),
            Start::Nothing => self.group(),
        }
    }

    fn group(&mut self) -> Piece {
        let opener = self.at;
        self.at = (opener + 1).min(self.source.tokens.len());
        let first = self.at;
        let only = self.sequence(self.source.program.end);
        let is_short = self.at == first || matches!(only, Some(Piece::Simple));
        let body = Body { first, closer: Some(self.at), is_short };
        self.indent(first..self.at);
        self.at = (self.at + 1).min(self.source.tokens.len());
        self.lay_out(body, is_short && self.is_one_liner(opener));
        Piece::Group(body)
    }

    fn branch_or_loop(&mut self, mut test_end: usize) -> Piece {
        let (first, has_closer) = (self.at, self.source.has_closers);
        let limit = has_closer.then_some(self.source.program.end);
        let mut bodies = Vec::new();
        let mut joints = Vec::new();
        loop {
            let is_if = self.peek() == If;
            self.header(test_end);
            while self.join(&[Semicolon, RightBracket]) {}
            self.join_label();
            self.join(&[Then, Do]);
            bodies.push(self.body(limit));
            if is_if && self.source.token(self.at + 1) == Else {
                self.join(&[Semicolon]);
            }
            if !is_if || self.peek() != Else {
                break;
            }
            joints.push(self.at);
            self.at += 1;
            match self.source.starts.get(self.at) {
                // With closers, each `if` has one of its own, and they pair up by their depth.
                Some(&Start::Header { end })
                    if self.peek() == If && !has_closer && !self.source.starts_line(self.at) =>
                {
                    self.plan.gaps[self.at] = Gap::Joined;
                    test_end = end;
                }
                _ => {
                    bodies.push(self.body(limit));
                    break;
                }
            }
        }
        if has_closer && self.at < self.source.tokens.len() {
            joints.push(self.at);
            self.at += 1;
        }
        self.arrange(first, &bodies, &joints, has_closer)
    }

    fn procedure(&mut self, header_end: usize, closer: usize) -> Piece {
        let first = self.at;
        self.header(header_end);
        self.join(&[Semicolon]);
        self.join(&[Is, Equal]);
        self.join_label();
        // As in `fun f(x) = if x { … }`, whose blocks give the function its depth.
        let is_led = matches!(self.source.starts.get(self.at), Some(Start::Header { .. }))
            && self.source.token(self.at - 1) == Equal
            && !self.source.starts_line(self.at);
        if is_led {
            self.plan.gaps[self.at] = Gap::Joined;
            self.statement();
            return Piece::Compound;
        }
        let is_while = self.source.token(first) == Proc;
        let body = self.body(is_while.then_some(closer));
        let end = (self.at == closer).then_some(closer);
        self.at = self.at.max(closer + 1);
        self.join_label();
        self.arrange(first, &[body], end.as_slice(), end.is_some())
    }

    fn header(&mut self, end: usize) {
        self.plan.gaps[self.at + 1..end].fill(Gap::InsideHeader);
        self.at = end;
    }

    /// Takes one statement or, if there is a `limit`, a sequence.
    fn body(&mut self, limit: Option<usize>) -> Body {
        let first = self.at;
        let only = match limit {
            Some(limit) => self.sequence(limit),
            None => Some(self.statement()),
        };
        let has_closer = limit.is_some_and(|limit| self.at <= limit);
        match (only, self.source.token(first)) {
            // `end end` on one line would be hard to read.
            (Some(Piece::Group(body)), opener) if opener != Begin || !has_closer => {
                let stays_below = opener == Begin && self.source.starts_line(first);
                self.plan.gaps[first] = if stays_below { Gap::First } else { Gap::Joined };
                body
            }
            _ => {
                self.indent(first..self.at);
                Body { first, closer: None, is_short: matches!(only, Some(Piece::Simple)) }
            }
        }
    }

    /// Lays out what has been taken since `first`. `joints` are its `else`s and its closer.
    fn arrange(
        &mut self,
        first: usize,
        bodies: &[Body],
        joints: &[usize],
        has_closer: bool,
    ) -> Piece {
        let is_one_liner =
            bodies.len() <= 2 && bodies.iter().all(|it| it.is_short) && self.is_one_liner(first);
        for &body in bodies {
            let is_bare = body.closer.is_none() && !has_closer;
            let stays_beside = is_bare && body.is_short && !self.source.starts_line(body.first);
            self.lay_out(body, is_one_liner || stays_beside);
        }
        for (&joint, body) in joints.iter().zip(bodies) {
            let follows_bracket =
                body.closer == Some(joint - 1) && self.source.token(joint - 1) != End;
            self.plan.gaps[joint] =
                if is_one_liner || follows_bracket { Gap::Joined } else { Gap::Closer };
        }
        Piece::Compound
    }

    fn lay_out(&mut self, body: Body, is_joined: bool) {
        let is_empty = body.closer == Some(body.first);
        if let Some(closer) = body.closer {
            let stays_shut = is_empty && !self.source.starts_line(closer);
            self.plan.gaps[closer] =
                if is_joined || stays_shut { Gap::Joined } else { Gap::Closer };
        }
        if !is_empty {
            self.plan.gaps[body.first] = if is_joined { Gap::Joined } else { Gap::First };
        }
    }

    /// Whether the tokens taken since `first` were written on one line, and fit on one.
    fn is_one_liner(&self, first: usize) -> bool {
        let source = self.source;
        let width = |index| source.text_at(index).chars().count();
        let spaced =
            |index| usize::from(is_spaced(source, index, self.plan.gaps[index])) + width(index);
        !source.is_multiline(source.spans[first].cover(source.spans[self.at - 1]))
            && width(first) + (first + 1..self.at).map(spaced).sum::<usize>() <= MAX_ONE_LINER
    }

    fn indent(&mut self, tokens: Range<usize>) {
        self.plan.steps[tokens.start] += 1;
        self.plan.steps[tokens.end] -= 1;
    }

    fn peek(&self) -> Token {
        self.source.token(self.at)
    }

    /// Takes the next token onto the current line, if it is one of these.
    fn join(&mut self, tokens: &[Token]) -> bool {
        let is_there = tokens.contains(&self.peek());
        if is_there {
            self.plan.gaps[self.at] = Gap::Joined;
            self.at += 1;
        }
        is_there
    }

    fn join_label(&mut self) {
        while self.source.is_label.get(self.at) == Some(&true) {
            self.join(&[self.peek()]);
        }
    }
}

fn is_closer(token: Token) -> bool {
    matches!(token, RightParen | RightBrace | End | Fi | Od | Else)
}
