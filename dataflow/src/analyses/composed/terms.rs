//! Sets of terms over a procedure's inputs: the values of a composed transfer function.
//!
//! Loops and recursion would make terms without end. Past a bound, the compound terms of a set
//! give way to one that only says which inputs they depend on.

use std::sync::Arc;

use crate::bits::Bits;
use crate::ir::{BinaryOperator, Name, UnaryOperator};
use crate::limits::{MAX_COMPOUND_TERMS, MAX_CONSTANTS, MAX_OPERATORS};

pub const NEW_ARRAY: &str = "⟨new array⟩";

/// Sorted. Sharing makes it cheap to copy a state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Terms(Arc<Set>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Set {
    terms: Vec<Term>,
    /// Some function of these inputs, in place of the terms that did not fit.
    rest: Option<Bits>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Input(usize),
    Integer(i64),
    /// A constant that is no integer, as it is written.
    Constant(Name),
    Unary(UnaryOperator, Arc<Term>),
    Binary(Operation, Arc<(Term, Term)>),
    Array(Arc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operation {
    Operator(BinaryOperator),
    Index,
}

impl Terms {
    pub(super) fn of(terms: impl IntoIterator<Item = Term>, mut rest: Option<Bits>) -> Terms {
        let mut terms = Vec::from_iter(terms);
        terms.sort();
        terms.dedup();
        let compound = terms.iter().filter(|term| term.operators() > 0);
        let is_too_long = |term: &Term| term.operators() > MAX_OPERATORS;
        if rest.is_some() || compound.count() > MAX_COMPOUND_TERMS || terms.iter().any(is_too_long)
        {
            let rest = rest.get_or_insert_default();
            terms
                .extract_if(.., |term| term.operators() > 0)
                .for_each(|term| term.add_inputs_to(rest));
        }
        // Keeping the least constants makes the set settle whatever order they arrive in.
        let is_constant = |term: &Term| matches!(term, Term::Integer(_) | Term::Constant(_));
        let mut constants = 0;
        terms.retain(|term| {
            constants += usize::from(is_constant(term));
            !is_constant(term) || constants <= MAX_CONSTANTS
        });
        if constants > MAX_CONSTANTS && rest.is_none() {
            return Terms::of(terms, Some(Bits::EMPTY));
        }
        Terms(Arc::new(Set { terms, rest }))
    }

    pub(super) fn constant(text: &str) -> Terms {
        Terms::of([Term::Constant(text.into())], None)
    }

    pub(super) fn union<'a>(sets: impl IntoIterator<Item = &'a Terms>) -> Terms {
        let (mut terms, mut rest) = (Vec::new(), None::<Bits>);
        for Terms(set) in sets {
            terms.extend_from_slice(&set.terms);
            if let Some(inputs) = &set.rest {
                rest.get_or_insert_default().union_with(inputs);
            }
        }
        Terms::of(terms, rest)
    }

    pub(super) fn function_of<'a>(operands: impl IntoIterator<Item = &'a Terms>) -> Terms {
        let mut inputs = Bits::EMPTY;
        for Terms(set) in operands {
            set.terms.iter().for_each(|term| term.add_inputs_to(&mut inputs));
            inputs.union_with(set.rest.as_ref().unwrap_or(&Bits::EMPTY));
        }
        Terms::of([], Some(inputs))
    }

    pub(super) fn unary(operator: UnaryOperator, operand: &Terms) -> Terms {
        let terms =
            operand.0.terms.iter().map(|term| Term::Unary(operator, Arc::new(term.clone())));
        Terms::of(terms, operand.0.rest.clone())
    }

    pub(super) fn binary(operator: Operation, left: &Terms, right: &Terms) -> Terms {
        let is_exact = left.0.rest.is_none() && right.0.rest.is_none();
        if !is_exact || left.0.terms.len() * right.0.terms.len() > MAX_COMPOUND_TERMS {
            return Terms::function_of([left, right]);
        }
        let pairs =
            left.0.terms.iter().flat_map(|l| right.0.terms.iter().map(|r| (l.clone(), r.clone())));
        // An operation that fails gives no value.
        let takes_null = matches!(
            operator,
            Operation::Operator(BinaryOperator::Equal | BinaryOperator::NotEqual)
        );
        let pairs = pairs.filter(|(l, r)| takes_null || !l.is_null() && !r.is_null());
        Terms::of(pairs.map(|pair| Term::Binary(operator, Arc::new(pair))), None)
    }

    /// A short array is spelt out if each element is one term, and no such array itself.
    pub(super) fn array(elements: &[Terms]) -> Terms {
        let plain = |Terms(set): &Terms| match &set.terms[..] {
            [only] if set.rest.is_none() && !matches!(only, Term::Array(_)) => Some(only.clone()),
            _ => None,
        };
        let array = elements.iter().map(plain).collect::<Option<_>>().map(Term::Array);
        let array =
            array.filter(|it| elements.len() <= MAX_CONSTANTS && it.operators() <= MAX_OPERATORS);
        array.map_or_else(|| Terms::constant(NEW_ARRAY), |it| Terms::of([it], None))
    }

    pub(super) fn substitute(&self, inputs: &[Terms]) -> Terms {
        let mut parts: Vec<Terms> =
            self.0.terms.iter().map(|term| term.substitute(inputs)).collect();
        let rest = self.0.rest.as_ref();
        parts.extend(rest.map(|rest| Terms::function_of(rest.iter().map(|input| &inputs[input]))));
        if parts.len() == 1 { parts.remove(0) } else { Terms::union(&parts) }
    }

    /// The inputs that these arrays are or lie within, and whether one may lie elsewhere. An array
    /// that the procedure has made itself is neither.
    pub(super) fn sources(&self) -> (Bits, bool) {
        let (mut inputs, mut has_others) =
            (Bits::EMPTY, self.0.rest.as_ref().is_some_and(|it| !it.is_empty()));
        for mut term in &self.0.terms {
            let is_element = matches!(term, Term::Binary(Operation::Index, _));
            while let Term::Binary(Operation::Index, operands) = term {
                term = &operands.0;
            }
            match *term {
                Term::Input(input) => _ = inputs.insert(input),
                _ => has_others |= is_element,
            }
        }
        (inputs, has_others)
    }

    /// The same if the elements of an array may have been overwritten.
    pub(super) fn after_stores(&self) -> Terms {
        Terms::of(self.0.terms.iter().map(Term::after_stores), self.0.rest.clone())
    }

    pub(super) fn describe<'a>(&self, name: &dyn Fn(usize) -> &'a str) -> Vec<String> {
        let rest = self.0.rest.as_ref().map(|inputs| match inputs.is_empty() {
            true => "⟨computed⟩".to_owned(),
            false => format!("⟨depends on {}⟩", Vec::from_iter(inputs.iter().map(name)).join(", ")),
        });
        self.0.terms.iter().map(|term| term.describe(name, 0)).chain(rest).collect()
    }
}

