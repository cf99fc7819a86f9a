//! Every concrete run lies within the intervals and the octagons, and within the finer relations.

use interflow_analysis::{program, proved_states};
use interflow_dataflow::ir::{Action, Language, LocalKind, Program, Symbol};
use interflow_dataflow::prove::{
    Case, Cell, Footprints, Kinds, Precision, ProgramProver, Settings,
};
use interflow_dataflow::show::interpreter::Value;
use interflow_dataflow::solvers::worklist::Options;
use interflow_dataflow::solvers::{Policy, Roots};
use interflow_dataflow::tables::Facts;

use crate::generate::{Sample, samples};
use crate::runs::{Event, Run, random_run};
use crate::soundness::{check, each_variable};
use crate::support::open;

/// These analyses take it that no input is null.
fn events(run: &Run) -> impl Iterator<Item = &Event> {
    run.events.iter().filter(|_| !run.has_null_argument)
}

/// Elsewhere the interpreter's slot has whatever an earlier round of a loop left there.
fn exists(program: &Program, event: &Event, slot: usize) -> bool {
    program[event.point.procedure].body.locals.get(slot).is_none_or(|local| {
        let is_declared = (local.scope.start + 1..local.scope.end).contains(&event.point.node.0);
        matches!(local.kind, LocalKind::Parameter(_)) || is_declared
    })
}

fn is_described_by(words: &[String], value: &Value) -> bool {
    let Some(ends) = words[0].strip_prefix('[').and_then(|it| it.strip_suffix(']')) else {
        let word = match value {
            Value::Null => "null",
            Value::Unassigned => "unassigned",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            _ => "an interval",
        };
        return words.iter().any(|it| it == word);
    };
    let (low, high) = ends.split_once(',').unwrap();
    let number = if let Value::Integer(number) = *value { Some(number) } else { None };
    (low == "-inf" || number.is_some_and(|it| it >= low.parse().unwrap()))
        && (high == "+inf" || number.is_some_and(|it| it <= high.parse().unwrap()))
}

#[test]
fn intervals() {
    check("intervals", |program, run| {
        let demand = |event| {
            each_variable(program, event, move |slot, words| {
                !exists(program, event, slot) || is_described_by(words, &event.values[slot])
            })
        };
        events(run).map(demand).collect()
    });
}

/// The value of a text such as `10 - length(a)`. `None` if a variable in it is no integer.
fn sum(program: &Program, event: &Event, text: &str) -> Option<i128> {
    let value = |name: &str| &event.values[event.slot_named(program, name)];
    let terms = text.replace(" - ", " + -");
    let term = |term: &str| {
        let (sign, term) = term.strip_prefix('-').map_or((1, term), |it| (-1, it));
        let size = match (term.parse::<i128>(), term.strip_prefix("length(")) {
            (Ok(number), _) => number,
            (_, Some(array)) => match value(array.trim_end_matches(')')) {
                Value::Array(array) => array.length as i128,
                _ => panic!("`{term}` is of no array"),
            },
            _ => match *value(term) {
                Value::Integer(number) => number.into(),
                _ => return None,
            },
        };
        Some(sign * size)
    };
    terms.split(" + ").map(term).sum()
}

fn satisfies(program: &Program, event: &Event, constraint: &str) -> bool {
    let comparison =
        [" == ", " <= ", " >= "].into_iter().find(|it| constraint.contains(it)).unwrap();
    let (left, right) = constraint.split_once(comparison).unwrap();
    let sides = sum(program, event, left).zip(sum(program, event, right));
    sides.is_none_or(|(left, right)| match comparison {
        " == " => left == right,
        " <= " => left <= right,
        _ => left >= right,
    })
}

#[test]
fn octagons() {
    check("octagons", |program, run| {
        let demand = |event| -> Box<dyn Fn(&Facts) -> bool> {
            Box::new(
                move |facts| matches!(facts, Facts::Set(all) if all.iter().all(|it| satisfies(program, event, it))),
            )
        };
        events(run).map(demand).collect()
    });
}

