//! `result-unassigned`: a `res` parameter that some path leaves without a value.

use interflow_dataflow::ir::Check;

use super::faults::{Faults, Words};
use crate::Code;
use crate::explain::chains::Site;
use crate::explain::untouched_path::untouched_within;
use crate::explain::{Finding, Note, Place, run_trace};
use crate::results::verdicts::Suspicion;
use crate::summaries::survey::Survey;

pub(super) fn findings<'db>(
    faults: Faults<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let results = survey.with_unassigned_results.iter().flat_map(|&rank| {
        let unassigned = faults.program.facts(rank).first_access.unassigned_results.iter();
        unassigned.filter_map(move |slot| unassigned_result(faults, rank, slot))
    });
    results.take(limit).collect()
}

fn unassigned_result(faults: Faults<'_>, rank: usize, slot: usize) -> Option<Finding<'_>> {
    let (program, place) = (faults.program, Place::Local(slot as u32));
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let (name, owner) = (&body.locals[slot].name, procedure.name(program.db));
    let clause = |ends| {
        format!("`{owner}` {ends} without assigning its result `{name}`. Assign it on every path.")
    };
    let last_step = format!("`{owner}` ends here, and copies `{name}` out.");
    match faults.suspicion(rank, Check::Result(slot as u32)) {
        Suspicion::Cleared => None,
        Suspicion::Confirmed(stories) => {
            let clause = clause(run_trace::input(&stories[0]).map_or("can end", |_| "ends"));
            Some(faults.finding(
                Code::ResultUnassigned,
                (rank, place),
                stories,
                Words { clause, last_step },
            ))
        }
        Suspicion::Unconfirmed => {
            let mut trace = vec![Note::new(
                procedure,
                place.clone(),
                format!("`{name}` starts without a value."),
            )];
            trace.extend(untouched_within(program, Site { rank, node: body.exit(), slot }).1);
            trace.push(Note::new(procedure, Place::Node(body.exit()), last_step));
            let at = Note::new(procedure, place, clause("may end") + faults.no_run());
            Some(Finding::new(Code::ResultUnassigned, at).with_trace(trace))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::support::while_;

    #[test]
    fn a_result_starts_unassigned() {
        while_(
            "proc p(res r) is r := r + 1 end; // expect: uninitialized-variable
                proc q(res r) is skip end; // expect: result-unassigned
                proc s(res r) is while true do (r := 1; break) end;
                proc t(val n, res r) is if n > 0 then call t(n - 1, r) else r := 0 end;
                if n > 0 then call p(a) else skip; call q(b); call s(c); call t(1, d); e := b",
        );
    }
}
