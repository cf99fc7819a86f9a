//! Puts a failing run into words: its input, and the way of the value that it fails on.

use interflow_dataflow::ir::{
    Action, Body, Builtin, Check, Expr, ExprId, LocalKind, NodeId, Symbol, Var,
};
use interflow_dataflow::show::interpreter::{Input, Move};
use interflow_dataflow::show::{Event, Given, Step, Story};

use super::narrate::{call, mistaken_guard, reader, written};
use super::{Note, Place};
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;
use crate::wording::{capitalized, listed};

/// How many inputs of one sort a message gives. The witness has them all.
const MAX_INPUTS: usize = 6;

/// Such as `n = 0 and the input 3, 5`. `None` if the run has no input.
pub(crate) fn input(story: &Story) -> Option<String> {
    let some = |keep: fn(Input) -> bool| {
        let mentions = Vec::from_iter(story.inputs.iter().filter(|it| keep(it.input)));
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
pub(crate) fn with_input(story: &Story, clause: &str) -> String {
    input(story).map_or_else(|| capitalized(clause), |input| format!("With {input}, {clause}"))
}

/// Such as `null`, `0` or `the string "a"`.
pub(crate) fn value(story: &Story) -> String {
    match &story.value {
        None => "no value".to_owned(),
        Some(Given::String(text))
            if text.chars().count() > 40 || text.contains(['\n', '\r', '`']) =>
        {
            "a string".to_owned()
        }
        Some(given @ Given::String(_)) => format!("the string {given}"),
        Some(Given::Array(_)) => "an array".to_owned(),
        Some(given) => given.to_string(),
    }
}

/// The steps of the first run, and the calls by which the others differ from it.
pub(crate) fn steps<'db>(db: &'db dyn Db, stories: &[Story]) -> Vec<Note<'db>> {
    let teller = Teller { db, story: &stories[0], value: value(&stories[0]) };
    let mut notes = Vec::new();
    // That a result is never assigned shows only at the end of its procedure.
    let mut fallen_off = None;
    for step in &teller.story.steps {
        if !matches!(
            step.event,
            Event::Skipped { .. }
                | Event::Tested { .. }
                | Event::Called(None)
                | Event::ArrayMade(_)
        ) {
            notes.extend(fallen_off.take());
        }
        let note = teller.tell(step);
        match note {
            Some(Note { place: Place::Node(node), procedure, .. })
                if node == linked(db, procedure).body.exit() =>
            {
                fallen_off = note
            }
            _ => notes.extend(note),
        }
    }
    notes.extend(fallen_off);
    for (story, (caller, node)) in other_calls(stories) {
        let message = with_input(story, "this call leads to the failure too.");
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

struct Teller<'a, 'db> {
    db: &'db dyn Db,
    story: &'a Story,
    value: String,
}

impl<'db> Teller<'_, 'db> {
    /// `None` for a step that the next one tells of.
    fn tell(&self, Step { procedure: symbol, node, event, time }: &Step) -> Option<Note<'db>> {
        let (procedure, node, value) = (Procedure::named(self.db, symbol)?, *node, &self.value);
        let body = &*linked(self.db, procedure).body;
        let callee = || body.call_at(node).map(|call| &body.callees[call.callee as usize].name);
        let is_unassigned = self.story.value.is_none();
        let (place, message) = match *event {
            Event::Made(expr) => (
                Place::Expr(expr),
                match body[expr] {
                    Expr::Builtin(Builtin::Print, _) => "`print` yields null.".to_owned(),
                    Expr::Builtin(
                        Builtin::Read | Builtin::ReadInt | Builtin::Time | Builtin::StringToInt,
                        _,
                    ) => format!("This gives {value}."),
                    _ => return None,
                },
            ),
            Event::ArrayMade(expr) => {
                (Place::Expr(expr), format!("This array has the length {}.", self.story.length?))
            }
            Event::GlobalStarted(ref global) if is_unassigned => {
                // A global need not be declared, so the first statement stands for the start.
                (
                    Place::Node(NodeId(1)),
                    format!("`{}` has no value when the program starts.", global.name),
                )
            }
            Event::GlobalStarted(ref global) => (
                Place::Global(global.clone()),
                format!("The global `{}` is {value} when the program starts.", global.name),
            ),
            Event::Moved(how) => self.moved(procedure, node, how)?,
            Event::Loaded { element, .. } if is_hidden(body, element) => return None,
            Event::Loaded { element, position } => {
                (Place::Expr(element), format!("This reads {value} from index {position}."))
            }
            Event::Called(_) if body.passes_arguments(node) => return None,
            Event::Called(None) => (Place::Node(node), format!("`{}` is called.", callee()?)),
            Event::Called(Some(ref global)) if is_unassigned => (
                Place::Node(node),
                format!("`{global}` has no value yet when `{}` is called.", callee()?),
            ),
            Event::Called(Some(ref global)) => (
                Place::Node(node),
                format!("`{global}` holds {value} when `{}` is called.", callee()?),
            ),
            Event::Returned(ref global) => {
                (Place::Node(node), format!("`{}` returns with {value} in `{global}`.", callee()?))
            }
            Event::Skipped { outcome, ref variable } => {
                let is_for = body
                    .reads_at(node)
                    .any(|(read, _)| body.kind_read_by(read) == Some(LocalKind::Loop));
                let reason = if is_for {
                    "The loop has no element left".to_owned()
                } else {
                    format!("This test is {outcome}")
                };
                let skipped = match &**variable {
                    "return" => "the `return`".to_owned(),
                    _ => format!("the assignment to `{variable}`"),
                };
                (Place::Node(node), format!("{reason}, so {skipped} is skipped."))
            }
            Event::Tested { outcome, ref variable } if value == "null" => {
                (Place::Node(node), format!("This test is {outcome}, and `{variable}` is null."))
            }
            Event::Tested { .. } => return None,
        };
        Some(Note { time: Some(*time), ..Note::new(procedure, place, message) })
    }

    fn moved(&self, procedure: Procedure<'db>, node: NodeId, how: Move) -> Option<(Place, String)> {
        let (own, value, own_name) =
            (linked(self.db, procedure), &self.value, procedure.name(self.db));
        let (body, here) = (&*own.body, Place::Node(node));
        let callee = || body.call_at(node).map(|call| own.callees[call.callee as usize]);
        let is_result = |var| matches!(var, Var::Local(it) if body.locals[it as usize].kind == LocalKind::Result);
        Some(match how {
            Move::StartLocal(index) => {
                let (name, is_declared) = (
                    &body.locals[index as usize].name,
                    matches!(body[node].action, Action::Declare(_)),
                );
                let place = if is_declared { here } else { Place::Local(index) };
                match self.story.value {
                    _ if is_result(Var::Local(index)) => (
                        Place::Node(body.exit()),
                        format!(
                            "`{own_name}` reaches its end without a `return`, so it yields null."
                        ),
                    ),
                    None => (place, format!("`{name}` starts without a value.")),
                    _ if is_declared => {
                        (place, format!("`{name}` is declared without a value, so it is null."))
                    }
                    // The test that made the search try a null says more.
                    _ if (index as usize) < body.parameters().len() && value == "null" => {
                        return None;
                    }
                    _ if (index as usize) < body.parameters().len() => {
                        (place, format!("`{name}` starts as {value}."))
                    }
                    _ => (place, format!("`{name}` is null until it is assigned.")),
                }
            }
            Move::StartElements(new) => {
                (Place::Expr(new), "The elements of this new array start as null.".to_owned())
            }
            Move::Assign { var, .. } if is_result(var) => {
                (here, format!("`{own_name}` returns {value}."))
            }
            Move::Assign { var, .. } if body.is_named(var) => {
                (here, format!("`{}` is assigned {value}.", body.name_of(var)))
            }
            Move::Receive { var, .. } if body.is_named(var) => (
                here,
                format!(
                    "`{}` receives {value} from `{}`.",
                    body.name_of(var),
                    callee()?.name(self.db)
                ),
            ),
            Move::Pass { argument, parameter } if !body.passes_arguments(node) => {
                let (callee, argument) = (callee()?, body.unchecked(argument));
                let (name, parameter) = (
                    callee.name(self.db),
                    &linked(self.db, callee).body.locals[parameter as usize].name,
                );
                let advice = reader(body, node)
                    .and_then(|used| mistaken_guard(body, argument, used))
                    .filter(|_| value == "null");
                (
                    Place::Expr(argument),
                    match body[argument] {
                        Expr::Null => format!("Null is passed to `{name}` as `{parameter}`."),
                        _ => format!(
                            "This passes {value} to `{name}` as `{parameter}`.{}",
                            advice.unwrap_or_default()
                        ),
                    },
                )
            }
            Move::Store { value: stored, position } => {
                let array = match body[node].action {
                    Action::Store { array, value, .. } if value == stored => written(body, array),
                    Action::Update { array, .. } => Some(format!("`{}`", body.name_of(array))),
                    _ => None,
                };
                let array = array.unwrap_or_else(|| "the array".to_owned());
                (Place::Expr(stored), format!("This puts {value} at index {position} of {array}."))
            }
            _ => return None,
        })
    }
}

/// Whether a `for` loop reads the element, so that the text does not show it.
fn is_hidden(body: &Body, element: ExprId) -> bool {
    matches!(body[element], Expr::Index { index, .. } if body.kind_read_by(index) == Some(LocalKind::Loop))
}
