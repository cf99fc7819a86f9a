//! A verdict for each check, and what the proofs rest on.
//!
//! The checks are settled in rounds of growing effort. A cheap answer thus never waits for a dear
//! one, and a verification that is cancelled still has the verdicts so far.

mod checks;
mod doubt;
mod reasons;

use interflow_dataflow::ir::{Action, Builtin, Check, Expr, ExprId, FileId, Hazard, Location};
use interflow_dataflow::limits::prove::{FINER_FUEL, VERIFY_FUEL};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::show::Witness;
use interflow_syntax::Span;

use self::checks::{checks, indexed_array, operation};
pub use self::doubt::Doubt;
use self::reasons::reasons;
pub use self::reasons::{Alternatives, Reasons};
use super::locate;
use crate::Database;
use crate::checks::endless;
use crate::database::Db;
use crate::explain::run_trace;
use crate::lower::lower;
use crate::results::verdicts::{Proof, Verdict, Verdicts};
use crate::summaries::{Summarised, has_null};

pub struct Verification {
    file: FileId,
    /// By file and position.
    pub checks: Vec<Checked>,
    /// Other loops and recursions are not listed: nothing tries to prove that they end.
    pub endless: Vec<EndlessRun>,
    /// Of the procedures that the prover has proved something in, and of their callees.
    pub reasons: Vec<Reasons>,
    /// The program is too large for anything to be proved.
    pub is_too_large: bool,
    /// The rounds were cancelled, so there are no reasons and an unknown check may be easy.
    pub is_cut_short: bool,
    /// The program takes arguments or lines, which may be of any kind or form.
    pub has_untyped_inputs: bool,
}

/// One way in which one operand may make its operation fail.
pub struct Checked {
    pub hazard: Hazard,
    /// That of the operand.
    pub location: Location,
    pub operation: Location,
    /// That of the array, if the operand is an index into one.
    pub array: Option<Location>,
    pub outcome: Outcome,
    rank: usize,
    operand: ExprId,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    ProvedBySummaries,
    ProvedByAllRuns,
    /// There is no witness in a procedure that the main program does not get to.
    Fails {
        input: Option<String>,
        witness: Option<Witness>,
        /// That of the operand, in words.
        value: String,
        /// That of the array, if an index is at fault.
        length: Option<usize>,
    },
    Unknown(Doubt),
}

pub struct EndlessRun {
    /// That of the loop's test, or of the recursive call.
    pub location: Location,
    /// The input and the reason, as a sentence.
    pub message: String,
    pub witness: Option<Witness>,
}

/// What the search and each finer precision may spend.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Round {
    pub search: Effort,
    pub fuel: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub settled: usize,
    pub total: usize,
    /// Of the questions that the rounds may have to ask. Later ones take longer.
    pub percent: u32,
}

/// `effort` scales every budget.
pub fn verify(db: &Database, file: FileId, effort: usize) -> Verification {
    let mut verification = Verification::new(db, file);
    verification.settle(db, &Round::up_to(effort), &mut |_| {});
    verification
}

impl Round {
    /// What the diagnostics spend.
    pub const KEYSTROKE: Round = Round { search: Effort::KEYSTROKE, fuel: FINER_FUEL };

    pub fn up_to(effort: usize) -> Vec<Round> {
        let full = |effort| Round {
            search: Effort::VERIFY.times(effort),
            fuel: VERIFY_FUEL.saturating_mul(effort),
        };
        let finer = Round { fuel: VERIFY_FUEL, ..Round::KEYSTROKE };
        let mut rounds = vec![Round::KEYSTROKE, finer, full(1), full(effort)];
        rounds.dedup();
        rounds
    }
}

impl Verification {
    /// With every check still unknown.
    pub fn new(db: &Database, file: FileId) -> Verification {
        let program = Summarised::new(db, db.input(file));
        let verdicts = Verdicts::of(program);
        let untried = |(rank, (operand, hazard)): (usize, (ExprId, Hazard))| {
            let procedure = program.procedure(rank);
            let (source, locate) = (&lower(db, procedure).source, |it| locate(db, procedure, it));
            Checked {
                hazard,
                location: locate(source.exprs[operand.index()]),
                operation: locate(operation(program.body(rank), source, operand, hazard)),
                array: indexed_array(program.body(rank), operand, hazard)
                    .map(|it| locate(source.exprs[it.index()])),
                outcome: Outcome::Unknown(Doubt::NotTried),
                rank,
                operand,
            }
        };
        let mut checks = Vec::from_iter(checks(program, verdicts).into_iter().map(untried));
        checks.sort_by_key(|it| {
            (it.location.file != file, db.path(it.location.file), it.location.span, it.hazard)
        });
        let takes_input = |rank| {
            let (body, name) = (program.body(rank), program.procedure(rank).name(db));
            name == "main" && !body.parameters().is_empty()
                || body.exprs.iter().any(|it| matches!(it, Expr::Builtin(Builtin::Read, _)))
        };
        let has_untyped_inputs =
            has_null(db, program.file) && (0..program.graph.procedures.len()).any(takes_input);
        Verification {
            file,
            checks,
            endless: Vec::new(),
            reasons: Vec::new(),
            is_too_large: verdicts.is_none(),
            is_cut_short: verdicts.is_some(),
            has_untyped_inputs,
        }
    }

