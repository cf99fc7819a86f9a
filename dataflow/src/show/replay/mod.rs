//! Runs a program again on an input that the search found, as `interflow run` would, and follows
//! where each value comes from.

mod history;
mod steps;

use self::history::History;
use super::interpreter::Cause;
use super::recording::Recording;
use super::{Mention, Story};
use crate::ir::{Check, Hazard, Point, ProcedureId, Program, Unassigned};

/// The story of the run, if it does fail the check at `point`. `work` is what it cost the search.
pub(super) fn replay(
    program: &Program,
    root: ProcedureId,
    mentions: Vec<Mention>,
    (point, check): (Point, Check),
    work: usize,
) -> Option<Story> {
    let recording = Recording::of(program, root, &mentions);
    let mut history = History::new(root, (point, check), work);
    let failure = recording.play(&mut history)?;
    let is_fatal = match check {
        Check::Operand(operand, hazard) if hazard != Hazard::Unassigned => {
            let is_it = (failure.point, failure.operand) == (point, Some(operand));
            (is_it && failure.cause == Cause::Fault(hazard)).then_some(true)?
        }
        Check::Operand(..) => {
            history.has_slipped.then_some(program.unassigned == Unassigned::Input)?
        }
        Check::Result(_) => history.has_slipped.then_some(false)?,
    };
    let (culprit, array) = (history.culprit.take()?, history.array.take());
    let name = |point: Point| (program[point.procedure].symbol.clone(), point.node);
    let array = array.filter(|_| check.hazard() == Hazard::Index);
    Some(Story {
        procedure: name(point).0,
        check,
        inputs: mentions,
        witness: recording.witness().filter(|_| is_fatal),
        is_from_main: program.main == Some(root),
        is_tainted: false,
        length: array.map(|(_, length)| length),
        steps: history.steps(program, culprit.0, array.map(|(tag, _)| tag)),
        calls: failure.calls.into_iter().map(name).collect(),
        crosses_calls: history.is_foreign(culprit.0)
            || array.is_some_and(|it| history.is_foreign(it.0)),
        value: culprit.1,
        reads: history.reads,
    })
}
