//! A procedure's summary, and the contexts that it is called in.

use interflow_dataflow::analyses::composed::Behaviour;
use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{FileId, Location, NodeId, Point, Symbol};
use interflow_dataflow::limits::prove::FINER_FUEL;
use interflow_dataflow::prove::{Case, Cases, Cell, Fact, Kinds, Prover, Wording};
use interflow_dataflow::solvers::worklist::CallContext;
use interflow_syntax::Name;

use super::failures::{Failures, failures};
use super::procedures::{call_site, calls_to};
use crate::call_graph::{cycle, is_searchable, main_procedure, membership};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;
use crate::program::{placeless_program, program_procedures};
use crate::results::context_table::{ContextTable, Row};
use crate::summaries::callees::{prover, settings};
use crate::summaries::in_use::in_use;
use crate::summaries::instances::InstanceId;
use crate::summaries::table::{Context, Summary, results};
use crate::summaries::{analysed, facts, transfer_function};
use crate::{CallSite, Database};

/// Variables, each with a description of its value such as `0…9`.
pub type Described = Vec<(String, String)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureSummary {
    /// Each output, with what its value may be: `return` ↦ `x`, `y`; `total` ↦ `total + n`.
    pub transfer: Vec<(Name, Vec<String>)>,
    pub behaviour: Behaviour,
    /// What holds of the outputs for any input, as facts and as descriptions.
    pub ensures: Vec<Fact>,
    pub results: Described,
    /// The parameters with which it cannot return if they are null.
    pub never_null: Vec<Name>,
    /// Globals, callees included.
    pub reads: Vec<Name>,
    pub assigns: Vec<Name>,
    /// The procedures of its cycle in the call graph, itself included. Empty if it is not recursive.
    pub recursion: Vec<Name>,
    pub contexts: Vec<CallingContext>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallingContext {
    /// Under the policies that have call strings.
    pub call_string: Option<CallString>,
    pub given: Described,
    /// `None` if the procedure never returns in this context.
    pub results: Option<Described>,
    pub failures: Failures,
    /// The same two in the JSON's words: `null`, `non-null`, `maybe null` and `unknown`; in WHILE, a
    /// number or `any`.
    pub input: Described,
    pub output: Option<Described>,
    /// What holds of the integers and lengths that go in, and of those that come out.
    pub requires: Vec<Fact>,
    pub ensures: Vec<Fact>,
    /// Empty for a root.
    pub callers: Vec<CallSite>,
    /// For a call that makes other contexts too, the calls of its caller that lead to this one.
    pub through: Vec<(Location, CallSite)>,
    /// A budget has made it coarser.
    pub is_coarse: bool,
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
    let (table, graph) = (ContextTable::new(db, file), analysed(db, file));
    let (rank, facts) = (graph.rank(procedure)?, facts(db, procedure));
    let (body, effects) = (&linked(db, procedure).body, &facts.interface.effects);
    let names = |globals: &Bits| {
        globals.iter().map(|global| effects.globals[global].name.clone()).collect()
    };
    let members = membership(db, procedure).into_iter().flat_map(|it| cycle(db, it.leader));
    let mut recursion: Vec<Name> = members.map(|member| member.name(db).clone()).collect();
    recursion.sort();
    let (general, prover) =
        (for_any_input(db, file, procedure), prover(db, procedure, settings(db, file)));
    let general = general.filter(|it| !it.output.0.is_empty());
    let is_never_null = |&slot: &usize| {
        general.is_some_and(|it| !it.output.kinds(slot).meets(Kinds::ANY_NULL | Kinds::KEPT))
    };
    let never_null = prover.footprint.parameters.iter().filter(is_never_null);
    let never_null = never_null.map(|slot| body.locals[slot].name.clone()).collect();
    let general = general.map(|Summary { input, output, .. }| {
        (
            Wording(&prover).ensures(input, output, None),
            Wording(&prover).describe_output(input, output),
        )
    });
    let ((ensures, results), composed) =
        (general.unwrap_or_default(), transfer_function(db, graph, rank));
    Some(ProcedureSummary {
        transfer: composed.describe(body, &facts.frame, effects),
        behaviour: composed.behaviour(body, &facts.frame),
        ensures,
        results,
        never_null,
        reads: names(&effects.reads),
        assigns: names(&effects.assigns),
        recursion,
        contexts: calling_contexts(db, &table, rank),
    })
}

/// The contexts of `procedure` in the program of `file`. Those that a call makes list it among their callers.
pub fn contexts(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallingContext> {
    let file = db.input(file);
    let rank = rank_in(db, file, procedure);
    rank.map(|it| calling_contexts(db, &ContextTable::new(db, file), it)).unwrap_or_default()
}

/// For each of the procedures, the number of its contexts.
pub fn context_counts(db: &Database, file: FileId, procedures: &[&Symbol]) -> Vec<usize> {
    let (file, table) = (db.input(file), ContextTable::new(db, db.input(file)));
    procedures.iter().map(|it| rank_in(db, file, it).map_or(0, |rank| table.count(rank))).collect()
}

fn rank_in(db: &dyn Db, file: File, procedure: &Symbol) -> Option<usize> {
    analysed(db, file).rank(Procedure::named(db, procedure)?)
}

fn calling_contexts<'db>(
    db: &'db Database,
    table: &ContextTable<'db>,
    rank: usize,
) -> Vec<CallingContext> {
    let (file, procedure) = (table.program.file, table.program.procedure(rank));
    // Under another policy, no call need get all that holds for any input.
    let general = table.in_use().and_then(|_| for_any_input(db, file, procedure));
    let site = |&(caller, node): &(InstanceId, NodeId)| {
        call_site(db, table.program.procedure(table.instances()?.all[caller].rank), node)
    };
    table.with(rank, |prover, rows| {
        let (wording, footprint) = (Wording(prover), prover.footprint);
        let globals_read = footprint.effects.reads.iter().map(|it| footprint.locals + it);
        let inputs = Vec::from_iter(footprint.parameters.iter().chain(globals_read));
        let outputs = Vec::from_iter(footprint.outputs());
        let outer = |caller| Vec::from_iter(table.callers(caller).iter().filter_map(site));
        let calls = rows.iter().flat_map(|row| row.callers.iter().map(|it| (row.instances[0], it)));
        let calls = Vec::from_iter(calls.map(|(row, call)| (row, site(call), outer(call.0))));
        // The caller's callers are named where another row has the same call, but other ones.
        let through = |row: &Row<'_>| {
            let (own, others): (Vec<_>, Vec<_>) =
                calls.iter().partition(|it| it.0 == row.instances[0]);
            let telling = own.into_iter().filter_map(|(_, call, outer)| {
                let call = call.as_ref().filter(|it| it.caller != it.callee)?;
                let mut rivals = others.iter().filter(|it| it.1.as_ref() == Some(call));
                let is_telling = rivals.any(|it| it.2 != *outer);
                is_telling.then(|| outer.iter().map(|it| (call.location, it.clone())))
            });
            telling.flatten().collect()
        };
        let context = |row: &Row<'_>| {
            let Row { input, output, .. } = row;
            let mut callers = match table.instances() {
                Some(_) => row.callers.iter().filter_map(site).collect(),
                None => calls_to(db, file.id(db), procedure.symbol(db)),
            };
            callers.sort_by_key(|it| (db.path(it.location.file), it.location.span));
            callers.dedup();
            let returns = !output.0.is_empty();
            // The prover forgets what a global holds if that is never read, but they all start as null.
            let is_start = table.program.graph.main == Some(rank) && row.callers.is_empty();
            CallingContext {
                call_string: row.call_string.map(|it| CallString::new(db, file, it)),
                given: wording.describe_input(input),
                results: returns.then(|| wording.describe_output(input, output)),
                failures: failures(table, rank, row),
                input: words(prover, input, &inputs, if is_start { "null" } else { "unknown" }),
                output: returns.then(|| words(prover, output, &outputs, "unchanged")),
                requires: wording.requires(input),
                ensures: wording.ensures(input, output, general.map(|it| &it.output)),
                callers,
                through: through(row),
                is_coarse: row.is_coarse,
            }
        };
        let mut contexts = Vec::from_iter(rows.iter().map(context));
        // Calls from outside come before the recursive ones that they lead to.
        contexts.sort_by_key(|it| {
            let is_recursive = it.callers.iter().all(|call| call.caller == call.callee);
            let first = it
                .callers
                .first()
                .map(|call| (is_recursive, db.path(call.location.file), call.location.span));
            it.call_string
                .is_none()
                .then(|| (first, it.through.first().map(|it| it.1.location.span)))
        });
        contexts
    })
}

