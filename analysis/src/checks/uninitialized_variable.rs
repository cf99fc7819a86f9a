//! What no definition reaches: `uninitialized-variable`, `result-unassigned` and `program-input`.

use interflow_dataflow::ir::{Expr, ExprId, Var};
use rustc_hash::FxHashSet;

use super::null_dereference::null_findings;
use crate::Code;
use crate::explain::chains::Site;
use crate::explain::untouched_path::{untouched_since_start, untouched_within};
use crate::explain::{Finding, Note, Place};
use crate::items::Procedure;
use crate::lower::linked;
use crate::results::null::NullView;
use crate::results::whole_program::solved;
use crate::summaries::survey::Survey;
use crate::summaries::{Summarised, has_null};

pub(super) fn findings<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    limit: usize,
) -> Vec<Finding<'db>> {
    let Summarised { db, file, .. } = program;
    let null = has_null(db, file).then(|| (NullView::new(db, file), null_findings(db, file)));
    let (mut faults, mut inputs, mut named) = (Vec::new(), Vec::new(), FxHashSet::default());
    for (rank, read) in exposed_reads(program, survey).filter(|&(rank, _)| program.is_intact(rank))
    {
        let (procedure, body) = (program.procedure(rank), program.body(rank));
        let Expr::Var(var) = body[read] else { continue };
        match &null {
            // The null analysis knows which paths the tests rule out.
            Some((view, found)) => {
                let can_be_null =
                    view.instances_of(rank).iter().any(|&it| view.can_read_null(it, read));
                if !can_be_null || found.explained.contains(&(rank, read)) {
                    continue;
                }
            }
            None if program.is_input(procedure, var) => {
                let name = body.name_of(var);
                if named.insert(name) {
                    let message = format!(
                        "`{name}` is an input of the program: nothing assigns it before this read."
                    );
                    inputs.push(Finding::new(
                        Code::ProgramInput,
                        Note::new(procedure, Place::Expr(read), message),
                    ));
                }
                continue;
            }
            None => {}
        }
        faults.push(uninitialized(program, survey, rank, read, var));
        if faults.len() == limit {
            break;
        }
    }
    let results = survey.with_unassigned_results.iter().flat_map(|&rank| {
        let unassigned = program.facts(rank).first_access.unassigned_results.iter();
        unassigned.map(move |slot| unassigned_result(program, rank, slot))
    });
    faults.into_iter().chain(inputs).chain(results.take(limit)).collect()
}

/// The reads in the file that are the first access to their variable on some path.
fn exposed_reads<'a>(
    program: Summarised<'a>,
    survey: &'a Survey,
) -> Box<dyn Iterator<Item = (usize, ExprId)> + 'a> {
    let Summarised { db, file, graph } = program;
    let Some(solved) = solved(db, file) else {
        return Box::new(survey.with_exposed_reads.iter().flat_map(move |&rank| {
            survey.exposed_reads(rank, program.facts(rank)).map(move |read| (rank, read.expr))
        }));
    };
    // A program lists the file's own procedures first.
    let reads = solved.exposed_reads.iter();
    Box::new(
        reads.filter_map(|&(procedure, read)| Some((*graph.own.get(procedure.index())?, read))),
    )
}

fn uninitialized<'db>(
    program: Summarised<'db>,
    survey: &Survey,
    rank: usize,
    read: ExprId,
    var: Var,
) -> Finding<'db> {
    let (name, node) = (program.body(rank).name_of(var), program.body(rank).node_of(read));
    let at = |message: String| Note::new(program.procedure(rank), Place::Expr(read), message);
    let mut trace = untouched_since_start(
        program,
        survey,
        Site { rank, node, slot: program.frame(rank).slot(var) },
    );
    trace.push(at(format!("`{name}` is read here.")));
    let message =
        format!("`{name}` may be read here before it has a value. Assign it on every path first.");
    Finding::new(Code::UninitializedVariable, at(message)).with_trace(trace)
}

impl<'db> Summarised<'db> {
    /// Whether a variable is a WHILE global that no path assigns before reading it.
    pub(crate) fn is_input(self, procedure: Procedure<'db>, var: Var) -> bool {
        let (Var::Global(index), Some(main)) = (var, self.graph.main) else { return false };
        let (symbol, main) =
            (&linked(self.db, procedure).body.globals[index as usize], &self.facts(main).interface);
        let is_read_first = |global| !main.first_access.assigned_first.contains(global);
        !has_null(self.db, self.file)
            && main.effects.globals.binary_search(symbol).is_ok_and(is_read_first)
    }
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
