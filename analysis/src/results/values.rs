//! The second stage: what the values of variables rule out.
//!
//! ```text
//! values(file) ─▶ summaries(Context { callee, input })    for each call that `main` makes
//!              └▶ summaries(Context { root, anything })   for each other root
//! ```
//!
//! Each such call is a *unit*: one query, inside which the summary algorithm joins contexts in an
//! order that the text fixes. An edit thus reruns only the units that can reach it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Check, Expr, Hazard, Kind, NodeId, Symbol, Unassigned};
use interflow_dataflow::limits::prove::{FUEL_PER_BLOCK, PROGRAM_FUEL, QUICK_FUEL};
use interflow_dataflow::prove::{Cases, Footprint, Kinds, Precision, Relations, Risk, Settings};
use interflow_dataflow::solvers::top_down::{self, Fuel, Procedures, Visited};
use rustc_hash::FxHashMap;

use crate::call_graph::blocks;
use crate::database::{Db, File};
use crate::items::{Procedure, array_length};
use crate::lower::linked;
use crate::summaries::{Summarised, facts, unassigned};

pub(crate) type Summary = top_down::Summary<Cases, Vec<(Check, Risk)>>;

#[salsa::interned]
pub(crate) struct Context<'db> {
    #[returns(copy)]
    pub(crate) procedure: Procedure<'db>,
    pub(crate) input: Cases,
    #[returns(copy)]
    pub(crate) settings: Settings,
    #[returns(copy)]
    pub(crate) fuel: usize,
}

impl<'db> Context<'db> {
    /// The same once so many of [`Precision::FINER`] have been `tried`.
    pub(crate) fn refined(self, db: &'db dyn Db, tried: usize, fuel: usize) -> Context<'db> {
        if tried == 0 {
            return self;
        }
        let (precision, mut input) = (Precision::after(tried), self.input(db).clone());
        input.0.iter_mut().for_each(|it| it.numbers = it.numbers.in_geometry(precision.geometry));
        let settings = Settings { precision, ..self.settings(db) };
        Context::new(db, self.procedure(db), input, settings, fuel)
    }

    /// Those of one procedure that this context leads to. `None` if the fuel ran out.
    pub(crate) fn summaries_of(
        self,
        db: &'db dyn Db,
        procedure: Procedure<'db>,
    ) -> Option<Vec<&'db Summary>> {
        let list = &summaries(db, self).list;
        let own = list.iter().filter(|it| it.procedure == procedure);
        (!list.is_empty()).then(|| own.map(|it| &*it.summary).collect())
    }
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Summaries<'db> {
    /// The context's own comes first. Empty if the fuel ran out.
    pub(crate) list: Vec<Entry<'db>>,
    work: usize,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Entry<'db> {
    pub(crate) procedure: Procedure<'db>,
    pub(crate) summary: Arc<Summary>,
}

#[salsa::tracked]
pub(crate) fn summaries<'db>(db: &'db dyn Db, context: Context<'db>) -> Summaries<'db> {
    let program = Prepared { db, settings: context.settings(db), known: RefCell::default() };
    let fuel = Fuel {
        left: Cell::new(context.fuel(db)),
        stop_if_cancelled: &|| db.unwind_if_revision_cancelled(),
    };
    let found =
        top_down::summarize(&program, context.procedure(db), context.input(db).clone(), &fuel);
    let list = found
        .into_iter()
        .flatten()
        .map(|(procedure, summary)| Entry { procedure, summary: Arc::new(summary) });
    Summaries { list: list.collect(), work: context.fuel(db) - fuel.left.get() }
}

struct Prepared<'db> {
    db: &'db dyn Db,
    settings: Settings,
    known: RefCell<FxHashMap<Procedure<'db>, Rc<Relations<'db>>>>,
}

impl<'db> Procedures for Prepared<'db> {
    type Id = Procedure<'db>;
    type Flows = Relations<'db>;