/// `kept` is the word for a global whose old value the procedure does not look at.
fn words(prover: &Prover<'_>, cases: &Cases, slots: &[usize], kept: &str) -> Described {
    let word = |slot: usize| match cases.kinds(slot) {
        kinds if !prover.settings.has_null() => {
            let number = |case: &Case| case.numbers.range(&Cell::Now(slot).value()).as_constant();
            let mut numbers = cases.0.iter().map(number);
            let first = numbers.next().flatten().filter(|_| kinds == Kinds::INTEGER);
            let only = first.filter(|_| numbers.all(|it| it == first));
            only.map_or_else(|| "any".to_owned(), |it| it.to_string())
        }
        Kinds::KEPT => kept.to_owned(),
        kinds if kinds.meets(Kinds::KEPT) => {
            format!("{} or {kept}", (kinds & !Kinds::KEPT).null_word())
        }
        kinds => kinds.null_word().to_owned(),
    };
    slots
        .iter()
        .filter_map(|&slot| Some((Wording(prover).slot_name(slot, None)?, word(slot))))
        .collect()
}

/// The summary for the input that stands for all others.
fn for_any_input<'db>(
    db: &'db dyn Db,
    file: File,
    procedure: Procedure<'db>,
) -> Option<&'db Summary<'db>> {
    let is_wanted = is_searchable(db, file) && main_procedure(db, file) != Some(procedure);
    // The table of the program is asked first, as it knows how not to overflow the stack.
    is_wanted.then(|| in_use(db, file))?;
    let context = Context::any(db, procedure, settings(db, file));
    let found = |tried| results(db, context.refined(db, tried, FINER_FUEL)).summaries.first();
    let prover = prover(db, procedure, settings(db, file));
    let equations = |Summary { input, output, .. }: &&Summary<'_>| {
        Wording(&prover)
            .ensures(input, output, None)
            .iter()
            .filter(|it| it.comparison == "==")
            .count()
    };
    // Polyhedra can say `d = 2 * n`. Their inequalities are seldom worth reading.
    [found(1), found(0)].into_iter().flatten().max_by_key(equations)
}
