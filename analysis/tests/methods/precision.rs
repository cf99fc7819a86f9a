//! The methods agree where theory says that they must, and rank as it says otherwise.

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::registry::REGISTRY;
use interflow_dataflow::solvers::{Policy, Refusal};
use interflow_dataflow::tables::{Facts, Request, Solver, Table};

use crate::generate::{Sample, samples};
use crate::support::{brief, request, summaries, tabulate, worklist};

/// Widening is not monotone, so with it a better input may give a worse result.
fn without_widening() -> impl Iterator<Item = &'static Registered> {
    REGISTRY.iter().filter(|it| !matches!(it.name, "intervals" | "octagons"))
}

/// ⊑ on the facts of an analysis.
fn is_within(analysis: &str, small: &Option<Facts>, large: &Option<Facts>) -> bool {
    let includes = |all: &[String], some: &[String]| {
        all.iter().any(|it| it == "any" || it == "unknown")
            || some.iter().all(|it| all.contains(it))
    };
    match (small, large) {
        (None, _) => true,
        (Some(Facts::Set(small)), Some(Facts::Set(large))) => match analysis {
            "live-variables" => includes(large, small),
            _ => includes(small, large),
        },
        (Some(Facts::Variables(small)), Some(Facts::Variables(large))) => {
            small.iter().zip(large).all(|(small, large)| includes(&large.1, &small.1))
        }
        _ => false,
    }
}

/// Says whether the first table is strictly more precise somewhere.
fn assert_within(sample: &Sample, analysis: &str, small: &Table, large: &Table) -> bool {
    let mut differs = false;
    for (small, large) in small.rows.iter().zip(&large.rows) {
        for (first, second) in [(&small.entry, &large.entry), (&small.exit, &large.exit)] {
            assert!(
                is_within(analysis, first, second),
                "{analysis}: `{}` ⋢ `{}` at {} in sample {}:\n{}",
                brief(first),
                brief(second),
                small.label,
                sample.seed,
                sample.text
            );
            differs |= first != second;
        }
    }
    differs
}

fn assert_equal(sample: &Sample, analysis: &str, first: &Table, second: &Table) {
    assert_within(sample, analysis, first, second);
    assert_within(sample, analysis, second, first);
}

#[test]
fn summaries_are_within_longer_call_strings_and_those_within_shorter() {
    use Policy::{CallStrings, Insensitive, Summary};
    let mut gains = [0; 5];
    for sample in samples(16) {
        for analysis in without_widening() {
            let policies = [
                Summary,
                CallStrings(4),
                CallStrings(3),
                CallStrings(2),
                CallStrings(1),
                Insensitive,
            ];
            let tables = policies.map(|policy| worklist(&sample.program, analysis.name, policy));
            for (gain, pair) in gains.iter_mut().zip(tables.windows(2)) {
                *gain += usize::from(assert_within(&sample, analysis.name, &pair[0], &pair[1]));
            }
        }
    }
    assert!(gains[3] > 0 && gains[4] > 0, "longer call strings never helped: {gains:?}");
}

#[test]
fn inlining_equals_summaries_where_it_applies() {
    let (mut compared, mut refused) = (0, 0);
    for sample in samples(30) {
        for analysis in without_widening() {
            let inline = Request::new(Solver::Worklist, Policy::Inline);
            match request(&sample.program, analysis.name, inline) {
                Err(Refusal::Recursive(_)) => refused += 1,
                inlined => {
                    let summarized = summaries(&sample.program, analysis.name);
                    assert_equal(&sample, analysis.name, &inlined.unwrap(), &summarized);
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 50 && refused > 50, "{compared} compared, {refused} refused");
}

#[test]
fn ide_equals_summaries_unless_those_had_to_merge() {
    let mut equal = 0;
    for sample in samples(60) {
        let by_ide = tabulate(&sample.program, "linear-constants", Solver::Ide);
        let by_summaries = summaries(&sample.program, "linear-constants");
        let differs = assert_within(&sample, "linear-constants", &by_ide, &by_summaries);
        assert!(!differs || by_summaries.merged, "sample {}:\n{}", sample.seed, sample.text);
        equal += usize::from(!differs);
    }
    assert!(equal > 30);
}

#[test]
fn the_join_over_all_paths_is_within_the_fixed_point_and_equals_it_if_that_is_distributive() {
    let mut compared = 0;
    for sample in samples(150) {
        for analysis in without_widening().map(|it| it.name) {
            let all_paths = Request::new(Solver::Paths, Policy::Inline);
            let paths = match request(&sample.program, analysis, all_paths) {
                Err(Refusal::EndlessPaths(_)) => continue,
                paths => paths.unwrap(),
            };
            let fixed = Table { rows: paths.fixed_point.clone(), ..paths.clone() };
            let differs = assert_within(&sample, analysis, &paths, &fixed);
            let is_distributive = paths.gen_kill.is_some() || analysis == "linear-constants";
            assert!(!(differs && is_distributive), "{analysis} on\n{}", sample.text);
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}