    /// Asks about each unknown check in each round. `report` hears of the progress when it changes.
    pub fn settle(&mut self, db: &Database, rounds: &[Round], report: &mut dyn FnMut(Progress)) {
        let program = Summarised::new(db, db.input(self.file));
        let verdicts =
            |round: usize| Verdicts::with_effort(program, rounds[round].search, rounds[round].fuel);
        // By rank, the most precisions that a proof has taken, and in which round.
        let mut finest = vec![None; program.graph.procedures.len()];
        let (total, mut settled, mut reported) = (self.checks.len(), 0, None);
        for round in 0..rounds.len() {
            if round > 0 && settled == total {
                break;
            }
            let mut report_at = |index, settled| {
                let percent =
                    (100 * (round * total + index) / (rounds.len() * total).max(1)) as u32;
                let progress = Progress { settled, total, percent };
                if reported.replace(progress) != Some(progress) {
                    report(progress);
                }
            };
            report_at(0, settled);
            let Some(verdicts) = verdicts(round) else { return };
            self.add_endless_runs(verdicts);
            let checks = self.checks.iter_mut().enumerate();
            for (index, check) in checks.filter(|it| matches!(it.1.outcome, Outcome::Unknown(_))) {
                report_at(index, settled);
                let (outcome, tried) = check.ask(verdicts);
                settled += usize::from(!matches!(outcome, Outcome::Unknown(_)));
                check.outcome = outcome;
                finest[check.rank] = finest[check.rank].max(tried.map(|tried| (tried, round)));
            }
        }
        // A proof in a caller rests on the summaries of its callees.
        for (rank, own) in finest.clone().into_iter().enumerate().filter(|(_, it)| it.is_some()) {
            let callees = program.graph.reached_from([rank]);
            callees.iter().for_each(|callee| finest[callee] = finest[callee].max(own));
        }
        let reasons = |&rank: &usize| {
            let (tried, round) = finest[rank]?;
            reasons(verdicts(round)?, rank, tried)
        };
        self.reasons = program.graph.own.iter().filter_map(reasons).collect();
        self.is_cut_short = false;
    }

    fn add_endless_runs(&mut self, verdicts: Verdicts<'_>) {
        let program @ Summarised { db, .. } = verdicts.program;
        for (rank, evidence) in verdicts.evidence.iter().enumerate() {
            let (procedure, body) = (program.procedure(rank), program.body(rank));
            for run in &evidence.endless {
                let span = lower(db, procedure).source.nodes[run.node.index()];
                let location = locate(db, procedure, span);
                let noun = if body.call_at(run.node).is_some() { "recursion" } else { "loop" };
                let clause = format!("this {noun} never ends: {}.", endless::reason(body, run));
                let message = run_trace::with_input(&run.inputs, &clause);
                if self.endless.iter().all(|it| it.location != location) {
                    self.endless.push(EndlessRun {
                        location,
                        message,
                        witness: run.witness.clone(),
                    });
                }
            }
        }
    }
}

impl Checked {
    /// With how many finer precisions it took, if the summaries prove it.
    fn ask(&self, verdicts: Verdicts<'_>) -> (Outcome, Option<usize>) {
        match verdicts.verdict(self.rank, Check::Operand(self.operand, self.hazard)) {
            Verdict::Proved(Proof::Summaries(tried)) => (Outcome::ProvedBySummaries, Some(tried)),
            Verdict::Proved(Proof::AllRuns) => (Outcome::ProvedByAllRuns, None),
            Verdict::Fails([story, ..]) => {
                let (input, value) = (run_trace::input(story), run_trace::value(story));
                let (witness, length) = (story.witness.clone(), story.length);
                (Outcome::Fails { input, witness, value, length }, None)
            }
            _ => {
                let doubt = Doubt::about(verdicts, self.rank, self.operand, self.hazard);
                (Outcome::Unknown(doubt), None)
            }
        }
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} of {} checks settled", self.settled, self.total)
    }
}

/// Each assertion in `range` that no run is known to fail, and whether it is proved.
pub fn assertion_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, bool)> {
    let program = Summarised::new(db, db.input(file));
    let mut hints = Vec::new();
    for &rank in program.graph.own.iter().filter(|&&rank| program.is_intact(rank)) {
        let (body, procedure) = (program.body(rank), program.procedure(rank));
        for node in body.node_ids() {
            let Action::Assert(condition) = body[node].action else { continue };
            let span = locate(db, procedure, lower(db, procedure).source.nodes[node.index()]).span;
            let verdicts = Verdicts::of(program).filter(|_| range.touches(span.end));
            match verdicts.map(|it| it.verdict(rank, Check::Operand(condition, Hazard::Assertion)))
            {
                Some(Verdict::Fails(stories)) if !stories[0].is_tainted => {}
                verdict => hints.push((span, matches!(verdict, Some(Verdict::Proved(_))))),
            }
        }
    }
    hints
}
