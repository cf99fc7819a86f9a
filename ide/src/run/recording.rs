//! A run as a list of steps, for an editor to go forwards and back through.
//!
//! The program runs twice: once to learn how long it takes, and once to keep its start, its end,
//! and the steps that a diagnostic's trace names.

use std::cell::RefCell;

use interflow_analysis::diagnostics;
use interflow_dataflow::ir::{Action, Local, LocalKind, Location, NodeId, Point};
use interflow_dataflow::show::interpreter::{State, Tagged, Value as Held};
use interflow_dataflow::show::{Host, Playback, Witness};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::start::{Ending, Start};
use super::watch::{Audience, Block, Watcher, brief, cut, quote};
use crate::report::Subject;
use crate::view::require_no_errors;

const MAX_BLOCKS: u64 = 1_000_000;
const MAX_VALUES: usize = 100_000_000;
/// The nodes that are kept at each end of a run, and on each side of a step of a trace.
const KEPT_AT_ENDS: u32 = 600;
const KEPT_NEARBY: u32 = 10;
const MAX_FRAMES: usize = 8;
/// Of one frame, and of the globals.
const MAX_VARIABLES: usize = 40;
const MAX_ELEMENTS: usize = 32;
/// The arrays of a step that are shown element by element. The innermost frame's come first.
const MAX_ARRAYS: usize = 12;

/// The input of a run, as an editor sends it. JavaScript's numbers would round the clock.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Input {
    arguments: Vec<String>,
    input: String,
    clock: Vec<String>,
}

impl Input {
    pub fn of(Witness { arguments, input, clock }: &Witness) -> Input {
        let clock = clock.iter().map(i64::to_string).collect();
        Input { arguments: arguments.clone(), input: input.clone(), clock }
    }

    /// The error is a clause.
    pub fn parse(&self) -> Result<Witness, String> {
        let time = |it: &String| it.parse().map_err(|_| format!("the time `{it}` is no integer"));
        let clock: Vec<i64> = self.clock.iter().map(time).collect::<Result<_, _>>()?;
        if !clock.is_sorted() {
            return Err("the results of `time()` must not decrease".to_owned());
        }
        Ok(Witness { arguments: self.arguments.clone(), input: self.input.clone(), clock })
    }
}

#[derive(Serialize)]
pub struct Recording {
    steps: Vec<Step>,
    ending: Value,
}

#[derive(Serialize)]
struct Step {
    number: usize,
    place: Value,
    block: String,
    effects: Vec<String>,
    printed: Vec<String>,
    /// The steps of the diagnostic's trace that happen here.
    trace: Vec<Value>,
    depth: usize,
    frames: Vec<Value>,
    globals: Vec<Value>,
}

/// The error is a clause that says why the run cannot start.
pub fn record(subject: &Subject, input: &Input) -> Result<Recording, String> {
    require_no_errors(subject)?;
    let given = input.parse()?;
    let start = Start::new(subject, &given.arguments, Some(MAX_BLOCKS))?;
    let found = diagnostics(subject.db, subject.file);
    let trace = found.iter().find(|it| it.witness.as_ref() == Some(&given));
    let trace = trace.iter().flat_map(|it| (1..).zip(&it.trace));
    let trace = Vec::from_iter(trace.filter_map(|(n, it)| Some((it.time?, n, &*it.message))));

    let play = |length| {
        let tape = RefCell::new(Tape::default());
        let mut recorder = Recorder { subject, trace: &trace, length, told: 0, tape: &tape };
        let mut watcher = Watcher::new(start.main.at(NodeId::ENTRY), &mut recorder);
        watcher.allowance = MAX_VALUES;
        let playback = Playback::new(&given.input, &given.clock);
        let clock = given.clock.is_empty().then_some(0);
        let ending = start.run(&mut Player { playback, clock, tape: &tape }, &mut watcher);
        let time = watcher.block.time;
        (time, ending, tape.into_inner())
    };
    let (length, ..) = play(None);
    let (_, ending, tape) = play(Some(length));
    let (kind, text, place) = match ending {
        Ending::Finished => ("finished", String::new(), None),
        Ending::Stopped(text) => ("stopped", text, None),
        Ending::Failed(text, location) => ("failed", text, location),
        Ending::Refused(reason) => return Err(reason),
    };
    let place = place.map(|it| span(subject, it));
    let ending = json!({"kind": kind, "message": text.lines().next(), "place": place});
    let mut steps = tape.steps;
    // What comes after the last block is the result.
    if let Some(last) = steps.last_mut() {
        last.printed.extend(tape.printed.into_iter().take(MAX_VARIABLES));
    }
    Ok(Recording { steps, ending })
}

