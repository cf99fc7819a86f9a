//! The third stage: a search for runs that fail the checks which the prover leaves open.
//!
//! The search from each root is one query, which depends on all that the root can call.

use std::sync::Arc;

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Check, Global, LinkedProcedure, NodeId, ProcedureId, Program};
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::show::search::{Exploration, ROOT, Subject, explore};
use interflow_dataflow::show::{self, Example};
use rustc_hash::FxHashMap;

use crate::call_graph::{is_searchable, main_procedure};
use crate::database::{Db, File};
use crate::items::{Procedure, array_length};
use crate::lower::linked;
use crate::summaries::callees::footprint;
use crate::summaries::in_use::{InUse, Place, in_use, is_small};
use crate::summaries::instances::Instance;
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
    explore(&subject, question.effort(db))
}

/// The searches, each with the rank of its root. The main program's comes first, and gets
/// `main_effort`. Another root has one only if it can get to an open check, a loop or a recursion.
#[salsa::tracked]
pub(crate) fn searches(db: &dyn Db, file: File, main_effort: Effort) -> Vec<(usize, Question<'_>)> {
    if main_effort == Effort::NONE {
        return Vec::new();
    }
    let (program, open) = (Summarised::new(db, file), open_checks(db, file));
    let graph = program.graph;
    let is_open = |&rank: &usize| open[rank].as_ref().is_none_or(|checks| !checks.is_empty());
    let leads_to_open = graph.leading_to((0..graph.procedures.len()).filter(is_open));
    let goes_round = |&rank: &usize| {
        let (body, own) = (program.body(rank), program.procedure(rank).symbol(db));
        own.file == file.id(db) && (!body.loop_heads().is_empty() || body.callees.contains(own))
    };
    let may_be_endless = graph.leading_to((0..graph.procedures.len()).filter(goes_round));
    let is_worth_it = |&root: &usize| leads_to_open.contains(root) || may_be_endless.contains(root);
    let others = graph.other_roots.iter().copied().filter(is_worth_it);
    let others = Vec::from_iter(others);
    let share = Effort::LIBRARY.shared_by(others.len());
    let main = graph.main.map(|main| match leads_to_open.contains(main) {
        true => (main, main_effort),
        false => (main, main_effort.without_failures()),
    });
    let search = |(root, effort)| (root, Question::new(db, file, program.procedure(root), effort));
    main.into_iter().chain(others.into_iter().map(|root| (root, share))).map(search).collect()
}

/// Whether a check passes every run of some callers that lie on all ways to it. A menu has endlessly
/// many runs, but what it calls with a few integers may have few.
pub(crate) fn passes_in_parts(program: Summarised<'_>, rank: usize, check: Check) -> bool {
    let (db, target) = (program.db, program.procedure(rank).symbol(program.db));
    let InUse { instances, places, .. } = in_use(db, program.file);
    let passes = |root| {
        let found = exploration(db, Question::new(db, program.file, root, Effort::LIBRARY));
        let failed = found.failures.iter().map(|it| (&it.procedure, it.check));
        let mut failed = failed.chain(found.unconfirmed.iter().map(|it| (&it.0, it.1)));
        !found.untried.contains(target) && !failed.any(|it| it == (target, check))
    };
    let mut pending = instances.of_procedure(rank).to_vec();
    let mut seen = Bits::from_iter(pending.iter().copied());
    while let Some(id) = pending.pop() {
        let (Instance { rank, is_root, .. }, Place { context, position }) =
            (instances.all[id], places[id]);
        if is_root || !is_small(program, rank) {
            return false;
        }
        let root = program.procedure(rank);
        let is_entry = position == 0 && context.procedure(db) == root;
        if !(is_entry && footprint(db, root).is_plain(context.input(db)) && passes(root)) {
            let callers = instances.calls_to(id).iter().map(|it| it.caller);
            pending.extend(callers.filter(|&it| seen.insert(it)));
        }
    }
    true
}

/// A small call of the procedure in a run of the main program.
pub(crate) fn example<'db>(
    db: &'db dyn Db,
    file: File,
    procedure: Procedure<'db>,
) -> Option<Example> {
    let main = main_procedure(db, file).filter(|_| is_searchable(db, file))?;
    let &(_, question) = searches(db, file, Effort::KEYSTROKE).first()?;
    let (members, program) = link(db, file, main);
    let index = members.iter().position(|&it| it == procedure)?;
    show::example(&program, ProcedureId(index as u32), &exploration(db, question).samples[index])
}

/// What a call returns, if its arguments are constants and it needs nothing else.
pub(crate) fn constant_call<'db>(
    db: &'db dyn Db,
    file: File,
    caller: Procedure<'db>,
    call: NodeId,
) -> Option<Example> {
    show::constant_call(link(db, file, caller).1, ROOT, call)
}

/// The checks that the prover leaves open in one procedure, sorted. `None` if it proves nothing.
type Open = Option<Arc<[Check]>>;

/// By rank.
#[salsa::tracked]
fn open_checks(db: &dyn Db, file: File) -> Vec<Open> {
    let (ranks, in_use) = (0..Summarised::new(db, file).graph.procedures.len(), in_use(db, file));
    let open = |rank| {
        let risks = in_use.risks(db, rank)?.into_iter();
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
    // The proofs hold for the calls that the program makes, and a search from within it makes others.
    let has_proofs = program.graph.roots().any(|it| it == program.rank(root));
    let open = |it| open[program.rank(it)].clone().filter(|_| has_proofs);
    (procedures.into_iter().map(open).collect(), linked.globals.iter().map(is_input).collect())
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
