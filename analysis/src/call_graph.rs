//! Who calls whom within a file, and where the program starts.
//!
//! Imports have no cycles, so each component of the call graph lies within one file.

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::components::{components, is_recursive};
use interflow_dataflow::limits::prove::MAX_BLOCKS;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, declarations};
use crate::lower::linked;
use crate::size::{Size, limit_passed_by};

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct FileGraph<'db> {
    /// Every procedure of the file with its callees, after those that it calls.
    callees_first: Vec<(Procedure<'db>, Vec<Procedure<'db>>)>,
    /// The procedures that the file shows, and that no chain of calls reaches from `main`.
    other_roots: Vec<Procedure<'db>>,
    /// The members of each recursive component, callees roughly first.
    cycles: Vec<Vec<Procedure<'db>>>,
    /// Each recursive procedure's cycle, and its position in it.
    cycle_of: FxHashMap<Procedure<'db>, (usize, usize)>,
}

/// The main statements, or else the function `main`.
#[salsa::tracked(returns(copy))]
pub(crate) fn main_procedure(db: &dyn Db, file: File) -> Option<Procedure<'_>> {
    let declared = declarations(db, file);
    if declared.has_statements {
        return Some(declared.program);
    }
    let main = declared.procedure_named("main").filter(|_| declared.has_functions)?;
    let has_initializers = modules(db, file).any(|it| declarations(db, it).initializers.is_some());
    Some(if has_initializers { declared.program } else { main })
}

/// The procedures that together hold each piece of the file's code once.
pub(crate) fn shown_procedures(db: &dyn Db, file: File) -> impl Iterator<Item = Procedure<'_>> {
    declarations(db, file).procedures.iter().copied().chain(top_level_procedure(db, file))
}

/// The procedure that holds the code outside all declared ones, if there is any.
pub(crate) fn top_level_procedure(db: &dyn Db, file: File) -> Option<Procedure<'_>> {
    let declared = declarations(db, file);
    main_procedure(db, file).filter(|&main| main == declared.program).or(declared.initializers)
}

/// All that the whole-file queries need from the bodies. Any change to one reruns this, so it makes
/// a single pass, and leaves the rest to queries that seldom run.
#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Shape<'db> {
    /// Each caller with a callee, in the order of [`all_procedures`].
    calls: Vec<(Procedure<'db>, Procedure<'db>)>,
    size: Size,
}

#[salsa::tracked]
fn shape(db: &dyn Db, file: File) -> Shape<'_> {
    let (mut calls, mut bodies) = (Vec::new(), Vec::new());
    for caller in all_procedures(db, file) {
        let linked = linked(db, caller);
        calls.extend(linked.callees.iter().map(|&callee| (caller, callee)));
        bodies.push(&*linked.body);
    }
    Shape {
        calls,
        size: Size::of(&bodies, file.options(db).language, declarations(db, file).globals.len()),
    }
}

/// The limit on size that a file and its imports pass, if any.
#[salsa::tracked]
pub(crate) fn limit_passed(db: &dyn Db, file: File) -> Option<String> {
    let sizes = Vec::from_iter(modules(db, file).map(|module| &shape(db, module).size));
    limit_passed_by(&sizes, file.options(db).language, || globals_in_frames(db, file))
}

/// For each procedure, the globals that it or its callees use.
fn globals_in_frames(db: &dyn Db, file: File) -> usize {
    let (mut numbers, mut frames) = (FxHashMap::default(), FxHashMap::<Procedure, Bits>::default());
    for graph in modules(db, file).map(|module| call_graph(db, module)) {
        let cycle = |procedure| graph.cycle_of.get(&procedure).map(|it| it.0);
        for component in
            graph.callees_first.chunk_by(|a, b| cycle(a.0).is_some() && cycle(a.0) == cycle(b.0))
        {
            let mut frame = Bits::EMPTY;
            for (procedure, callees) in component {
                for global in &linked(db, *procedure).body.globals {
                    let next = numbers.len();
                    frame.insert(*numbers.entry(global).or_insert(next));
                }
                callees
                    .iter()
                    .filter_map(|it| frames.get(it))
                    .for_each(|it| _ = frame.union_with(it));
            }
            frames.extend(component.iter().map(|(procedure, _)| (*procedure, frame.clone())));
        }
    }
    frames.values().map(|frame| frame.iter().count()).sum()
}

