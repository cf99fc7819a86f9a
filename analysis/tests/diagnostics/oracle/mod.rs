//! The null analysis against an exhaustive exploration of small random programs. The exploration
//! has its own syntax tree and semantics, and shares no code with the analysis.

mod explore;
mod program;

use fastrand::Rng;
use interflow_analysis::Code;

use self::explore::{Outcomes, explore};
use self::program::{Features, Program, Use};
use crate::support::{diagnostics_of, is_about_null, line_of};

const PLAIN: Features = Features { idioms: false, arrays: false };

pub fn random_text(rng: &mut Rng) -> String {
    Program::random(rng, Features { idioms: true, arrays: true }).text().0
}

#[derive(Debug, Default)]
struct Tally {
    failing: usize,
    safe: usize,
    false_alarms: usize,
    /// The false alarms that are errors, on a use that no run reaches.
    errors_in_dead_code: usize,
    /// Elements that are null on every run, and how many of them were reported.
    blank: usize,
    blank_found: usize,
}

fn compare(features: Features) -> Tally {
    let programs = std::env::var("INTERFLOW_SAMPLES").map_or(300, |count| count.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..programs {
        let program = Program::random(&mut Rng::with_seed(seed), features);
        let ((text, lines), (outcomes, is_complete)) = (program.text(), explore(&program));
        let found = diagnostics_of("a.teal", &text);
        assert!(found.iter().all(|it| it.code >= Code::NullDereference), "{text}\n{found:#?}");
        let (mut false_alarms, mut stops_unseen) = (0, !is_complete);
        for (&(line, kind), &Outcomes { fails, succeeds }) in lines.iter().zip(&outcomes) {
            let reported =
                found.iter().find(|it| is_about_null(it) && line_of(&text, it.span.start) == line);
            let is_error = reported.is_some_and(|it| it.code == Code::NullDereference);
            let context = || format!("seed {seed}, line {line}:\n{text}");
            assert!(!(is_error && succeeds), "a false error at {}", context());
            assert!(reported.is_none_or(|it| it.trace.len() > 1), "no trace at {}", context());
            match kind {
                // An element is unknown once anything can have stored into its array.
                Use::Element => {
                    stops_unseen |= fails && !is_error;
                    tally.blank += usize::from(fails && !succeeds);
                    tally.blank_found += usize::from(fails && !succeeds && reported.is_some());
                }
                Use::Variable => {
                    assert!(reported.is_some() || !fails, "a missed failure at {}", context());
                    tally.errors_in_dead_code +=
                        usize::from(is_error && !fails && !features.arrays);
                }
            }
            tally.failing += usize::from(fails);
            tally.safe += usize::from(!fails && succeeds);
            false_alarms += usize::from(!fails && reported.is_some());
        }
        // An alarm is not false if the runs that justify it stopped at an unknown element, or at
        // the exploration's limit on arrays.
        tally.false_alarms += if stops_unseen { 0 } else { false_alarms };
    }
    println!("{tally:?}");
    assert!(tally.failing.min(tally.safe) > programs as usize / 3, "{tally:?}");
    assert!(tally.false_alarms * 100 <= tally.safe, "{tally:?}");
    assert!(tally.errors_in_dead_code * 2000 <= programs as usize, "{tally:?}");
    tally
}

#[test]
fn branches_tests_loops_globals_and_recursion() {
    compare(PLAIN);
}

#[test]
fn helpers_flags_connectives_and_endless_loops() {
    compare(Features { idioms: true, ..PLAIN });
}

#[test]
fn arrays_and_their_aliases() {
    let tally = compare(Features { arrays: true, ..PLAIN });
    assert!(tally.blank_found * 3 >= tally.blank * 2 && tally.blank > 20, "{tally:?}");
}
