//! The third stage: a search for runs that fail the checks which the values leave open.
//!
//! Each region of a root's inputs is one query. It reads a procedure only once a run calls it, so
//! it is not asked again after an edit to any other.

use std::sync::Arc;

use interflow_dataflow::ir::{Body, Check, Program, Symbol};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::show::search::{Exploration, Region, Source, explore};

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
    pub(crate) region: Region,
    #[returns(copy)]
    effort: Effort,
}

#[salsa::tracked]
pub(crate) fn exploration<'db>(db: &'db dyn Db, question: Question<'db>) -> Exploration {
    explore(&InFile { db, file: question.file(db) }, question.region(db), question.effort(db))
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Search<'db> {
    /// Its rank.
    pub(crate) root: usize,
    pub(crate) question: Question<'db>,
}

/// Those from each root that can get to an open check. The main program's share `main_effort`.
#[salsa::tracked]
pub(crate) fn searches(db: &dyn Db, file: File, main_effort: Effort) -> Vec<Search<'_>> {
    let (program, values) = (Summarised::new(db, file), values(db, file));
    let graph = program.graph;
    let is_open =
        |&rank: &usize| values.risks(rank).is_none_or(|it| it.values().any(|risk| risk.may_fail));
    let leads_to_open = graph.leading_to((0..graph.procedures.len()).filter(is_open));
    let is_worth_it = |root: &usize| leads_to_open.contains(*root);
    let search =
        |root, region, effort| Search { root, question: Question::new(db, file, region, effort) };

    let mut searches = Vec::new();
    if let Some(main) = graph.main.filter(is_worth_it) {
        let regions = main_regions(db, file);
        let share = main_effort.shared_by(regions.len());
        searches.extend(regions.iter().map(|region| search(main, region.clone(), share)));
    }
    let others = Vec::from_iter(graph.other_roots.iter().copied().filter(is_worth_it));
    let share = Effort::LIBRARY.shared_by(others.len());
    let whole = |root| Region::whole(program.procedure(root).symbol(db).clone(), false);
    searches.extend(others.into_iter().map(|root| search(root, whole(root), share)));
    searches
}

#[salsa::tracked]
fn main_regions(db: &dyn Db, file: File) -> Vec<Region> {
    let regions = |main: Procedure| Region::of_main(&InFile { db, file }, main.symbol(db));
    main_procedure(db, file).map_or_else(Vec::new, regions)
}

/// A firewall: most edits leave the open checks of most procedures as they were.
#[salsa::tracked]
pub(crate) fn open_checks<'db>(
    db: &'db dyn Db,
    file: File,
    procedure: Procedure<'db>,
) -> Option<Arc<[Check]>> {
    let risks = values(db, file).risks(Summarised::new(db, file).graph.rank(procedure)?)?;
    Some(risks.into_iter().filter(|(_, risk)| risk.may_fail).map(|(check, _)| check).collect())
}

/// A firewall too.
#[salsa::tracked]
fn program_inputs(db: &dyn Db, file: File) -> Vec<Symbol> {
    let program = Summarised::new(db, file);
    let globals =
        program.graph.main.into_iter().flat_map(|main| program.frame(main).globals.iter());
    globals.filter(|global| program.is_input_symbol(global)).cloned().collect()
}

struct InFile<'db> {
    db: &'db dyn Db,
    file: File,
}

impl<'db> InFile<'db> {
    fn procedure(&self, symbol: &Symbol) -> Procedure<'db> {
        Procedure::named(self.db, symbol).expect("a body names only procedures that exist")
    }
}

impl Source for InFile<'_> {
    fn empty_program(&self) -> Program {
        Program {
            procedures: Vec::new(),
            globals: Vec::new(),
            main: None,
            other_roots: Vec::new(),
            language: self.file.options(self.db).language,
            unassigned: unassigned(self.db, self.file),
        }
    }

    fn body(&self, procedure: &Symbol) -> Arc<Body> {
        Arc::clone(&linked(self.db, self.procedure(procedure)).body)
    }

    fn open_checks(&self, procedure: &Symbol) -> Option<Arc<[Check]>> {
        open_checks(self.db, self.file, self.procedure(procedure)).clone()
    }

    fn length(&self, global: &Symbol) -> Option<u32> {
        array_length(self.db, global)
    }

    fn is_input(&self, global: &Symbol) -> bool {
        program_inputs(self.db, self.file).binary_search(global).is_ok()
    }

    fn stop_if_cancelled(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}
