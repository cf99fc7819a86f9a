//! The one place that says whether a check can fail. Diagnostics, hints and `verify` all ask here.
//!
//! A check is safe if the prover rules out its failure, if every run has been tried, or if a finer
//! precision rules it out. The last costs most, so it is made only when asked for.

use interflow_dataflow::ir::{Check, FileId, Hazard, Symbol};
use interflow_dataflow::limits::prove::{FINER_FUEL, QUICK_FUEL, VERIFY_FUEL};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::prove::{Cases, Precision, Risk};
use interflow_dataflow::show::Story;
use interflow_dataflow::show::search::Sight;

use super::evidence::{Evidence, evidence};
use super::runs::passes_in_parts;
use crate::Database;
use crate::call_graph::is_searchable;
use crate::database::Db;
use crate::items::Procedure;
use crate::summaries::Summarised;
use crate::summaries::in_use::{InUse, Place, below, in_use, starts};
use crate::summaries::table::{Context, states};

#[derive(Clone, Copy)]
pub(crate) struct Verdicts<'db> {
    pub(crate) program: Summarised<'db>,
    in_use: &'db InUse<'db>,
    /// By rank.
    pub(crate) evidence: &'db [Evidence],
    finer_fuel: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Verdict<'db> {
    Proved(Proof),
    /// Never empty.
    Fails(&'db [Story]),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proof {
    AllRuns,
    /// With so many of [`Precision::FINER`] tried after the quick one.
    Summaries(usize),
}

/// What becomes of something that the flow of nulls or definitions makes a suspect.
#[derive(Clone, Copy)]
pub(crate) enum Suspicion<'db> {
    Cleared,
    /// Never empty.
    Confirmed(&'db [Story]),
    Unconfirmed,
}

/// For tests of soundness: the states that verdicts rest on once so many finer precisions have been
/// `tried`, by context and node. Their slots are the procedure's locals, and then the globals given.
pub fn proved_states(
    db: &Database,
    file: FileId,
    procedure: &Symbol,
    tried: usize,
) -> Option<(Vec<Symbol>, Vec<Vec<Cases>>)> {
    let program = Summarised::new(db, db.input(file));
    let rank = program.graph.rank(Procedure::named(db, procedure)?)?;
    let verdicts = Verdicts::with_effort(program, Effort::NONE, VERIFY_FUEL)?;
    let found = verdicts.starts(rank).iter().map(|&start| verdicts.summaries(start, tried, rank));
    let places = found.collect::<Option<Vec<_>>>()?.concat();
    let by_context = places.iter().map(|it| states(db, it.context).swap_remove(it.position));
    Some((program.frame(rank).globals.to_vec(), by_context.collect()))
}

impl<'db> Verdicts<'db> {
    /// Those worth a keystroke. `None` if the program is too large.
    pub(crate) fn of(program: Summarised<'db>) -> Option<Verdicts<'db>> {
        Verdicts::with_effort(program, Effort::KEYSTROKE, FINER_FUEL)
    }

    pub(crate) fn with_effort(
        program: Summarised<'db>,
        effort: Effort,
        finer_fuel: usize,
    ) -> Option<Verdicts<'db>> {
        let Summarised { db, file, .. } = program;
        let verdicts = || Verdicts {
            program,
            in_use: in_use(db, file),
            evidence: evidence(db, file, effort),
            finer_fuel,
        };
        is_searchable(db, file).then(verdicts)
    }

