//! The contexts that a program's calls really make, found from its roots downwards.
//!
//! All callers of a procedure are finished before it, in an order that depends on the text alone.
//! So its inputs are all known by then, and can be joined if they are too many.

use std::collections::BTreeMap;

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Check, Hazard, NodeId, Symbol};
use interflow_dataflow::limits::prove::{
    CONTEXTS_WORTH_OF_FUEL, FUEL_PER_BLOCK, MAX_BLOCKS_REFINED, MAX_HEAVY_CONTEXTS,
    MAX_LIGHT_CONTEXTS, QUICK_FUEL,
};
use interflow_dataflow::prove::{Cases, InputUses, Kinds, Risk};
use rustc_hash::FxHashMap;

use super::Summarised;
use super::callees::{Bulk, bulk, footprint, measure_callees_first, settings};
use super::instances::{Edge, Instance, InstanceId, Instances};
use super::table::{Context, Summary, results};
use crate::call_graph::{blocks, component};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct InUse<'db> {
    /// An edge's site is its ℓc.
    pub(crate) instances: Instances,
    /// One for each instance.
    pub(crate) places: Vec<Place<'db>>,
    input_uses: InputUses,
}

/// Where a summary is in the table.
#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Place<'db> {
    pub(crate) context: Context<'db>,
    pub(crate) position: usize,
}

/// Ask only for a program that [is small enough](crate::call_graph::is_searchable).
#[salsa::tracked]
pub(crate) fn in_use(db: &dyn Db, file: File) -> InUse<'_> {
    let (program, settings) = (Summarised::new(db, file), settings(db, file));
    measure_callees_first(db, program.graph);
    let start = |global: &Symbol| match settings.has_null() {
        true => Kinds::NULL,
        false if program.is_input_symbol(global) => Kinds::INTEGER,
        false => Kinds::MISSING,
    };
    let arguments = if settings.has_null() { Kinds::ARGUMENT } else { Kinds::INTEGER };
    let root = |rank: usize| match program.procedure(rank) {
        main if program.graph.main == Some(rank) => {
            let input = footprint(db, main).root_input(settings, arguments, start);
            Context::new(db, main, input, settings, QUICK_FUEL)
        }
        other => Context::any(db, other, settings),
    };
    Descent::from(program, program.graph.roots().map(root), None)
}

/// The summaries of `target` that one context leads to.
#[salsa::tracked]
pub(crate) fn below<'db>(
    db: &'db dyn Db,
    file: File,
    start: Context<'db>,
    target: Procedure<'db>,
) -> Vec<Place<'db>> {
    let program = Summarised::new(db, file);
    let rank = program.rank(target);
    let found = Descent::from(program, [start], Some(program.graph.leading_to([rank])));
    found.instances.of_procedure(rank).iter().map(|&id| found.places[id]).collect()
}

/// Contexts that together lead to every call of `target`. They are as far out as a finer analysis
/// can afford: in a small program, they are the roots.
#[salsa::tracked]
pub(crate) fn starts<'db>(
    db: &'db dyn Db,
    file: File,
    target: Procedure<'db>,
) -> Vec<Context<'db>> {
    let (program, InUse { instances, places, .. }) = (Summarised::new(db, file), in_use(db, file));
    let mut pending = Vec::from_iter(component(db, target).into_iter().map(|it| program.rank(it)));
    let (mut covered, mut seen) = (Bits::EMPTY, Bits::from_iter(pending.iter().copied()));
    while let Some(rank) = pending.pop() {
        covered.insert(rank);
        let callers = program.graph.callers[rank].iter();
        pending.extend(callers.filter(|&&it| seen.insert(it) && is_small(program, it)));
    }
    let is_start = |&&id: &&InstanceId| {
        let mut callers = instances.calls_to(id).iter().map(|it| instances.all[it.caller].rank);
        instances.all[id].is_root || callers.any(|rank| !covered.contains(rank))
    };
    let all = covered.iter().flat_map(|rank| instances.of_procedure(rank));
    all.filter(is_start).map(|&id| places[id].context).collect()
}

