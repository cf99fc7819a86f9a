//! What the checks on operations share: which faults to report under the file's context policy,
//! and how a failing run becomes a finding.
//!
//! |                                 | Proved safe | A run fails | Neither |
//! |---------------------------------|-------------|-------------|---------|
//! | A suspect of the flow analyses  | quiet       | report it   | warn    |
//! | Any other operation             | quiet       | report it   | quiet   |

use interflow_dataflow::ir::{Body, Check, ExprId, Hazard};
use interflow_dataflow::show::interpreter::Move;
use interflow_dataflow::show::{Event, Story};
use interflow_dataflow::solvers::Policy;

use crate::Code;
use crate::explain::run_trace::{several_calls, steps, with_input};
use crate::explain::{Finding, Note, Place};
use crate::items::Procedure;
use crate::lower::linked;
use crate::results::verdicts::{Suspicion, Verdicts};
use crate::results::whole_program::solved;
use crate::summaries::Summarised;

/// Ends the message of a suspect that is neither cleared nor confirmed.
pub(super) const NO_RUN: &str = " No failing run was found, but none could be ruled out.";

#[derive(Clone, Copy)]
pub(super) struct Faults<'db> {
    pub(super) program: Summarised<'db>,
    /// `None` if the program is too large for more than the flow analyses.
    pub(super) verdicts: Option<Verdicts<'db>>,
    /// The policy in force.
    pub(super) policy: Policy,
}

/// What a check says about a run that fails it.
pub(super) struct Words {
    /// Follows the input, as in "`d` is 0 here, so the division fails."
    pub(super) clause: String,
    /// The last step of the trace.
    pub(super) last_step: String,
}

impl<'db> Faults<'db> {
    pub(super) fn new(program: Summarised<'db>) -> Faults<'db> {
        let Summarised { db, file, .. } = program;
        let policy = solved(db, file).map_or(Policy::Summary, |_| file.options(db).policy);
        Faults { program, verdicts: Verdicts::of(program), policy }
    }

    pub(super) fn suspicion(self, rank: usize, check: Check) -> Suspicion<'db> {
        self.verdicts.map_or(Suspicion::Unconfirmed, |it| it.suspicion(rank, check))
    }

    /// [`NO_RUN`], if one was looked for.
    pub(super) fn no_run(self) -> &'static str {
        self.verdicts.map_or("", |_| NO_RUN)
    }

    /// The operands that runs show to fail in one way, each with its procedure and those runs.
    pub(super) fn shown(
        self,
        hazard: Hazard,
    ) -> impl Iterator<Item = (usize, ExprId, &'db [Story])> {
        let evidence = self.verdicts.into_iter().flat_map(|it| it.evidence.iter().enumerate());
        evidence.flat_map(move |(rank, evidence)| {
            evidence.faults.iter().filter_map(move |(check, stories)| match *check {
                Check::Operand(operand, own) if own == hazard => {
                    Some((rank, operand, self.within_policy(stories)?))
                }
                _ => None,
            })
        })
    }

    /// Without following calls, only a run whose value stays in one procedure counts.
    fn within_policy(self, stories: &'db [Story]) -> Option<&'db [Story]> {
        match self.policy {
            Policy::Intraprocedural => {
                stories.iter().find(|it| !it.crosses_calls).map(std::slice::from_ref)
            }
            _ => Some(stories),
        }
    }

    /// A finding for each operand that a run shows to fail in one way.
    pub(super) fn findings(
        self,
        hazard: Hazard,
        code: Code,
        words: fn(&Body, ExprId, &Story) -> Words,
    ) -> Vec<Finding<'db>> {
        let found = self.shown(hazard).flat_map(|(rank, operand, stories)| {
            let words = |story: &Story| words(self.program.body(rank), operand, story);
            match self.is_own(rank) {
                true => vec![self.finding(
                    code,
                    (rank, Place::Expr(operand)),
                    stories,
                    words(&stories[0]),
                )],
                false => self.at_calls(code, (rank, operand), stories, words),
            }
        });
        found.collect()
    }

    pub(super) fn is_own(self, rank: usize) -> bool {
        self.program.procedure(rank).file(self.program.db) == self.program.file
    }

    pub(super) fn finding(
        self,
        code: Code,
        (rank, place): (usize, Place),
        stories: &[Story],
        words: Words,
    ) -> Finding<'db> {
        let (db, procedure) = (self.program.db, self.program.procedure(rank));
        let story = &stories[0];
        let is_unavoidable = !story.is_from_main
            && !story.inputs.is_empty()
            && self.verdicts.is_some_and(|it| it.evidence[rank].faults.contains_key(&story.check));
        let unavoidable =
            if is_unavoidable { " No arguments that get here avoid the failure." } else { "" };
        let message =
            with_input(&story.inputs, &words.clause) + unavoidable + &several_calls(db, stories);
        let end = match story.check {
            Check::Operand(..) => place.clone(),
            Check::Result(_) => Place::Node(self.program.body(rank).exit()),
        };
        let mut trace = steps(db, stories);
        trace.push(Note::new(procedure, end, words.last_step));
        Finding::new(code, Note::new(procedure, place, message)).with_trace(trace).with_run(story)
    }

    /// A failure in an imported file is reported at each call in this one that is to blame for it.
    pub(super) fn at_calls(
        self,
        code: Code,
        (rank, operand): (usize, ExprId),
        stories: &[Story],
        words: impl Fn(&Story) -> Words,
    ) -> Vec<Finding<'db>> {
        let Summarised { db, file, .. } = self.program;
        let failing = self.program.procedure(rank);
        let at_call = |story: &Story| {
            let (caller, node) =
                story.calls.iter().rfind(|(caller, _)| caller.file == file.id(db))?;
            let own_steps = || story.steps.iter().filter(|step| step.procedure.file == caller.file);
            let has_a_part = own_steps().any(|step| step.event != Event::Called(None));
            let is_to_blame =
                has_a_part || story.crosses_calls && story.check.hazard() != Hazard::Null;
            let argument = own_steps()
                .filter(|step| (&step.procedure, step.node) == (caller, *node))
                .find_map(|step| match step.event {
                    Event::Moved(Move::Pass { argument, .. }) => Some(Place::Expr(argument)),
                    _ => None,
                });
            let caller = Procedure::named(db, caller).filter(|_| is_to_blame)?;
            let body = &linked(db, caller).body;
            let callee = &body.callees[body.call_at(*node)?.callee as usize].name;
            let culprit = format!(
                "this {} of `{callee}`",
                if argument.is_some() { "argument" } else { "call" }
            );
            let Words { clause, last_step } = words(story);
            let message = with_input(
                &story.inputs,
                &format!(
                    "{culprit} makes {} fail: {}",
                    whereabouts(self.program, rank),
                    clause.replace(" here", " there")
                ),
            );
            let mut trace = steps(db, std::slice::from_ref(story));
            trace.push(Note::new(failing, Place::Expr(operand), last_step));
            let at = Note::new(caller, argument.unwrap_or(Place::Node(*node)), message);
            Some(Finding::new(code, at).with_trace(trace).with_run(story))
        };
        stories.iter().filter_map(at_call).collect()
    }
}

/// Such as "`head` in `lists.teal`".
pub(super) fn whereabouts(program: Summarised<'_>, rank: usize) -> String {
    let (db, procedure) = (program.db, program.procedure(rank));
    let file_name = procedure.file(db).path(db).file_name().unwrap_or_default();
    format!("`{}` in `{}`", procedure.name(db), file_name.display())
}
