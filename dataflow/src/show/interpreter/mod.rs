//! Runs a program of either language, one block of the IR at a time.
//!
//! The machine keeps its own call stack, so runaway recursion is a failure like any other.

mod builtins;
mod evaluate;
mod failure;
mod heap;
mod shadow;
mod state;
mod value;

pub use self::failure::{Cause, Failure, Fault};
use self::heap::Heap;
pub use self::shadow::{Input, Move, Need, Plain, Shadow};
use self::state::Activation;
pub use self::state::State;
pub use self::value::{Array, Tagged, Value};
use super::inputs::{Given, Host, Inputs};
use crate::ir::{
    Action, Call, Check, Expr, Hazard, LocalKind, Name, Next, NodeId, Point, ProcedureId, Program,
    Unassigned, Var,
};
use crate::limits::show::MAX_RUN_DEPTH;

/// How a run ended.
pub struct Outcome<Tag = ()> {
    /// What Teal's `main` yielded.
    pub result: Option<Value<Tag>>,
    /// The globals, and the variables that the main statements declare by assigning to them.
    pub variables: Vec<(Name, Value<Tag>)>,
    _heap: Heap<Tag>,
}

/// Runs the program from `root`. Unless that is [`Program::main`], the globals are inputs too.
pub fn run<S: Shadow>(
    program: &Program,
    root: ProcedureId,
    inputs: &Inputs,
    host: &mut dyn Host,
    shadow: &mut S,
) -> Result<Outcome<S::Tag>, Failure> {
    let state = State {
        program,
        point: root.at(NodeId::ENTRY),
        procedure: &program[root],
        heap: Heap::default(),
        frames: Vec::new(),
        locals: Vec::new(),
        base: 0,
        globals: Vec::with_capacity(program.globals.len()),
        operands: Vec::new(),
        first_operand: 0,
    };
    let mut machine = Machine {
        state,
        host,
        shadow,
        inputs,
        arguments: inputs.arguments.iter(),
        unknowns: inputs.unknowns.iter(),
        returned: Vec::new(),
        result: None,
        unread_words: Vec::new(),
    };
    let Err(Fault(fault)) = machine.run() else { return Ok(machine.outcome()) };
    let ((cause, message, operand), state) = (*fault, &machine.state);
    machine.shadow.stopped(state, operand);
    Err(Failure { cause, message, point: state.point, operand, calls: state.calls().collect() })
}

struct Machine<'a, S: Shadow> {
    state: State<'a, S::Tag>,
    host: &'a mut dyn Host,
    shadow: &'a mut S,
    inputs: &'a Inputs,
    arguments: std::slice::Iter<'a, Given>,
    unknowns: std::slice::Iter<'a, Given>,
    /// The locals of the procedure that has just ended.
    returned: Vec<Tagged<S::Tag>>,
    result: Option<Value<S::Tag>>,
    /// The rest of the line that an integer was read from, last word first.
    unread_words: Vec<String>,
}