/// Whether a procedure and all that it can call are worth a second look.
pub(crate) fn is_small(program: Summarised<'_>, rank: usize) -> bool {
    let (mut seen, mut pending, mut blocks) = (Bits::EMPTY, vec![rank], 0);
    while let Some(rank) = pending.pop().filter(|_| blocks <= MAX_BLOCKS_REFINED) {
        blocks += program.body(rank).nodes.len();
        pending.extend(program.graph.callees[rank].iter().filter(|&&it| seen.insert(it)));
    }
    blocks <= MAX_BLOCKS_REFINED
}

impl<'db> Place<'db> {
    /// `None` if the fuel ran out.
    pub(crate) fn summary(self, db: &'db dyn Db) -> Option<&'db Summary<'db>> {
        results(db, self.context).summaries.get(self.position)
    }
}

impl<'db> InUse<'db> {
    /// What may happen at each check that some context gets to. `None` if anything may.
    pub(crate) fn risks(&self, db: &'db dyn Db, rank: usize) -> Option<BTreeMap<Check, Risk>> {
        let mut risks: BTreeMap<Check, Risk> = BTreeMap::new();
        for &id in self.instances.of_procedure(rank) {
            for &(check, risk) in &self.places[id].summary(db)?.risks {
                risks.entry(check).or_default().add(self.weighed(check, risk));
            }
        }
        Some(risks)
    }

    /// A risk in one context, with what only the context as a whole or the program can tell.
    pub(crate) fn weighed(&self, check: Check, mut risk: Risk) -> Risk {
        risk.may_fail |= self.input_uses.betray(risk);
        risk.is_suspect |= check.hazard() == Hazard::Division && risk.may_fail && !risk.may_pass;
        risk
    }
}

struct Descent<'db> {
    program: Summarised<'db>,
    /// By rank. A root has no caller.
    waiting: BTreeMap<usize, Vec<(Context<'db>, Option<Caller>)>>,
    /// The ranks to go down to, if not all.
    wanted: Option<Bits>,
    instances: Vec<Instance>,
    places: Vec<Place<'db>>,
    edges: Vec<Edge>,
    input_uses: InputUses,
    work: usize,
}

type Caller = (InstanceId, NodeId);

