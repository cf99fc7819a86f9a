//! Concrete runs, recorded block by block with the variables that each reads and writes.

use fastrand::Rng;
use interflow_dataflow::ir::{Action, Point, Program, Unassigned, Var};
use interflow_dataflow::show::interpreter::{Fault, Shadow, State, Value, run};
use interflow_dataflow::show::{Given, Inputs, Playback};

pub struct Run {
    pub events: Vec<Event>,
    /// If not, the last event failed or was cut off.
    pub ended: bool,
    pub has_null_argument: bool,
}

/// The moment before a block runs.
pub struct Event {
    pub point: Point,
    pub calls: Vec<Point>,
    /// Numbers the activations of procedures.
    pub frame: usize,
    /// By slot.
    pub values: Vec<Value>,
}

/// A variable of one activation, or a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    Local { frame: usize, slot: usize },
    Global(usize),
}

pub fn random_run(program: &Program, seed: u64) -> Run {
    let mut rng = Rng::with_seed(seed);
    let mut inputs = Inputs { max_steps: Some(120), ..Inputs::default() };
    let has_null_argument = seed % 5 == 4 && program.has_null();
    inputs.arguments.push(if has_null_argument {
        Given::Null
    } else {
        Given::Integer(rng.i64(-2..4))
    });
    if program.unassigned == Unassigned::Input {
        let scalars = (0..program.globals.len()).filter(|&it| program.globals[it].length.is_none());
        inputs.globals = scalars.map(|global| (global, Given::Integer(rng.i64(-2..4)))).collect();
    }
    let input = String::from_iter((0..120).map(|_| format!("{}\n", rng.i64(-2..3))));
    let mut recorder = Recorder { program, events: Vec::new(), frames: Vec::new() };
    let host = &mut Playback::new(&input, &[]);
    let ended = run(program, program.main.unwrap(), &inputs, host, &mut recorder).is_ok();
    Run { events: recorder.events, ended, has_null_argument }
}

impl Event {
    pub fn cell(&self, program: &Program, slot: usize) -> Cell {
        match slot.checked_sub(program[self.point.procedure].body.locals.len()) {
            Some(global) => Cell::Global(global),
            None => Cell::Local { frame: self.frame, slot },
        }
    }

    pub fn cell_of(&self, program: &Program, var: Var) -> Cell {
        self.cell(program, program[self.point.procedure].slot(var))
    }

    /// Random programs declare a name at most once in a procedure, so the first match is right.
    pub fn slot_named(&self, program: &Program, name: &str) -> usize {
        let procedure = self.point.procedure;
        (0..self.values.len()).find(|&slot| program.slot_name(procedure, slot) == name).unwrap()
    }

    pub fn cell_named(&self, program: &Program, name: &str) -> Cell {
        self.cell(program, self.slot_named(program, name))
    }

    pub fn action<'p>(&self, program: &'p Program) -> &'p Action {
        &program[self.point.procedure].body[self.point.node].action
    }

    pub fn reads(&self, program: &Program) -> Vec<Cell> {
        let reads = program[self.point.procedure].body.reads_at(self.point.node);
        reads.map(|(_, var)| self.cell_of(program, var)).collect()
    }

    /// What the block replaces as a whole.
    pub fn writes(&self, program: &Program) -> Vec<Cell> {
        let body = &program[self.point.procedure].body;
        let vars = match *self.action(program) {
            // Random procedures have one value parameter, which comes first.
            Action::Entry if body.is_procedure => vec![Var::Local(0)],
            Action::Declare(var) => vec![var],
            _ => body.writes_at(self.point.node).collect(),
        };
        vars.into_iter().map(|var| self.cell_of(program, var)).collect()
    }
}

struct Recorder<'p> {
    program: &'p Program,
    events: Vec<Event>,
    frames: Vec<usize>,
}

impl Shadow for Recorder<'_> {
    type Tag = ();

    fn observe(&mut self, state: &State<'_>) -> Result<(), Fault> {
        let (point, calls) = (state.point, Vec::from_iter(state.calls()));
        self.frames.resize(calls.len() + 1, self.events.len());
        let slots = 0..self.program.slot_count(point.procedure);
        let value = |slot| match &state.slot(slot).value {
            Value::Unassigned if self.program.unassigned == Unassigned::Null => Value::Null,
            value => value.clone(),
        };
        let values = slots.map(value).collect();
        self.events.push(Event { point, frame: self.frames[calls.len()], calls, values });
        Ok(())
    }
}
