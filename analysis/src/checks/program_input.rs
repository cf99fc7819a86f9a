//! `program-input`: the first read of a WHILE global that no path assigns before.

use interflow_dataflow::ir::Expr;
use rustc_hash::FxHashSet;

use crate::Code;
use crate::explain::{Finding, Note, Place};
use crate::results::definitions::exposed_reads;
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

pub(super) fn findings<'db>(program: Summarised<'db>, survey: &Survey) -> Vec<Finding<'db>> {
    let mut named = FxHashSet::default();
    let reads = exposed_reads(program, survey).filter(|&(rank, _)| program.is_intact(rank));
    let inputs = reads.filter_map(|(rank, read)| {
        let (procedure, body) = (program.procedure(rank), program.body(rank));
        let Expr::Var(var) = body[read] else { return None };
        let name = body.name_of(var);
        (program.is_input(procedure, var) && named.insert(name)).then(|| {
            let message = format!(
                "`{name}` is an input of the program: nothing assigns it before this read."
            );
            Finding::new(Code::ProgramInput, Note::new(procedure, Place::Expr(read), message))
        })
    });
    inputs.collect()
}

#[cfg(test)]
mod tests {
    use crate::support::while_;

    #[test]
    fn an_input_is_no_fault_but_a_half_assigned_global_is() {
        while_(
            "if n > 0 // expect: program-input
                then x := 1 else skip;
                y := x; // expect: uninitialized-variable
                z := x + n",
        );
    }
}
