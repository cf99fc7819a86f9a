//! `null-argument`: a suspect in an imported file, reported at each call that brings the null. One
//! that a run confirms is reported like any other failure there.

use interflow_dataflow::ir::NodeId;
use rustc_hash::FxHashSet;

use super::faults::{Faults, whereabouts};
use super::null_dereference::{NullFindings, Suspect, fact_at};
use crate::Code;
use crate::explain::null_path::{Carrier, NullFact, from_calls, from_origin};
use crate::explain::{Finding, Note, Place, narrate};
use crate::results::null::NullFlow;
use crate::summaries::instances::InstanceId;

impl<'db> NullFindings<'db> {
    pub(super) fn blame_calls(
        &mut self,
        faults: Faults<'db>,
        view: &NullFlow<'db>,
        suspect: &Suspect,
        blamed: &mut FxHashSet<(usize, NodeId)>,
    ) {
        let is_own = |instance: InstanceId| faults.is_own(view.instance(instance).rank);
        let instances = view.instances_of(view.instance(suspect.instance).rank).iter().copied();
        let fails = |&instance: &InstanceId| {
            view.operands(instance)
                .iter()
                .any(|&(operand, value)| operand == suspect.operand && value.has_known_null())
        };
        for instance in instances.filter(fails) {
            for tail in from_calls(view, fact_at(view, instance, suspect.operand), is_own) {
                let NullFact { instance: caller, node, subject, .. } = tail[0];
                let mut path = from_origin(view, tail[0]);
                let body = view.body(caller);
                let has_origin = path.len() > 1
                    || matches!(subject, Carrier::Operand(it) if narrate::is_origin(&body[it]));
                let Some(call) = body.call_at(node).filter(|_| has_origin) else { continue };
                if !blamed.insert((view.instance(caller).rank, node)) {
                    continue;
                }
                let callee = &body.callees[call.callee as usize].name;
                let place = whereabouts(faults.program, view.instance(instance).rank);
                let (at, message) = match subject {
                    Carrier::Operand(argument) => (
                        Place::Expr(argument),
                        format!(
                            "This argument of `{callee}` can bring a null that makes {place} fail."
                        ),
                    ),
                    Carrier::Before(slot) | Carrier::After(slot) => {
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
                        Note::new(view.procedure(caller), at, message + faults.no_run()),
                    ),
                    &path,
                );
            }
        }
    }
}