    fn flows(&self, procedure: Procedure<'db>) -> impl Deref<Target = Relations<'db>> {
        let prepare = || Rc::new(relations(self.db, procedure, self.settings));
        Rc::clone(self.known.borrow_mut().entry(procedure).or_insert_with(prepare))
    }

    fn callee(&self, caller: Procedure<'db>, call: NodeId) -> Procedure<'db> {
        let linked = linked(self.db, caller);
        linked.callees[linked.body.call_at(call).expect("only a call has a callee").callee as usize]
    }
}

pub(crate) fn relations<'db>(
    db: &'db dyn Db,
    procedure: Procedure<'db>,
    settings: Settings,
) -> Relations<'db> {
    let footprint = |&procedure: &Procedure<'db>| {
        let (body, facts) = (&*linked(db, procedure).body, facts(db, procedure));
        Footprint { body, frame: &facts.frame, effects: &facts.interface.effects }
    };
    let callees = linked(db, procedure).callees.iter().map(footprint);
    Relations::new(settings, footprint(&procedure), callees, |global| array_length(db, global))
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Values<'db> {
    pub(crate) instances: Vec<Instance>,
    pub(crate) units: Vec<Unit<'db>>,
    /// The main program as one unit, for a finer analysis.
    pub(crate) whole: Option<Context<'db>>,
    /// By rank.
    pub(crate) instances_of: Vec<Vec<usize>>,
    /// The ranks that some analysis which ran out of fuel can reach. Nothing is proved in them.
    pub(crate) unfinished: Bits,
    pub(crate) is_main_unfinished: bool,
    /// Inputs are taken as more than one kind, so one of them might be taken as two.
    has_mixed_inputs: bool,
}

/// A procedure in one context.
#[derive(PartialEq, Eq)]
pub(crate) struct Instance {
    pub(crate) rank: usize,
    pub(crate) summary: Arc<Summary>,
    /// Where the contexts that its summary calls are counted from among the instances.
    pub(crate) first: usize,
    pub(crate) is_root: bool,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Unit<'db> {
    pub(crate) context: Context<'db>,
    pub(crate) is_from_main: bool,
    /// The ranks that it gets to, or that it might have.
    pub(crate) ranks: Bits,
}

/// Ask only for a program that [is small enough](crate::call_graph::is_searchable).
#[salsa::tracked]
pub(crate) fn values(db: &dyn Db, file: File) -> Values<'_> {
    let (program, settings) = (Summarised::new(db, file), settings(db, file));
    let total = PROGRAM_FUEL + FUEL_PER_BLOCK * blocks(db, file);
    let fuel =
        Fuel { left: Cell::new(total), stop_if_cancelled: &|| db.unwind_if_revision_cancelled() };
    let mut values = Values {
        instances: Vec::new(),
        units: Vec::new(),
        whole: None,
        instances_of: vec![Vec::new(); program.graph.procedures.len()],
        unfinished: Bits::EMPTY,
        is_main_unfinished: false,
        has_mixed_inputs: false,
    };
    if let Some(main) = program.graph.main {
        values.add_main(program, main, settings, &fuel);
    }
    for &root in &program.graph.other_roots {
        let context = any_context(db, program.procedure(root), settings);
        let found = (fuel.left.get() > 0).then(|| summaries(db, context));
        _ = fuel.burn(found.map_or(0, |it| it.work));
        values.add_unit(program, context, found.map_or(&[], |it| &it.list), false);
    }
    let mut asked = Kinds::NONE;
    for (id, instance) in values.instances.iter().enumerate() {
        values.instances_of[instance.rank].push(id);
        asked = risks_in(&instance.summary).fold(asked, |all, (_, risk)| all | risk.asks_input_for);
    }
    let kinds = [Kind::Integer, Kind::String, Kind::Array].into_iter();
    values.has_mixed_inputs = kinds.filter(|&kind| asked.meets(Kinds::of(kind))).count() > 1;
    values
}

#[salsa::tracked(returns(copy))]
pub(crate) fn settings(db: &dyn Db, file: File) -> Settings {
    let program = Summarised::new(db, file);
    let mut exprs = (0..program.graph.procedures.len()).flat_map(|rank| &program.body(rank).exprs);
    let has_strict_arrays = exprs.any(|expr| matches!(expr, Expr::New { refuses_null: true, .. }));
    Settings { precision: Precision::QUICK, unassigned: unassigned(db, file), has_strict_arrays }
}

