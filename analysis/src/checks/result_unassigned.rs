//! `result-unassigned`: a `res` parameter that some path leaves without a value.

use crate::Code;
use crate::explain::chains::Site;
use crate::explain::untouched_path::untouched_within;
use crate::explain::{Finding, Note, Place};
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

pub(super) fn findings<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let results = survey.with_unassigned_results.iter().flat_map(|&rank| {
        let unassigned = program.facts(rank).first_access.unassigned_results.iter();
        unassigned.map(move |slot| unassigned_result(program, rank, slot))
    });
    results.take(limit).collect()
}

fn unassigned_result(program: Summarised<'_>, rank: usize, slot: usize) -> Finding<'_> {
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let (name, owner) = (&body.locals[slot].name, procedure.name(program.db));
    let mut trace = vec![Note::new(
        procedure,
        Place::Local(slot as u32),
        format!("`{name}` starts without a value."),
    )];
    trace.extend(untouched_within(program, Site { rank, node: body.exit(), slot }).1);
    trace.push(Note::new(
        procedure,
        Place::Node(body.exit()),
        format!("`{owner}` ends here, and copies `{name}` out."),
    ));
    let message = format!(
        "`{owner}` can end without assigning its result `{name}`. Assign it on every path."
    );
    Finding::new(Code::ResultUnassigned, Note::new(procedure, Place::Local(slot as u32), message))
        .with_trace(trace)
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
                call p(a); call q(b); call s(c); call t(1, d); e := b",
        );
    }
}
