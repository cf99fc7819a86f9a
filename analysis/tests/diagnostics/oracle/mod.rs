//! The null analysis against an exhaustive exploration of small random programs. The exploration
//! has its own syntax tree and semantics, and shares no code with the analysis.

mod explore;
mod program;

use fastrand::Rng;
use interflow_analysis::{Code, diagnostics};

use self::explore::{Outcomes, explore};
use self::program::{Features, Program, Use};
use crate::support::{database, is_about_null, line_of, open, samples};

const PLAIN: Features = Features { idioms: false, arrays: false };

pub fn random_text(rng: &mut Rng) -> String {
    Program::random(rng, Features { idioms: true, arrays: true }).text().0
}

#[derive(Debug, Default)]
struct Tally {
    failing: usize,
    safe: usize,
    false_alarms: usize,
    /// Failures on a null element that got no diagnostic. Only a run can show these.
    missed_elements: usize,
}

fn compare(features: Features, policy: &'static str, share: u64) {
    let programs = samples(300) / share;
    let mut tally = Tally::default();
    for seed in 0..programs {
        let program = Program::random(&mut Rng::with_seed(seed), features);
        let ((text, lines), (outcomes, is_complete)) = (program.text(), explore(&program));
        let mut db = database(|it| it.policy = policy.parse().unwrap());
        let file = open(&mut db, "a.teal", &text);
        let mut found = diagnostics(&db, file);
        // Inlining refuses recursion, and leaves the program to summaries.
        found.retain(|it| policy != "inline" || it.code != Code::LimitExceeded);
        assert!(found.iter().all(|it| it.code >= Code::NullDereference), "{text}\n{found:#?}");
        for (&(line, kind), &Outcomes { fails, succeeds }) in lines.iter().zip(&outcomes) {
            let reported =
                found.iter().find(|it| is_about_null(it) && line_of(&text, it.span.start) == line);
            let is_error = reported.is_some_and(|it| it.code == Code::NullDereference);
            let context = || format!("seed {seed}, line {line}, under {policy}:\n{text}");
            assert!(
                !is_error || !succeeds && (fails || !is_complete),
                "a false error at {}",
                context()
            );
            assert!(reported.is_none_or(|it| it.trace.len() > 1), "no trace at {}", context());
            let is_missed = fails && reported.is_none() && policy != "intraprocedural";
            assert!(
                !is_missed || matches!(kind, Use::Element),
                "a missed failure at {}",
                context()
            );
            let is_owned_up_to = reported.is_some_and(|it| it.message.contains(policy));
            tally.missed_elements += usize::from(is_missed);
            tally.failing += usize::from(fails);
            tally.safe += usize::from(!fails && succeeds);
            // An alarm may be true of a run past the exploration's limit on arrays.
            tally.false_alarms +=
                usize::from(!fails && reported.is_some() && is_complete && !is_owned_up_to);
        }
    }
    println!("{policy}: {tally:?}");
    assert!(tally.failing.min(tally.safe) > programs as usize / 3, "{tally:?}");
    assert!(tally.false_alarms * 400 <= tally.safe, "{policy}: {tally:?}");
    assert!(tally.missed_elements * 400 <= tally.failing, "{policy}: {tally:?}");
}

#[test]
fn branches_tests_loops_globals_and_recursion() {
    compare(PLAIN, "summary", 1);
}

#[test]
fn helpers_flags_connectives_and_endless_loops() {
    compare(Features { idioms: true, ..PLAIN }, "summary", 1);
}

#[test]
fn arrays_and_their_aliases() {
    compare(Features { arrays: true, ..PLAIN }, "summary", 1);
}

/// A false alarm that names the policy as its cause does not count as one.
#[test]
fn every_other_policy() {
    for policy in ["intraprocedural", "insensitive", "call-strings:1", "call-strings:2", "inline"] {
        compare(Features { idioms: true, arrays: true }, policy, 5);
    }
}
