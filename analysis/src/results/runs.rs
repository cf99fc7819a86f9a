//! The third stage: a search for runs that fail the checks which the values leave open.
//!
//! The search from each root is one query, which depends on all that the root can call.

use std::sync::Arc;

use interflow_dataflow::ir::{Check, Global, LinkedProcedure, ProcedureId, Program};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::show::search::{Exploration, ROOT, Subject, explore};
use rustc_hash::FxHashMap;

use super::values::values;
use crate::call_graph::main_procedure;
use crate::database::{Db, File};
use crate::items::{Procedure, array_length};
use crate::lower::linked;
use crate::summaries::{Summarised, unassigned};

#[salsa::interned]
pub(crate) struct Question<'db> {
    #[returns(copy)]
    file: File,
    #[returns(copy)]
    root: Procedure<'db>,
    #[returns(copy)]
    effort: Effort,
}

#[salsa::tracked]
pub(crate) fn exploration<'db>(db: &'db dyn Db, question: Question<'db>) -> Exploration {
    let subject = subject(db, question.file(db), question.root(db));
    explore(&subject, question.effort(db), &|| db.unwind_if_revision_cancelled())
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Search<'db> {
    /// Its rank.
    pub(crate) root: usize,
    pub(crate) question: Question<'db>,
}

/// Those from each root that can get to an open check. The main program's gets `main_effort`.
#[salsa::tracked]
pub(crate) fn searches(db: &dyn Db, file: File, main_effort: Effort) -> Vec<Search<'_>> {
    let (program, open) = (Summarised::new(db, file), open_checks(db, file));
    let graph = program.graph;
    let is_open = |&rank: &usize| open[rank].as_ref().is_none_or(|checks| !checks.is_empty());
    let leads_to_open = graph.leading_to((0..graph.procedures.len()).filter(is_open));
    let is_worth_it = |root: &usize| main_effort != Effort::NONE && leads_to_open.contains(*root);
    let others = Vec::from_iter(graph.other_roots.iter().copied().filter(is_worth_it));
    let share = Effort::LIBRARY.shared_by(others.len());
    let main = graph.main.filter(is_worth_it).map(|main| (main, main_effort));
    let search = |(root, effort)| Search {
        root,
        question: Question::new(db, file, program.procedure(root), effort),
    };
    main.into_iter().chain(others.into_iter().map(|root| (root, share))).map(search).collect()
}

/// The checks that the values leave open in one procedure, sorted. `None` if they prove nothing.
type Open = Option<Arc<[Check]>>;

/// By rank.
#[salsa::tracked]
fn open_checks(db: &dyn Db, file: File) -> Vec<Open> {
    let (ranks, values) = (0..Summarised::new(db, file).graph.procedures.len(), values(db, file));
    let open = |rank| {
        let risks = values.risks(rank)?.into_iter();
        Some(risks.filter(|(_, risk)| risk.may_fail).map(|(check, _)| check).collect())
    };
    ranks.map(open).collect()
}

/// [`Subject::open`] and [`Subject::is_input`]. A firewall: the search from a root goes on being
/// valid after an edit to what it cannot call.
#[salsa::tracked]
fn findings_below<'db>(
    db: &'db dyn Db,
    file: File,
    root: Procedure<'db>,
) -> (Vec<Open>, Vec<bool>) {
    let (program, open) = (Summarised::new(db, file), open_checks(db, file));
    let (procedures, linked) = link(db, file, root);
    let is_input = |it: &Global| linked.main.is_none() || program.is_input_symbol(&it.symbol);
    (
        procedures.into_iter().map(|it| open[program.rank(it)].clone()).collect(),
        linked.globals.iter().map(is_input).collect(),
    )
}

fn subject<'db>(db: &'db dyn Db, file: File, root: Procedure<'db>) -> Subject {
    let (open, is_input) = findings_below(db, file, root).clone();
    Subject { program: link(db, file, root).1, open, is_input }
}

/// The root and all that it can call, as a program without labels or positions. It is not kept, as
/// many files may import the same procedures.
fn link<'db>(db: &'db dyn Db, file: File, root: Procedure<'db>) -> (Vec<Procedure<'db>>, Program) {
    let mut program = Program {
        procedures: Vec::new(),
        globals: Vec::new(),
        main: (main_procedure(db, file) == Some(root)).then_some(ROOT),
        other_roots: Vec::new(),
        language: file.options(db).language,
        unassigned: unassigned(db, file),
    };
    let (mut members, mut ids) = (vec![root], FxHashMap::from_iter([(root, ROOT)]));
    let (mut positions, nowhere) = (FxHashMap::default(), Arc::default());
    while let Some(&procedure) = members.get(program.procedures.len()) {
        let linked = linked(db, procedure);
        let callees = linked.callees.iter().map(|&callee| {
            *ids.entry(callee).or_insert_with(|| {
                members.push(callee);
                ProcedureId(members.len() as u32 - 1)
            })
        });
        let globals = linked.body.globals.iter().map(|symbol| {
            *positions.entry(symbol).or_insert_with(|| {
                let length = array_length(db, symbol);
                program.globals.push(Global { symbol: symbol.clone(), length });
                program.globals.len() - 1
            })
        });
        program.procedures.push(LinkedProcedure {
            symbol: procedure.symbol(db).clone(),
            body: Arc::clone(&linked.body),
            callees: callees.collect(),
            globals: globals.collect(),
            labels: Vec::new(),
            source: Arc::clone(&nowhere),
            offset: 0,
        });
    }
    (members, program)
}
