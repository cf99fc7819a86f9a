//! A procedure's summary, and the contexts that it is called in.

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{FileId, Location, NodeId, Point, Symbol};
use interflow_dataflow::limits::prove::FINER_FUEL;
use interflow_dataflow::prove::{Cases, Fact, Relations};
use interflow_dataflow::solvers::worklist::CallContext;
use interflow_syntax::Name;

use super::procedures::{call_site, calls_to};
use crate::call_graph::{cycle, is_searchable, main_procedure, membership};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;
use crate::program::{placeless_program, program_procedures};
use crate::results::null::NullView;
use crate::results::value_view::{Group, ValueView};
use crate::results::values::{Entry, any_context, relations, settings, summaries};
use crate::results::whole_program::solved;
use crate::summaries::instances::InstanceId;
use crate::summaries::{analysed, facts, has_null, transfer_function};
use crate::{CallSite, Database};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureSummary {
    /// Each output, with what its value may be: `return` ↦ `x`, `y`; `total` ↦ `total + n`.
    pub transfer: Vec<(Name, Vec<String>)>,
    /// What holds of the outputs for any input.
    pub ensures: Vec<Fact>,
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
    /// What holds of the integers and lengths that go in, and of those that come out.
    pub requires: Vec<Fact>,
    pub ensures: Vec<Fact>,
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
    summary(db, id, symbol, None)
}

/// With only the contexts that one call makes, and without what other calls add to them.
pub fn summarize_call(db: &Database, callee: &Symbol, call: Location) -> Option<ProcedureSummary> {
    summary(db, call.file, callee, Some(call))
}

fn summary(
    db: &Database,
    id: FileId,
    symbol: &Symbol,
    call: Option<Location>,
) -> Option<ProcedureSummary> {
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
    let source = Source::of(db, file);
    let ensures = for_any_input(db, file, procedure).map(|(input, output)| {
        relations(db, procedure, settings(db, file)).ensures(input, output, None)
    });
    Some(ProcedureSummary {
        transfer: transfer_function(db, graph, rank).describe(
            &linked(db, procedure).body,
            &facts.frame,
            effects,
        ),
        ensures: ensures.unwrap_or_default(),
        reads: names(&effects.reads),
        assigns: names(&effects.assigns),
        recursion,
        contexts: source.contexts(db, symbol, call),
        merged: source.has_merged(procedure, rank),
    })
}

/// The contexts of `procedure` in the program of `file`. Those that a call makes list it among their callers.
pub fn contexts(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallingContext> {
    Source::of(db, db.input(file)).contexts(db, procedure, None)
}

/// For each of the procedures, the number of its contexts.
pub fn context_counts(db: &Database, file: FileId, procedures: &[&Symbol]) -> Vec<usize> {
    let source = Source::of(db, db.input(file));
    let count = |(procedure, rank)| {
        let view = source.values.as_ref();
        let counted = view.and_then(|it| it.with(procedure, |it, all| distinct(it, all).len()));
        counted.unwrap_or_else(|| source.flow.as_ref().map_or(1, |it| it.instances_of(rank).len()))
    };
    procedures.iter().map(|it| ranked(db, source.file, it).map_or(0, count)).collect()
}

/// The values, unless another policy's null analysis is behind the diagnostics.
pub(super) fn teal_values(db: &dyn Db, file: File) -> Option<ValueView<'_>> {
    solved(db, file).is_none().then(|| ValueView::new(db, file))?
}

/// Contexts are those of the values. Where they are not known, Teal still has those of the nulls.
struct Source<'db> {
    file: File,
    values: Option<ValueView<'db>>,
    flow: Option<NullView<'db>>,
}

impl<'db> Source<'db> {
    fn of(db: &'db dyn Db, file: File) -> Source<'db> {
        let flow = has_null(db, file).then(|| NullView::new(db, file));
        let values = if flow.is_some() { teal_values(db, file) } else { ValueView::new(db, file) };
        Source { file, values, flow }
    }

    fn has_merged(&self, procedure: Procedure<'db>, rank: usize) -> bool {
        let has_values =
            self.values.as_ref().and_then(|it| it.with(procedure, |_, _| ())).is_some();
        let is_merged_in = |view: &NullView<'_>| {
            view.instances_of(rank).iter().any(|&it| view.instance(it).merged)
        };
        !has_values && self.flow.as_ref().is_none_or(is_merged_in)
    }