/// Whether a case allows the values of the variables in the program's text. Its slots are the
/// procedure's locals, and then `globals`.
fn allows(program: &Program, event: &Event, case: &Case, globals: &[Symbol]) -> bool {
    let locals = &program[event.point.procedure].body.locals;
    let value_in = |slot: usize| match locals.get(slot) {
        Some(local) => (!local.name.starts_with('$') && exists(program, event, slot))
            .then(|| &event.values[slot]),
        None => {
            let global = program
                .globals
                .iter()
                .position(|it| it.symbol == globals[slot - locals.len()])
                .unwrap();
            program.globals[global].length.is_none().then(|| &event.values[locals.len() + global])
        }
    };
    let has_kind = |slot: usize| {
        let kinds = match value_in(slot) {
            None => return true,
            // A run may be given a global that is no input.
            Some(Value::Integer(_)) => Kinds::INTEGER | Kinds::MISSING,
            Some(Value::Array(_)) => Kinds::ARRAY,
            Some(Value::String(_)) => Kinds::STRING,
            Some(_) => Kinds::ANY_NULL,
        };
        case.kinds[slot].possible().meets(kinds | Kinds::KEPT)
    };
    let value = |unknown| match Cell::of(unknown) {
        Cell::Now(slot) if !Cell::is_filled(unknown) => match value_in(slot)? {
            Value::Integer(number) if !Cell::is_length(unknown) => Some(*number),
            Value::Array(array) if Cell::is_length(unknown) => Some(array.length as i64),
            _ => None,
        },
        _ => None,
    };
    (0..case.kinds.len()).all(has_kind)
        && case.numbers.constraints().iter().all(|constraint| {
            let sum = constraint.linear.given(value).and_then(|it| it.as_constant());
            sum.is_none_or(|it| constraint.allows(it))
        })
}

fn some_runs(program: &Program) -> Vec<Run> {
    (0..4).map(|seed| random_run(program, seed)).collect()
}

/// Some case of the summaries behind the diagnostics must allow each state of a few runs, once so
/// many finer precisions have been `tried`. Gives the number of those states.
pub fn check_summaries(language: Language, text: &str, tried: usize) -> usize {
    let (db, file) = open(language, text);
    let program = &program(&db, file);
    let states = program.procedures.iter().map(|it| proved_states(&db, file, &it.symbol, tried));
    let states = Vec::from_iter(states);
    let check = |event: &Event| {
        let (globals, contexts) = states[event.point.procedure.index()].as_ref()?;
        let mut cases = contexts.iter().flat_map(|by_node| &by_node[event.point.node.index()].0);
        assert!(
            cases.any(|case| allows(program, event, case, globals)),
            "precision {tried}: at {:?} in\n{text}",
            program.label(event.point),
        );
        Some(())
    };
    // At ℓr the summaries have the results in their variables already, and a run has not.
    let is_compared =
        |it: &&Event| program[it.point.procedure].body[it.point.node].action != Action::Resume;
    some_runs(program).iter().flat_map(events).filter(is_compared).filter_map(check).count()
}

#[test]
fn the_summaries_at_each_precision() {
    let check = |it: Sample| {
        let tried = it.seed as usize / 2 % (Precision::FINER.len() + 1);
        check_summaries(it.program.language, &it.text, tried)
    };
    let checked: usize = samples(48).map(check).sum();
    assert!(checked > 2000, "the runs are too short: {checked}");
}

#[test]
fn several_cases_and_polyhedra_on_the_worklist_solver() {
    let (mut checked, policies) =
        (0, [Policy::Insensitive, Policy::CallStrings(1), Policy::Intraprocedural]);
    for Sample { seed, program, text, .. } in samples(24) {
        let turn = seed as usize / 2;
        let (precision, policy) = (
            Precision::after(turn % (Precision::FINER.len() + 1)),
            policies[(turn + turn / 6) % 3],
        );
        let footprints = Footprints::of(&program);
        let prover = ProgramProver::new(&program, &footprints, Settings::of(&program, precision));
        let solution = prover.solve(Options::new(policy, Roots::All)).unwrap();
        let globals = Vec::from_iter(program.globals.iter().map(|it| it.symbol.clone()));
        for event in some_runs(&program).iter().flat_map(events) {
            let instances = solution.instances_of(event.point.procedure);
            let mut cases =
                instances.filter_map(|it| it.entry(event.point.node)).flat_map(|it| &it.0);
            assert!(
                cases.any(|case| allows(&program, event, case, &globals)),
                "{policy}, {precision:?}: at {:?} in\n{text}",
                program.label(event.point),
            );
            checked += 1;
        }
    }
    assert!(checked > 1000, "the runs are too short: {checked}");
}