    pub(crate) fn verdict(self, rank: usize, check: Check) -> Verdict<'db> {
        let (evidence, is_safe) = (&self.evidence[rank], |risk: Risk| !risk.may_fail);
        // A run that was given more than the program's inputs is a run all the same.
        let from_main = evidence.doubts.get(&check).filter(|it| it[0].witness.is_some());
        match evidence.faults.get(&check).or(from_main) {
            Some(stories) => Verdict::Fails(stories),
            None if evidence.doubts.contains_key(&check) => Verdict::Unknown,
            None if self.risk(rank, check).is_some_and(is_safe) => {
                Verdict::Proved(Proof::Summaries(0))
            }
            None if self.passes_every_run(rank, check) && !evidence.has_unknown_callers => {
                Verdict::Proved(Proof::AllRuns)
            }
            None => self
                .refine(rank, check, is_safe)
                .map_or(Verdict::Unknown, |it| Verdict::Proved(Proof::Summaries(it))),
        }
    }

    /// A suspect is cleared once the reason to suspect it is gone. An element that is not followed
    /// might still bring a null there, but that is no more than might happen anywhere.
    pub(crate) fn suspicion(self, rank: usize, check: Check) -> Suspicion<'db> {
        let (evidence, is_clear) = (&self.evidence[rank], |risk: Risk| !risk.is_suspect);
        match evidence.faults.get(&check).or(evidence.doubts.get(&check)) {
            Some(stories) => Suspicion::Confirmed(stories),
            None if self.risk(rank, check).is_some_and(is_clear) => Suspicion::Cleared,
            None if self.passes_every_run(rank, check) => Suspicion::Cleared,
            None if passes_in_parts(self.program, rank, check) => Suspicion::Cleared,
            None if self.refine(rank, check, is_clear).is_some() => Suspicion::Cleared,
            None => Suspicion::Unconfirmed,
        }
    }

    /// Whether the operand of a null check is null on every run that gets there.
    pub(crate) fn is_always_null(self, rank: usize, check: Check) -> bool {
        let (evidence, body) = (&self.evidence[rank], self.program.body(rank));
        let Check::Operand(operand, Hazard::Null) = check else { return false };
        let has_passed = evidence.seen.has_non_null(body, Sight::Expr(operand))
            || evidence.seen.is_survived(body, operand);
        !has_passed
            && (!evidence.has_untried_runs || self.risk(rank, check).is_some_and(|it| !it.may_pass))
    }

    /// `None` if the prover did not finish.
    pub(crate) fn risk(self, rank: usize, check: Check) -> Option<Risk> {
        Some(self.evidence[rank].risks.as_ref()?.get(&check).copied().unwrap_or_default())
    }

    fn passes_every_run(self, rank: usize, check: Check) -> bool {
        !self.evidence[rank].has_untried_runs && !self.evidence[rank].unconfirmed.contains(&check)
    }

    /// How many finer analyses it takes for every context to meet the goal.
    fn refine(self, rank: usize, check: Check, goal: impl Fn(Risk) -> bool) -> Option<usize> {
        let meets_goal = |place: Place<'db>| {
            let risk = place.summary(self.program.db).and_then(|it| it.risk(check));
            risk.is_none_or(|it| goal(self.in_use.weighed(check, it)))
        };
        let tries = |&start| {
            // What the quick analysis could not finish, a finer one with less fuel cannot either.
            if self.finer_fuel < QUICK_FUEL {
                self.summaries(start, 0, rank)?;
            }
            (0..=Precision::FINER.len()).find(|&tried| {
                self.summaries(start, tried, rank)
                    .is_some_and(|it| it.iter().copied().all(meets_goal))
            })
        };
        self.starts(rank).iter().map(tries).try_fold(0, |most, tried| Some(tried?.max(most)))
    }

    /// Contexts that together lead to every call of a procedure.
    pub(crate) fn starts(self, rank: usize) -> &'db [Context<'db>] {
        starts(self.program.db, self.program.file, self.program.procedure(rank))
    }

    /// A procedure's summaries below one start, once so many finer precisions have been `tried`.
    /// `None` if one of them is missing.
    pub(crate) fn summaries(
        self,
        start: Context<'db>,
        tried: usize,
        rank: usize,
    ) -> Option<&'db [Place<'db>]> {
        let Summarised { db, file, .. } = self.program;
        let found = below(
            db,
            file,
            start.refined(db, tried, self.finer_fuel),
            self.program.procedure(rank),
        );
        found.iter().all(|it| it.summary(db).is_some()).then_some(found)
    }
}
