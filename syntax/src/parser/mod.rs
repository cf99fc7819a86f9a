//! What the two grammars share: chumsky's types, and the combinators they are written in.
//!
//! The grammars never undo work. A rule may fail only while it looks at its first tokens; then it
//! reports what is missing and carries on. Nodes and problems can therefore go straight into the
//! [`State`], parsing is linear, and chumsky's own errors carry nothing.

mod expression;
mod recovery;
mod state;

use chumsky::input::{InputRef, MapExtra, Stream};
use chumsky::prelude::*;

pub(crate) use expression::{integer, list, missing_operand, operand_name, with_operators};
pub(crate) use recovery::Recovery;
pub(crate) use state::State;

use crate::token::Token;
use crate::{Grammar, Span, Tree};

/// The input is owned, so that a parser can be built once and outlive every text.
type Input = Stream<std::vec::IntoIter<Token>>;
type Extra = extra::Full<EmptyErr, State, ()>;

/// A layer of a grammar. Unboxed layers take minutes to compile.
pub(crate) type Rule<O> = Boxed<'static, 'static, Input, O, Extra>;

pub(crate) fn run(items: &Rule<()>, text: &str, grammar: Grammar) -> Tree {
    if let Some(problem) = crate::limits::check_size(text) {
        return Tree { problems: vec![problem], ..Tree::default() };
    }
    let mut state = State::new(text, grammar);
    let input = Stream::from_iter(state.tokens().to_vec());
    let result = items.parse_with_state(input, &mut state);
    assert!(result.has_output(), "a grammar takes every sequence of tokens");
    state.finish()
}

/// A parser of tokens that yields an `O`.
pub(crate) trait Parse<O>: Parser<'static, Input, O, Extra> + Clone + 'static {
    /// Turns the output into a node, given the span of the text that was read.
    fn build<U: 'static>(self, node: impl Fn(&mut State, O, Span) -> U + Clone + 'static) -> Rule<U>
    where
        O: 'static,
    {
        // Unlike `map_with`, `validate` runs even where its output is ignored.
        self.validate(move |output, extra, _| {
            let (state, span) = locate(extra);
            node(state, output, span)
        })
        .boxed()
    }
}

impl<O, P: Parser<'static, Input, O, Extra> + Clone + 'static> Parse<O> for P {}

fn locate<'a>(extra: &'a mut MapExtra<'static, '_, Input, Extra>) -> (&'a mut State, Span) {
    let tokens = extra.span();
    let state = extra.state();
    state.at = tokens.end;
    let span = state.span_from(tokens.start);
    (state, span)
}

pub(crate) fn token(token: Token) -> impl Parse<Token> {
    just(token)
}

/// A parser that decides by looking at the state, and takes the tokens that `read` moves over.
pub(crate) fn step<O: 'static>(
    read: impl Fn(&mut State) -> Option<O> + Clone + 'static,
) -> impl Parse<O> {
    custom(move |input: &mut InputRef<'static, '_, Input, Extra>| {
        let start = *input.cursor().inner();
        input.state().at = start;
        let output = read(input.state()).ok_or(EmptyErr::default())?;
        for _ in start..input.state().at {
            input.skip();
        }
        Ok(output)
    })
}

/// A [`step`] that cannot fail.
pub(crate) fn always<O: 'static>(
    read: impl Fn(&mut State) -> O + Clone + 'static,
) -> impl Parse<O> {
    step(move |state| Some(read(state)))
}

/// Looks ahead, and takes nothing.
pub(crate) fn when(test: impl Fn(&State) -> bool + Clone + 'static) -> impl Parse<()> {
    step(move |state| test(state).then_some(()))
}

/// Counts `rule`, which must not fail, as a level of nesting. Once any limit is passed, this is
/// where the rest of the input is dropped.
pub(crate) fn nested<O: 'static>(rule: impl Parse<O>) -> Rule<O> {
    always(State::descend).ignore_then(rule).then_ignore(always(State::ascend)).boxed()
}
