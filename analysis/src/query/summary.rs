//! A procedure's summary, and the contexts that it is called in.

use interflow_dataflow::analyses::constants::ConstantsInContext;
use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{FileId, NodeId, Point, Symbol};
use interflow_dataflow::solvers::worklist::CallContext;
use interflow_syntax::Name;

use super::procedures::call_site;
use crate::call_graph::{cycle, membership};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;
use crate::program::{placeless_program, program_procedures};
use crate::results::constants::propagated;
use crate::results::null::NullView;
use crate::summaries::instances::InstanceId;
use crate::summaries::{analysed, facts, has_null, transfer_function};
use crate::{CallSite, Database};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureSummary {
    /// Each output, with what its value may be: `return` ↦ `x`, `y`; `total` ↦ `total + n`.
    pub transfer: Vec<(Name, Vec<String>)>,
    /// Globals, callees included.
    pub reads: Vec<Name>,
    pub assigns: Vec<Name>,
    /// The procedures of its cycle in the call graph, itself included. Empty if it is not recursive.
    pub recursion: Vec<Name>,
    pub contexts: Vec<CallingContext>,
    /// Whether contexts were joined to stay within the budget.
    pub merged: bool,
}

/// Values are words such as `null`, `non-null`, `maybe null` and `unknown`; in WHILE, a number or `any`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallingContext {
    /// Under the policies that have call strings.
    pub call_string: Option<CallString>,
    pub input: Vec<(Name, String)>,
    /// `None` if the procedure never returns in this context.
    pub output: Option<Vec<(Name, String)>>,
    /// Empty for a root.
    pub callers: Vec<CallSite>,
}

/// The calls that lead to a context, the latest last.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallString {
    /// As in the book, such as `[9,4]`.
    pub labels: String,
    pub calls: Vec<CallSite>,
}

impl CallString {
    pub(crate) fn new(db: &dyn Db, file: File, context: &CallContext) -> CallString {
        let procedures = program_procedures(db, file);
        let site = |call: &Point| call_site(db, procedures[call.procedure.index()], call.node);
        let calls = context.calls.iter().filter_map(site).collect();
        CallString { labels: context.show(placeless_program(db, file)), calls }
    }
}

pub fn summarize(db: &Database, id: FileId, symbol: &Symbol) -> Option<ProcedureSummary> {
    let procedure = Procedure::named(db, symbol)?;
    // A procedure that is imported but never called is no part of the importer's program.
    let file = Some(db.input(id))
        .filter(|&it| analysed(db, it).rank(procedure).is_some())
        .unwrap_or(procedure.file(db));
    let graph = analysed(db, file);
    let (rank, facts) = (graph.rank(procedure)?, facts(db, procedure));
    let effects = &facts.interface.effects;
    let names = |globals: &Bits| {
        globals.iter().map(|global| effects.globals[global].name.clone()).collect()
    };
    let members = membership(db, procedure).into_iter().flat_map(|it| cycle(db, it.leader));
    let mut recursion: Vec<Name> = members.map(|member| member.name(db).clone()).collect();
    recursion.sort();
    let merged = has_null(db, file) && {
        let view = NullView::new(db, file);
        view.instances_of(rank).iter().any(|&instance| view.instance(instance).merged)
    };
    Some(ProcedureSummary {
        transfer: transfer_function(db, graph, rank).describe(
            &linked(db, procedure).body,
            &facts.frame,
            &effects.assigns,
        ),
        reads: names(&effects.reads),
        assigns: names(&effects.assigns),
        recursion,
        contexts: contexts(db, file.id(db), symbol),
        merged,
    })
}

/// The contexts of `procedure` in the program of `file`. Those that a call makes list it among their callers.
pub fn contexts(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallingContext> {
    let file = db.input(file);
    let Some((procedure, rank)) = ranked(db, file, procedure) else { return Vec::new() };
    if has_null(db, file) {
        let view = NullView::new(db, file);
        return view
            .instances_of(rank)
            .iter()
            .map(|&instance| null_context(&view, db, file, instance))
            .collect();
    }
    propagated(db, file)
        .instances_of(procedure)
        .map(|instance| constant_context(db, file, instance))
        .collect()
}

/// For each of the procedures, the number of its contexts.
pub fn context_counts(db: &Database, file: FileId, procedures: &[&Symbol]) -> Vec<usize> {
    let file = db.input(file);
    let view = has_null(db, file).then(|| NullView::new(db, file));
    let count = |(procedure, rank)| match &view {
        Some(view) => view.instances_of(rank).len(),
        None => propagated(db, file).instances_of(procedure).count(),
    };
    procedures.iter().map(|procedure| ranked(db, file, procedure).map_or(0, count)).collect()
}

fn ranked<'db>(db: &'db dyn Db, file: File, procedure: &Symbol) -> Option<(Procedure<'db>, usize)> {
    let procedure = Procedure::named(db, procedure)?;
    Some((procedure, analysed(db, file).rank(procedure)?))
}

fn null_context<'db>(
    view: &NullView<'db>,
    db: &'db dyn Db,
    file: File,
    instance: InstanceId,
) -> CallingContext {
    let callers = view.callers(instance).map(|(caller, node)| (view.procedure(caller), node));
    CallingContext {
        call_string: view.call_string(instance).map(|it| CallString::new(db, file, it)),
        input: view.input(instance),
        output: view.output(instance),
        callers: call_sites(db, callers),
    }
}

fn constant_context(db: &dyn Db, file: File, instance: &ConstantsInContext) -> CallingContext {
    let procedures = program_procedures(db, file);
    CallingContext {
        call_string: instance.call_string.as_ref().map(|it| CallString::new(db, file, it)),
        input: numbers(&instance.input),
        output: instance.output.as_deref().map(numbers),
        callers: call_sites(
            db,
            instance.callers.iter().map(|it| (procedures[it.procedure.index()], it.node)),
        ),
    }
}

pub(super) fn numbers(values: &[(Name, Option<i64>)]) -> Vec<(Name, String)> {
    let word =
        |value: Option<i64>| value.map_or_else(|| "any".to_owned(), |number| number.to_string());
    values.iter().map(|(name, value)| (name.clone(), word(*value))).collect()
}

fn call_sites<'db>(
    db: &'db dyn Db,
    calls: impl Iterator<Item = (Procedure<'db>, NodeId)>,
) -> Vec<CallSite> {
    let mut sites: Vec<CallSite> =
        calls.filter_map(|(caller, node)| call_site(db, caller, node)).collect();
    sites.sort_by_key(|site| (db.input(site.location.file).path(db), site.location.span));
    sites.dedup();
    sites
}
