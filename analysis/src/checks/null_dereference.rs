//! The null diagnostics: each operand that must not be null, judged over all contexts.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::analyses::null::Nullness;
use interflow_dataflow::ir::{ExprId, NodeId};
use rustc_hash::FxHashSet;

use super::MAX_DIAGNOSTICS;
use crate::Code;
use crate::database::{Db, File};
use crate::explain::null_path::{Fact, Path, Subject, from_calls, from_origin};
use crate::explain::{Finding, Note, Place, narrate};
use crate::results::null::NullView;
use crate::summaries::facts;
use crate::summaries::instances::InstanceId;

#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct NullFindings<'db> {
    pub(crate) findings: Vec<Finding<'db>>,
    /// The reads that their traces pass, by rank. One fault gets one diagnostic, so these get no other.
    pub(crate) explained: FxHashSet<(usize, ExprId)>,
}

/// An operand that gets null, and an instance in which it does.
struct Failure {
    instance: InstanceId,
    operand: ExprId,
    is_certain: bool,
}

#[salsa::tracked]
pub(crate) fn null_findings(db: &dyn Db, file: File) -> NullFindings<'_> {
    let view = NullView::new(db, file);
    let mut found = NullFindings::default();
    let mut suspects = view.suspects();
    for &rank in view.graph.own.iter().filter(|rank| suspects.remove(rank)) {
        let failures = failures(&view, rank);
        for failure in &failures {
            found.report(&view, failure);
        }
        if let Some(doubtful) = failures.iter().find(|failure| !failure.is_certain) {
            found.findings.extend(lost_precision(&view, doubtful.instance));
        }
    }
    let mut blamed = FxHashSet::default();
    // What is left is in other files.
    for rank in BTreeSet::from_iter(suspects) {
        for failure in failures(&view, rank) {
            found.blame_calls(&view, file, &failure, &mut blamed);
        }
    }
    found
}

fn failures(view: &NullView<'_>, rank: usize) -> Vec<Failure> {
    let mut operands: BTreeMap<ExprId, (Nullness, Option<InstanceId>)> = BTreeMap::new();
    for &instance in view.instances_of(rank) {
        for (operand, value) in view.operands(instance) {
            let (joined, witness) = operands.entry(operand).or_default();
            // An instance with a null of the program's own has the better story.
            if value.may_be_null()
                && (witness.is_none() || value.has_known_null() && !joined.has_known_null())
            {
                *witness = Some(instance);
            }
            *joined = *joined | value;
        }
    }
    let failing = operands.into_iter().filter(|(_, (joined, _))| joined.may_be_null());
    failing
        .filter_map(|(operand, (joined, witness))| {
            Some(Failure { instance: witness?, operand, is_certain: joined.is_always_null() })
        })
        .collect()
}

impl<'db> NullFindings<'db> {
    fn report(&mut self, view: &NullView<'db>, failure: &Failure) {
        let Failure { instance, operand, is_certain } = *failure;
        let code = if is_certain { Code::NullDereference } else { Code::PossibleNullDereference };
        let end = fact_at(view, instance, operand);
        let path = match self.findings.len() < MAX_DIAGNOSTICS {
            true => from_origin(view, end),
            false => Path { facts: vec![end], is_valid: true },
        };
        let mut message = narrate::failure(view.body(instance), operand, is_certain);
        if !path.is_valid {
            message +=
                " No valid path brings this null: the context policy mixes up different calls.";
        }
        let at = Note::new(view.procedure(instance), Place::Expr(operand), message);
        self.add(view, Finding::new(code, at), &path.facts);
    }

    /// A failure in an imported file is reported at each call in `file` that brings the null.
    fn blame_calls(
        &mut self,
        view: &NullView<'db>,
        file: File,
        failure: &Failure,
        blamed: &mut FxHashSet<(usize, NodeId)>,
    ) {
        let is_own = |instance: InstanceId| view.procedure(instance).file(view.db) == file;
        let instances = view.instances_of(view.instance(failure.instance).rank).iter().copied();
        let fails = |&instance: &InstanceId| {
            view.operands(instance)
                .iter()
                .any(|&(operand, value)| operand == failure.operand && value.has_known_null())
        };
        for instance in instances.filter(fails) {
            for tail in from_calls(view, fact_at(view, instance, failure.operand), is_own) {
                let Fact { instance: caller, node, subject, .. } = tail[0];
                let mut path = from_origin(view, tail[0]).facts;
                let body = view.body(caller);
                let has_origin = path.len() > 1
                    || matches!(subject, Subject::Operand(it) if narrate::is_origin(&body[it]));
                let Some(call) = body.call_at(node).filter(|_| has_origin) else { continue };
                if !blamed.insert((view.instance(caller).rank, node)) {
                    continue;
                }
                let (callee, failing) =
                    (&body.callees[call.callee as usize].name, view.procedure(instance));
                let path_of_file = failing.file(view.db).path(view.db);
                let place = format!(
                    "`{}` in `{}`",
                    failing.name(view.db),
                    path_of_file.file_name().unwrap_or_default().display()
                );
                let (at, message) = match subject {
                    Subject::Operand(argument) => (
                        Place::Expr(argument),
                        format!(
                            "This argument of `{callee}` can bring a null that makes {place} fail."
                        ),
                    ),
                    Subject::Before(slot) | Subject::After(slot) => {
                        let global = view.slot_name(caller, slot);
                        (
                            Place::Node(node),
                            format!(
                                "`{global}` can bring a null into this call of `{callee}`, which makes {place} fail."
                            ),
                        )
                    }
                };
                path.extend(&tail[1..]);
                self.add(
                    view,
                    Finding::new(
                        Code::NullArgument,
                        Note::new(view.procedure(caller), at, message),
                    ),
                    &path,
                );
            }
        }
    }

    fn add(&mut self, view: &NullView<'db>, finding: Finding<'db>, path: &[Fact]) {
        self.explained.extend(path.iter().filter_map(|fact| match fact.subject {
            Subject::Operand(expr) => Some((view.instance(fact.instance).rank, expr)),
            _ => None,
        }));
        self.findings.push(finding.with_trace(narrate::steps(view, path)));
    }
}

fn fact_at(view: &NullView<'_>, instance: InstanceId, operand: ExprId) -> Fact {
    let node = view.body(instance).node_of(operand);
    Fact { instance, node, subject: Subject::Operand(operand), is_array: false }
}

/// Merging is worth a word only beside a warning that it may have caused.
fn lost_precision<'db>(view: &NullView<'db>, instance: InstanceId) -> Option<Finding<'db>> {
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
