//! The reads without a definition, and the definitions without a read.

use interflow_dataflow::ir::{ExprId, NodeId, Var};
use interflow_dataflow::solvers::Policy;

use super::whole_program::solved;
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

/// The reads in the file that are the first access to their variable on some valid path.
pub(crate) fn exposed_reads<'a>(
    program: Summarised<'a>,
    survey: &'a Survey,
) -> impl Iterator<Item = (usize, ExprId)> + 'a {
    survey.with_exposed_reads.iter().flat_map(move |&rank| {
        survey.exposed_reads(rank, program.facts(rank)).map(move |read| (rank, read.expr))
    })
}

/// The definitions in the file that reach no read. A policy that merges calls would miss some, and
/// it is to raise more alarms than summaries do, not fewer.
pub(crate) fn dead_definitions<'a>(
    program: Summarised<'a>,
    survey: &'a Survey,
) -> Box<dyn Iterator<Item = (usize, NodeId, Var)> + 'a> {
    let Summarised { db, file, graph } = program;
    let Some(solved) =
        solved(db, file).filter(|_| file.options(db).policy == Policy::Intraprocedural)
    else {
        return Box::new(survey.with_dead_definitions.iter().flat_map(move |&rank| {
            survey
                .dead_definitions(rank, program.facts(rank))
                .map(move |it| (rank, it.node, it.var))
        }));
    };
    // A program lists the file's own procedures first.
    let dead = solved.dead_definitions.iter();
    Box::new(dead.filter_map(|&(point, var)| {
        Some((*graph.own.get(point.procedure.index())?, point.node, var))
    }))
}
