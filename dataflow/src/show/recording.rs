//! The inputs of a run that the search has made, in the form that the interpreter takes them.

use super::inputs::{Given, Inputs, Playback, Witness, argument_count};
use super::interpreter::{self, Failure, Input, Shadow};
use super::story::Mention;
use crate::ir::{ProcedureId, Program, Unassigned};

pub(super) struct Recording<'a> {
    program: &'a Program,
    root: ProcedureId,
    inputs: Inputs,
    witness: Witness,
    can_be_given: bool,
}

impl<'a> Recording<'a> {
    pub(super) fn of(program: &'a Program, root: ProcedureId, mentions: &[Mention]) -> Self {
        let (mut inputs, mut witness) = (Inputs::default(), Witness::default());
        for Mention { input, name, given } in mentions {
            match (input, given) {
                (Input::Argument { .. }, _) => {
                    inputs.arguments.push(given.clone());
                    witness.arguments.push(given.to_string());
                }
                (&Input::Global(global), _) => {
                    inputs.globals.push((global, given.clone()));
                    witness.arguments.extend(name.as_ref().map(|name| format!("{name}={given}")));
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
        let is_plain =
            |it: &Mention| it.input != Input::Unknown && !matches!(it.given, Given::Array(_));
        let can_be_given = program.main == Some(root) && mentions.iter().all(is_plain);
        Recording { program, root, inputs, witness, can_be_given }
    }

    /// Makes the run again, and gives what stopped it before its end.
    pub(super) fn play(&self, shadow: &mut impl Shadow) -> Option<Failure> {
        let host = &mut Playback::new(&self.witness.input, &self.witness.clock);
        interpreter::run(self.program, self.root, &self.inputs, host, shadow).err()
    }

    /// `None` if `interflow run` cannot repeat the run.
    pub(super) fn witness(&self) -> Option<Witness> {
        self.can_be_given.then(|| self.witness.clone())
    }
}
