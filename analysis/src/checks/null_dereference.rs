//! `null-dereference` and `possible-null-dereference`: each operand that must not be null, judged
//! over all contexts.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::ir::{Body, Check, Expr, ExprId, Hazard, LocalKind, NodeId};
use interflow_dataflow::show::Story;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::suspect::null::Nullness;
use rustc_hash::FxHashSet;

use super::MAX_DIAGNOSTICS;
use super::faults::{Faults, Words};
use crate::Code;
use crate::database::{Db, File};
use crate::explain::merged_calls::{self, blame_merging};
use crate::explain::narrate::{mistaken_guard, operation, subject};
use crate::explain::null_path::{Carrier, NullFact, from_origin, trace};
use crate::explain::{Finding, Note, Place, run_trace};
use crate::items::Procedure;
use crate::results::null::NullFlow;
use crate::results::verdicts::Suspicion;
use crate::summaries::instances::InstanceId;
use crate::summaries::{Summarised, facts};
use crate::wording::capitalized;

#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct NullFindings<'db> {
    pub(crate) findings: Vec<Finding<'db>>,
    /// The reads that their traces pass, by rank. One fault gets one diagnostic, so these get no other.
    pub(crate) explained: FxHashSet<(usize, ExprId)>,
}

/// An operand that a null can flow to, and an instance in which it does.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub(super) instance: InstanceId,
    pub(super) operand: ExprId,
    is_certain: bool,
}

/// By rank and operand.
type Suspects = BTreeMap<(usize, ExprId), Suspect>;

#[salsa::tracked]
pub(crate) fn null_findings(db: &dyn Db, file: File) -> NullFindings<'_> {
    let (faults, view) = (Faults::new(Summarised::new(db, file)), NullFlow::of_summaries(db, file));
    let (mut found, mut flow) = (NullFindings::default(), suspects(&view));
    let mut shown = BTreeMap::from_iter(
        faults.shown(Hazard::Null).map(|(rank, operand, runs)| ((rank, operand), runs)),
    );
    if faults.policy != Policy::Summary {
        let merging = NullFlow::new(db, file);
        let theirs = suspects(&merging);
        let is_new = |(place, _): &(&(usize, ExprId), _)| {
            !flow.contains_key(place) && !shown.contains_key(place)
        };
        let new = theirs.iter().filter(is_new).filter(|((rank, _), _)| faults.is_own(*rank));
        match faults.policy {
            Policy::Intraprocedural => flow.retain(|place, _| theirs.contains_key(place)),
            policy => new.for_each(|(_, suspect)| found.false_alarm(&merging, policy, suspect)),
        }
    }
    let (mut blamed, mut doubted) = (FxHashSet::default(), BTreeSet::new());
    for (&(rank, operand), suspect) in &flow {
        match faults.suspicion(rank, Check::Operand(operand, Hazard::Null)) {
            Suspicion::Cleared => {}
            Suspicion::Confirmed(stories) => _ = shown.entry((rank, operand)).or_insert(stories),
            Suspicion::Unconfirmed if !faults.is_own(rank) => {
                found.blame_calls(faults, &view, suspect, &mut blamed)
            }
            Suspicion::Unconfirmed => {
                // An error needs a run that fails, unless the program is too large to look for one.
                let is_certain = suspect.is_certain && faults.verdicts.is_none();
                found.report(&view, &Suspect { is_certain, ..*suspect }, faults.no_run());
                if !suspect.is_certain && doubted.insert(rank) {
                    found.findings.extend(lost_precision(&view, suspect.instance));
                }
            }
        }
    }
    for (place @ (rank, operand), stories) in shown {
        let is_certain = flow.get(&place).is_some_and(|it| it.is_certain)
            || faults
                .verdicts
                .is_some_and(|it| it.is_always_null(rank, Check::Operand(operand, Hazard::Null)));
        found.confirm(faults, place, stories, is_certain);
    }
    found
}

fn suspects(view: &NullFlow<'_>) -> Suspects {
    let mut operands: BTreeMap<(usize, ExprId), (Nullness, Option<InstanceId>)> = BTreeMap::new();
    for rank in view.suspects() {
        for &instance in view.instances_of(rank) {
            for (operand, value) in view.operands(instance) {
                let (joined, example) = operands.entry((rank, operand)).or_default();
                // An instance with a null of the program's own has the better story.
                if value.may_be_null()
                    && (example.is_none() || value.has_known_null() && !joined.has_known_null())
                {
                    *example = Some(instance);
                }
                *joined = *joined | value;
            }
        }
    }
    let suspect = |(place @ (_, operand), (joined, example)): (
        (usize, ExprId),
        (Nullness, Option<InstanceId>),
    )| {
        let instance = example.filter(|_| joined.may_be_null())?;
        Some((place, Suspect { instance, operand, is_certain: joined.is_always_null() }))
    };
    operands.into_iter().filter_map(suspect).collect()
}

