//! Runs a program again on an input that the search found, as `interflow run` would, and follows
//! where each value comes from.

mod history;
mod steps;

use self::history::History;
use super::interpreter::{self, Cause, Input};
use super::{Given, Inputs, Mention, Playback, Story, Witness, argument_count};
use crate::ir::{Check, Hazard, Point, ProcedureId, Program, Unassigned};

/// The story of the run, if it does fail the check at `point`. `work` is what it cost the search.
pub(super) fn replay(
    program: &Program,
    root: ProcedureId,
    mentions: Vec<Mention>,
    (point, check): (Point, Check),
    work: usize,
) -> Option<Story> {
    let (mut inputs, mut witness) = (Inputs::default(), Witness::default());
    for Mention { input, name, given } in &mentions {
        match (input, given) {
            (Input::Argument { .. }, _) => {
                inputs.arguments.push(given.clone());
                witness.arguments.push(given.to_string());
            }
            (&Input::Global(global), _) => {
                inputs.globals.push((global, given.clone()));
                witness.arguments.push(format!("{}={given}", name.as_ref()?));
            }
            (Input::Unknown, _) => inputs.unknowns.push(given.clone()),
            (Input::Clock, &Given::Integer(time)) => witness.clock.push(time),
            (_, Given::String(line)) => witness.input.extend([line, "\n"]),
            (_, _) => witness.input += &format!("{given}\n"),
        }
    }
    // Initialisers can fail before `main` is given its arguments.
    let needed = argument_count(&program[root].body);
    if program.unassigned == Unassigned::Null && witness.arguments.len() < needed {
        witness.arguments.resize(needed, "0".to_owned());
    }

    let mut history = History::new(root, (point, check), work);
    let host = &mut Playback::new(&witness.input, &witness.clock);
    let failure = interpreter::run(program, root, &inputs, host, &mut history).err()?;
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
    let can_be_given =
        |it: &Mention| it.input != Input::Unknown && !matches!(it.given, Given::Array(_));
    let is_witness = is_fatal && program.main == Some(root) && mentions.iter().all(can_be_given);
    let name = |point: Point| (program[point.procedure].symbol.clone(), point.node);
    let array = array.filter(|_| check.hazard() == Hazard::Index);
    Some(Story {
        procedure: name(point).0,
        check,
        inputs: mentions,
        witness: is_witness.then_some(witness),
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
