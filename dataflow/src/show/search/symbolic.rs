//! Follows a run with terms over its unknowns, and writes down each decision that depends on them.
//!
//! A run must earn its exactness. Each term and each comparison is checked against what the
//! interpreter did, and whatever is not followed makes the path inexact from there on.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::path::{Site, Turn};
use super::strings::Vocabulary;
use super::terms::{Algebra, Number, Piece, Spelling, Tag, Term};
use crate::arithmetic::{Constraint, Linear, Unknown, connected};
use crate::ir::BinaryOperator::{self, And, Equal, GreaterOrEqual, Less, NotEqual, Or};
use crate::ir::{Builtin, Expr, ExprId, Hazard, with_zero};
use crate::limits::show::MAX_PIECES;
use crate::show::interpreter::{State, Tagged, Value};

pub(super) struct Symbolic<'a> {
    pub(super) algebra: Algebra,
    pub(super) words: &'a mut Vocabulary,
    /// The work of the run so far.
    pub(super) spent: usize,
    /// The equations that the program has seen to hold, and the forms that it could not convert.
    lessons: Vec<Constraint>,
    /// The comparisons so far in the running node. In `a and b`, `b` after a true `a` is a site of
    /// its own.
    outcomes: u32,
}

impl<'a> Symbolic<'a> {
    /// The first unknowns get the `values`.
    pub(super) fn new(values: Vec<i64>, words: &'a mut Vocabulary) -> Symbolic<'a> {
        let algebra = Algebra::new(values);
        Symbolic { algebra, words, spent: 0, lessons: Vec::new(), outcomes: 0 }
    }

    #[inline]
    pub(super) fn start_node(&mut self, state: &State<'_, Tag>) {
        (self.outcomes, self.algebra.path.point) = (0, state.point);
        self.spent += 1 + state.body()[state.point.node].exprs.len() / 4;
    }

    /// `part` tells the decisions of one expression apart.
    pub(super) fn site(&mut self, state: &State<'_, Tag>, expr: ExprId, part: u8) -> Site {
        self.spent += 6;
        let caller = state.calls().next_back();
        FxBuildHasher.hash_one((state.point.procedure, expr, part, self.outcomes, caller))
    }

    /// Whether the program has found out what an input is, or one that equals it.
    pub(super) fn has_learnt(&self, input: impl IntoIterator<Item = Unknown>) -> bool {
        connected(&self.lessons, input).0.iter().any(|it| it.linear.terms.len() == 1)
    }

    #[inline]
    pub(super) fn test_for_zero(&mut self, state: &State<'_, Tag>, expr: ExprId) {
        if let operand @ Tagged { value: Value::Integer(_), tag: Some(_) } = state.operand(expr) {
            let site = self.site(state, expr, 1);
            self.branch((number(operand), Equal, Number::default()), site);
        }
    }

    /// The check of an integer, or of an index into `array`.
    pub(super) fn require(
        &mut self,
        state: &State<'_, Tag>,
        (expr, hazard): (ExprId, Hazard),
        array: Option<&Tagged<Tag>>,
        turn: Turn,
    ) {
        let (operand, site) = (state.operand(expr), self.site(state, expr, 4));
        let operator =
            if matches!(hazard, Hazard::Index | Hazard::Size) { GreaterOrEqual } else { NotEqual };
        if self.algebra.compare((number(operand), operator, Number::default()), turn, site)
            && let Some(array) = array
            && self.algebra.compare((number(operand), Less, number(array)), turn, site ^ 2)
        {
            self.algebra.path.pin(&number(operand).sum, site ^ 4);
        }
    }

    /// The check of `string_to_int`. Says whether the string is a word only because the search chose
    /// one, while the program had no reason to expect that.
    pub(super) fn is_needless_word(&mut self, state: &State<'_, Tag>, expr: ExprId) -> bool {
        let (operand, site) = (state.operand(expr), self.site(state, expr, 4));
        let Some(Spelling { form, .. }) = self.spelling(operand) else {
            // What the program has joined from inputs counts as an input itself.
            return text(operand).parse::<i64>().is_err();
        };
        let is_numeral =
            self.algebra.path.decide(form.negated().at_least_zero(), Turn::Check, site);
        self.algebra.path.is_exact_if(is_numeral == text(operand).parse::<i64>().is_ok());
        !is_numeral && !form.terms.is_empty() && !self.has_learnt(form.unknowns())
    }

    /// Tags the value of an expression.
    #[inline]
    pub(super) fn evaluated(
        &mut self,
        state: &State<'_, Tag>,
        id: ExprId,
        result: &mut Tagged<Tag>,
    ) {
        // A sum of many inputs takes time wherever it is used, and memory wherever it is kept.
        if let Some(Term::Number(number)) = result.tag.as_deref() {
            let terms = number.pins.iter().chain([&number.sum]).map(|it| it.terms.len());
            self.spent += terms.sum::<usize>().saturating_sub(2);
        }
        let is_tagged = |expr: &ExprId| state.operand(*expr).tag.is_some();
        let term = match state.body()[id] {
            Expr::Binary(And | Or, left, right) => {
                return [left, right].into_iter().for_each(|it| self.test_for_zero(state, it));
            }
            Expr::Binary(operator, left, right) if is_tagged(&left) || is_tagged(&right) => {
                let site = self.site(state, id, 0);
                self.binary((state.operand(left), operator, state.operand(right)), site)
            }
            Expr::Unary(operator, operand) if is_tagged(&operand) => {
                let (zero, site) = (&Value::Integer(0).into(), self.site(state, id, 0));
                self.binary((zero, with_zero(operator), state.operand(operand)), site)
            }
            Expr::New { size, .. } if is_tagged(&size) => Term::Number(number(state.operand(size))),
            Expr::Builtin(builtin, ref arguments)
                if builtin != Builtin::Print && arguments.iter().any(is_tagged) =>
            {
                self.builtin(state, builtin, arguments)
            }
            _ => return,
        };
        result.tag = match term {
            Term::Number(term) => {
                let actual = number(&result.value.clone().into()).sum.constant;
                let path = &mut self.algebra.path;
                path.is_exact_if(path.value_of(&term.sum) == Some(actual));
                term.into_tag()
            }
            Term::Derived if !matches!(result.value, Value::String(_)) => {
                self.algebra.path.is_exact_if(false);
                None
            }
            term => Some(Rc::new(term)),
        };
    }

    fn branch(&mut self, comparison: (Number, BinaryOperator, Number), site: Site) -> bool {
        let holds = self.algebra.compare(comparison, Turn::Branch, site);
        self.outcomes = self.outcomes << 2 | (1 + u32::from(holds));
        holds
    }

    /// A branch on equality, from which the program may learn.
    fn are_equal(&mut self, left: Number, right: Number, site: Site) -> bool {
        let difference = left.sum.minus(&right.sum).filter(|it| !it.terms.is_empty());
        let holds = self.branch((left, Equal, right), site);
        self.lessons.extend(difference.filter(|_| holds).map(Linear::is_zero));
        holds
    }

    fn binary(
        &mut self,
        (left, operator, right): (&Tagged<Tag>, BinaryOperator, &Tagged<Tag>),
        site: Site,
    ) -> Term {
        let are_equal = match (&left.value, &right.value) {
            (&Value::Integer(first), &Value::Integer(second)) if operator.is_arithmetic() => {
                self.spent -= 4;
                let (left, right) = ((number(left), first), (number(right), second));
                return Term::Number(self.algebra.apply(left, operator, right, site));
            }
            (Value::Integer(_), Value::Integer(_)) if !matches!(operator, Equal | NotEqual) => {
                return truth(self.branch((number(left), operator, number(right)), site));
            }
            (Value::Integer(_), Value::Integer(_)) => {
                self.are_equal(number(left), number(right), site)
            }
            (Value::String(_), Value::String(_)) => self.are_same_string(left, right, site),
            (left, right) => left.equals(right),
        };
        truth(are_equal == (operator == Equal))
    }

    fn are_same_string(&mut self, left: &Tagged<Tag>, right: &Tagged<Tag>, site: Site) -> bool {
        let (left, right) = match (left.tag.as_deref(), right.tag.as_deref()) {
            (None, _) => (right, left),
            (Some(Term::Joined(_)), _) => (left, right),
            (_, Some(Term::Joined(_))) => (right, left),
            _ => (left, right),
        };
        if let Some(Term::Joined(pieces)) = left.tag.as_deref() {
            // Only with one input among the pieces is there just one way to cut the other string.
            let inputs = pieces.iter().filter(|it| matches!(it, Piece::Input(_))).count();
            self.algebra.path.is_exact_if(inputs == 1 && right.tag.is_none());
            return self.spell_out(pieces, text(right), site);
        }
        let both = self.spelling(left).zip(self.spelling(right));
        both.is_some_and(|(left, right)| self.are_same_spelling(left, right, site))
    }

    fn are_same_spelling(&mut self, left: Spelling, right: Spelling, site: Site) -> bool {
        let is_numeral = left.form.negated().at_least_zero();
        // That two inputs are both numerals teaches nothing unless the numbers are equal too.
        let lessons = self.lessons.len();
        let holds = self.are_equal(left.form.into(), right.form.into(), site)
            && (!self.algebra.path.decide(is_numeral, Turn::Branch, site ^ 2)
                || self.branch((left.number, Equal, right.number), site ^ 4));
        self.lessons.truncate(if holds { usize::MAX } else { lessons });
        holds
    }

    /// Whether the pieces make `whole`, if each input takes all up to the next constant piece.
    fn spell_out(&mut self, pieces: &[Piece], whole: &str, site: Site) -> bool {
        match pieces {
            [] => whole.is_empty(),
            [Piece::Constant(start), rest @ ..] => {
                whole.strip_prefix(&**start).is_some_and(|whole| self.spell_out(rest, whole, site))
            }
            [Piece::Input(input), rest @ ..] => {
                let end = match rest {
                    [Piece::Constant(last)] => whole.strip_suffix(&**last).map(str::len),
                    [Piece::Constant(next), ..] => whole.find(&**next),
                    _ => Some(whole.len()),
                };
                end.is_some_and(|end| {
                    let own = self.constant(&whole[..end]);
                    self.are_same_spelling(input.clone(), own, site)
                        && self.spell_out(rest, &whole[end..], site.wrapping_add(8))
                })
            }
        }
    }

    fn builtin(&mut self, state: &State<'_, Tag>, builtin: Builtin, arguments: &[ExprId]) -> Term {
        let argument = state.operand(arguments[0]);
        match builtin {
            Builtin::ArrayLength => Term::Number(number(argument)),
            Builtin::Concat => {
                let term = joined(argument, state.operand(arguments[1])).unwrap_or(Term::Derived);
                // An input joined to "" is followed as itself, but nothing is assumed of its form.
                self.algebra.path.is_exact_if(!matches!(term, Term::String(_)));
                term
            }
            Builtin::IntToString => {
                Term::String(Spelling { form: Linear::default(), number: number(argument) })
            }
            Builtin::StringToInt => {
                self.spelling(argument).map_or(Term::Derived, |it| Term::Number(it.number))
            }
            Builtin::CanConvertToInt => self.spelling(argument).map_or(Term::Derived, |it| {
                let (is_plain, site) = (it.form.is_zero(), self.site(state, arguments[0], 2));
                let holds = self.algebra.path.decide(is_plain.clone(), Turn::Branch, site);
                self.lessons.extend((!holds).then(|| is_plain.negated()));
                truth(holds)
            }),
            _ => Term::Derived,
        }
    }

    /// `None` for a string that is not followed as a whole, which makes the path inexact.
    fn spelling(&mut self, string: &Tagged<Tag>) -> Option<Spelling> {
        let spelling = match string.tag.as_deref() {
            Some(Term::String(spelling)) => Some(spelling.clone()),
            Some(_) => None,
            None => Some(self.constant(text(string))),
        };
        self.algebra.path.is_exact_if(spelling.is_some());
        spelling
    }

    fn constant(&mut self, text: &str) -> Spelling {
        let (form, number) = self.words.encode(text);
        Spelling { form: Linear::constant(form), number: Linear::constant(number).into() }
    }
}

/// `None` if the string is not followed, or has too many pieces.
fn joined(first: &Tagged<Tag>, second: &Tagged<Tag>) -> Option<Term> {
    let mut pieces = Vec::new();
    for string in [first, second] {
        match string.tag.as_deref() {
            None if text(string).is_empty() => {}
            None => pieces.push(Piece::Constant(text(string).into())),
            Some(Term::String(spelling)) => pieces.push(Piece::Input(spelling.clone())),
            Some(Term::Joined(own)) => pieces.extend_from_slice(own),
            Some(_) => return None,
        }
    }
    pieces.dedup_by(|later, earlier| match (earlier, later) {
        (Piece::Constant(start), Piece::Constant(end)) => {
            *start = [&**start, end].concat().into();
            true
        }
        _ => false,
    });
    match &pieces[..] {
        [Piece::Input(only)] => Some(Term::String(only.clone())),
        _ => (pieces.len() <= MAX_PIECES).then_some(Term::Joined(pieces)),
    }
}

fn truth(holds: bool) -> Term {
    Term::Number(Linear::constant(holds).into())
}

/// An integer, or an array's length.
fn number(operand: &Tagged<Tag>) -> Number {
    match (operand.tag.as_deref(), &operand.value) {
        (Some(Term::Number(number)), _) => number.clone(),
        (_, &Value::Integer(number)) => Linear::constant(number).into(),
        (_, Value::Array(array)) => Linear::constant(array.length as i128).into(),
        _ => Number::default(),
    }
}

fn text(string: &Tagged<Tag>) -> &str {
    if let Value::String(string) = &string.value { &string.text } else { "" }
}
