//! Every concrete run lies within the result of every analysis, solver and policy.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::ir::notation::compact_expression;
use interflow_dataflow::ir::{Action, Program, Var};
use interflow_dataflow::show::interpreter::Value;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::tables::{Facts, Request, Solver, Table};

use crate::generate::samples;
use crate::jumps::samples_with_jumps;
use crate::runs::{Cell, Event, Run, random_run};
use crate::support::{brief, request, row};

/// For each event of a run, a test that the facts at its entry must pass.
pub type Demands<'a> = Vec<Box<dyn Fn(&Facts) -> bool + 'a>>;

/// The name of the analysis may be followed by ` --tests follow`.
pub fn check(analysis: &str, demands: impl for<'a> Fn(&'a Program, &'a Run) -> Demands<'a>) {
    let (analysis, tests) = analysis
        .split_once(" --tests ")
        .map_or((analysis, None), |it| (it.0, Some(it.1.parse().unwrap())));
    use Policy::{CallStrings, Inline, Insensitive, Intraprocedural, Summary};
    let policies = [Intraprocedural, Insensitive, CallStrings(2), Inline, Summary];
    let methods = policies.map(|policy| (Solver::Worklist, policy));
    let mut checked = 0;
    for sample in samples(24).chain(samples_with_jumps(12)) {
        let program = &*sample.program;
        let runs = Vec::from_iter((0..6).map(|seed| random_run(program, seed)));
        let demands = Vec::from_iter(runs.iter().map(|run| demands(program, run)));
        for (solver, policy) in methods.into_iter().chain([(Solver::Ide, Summary)]) {
            let table =
                match request(program, analysis, Request { tests, ..Request::new(solver, policy) })
                {
                    Err(_) if policy == Inline || solver == Solver::Ide => continue,
                    result => result.unwrap(),
                };
            let events = runs.iter().zip(&demands).flat_map(|(run, it)| run.events.iter().zip(it));
            for (event, holds) in events {
                for facts in claims(program, &table, policy, event) {
                    assert!(
                        facts.as_ref().is_some_and(holds),
                        "{solver}, {policy}: `{}` at {:?} in sample {}:\n{}",
                        brief(facts),
                        program.label(event.point),
                        sample.seed,
                        sample.text
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 5000, "the runs are too short: {checked}");
}

/// What a table says of an event: over all contexts, and under call strings in the event's own.
fn claims<'t>(
    program: &Program,
    table: &'t Table,
    policy: Policy,
    event: &Event,
) -> Vec<&'t Option<Facts>> {
    let Some(label) = program.label(event.point) else { return Vec::new() };
    let row = row(table, label);
    let length = match policy {
        Policy::CallStrings(length) => length as usize,
        Policy::Inline => usize::MAX,
        _ => return vec![&row.entry],
    };
    let calls = &event.calls[event.calls.len().saturating_sub(length)..];
    let labels = calls.iter().map(|&call| program.label(call).unwrap().to_string());
    let context = format!("[{}]", Vec::from_iter(labels).join(","));
    let own = row.contexts.iter().find(|it| it.context == context);
    vec![&row.entry, own.map_or(&None, |it| &it.entry)]
}

/// Checks an analysis that lists what each variable may hold.
fn check_values(analysis: &str, allows: fn(&[String], &Value) -> bool) {
    check(analysis, |program, run| {
        let demand =
            |event| each_variable(program, event, move |slot, it| allows(it, &event.values[slot]));
        run.events.iter().map(demand).collect()
    });
}

pub fn each_variable<'a>(
    program: &'a Program,
    event: &'a Event,
    holds: impl Fn(usize, &[String]) -> bool + 'a,
) -> Box<dyn Fn(&Facts) -> bool + 'a> {
    Box::new(move |facts| {
        let Facts::Variables(variables) = facts else { return false };
        variables.iter().all(|(name, words)| holds(event.slot_named(program, name), words))
    })
}

fn has(words: &[String], word: &str) -> bool {
    words.iter().any(|other| other == word)
}

fn allows_number(words: &[String], value: &Value) -> bool {
    has(words, "any") || matches!(value, Value::Integer(number) if has(words, &number.to_string()))
}

#[test]
fn null() {
    check_values("null", |words, value| {
        let word = if matches!(value, Value::Null) { "null" } else { "non-null" };
        has(words, word) || has(words, "unknown")
    });
}

#[test]
fn signs() {
    let allows = |words: &[String], value: &Value| match value {
        Value::Integer(number) => has(words, ["-", "0", "+"][(number.signum() + 1) as usize]),
        _ => words.len() == 3,
    };
    check_values("signs", allows);
    check_values("signs --tests follow", allows);
}

#[test]
fn values() {
    check_values("values", allows_number);
    check_values("values --tests follow", allows_number);
}

