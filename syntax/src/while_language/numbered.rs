//! WHILE as numbered lines with `goto`, which some courses call WHILE3ADDR.

use std::collections::HashSet;

use chumsky::prelude::*;

use super::expression::expression;
use super::label;
use super::statement::elementary;
use crate::parser::{Parse, Rule, State, always, list, nested, step, token, when};
use crate::token::Token::{self, *};
use crate::tree::{
    ExpressionId, ExpressionKind, Identifier, Item, Label, Parameter, Procedure, StatementId,
    StatementKind, Type,
};
use crate::{Mode, Problem, Span};

/// One function, or the lines before the first.
pub(super) fn items() -> Rule<()> {
    let lines = when(|state| !ends_lines(state)).ignore_then(line()).repeated().collect::<Vec<_>>();
    let main = lines.clone().build(|state, lines, _| {
        check_jumps(state, &lines, "among these lines");
        state.tree.items.extend(lines.into_iter().map(Item::Statement));
    });
    let body = lines.build(|state, lines, span| {
        check_jumps(state, &lines, "in this function, and a jump cannot leave it");
        (lines.last().copied(), state.statement(StatementKind::Block(lines), span))
    });
    let function = step(header).then(body).then(always(closer)).build(function);
    function.or(main).boxed()
}

struct Header {
    label: Option<Label>,
    name: Option<Identifier>,
    parameters: Vec<Parameter>,
    result: Option<Type>,
    span: Span,
}

fn header(state: &mut State) -> Option<Header> {
    let keyword = state.at + if state.peek() == LineNumber { 2 } else { 0 };
    // In a function without lines, nothing has made the word a keyword.
    let is_bare = state.text_at(keyword) == "fun" && state.token_at(keyword + 1) == Name;
    (state.token_at(keyword) == Fun || is_bare).then_some(())?;
    let label = line_number(state);
    state.bump();
    let name = state.expect_name("the name of a function");
    state.expect(LeftParen, "`(` and the parameters");
    let mut parameters = Vec::new();
    let mut has_more = state.peek() != RightParen && !state.peek().is_landmark();
    while has_more && let Some(name) = state.expect_name("the name of a parameter") {
        let annotation = annotation(state, &["int"], "`int`");
        parameters.push(Parameter { name, mode: Mode::Value, annotation });
        has_more = state.eat(Comma).is_some();
    }
    state.expect_closing(RightParen, "`,` or `)`");
    let result = annotation(state, &["int", "void"], "`int` or `void`");
    let span = state.span_from(keyword);
    if state.peek() == LeftBrace {
        state.open();
        state.bump();
    }
    skip_to_next_line(state);
    Some(Header { label, name, parameters, result, span })
}

fn annotation(state: &mut State, types: &[&str], expected: &str) -> Option<Type> {
    state.eat(Colon)?;
    if !types.contains(&state.text_at(state.at)) {
        state.expected(expected);
        state.eat(Name);
        return None;
    }
    Some(Type { span: state.bump(), is_nonnull: false, has_nonnull_elements: false })
}

/// Takes the `}` if one is due, and the rest of the chunk. Gives the function's last token.
fn closer(state: &mut State) -> Span {
    if state.peek() == RightBrace {
        state.close();
    } else if let Some(opener) = state.recovery.open.pop() {
        let message = "this `{` is never closed: expected `}`";
        state.mistake(Problem::syntax(state.span_at(opener), message));
    }
    let last = state.previous_span();
    if state.peek() != Nothing {
        state.report(state.unexpected("`fun` after the end of a function"));
        state.at = state.tokens().len();
    }
    last
}

type Lines = (Option<StatementId>, StatementId);

fn function(state: &mut State, ((header, lines), closer): ((Header, Lines), Span), span: Span) {
    let (Header { label, name, parameters, result, span: header }, (last, body)) = (header, lines);
    let Some(name) = name else {
        let debris = state.statement(StatementKind::Error, span);
        return state.tree.items.push(Item::Statement(debris));
    };
    if !state.tree.is_broken() {
        check_returns(state, &name, result, last);
    }
    state.tree.items.push(Item::Procedure(Procedure {
        name,
        parameters,
        result,
        header,
        entry_label: label,
        body,
        exit_label: None,
        closer,
        span,
    }));
}

/// A function returns a value on all of its ways out, or on none: WHILE has no null for the others.
fn check_returns(
    state: &mut State,
    name: &Identifier,
    result: Option<Type>,
    last: Option<StatementId>,
) {
    let has_value = match result {
        Some(written) => state.text(written.span) == "int",
        None => state.tree.returns_value(),
    };
    let function = &name.name;
    let wrong = state.tree.statements.iter().find(
        |line| matches!(line.kind, StatementKind::Return(value) if value.is_some() != has_value),
    );
    let is_closed = last.is_some_and(|last| {
        use StatementKind::{Goto, Halt, Return};
        matches!(state.tree[last].kind, Return(_) | Halt | Goto { test: None, .. })
    });
    let (span, message) = match wrong.map(|line| line.span) {
        Some(span) if has_value => {
            (span, format!("`{function}` returns a value, so this `return` needs one"))
        }
        Some(span) => (span, format!("`{function}` is `void`, so it cannot return a value")),
        None if has_value && !is_closed => (
            last.map_or(name.span, |last| state.tree[last].span),
            format!(
                "`{function}` returns a value, so its last line must be a `return`, a `goto` or `halt`"
            ),
        ),
        None => return,
    };
    state.report(Problem::syntax(span, message));
}