pub(crate) fn blocks(db: &dyn Db, file: File) -> usize {
    modules(db, file).map(|module| shape(db, module).size.blocks).sum()
}

/// Whether the program is small enough for its values to be analysed and its runs searched.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_searchable(db: &dyn Db, file: File) -> bool {
    limit_passed(db, file).is_none() && blocks(db, file) <= MAX_BLOCKS
}

#[salsa::tracked]
fn calls(db: &dyn Db, file: File) -> Vec<(Procedure<'_>, Procedure<'_>)> {
    shape(db, file).calls.clone()
}

/// Those shown, then the initialisers if only importers run them on their own.
pub(crate) fn all_procedures(db: &dyn Db, file: File) -> impl Iterator<Item = Procedure<'_>> {
    let hidden =
        declarations(db, file).initializers.filter(|&it| Some(it) != top_level_procedure(db, file));
    shown_procedures(db, file).chain(hidden)
}

#[salsa::tracked]
fn call_graph(db: &dyn Db, file: File) -> FileGraph<'_> {
    let (procedures, shown) =
        (Vec::from_iter(all_procedures(db, file)), shown_procedures(db, file).count());
    let vertex_of: FxHashMap<Procedure, usize> = procedures.iter().copied().zip(0..).collect();
    let (mut callees, mut edges) =
        (vec![Vec::new(); procedures.len()], vec![Vec::new(); procedures.len()]);
    for (caller, callee) in calls(db, file) {
        callees[vertex_of[caller]].push(*callee);
        edges[vertex_of[caller]].extend(vertex_of.get(callee).copied());
    }

    let reached = closure(&edges, main_procedure(db, file).map(|main| vertex_of[&main]));
    let mut graph = FileGraph {
        callees_first: Vec::with_capacity(procedures.len()),
        other_roots: (0..shown)
            .filter(|&it| !reached.contains(it))
            .map(|it| procedures[it])
            .collect(),
        cycles: Vec::new(),
        cycle_of: FxHashMap::default(),
    };
    for component in components(&edges) {
        let members = component.iter().map(|&vertex| procedures[vertex]);
        graph
            .callees_first
            .extend(component.iter().map(|&it| (procedures[it], std::mem::take(&mut callees[it]))));
        if is_recursive(&component, &edges) {
            let cycle = graph.cycles.len();
            graph
                .cycle_of
                .extend(members.clone().zip(0..).map(|(it, position)| (it, (cycle, position))));
            graph.cycles.push(members.collect());
        }
    }
    graph
}

pub(crate) fn other_roots(db: &dyn Db, file: File) -> &[Procedure<'_>] {
    &call_graph(db, file).other_roots
}

/// The call graph of a file and its imports, as far as the file's procedures reach. A procedure's
/// *rank* is its position in `procedures`. It is empty for a program too large to analyse.
#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct ProgramGraph<'db> {
    /// Callees first.
    pub(crate) procedures: Vec<Procedure<'db>>,
    ranks: FxHashMap<Procedure<'db>, usize>,
    /// For each procedure, the rank of each of its body's callees.
    pub(crate) callees: Vec<Vec<usize>>,
    pub(crate) callers: Vec<Vec<usize>>,
    /// The ranks of the file's own procedures, in source order.
    pub(crate) own: Vec<usize>,
    pub(crate) main: Option<usize>,
    pub(crate) other_roots: Vec<usize>,
}

