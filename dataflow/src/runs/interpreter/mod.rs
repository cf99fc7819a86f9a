//! Runs a program of either language, one block of the IR at a time.
//!
//! The machine keeps its own call stack, so runaway recursion is a failure like any other.

mod evaluate;
mod value;

use std::time::{Instant, SystemTime};

pub use value::Value;
use value::{Charge, Heap, out_of_memory};

use crate::ir::{
    Action, Body, Expr, LocalKind, Location, Name, Next, NodeId, Point, ProcedureId, Program,
    Unassigned, Var,
};

const MAX_CALL_DEPTH: usize = 1_000_000;

/// What a run starts with.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// For Teal's `main`. Surplus ones are ignored.
    pub arguments: Vec<Argument>,
    /// WHILE's inputs, by their index in [`Program::globals`].
    pub globals: Vec<(usize, i64)>,
    /// The most blocks to run.
    pub max_steps: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Null,
    Integer(i64),
    String(String),
}

/// The world outside the program. An error stops the run, and becomes the failure's message.
pub trait Host {
    fn print(&mut self, line: &str) -> Result<(), String>;

    /// The next line without its end, or `None` if the input has ended.
    fn read_line(&mut self) -> Result<Option<String>, String>;

    /// Called at the entry of every node, those without labels included. At a `Resume`, the
    /// callee's results have not been copied out yet.
    fn observe(&mut self, _state: &State<'_>) {}
}

/// How a run ended.
pub struct Outcome {
    /// What Teal's `main` yielded.
    pub result: Option<Value>,
    /// The globals, and the variables that the main statements declare by assigning to them.
    pub variables: Vec<(Name, Value)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub message: String,
    /// The operand or the block at fault.
    pub location: Location,
    pub point: Point,
    /// The open calls, outermost first.
    pub calls: Vec<Point>,
}

/// Runs the program from `main`, which should be [`Program::main`].
pub fn run(
    program: &Program,
    main: ProcedureId,
    inputs: &Inputs,
    host: &mut dyn Host,
) -> Result<Outcome, Failure> {
    let point = main.at(NodeId::ENTRY);
    let state =
        State { program, point, frames: Vec::new(), locals: Vec::new(), globals: Vec::new() };
    let mut machine = Machine {
        state,
        host,
        arguments: inputs.arguments.iter(),
        heap: Heap::default(),
        operands: Vec::new(),
        returned: Vec::new(),
        result: None,
        unread_words: Vec::new(),
        started: (SystemTime::now(), Instant::now()),
    };
    machine.run(inputs).map_err(|fault| {
        let State { point, .. } = machine.state;
        let location = fault.location.unwrap_or_else(|| program.location(point));
        Failure { message: fault.message, location, point, calls: machine.state.calls().collect() }
    })
}

/// How many arguments a run needs. Main statements pass them on to `main` as `Unknown`s.
pub fn argument_count(main: &Body) -> usize {
    let passed_on = main.exprs.iter().filter(|expr| matches!(expr, Expr::Unknown(_)));
    main.parameters().len() + passed_on.count()
}

/// The machine between two blocks.
pub struct State<'a> {
    program: &'a Program,
    point: Point,
    frames: Vec<Frame>,
    /// The locals of all frames, innermost last.
    locals: Vec<Value>,
    globals: Vec<Value>,
}

struct Frame {
    /// `None` for the outermost frame.
    call: Option<Point>,
    /// Where the frame starts in [`State::locals`].
    base: usize,
    _charge: Charge,
}

impl<'a> State<'a> {
    /// The node that runs next.
    pub fn point(&self) -> Point {
        self.point
    }