impl<S: Shadow> Machine<'_, S> {
    fn run(&mut self) -> Result<(), Fault> {
        self.start()?;
        let mut steps = 0;
        loop {
            self.shadow.observe(&self.state)?;
            if let Some(limit) = self.inputs.max_steps
                && self.state.program.label(self.state.point).is_some()
            {
                if steps == limit {
                    let message =
                        format!("the program has not ended at the limit of {limit} steps");
                    return Err(Fault::new(Cause::Limit, message));
                }
                steps += 1;
            }
            if !self.step()? {
                return Ok(());
            }
        }
    }

    fn start(&mut self) -> Result<(), Fault> {
        let (program, root) = (self.state.program, self.state.point.procedure);
        let is_main = program.main == Some(root);
        for (index, global) in program.globals.iter().enumerate() {
            let value = match (global.length, program.unassigned) {
                (Some(length), _) if is_main => {
                    self.state.heap.filled(length as usize, Value::Integer(0))?
                }
                (Some(length), _) => {
                    self.state.heap.filled(length as usize, Value::MissingInput)?
                }
                (None, Unassigned::Null) if is_main => Value::Null,
                (None, _) => Value::MissingInput,
            };
            let value = self.moved(Move::StartGlobal(index), value.into());
            self.state.globals.push(value);
        }
        for (global, given) in &self.inputs.globals {
            self.state.globals[*global].value = self.state.heap.given(given)?;
        }
        self.enter(root, None)?;
        for (index, parameter) in self.state.body().value_parameters() {
            let argument = self.obtain(Input::Argument { is_nonnull: parameter.is_nonnull })?;
            self.state.locals[index as usize] = self.moved(Move::StartLocal(index), argument);
        }
        Ok(())
    }

    /// Runs one node, and says whether another comes after it.
    fn step(&mut self) -> Result<bool, Fault> {
        let body = self.state.body();
        let node = &body[self.state.point.node];
        self.evaluate_operands()?;
        let mut holds = true;
        match node.action {
            Action::Entry | Action::Skip | Action::Break | Action::Continue => {}
            Action::Evaluate(_) | Action::Declare(Var::Global(_)) => {}
            Action::Declare(var @ Var::Local(index)) => {
                *self.state.variable(var) = self.initial(index)?;
            }
            Action::Assign(var, value) => {
                let tagged = self.state.operand(value).clone();
                *self.state.variable(var) = self.moved(Move::Assign { var, value }, tagged);
            }
            Action::Store { array, index, value } => {
                self.array(array)?;
                self.store(&self.state.operand(array).clone(), index, value)?;
            }
            Action::Update { array, index, value } => {
                let target = self.state.variable(array).clone();
                if !matches!(target.value, Value::Array(_)) {
                    let message = format!("`{}` is not an array", body.name_of(array));
                    return Err(Fault::new(Cause::Input, message));
                }
                self.store(&target, index, value)?;
            }
            Action::Test(condition) | Action::Assume(condition) => {
                holds = self.integer(condition)? != 0;
                self.shadow.test(&self.state, condition);
                if !holds && matches!(node.action, Action::Assume(_)) {
                    let message = match body[condition] {
                        Expr::Boolean(_) => "the program halts here",
                        _ => "this assumption is false",
                    };
                    return Err(Fault::new(Cause::Assumption, message));
                }
            }
            Action::Assert(condition) => {
                let holds = self.integer(condition)? != 0;
                self.shadow.require(&self.state, (condition, Hazard::Assertion), None)?;
                if !holds {
                    return Err(Fault::of(Hazard::Assertion, condition, "this assertion is false"));
                }
            }
            Action::Call(ref call) => return self.call(call).map(|()| true),
            Action::Exit => return self.leave(),
            Action::Resume => {
                let call = body.call_at(self.state.point.node);
                for &(result, var) in call.iter().flat_map(|call| &call.results) {
                    let value = self.returned[result as usize].clone();
                    *self.state.variable(var) = self.moved(Move::Receive { result, var }, value);
                }
                self.returned.clear();
            }
        }
        self.state.point.node = match node.next {
            Next::End => return Ok(false),
            Next::Goto(next) => next,
            Next::Branch { if_true, .. } if holds => if_true,
            Next::Branch { if_false, .. } => if_false,
        };
        Ok(true)
    }

    fn call(&mut self, call: &Call) -> Result<(), Fault> {
        let callee = self.state.procedure.callees[call.callee as usize];
        for &(parameter, argument) in &call.arguments {
            let value = self.state.operand(argument).clone();
            let value = self.moved(Move::Pass { argument, parameter }, value);
            self.returned.push(value);
        }
        self.enter(callee, Some(self.state.point))?;
        for (&(parameter, _), value) in call.arguments.iter().zip(self.returned.drain(..)) {
            *self.state.variable(Var::Local(parameter)) = value;
        }
        Ok(())
    }

    fn enter(&mut self, callee: ProcedureId, call: Option<Point>) -> Result<(), Fault> {
        let (depth, procedure) = (self.state.frames.len(), &self.state.program[callee]);
        if depth > MAX_RUN_DEPTH {
            let message = format!(
                "the call stack is past its limit of {MAX_RUN_DEPTH} calls; does the recursion \
                 ever end?"
            );
            return Err(Fault::new(Cause::Limit, message));
        }
        let count = procedure.body.locals.len();
        let _charge =
            self.state.heap.charge_values(count, || format!("a call at depth {depth}"))?;
        self.shadow.spend(count)?;
        let state = &mut self.state;
        let caller_base = std::mem::replace(&mut state.base, state.locals.len());
        state.frames.push(Activation { call, caller_base, _charge });
        (state.point, state.procedure) = (callee.at(NodeId::ENTRY), procedure);
        self.shadow.entered(&self.state);
        for local in 0..count as u32 {
            let value = self.initial(local)?;
            self.state.locals.push(value);
        }
        Ok(())
    }

    /// Goes on at the caller's `Resume`. The outermost frame stays, for the outcome.
    fn leave(&mut self) -> Result<bool, Fault> {
        let (program, procedure) = (self.state.program, self.state.procedure);
        let call = self.state.frames.last().and_then(|frame| frame.call);
        // Top-level statements end with a call of `main`, whose result is then the program's.
        let is_outermost = call.is_none_or(|call| !program[call.procedure].body.is_procedure);
        for result in procedure.body.results() {
            let variable = self.state.slot(result as usize);
            if procedure.body.locals[result as usize].kind != LocalKind::Result {
                if matches!(variable.value, Value::Unassigned) {
                    self.shadow.slipped(&self.state, Check::Result(result), variable)?;
                }
            } else if is_outermost && procedure.symbol.name == "main" {
                self.result = Some(variable.value.clone());
            }
        }
        let state = &mut self.state;
        let Some(call) = call else { return Ok(false) };
        self.returned.extend(state.locals.drain(state.base..));
        state.base = state.frames.pop().map_or(0, |frame| frame.caller_base);
        state.point = call.procedure.at(call.node.resume());
        state.procedure = &program[call.procedure];
        Ok(true)
    }

    fn initial(&mut self, local: u32) -> Result<Tagged<S::Tag>, Fault> {
        let value = match self.state.body().locals[local as usize].kind {
            LocalKind::Array(length) => {
                self.state.heap.filled(length as usize, Value::Integer(0))?
            }
            LocalKind::Result => Value::Null,
            _ => Value::Unassigned,
        };
        Ok(self.moved(Move::StartLocal(local), value.into()))
    }

    fn moved(&mut self, how: Move, mut value: Tagged<S::Tag>) -> Tagged<S::Tag> {
        self.shadow.moved(&self.state, how, &mut value);
        value
    }

    fn outcome(self) -> Outcome<S::Tag> {
        let (unassigned, state) = (self.state.program.unassigned, self.state);
        let globals = state.program.globals.iter().map(|global| &global.symbol.name);
        let locals = state.body().locals.iter().zip(&state.locals);
        let outputs = locals.filter(|(local, _)| local.kind == LocalKind::Output);
        let variables = globals.zip(&state.globals).chain(outputs.map(|(l, v)| (&l.name, v)));
        let shown = |(name, variable): (&Name, &Tagged<S::Tag>)| match variable.value {
            Value::Unassigned if unassigned == Unassigned::Null => (name.clone(), Value::Null),
            ref value => (name.clone(), value.clone()),
        };
        Outcome {
            result: self.result,
            variables: variables.map(shown).collect(),
            _heap: state.heap,
        }
    }
}