#[test]
fn constants() {
    check_values("constants", allows_number);
    check_values("constants --tests follow", allows_number);
}

#[test]
fn zero() {
    check_values("zero", |words, value| {
        has(words, "any") || has(words, if matches!(value, Value::Integer(0)) { "Z" } else { "N" })
    });
}

#[test]
fn linear_constants() {
    check_values("linear-constants", allows_number);
}

#[test]
fn reaching_definitions() {
    check("reaching-definitions", |program, run| {
        let mut latest: BTreeMap<Cell, String> = BTreeMap::new();
        let demand = |event| {
            let before = latest.clone();
            let label = match (Event::action(event, program), program.label(event.point)) {
                (Action::Declare(_), _) | (_, None) => "?".to_owned(),
                (_, Some(label)) => label.to_string(),
            };
            latest.extend(event.writes(program).into_iter().map(|cell| (cell, label.clone())));
            if let Action::Update { array, .. } = *event.action(program) {
                latest.insert(event.cell_of(program, array), label);
            }
            each_variable(program, event, move |slot, words| {
                has(words, before.get(&event.cell(program, slot)).map_or("?", String::as_str))
            })
        };
        run.events.iter().map(demand).collect()
    });
}

#[test]
fn live_variables() {
    check("live-variables", |program, run| {
        let (mut needed, mut demands) = (BTreeSet::new(), Demands::new());
        for (index, event) in run.events.iter().enumerate().rev() {
            let body = &program[event.point.procedure].body;
            let mut reads = event.reads(program);
            if *event.action(program) == Action::Resume {
                for &(result, receiver) in &body.call_at(event.point.node).unwrap().results {
                    if needed.contains(&event.cell_of(program, receiver)) {
                        reads.push(run.events[index - 1].cell_of(program, Var::Local(result)));
                    }
                }
            }
            event.writes(program).iter().for_each(|cell| _ = needed.remove(cell));
            needed.extend(reads);
            let names = (0..event.values.len()).filter_map(|slot| {
                let name = program.slot_name(event.point.procedure, slot);
                let is_hidden = slot < body.locals.len() && !body.is_named(Var::Local(slot as u32));
                let is_visible = !is_hidden && event.slot_named(program, name) == slot;
                (is_visible && needed.contains(&event.cell(program, slot))).then_some(name)
            });
            let names = Vec::from_iter(names);
            demands.push(Box::new(move |facts| {
                matches!(facts, Facts::Set(live) if names.iter().all(|name| has(live, name)))
            }));
        }
        demands.reverse();
        demands
    });
}

/// Expressions that have been evaluated: their text, and the variables that it meant.
#[derive(Clone, Default)]
struct Evaluated(BTreeSet<(String, Vec<Cell>)>);

impl Evaluated {
    fn key(program: &Program, event: &Event, text: &str) -> (String, Vec<Cell>) {
        let names = text.split(|c: char| !c.is_alphabetic()).filter(|name| name.len() == 1);
        (text.to_owned(), names.map(|name| event.cell_named(program, name)).collect())
    }

    fn evaluate(&mut self, program: &Program, event: &Event) {
        let body = &program[event.point.procedure].body;
        let texts = body.exprs_at(event.point.node).map(|(id, _)| compact_expression(body, id));
        self.0.extend(texts.map(|text| Evaluated::key(program, event, &text)));
    }

    fn write(&mut self, program: &Program, event: &Event) {
        let writes = event.writes(program);
        let stores = matches!(event.action(program), Action::Store { .. } | Action::Update { .. });
        self.0.retain(|(text, cells)| {
            !(stores && text.contains('[') || cells.iter().any(|cell| writes.contains(cell)))
        });
    }

    fn demand<'a>(
        self,
        program: &'a Program,
        event: &'a Event,
    ) -> Box<dyn Fn(&Facts) -> bool + 'a> {
        Box::new(move |facts| {
            let Facts::Set(texts) = facts else { return false };
            texts.iter().all(|text| self.0.contains(&Evaluated::key(program, event, text)))
        })
    }
}

#[test]
fn available_expressions() {
    check("available-expressions", |program, run| {
        let mut evaluated = Evaluated::default();
        let demand = |event| {
            let before = evaluated.clone();
            evaluated.evaluate(program, event);
            evaluated.write(program, event);
            before.demand(program, event)
        };
        run.events.iter().map(demand).collect()
    });
}

#[test]
fn very_busy_expressions() {
    check("very-busy-expressions", |program, run| {
        let (mut evaluated, mut demands) = (Evaluated::default(), Demands::new());
        // The analysis promises nothing about a run that does not end.
        for event in run.events.iter().rev().filter(|_| run.ended) {
            evaluated.write(program, event);
            evaluated.evaluate(program, event);
            demands.push(evaluated.clone().demand(program, event));
        }
        demands.reverse();
        demands
    });
}
