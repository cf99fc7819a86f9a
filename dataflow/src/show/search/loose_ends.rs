//! Says which procedures a search has seen every run of, even if it has not tried every input.
//!
//! An input that was not tried follows some run that was, up to a *loose end*: a turn that was not
//! taken, or the place from which a run was not followed exactly. It can only do something new in
//! the code that may come after that.

use rustc_hash::FxHashSet;

use crate::bits::Bits;
use crate::ir::{Action, NodeId, Point, Program};

/// The procedures that a run can be in after one of these points, whichever calls are open there.
pub(super) fn procedures_after(program: &Program, ends: impl Iterator<Item = Point>) -> Bits {
    let mut resumes = vec![Vec::new(); program.procedures.len()];
    for caller in program.procedure_ids() {
        for (node, call) in program[caller].body.calls() {
            let callee = program[caller].callees[call.callee as usize];
            resumes[callee.index()].push(caller.at(node.resume()));
        }
    }
    // A procedure that is entered on the way returns to the call that entered it, and to no other.
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(ends.map(|it| (it, true))));
    while let Some((point @ Point { procedure, node }, may_return)) = pending.pop() {
        if !seen.insert((point, may_return)) {
            continue;
        }
        let body = &program[procedure].body;
        pending.extend(body[node].next.targets().map(|it| (procedure.at(it), may_return)));
        if let (Action::Call(_), Some((_, callee))) = (&body[node].action, program.call_at(point)) {
            pending.push((callee.at(NodeId::ENTRY), false));
        } else if may_return && node == body.exit() {
            pending.extend(resumes[procedure.index()].iter().map(|&it| (it, true)));
        }
    }
    seen.iter().map(|(point, _)| point.procedure.index()).collect()
}
