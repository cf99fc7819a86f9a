//! WHILE's statements.

use chumsky::prelude::*;

use super::expression::{expression, place};
use super::label::{label, return_label};
use super::sequence::{as_statement, body, close, sequence, starts_statement, unreadable};
use super::unsupported;
use crate::parser::{Parse, Rule, State, always, list, nested, step, token, when};
use crate::token::Token;
use crate::tree::{Declaration, ExpressionId, ExpressionKind, Label, StatementId, StatementKind};
use crate::{Problem, Span};

/// Never fails, and takes at least one token unless a sequence ends here.
pub(super) fn statement() -> Rule<StatementId> {
    let expression = expression();
    let elementary = elementary(expression.clone());
    recursive(|statement| {
        let statement = statement.boxed();
        nested(always(State::start_statement).ignore_then(choice((
            claim_with_labelled_test(test(expression.clone())),
            elementary.clone().build(State::statement),
            labelled(elementary),
            conditional(test(expression.clone()), statement.clone()),
            loop_(test(expression.clone()), statement.clone()),
            group(statement),
            declaration(expression),
            always(unreadable).to(StatementKind::Error).build(State::statement),
        ))))
    })
    .boxed()
}

/// The statements that the book calls elementary blocks: those that can carry a label.
pub(super) fn elementary(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let variable = step(|state| (state.peek() == Token::Name).then(|| state.identifier()));
    let target = place(variable, expression.clone());
    let value = step(State::eat_assign).ignore_then(expression.clone()).map(Some);
    let no_value = always(|state| state.expected("`:=`")).to(None);
    let assignment = target.clone().then(value.or(no_value)).map(|found| match found {
        (target, Some(value)) => StatementKind::Assign { target, value },
        (_, None) => StatementKind::Error,
    });

    let target_in_parentheses = token(Token::LeftParen)
        .ignore_then(target.clone().or_not())
        .then_ignore(always(|state| state.expect_closing(Token::RightParen, "`)`")));
    let read = token(Token::Read).ignore_then(target_in_parentheses.or(target.or_not())).build(
        |state, target, span| {
            target.map(StatementKind::Read).unwrap_or_else(|| {
                state.mistake(Problem::syntax(span, "expected a variable to read into"));
                StatementKind::Error
            })
        },
    );
    let write = token(Token::Write).ignore_then(expression.clone()).map(StatementKind::Write);

    choice((
        step(unsupported::statement).to(StatementKind::Error),
        call(expression.clone()),
        assignment.boxed(),
        token(Token::Skip).to(StatementKind::Skip),
        token(Token::Break).to(StatementKind::Break),
        token(Token::Continue).to(StatementKind::Continue),
        read,
        write,
        claim_keyword().then(expression).map(|(kind, test)| kind(test)),
    ))
    .boxed()
}

/// `assert` or `assume`, as the function that makes the statement.
fn claim_keyword() -> impl Parse<fn(ExpressionId) -> StatementKind> {
    let assert = token(Token::Assert).to(StatementKind::Assert as fn(_) -> _);
    assert.or(token(Token::Assume).to(StatementKind::Assume as fn(_) -> _))
}

/// `assert [b]^4`, which is `[assert b]^4`.
fn claim_with_labelled_test(test: Rule<Test>) -> Rule<StatementId> {
    when(|state| state.ahead(1) == Token::LeftBracket)
        .ignore_then(claim_keyword())
        .then(test)
        .build(|state, (kind, (test, label)), span| with_label(state, kind(test), label, span))
}

fn call(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let with_keyword = token(Token::Call)
        .ignore_then(always(|state| state.expect_name("the name of a procedure")));
    let without_keyword = step(|state| {
        let is_callee = match state.peek() {
            Token::Name => true,
            Token::Read | Token::Write | Token::Assert | Token::Assume => {
                state.is_at_redefined_command()
            }
            _ => false,
        };
        (is_callee && state.ahead(1) == Token::LeftParen).then(|| Some(state.identifier()))
    });
    let no_arguments = always(|state| {
        if state.peek().starts_expression() && !state.starts_line(state.at) {
            state.expected("`(` and the arguments");
            state.skip_rest_of_statement();
            state.eat(Token::RightParen);
        }
        Box::default()
    });
    with_keyword
        .or(without_keyword)
        .then(list(expression, Token::LeftParen).or(no_arguments))
        .build(|state, (callee, arguments), span| {
            let Some(callee) = callee else { return StatementKind::Error };
            let span = Span::new(callee.span.start, span.end);
            StatementKind::Evaluate(
                state.expression(ExpressionKind::Call { callee, arguments }, span),
            )
        })
}

fn labelled(elementary: Rule<StatementKind>) -> Rule<StatementId> {
    let nothing =
        always(|state| state.expected("an assignment, `skip` or a call")).to(StatementKind::Error);
    token(Token::LeftBracket)
        .ignore_then(elementary.or(nothing))
        .then(always(closing_label))
        .then(always(return_label))
        .build(|state, ((kind, label), return_label), span| {
            let is_call = matches!(kind, StatementKind::Evaluate(_) | StatementKind::Error);
            if let Some(second) = return_label.filter(|_| !is_call) {
                state.mistake(Problem::syntax(second.span, "only a call has a second label"));
            }
            let id = state.statement(kind, span);
            let statement = &mut state.tree.statements[id.0 as usize];
            (statement.label, statement.return_label) = (label, return_label.filter(|_| is_call));
            id
        })
}

fn closing_label(state: &mut State) -> Option<Label> {
    if state.ahead(1) == Token::RightBracket {
        state.eat(Token::Semicolon);
    }
    state.expect_closing(Token::RightBracket, "`]`");
    label(state)
}

type Test = (ExpressionId, Option<Label>);