    /// The `Call` points that have not returned, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = Point> {
        self.frames.iter().filter_map(|frame| frame.call)
    }

    /// A variable of the running procedure, numbered as by [`crate::program::Procedure::slot`].
    pub fn slot(&self, slot: usize) -> &Value {
        let locals = &self.locals[self.base()..];
        locals.get(slot).unwrap_or_else(|| &self.globals[slot - locals.len()])
    }

    fn variable(&mut self, var: Var) -> &mut Value {
        let (base, procedure) = (self.base(), &self.program[self.point.procedure]);
        match var {
            Var::Local(index) => &mut self.locals[base + index as usize],
            Var::Global(index) => &mut self.globals[procedure.globals[index as usize]],
        }
    }

    fn base(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.base)
    }

    fn body(&self) -> &'a Body {
        &self.program[self.point.procedure].body
    }
}

struct Machine<'a> {
    state: State<'a>,
    host: &'a mut dyn Host,
    arguments: std::slice::Iter<'a, Argument>,
    heap: Heap,
    /// The value of each expression of the running node.
    operands: Vec<Value>,
    /// The locals of the procedure that has just ended.
    returned: Vec<Value>,
    result: Option<Value>,
    /// The rest of the line that an integer was read from, last word first.
    unread_words: Vec<String>,
    started: (SystemTime, Instant),
}

/// A failure without its call stack. With no location, it belongs to the running block.
struct Fault {
    message: String,
    location: Option<Location>,
}

impl From<String> for Fault {
    fn from(message: String) -> Fault {
        Fault { message, location: None }
    }
}

