//! Explains a false alarm by the two calls that a context policy has merged.

use interflow_dataflow::ir::{Action, NodeId};
use interflow_dataflow::solvers::Policy;
use rustc_hash::FxHashSet;

use super::narrate::call;
use super::null_path::NullFact;
use super::{Finding, Note, Place};
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;
use crate::results::null::NullFlow;
use crate::summaries::instances::InstanceId;

/// Each with its ℓc.
pub(crate) type Calls<'db> = [(Procedure<'db>, NodeId); 2];

/// Says in the message and the trace that the finding is false, and why.
pub(crate) fn blame_merging<'db>(
    db: &'db dyn Db,
    finding: &mut Finding<'db>,
    policy: Policy,
    calls: Calls<'db>,
) {
    let [first, second] = calls.map(|(caller, node)| call(&linked(db, caller).body, node));
    let both = if first == second {
        format!("two calls of {first}")
    } else {
        format!("the calls {first} and {second}")
    };
    finding.at.message += &format!(
        " This is a false alarm: no valid path brings it, but the `{policy}` policy merges {both}."
    );
    let messages =
        ["This call is merged with another.", "This call gets what the other one brings."];
    let notes = calls
        .into_iter()
        .zip(messages)
        .map(|((caller, node), it)| Note::new(caller, Place::Node(node), it));
    let last = finding.trace.len().saturating_sub(1);
    finding.trace.splice(last..last, notes);
}

/// The call by which a path enters a procedure and the other one by which it leaves. If the path is
/// valid, the merging has only hidden what a test says.
pub(crate) fn along<'db>(view: &NullFlow<'db>, path: &[NullFact]) -> Option<Calls<'db>> {
    let mut open = Vec::new();
    for pair in path.windows(2) {
        let [from, to] = [pair[0], pair[1]].map(|it| (view.procedure(it.instance), it.node));
        match &view.body(pair[0].instance)[from.1].action {
            Action::Call(_) if to.1 == NodeId::ENTRY => open.push(from),
            Action::Exit
                if let Some(entered) = open.pop().filter(|&it| it != (to.0, to.1.call())) =>
            {
                return Some([entered, (to.0, to.1.call())]);
            }
            _ => {}
        }
    }
    around(view, path.iter().rev().map(|fact| fact.instance))
}

/// Two calls that share the context nearest to these: one of them, a callee or a caller.
pub(crate) fn around<'db>(
    view: &NullFlow<'db>,
    start: impl Iterator<Item = InstanceId>,
) -> Option<Calls<'db>> {
    let mut seen = FxHashSet::default();
    let mut nearby = Vec::from_iter(start.filter(|&it| seen.insert(it)));
    let mut next = 0;
    while let Some(&instance) = nearby.get(next) {
        let mut calls = view.callers(instance).map(|(caller, node)| (view.procedure(caller), node));
        if let (Some(first), Some(second)) = (calls.next(), calls.next()) {
            return Some([first, second]);
        }
        let callees =
            view.body(instance).calls().flat_map(|(node, _)| view.entered_at(instance, node));
        nearby.extend(
            callees.chain(view.callers(instance).map(|it| it.0)).filter(|&it| seen.insert(it)),
        );
        next += 1;
    }
    None
}
