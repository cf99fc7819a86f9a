//! Spreads the first analysis of a large program over the cores.
//!
//! The threads only ask for queries that would run anyway, and salsa keeps their results. So this
//! changes how soon the answer comes, never what it is.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use interflow_dataflow::ir::FileId;

use crate::call_graph::{ProgramGraph, program_graph, shown_procedures};
use crate::database::Db;
use crate::imports::modules;
use crate::items::{outline, parse};
use crate::lower::linked;
use crate::summaries::{facts, interface};
use crate::{Database, STACK_SIZE};

/// Below this many bytes, starting threads costs more than it saves.
const LARGE_FILE: usize = 50_000;
/// Threads take this many items at a time, so that they seldom meet.
const BATCH: usize = 8;
const MAX_THREADS: usize = 4;

pub(crate) fn warm_up(db: &Database, id: FileId) {
    if !db.is_first_analysis(id) || db.text(id).len() < LARGE_FILE {
        return;
    }
    let file = db.input(id);
    let chunks = Vec::from_iter(outline(db, file).chunks());
    in_parallel(db, &chunks, |db, &(chunk, _)| _ = parse(db, chunk));
    let procedures =
        Vec::from_iter(modules(db, file).flat_map(|module| shown_procedures(db, module)));
    in_parallel(db, &procedures, |db, &procedure| _ = linked(db, procedure));
    let graph = program_graph(db, file);
    let Some(order) = by_height(graph) else { return };
    in_parallel(db, &order, |db, &rank| {
        _ = (facts(db, graph.procedures[rank]), interface(db, graph.procedures[rank]))
    });
}

/// Leaves first, then their callers, and so on: neighbours in this order do not wait for each other.
/// `None` if the call graph is too narrow for that to help.
fn by_height(graph: &ProgramGraph<'_>) -> Option<Vec<usize>> {
    let mut heights = vec![0; graph.procedures.len()];
    for (rank, callees) in graph.callees.iter().enumerate() {
        heights[rank] = callees.iter().map(|&callee| heights[callee] + 1).max().unwrap_or(0);
    }
    let mut order = Vec::from_iter(0..heights.len());
    order.sort_by_key(|&rank| heights[rank]);
    (heights[*order.last()?] * BATCH < order.len()).then_some(order)
}

fn in_parallel<T: Sync>(db: &Database, items: &[T], work: impl Fn(&Database, &T) + Sync) {
    let next = AtomicUsize::new(0);
    let run = |db: &Database| {
        while let Some(rest) = items.get(next.fetch_add(BATCH, Ordering::Relaxed)..) {
            rest.iter().take(BATCH).for_each(|item| work(db, item));
        }
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    thread::scope(|scope| {
        // If no thread can be started, this one does all the work.
        let start = |db: Database| {
            thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || run(&db)).ok()
        };
        let helpers = Vec::from_iter((1..threads).filter_map(|_| start(db.clone())));
        run(db);
        for helper in helpers {
            // Cancellation unwinds, and must reach the caller as it is.
            helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
    });
}
