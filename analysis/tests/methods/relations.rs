//! Every concrete run lies within the intervals and the octagons, and within the finer relations.

use interflow_dataflow::ir::{LocalKind, Program};
use interflow_dataflow::prove::{
    Case, Cell, Footprints, Kinds, Precision, ProgramRelations, Settings,
};
use interflow_dataflow::show::interpreter::Value;
use interflow_dataflow::solvers::worklist::Options;
use interflow_dataflow::solvers::{Policy, Refusal, Roots};
use interflow_dataflow::tables::Facts;

use crate::generate::samples;
use crate::runs::{Event, Run, random_run};
use crate::soundness::{check, each_variable};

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

/// Whether a case allows the values of the variables in the program's text.
fn allows(program: &Program, event: &Event, case: &Case) -> bool {
    let locals = &program[event.point.procedure].body.locals;
    let is_followed = |slot: usize| match locals.get(slot) {
        Some(local) => !local.name.starts_with('$') && exists(program, event, slot),
        None => program.globals[slot - locals.len()].length.is_none(),
    };
    let has_kind = |slot: usize| {
        case.kinds[slot].meets(match event.values[slot] {
            Value::Integer(_) => Kinds::INTEGER | Kinds::INPUT | Kinds::KEPT,
            Value::Array(_) => Kinds::ARRAY | Kinds::KEPT,
            Value::String(_) => Kinds::STRING | Kinds::KEPT,
            // An unknown caller is taken to have left no global without a value.
            Value::Unassigned if slot >= locals.len() && !event.calls.is_empty() => !Kinds::NONE,
            _ => Kinds::ANY_NULL | Kinds::KEPT,
        })
    };
    let value = |unknown| match Cell::of(unknown) {
        Cell::Now(slot) if is_followed(slot) && !Cell::is_filled(unknown) => {
            match &event.values[slot] {
                Value::Integer(number) if !Cell::is_length(unknown) => Some(*number),
                Value::Array(array) if Cell::is_length(unknown) => Some(array.length as i64),
                _ => None,
            }
        }
        _ => None,
    };
    (0..event.values.len()).filter(|&slot| is_followed(slot)).all(has_kind)
        && case.numbers.constraints().iter().all(|constraint| {
            let sum = constraint.linear.given(value).and_then(|it| it.as_constant());
            sum.is_none_or(|it| constraint.allows(it))
        })
}

/// Some case must allow each state of a few runs. Gives the number of those states.
pub fn check_cases(
    program: &Program,
    text: &str,
    precision: Precision,
    policy: Policy,
) -> Result<usize, Refusal> {
    let footprints = Footprints::of(program);
    let analysis = ProgramRelations::new(program, &footprints, Settings::of(program, precision));
    let solution = analysis.solve(Options::new(policy, Roots::All))?;
    let runs = Vec::from_iter((0..4).map(|seed| random_run(program, seed)));
    let check = |event: &&Event| {
        let instances = solution.instances_of(event.point.procedure);
        let mut cases = instances.filter_map(|it| it.entry(event.point.node)).flat_map(|it| &it.0);
        assert!(
            cases.any(|case| allows(program, event, case)),
            "{policy}, {precision:?}: at {:?} in\n{text}",
            program.label(event.point),
        );
    };
    Ok(runs.iter().flat_map(events).inspect(check).count())
}

#[test]
fn several_cases_and_polyhedra() {
    let (mut checked, policies) =
        (0, [Policy::Insensitive, Policy::CallStrings(1), Policy::Intraprocedural]);
    for sample in samples(24) {
        let turn = sample.seed as usize / 2;
        let precision = Precision::after(turn % (Precision::FINER.len() + 1));
        checked +=
            check_cases(&sample.program, &sample.text, precision, policies[(turn + turn / 6) % 3])
                .unwrap();
    }
    assert!(checked > 1000, "the runs are too short: {checked}");
}
