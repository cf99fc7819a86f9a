//! Finds the arrays that are *blank*: made by `new`, with nothing stored into them on any path.
//! Their elements are null. Those of all other arrays are unknown.
//!
//! This is a small points-to analysis. A variable holds a set of [`Origins`], and a store through
//! one variable makes every variable that shares an origin with it `USED`. An array that is put
//! into another counts as stored into, so no element can be a blank array.

use crate::ir::{Action, Body, Call, Expr, ExprId, Frame, NodeId};
use crate::solvers::bottom_up::{Callees, Grows, Leaving, walk};

/// One bit for each input and for each place that makes an array, and `USED`.
type Origins = u64;

const USED: Origins = 1;
/// Arrays in further inputs count as used.
const TRACKED_INPUTS: usize = 39;
const INPUTS: Origins = ((1 << TRACKED_INPUTS) - 1) << 1;
/// Further places share the last of these bits, which can only make an array look used.
const PLACES: Origins = !(USED | INPUTS);

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Stores {
    /// The result, then each global. All of `PLACES` means an array made during the call.
    outputs: Option<Vec<Origins>>,
    stores_into: Origins,
    /// The inputs whose blankness decides whether some element is null.
    asks_about: Origins,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct BlankReads {
    /// The `Index` expressions that may read from a blank array, in order.
    pub reads: Vec<(ExprId, Blank)>,
    /// For each ℓc whose callee asks about inputs, an answer for each. In order.
    pub calls: Vec<(NodeId, Vec<Blank>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    Yes,
    No,
    /// Exactly when this input is.
    IfInput(usize),
}

impl Stores {
    pub fn asks_about(&self) -> impl Iterator<Item = usize> + use<> {
        inputs_in(self.asks_about)
    }

    /// How many inputs before this one it asks about.
    pub fn asks_before(&self, input: usize) -> usize {
        self.asks_about().take_while(|&other| other < input).count()
    }
}

impl Grows for Stores {
    fn grow(&mut self, other: Stores) -> bool {
        let mut changed =
            other.stores_into & !self.stores_into | other.asks_about & !self.asks_about != 0;
        self.stores_into |= other.stores_into;
        self.asks_about |= other.asks_about;
        match (&mut self.outputs, other.outputs) {
            (_, None) => {}
            (Some(old), Some(new)) => changed |= join(old, new),
            (old, new) => (*old, changed) = (new, true),
        }
        changed
    }
}

pub(crate) fn analyze(
    (body, frame): (&Body, &Frame),
    callees: Callees<'_, Stores>,
) -> (Stores, BlankReads) {
    let mut analysis = Analysis { body, frame, places: Vec::new(), summary: Stores::default() };
    let mut indexed: Vec<(ExprId, Origins)> = Vec::new();
    let mut asked: Vec<((NodeId, usize), Origins)> = Vec::new();
    let start: Vec<Origins> =
        (0..frame.width()).map(|slot| frame.input_in(slot).map_or(0, input)).collect();
    walk(body, start, join, |node, mut state| {
        for (id, expr) in body.exprs_at(node) {
            match expr {
                Expr::Index { array, .. } => indexed.push((id, analysis.origins(&state, *array))),
                Expr::Array(operands) | Expr::Unknown(operands) => {
                    operands.iter().for_each(|&operand| analysis.use_array(&mut state, operand));
                }
                _ => {}
            }
        }
        match &body[node].action {
            Action::Assign(var, value) => {
                state[frame.slot(*var)] = analysis.origins(&state, *value)
            }
            Action::Declare(var) => state[frame.slot(*var)] = 0,
            Action::Store { array, value, .. } => {
                analysis.use_array(&mut state, *array);
                analysis.use_array(&mut state, *value);
            }
            Action::Call(call) => {
                let (callee, inputs) =
                    (callees[call.callee as usize], analysis.inputs(&state, call));
                asked.extend(callee.asks_about().map(|input| ((node, input), inputs[input])));
                if !analysis.call(&mut state, node, call, callee, &inputs) {
                    return Leaving::Stop;
                }
            }
            Action::Exit => {
                let result = body.results().last().map_or(0, |slot| state[slot as usize]);
                let outputs =
                    [result].into_iter().chain(state[frame.global_slots()].iter().copied());
                let anywhere =
                    |origins| if origins & PLACES == 0 { origins } else { origins | PLACES };
                analysis.summary.outputs = Some(outputs.map(anywhere).collect());
            }
            _ => {}
        }
        Leaving::Next(state)
    });

    let mut details = BlankReads::default();
    let mut summary = analysis.summary;
    let mut judge = |origins: Origins| {
        let blank = blankness(origins);
        if let Blank::IfInput(index) = blank {
            summary.asks_about |= input(index);
        }
        blank
    };
    let reads = joined_by_key(indexed).into_iter().map(|(read, origins)| (read, judge(origins)));
    details.reads = reads.filter(|&(_, blank)| blank != Blank::No).collect();
    for answers in
        joined_by_key(asked).chunk_by(|((first, _), _), ((second, _), _)| first == second)
    {
        details
            .calls
            .push((answers[0].0.0, answers.iter().map(|&(_, origins)| judge(origins)).collect()));
    }
    (summary, details)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    New(ExprId),
    Call(NodeId),
}

struct Analysis<'a> {
    body: &'a Body,
    frame: &'a Frame,
    /// The `new` expressions and calls that have a bit so far.
    places: Vec<Place>,
    summary: Stores,
}

impl Analysis<'_> {
    fn origins(&mut self, state: &[Origins], expr: ExprId) -> Origins {
        match self.body[expr] {
            Expr::Var(var) => state[self.frame.slot(var)],
            Expr::New { .. } => self.place(Place::New(expr)),
            Expr::NonNull(operand) => self.origins(state, operand),
            Expr::Array(_) | Expr::Index { .. } | Expr::Unknown(_) => USED,
            _ => 0,
        }
    }

    fn place(&mut self, place: Place) -> Origins {
        let last = PLACES.count_ones() as usize - 1;
        if !self.places.contains(&place) && self.places.len() < last {
            self.places.push(place);
        }
        let index = self.places.iter().position(|&other| other == place).unwrap_or(last);
        1 << (1 + TRACKED_INPUTS + index)
    }

    fn use_array(&mut self, state: &mut [Origins], array: ExprId) {
        let origins = self.origins(state, array);
        self.use_origins(state, origins);
    }

    /// Gives all the origins that this affects.
    fn use_origins(&mut self, state: &mut [Origins], origins: Origins) -> Origins {
        self.summary.stores_into |= origins & INPUTS;
        // Any two inputs may be the same array.
        let aliases = origins & PLACES | if origins & INPUTS == 0 { 0 } else { INPUTS };
        if aliases != 0 {
            state.iter_mut().filter(|held| **held & aliases != 0).for_each(|held| *held |= USED);
        }
        aliases
    }

    fn inputs(&mut self, state: &[Origins], call: &Call) -> Vec<Origins> {
        let globals = self.frame.shared_with(call).map(|slot| state[slot]);
        let arguments = call.arguments.iter().map(|&(_, argument)| self.origins(state, argument));
        arguments.chain(globals).collect()
    }

    /// Applies the callee's summary, and says whether it can return.
    fn call(
        &mut self,
        state: &mut [Origins],
        node: NodeId,
        call: &Call,
        callee: &Stores,
        inputs: &[Origins],
    ) -> bool {
        let stored = inputs_in(callee.stores_into).chain(TRACKED_INPUTS..inputs.len());
        let used = self.use_origins(state, stored.fold(0, |all, index| all | inputs[index]));
        let Some(outputs) = &callee.outputs else { return false };
        let makes_arrays = outputs.iter().any(|output| output & PLACES != 0);
        let place = if makes_arrays { self.place(Place::Call(node)) } else { 0 };
        let here = |output: Origins| {
            let made = if output & PLACES == 0 { 0 } else { place };
            let passed = inputs_in(output).fold(0, |all, index| all | inputs[index]);
            output & USED | made | passed | if passed & used == 0 { 0 } else { USED }
        };
        for (slot, &output) in self.frame.shared_with(call).zip(&outputs[1..]) {
            state[slot] = here(output);
        }
        for &(_, var) in &call.results {
            state[self.frame.slot(var)] = here(outputs[0]);
        }
        true
    }
}

