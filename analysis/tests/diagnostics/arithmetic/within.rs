//! Whatever a run reads from a variable is allowed by the hover on it, in some context.

use std::collections::BTreeMap;

use fastrand::Rng;
use interflow_analysis::{Database, InContext, nullness, program, ranges};
use interflow_dataflow::ir::{Expr, ExprId, Location};
use interflow_dataflow::prove::Fact;
use interflow_dataflow::show::interpreter::{Shadow, State, Tagged, Value};

use super::arguments;
use super::generate::{INPUTS, random_program};
use crate::support::{database, failure_of, open, samples};

type Hover = (Vec<InContext<&'static str>>, Vec<InContext<Vec<Fact>>>);

struct Checker<'a> {
    db: &'a Database,
    text: &'a str,
    hovers: BTreeMap<Location, Hover>,
    facts: usize,
}

impl Shadow for Checker<'_> {
    type Tag = ();

    fn evaluated(&mut self, state: &State<'_>, expr: ExprId, result: &mut Tagged<()>) {
        if !matches!(state.body()[expr], Expr::Var(var) if state.body().is_named(var)) {
            return;
        }
        let (db, place) = (self.db, state.procedure.expr_location(expr));
        let hover = || (nullness(db, place.file, place), ranges(db, place.file, place));
        let (words, known) = &*self.hovers.entry(place).or_insert_with(hover);
        let is_null = matches!(result.value, Value::Null);
        let wrong_word = if is_null { "non-null" } else { "null" };
        let is_allowed = words.iter().any(|it| it.value != wrong_word) || !state.program.has_null();
        assert!(is_allowed, "{words:?} at {place:?} in\n{}", self.text);
        let holds =
            |context: &InContext<Vec<Fact>>| context.value.iter().all(|it| holds(state, it));
        assert!(is_null || known.iter().any(holds), "{known:#?} at {place:?} in\n{}", self.text);
        self.facts += known.iter().map(|it| it.value.len()).min().unwrap_or(0);
    }
}

/// A fact about something that is no integer in this run says nothing.
fn holds(state: &State<'_>, fact: &Fact) -> bool {
    let sides = sum(state, &fact.subject).zip(sum(state, &fact.bound));
    sides.is_none_or(|(left, right)| match fact.comparison {
        "==" => left == right,
        "<=" => left <= right,
        _ => left >= right,
    })
}

fn sum(state: &State<'_>, text: &str) -> Option<i64> {
    let variable = |name: &str| {
        let mut slots = 0..state.program.slot_count(state.point.procedure);
        let slot = slots.find(|&it| state.program.slot_name(state.point.procedure, it) == name);
        &state.slot(slot.unwrap_or_else(|| panic!("no variable `{name}`"))).value
    };
    let factor = |text: &str| {
        let name = text.trim_start_matches("length(").trim_end_matches(')');
        text.parse().ok().or_else(|| match variable(name) {
            Value::Integer(number) if name == text => Some(*number),
            Value::Array(array) if name != text => Some(array.length as i64),
            _ => None,
        })
    };
    let term = |text: &str| {
        let (sign, product) = text.strip_prefix('-').map_or((1, text), |it| (-1, it));
        Some(sign * product.split(" * ").map(factor).product::<Option<i64>>()?)
    };
    text.replace(" - ", " + -").split(" + ").map(term).sum()
}

#[test]
fn every_run_lies_within_the_values() {
    let mut facts = 0;
    for seed in 0..samples(60) {
        let (is_teal, mut rng) = (seed % 2 == 0, Rng::with_seed(seed));
        let (text, mut db) = (random_program(1000 + seed, is_teal), database(|_| {}));
        let file = open(&mut db, if is_teal { "a.teal" } else { "a.while" }, &text);
        let program = program(&db, file);
        let mut checker = Checker { db: &db, text: &text, hovers: BTreeMap::new(), facts: 0 };
        for bound in [4, 8, 8, 16, 16, 32, INPUTS, INPUTS].repeat(3) {
            let arguments = arguments(&program, rng.i64(0..bound), rng.i64(0..bound));
            failure_of(&program, &arguments, &mut checker);
        }
        facts += checker.facts;
    }
    assert!(facts > 10_000, "too few facts: {facts}");
}