impl Term {
    fn is_null(&self) -> bool {
        matches!(self, Term::Constant(text) if text == "null")
    }

    fn operators(&self) -> usize {
        match self {
            Term::Unary(_, operand) => 1 + operand.operators(),
            Term::Binary(_, operands) => 1 + operands.0.operators() + operands.1.operators(),
            Term::Array(elements) => 1 + elements.iter().map(Term::operators).sum::<usize>(),
            _ => 0,
        }
    }

    fn add_inputs_to(&self, inputs: &mut Bits) {
        match self {
            Term::Input(input) => _ = inputs.insert(*input),
            Term::Unary(_, operand) => operand.add_inputs_to(inputs),
            Term::Binary(_, operands) => {
                operands.0.add_inputs_to(inputs);
                operands.1.add_inputs_to(inputs);
            }
            Term::Array(elements) => elements.iter().for_each(|it| it.add_inputs_to(inputs)),
            Term::Integer(_) | Term::Constant(_) => {}
        }
    }

    fn after_stores(&self) -> Term {
        match self {
            Term::Array(_) => Term::Constant(NEW_ARRAY.into()),
            Term::Unary(operator, operand) => {
                Term::Unary(*operator, Arc::new(operand.after_stores()))
            }
            Term::Binary(operator, pair) => {
                Term::Binary(*operator, Arc::new((pair.0.after_stores(), pair.1.after_stores())))
            }
            _ => self.clone(),
        }
    }

    fn substitute(&self, inputs: &[Terms]) -> Terms {
        match self {
            Term::Input(input) => inputs[*input].clone(),
            Term::Unary(operator, operand) => Terms::unary(*operator, &operand.substitute(inputs)),
            Term::Binary(operator, operands) => Terms::binary(
                *operator,
                &operands.0.substitute(inputs),
                &operands.1.substitute(inputs),
            ),
            Term::Array(elements) => {
                Terms::array(&Vec::from_iter(elements.iter().map(|it| it.substitute(inputs))))
            }
            Term::Integer(_) | Term::Constant(_) => Terms::of([self.clone()], None),
        }
    }

    /// In parentheses if it binds less tightly than `at_least`.
    fn describe<'a>(&self, name: &dyn Fn(usize) -> &'a str, at_least: u16) -> String {
        match self {
            Term::Input(input) => name(*input).to_owned(),
            Term::Integer(value) => value.to_string(),
            Term::Constant(text) => text.to_string(),
            Term::Array(elements) => format!(
                "[{}]",
                Vec::from_iter(elements.iter().map(|it| it.describe(name, 0))).join(", ")
            ),
            Term::Unary(UnaryOperator::Not, operand) => {
                format!("not {}", operand.describe(name, u16::MAX))
            }
            Term::Unary(UnaryOperator::Negate, operand) => {
                format!("-{}", operand.describe(name, u16::MAX))
            }
            Term::Binary(Operation::Index, operands) => {
                format!("{}[{}]", operands.0.describe(name, u16::MAX), operands.1.describe(name, 0))
            }
            Term::Binary(Operation::Operator(operator), operands) => {
                let own = operator.precedence();
                let (left, right) =
                    (operands.0.describe(name, own), operands.1.describe(name, own + 1));
                let text = format!("{left} {} {right}", operator.symbol());
                if own < at_least { format!("({text})") } else { text }
            }
        }
    }
}
