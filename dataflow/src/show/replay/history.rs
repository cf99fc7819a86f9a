//! The shadow of a replay, which remembers each *hop* of each value from place to place.

use crate::ir::{Action, Check, Expr, ExprId, Hazard, Name, NodeId, Point, ProcedureId};
use crate::limits::show::MAX_HISTORY;
use crate::show::Given;
use crate::show::interpreter::{Cause, Fault, Move, Shadow, State, Tagged, Value};

/// Beside each value: the last thing that happened to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Past {
    /// One more than its position among the hops, or 0.
    hop: u32,
    /// It was computed from something of another call's.
    is_foreign: bool,
}

pub(super) struct Hop {
    pub(super) at: Moment,
    pub(super) what: What,
    pub(super) previous: Past,
}

#[derive(Clone, Copy)]
pub(super) enum What {
    Made(ExprId),
    Moved(Move),
    Loaded(ExprId, i64),
}

#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) point: Point,
    /// How many blocks have started.
    pub(super) time: u32,
    /// An index into [`History::activations`].
    pub(super) activation: u32,
}

pub(super) struct History {
    pub(super) target: (Point, Check),
    allowance: usize,
    pub(super) now: Moment,
    hops: Vec<Hop>,
    pub(super) tests: Vec<(Moment, bool)>,
    /// The call that made each, and when it returned. The root's has no call.
    pub(super) activations: Vec<(Option<Moment>, u32)>,
    /// Each return so far: its time, and the activation that ended.
    pub(super) returns: Vec<(u32, u32)>,
    pub(super) reads: Vec<(Name, i64)>,
    pub(super) has_slipped: bool,
    pub(super) culprit: Option<(Past, Option<Given>)>,
    /// The array that was indexed last, and its length.
    pub(super) array: Option<(Past, usize)>,
}

impl Shadow for History {
    type Tag = Past;

    fn observe(&mut self, state: &State<'_, Past>) -> Result<(), Fault> {
        crate::cancel::poll();
        if state.body()[state.point.node].action == Action::Resume && !self.is_full() {
            self.returns.push((self.now.time, self.now.activation));
            let (call, returned) = &mut self.activations[self.now.activation as usize];
            (*returned, self.now.activation) = (self.now.time, call.map_or(0, |it| it.activation));
        }
        self.now = Moment { point: state.point, time: self.now.time.saturating_add(1), ..self.now };
        self.spend(1)
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.allowance = self.allowance.checked_sub(work).ok_or(Cause::Limit)?;
        Ok(())
    }

    fn entered(&mut self, state: &State<'_, Past>) {
        if self.is_full() {
            return;
        }
        self.activations.push((state.calls().next_back().map(|_| self.now), u32::MAX));
        self.now = Moment {
            point: state.point,
            activation: self.activations.len() as u32 - 1,
            ..self.now
        };
    }

    fn require(
        &mut self,
        _: &State<'_, Past>,
        _: (ExprId, Hazard),
        array: Option<&Tagged<Past>>,
    ) -> Result<(), Fault> {
        if let Some(Tagged { value: Value::Array(array), tag }) = array {
            self.array = Some((*tag, array.length));
        }
        Ok(())
    }

    fn test(&mut self, state: &State<'_, Past>, condition: ExprId) {
        let outcome = !matches!(state.operand(condition).value, Value::Integer(0));
        self.tests.extend((!self.is_full()).then_some((self.now, outcome)));
    }

    fn evaluated(&mut self, state: &State<'_, Past>, id: ExprId, result: &mut Tagged<Past>) {
        let expr = &state.body()[id];
        let is_foreign = expr.operands().any(|operand| self.is_foreign(state.operand(operand).tag));
        result.tag = match *expr {
            Expr::Var(_) | Expr::NonNull(_) => return,
            Expr::Index { index, .. } => match state.operand(index).value {
                Value::Integer(position) => self.hop(What::Loaded(id, position), result.tag),
                _ => return,
            },
            _ => self.hop(What::Made(id), Past::default()),
        };
        result.tag.is_foreign |= is_foreign;
    }

    fn moved(&mut self, _: &State<'_, Past>, how: Move, value: &mut Tagged<Past>) {
        value.tag = self.hop(What::Moved(how), value.tag);
    }

    fn slipped(
        &mut self,
        state: &State<'_, Past>,
        check: Check,
        variable: &Tagged<Past>,
    ) -> Result<(), Fault> {
        if (state.point, check) != self.target {
            return Ok(());
        }
        (self.has_slipped, self.culprit) = (true, Some((variable.tag, None)));
        Err(Cause::Fault(Hazard::Unassigned).into())
    }

    fn stopped(&mut self, state: &State<'_, Past>, operand: Option<ExprId>) {
        let Some(Tagged { value, tag }) = operand.and_then(|it| state.evaluated(it)) else {
            return;
        };
        self.culprit.get_or_insert((*tag, Some(value.sketch())));
        let body = state.body();
        for (read, var) in body.reads_at(state.point.node).filter(|&(_, var)| body.is_named(var)) {
            if let Some(&Tagged { value: Value::Integer(number), .. }) = state.evaluated(read)
                && self.reads.iter().all(|(name, _)| name != body.name_of(var))
            {
                self.reads.push((body.name_of(var).clone(), number));
            }
        }
    }
}

impl History {
    /// Stops the run if it slips at `target`, or takes more than `allowance`.
    pub(super) fn new(root: ProcedureId, target: (Point, Check), allowance: usize) -> History {
        History {
            target,
            allowance,
            now: Moment { point: root.at(NodeId::ENTRY), time: 0, activation: 0 },
            hops: Vec::new(),
            tests: Vec::new(),
            activations: Vec::new(),
            returns: Vec::new(),
            reads: Vec::new(),
            has_slipped: false,
            culprit: None,
            array: None,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.hops.len() + self.tests.len() + self.activations.len() > MAX_HISTORY
    }

    fn hop(&mut self, what: What, previous: Past) -> Past {
        if self.is_full() {
            return Past::default();
        }
        let is_foreign = self.is_foreign(previous);
        self.hops.push(Hop { at: self.now, what, previous });
        Past { hop: self.hops.len() as u32, is_foreign }
    }

    pub(super) fn last_hop(&self, past: Past) -> Option<&Hop> {
        self.hops.get((past.hop as usize).checked_sub(1)?)
    }

    pub(super) fn is_foreign(&self, past: Past) -> bool {
        past.is_foreign
            || self.last_hop(past).is_some_and(|it| it.at.activation != self.now.activation)
    }
}