#[salsa::tracked]
pub(crate) fn program_graph(db: &dyn Db, file: File) -> ProgramGraph<'_> {
    if limit_passed(db, file).is_some() {
        return ProgramGraph::default();
    }
    let all: Vec<_> =
        modules(db, file).flat_map(|module| &call_graph(db, module).callees_first).collect();
    let callees_of: FxHashMap<Procedure, &Vec<Procedure>> =
        all.iter().map(|(it, callees)| (*it, callees)).collect();
    let mut pending: Vec<Procedure> = shown_procedures(db, file).collect();
    let mut reached: FxHashSet<Procedure> = pending.iter().copied().collect();
    while let Some(caller) = pending.pop() {
        pending.extend(callees_of[&caller].iter().filter(|&&callee| reached.insert(callee)));
    }
    let procedures: Vec<Procedure> =
        all.iter().map(|(it, _)| *it).filter(|it| reached.contains(it)).collect();
    let ranks: FxHashMap<Procedure, usize> = procedures.iter().copied().zip(0..).collect();
    let callees: Vec<Vec<usize>> = procedures
        .iter()
        .map(|caller| callees_of[caller].iter().map(|it| ranks[it]).collect())
        .collect();
    let mut callers = vec![Vec::new(); procedures.len()];
    for (caller, callees) in callees.iter().enumerate() {
        callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    ProgramGraph {
        own: shown_procedures(db, file).map(|it| ranks[&it]).collect(),
        main: main_procedure(db, file).map(|main| ranks[&main]),
        other_roots: other_roots(db, file).iter().map(|root| ranks[root]).collect(),
        procedures,
        ranks,
        callees,
        callers,
    }
}

impl<'db> ProgramGraph<'db> {
    pub(crate) fn rank(&self, procedure: Procedure<'db>) -> Option<usize> {
        self.ranks.get(&procedure).copied()
    }

    /// These ranks, and those that they can call.
    pub(crate) fn reached_from(&self, ranks: impl IntoIterator<Item = usize>) -> Bits {
        closure(&self.callees, ranks)
    }

    /// These ranks, and those that can call them.
    pub(crate) fn leading_to(&self, ranks: impl IntoIterator<Item = usize>) -> Bits {
        closure(&self.callers, ranks)
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        self.main.iter().chain(&self.other_roots).copied()
    }
}

fn closure(edges: &[Vec<usize>], start: impl IntoIterator<Item = usize>) -> Bits {
    let (mut reached, mut pending) = (Bits::EMPTY, Vec::from_iter(start));
    while let Some(vertex) = pending.pop() {
        if reached.insert(vertex) {
            pending.extend(&edges[vertex]);
        }
    }
    reached
}

/// A recursive procedure's place among those that it must be solved with.
#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Membership<'db> {
    /// The cycle's first member, which is the key of queries about the whole cycle.
    pub(crate) leader: Procedure<'db>,
    pub(crate) position: usize,
}

/// A firewall: a new call elsewhere in the file changes the graph, but not this.
#[salsa::tracked(returns(copy))]
pub(crate) fn membership<'db>(
    db: &'db dyn Db,
    procedure: Procedure<'db>,
) -> Option<Membership<'db>> {
    let graph = call_graph(db, procedure.file(db));
    let &(cycle, position) = graph.cycle_of.get(&procedure)?;
    Some(Membership { leader: graph.cycles[cycle][0], position })
}

/// The members of its cycle, or else the procedure alone.
pub(crate) fn component<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Vec<Procedure<'db>> {
    membership(db, procedure).map_or_else(|| vec![procedure], |it| cycle(db, it.leader).clone())
}

#[salsa::tracked]
pub(crate) fn cycle<'db>(db: &'db dyn Db, leader: Procedure<'db>) -> Vec<Procedure<'db>> {
    let graph = call_graph(db, leader.file(db));
    graph
        .cycle_of
        .get(&leader)
        .map_or_else(|| vec![leader], |&(cycle, _)| graph.cycles[cycle].clone())
}
