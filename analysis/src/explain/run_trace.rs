//! Puts a failing run into words: its input, and the way of the value that it fails on.

use interflow_dataflow::ir::{Check, ExprId, NodeId, Symbol};
use interflow_dataflow::show::interpreter::{Input, Move};
use interflow_dataflow::show::{Event, Given, Mention, Story};

use super::narrate::{Narrator, call, described};
use super::{Note, Place};
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;
use crate::wording::{capitalized, listed};

/// How many inputs of one sort a message gives. The witness has them all.
const MAX_INPUTS: usize = 6;

/// Such as `n = 0 and the input 3, 5`. `None` if the run has no input.
pub(crate) fn input(story: &Story) -> Option<String> {
    inputs(&story.inputs)
}

fn inputs(all: &[Mention]) -> Option<String> {
    let some = |keep: fn(Input) -> bool| {
        let mentions = Vec::from_iter(all.iter().filter(|it| keep(it.input)));
        let shown = mentions.iter().take(MAX_INPUTS).map(|it| match (&it.name, &it.given) {
            (Some(name), given @ Given::Array(_)) => format!("{name} as {given}"),
            (Some(name), given) => format!("{name} = {given}"),
            (None, Given::String(line)) if line.parse::<i64>().is_ok() => line.clone(),
            (None, given) => given.to_string(),
        });
        let rest = (mentions.len() > MAX_INPUTS).then(|| "…".to_owned());
        (!mentions.is_empty()).then(|| Vec::from_iter(shown.chain(rest)).join(", "))
    };
    let parts = [
        some(|it| matches!(it, Input::Argument { .. } | Input::Global(_))),
        some(|it| matches!(it, Input::Line | Input::Integer)).map(|it| format!("the input {it}")),
        some(|it| it == Input::Clock).map(|it| format!("`time()` giving {it}")),
    ];
    Some(listed(parts.into_iter().flatten())).filter(|it| !it.is_empty())
}

/// A sentence that starts with the run's input, if it has one.
pub(crate) fn with_input(all: &[Mention], clause: &str) -> String {
    inputs(all).map_or_else(|| capitalized(clause), |input| format!("With {input}, {clause}"))
}

/// Such as `null`, `0` or `the string "a"`.
pub(crate) fn value(story: &Story) -> String {
    story.value.as_ref().map_or_else(|| "no value".to_owned(), described)
}

/// The steps of the first run, and the calls by which the others differ from it.
pub(crate) fn steps<'db>(db: &'db dyn Db, stories: &[Story]) -> Vec<Note<'db>> {
    let story = &stories[0];
    let narrator = Narrator::new(db, story.value.is_some().then(|| value(story)), story.length);
    let mut notes = narrator.steps(&story.steps);
    for (story, (caller, node)) in other_calls(stories) {
        let message = with_input(&story.inputs, "this call leads to the failure too.");
        notes.extend(
            Procedure::named(db, caller)
                .map(|caller| Note::new(caller, Place::Node(*node), message)),
        );
    }
    notes
}

/// A sentence that names each call that brings the fault, if several do.
pub(crate) fn several_calls(db: &dyn Db, stories: &[Story]) -> String {
    let others = other_calls(stories);
    let Some((second, _)) = others.first() else { return String::new() };
    let calls = own_call(&stories[0], second).into_iter().chain(others.iter().map(|it| it.1));
    let text = |(caller, node): &(Symbol, NodeId)| {
        Some(call(&linked(db, Procedure::named(db, caller)?).body, *node))
    };
    let mut texts = Vec::from_iter(calls.filter_map(text));
    let count = texts.len();
    texts.dedup();
    match &texts[..] {
        [same] if count > 1 => format!(" It happens in {count} calls of {same}."),
        [only] => format!(" It also happens in the call {only}."),
        _ => format!(" It happens in the calls {}.", listed(texts)),
    }
}

fn other_calls(stories: &[Story]) -> Vec<(&Story, &(Symbol, NodeId))> {
    let mut found: Vec<(&Story, &(Symbol, NodeId))> = Vec::new();
    for story in &stories[1..] {
        let call = own_call(story, &stories[0]).filter(|&call| found.iter().all(|it| it.1 != call));
        found.extend(call.map(|call| (story, call)));
    }
    found
}

/// The innermost call of one run that the other does not go through.
fn own_call<'a>(story: &'a Story, other: &Story) -> Option<&'a (Symbol, NodeId)> {
    story.calls.iter().rfind(|call| !other.calls.contains(call) && call.0 != story.procedure)
}

/// The reads of variables that the value passes, each with its procedure.
pub(crate) fn reads(story: &Story) -> impl Iterator<Item = (&Symbol, ExprId)> {
    let moves = story.steps.iter().filter_map(|step| match step.event {
        Event::Moved(
            Move::Assign { value: read, .. }
            | Move::Store { value: read, .. }
            | Move::Pass { argument: read, .. },
        ) => Some((&step.procedure, read)),
        _ => None,
    });
    moves.chain(match story.check {
        Check::Operand(operand, _) => Some((&story.procedure, operand)),
        Check::Result(_) => None,
    })
}
