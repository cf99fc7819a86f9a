//! The table of the summary algorithm, which is salsa's own.
//!
//! | In the lecture notes | Here |
//! |---|---|
//! | `Context`, `Summary` | [`Context`], [`Summary`] |
//! | `results[ctx]` | [`results`], one query for each context |
//! | `Analyze` | [`analyze`], which is the body of that query |
//! | `ResultsFor` | [`Analysis::results_for`], which asks it |
//!
//! One query covers one procedure, or one recursive component. It has fuel of its own, and if that
//! runs out, its callers go on with an output that may be anything.
//!
//! The notes join a new input into an old context, so their results depend on the order of the
//! calls. A cache cannot have that. Here a *light* callee gets its exact input, and a *heavy* one gets
//! a coarse input, of which there are few. [`in_use`](super::in_use) then goes down from the roots,
//! and asks for the contexts that the calls really make.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use interflow_dataflow::ir::{Check, NodeId};
use interflow_dataflow::limits::prove::{FUEL_PER_BLOCK, LEAST_COST, QUICK_FUEL, VERIFY_FUEL};
use interflow_dataflow::prove::{Cases, InputUses, Precision, Prover, Risk, Settings};
use interflow_dataflow::solvers::top_down::{Analysed, Component, Entered, Fuel, summarize};
use rustc_hash::FxHashSet;

use super::callees::{Bulk, bulk, footprint, prover};
use crate::call_graph::{component, membership};
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;

/// A procedure with an input. It does not name a file, so importers share a module's summaries.
#[salsa::interned]
pub(crate) struct Context<'db> {
    #[returns(copy)]
    pub(crate) procedure: Procedure<'db>,
    /// With the slots of the procedure's [`footprint`].
    pub(crate) input: Cases,
    #[returns(copy)]
    pub(crate) settings: Settings,
    #[returns(copy)]
    pub(crate) fuel: usize,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Summary<'db> {
    pub(crate) procedure: Procedure<'db>,
    /// These two have the slots of the procedure's frame.
    pub(crate) input: Cases,
    pub(crate) output: Cases,
    /// What may happen at each check that is reached, sorted.
    pub(crate) risks: Vec<(Check, Risk)>,
    pub(crate) input_uses: InputUses,
    /// For each edge that leaves each node, whether some run may take it.
    pub(crate) leaves: Vec<[bool; 2]>,
    pub(crate) calls: Vec<Call<'db>>,
    /// Each call within the component, with the position of the callee's summary in the same results.
    pub(crate) recursive_calls: Vec<(NodeId, usize)>,
}

/// A call out of the component, with the context of its exact input.
#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Call<'db> {
    pub(crate) node: NodeId,
    pub(crate) context: Context<'db>,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Results<'db> {
    /// The context's own, then those of its recursive calls. None at all if the fuel ran out.
    pub(crate) summaries: Vec<Summary<'db>>,
    pub(crate) work: usize,
    /// The same with the work on exact inputs for callees.
    cost: usize,
}

#[salsa::tracked]
pub(crate) fn results<'db>(db: &'db dyn Db, context: Context<'db>) -> Results<'db> {
    let analysis = Analysis::new(db, context);
    let (found, work) = analyze(&analysis);
    let summaries = found.into_iter().map(|it| analysis.summary(it)).collect();
    Results { summaries, work, cost: work + analysis.spent_on_callees.get() }
}

/// All that a caller gets from [`results`]: the output, and about what it cost. This is a query of
/// its own, so that an edit which leaves the output as it was reanalyses no caller.
#[salsa::tracked]
fn outcome<'db>(db: &'db dyn Db, context: Context<'db>) -> (Cases, usize) {
    let Results { summaries, cost, .. } = results(db, context);
    let callee = footprint(db, context.procedure(db));
    let output = match summaries.first() {
        Some(Summary { procedure, output, .. }) => {
            output.clone().with_locals(linked(db, *procedure).body.locals.len(), callee.locals)
        }
        None => callee.worst_output(context.settings(db)),
    };
    (output, LEAST_COST * 8_usize.pow((2 * cost / LEAST_COST).max(1).ilog(8)))
}

/// The states before the nodes, for each of the summaries in [`results`]. They take much room and
/// are seldom needed, so they are worked out again.
pub(crate) fn states<'db>(db: &'db dyn Db, context: Context<'db>) -> Vec<Vec<Cases>> {
    let found = analyze(&Analysis::new(db, context)).0.into_iter();
    found.map(|it| it.inside.into_iter().map(|node| node.before).collect()).collect()
}

/// Also gives the work that it took.
fn analyze<'db>(analysis: &Analysis<'db>) -> (Vec<Analysed<Analysis<'db>>>, usize) {
    let Analysis { db, context, ref provers, .. } = *analysis;
    let procedure = context.procedure(db);
    let member = membership(db, procedure).map_or(0, |it| it.position);
    let locals = (footprint(db, procedure).locals, provers[member].frame.locals);
    let input = context.input(db).clone().with_locals(locals.0, locals.1);
    let blocks: usize = provers.iter().map(|it| it.body.nodes.len()).sum();
    let full = context.fuel(db).saturating_add(FUEL_PER_BLOCK * blocks);
    let fuel = Fuel(Cell::new(full));
    let found = summarize(analysis, member, input, &fuel).unwrap_or_default();
    (found, full - fuel.0.get())
}

