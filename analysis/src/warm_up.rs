//! Spreads the analysis of a large program over the cores, and after an edit the check of what is
//! still valid.
//!
//! The threads only ask for queries that would run anyway, and salsa keeps their results. So this
//! changes how soon the answer comes, never what it is. They are those of the rayon pool that the
//! caller runs in.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use interflow_dataflow::cancel;
use interflow_dataflow::ir::{Check, Hazard};
use interflow_dataflow::limits::show::Effort;

use crate::Database;
use crate::call_graph::{is_searchable, program_graph, shown_procedures};
use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, outline, parse};
use crate::lower::linked;
use crate::results::null::NullFlow;
use crate::results::runs::{exploration, searches};
use crate::results::verdicts::Verdicts;
use crate::summaries::survey::survey;
use crate::summaries::{Summarised, analysed, has_null, interface};

/// Below this many bytes, sharing the work costs more than it saves.
const LARGE: usize = 100_000;
/// Threads take this many items at a time, so that they seldom meet.
const BATCH: usize = 16;
const MAX_THREADS: usize = 4;

pub(crate) fn warm_up(db: &Database, file: File) {
    if file.text(db).len() >= LARGE {
        let chunks = Vec::from_iter(outline(db, file).chunks());
        in_parallel(db, &chunks, BATCH, |db, &(chunk, _)| _ = parse(db, chunk));
    }
    if modules(db, file).map(|module| module.text(db).len()).sum::<usize>() < LARGE {
        return;
    }
    let procedures = Vec::from_iter(modules(db, file).flat_map(|it| shown_procedures(db, it)));
    in_parallel(db, &procedures, BATCH, |db, &procedure| _ = linked(db, procedure));
    in_parallel(db, by_height(db, file), BATCH, |db, &procedure| _ = interface(db, procedure));
    analysed(db, file);
    let top_down: [fn(&Database, File); 2] =
        [|db, file| _ = NullFlow::new(db, file), |db, file| _ = survey(db, file)];
    in_parallel(db, &top_down[usize::from(!has_null(db, file))..], 1, |db, query| query(db, file));
    if is_searchable(db, file) {
        let searches = searches(db, file, Effort::KEYSTROKE);
        in_parallel(db, searches, 1, |db, search| _ = exploration(db, search.1));
        in_parallel(db, &null_suspects(db, file), 1, |db, &(rank, check)| {
            _ = Verdicts::of(Summarised::new(db, file)).map(|it| it.suspicion(rank, check));
        });
    }
}

/// Each that no run settles costs the finer analyses. With the ranks of their procedures.
fn null_suspects(db: &Database, file: File) -> Vec<(usize, Check)> {
    let Some(verdicts) = Verdicts::of(Summarised::new(db, file)).filter(|_| has_null(db, file))
    else {
        return Vec::new();
    };
    let in_procedure = |rank: usize| {
        let risks = verdicts.evidence[rank].risks.iter().flatten();
        let suspects =
            risks.filter(|(check, risk)| check.hazard() == Hazard::Null && risk.is_suspect);
        suspects.map(move |(&check, _)| (rank, check))
    };
    NullFlow::new(db, file).suspects().into_iter().flat_map(in_procedure).collect()
}

/// Leaves first, then their callers, and so on: neighbours in this order do not wait for each other.
/// Empty if the call graph is too narrow for that to help.
#[salsa::tracked]
fn by_height(db: &dyn Db, file: File) -> Vec<Procedure<'_>> {
    let graph = program_graph(db, file);
    let mut heights = vec![0; graph.procedures.len()];
    for (rank, callees) in graph.callees.iter().enumerate() {
        heights[rank] = callees.iter().map(|&callee| heights[callee] + 1).max().unwrap_or(0);
    }
    let is_wide = heights.iter().all(|height| height * BATCH < heights.len());
    let mut order = Vec::from_iter((0..heights.len()).filter(|_| is_wide));
    order.sort_by_key(|&rank| heights[rank]);
    order.into_iter().map(|rank| graph.procedures[rank]).collect()
}

/// Threads take the items in order. A parallel iterator would give each a far part of the list.
fn in_parallel<T: Sync>(
    db: &Database,
    items: &[T],
    batch: usize,
    work: impl Fn(&Database, &T) + Sync,
) {
    let next = AtomicUsize::new(0);
    let run = |db: &Database| {
        while let Some(rest) = items.get(next.fetch_add(batch, Ordering::Relaxed)..) {
            cancel::poll();
            rest.iter().take(batch).for_each(|item| work(db, item));
        }
    };
    // Outside a pool there may be no threads at all, as in a browser, or none with enough stack.
    if rayon::current_thread_index().is_none() {
        return run(db);
    }
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    rayon::in_place_scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            let db = db.clone();
            scope.spawn(move |_| db.cancellable(|| run(&db)));
        }
        run(db);
    });
}