fn blankness(origins: Origins) -> Blank {
    match (origins & INPUTS).count_ones() {
        _ if origins & USED != 0 || origins == 0 => Blank::No,
        0 => Blank::Yes,
        1 => Blank::IfInput((origins & INPUTS).trailing_zeros() as usize - 1),
        _ => Blank::No,
    }
}

fn input(index: usize) -> Origins {
    if index < TRACKED_INPUTS { 2 << index } else { USED }
}

fn inputs_in(origins: Origins) -> impl Iterator<Item = usize> {
    let mut remaining = (origins & INPUTS) >> 1;
    std::iter::from_fn(move || {
        let index = (remaining != 0).then(|| remaining.trailing_zeros() as usize)?;
        remaining &= remaining - 1;
        Some(index)
    })
}

#[expect(clippy::ptr_arg, reason = "`walk` joins its own type of state")]
fn join(old: &mut Vec<Origins>, new: Vec<Origins>) -> bool {
    let mut added = 0;
    for (old, new) in old.iter_mut().zip(new) {
        added |= new & !*old;
        *old |= new;
    }
    added != 0
}

fn joined_by_key<Key: Copy + Ord>(mut seen: Vec<(Key, Origins)>) -> Vec<(Key, Origins)> {
    seen.sort_unstable();
    let groups = seen.chunk_by(|first, second| first.0 == second.0);
    groups.map(|group| (group[0].0, group.iter().fold(0, |all, it| all | it.1))).collect()
}