impl<'db> NullFindings<'db> {
    fn confirm(
        &mut self,
        faults: Faults<'db>,
        (rank, operand): (usize, ExprId),
        stories: &[Story],
        is_certain: bool,
    ) {
        let (program, body) = (faults.program, faults.program.body(rank));
        let last_step = || format!("{} fails.", capitalized(&operation(body, operand)));
        if faults.is_own(rank) {
            let is_plain = is_certain || run_trace::input(&stories[0]).is_some();
            let clause = clause(body, operand, if is_plain { Mood::Is } else { Mood::Can })
                + &advice(body, operand, is_certain);
            let words = Words { clause, last_step: last_step() };
            self.findings.push(faults.finding(
                code(is_certain),
                (rank, Place::Expr(operand)),
                stories,
                words,
            ));
        } else {
            let words = |_: &Story| Words {
                clause: clause(body, operand, Mood::Is),
                last_step: last_step(),
            };
            self.findings.extend(faults.at_calls(
                Code::NullArgument,
                (rank, operand),
                stories,
                words,
            ));
        }
        for (procedure, read) in stories.iter().flat_map(run_trace::reads) {
            let rank = Procedure::named(program.db, procedure).map(|it| program.rank(it));
            self.explained.extend(rank.map(|rank| (rank, program.body(rank).unchecked(read))));
        }
    }

    /// A suspect with the path that the flow analysis sees.
    fn report(&mut self, view: &NullFlow<'db>, suspect: &Suspect, last_words: &str) {
        let (Suspect { instance, operand, is_certain }, body) =
            (*suspect, view.body(suspect.instance));
        let mood = if is_certain { Mood::Is } else { Mood::May };
        let message = capitalized(&clause(body, operand, mood))
            + &advice(body, operand, is_certain)
            + last_words;
        let at = Note::new(view.procedure(instance), Place::Expr(operand), message);
        self.add(view, Finding::new(code(is_certain), at), &self.path(view, suspect));
    }

    fn false_alarm(&mut self, view: &NullFlow<'db>, policy: Policy, suspect: &Suspect) {
        let (Suspect { instance, operand, .. }, path) = (*suspect, self.path(view, suspect));
        let Some(calls) = merged_calls::along(view, &path) else { return };
        let message = capitalized(&clause(view.body(instance), operand, Mood::May));
        let at = Note::new(view.procedure(instance), Place::Expr(operand), message);
        self.add(view, Finding::new(Code::PossibleNullDereference, at), &path);
        self.findings
            .last_mut()
            .into_iter()
            .for_each(|it| blame_merging(view.db, it, policy, calls));
    }

    fn path(&self, view: &NullFlow<'db>, suspect: &Suspect) -> Vec<NullFact> {
        let end = fact_at(view, suspect.instance, suspect.operand);
        if self.findings.len() < MAX_DIAGNOSTICS { from_origin(view, end) } else { vec![end] }
    }

    pub(super) fn add(&mut self, view: &NullFlow<'db>, finding: Finding<'db>, path: &[NullFact]) {
        self.explained.extend(path.iter().filter_map(|fact| match fact.subject {
            Carrier::Operand(expr) => Some((view.instance(fact.instance).rank, expr)),
            _ => None,
        }));
        self.findings.push(finding.with_trace(trace(view, path)));
    }
}

/// How sure a message is that the operand is null.
#[derive(Clone, Copy)]
enum Mood {
    Is,
    Can,
    May,
}

fn code(is_certain: bool) -> Code {
    if is_certain { Code::NullDereference } else { Code::PossibleNullDereference }
}

fn clause(body: &Body, operand: ExprId, mood: Mood) -> String {
    if body.kind_read_by(operand) == Some(LocalKind::Result) {
        return "a run that gets here fails: with no `return` the function yields null, but its \
                result is `nonnull`."
            .to_owned();
    }
    let (subject, operation) = (subject(body, operand), operation(body, operand));
    match mood {
        Mood::Is => format!("{subject} is null here, so {operation} fails."),
        Mood::Can => format!("{subject} can be null here, and {operation} then fails."),
        Mood::May => format!("{subject} may be null here, and {operation} would then fail."),
    }
}

fn advice(body: &Body, operand: ExprId, is_certain: bool) -> String {
    let advice = match (&body[operand], body.kind_read_by(operand)) {
        _ if is_certain => "",
        (Expr::Index { .. } | Expr::Null, _) | (_, Some(LocalKind::Result)) => "",
        (Expr::Builtin(..), _) | (_, Some(LocalKind::Temporary)) => {
            " Put it in a variable, and test that against `null` first."
        }
        _ => " Test it against `null` first.",
    };
    mistaken_guard(body, operand, operand).unwrap_or_else(|| advice.to_owned())
}

pub(super) fn fact_at(view: &NullFlow<'_>, instance: InstanceId, operand: ExprId) -> NullFact {
    let node = view.body(instance).node_of(operand);
    NullFact { instance, node, subject: Carrier::Operand(operand) }
}

/// Merging is worth a word only beside a warning that it may have caused.
fn lost_precision<'db>(view: &NullFlow<'db>, instance: InstanceId) -> Option<Finding<'db>> {
    let procedure = view.procedure(instance);
    let is_merged = view.instance(instance).merged || facts(view.db, procedure).null.merged;
    let message = format!(
        "`{}` has too many calling contexts to keep apart, so they were merged. \
         A warning in it may combine values from different calls.",
        procedure.name(view.db)
    );
    is_merged.then(|| {
        Finding::new(
            Code::PrecisionReduced,
            Note::new(procedure, Place::Node(NodeId::ENTRY), message),
        )
    })
}