fn check_jumps(state: &mut State, lines: &[StatementId], place: &str) {
    // The line that is missed may be one whose number could not be read.
    let numbers = lines.iter().map(|&line| state.tree[line].label.map(|it| it.number));
    let Some(numbers) = numbers.collect::<Option<HashSet<u32>>>() else { return };
    for &line in lines {
        if let StatementKind::Goto { target, .. } = state.tree[line].kind
            && !numbers.contains(&target.number)
        {
            let message = format!("there is no instruction {} {place}", target.number);
            state.report(Problem::syntax(target.span, message));
        }
    }
}

fn line() -> Rule<StatementId> {
    let number = always(|state| {
        state.start_statement();
        if state.peek() != LineNumber {
            state.mistake(state.unexpected("the number of this line, as in `1:`"));
        }
        let label = line_number(state);
        state.start_statement();
        label
    });
    let line = number.then(instruction().build(State::statement)).build(|state, (label, id), _| {
        state.tree.statements[id.0 as usize].label = label;
        id
    });
    nested(line.then_ignore(always(skip_to_next_line)))
}

fn line_number(state: &mut State) -> Option<Label> {
    (state.peek() == LineNumber).then_some(())?;
    let label = label::take(state, 1);
    state.bump();
    label
}

fn instruction() -> Rule<StatementKind> {
    let expression = expression();
    let conditional = token(If)
        .ignore_then(expression.clone())
        .then_ignore(token(Then).or_not())
        .build(|_, test, _| Some(test));
    let jump = conditional.or(when(|state| state.peek() == Goto).to(None)).then(always(target));
    let value = when(|state| state.peek() != Semicolon && !ends_line(state));
    choice((
        jump.map(|(test, target)| {
            target.map_or(StatementKind::Error, |target| StatementKind::Goto { test, target })
        }),
        token(Return)
            .ignore_then(value.ignore_then(expression.clone()).or_not())
            .map(StatementKind::Return),
        token(Halt).to(StatementKind::Halt),
        assigned_call(expression.clone()),
        elementary(expression),
        always(unreadable).to(StatementKind::Error),
    ))
    .boxed()
}

/// `goto` and its number.
fn target(state: &mut State) -> Option<Label> {
    if state.eat(Goto).is_none() {
        state.expected("`goto`");
    } else if state.peek() != Integer {
        state.expected("the number of a line");
    } else {
        return label::take(state, 1);
    }
    None
}

/// `x := f(y)`, the one place where a call has a value.
fn assigned_call(expression: Rule<ExpressionId>) -> Rule<StatementKind> {
    let names = step(|state| {
        let is_call =
            matches!(state.tokens()[state.at..], [Name, Assign | Equal, Name, LeftParen, ..]);
        // In `x := f(y) + 1` the call is a mere operand.
        let next =
            is_call.then(|| state.find_closing(state.at + 4))?.map(|it| state.token_at(it + 1));
        next.and_then(Token::binary_operator).is_none().then_some(())?;
        let target = state.identifier();
        state.eat_assign();
        Some((target, state.identifier()))
    });
    names.then(list(expression, LeftParen)).build(|state, ((target, callee), arguments), span| {
        let target = state.expression(ExpressionKind::Name(target.name), target.span);
        let span = Span::new(callee.span.start, span.end);
        let value = state.expression(ExpressionKind::Call { callee, arguments }, span);
        StatementKind::Assign { target, value }
    })
}

fn unreadable(state: &mut State) {
    if ends_line(state) {
        return state.expected("an instruction");
    }
    let mut problem = state.unexpected("an instruction");
    if matches!(state.peek(), While | Else) {
        problem.message += ": numbered lines branch and loop with `if … goto`";
    }
    state.mistake(problem);
    state.bump();
}

fn skip_to_next_line(state: &mut State) {
    state.eat(Semicolon);
    let is_there = |state: &State| ends_line(state) || state.starts_line(state.at);
    if !is_there(state) {
        state.expected("the end of the line");
    }
    while !is_there(state) {
        state.bump();
    }
}

fn ends_line(state: &State) -> bool {
    state.peek() == LineNumber || ends_lines(state)
}

fn ends_lines(state: &State) -> bool {
    state.peek() == Nothing || state.peek() == RightBrace && !state.recovery.open.is_empty()
}
