//! `division-by-zero`: a divisor that is 0 in some context.

use interflow_dataflow::analyses::constants::DivisionByZero;
use interflow_dataflow::ir::{Expr, Program};

use crate::Code;
use crate::database::{Db, File};
use crate::explain::{Finding, Note, Place};
use crate::items::Procedure;
use crate::program::{placeless_program, program_procedures};
use crate::results::constants::propagated;
use crate::summaries::survey::survey;
use crate::summaries::{analysed, facts};

#[salsa::tracked]
pub(crate) fn division_findings(db: &dyn Db, file: File) -> Vec<Finding<'_>> {
    // Most programs divide by literals only, and need no solver.
    let Some(&rank) = survey(db, file).with_doubtful_divisors.first() else { return Vec::new() };
    let procedure = analysed(db, file).procedures[rank];
    let Some(divisor) = facts(db, procedure).doubtful_divisor else { return Vec::new() };
    let (program, procedures) = (placeless_program(db, file), program_procedures(db, file));
    let constants = &propagated(db, file).constants;
    let own = constants
        .divisions_by_zero
        .iter()
        .filter(|it| procedures[it.procedure.index()].file(db) == file);
    let mut findings: Vec<Finding> =
        own.map(|division| finding(program, procedures, division)).collect();
    if constants.policy != Some(file.options(db).policy) {
        let message = match constants.policy {
            Some(policy) => format!(
                "To stay within a budget, divisors were checked with the `{policy}` policy."
            ),
            None => "The program is too large for its divisors to be checked for 0.".to_owned(),
        };
        findings.push(Finding::new(
            Code::PrecisionReduced,
            Note::new(procedure, Place::Expr(divisor), message),
        ));
    }
    findings
}

fn finding<'db>(
    program: &Program,
    procedures: &[Procedure<'db>],
    division: &DivisionByZero,
) -> Finding<'db> {
    let (procedure, body) =
        (procedures[division.procedure.index()], &program[division.procedure].body);
    let subject = match body[division.divisor] {
        Expr::Var(var) if body.is_named(var) => format!("`{}`", body.name_of(var)),
        _ => "The divisor".to_owned(),
    };
    let message = match division.in_every_context {
        true => format!("{subject} is 0 here, so the division fails."),
        false => format!("{subject} is 0 here for some calls, and then the division fails."),
    };
    let calls = division.calls.iter().filter_map(|&call| {
        let callee = &program[program.call_at(call)?.1].symbol.name;
        let message = format!("The path goes through this call of `{callee}`.");
        Some(Note::new(procedures[call.procedure.index()], Place::Node(call.node), message))
    });
    let at = |message: String| Note::new(procedure, Place::Expr(division.divisor), message);
    let trace = calls.chain([at(format!("{subject} is 0."))]).collect();
    Finding::new(Code::DivisionByZero, at(message)).with_trace(trace)
}

#[cfg(test)]
mod tests {
    use crate::support::while_;

    #[test]
    fn division_by_zero_knows_contexts_and_guards() {
        while_(
            "proc safe(val d, res q) is if d != 0 then q := 10 / d else q := 0 end;
                proc rash(val d, res q) is q := 10 / d end; // expect: division-by-zero
                call safe(0, a); call rash(2, b); call rash(0, c)",
        );
    }
}