#[derive(Default)]
struct Tape {
    steps: Vec<Step>,
    /// Whether the running block is kept.
    is_on: bool,
    /// By the running block.
    printed: Vec<String>,
}

struct Recorder<'a> {
    subject: &'a Subject<'a>,
    /// The time, the number and the message of each step.
    trace: &'a [(u32, usize, &'a str)],
    /// The time at which the run ends. Nothing is kept until that is known.
    length: Option<u32>,
    /// The time up to which the trace has been told.
    told: u32,
    tape: &'a RefCell<Tape>,
}

impl Audience for Recorder<'_> {
    fn wants(&mut self, &Block { time, .. }: &Block) -> bool {
        interflow_dataflow::cancel::poll();
        let Tape { steps, is_on, printed } = &mut *self.tape.borrow_mut();
        if let Some(last) = steps.last_mut() {
            last.printed.append(printed);
        }
        let is_near = |&(named, ..): &(u32, _, _)| named.abs_diff(time) <= KEPT_NEARBY;
        *is_on = self.length.is_some_and(|length| {
            time.min(length - time) <= KEPT_AT_ENDS || self.trace.iter().any(is_near)
        });
        *is_on
    }

    fn see(&mut self, block: &Block, state: &State<'_>) -> Result<(), String> {
        let (subject, program) = (self.subject, state.program);
        // A step of the trace may be at a node that is not shown, and then goes to the next one.
        let since = std::mem::replace(&mut self.told, block.time);
        let trace = self.trace.iter().filter(|(time, ..)| (since + 1..=block.time).contains(time));
        let mut arrays = 0;
        let mut described = |name: &str, variable: &Tagged<()>| {
            let mut json = json!({"name": name, "value": brief(state, variable)});
            if let (Held::Array(array), ..MAX_ARRAYS) = (&variable.value, arrays) {
                let shown = 0..array.length.min(MAX_ELEMENTS);
                json["elements"] = shown.map(|at| brief(state, &array.get(at))).collect();
                json["length"] = json!(array.length);
                arrays += 1;
            }
            json
        };
        let frames = state.activations().take(MAX_FRAMES).enumerate().map(|(index, frame)| {
            let point = if index == 0 { block.point } else { frame.0 };
            let body = &program[point.procedure].body;
            let is_exit = body[point.node].action == Action::Exit;
            let is_shown = |(local, variable): &(&Local, &Tagged<()>)| match local.kind {
                LocalKind::Temporary | LocalKind::Loop => false,
                LocalKind::Result => is_exit,
                LocalKind::Declared if is_exit => !matches!(variable.value, Held::Unassigned),
                LocalKind::Declared => local.scope.contains(&point.node.0),
                _ => true,
            };
            let variables = (body.locals.iter().zip(frame.1).filter(is_shown).take(MAX_VARIABLES))
                .map(|(local, variable)| described(&local.name, variable));
            let (name, place) = (subject.declared_name(point.procedure), place(subject, point));
            json!({"procedure": name, "place": place, "variables": Value::from_iter(variables)})
        });
        let frames = frames.collect();
        let globals = (program.globals.iter().enumerate().take(MAX_VARIABLES))
            .map(|(index, it)| described(&it.symbol.name, state.global(index)));
        self.tape.borrow_mut().steps.push(Step {
            number: block.number,
            place: place(subject, block.point),
            block: quote(subject, block.point),
            effects: block.effects.clone(),
            printed: Vec::new(),
            trace: trace.map(|(_, n, message)| json!({"number": n, "message": message})).collect(),
            depth: block.depth,
            frames,
            globals: globals.collect(),
        });
        Ok(())
    }
}

fn place(subject: &Subject, point: Point) -> Value {
    span(subject, subject.program.location(point))
}

fn span(subject: &Subject, mut at: Location) -> Value {
    let (file, (line, column)) = (subject.file_name(at.file), subject.line_column(at));
    at.span.start = at.span.end;
    let (end_line, end_column) = subject.line_column(at);
    json!({"file": file, "line": line, "column": column, "endLine": end_line, "endColumn": end_column})
}

struct Player<'a> {
    playback: Playback<'a>,
    /// Both runs must see the same times, so without given ones the clock counts its readings.
    clock: Option<i64>,
    tape: &'a RefCell<Tape>,
}

impl Host for Player<'_> {
    fn is_listening(&self) -> bool {
        self.tape.borrow().is_on
    }

    fn print(&mut self, line: &str) -> Result<(), String> {
        let Tape { is_on, printed, .. } = &mut *self.tape.borrow_mut();
        printed.extend(is_on.then(|| cut(line)));
        Ok(())
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        self.playback.read_line()
    }

    fn now(&mut self) -> i64 {
        let Some(clock) = &mut self.clock else { return self.playback.now() };
        std::mem::replace(clock, *clock + 1)
    }
}
