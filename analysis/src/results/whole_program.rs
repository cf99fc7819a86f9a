//! The analyses behind the diagnostics under a context policy other than summaries. They run on
//! the whole program at once, as in the book, so they are not incremental.

use interflow_dataflow::analyses::live_variables::dead_definitions;
use interflow_dataflow::ir::{FileId, Point, ProcedureId, Var};
use interflow_dataflow::solvers::worklist::{Options, Solution, solve};
use interflow_dataflow::solvers::{Policy, Refusal, Roots, worklist};
use interflow_dataflow::suspect::first_access::{SuspectRead, exposed_reads};
use interflow_dataflow::suspect::null::{Null, NullState};

use crate::Database;
use crate::call_graph::limit_passed;
use crate::database::{Db, File};
use crate::program::{placeless_program, program_procedures};
use crate::summaries::analysed;
use crate::summaries::instances::{Edge, Instance, Instances};

#[derive(PartialEq, Eq)]
pub(crate) struct Solved {
    /// `None` in a language without null.
    pub(crate) null: Option<Solution<NullState>>,
    pub(crate) exposed_reads: Vec<SuspectRead>,
    /// Only under the intraprocedural policy.
    pub(crate) dead_definitions: Vec<(Point, Var)>,
}

/// `None` if the file uses summaries, or must because its policy was refused.
pub(crate) fn solved(db: &dyn Db, file: File) -> Option<&Solved> {
    attempt(db, file).as_ref()?.as_ref().ok()
}

/// Why the file's context policy cannot be used on it. `diagnostics` then uses summaries, and says so.
pub fn policy_refusal(db: &Database, file: FileId) -> Option<String> {
    refusal(db, db.input(file)).map(Refusal::to_string)
}

pub(crate) fn refusal(db: &dyn Db, file: File) -> Option<&Refusal> {
    attempt(db, file).as_ref()?.as_ref().err()
}

#[salsa::tracked]
fn attempt(db: &dyn Db, file: File) -> Option<Result<Solved, Refusal>> {
    let policy = file.options(db).policy;
    (policy != Policy::Summary && limit_passed(db, file).is_none()).then(|| {
        let program = placeless_program(db, file);
        let options = Options::new(policy, Roots::All);
        let has_null = program.has_null();
        Ok(Solved {
            exposed_reads: exposed_reads(program, options)?,
            dead_definitions: match policy {
                Policy::Intraprocedural => dead_definitions(program, options)?,
                _ => Vec::new(),
            },
            null: has_null
                .then(|| solve(program, &Null::new(program, policy), options))
                .transpose()?,
        })
    })
}

#[salsa::tracked]
pub(super) fn solved_instances(db: &dyn Db, file: File) -> Instances {
    let solution = solved(db, file).and_then(|it| it.null.as_ref());
    solution.map(|it| instances_in(db, file, it)).unwrap_or_default()
}

/// The worklist solver's instances, in the form that summaries give theirs. A site is a node.
pub(super) fn instances_in<S>(db: &dyn Db, file: File, solution: &Solution<S>) -> Instances {
    let (graph, procedures) = (analysed(db, file), program_procedures(db, file));
    let rank =
        |id: ProcedureId| graph.rank(procedures[id.index()]).expect("both list the same program");
    let convert = |instance: &worklist::Instance<S>| Instance {
        rank: rank(instance.procedure),
        is_root: instance.is_root,
        merged: false,
        may_fail: true,
    };
    let edges = solution.instances.iter().enumerate().flat_map(|(caller, instance)| {
        instance.callees.iter().map(move |&(node, callee)| Edge {
            caller,
            site: node.0,
            callee: callee.index(),
        })
    });
    Instances::new(solution.instances.iter().map(convert).collect(), edges.collect())
}
