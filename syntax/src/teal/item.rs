//! The top level of a Teal module: imports, functions, and anything else as a statement.

use chumsky::prelude::*;

use super::block::rest_of_block;
use super::expression::annotation;
use super::statement::{semicolon, statement};
use crate::parser::{Parse, Rule, State, always, step, token, when};
use crate::token::Token;
use crate::tree::{Item, Parameter, Procedure, StatementId, StatementKind};
use crate::{Fix, Mode, Span};

pub(crate) fn items() -> Rule<()> {
    let statement = statement();
    let item = choice((function(statement.clone()), import(), statement.map(Item::Statement)));
    step(|state| (state.peek() != Token::Nothing).then(|| state.start_statement()))
        .ignore_then(item)
        .build(|state, item, _| state.tree.items.push(item))
        .repeated()
        .boxed()
}

fn import() -> Rule<Item> {
    let segment = always(|state| state.expect_name("a name"));
    let separator = step(|state| {
        if matches!(state.peek(), Token::Dot | Token::Colon | Token::Slash) {
            state.report(state.unexpected("`::`").replace_with("::"));
            return Some(state.bump());
        }
        state.eat(Token::DoubleColon)
    });
    let path = segment.separated_by(separator).collect::<Vec<_>>().build(|state, path, _| {
        if path.len() < 2 {
            state.expected("`::` and the name to import");
        }
        path.into_iter().collect::<Option<Vec<_>>>().filter(|path| path.len() >= 2)
    });
    token(Token::Import).ignore_then(path).then_ignore(semicolon("`;`")).build(
        |state, path, span| match path {
            Some(path) => Item::Import { path, span },
            None => unreadable(state, span),
        },
    )
}

fn function(statement: Rule<StatementId>) -> Rule<Item> {
    let header = step(function_keyword)
        .ignore_then(always(|state| state.expect_name("the name of a function")))
        .then(parameters())
        .then(annotation())
        .build(|_, ((name, parameters), result), span| (name, parameters, result, span));
    let equals = always(|state| {
        if state.peek() == Token::Assign {
            state.mistake(state.unexpected("`=`").replace_with("="));
            state.bump();
        } else {
            state.expect_before_body(Token::Equal, " =");
        }
    });
    let block_without_opener = when(|state| {
        state.recovery.spare_braces > 0
            && state.peek() != Token::LeftBrace
            && state.starts_line(state.at)
    })
    .ignore_then(rest_of_block(statement.clone()))
    .build(State::statement);

    header.then_ignore(equals).then(block_without_opener.or(statement)).build(
        |state, ((name, parameters, result, header), body), span| match name {
            Some(name) => Item::Procedure(Procedure {
                name,
                parameters,
                result,
                header,
                entry_label: None,
                body,
                exit_label: None,
                closer: state.previous_span(),
                span,
            }),
            None => unreadable(state, span),
        },
    )
}

/// Takes `fun`. A header is recognised without it too, or with another word in its place.
fn function_keyword(state: &mut State) -> Option<()> {
    let words = match (state.peek(), state.ahead(1), state.ahead(2)) {
        (Token::Fun, ..) => return state.eat(Token::Fun).map(drop),
        (Token::Name, Token::LeftParen, _) => 1,
        (Token::Name | Token::Int | Token::SimpleType, Token::Name, Token::LeftParen) => 2,
        _ => return None,
    };
    let after = state.find_closing(state.at + words + 1)? + 1;
    let has_body = match (state.token_at(after), state.token_at(after + 1)) {
        (Token::Equal, next) => next.is_landmark(),
        (next, _) => next == Token::LeftBrace && !state.starts_line(after),
    };
    if !has_body || ["for", "class", "type", "qualifier"].contains(&state.text_at(state.at)) {
        return None;
    }
    state.missing_keyword("fun", "function");
    Some(())
}

fn parameters() -> Rule<Vec<Parameter>> {
    let name = always(|state| {
        if matches!(state.peek(), Token::Int | Token::SimpleType | Token::Var)
            && state.ahead(1) == Token::Name
        {
            state.mistake(state.unexpected("a parameter, as in `x` or `x : int`"));
            state.bump();
        }
        state.expect_name("the name of a parameter")
    });
    let comma = step(|state| match state.peek() {
        Token::Comma => Some(state.bump()),
        Token::Semicolon if state.ahead(1) == Token::Name && !state.starts_line(state.at + 1) => {
            state.mistake(state.unexpected("`,`").replace_with(","));
            Some(state.bump())
        }
        Token::Name if !state.starts_line(state.at) => {
            let fix = Fix::insert(state.previous_span().end, ",");
            state.mistake(state.unexpected("`,` or `)`").with_fix(fix));
            Some(state.span())
        }
        _ => None,
    });
    let names = name.then(annotation()).separated_by(comma).collect::<Vec<_>>();
    let is_filled =
        when(|state| !matches!(state.peek(), Token::RightParen | Token::Equal | Token::LeftBrace));
    always(|state| state.expect(Token::LeftParen, "`(` and the parameters"))
        .ignore_then(is_filled.ignore_then(names).or_not())
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`,` or `)`")))
        .map(|names| {
            let parameter = |(name, annotation): (Option<_>, _)| {
                Some(Parameter { name: name?, mode: Mode::Value, annotation })
            };
            names.into_iter().flatten().filter_map(parameter).collect()
        })
        .boxed()
}

fn unreadable(state: &mut State, span: Span) -> Item {
    Item::Statement(state.statement(StatementKind::Error, span))
}