fn test(expression: Rule<ExpressionId>) -> Rule<Test> {
    let labelled =
        token(Token::LeftBracket).ignore_then(expression.clone()).then(always(closing_label));
    labelled.or(expression.map(|test| (test, None))).boxed()
}

fn has_closers() -> impl Parse<()> {
    when(|state| state.grammar.has_closers)
}

/// `if` and its test, or `while` and its test. A lone `then` or `do` is taken for the rest of one.
fn header(keyword: Token, follower: Token, test: Rule<Test>) -> Rule<Test> {
    let start = move |token| {
        step(move |state| {
            if state.peek() == token && state.grammar.has_closers {
                state.open();
            }
            (state.peek() == token).then_some(())
        })
    };
    let lost = start(follower).build(|state, (), span| {
        state.mistake(state.unexpected("a statement"));
        (state.expression(ExpressionKind::Error, span), None)
    });
    start(keyword).ignore_then(token(keyword)).ignore_then(test).or(lost).boxed()
}

/// Takes `then` or `do`. As in C, it may be left out before a `{`, or after a test in parentheses.
fn before_body(state: &mut State, keyword: Token, insertion: &str) {
    if state.eat(keyword).is_some() {
        return;
    }
    let is_parenthesized =
        state.find_closing(state.statement_start + 2).is_some_and(|last| last + 1 == state.at)
            && state.token_at(state.statement_start + 1) == Token::LeftParen;
    if matches!(state.peek(), Token::Then | Token::Do) {
        let proper = insertion.trim();
        state.mistake(state.unexpected(&format!("`{proper}`")).replace_with(proper));
        state.bump();
    } else if state.peek() != Token::LeftBrace && !(is_parenthesized && starts_statement(state)) {
        state.expect_before_body(keyword, insertion);
    }
}

fn branch(statement: Rule<StatementId>) -> Rule<StatementId> {
    has_closers().ignore_then(body(statement.clone())).or(statement).boxed()
}

fn closer() -> impl Parse<()> {
    always(|state| {
        if state.grammar.has_closers {
            close(state);
        }
    })
}

fn conditional(test: Rule<Test>, statement: Rule<StatementId>) -> Rule<StatementId> {
    let then = always(|state| {
        before_body(state, Token::Then, " then");
        state.recovery.awaited_elses += 1;
    });
    let else_ = always(|state| {
        state.recovery.awaited_elses -= 1;
        if state.is_confused() {
            state.skip_rest_of_statement();
        }
        if state.ahead(1) == Token::Else {
            state.eat(Token::Semicolon);
        }
    })
    .ignore_then(token(Token::Else).ignore_then(branch(statement.clone())).or_not());
    header(Token::If, Token::Then, test)
        .then(then.ignore_then(branch(statement)))
        .then(else_)
        .then_ignore(closer())
        .build(|state, (((test, label), then), otherwise), span| {
            with_label(state, StatementKind::If { test, then, otherwise }, label, span)
        })
}

fn loop_(test: Rule<Test>, statement: Rule<StatementId>) -> Rule<StatementId> {
    header(Token::While, Token::Do, test)
        .then_ignore(always(|state| before_body(state, Token::Do, " do")))
        .then(branch(statement))
        .then_ignore(closer())
        .build(|state, ((test, label), body), span| {
            with_label(state, StatementKind::While { test, body }, label, span)
        })
}

fn with_label(
    state: &mut State,
    kind: StatementKind,
    label: Option<Label>,
    span: Span,
) -> StatementId {
    let id = state.statement(kind, span);
    state.tree.statements[id.0 as usize].label = label;
    id
}

fn group(statement: Rule<StatementId>) -> Rule<StatementId> {
    let open = step(|state| {
        matches!(state.peek(), Token::LeftParen | Token::LeftBrace | Token::Begin).then(|| {
            state.open();
            state.bump()
        })
    });
    open.ignore_then(sequence(statement)).then_ignore(always(close)).build(as_statement)
}

fn declaration(expression: Rule<ExpressionId>) -> Rule<StatementId> {
    let type_ = step(|state| {
        matches!(state.text_at(state.at), "int" | "integer" | "bool" | "boolean")
            .then(|| state.bump())
    });
    let sign = one_of([Token::Assign, Token::Equal]);
    let declarator = always(|state| state.expect_name("the name of a variable"))
        .then(always(array_length))
        .then_ignore(token(Token::Colon).then(type_).or_not())
        .then(sign.ignore_then(expression).or_not())
        .map(|((name, length), initializer)| {
            Some(Declaration { name: name?, annotation: None, length, initializer })
        });
    // As in Pascal's `var a : integer; b, c : integer`.
    let continues = when(|state| {
        state.ahead(1) == Token::Name && matches!(state.ahead(2), Token::Colon | Token::Comma)
    });
    let separator = token(Token::Comma).or(continues.ignore_then(token(Token::Semicolon)));
    one_of([Token::Int, Token::Var])
        .ignore_then(always(array_length))
        .then(declarator.separated_by(separator).collect::<Vec<_>>())
        .map(|(length, declared)| {
            // `int[10] A` is `int A[10]`.
            let sized = |one: Declaration| Declaration { length: one.length.or(length), ..one };
            StatementKind::Declare(declared.into_iter().flatten().map(sized).collect())
        })
        .build(State::statement)
}

fn array_length(state: &mut State) -> Option<u32> {
    if state.starts_line(state.at) {
        return None;
    }
    state.eat(Token::LeftBracket)?;
    let length = state.text_at(state.at).parse().ok();
    match length {
        Some(_) => state.at += 1,
        None => state.expected(&format!("the length of the array, a number up to {}", u32::MAX)),
    }
    state.expect_closing(Token::RightBracket, "`]`");
    length
}
