//! The analyses behind the diagnostics under a context policy other than summaries. They run on
//! the whole program at once, as in the book, so they are not incremental.

use interflow_dataflow::analyses::null::{Null, State};
use interflow_dataflow::analyses::whole_program::{dead_definitions, exposed_reads};
use interflow_dataflow::ir::{ExprId, FileId, Point, ProcedureId, Var};
use interflow_dataflow::solvers::worklist::{Options, Solution, solve};
use interflow_dataflow::solvers::{Policy, Refusal, Roots};

use crate::Database;
use crate::database::{Db, File};
use crate::program::placeless_program;
use crate::size::limit_passed;

#[derive(PartialEq, Eq)]
pub(crate) struct Solved {
    /// `None` in a language without null.
    pub(crate) null: Option<Solution<State>>,
    pub(crate) exposed_reads: Vec<(ProcedureId, ExprId)>,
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
        let stop_if_cancelled = &|| db.unwind_if_revision_cancelled();
        let options = Options { stop_if_cancelled, ..Options::new(policy, Roots::All) };
        let has_null = program.has_null();
        Ok(Solved {
            exposed_reads: exposed_reads(program, options)?,
            dead_definitions: dead_definitions(program, options)?,
            null: has_null
                .then(|| solve(program, &Null::new(program, policy), options))
                .transpose()?,
        })
    })
}
