//! Follows a run block by block, and puts what each block does into words.

use interflow_dataflow::ir::{
    Action, Body, ExprId, LocalKind, Mode, Point, Unassigned, Var, notation,
};
use interflow_dataflow::show::interpreter::{Cause, Fault, Move, Shadow, State, Tagged, Value};

use crate::report::Subject;

/// A value or a block is cut short after about this many bytes.
const MAX_TEXT_BYTES: usize = 160;
/// Arrays inside this many others are `[…]`, which also ends a cycle.
const MAX_NESTING: usize = 6;

/// A block that has run.
pub(super) struct Block {
    pub(super) point: Point,
    /// How many nodes have started, this one included.
    pub(super) time: u32,
    /// Counts from 1, and passes over the nodes that the programmer did not write.
    pub(super) number: usize,
    /// How many procedures have not returned.
    pub(super) depth: usize,
    /// Such as `x = 3`, or the outcome of a test.
    pub(super) effects: Vec<String>,
}

pub(super) trait Audience {
    /// Called as each block starts. One that is not wanted costs next to nothing.
    fn wants(&mut self, block: &Block) -> bool;

    /// `state` is the one after the block, but a call or a return has not been made yet.
    fn see(&mut self, block: &Block, state: &State<'_>) -> Result<(), String>;
}

pub(super) struct Watcher<'a> {
    audience: &'a mut dyn Audience,
    pub(super) block: Block,
    /// Whether the audience has still to see `block`.
    is_awaited: bool,
    is_numbered: bool,
    /// The values that may still be made or copied.
    pub(super) allowance: usize,
}

impl<'a> Watcher<'a> {
    pub(super) fn new(start: Point, audience: &'a mut dyn Audience) -> Watcher<'a> {
        let block = Block { point: start, time: 0, number: 0, depth: 0, effects: Vec::new() };
        Watcher { audience, block, is_awaited: false, is_numbered: true, allowance: usize::MAX }
    }

    fn start_block(&mut self) {
        self.block.number += 1;
        self.block.effects.clear();
        self.is_awaited = self.audience.wants(&self.block);
    }

    fn show(&mut self, state: &State<'_>) -> Result<(), Fault> {
        match std::mem::take(&mut self.is_awaited) {
            true => self.audience.see(&self.block, state),
            false => Ok(()),
        }
        .map_err(|reason| Fault::new(Cause::Input, reason))
    }
}

impl Shadow for Watcher<'_> {
    type Tag = ();

    fn observe(&mut self, state: &State<'_>) -> Result<(), Fault> {
        self.show(state)?;
        let (body, action) = (state.body(), &state.body()[state.point.node].action);
        (self.block.point, self.block.time) = (state.point, self.block.time.saturating_add(1));
        self.block.depth -= usize::from(*action == Action::Resume);
        let is_bookkeeping = matches!(*action, Action::Assign(var, _) if is_scratch(body, var));
        self.is_numbered = !is_bookkeeping && state.program.label(state.point).is_some();
        if !self.is_numbered {
            return Ok(());
        }
        self.start_block();
        if self.is_awaited && *action == Action::Entry {
            let given = (body.parameters().iter().enumerate())
                .filter(|(_, it)| it.kind == LocalKind::Parameter(Mode::Value))
                .map(|(slot, it)| format!("{} = {}", it.name, brief(state, state.slot(slot))));
            self.block.effects.extend(given);
        }
        // These change no variable, and what they print or start should come after them.
        match action {
            Action::Entry | Action::Exit | Action::Call(_) | Action::Evaluate(_) => {
                self.show(state)
            }
            _ => Ok(()),
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        let too_much = || Fault::new(Cause::Limit, "the run makes too many values to be recorded");
        self.allowance = self.allowance.checked_sub(work).ok_or_else(too_much)?;
        Ok(())
    }

    fn entered(&mut self, _: &State<'_>) {
        self.block.depth += 1;
    }

    fn test(&mut self, state: &State<'_>, condition: ExprId) {
        if self.is_awaited {
            let holds = !matches!(state.operand(condition).value, Value::Integer(0));
            let words = match is_loop_test(state.body(), state.point) {
                true => ["no element is left", "an element is left"],
                false => ["false", "true"],
            };
            self.block.effects.push(words[usize::from(holds)].to_owned());
        }
    }

    fn moved(&mut self, state: &State<'_>, how: Move, value: &mut Tagged<()>) {
        if !self.is_awaited {
            return;
        }
        let body = state.body();
        let target = match (how, &body[state.point.node].action) {
            (Move::Assign { var, .. } | Move::Receive { var, .. }, _) => match body.is_named(var) {
                true => format!("{} =", body.name_of(var)),
                false => "gives".to_owned(),
            },
            (Move::StartLocal(_), &Action::Declare(var)) => format!("{} =", body.name_of(var)),
            (Move::Store { value, position }, &Action::Store { array, value: stored, .. })
                if value == stored =>
            {
                let array = notation::spaced_expression(body, array);
                format!("{}[{position}] =", if array.contains('$') { "…" } else { &array })
            }
            (Move::Store { position, .. }, &Action::Update { array, .. }) => {
                format!("{}[{position}] =", body.name_of(array))
            }
            _ => return,
        };
        self.block.effects.push(format!("{target} {}", brief(state, value)));
    }

    fn stopped(&mut self, state: &State<'_>, _: Option<ExprId>) {
        if !self.is_numbered {
            self.start_block();
        }
        // The run has ended anyway, with a reason of its own.
        _ = self.show(state);
    }
}

/// Whether only the lowering knows of the variable.
fn is_scratch(body: &Body, var: Var) -> bool {
    let Var::Local(index) = var else { return false };
    matches!(body.locals[index as usize].kind, LocalKind::Temporary | LocalKind::Loop)
}

fn is_loop_test(body: &Body, point: Point) -> bool {
    body.exprs_at(point.node).any(|(id, _)| body.kind_read_by(id) == Some(LocalKind::Loop))
}

/// The block as it is written, on one line.
pub(super) fn quote(subject: &Subject, point: Point) -> String {
    let program = &*subject.program;
    match (&program[point.procedure].body[point.node].action, program.call_at(point)) {
        (Action::Entry | Action::Exit, _) => notation::statement(program, point),
        (Action::Resume, Some((_, callee))) => format!("return from {}", subject.name(callee)),
        _ => {
            let at = program.location(point);
            let text = cut(&subject.db.text(at.file)[at.span.range()]);
            Vec::from_iter(text.split_whitespace()).join(" ")
        }
    }
}

/// As `print` writes the value, but cut short.
pub(super) fn brief(state: &State<'_>, variable: &Tagged<()>) -> String {
    let mut text = String::new();
    match variable.value {
        Value::Unassigned if state.program.unassigned == Unassigned::Null => text += "null",
        ref value => write(value, 0, &mut text),
    }
    text
}

fn write(value: &Value, nesting: usize, text: &mut String) {
    match value {
        Value::String(string) => text.extend(["\"", &cut(&string.text), "\""]),
        Value::Array(array) => {
            text.push('[');
            for position in 0..array.length {
                text.push_str(if position > 0 { ", " } else { "" });
                if text.len() > MAX_TEXT_BYTES || nesting == MAX_NESTING {
                    text.push('…');
                    break;
                }
                write(&array.get(position).value, nesting + 1, text);
            }
            text.push(']');
        }
        _ => text.extend(value.print()),
    }
}

pub(super) fn cut(text: &str) -> String {
    let start = &text[..text.floor_char_boundary(MAX_TEXT_BYTES)];
    format!("{start}{}", if start.len() < text.len() { "…" } else { "" })
}
