//! The top level of a WHILE chunk: a procedure, or statements. The wrapper lies outside all chunks.

use chumsky::prelude::*;

use super::label::label;
use super::numbered;
use super::sequence::{body, close, sequence};
use super::split::{find_end, header_without_keyword};
use super::statement::statement;
use crate::parser::{Parse, Rule, State, always, step, token, when};
use crate::token::Token;
use crate::tree::{Item, Label, Parameter, Procedure, StatementId, StatementKind};
use crate::{Fix, Mode, Span};

pub(crate) fn items() -> Rule<()> {
    let statement = statement();
    let main = sequence(statement.clone()).build(|state, mut statements, _| {
        // A group around everything is a wrapper, and what it declares is global.
        if let [only] = statements[..]
            && let StatementKind::Block(inner) = &state.tree[only].kind
        {
            statements = inner.clone();
        }
        state.tree.items.extend(statements.into_iter().map(Item::Statement));
    });
    let numbered = when(|state| state.grammar.is_numbered).ignore_then(numbered::items());
    numbered.or(procedure(statement).or_not().ignore_then(main)).boxed()
}

fn procedure(statement: Rule<StatementId>) -> Rule<()> {
    let header = step(keyword)
        .ignore_then(always(|state| state.expect_name("the name of a procedure")))
        .then(when(|state| state.peek() == Token::Is).to(Vec::new()).or(parameters()))
        .build(|_, (name, parameters), span| (name, parameters, span));

    header
        .then(always(is))
        .then(body(statement))
        .then(always(end))
        .build(
            |state,
             ((((name, parameters, header), entry_label), body), (closer, exit_label)),
             span| {
                let item = match name {
                    Some(name) => Item::Procedure(Procedure {
                        name,
                        parameters,
                        result: None,
                        header,
                        entry_label,
                        body,
                        exit_label,
                        closer,
                        span,
                    }),
                    None => Item::Statement(state.statement(StatementKind::Error, span)),
                };
                state.tree.items.push(item);
            },
        )
        .then_ignore(always(|state| state.eat(Token::Semicolon)))
        .boxed()
}

/// Takes `proc`. A header is recognised without it too, or with another word in its place.
fn keyword(state: &mut State) -> Option<()> {
    if state.peek() != Token::Proc {
        let is = state
            .tokens()
            .iter()
            .position(|token| token.is_landmark() && *token != Token::Semicolon)?;
        let is_header = state.token_at(is) == Token::Is
            && header_without_keyword(&state.tokens()[..is]) == Some(0);
        is_header.then_some(())?;
    }
    state.open();
    if state.eat(Token::Proc).is_none() {
        state.missing_keyword("proc", "procedure");
    }
    Some(())
}

/// Takes `is` and its label. Before a body in `{ }` or `begin end`, it may be left out.
fn is(state: &mut State) -> Option<Label> {
    if state.ahead(1) == Token::Begin {
        state.eat(Token::Semicolon);
    }
    if !matches!(state.peek(), Token::LeftBrace | Token::Begin) {
        state.expect_before_body(Token::Is, " is");
    }
    let entry = label(state);
    // Such a body needs no `end` of its own, and then the group stands for the procedure.
    if has_only_a_group(state) {
        state.recovery.open.pop();
        state.open();
        state.bump();
    }
    entry
}

/// Whether the group that starts here is never followed by the procedure's `end`.
fn has_only_a_group(state: &State) -> bool {
    matches!(state.peek(), Token::LeftBrace | Token::Begin)
        && find_end(&state.tokens()[state.at..], state.grammar).is_none()
}

fn end(state: &mut State) -> (Span, Option<Label>) {
    close(state);
    (state.previous_span(), label(state))
}

/// Groups led by `val` or `res`. A mode carries on to the names after it.
fn parameters() -> Rule<Vec<Parameter>> {
    let no_values = token(Token::Val).then(token(Token::Comma).or_not()).or_not();
    let result = no_values.then(token(Token::Res)).to(Mode::Result);
    let mode = result.or(token(Token::Val).to(Mode::Value));
    let name = always(|state| {
        if state.is_at_word("int") && state.ahead(1) == Token::Name {
            state.bump();
        }
        state.eat(Token::Int);
        state.expect_name("the name of a parameter")
    });
    let separator = step(|state| match state.peek() {
        Token::Comma | Token::Semicolon => Some(state.bump()),
        Token::Val | Token::Res => Some(state.span()),
        Token::Name if !state.starts_line(state.at) && state.ahead(1) != Token::Assign => {
            let fix = Fix::insert(state.previous_span().end, ",");
            state.mistake(state.unexpected("`,` or `)`").with_fix(fix));
            Some(state.span())
        }
        _ => None,
    });
    let written = mode.or_not().then(name).separated_by(separator).collect::<Vec<_>>();
    let is_filled = when(|state| state.peek() != Token::RightParen && !state.peek().is_landmark());
    always(|state| state.expect(Token::LeftParen, "`(` and the parameters"))
        .ignore_then(is_filled.ignore_then(written).or_not())
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`,` or `)`")))
        .map(|written| {
            let mut mode = Mode::Value;
            let parameters = written.into_iter().flatten().filter_map(|(written, name)| {
                mode = written.unwrap_or(mode);
                Some(Parameter { name: name?, mode, annotation: None })
            });
            parameters.collect()
        })
        .boxed()
}