impl Machine<'_> {
    fn run(&mut self, inputs: &Inputs) -> Result<Outcome, Fault> {
        self.start(inputs)?;
        let mut steps = 0;
        loop {
            self.host.observe(&self.state);
            if self.state.program.label(self.state.point).is_some() {
                if inputs.max_steps == Some(steps) {
                    let message =
                        format!("the program has not ended at the limit of {steps} steps");
                    return Err(message.into());
                }
                steps += 1;
            }
            match self.step()? {
                Some(next) => self.state.point = next,
                None => return Ok(self.outcome()),
            }
        }
    }

    fn start(&mut self, inputs: &Inputs) -> Result<(), Fault> {
        let program = self.state.program;
        for global in &program.globals {
            self.state.globals.push(match (global.length, program.unassigned) {
                (Some(length), _) => self.zeros(length)?,
                (None, Unassigned::Null) => Value::Null,
                (None, Unassigned::Input) => Value::MissingInput,
            });
        }
        for &(global, number) in &inputs.globals {
            self.state.globals[global] = Value::Integer(number);
        }
        self.push_frame(self.state.point.procedure, None)?;
        for parameter in 0..self.state.body().parameters().len() {
            let (value, local) = (self.next_argument()?, &self.state.body().locals[parameter]);
            if local.is_nonnull && matches!(value, Value::Null) {
                return Err(format!("`{}` is `nonnull`, but is given null", local.name).into());
            }
            self.state.locals[parameter] = value;
        }
        Ok(())
    }

    /// Runs one node, and says which comes next.
    fn step(&mut self) -> Result<Option<Point>, Fault> {
        let (point, body) = (self.state.point, self.state.body());
        let node = &body[point.node];
        self.evaluate_operands()?;
        let mut holds = true;
        match node.action {
            Action::Entry | Action::Skip | Action::Break | Action::Continue => {}
            Action::Evaluate(_) => {}
            Action::Declare(var @ Var::Local(index)) => {
                *self.state.variable(var) = self.initial(body.locals[index as usize].kind)?;
            }
            Action::Declare(Var::Global(_)) => {}
            Action::Assign(var, value) => *self.state.variable(var) = self.operand(value).clone(),
            Action::Store { array, index, value } => {
                self.store(self.array(array)?, index, value)?;
            }
            Action::Update { array, index, value } => {
                let Value::Array(elements) = self.state.variable(array).clone() else {
                    return Err(format!("`{}` is not an array", body.name_of(array)).into());
                };
                self.store(&elements, index, value)?;
            }
            Action::Test(condition) => holds = self.integer(condition)? != 0,
            Action::Assert(claim) | Action::Assume(claim) => {
                if self.integer(claim)? == 0 {
                    return Err("this condition does not hold".to_owned().into());
                }
            }
            Action::Call(ref call) => {
                let callee = self.state.program[point.procedure].callees[call.callee as usize];
                self.push_frame(callee, Some(point))?;
                for &(parameter, argument) in &call.arguments {
                    let value = self.operand(argument).clone();
                    *self.state.variable(Var::Local(parameter)) = value;
                }
                return Ok(Some(callee.at(NodeId::ENTRY)));
            }
            Action::Exit => return Ok(self.pop_frame()),
            Action::Resume => {
                for &(result, var) in body.call_at(point.node).iter().flat_map(|c| &c.results) {
                    *self.state.variable(var) = self.returned[result as usize].clone();
                }
                self.returned.clear();
            }
        }
        Ok(match node.next {
            Next::End => None,
            Next::Goto(next) => Some(point.procedure.at(next)),
            Next::Branch { if_true, if_false } => {
                Some(point.procedure.at(if holds { if_true } else { if_false }))
            }
        })
    }

    fn push_frame(&mut self, callee: ProcedureId, call: Option<Point>) -> Result<(), Fault> {
        let depth = self.state.frames.len();
        if depth > MAX_CALL_DEPTH {
            let cause = "does the recursion ever end?";
            return Err(format!(
                "the call stack is past its limit of {MAX_CALL_DEPTH} calls; {cause}"
            )
            .into());
        }
        let locals = &self.state.program[callee].body.locals;
        let charge = self.heap.charge_values(locals.len());
        let _charge = charge.ok_or_else(|| out_of_memory(&format!("a call at depth {depth}")))?;
        let base = self.state.locals.len();
        for local in locals {
            let value = self.initial(local.kind)?;
            self.state.locals.push(value);
        }
        self.state.frames.push(Frame { call, base, _charge });
        Ok(())
    }

    /// The `Resume` to go on at. The outermost frame stays, for the outcome.
    fn pop_frame(&mut self) -> Option<Point> {
        let (program, state) = (self.state.program, &mut self.state);
        let procedure = &program[state.point.procedure];
        let call = state.frames.last()?.call;
        // Top-level statements end with a call of `main`, whose result is then the program's.
        let is_outermost = call.is_none_or(|call| !program[call.procedure].body.is_procedure);
        if is_outermost && procedure.symbol.name == "main" && program.unassigned == Unassigned::Null
        {
            self.result = procedure.body.results().next().map(|at| state.slot(at as usize).clone());
        }
        let call = call?;
        let frame = state.frames.pop()?;
        self.returned.extend(state.locals.drain(frame.base..));
        Some(call.procedure.at(call.node.resume()))
    }

    fn initial(&self, kind: LocalKind) -> Result<Value, Fault> {
        match (kind, self.state.program.unassigned) {
            (LocalKind::Array(length), _) => self.zeros(length),
            (_, Unassigned::Null) => Ok(Value::Null),
            (_, Unassigned::Input) => Ok(Value::Unassigned),
        }
    }

    fn zeros(&self, length: u32) -> Result<Value, Fault> {
        Ok(self.heap.array(length as usize, |_| Value::Integer(0))?)
    }

    fn next_argument(&mut self) -> Result<Value, String> {
        match self.arguments.next() {
            None => Err("`main` was given too few arguments".to_owned()),
            Some(Argument::Null) => Ok(Value::Null),
            Some(Argument::Integer(number)) => Ok(Value::Integer(*number)),
            Some(Argument::String(text)) => self.heap.string(&[text]),
        }
    }

    fn outcome(&mut self) -> Outcome {
        let state = &self.state;
        let globals = state.program.globals.iter().map(|global| &global.symbol.name);
        let locals = state.body().locals.iter().zip(&state.locals);
        let outputs = locals.filter(|(local, _)| local.kind == LocalKind::Output);
        let variables = globals.zip(&state.globals).chain(outputs.map(|(l, v)| (&l.name, v)));
        let variables = variables.map(|(name, value)| (name.clone(), value.clone())).collect();
        Outcome { result: self.result.take(), variables }
    }
}