/// The context of a procedure that may be called with anything.
pub(crate) fn any_context<'db>(
    db: &'db dyn Db,
    procedure: Procedure<'db>,
    settings: Settings,
) -> Context<'db> {
    let anything =
        if settings.unassigned == Unassigned::Null { settings.unknown() } else { Kinds::INPUT };
    let input = relations(db, procedure, settings).root_input(anything, |_| anything);
    Context::new(db, procedure, input, settings, QUICK_FUEL)
}

impl<'db> Values<'db> {
    fn add_main(
        &mut self,
        program: Summarised<'db>,
        main: usize,
        settings: Settings,
        fuel: &Fuel<'_>,
    ) {
        let (db, procedure) = (program.db, program.procedure(main));
        let analysis = relations(db, procedure, settings);
        let start = |global: &Symbol| match settings.unassigned {
            Unassigned::Null => Kinds::NULL,
            Unassigned::Input if program.is_input_symbol(global) => Kinds::INPUT,
            Unassigned::Input => Kinds::MISSING,
        };
        let input = analysis.root_input(Kinds::INPUT, start);
        self.whole = Some(Context::new(db, procedure, input.clone(), settings, QUICK_FUEL));
        let callees = Prepared { db, settings, known: RefCell::default() };
        let found = top_down::intraprocedural(&analysis, &input, fuel, &mut |call, input| {
            let context =
                Context::new(db, callees.callee(procedure, call), input, settings, QUICK_FUEL);
            let Summaries { list, work } = summaries(db, context);
            fuel.burn(*work)?;
            Ok((
                context,
                list.first()
                    .map_or_else(|| analysis.any_output(call), |it| it.summary.output.clone()),
            ))
        });
        let Ok((output, inside)) = found else {
            (self.unfinished, self.is_main_unfinished) = (program.graph.reached_from([main]), true);
            return;
        };
        let mut firsts = FxHashMap::default();
        let mut numbered = |context: Context<'db>| {
            let add = || self.add_unit(program, context, &summaries(db, context).list, true);
            *firsts.entry(context).or_insert_with(add)
        };
        let inside = inside.into_iter().map(|Visited { before, notes, leaves, callees }| Visited {
            before,
            notes,
            leaves,
            callees: callees.into_iter().filter_map(&mut numbered).collect(),
        });
        let summary = Arc::new(Summary { input, output, inside: inside.collect() });
        self.instances.push(Instance { rank: main, summary, first: 0, is_root: true });
    }

    /// Gives the instance of the context itself.
    fn add_unit(
        &mut self,
        program: Summarised<'db>,
        context: Context<'db>,
        list: &[Entry<'db>],
        is_from_main: bool,
    ) -> Option<usize> {
        let (first, rank) = (self.instances.len(), |procedure| program.rank(procedure));
        self.instances.extend(list.iter().enumerate().map(
            |(index, Entry { procedure, summary })| Instance {
                rank: rank(*procedure),
                summary: Arc::clone(summary),
                first,
                is_root: index == 0 && !is_from_main,
            },
        ));
        let mut ranks = Bits::from_iter(self.instances[first..].iter().map(|it| it.rank));
        if list.is_empty() {
            ranks = program.graph.reached_from([rank(context.procedure(program.db))]);
            self.unfinished.union_with(&ranks);
        }
        self.units.push(Unit { context, is_from_main, ranks });
        (!list.is_empty()).then_some(first)
    }

    /// What may happen at each check that some context gets to. `None` if anything may.
    pub(crate) fn risks(&self, rank: usize) -> Option<BTreeMap<Check, Risk>> {
        let mut risks: BTreeMap<Check, Risk> = BTreeMap::new();
        for &instance in &self.instances_of[rank] {
            for (check, risk) in risks_in(&self.instances[instance].summary) {
                risks.entry(check).or_default().add(self.weighed(check, risk));
            }
        }
        (!self.unfinished.contains(rank)).then_some(risks)
    }

    /// A risk in one context, with what only the context as a whole or the program can tell.
    pub(crate) fn weighed(&self, check: Check, mut risk: Risk) -> Risk {
        risk.may_fail |= self.has_mixed_inputs && !risk.asks_input_for.is_empty();
        risk.is_suspect |= check.hazard() == Hazard::Division && risk.may_fail && !risk.may_pass;
        risk
    }
}

pub(crate) fn risks_in(summary: &Summary) -> impl Iterator<Item = (Check, Risk)> {
    summary.inside.iter().flat_map(|node| node.notes.iter().copied())
}