    fn contexts(
        &self,
        db: &'db Database,
        symbol: &Symbol,
        call: Option<Location>,
    ) -> Vec<CallingContext> {
        let file = self.file;
        let Some((procedure, rank)) = ranked(db, file, symbol) else { return Vec::new() };
        let from_values = self.values.as_ref().and_then(|view| {
            view.with(procedure, |analysis, mut groups| {
                let callers = |group: &Group<'_>| call_sites(db, view.callers(group).into_iter());
                groups.retain(|it| {
                    call.is_none_or(|call| callers(it).iter().any(|it| it.location == call))
                });
                // Under another policy, no call need get all that holds for any input.
                let general =
                    for_any_input(db, file, procedure).filter(|_| solved(db, file).is_none());
                let context = |group: Group<'_>| CallingContext {
                    call_string: group.call_string.map(|it| CallString::new(db, file, it)),
                    input: group.input_words(analysis),
                    output: group.output_words(analysis),
                    requires: group.requires(analysis),
                    ensures: group.ensures(analysis, general.map(|(_, output)| output)),
                    callers: callers(&group),
                };
                distinct(analysis, groups).into_iter().map(context).collect()
            })
        });
        from_values.unwrap_or_else(|| match &self.flow {
            Some(view) => {
                view.instances_of(rank).iter().map(|&it| null_context(view, db, file, it)).collect()
            }
            None => vec![unknown_context(db, file, procedure)],
        })
    }
}

/// Contexts that read the same in words are shown as one.
fn distinct<'db>(analysis: &Relations<'_>, groups: Vec<Group<'db>>) -> Vec<Group<'db>> {
    let mut groups =
        Group::merge(groups, |it| (it.input_words(analysis), it.output_words(analysis)));
    while groups.len() > 1 {
        let before = groups.len();
        groups = Group::merge(groups, |it| (it.input_words(analysis), it.requires(analysis)));
        if groups.len() == before {
            break;
        }
    }
    groups
}

/// The input that stands for all others, and its output.
fn for_any_input<'db>(
    db: &'db dyn Db,
    file: File,
    procedure: Procedure<'db>,
) -> Option<(&'db Cases, &'db Cases)> {
    let is_main = main_procedure(db, file) == Some(procedure);
    let context = (is_searchable(db, file) && !is_main)
        .then(|| any_context(db, procedure, settings(db, file)))?;
    let found = |tried| summaries(db, context.refined(db, tried, FINER_FUEL)).list.first();
    let equations = |Entry { summary, .. }: &&Entry<'_>| {
        let facts = relations(db, procedure, settings(db, file)).ensures(
            &summary.input,
            &summary.output,
            None,
        );
        facts.iter().filter(|it| it.comparison == "==").count()
    };
    // Polyhedra can say `d = 2 * n`. Their inequalities are seldom worth reading.
    let best = [found(1), found(0)].into_iter().flatten().max_by_key(equations)?;
    Some((&best.summary.input, &best.summary.output))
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
        requires: Vec::new(),
        ensures: Vec::new(),
        callers: call_sites(db, callers),
    }
}

fn unknown_context(db: &Database, file: File, procedure: Procedure<'_>) -> CallingContext {
    let (body, effects) = (&linked(db, procedure).body, &facts(db, procedure).interface.effects);
    let words = |locals: Vec<u32>, globals: &Bits| {
        let locals = locals.into_iter().map(|it| &body.locals[it as usize].name);
        let names = locals.chain(globals.iter().map(|it| &effects.globals[it].name));
        Vec::from_iter(names.map(|name| (name.clone(), "any".to_owned())))
    };
    CallingContext {
        call_string: None,
        input: words(body.value_parameters().map(|(index, _)| index).collect(), &effects.reads),
        output: Some(words(body.results().collect(), &effects.assigns)),
        requires: Vec::new(),
        ensures: Vec::new(),
        callers: calls_to(db, file.id(db), procedure.symbol(db)),
    }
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