impl<'db> Descent<'db> {
    fn from(
        program: Summarised<'db>,
        roots: impl IntoIterator<Item = Context<'db>>,
        wanted: Option<Bits>,
    ) -> InUse<'db> {
        let (waiting, instances, places, edges, input_uses, work) = Default::default();
        let mut descent =
            Descent { program, waiting, wanted, instances, places, edges, input_uses, work };
        roots.into_iter().for_each(|root| descent.arrive(root, None));
        let share = FUEL_PER_BLOCK * blocks(program.db, program.file);
        // The highest rank is the outermost caller.
        while let Some((rank, arrivals)) = descent.waiting.pop_last() {
            let fuel = arrivals[0].0.fuel(program.db);
            let bound = match bulk(program.db, program.procedure(rank), fuel) {
                _ if descent.work.saturating_sub(share) / CONTEXTS_WORTH_OF_FUEL > fuel => 1,
                Bulk::Light => MAX_LIGHT_CONTEXTS,
                Bulk::Heavy | Bulk::TooDeep => MAX_HEAVY_CONTEXTS,
            };
            descent.enter_all(&arrivals, bound);
        }
        let Descent { instances, places, mut edges, input_uses, .. } = descent;
        edges.sort_unstable_by_key(|it| (it.caller, it.site, it.callee));
        InUse { instances: Instances::new(instances, edges), places, input_uses }
    }

    fn arrive(&mut self, context: Context<'db>, caller: Option<Caller>) {
        let rank = self.program.rank(context.procedure(self.program.db));
        if self.wanted.as_ref().is_none_or(|it| it.contains(rank)) {
            self.waiting.entry(rank).or_default().push((context, caller));
        }
    }

    fn enter_all(&mut self, arrivals: &[(Context<'db>, Option<Caller>)], bound: usize) {
        let mut entered = FxHashMap::default();
        let mut distinct = Vec::from_iter(arrivals.iter().map(|it| it.0));
        distinct.retain(|&it| entered.insert(it, 0).is_none());
        for group in grouped(self.program.db, distinct, bound) {
            let id = self.enter(joined(self.program.db, &group), group.len() > 1);
            entered.extend(group.into_iter().map(|context| (context, id)));
        }
        for (context, caller) in arrivals {
            match *caller {
                Some(caller) => self.link(caller, entered[context]),
                None => self.instances[entered[context]].is_root = true,
            }
        }
    }

    /// Gives the instance of the context itself.
    fn enter(&mut self, context: Context<'db>, merged: bool) -> InstanceId {
        let (db, first) = (self.program.db, self.instances.len());
        let found = results(db, context);
        self.work += found.work;
        for (position, summary) in found.summaries.iter().enumerate() {
            let id = self.add(summary.procedure, Place { context, position }, merged);
            self.input_uses.add(summary.input_uses);
            summary.calls.iter().for_each(|it| self.arrive(it.context, Some((id, it.node))));
            summary
                .recursive_calls
                .iter()
                .for_each(|&(node, it)| self.link((id, node), first + it));
        }
        if found.summaries.is_empty() {
            self.give_up(context);
        }
        first
    }

    /// Nothing is known of the component, so it may make each of its calls with anything.
    fn give_up(&mut self, context: Context<'db>) {
        let (db, first) = (self.program.db, self.instances.len());
        let mut members = component(db, context.procedure(db));
        members.sort_by_key(|&it| it != context.procedure(db));
        let ranks = Bits::from_iter(members.iter().map(|&it| self.program.rank(it)));
        self.input_uses = InputUses::ANY;
        for member in members {
            let id = self.add(member, Place { context, position: 0 }, true);
            if id != first {
                self.link((first, NodeId::ENTRY), id);
            }
            for (node, call) in linked(db, member).body.calls() {
                let callee = linked(db, member).callees[call.callee as usize];
                if !ranks.contains(self.program.rank(callee)) {
                    let input = footprint(db, callee).worst_input(context.settings(db));
                    self.arrive(context.with(db, callee, input), Some((id, node)));
                }
            }
        }
    }

    fn add(&mut self, procedure: Procedure<'db>, place: Place<'db>, merged: bool) -> InstanceId {
        let rank = self.program.rank(procedure);
        self.instances.push(Instance { rank, is_root: false, merged, may_fail: true });
        self.places.push(place);
        self.instances.len() - 1
    }

    fn link(&mut self, (caller, node): Caller, callee: InstanceId) {
        self.edges.push(Edge { caller, site: node.0, callee });
    }
}

/// Each alone if there is room. Otherwise those with the same nulls go together, or else all do.
fn grouped<'db>(db: &'db dyn Db, all: Vec<Context<'db>>, bound: usize) -> Vec<Vec<Context<'db>>> {
    let mut groups: Vec<Vec<Context<'db>>> = Vec::new();
    for &context in &all {
        let is_like = |group: &Vec<Context<'db>>| group[0].input(db).is_like(context.input(db));
        match groups.iter().position(|it| all.len() > bound && is_like(it)) {
            Some(position) => groups[position].push(context),
            None if groups.len() == bound => return vec![all],
            None => groups.push(vec![context]),
        }
    }
    groups
}

fn joined<'db>(db: &'db dyn Db, group: &[Context<'db>]) -> Context<'db> {
    if let [only] = group {
        return *only;
    }
    let all = Cases(group.iter().flat_map(|it| it.input(db).0.iter().cloned()).collect());
    group[0].with(db, group[0].procedure(db), Cases(Vec::from_iter(all.joined())))
}
