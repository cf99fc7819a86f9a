//! `null-dereference` and `possible-null-dereference`: each operand that must not be null, judged
//! over all contexts.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::analyses::null::Nullness;
use interflow_dataflow::ir::{Body, Expr, ExprId, LocalKind, NodeId};
use rustc_hash::FxHashSet;

use super::MAX_DIAGNOSTICS;
use crate::Code;
use crate::database::{Db, File};
use crate::explain::narrate::{mistaken_guard, operation, subject};
use crate::explain::null_path::{Fact, Path, Subject, from_origin};
use crate::explain::{Finding, Note, Place, narrate};
use crate::results::null::NullView;
use crate::summaries::facts;
use crate::summaries::instances::InstanceId;
use crate::wording::capitalized;

#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct NullFindings<'db> {
    pub(crate) findings: Vec<Finding<'db>>,
    /// The reads that their traces pass, by rank. One fault gets one diagnostic, so these get no other.
    pub(crate) explained: FxHashSet<(usize, ExprId)>,
}

/// An operand that gets null, and an instance in which it does.
pub(super) struct Failure {
    pub(super) instance: InstanceId,
    pub(super) operand: ExprId,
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
        let mut message = message(view.body(instance), operand, is_certain);
        if !path.is_valid {
            message +=
                " No valid path brings this null: the context policy mixes up different calls.";
        }
        let at = Note::new(view.procedure(instance), Place::Expr(operand), message);
        self.add(view, Finding::new(code, at), &path.facts);
    }

    pub(super) fn add(&mut self, view: &NullView<'db>, finding: Finding<'db>, path: &[Fact]) {
        self.explained.extend(path.iter().filter_map(|fact| match fact.subject {
            Subject::Operand(expr) => Some((view.instance(fact.instance).rank, expr)),
            _ => None,
        }));
        self.findings.push(finding.with_trace(narrate::steps(view, path)));
    }
}

fn message(body: &Body, operand: ExprId, is_certain: bool) -> String {
    if body.kind_read_by(operand) == Some(LocalKind::Result) {
        return "A run that gets here fails: with no `return` the function yields null, but its \
                result is `nonnull`."
            .to_owned();
    }
    let (subject, operation) = (capitalized(&subject(body, operand)), operation(body, operand));
    let message = match is_certain {
        true => format!("{subject} is null here, so {operation} fails."),
        false => format!("{subject} may be null here, and {operation} would then fail."),
    };
    let advice = match body[operand] {
        _ if is_certain => "",
        Expr::Var(var) if body.is_named(var) => " Test it against `null` first.",
        Expr::Var(_) if body.kind_read_by(operand) == Some(LocalKind::Loop) => {
            " Test it against `null` first."
        }
        _ => " Put it in a variable, and test that against `null` first.",
    };
    message + mistaken_guard(body, operand, operand).as_deref().unwrap_or(advice)
}

pub(super) fn fact_at(view: &NullView<'_>, instance: InstanceId, operand: ExprId) -> Fact {
    let node = view.body(instance).node_of(operand);
    Fact { instance, node, subject: Subject::Operand(operand) }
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
