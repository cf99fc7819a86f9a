//! Tells whether a program that asks for an input has been in the same *situation* before.
//!
//! A menu has endlessly many sequences of commands, but most lead back to a state that a shorter one
//! has reached. The turns in a new situation get queues of their own, so the search goes from state
//! to state. This only orders the work: no turn is dropped.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::terms::{Tag, Term};
use crate::bits::Bits;
use crate::ir::{Action, Body, Builtin, Expr, ExprId, LinkedProcedure, LocalKind, NodeId, Var};
use crate::limits::show::{SITUATION_CALLS, SITUATION_ELEMENTS, SITUATION_VALUES};
use crate::show::interpreter::{State, Tagged, Value};

/// A digest of the place and of the nearest values, without the inputs in them.
pub(super) type Situation = u64;

/// The variables that can decide something. A counter that is only printed would make every
/// situation a new one.
#[derive(Default)]
pub(super) struct Deciders {
    /// By procedure.
    locals: Vec<Bits>,
    globals: Bits,
}

impl Deciders {
    fn add(&mut self, procedure: &LinkedProcedure) {
        let (body, mut locals) = (&procedure.body, Bits::EMPTY);
        for node in body.node_ids() {
            for (_, var) in body.reads_at(node).filter(|&it| !is_idle(body, node, it)) {
                match var {
                    Var::Local(index) => locals.insert(index as usize),
                    Var::Global(index) => self.globals.insert(procedure.globals[index as usize]),
                };
            }
        }
        self.locals.push(locals);
    }

    pub(super) fn situation(&mut self, state: &State<'_, Tag>) -> Situation {
        // Only now, as most programs read nothing.
        state.program.procedures[self.locals.len()..].iter().for_each(|it| self.add(it));
        let (mut digest, mut values) = (DefaultHasher::new(), Vec::new());
        for (point, locals) in state.activations().take(SITUATION_CALLS) {
            point.hash(&mut digest);
            let deciders = self.locals[point.procedure.index()].iter();
            values.extend(
                deciders.take(SITUATION_VALUES - values.len()).map(|it| locals[it].clone()),
            );
        }
        let globals = self.globals.iter().take(SITUATION_VALUES - values.len());
        values.extend(globals.map(|it| state.global(it).clone()));
        add_values(values, &mut digest);
        digest.finish()
    }
}

/// Whether a read only feeds the variable itself, the output or the result.
fn is_idle(body: &Body, node: NodeId, (read, var): (ExprId, Var)) -> bool {
    let is_shown = matches!(
        body.exprs.get(read.index() + 1),
        Some(Expr::Builtin(Builtin::Print | Builtin::IntToString, operands)) if operands[0] == read
    );
    is_shown
        || match body[node].action {
            Action::Assign(Var::Local(local), value) if value == read => {
                body.locals[local as usize].kind == LocalKind::Result
            }
            Action::Assign(target, _) => target == var,
            _ => false,
        }
}

/// Goes into arrays breadth first.
fn add_values(mut values: Vec<Tagged<Tag>>, digest: &mut impl Hasher) {
    let mut next = 0;
    while let Some(Tagged { value, tag }) = values.get(next).cloned() {
        value.kind().map(|it| it as u8).hash(digest);
        match (tag.as_deref(), value) {
            (_, Value::Array(array)) => {
                let count =
                    array.length.min(SITUATION_ELEMENTS).min(SITUATION_VALUES - values.len());
                values.extend((0..count).map(|position| array.get(position)));
            }
            // `n - 3` is not the situation of `n - 2`.
            (Some(Term::Number(number)), _) => number.sum.constant.hash(digest),
            (None, Value::Integer(number)) => number.hash(digest),
            (None, Value::String(string)) => {
                string.text.bytes().take(16).for_each(|it| digest.write_u8(it))
            }
            _ => {}
        }
        next += 1;
    }
}
