//! The one place that says whether a check can fail. Diagnostics, hints and `verify` all ask here.
//!
//! A check is safe if the values rule out its failure, if every run has been tried, or if a finer
//! analysis of the values rules it out. The last costs most, so it is made only when asked for.

use interflow_dataflow::ir::{Check, Hazard};
use interflow_dataflow::limits::prove::{FINER_FUEL, MAX_BLOCKS_REFINED_WHOLE, QUICK_FUEL};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::prove::{Precision, Risk};
use interflow_dataflow::show::Story;
use interflow_dataflow::show::search::Sight;

use super::evidence::{Evidence, evidence};
use super::values::{Context, Summary, Values, values};
use crate::call_graph::{blocks, is_searchable};
use crate::summaries::Summarised;

#[derive(Clone, Copy)]
pub(crate) struct Verdicts<'db> {
    pub(crate) program: Summarised<'db>,
    pub(crate) values: &'db Values<'db>,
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
    Values(usize),
}

/// What becomes of something that the flow of nulls or definitions makes a suspect.
#[derive(Clone, Copy)]
pub(crate) enum Suspicion<'db> {
    Cleared,
    /// Never empty.
    Confirmed(&'db [Story]),
    Unconfirmed,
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
            values: values(db, file),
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
                Verdict::Proved(Proof::Values(0))
            }
            None if self.passes_every_run(rank, check) && !evidence.has_unknown_callers => {
                Verdict::Proved(Proof::AllRuns)
            }
            None => self
                .refine(rank, check, is_safe)
                .map_or(Verdict::Unknown, |it| Verdict::Proved(Proof::Values(it))),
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

    /// `None` if the analysis of values did not finish.
    pub(crate) fn risk(self, rank: usize, check: Check) -> Option<Risk> {
        Some(self.evidence[rank].risks.as_ref()?.get(&check).copied().unwrap_or_default())
    }

    fn passes_every_run(self, rank: usize, check: Check) -> bool {
        !self.evidence[rank].has_untried_runs && !self.evidence[rank].unconfirmed.contains(&check)
    }

    /// How many finer analyses it takes for every context to meet the goal.
    fn refine(self, rank: usize, check: Check, goal: impl Fn(Risk) -> bool) -> Option<usize> {
        let node = check.node(self.program.body(rank)).index();
        let meets_goal = |summary: &Summary| {
            let mut risks = summary.inside[node].notes.iter().filter(|it| it.0 == check);
            risks.all(|&(_, risk)| goal(self.values.weighed(check, risk)))
        };
        let tries = |unit| {
            // What the quick analysis could not finish, a finer one with less fuel cannot either.
            if self.finer_fuel < QUICK_FUEL {
                self.summaries(unit, 0, rank)?;
            }
            (0..=Precision::FINER.len()).find(|&tried| {
                self.summaries(unit, tried, rank).is_some_and(|it| it.into_iter().all(meets_goal))
            })
        };
        self.units(rank).map(tries).try_fold(0, |most, tried| Some(tried?.max(most)))
    }

    /// Contexts that together cover every call of a procedure.
    pub(crate) fn units(self, rank: usize) -> impl Iterator<Item = Context<'db>> {
        let (Summarised { db, file, graph }, values) = (self.program, self.values);
        let is_whole = blocks(db, file) <= MAX_BLOCKS_REFINED_WHOLE
            || graph.main == Some(rank)
            || values.is_main_unfinished;
        let whole = values.whole.filter(|_| is_whole && !graph.other_roots.contains(&rank));
        let parts = values
            .units
            .iter()
            .filter(move |it| it.ranks.contains(rank) && !(is_whole && it.is_from_main));
        whole.into_iter().chain(parts.map(|unit| unit.context))
    }

    /// A procedure's summaries in one unit, once so many finer precisions have been `tried`.
    pub(crate) fn summaries(
        self,
        unit: Context<'db>,
        tried: usize,
        rank: usize,
    ) -> Option<Vec<&'db Summary>> {
        let db = self.program.db;
        unit.refined(db, tried, self.finer_fuel).summaries_of(db, self.program.procedure(rank))
    }
}