/// The work on one context.
struct Analysis<'db> {
    db: &'db dyn Db,
    context: Context<'db>,
    members: Vec<Procedure<'db>>,
    provers: Vec<Prover<'db>>,
    /// The exact contexts asked for so far. Each is paid for whether or not it was in the table.
    paid: RefCell<FxHashSet<Context<'db>>>,
    spent_on_callees: Cell<usize>,
}

impl<'db> Component for Analysis<'db> {
    type Flows = Prover<'db>;
    /// The exact input.
    type Outside = Cases;

    fn flows(&self, member: usize) -> &Prover<'db> {
        &self.provers[member]
    }

    fn callee(&self, caller: usize, call: NodeId) -> Option<usize> {
        let callee = self.called(caller, call);
        let position = membership(self.db, callee)?.position;
        (self.members.get(position) == Some(&callee)).then_some(position)
    }

    fn results_for(&self, caller: usize, call: NodeId, input: Cases) -> (Cases, Cases) {
        let (db, callee) = (self.db, self.called(caller, call));
        let (settings, fuel) = (self.context.settings(db), self.context.fuel(db));
        let can_pay = self.spent_on_callees.get() < fuel.min(VERIFY_FUEL);
        let output = match bulk(db, callee, fuel) {
            Bulk::TooDeep => footprint(db, callee).worst_output(settings),
            Bulk::Light if can_pay => {
                let context = self.context.with(db, callee, input.clone());
                let (output, cost) = outcome(db, context);
                if self.paid.borrow_mut().insert(context) {
                    self.spent_on_callees.update(|spent| spent + cost);
                }
                output.clone()
            }
            Bulk::Light | Bulk::Heavy => {
                let coarse = footprint(db, callee).coarse_input(settings, &input.0[0]);
                outcome(db, self.context.with(db, callee, coarse)).0.clone()
            }
        };
        (input, output)
    }
}

impl<'db> Analysis<'db> {
    fn new(db: &'db dyn Db, context: Context<'db>) -> Analysis<'db> {
        let members = component(db, context.procedure(db));
        let provers = members.iter().map(|&it| prover(db, it, context.settings(db))).collect();
        let (paid, spent_on_callees) = Default::default();
        Analysis { db, context, members, provers, paid, spent_on_callees }
    }

    fn called(&self, caller: usize, call: NodeId) -> Procedure<'db> {
        let linked = linked(self.db, self.members[caller]);
        linked.callees[linked.body.call_at(call).expect("only a call has a callee").callee as usize]
    }

    fn summary(&self, analysed: Analysed<Self>) -> Summary<'db> {
        let Analysed { member, mut input, passed, output, inside } = analysed;
        if passed != input {
            let narrower = Cases(Vec::from_iter(passed.joined()));
            input = if narrower.is_within(&input) { narrower } else { input };
        }
        let (mut risks, mut input_uses) = (BTreeMap::new(), InputUses::default());
        let (mut calls, mut recursive_calls) = (Vec::new(), Vec::new());
        let leaves = inside.iter().map(|it| it.leaves).collect();
        for (node, visited) in (0..).map(NodeId).zip(inside) {
            risks.extend(visited.notes.risks);
            input_uses.add(visited.notes.inputs);
            for callee in visited.callees {
                match callee {
                    Entered::Member(position) => recursive_calls.push((node, position)),
                    Entered::Outside(input) => {
                        let context = self.context.with(self.db, self.called(member, node), input);
                        calls.push(Call { node, context });
                    }
                }
            }
        }
        let (procedure, risks) = (self.members[member], risks.into_iter().collect());
        Summary { procedure, input, output, risks, input_uses, leaves, calls, recursive_calls }
    }
}

impl<'db> Context<'db> {
    /// That of a procedure which may be called with anything.
    pub(crate) fn any(db: &'db dyn Db, procedure: Procedure<'db>, settings: Settings) -> Self {
        let anything = settings.unknown();
        let input = footprint(db, procedure).root_input(settings, anything, |_| anything);
        Context::new(db, procedure, input, settings, QUICK_FUEL)
    }

    /// Another with the same settings and fuel.
    pub(super) fn with(self, db: &'db dyn Db, procedure: Procedure<'db>, input: Cases) -> Self {
        Context::new(db, procedure, input, self.settings(db), self.fuel(db))
    }

    /// The same once so many of [`Precision::FINER`] have been `tried`.
    pub(crate) fn refined(self, db: &'db dyn Db, tried: usize, fuel: usize) -> Self {
        if tried == 0 {
            return self;
        }
        let (precision, mut input) = (Precision::after(tried), self.input(db).clone());
        input.0.iter_mut().for_each(|it| it.numbers = it.numbers.in_geometry(precision.geometry));
        let settings = Settings { precision, ..self.settings(db) };
        Context::new(db, self.procedure(db), input, settings, fuel)
    }
}

impl Summary<'_> {
    pub(crate) fn risk(&self, check: Check) -> Option<Risk> {
        Some(self.risks[self.risks.binary_search_by_key(&check, |it| it.0).ok()?].1)
    }
}
