//! Constant propagation, for `division-by-zero` and for hovers.

use interflow_dataflow::constants::{self, Constants, ConstantsInContext, DivisionByZero};
use interflow_dataflow::ir::Expr;
use interflow_dataflow::program::Program;
use rustc_hash::FxHashMap;

use crate::Code;
use crate::database::{Db, File};
use crate::definitions::survey::survey;
use crate::finding::{Finding, Note, Place};
use crate::items::Procedure;
use crate::program::{placeless_program, program_procedures};
use crate::summaries::{analysed, facts};

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Propagated<'db> {
    pub(crate) constants: Constants,
    /// Each procedure's positions among the instances.
    instances: FxHashMap<Procedure<'db>, Vec<usize>>,
}

#[salsa::tracked]
pub(crate) fn propagated(db: &dyn Db, file: File) -> Propagated<'_> {
    let policy = file.options(db).policy;
    let constants = constants::constants(placeless_program(db, file), policy, &|| {
        db.unwind_if_revision_cancelled()
    });
    let procedures = program_procedures(db, file);
    let mut instances: FxHashMap<Procedure, Vec<usize>> = FxHashMap::default();
    for (position, instance) in constants.instances.iter().enumerate() {
        instances.entry(procedures[instance.procedure.index()]).or_default().push(position);
    }
    Propagated { constants, instances }
}

impl<'db> Propagated<'db> {
    pub(crate) fn instances_of(
        &self,
        procedure: Procedure<'db>,
    ) -> impl Iterator<Item = &ConstantsInContext> {
        self.instances
            .get(&procedure)
            .into_iter()
            .flatten()
            .map(|&position| &self.constants.instances[position])
    }
}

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
