//! All three stages against the truth. The random programs have so few inputs that each is run.

mod generate;

use std::collections::BTreeSet;

use interflow_analysis::{Outcome, Severity, diagnostics, program, verify};
use interflow_dataflow::ir::{ExprId, Hazard, Location, Program};
use interflow_dataflow::show::Witness;
use interflow_dataflow::show::interpreter::{Plain, Shadow, State, Tagged, Value};
use rustc_hash::FxHashSet;

use self::generate::{INPUTS, random_program};
use crate::support::{database, failure_of, hazard_of, open, samples};

/// Collects the expressions that have had a value other than null.
#[derive(Default)]
struct NonNull(FxHashSet<Location>);

impl Shadow for NonNull {
    type Tag = ();

    fn evaluated(&mut self, state: &State<'_>, expr: ExprId, result: &mut Tagged<()>) {
        if !matches!(result.value, Value::Null | Value::Unassigned) {
            self.0.insert(state.procedure.expr_location(expr));
        }
    }
}

fn arguments(program: &Program, x: i64, y: i64) -> Witness {
    let names = if program.has_null() { ["", ""] } else { ["x=", "y="] };
    Witness {
        arguments: vec![format!("{}{x}", names[0]), format!("{}{y}", names[1])],
        ..Witness::default()
    }
}

#[derive(Debug, Default)]
struct Tally {
    failing: usize,
    found: usize,
    safe: usize,
    flagged: usize,
    proved: usize,
}

fn compare(is_teal: bool) {
    let (programs, mut tally) = (samples(40), Tally::default());
    for seed in 0..programs {
        let (text, mut db) = (random_program(seed, is_teal), database(|_| {}));
        let file = open(&mut db, if is_teal { "a.teal" } else { "a.while" }, &text);
        let (program, context) = (program(&db, file), format!("in sample {seed}:\n{text}"));
        let fails = |witness: &Witness| failure_of(&program, witness, &mut Plain);

        let (mut failing, mut non_null) = (BTreeSet::new(), NonNull::default());
        for (x, y) in (0..INPUTS).flat_map(|x| (0..INPUTS).map(move |y| (x, y))) {
            failing.extend(failure_of(&program, &arguments(&program, x, y), &mut non_null));
        }

        let mut reported = BTreeSet::new();
        for found in diagnostics(&db, file) {
            let place = Location { file, span: found.span };
            let Some(hazard) = hazard_of(found.code) else {
                assert!(found.severity != Severity::Error, "{found:?} {context}");
                continue;
            };
            let is_true = failing.contains(&(place, hazard));
            assert_eq!(found.witness.is_some(), is_true, "{found:?} {context}");
            assert!(
                found.witness.iter().all(|it| fails(it) == Some((place, hazard))),
                "{found:?} {context}"
            );
            let is_certain = is_true && !non_null.0.contains(&place);
            assert!(found.severity != Severity::Error || is_certain, "{found:?} {context}");
            reported.insert((place, hazard));
        }
        tally.failing += failing.len();
        tally.found += reported.intersection(&failing).count();
        tally.flagged += reported.difference(&failing).count();

        for operation in verify(&db, file, 1).checks {
            let key = (operation.location, operation.hazard);
            match &operation.outcome {
                Outcome::Fails { witness, .. } => {
                    assert_eq!(witness.as_ref().and_then(fails), Some(key), "{context}")
                }
                Outcome::Unknown(_) => {}
                _ => assert!(!failing.contains(&key), "{key:?} is not safe {context}"),
            }
            // Nearly every operand has the right kind, which would flatter the share.
            let is_safe = !failing.contains(&key) && operation.hazard != Hazard::Type;
            tally.safe += usize::from(is_safe);
            tally.proved +=
                usize::from(is_safe && !matches!(operation.outcome, Outcome::Unknown(_)));
        }
    }
    println!("{tally:?}");
    assert!(tally.failing as u64 > programs && tally.safe > tally.failing, "{tally:?}");
    assert!(tally.found * 100 >= tally.failing * 99, "{tally:?}");
    assert!(tally.flagged * 200 <= tally.safe, "{tally:?}");
    assert!(tally.proved * 100 >= tally.safe * 98, "{tally:?}");
}

#[test]
fn in_teal() {
    compare(true);
}

#[test]
fn in_while() {
    compare(false);
}
