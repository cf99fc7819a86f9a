//! Who calls whom within a file, and where the program starts.
//!
//! Imports have no cycles, so each component of the call graph lies within one file.

use interflow_dataflow::components::{components, is_recursive};
use interflow_syntax::Language;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, declarations};
use crate::lower::linked;

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct CallGraph<'db> {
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
    let main =
        declared.procedure_named("main").filter(|_| file.options(db).language == Language::Teal)?;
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

#[salsa::tracked]
fn call_graph(db: &dyn Db, file: File) -> CallGraph<'_> {
    let mut procedures: Vec<Procedure> = shown_procedures(db, file).collect();
    let shown = procedures.len();
    procedures
        .extend(declarations(db, file).initializers.filter(|it| procedures.last() != Some(it)));
    let vertex_of: FxHashMap<Procedure, usize> = procedures.iter().copied().zip(0..).collect();
    let edges: Vec<Vec<usize>> = (procedures.iter())
        .map(|&caller| {
            linked(db, caller).callees.iter().filter_map(|it| vertex_of.get(it).copied()).collect()
        })
        .collect();

    let mut reached = vec![false; procedures.len()];
    let mut pending = Vec::from_iter(main_procedure(db, file).map(|main| vertex_of[&main]));
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut reached[vertex], true) {
            pending.extend(&edges[vertex]);
        }
    }

    let mut graph = CallGraph {
        callees_first: Vec::with_capacity(procedures.len()),
        other_roots: (0..shown).filter(|&it| !reached[it]).map(|it| procedures[it]).collect(),
        cycles: Vec::new(),
        cycle_of: FxHashMap::default(),
    };
    for component in components(&edges) {
        let members = component.iter().map(|&vertex| procedures[vertex]);
        graph.callees_first.extend(members.clone().map(|it| (it, linked(db, it).callees.clone())));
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

/// The call graph of a file and its imports, as far as the file's procedures reach. A procedure's
/// *rank* is its position in `procedures`.
#[derive(PartialEq, Eq, salsa::SalsaValue)]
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
        other_roots: call_graph(db, file).other_roots.iter().map(|root| ranks[root]).collect(),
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

    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        self.main.iter().chain(&self.other_roots).copied()
    }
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

#[salsa::tracked]
pub(crate) fn cycle<'db>(db: &'db dyn Db, leader: Procedure<'db>) -> Vec<Procedure<'db>> {
    let graph = call_graph(db, leader.file(db));
    graph
        .cycle_of
        .get(&leader)
        .map_or_else(|| vec![leader], |&(cycle, _)| graph.cycles[cycle].clone())
}
