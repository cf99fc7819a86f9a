//! How a call can fail in one context, as far as the diagnostics would say so.

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Action, Check, Hazard, Location};
use interflow_dataflow::prove::Risk;

use super::locate;
use crate::call_graph::membership;
use crate::lower::lower;
use crate::results::context_table::{ContextTable, Row};
use crate::results::verdicts::{Suspicion, Verdicts};
use crate::summaries::has_null;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Failures {
    /// The operands, in the procedure or below it, on which it may fail.
    pub places: Vec<Location>,
    /// It does not return, and has no loop to stay in, so every run fails.
    pub is_certain: bool,
}

pub(super) fn failures(table: &ContextTable<'_>, rank: usize, row: &Row<'_>) -> Failures {
    let (program, mut found) = (table.program, Failures::default());
    let (db, Some(in_use)) = (program.db, table.in_use()) else { return found };
    // The runs of each importer would take too long, so there only suspects count.
    let (is_at_home, is_doomed) =
        (program.procedure(rank).file(db) == program.file, row.output.0.is_empty());
    let (mut pending, mut seen, mut may_go_on) = (row.instances.clone(), Bits::EMPTY, false);
    while let Some(id) = pending.pop() {
        let own = in_use.instances.all[id].rank;
        let (procedure, body) = (program.procedure(own), program.body(own));
        let callees = in_use.instances.calls_from(id);
        pending.extend(callees.iter().map(|it| it.callee).filter(|&it| seen.insert(it)));
        may_go_on |= membership(db, procedure).is_some()
            || !body.loop_heads().is_empty()
            || body.nodes.iter().any(|it| matches!(it.action, Action::Assume(_)));
        let Some(summary) = in_use.places[id].summary(db) else { continue };
        for &(check, risk) in &summary.risks {
            let (Check::Operand(operand, hazard), risk) = (check, in_use.weighed(check, risk))
            else {
                continue;
            };
            let is_last = is_doomed && summary.leaves[check.node(body).index()] == [false; 2];
            let is_reported =
                || Verdicts::of(program).is_some_and(|it| is_reported(it, own, check, risk));
            let is_failure =
                risk.may_fail && (hazard != Hazard::Unassigned || !has_null(db, program.file));
            if !is_failure || !is_last && !((is_at_home || risk.is_suspect) && is_reported()) {
                continue;
            }
            found.places.push(locate(
                db,
                procedure,
                lower(db, procedure).source.exprs[operand.index()],
            ));
        }
    }
    found.places.sort_unstable();
    found.places.dedup();
    found.is_certain = is_doomed && !may_go_on && !found.places.is_empty();
    found
}

/// Where some contexts are suspects, a failing run is put down to those.
fn is_reported(verdicts: Verdicts<'_>, rank: usize, check: Check, risk: Risk) -> bool {
    match risk.is_suspect {
        true => !matches!(verdicts.suspicion(rank, check), Suspicion::Cleared),
        false => {
            verdicts.evidence[rank].faults.contains_key(&check)
                && verdicts.risk(rank, check).is_none_or(|it| !it.is_suspect)
        }
    }
}
