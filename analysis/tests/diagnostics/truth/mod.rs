//! Every claim that Interflow prints, held against many runs of random programs.
//!
//! `INTERFLOW_SAMPLES` is how many programs each language gets, and `INTERFLOW_FIRST_SEED` where
//! they start. A program with a false claim is shrunk before it is shown.

mod claims;
mod facts;
mod generate;
mod inputs;
mod jumps;
mod known;
mod shrink;
mod slips;
mod watch;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use interflow_analysis::{Round, program, static_errors};
use interflow_dataflow::limits::show::Effort;

use self::claims::Claims;
use self::generate::{MAIN, random_program};
use self::inputs::Dealer;
use self::jumps::random_lines;
use self::shrink::shrunk;
use self::watch::{Lie, watch};
use crate::support::{database, goes_on, on_big_stack, open, samples};

const RUNS: usize = 48;
const STEPS: u64 = 400;
const WITNESS_STEPS: u64 = 5_000_000;
/// The slice that an unoptimised build runs must be quick.
const ENDLESS_STEPS: u64 = if cfg!(debug_assertions) { 20_000 } else { 1_000_000 };
/// A failing run would hide a wrong proof of the same check.
const WITHOUT_SEARCH: Round = Round { search: Effort::NONE, ..Round::KEYSTROKE };
/// An analysis that runs out of fuel must claim nothing.
const STARVED: Round = Round { fuel: 1_500, ..WITHOUT_SEARCH };
/// Enough for nearly all programs of this size whose paths can be counted.
const SHORT_SEARCH: Round =
    Round { search: Effort { patience: 4_000, limit: 20_000 }, ..Round::KEYSTROKE };
/// How many false claims of one sort are shrunk and shown.
const MAX_SHOWN: usize = 3;

/// Diagnostics and hovers always make the full search, which takes far longer than all the rest.
#[derive(Clone, Copy, PartialEq)]
enum Scrutiny {
    Verdicts,
    /// The diagnostics, hovers and hints too.
    Editor,
    /// What is said of the procedures when the main program is cut off, which must hold for any call.
    Library,
}

#[derive(Debug, Default)]
struct Tally {
    programs: usize,
    runs: usize,
    failing_runs: usize,
    proved: usize,
    witnesses: usize,
    endless: usize,
    compared: usize,
}

fn file_name(is_teal: bool) -> &'static str {
    if is_teal { "a.teal" } else { "a.while" }
}

/// `None` if the program has a static error.
fn examine(text: &str, is_teal: bool, scrutiny: Scrutiny) -> Option<(Vec<Lie>, Tally)> {
    let mut db = database(|_| {});
    let file = open(&mut db, file_name(is_teal), text);
    let program = program(&db, file);
    program.main.filter(|_| static_errors(&db, file).is_empty())?;
    let mut claims = Claims::new(&program, text);
    claims.add_verdicts("proof by values", &db, file, WITHOUT_SEARCH);
    claims.add_verdicts("proof with little fuel", &db, file, STARVED);
    let round = if scrutiny == Scrutiny::Editor { Round::KEYSTROKE } else { SHORT_SEARCH };
    claims.add_verdicts("proof", &db, file, round);
    if scrutiny == Scrutiny::Editor {
        claims.add_diagnostics(&db, file);
        claims.add_hovers(&db, file);
    }
    if let (Scrutiny::Library, Some((procedures, _))) = (scrutiny, text.split_once(MAIN)) {
        let mut db = database(|_| {});
        let file = open(&mut db, file_name(is_teal), procedures);
        claims.add_verdicts("proof for any call", &db, file, Round::KEYSTROKE);
        claims.add_diagnostics(&db, file);
        // A caller may read what the procedures alone do not.
        claims.dead.clear();
    }

    let mut lies = Vec::from_iter(claims.unreadable.iter().map(|it| ("names", it.clone())));
    let mut tally = Tally { programs: 1, proved: claims.proved, ..Tally::default() };
    for witness in claims.endless.iter().filter(|it| !goes_on(&program, it, ENDLESS_STEPS)) {
        lies.push(("endless run", format!("{witness:?} ends")));
    }
    tally.endless = claims.endless.len();
    let mut dealer = Dealer::new(&program);
    let dealt = (0..RUNS).map(|_| (None, dealer.deal()));
    let given =
        claims.witnesses.iter().map(|(span, hazard, it)| (Some((*span, *hazard)), it.clone()));
    for (promised, witness) in dealt.chain(given) {
        let ending =
            watch(&claims, &witness, if promised.is_some() { WITNESS_STEPS } else { STEPS });
        let failure = ending.as_ref().map(|it| it.failure);
        if promised.is_some() && failure != Some(promised) {
            lies.push(("witness", format!("{witness:?} gives {failure:?}, not {promised:?}")));
        }
        let Some(ending) = ending else { continue };
        tally.runs += 1;
        tally.failing_runs += usize::from(ending.failure.is_some());
        tally.witnesses += usize::from(promised.is_some());
        tally.compared += ending.compared;
        lies.extend(ending.lies.into_iter().map(|it| (it.0, format!("{}\n{witness:?}", it.1))));
    }
    Some((lies, tally))
}

/// Gives `work` each seed, on as many threads as there are cores.
fn for_each_seed(count: u64, work: impl Fn(u64) + Sync) {
    let first = std::env::var("INTERFLOW_FIRST_SEED").map_or(0, |it| it.parse().unwrap());
    let next = AtomicU64::new(first);
    let seeds = || std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
    let worker = || on_big_stack(|| seeds().take_while(|&it| it < first + count).for_each(&work));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(worker)));
}

fn sample(seed: u64, is_teal: bool) -> (String, Scrutiny) {
    let has_jumps = !is_teal && seed.is_multiple_of(5);
    let text = if has_jumps { random_lines(seed) } else { random_program(seed, is_teal) };
    let scrutiny = match seed % 8 {
        0 => Scrutiny::Editor,
        1 | 2 => Scrutiny::Library,
        _ => Scrutiny::Verdicts,
    };
    (text, scrutiny)
}

fn no_claim_is_false(is_teal: bool) {
    let (total, seeds_by_sort) = (Mutex::new(Tally::default()), Mutex::new(BTreeMap::new()));
    for_each_seed(samples(120), |seed| {
        let (text, scrutiny) = sample(seed, is_teal);
        let examined = std::panic::catch_unwind(|| examine(&text, is_teal, scrutiny).unwrap());
        let (lies, tally) = examined.unwrap_or_else(|_| panic!("seed {seed} panics:\n{text}"));
        total.lock().unwrap().add(&tally);
        let Some(&(sort, _)) = lies.first() else { return };
        let mut all = seeds_by_sort.lock().unwrap();
        let seeds: &mut Vec<u64> = all.entry(sort).or_default();
        seeds.push(seed);
        if seeds.len() <= MAX_SHOWN {
            drop(all);
            let lie = |text: &str| {
                examine(text, is_teal, scrutiny)?.0.into_iter().find(|it| it.0 == sort)
            };
            let short = shrunk(&text, |text| lie(text).is_some());
            println!("Seed {seed} has a false {sort}: {}\n{short}", lie(&short).unwrap().1);
        }
    });
    let (total, seeds_by_sort) = (total.into_inner().unwrap(), seeds_by_sort.into_inner().unwrap());
    println!("{total:?}");
    assert!(seeds_by_sort.is_empty(), "the seeds with false claims: {seeds_by_sort:?}");
    // The programs must give the claims a chance to be wrong.
    let Tally { programs, runs, failing_runs, proved, witnesses, endless, compared } = total;
    assert!(runs > programs * RUNS / 2 && failing_runs < runs * 3 / 4);
    assert!(proved > programs && witnesses > programs / 2 && endless > 0 && compared > runs);
}

impl Tally {
    fn add(&mut self, other: &Tally) {
        self.programs += other.programs;
        self.runs += other.runs;
        self.failing_runs += other.failing_runs;
        self.proved += other.proved;
        self.witnesses += other.witnesses;
        self.endless += other.endless;
        self.compared += other.compared;
    }
}

#[test]
fn no_claim_is_false_in_teal() {
    no_claim_is_false(true);
}

#[test]
fn no_claim_is_false_in_while() {
    no_claim_is_false(false);
}

/// These lie beyond the quick slice, and each has a corner that few programs have.
#[test]
fn nor_in_the_rare_corners() {
    let in_teal = [
        713, 866, 943, 1521, 2074, 2250, 2844, 2917, 5143, 5537, 5676, 6202, 6668, 7060, 7227,
        7458, 8377, 8950, 9983, 10189, 10678, 11583, 11879, 11910, 12321, 12327, 13237, 13934,
        16708, 16995, 17437, 19729,
    ];
    let in_while = [
        336, 1793, 2126, 2257, 2659, 2776, 3249, 3349, 3642, 4196, 5176, 5993, 6403, 6632, 7008,
        7523, 9327, 9617, 10099, 11456, 11904, 12454, 13559, 15009, 16207, 16224, 16331, 17196,
        17412, 17732, 18264, 18707, 19311,
    ];
    let all = in_teal.map(|it| (it, true)).into_iter().chain(in_while.map(|it| (it, false)));
    let lie = |(seed, is_teal)| {
        let (text, scrutiny) = sample(seed, is_teal);
        Some((seed, examine(&text, is_teal, scrutiny).unwrap().0.into_iter().next()?))
    };
    assert_eq!(on_big_stack(|| Vec::from_iter(all.filter_map(lie))), []);
}
