//! The memoised summaries. Start at [`table`], which is the summary algorithm itself.
//!
//! ```text
//! in_use(file) ─▶ results(Context { p, input }) ─▶ outcome(Context { callee of p, its input }) ─▶ …
//! ```
//!
//! The first stage has summaries of its own, which are made bottom-up and hold for every input:
//!
//! ```text
//! linked(p) ─▶ facts(p) ─▶ interface(p) ─▶ facts(each caller of p)
//!                  └─────▶ null_outcome(NullContext { p, input })
//! ```
//!
//! `facts` analyses a body once for all contexts. `interface` is the part of it that callers see,
//! and it is a query of its own so that an edit which leaves it equal stops there. A recursive
//! component is one query, solved by worklist: salsa's own cycles are far slower, and give up
//! after 200 rounds.

pub(crate) mod callees;
pub(crate) mod in_use;
pub(crate) mod instances;
pub(crate) mod null_contexts;
mod summarised;
pub(crate) mod survey;
pub(crate) mod table;

use std::sync::Arc;

use interflow_dataflow::analyses::composed::{Composed, compose};
use interflow_dataflow::ir;
use interflow_dataflow::ir::{Frame, Unassigned};
use interflow_dataflow::solvers::bottom_up::{Callee, Member};
use interflow_dataflow::suspect::interface::{BodyFacts, Interface, analyze};
use interflow_dataflow::suspect::null::{NullOutcome, Nullness};

pub(crate) use self::summarised::Summarised;
use crate::call_graph::{Membership, ProgramGraph, cycle, membership, program_graph};
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::lower::linked;

/// A procedure with the nullness of its inputs. Calls with equal inputs share one.
#[salsa::interned]
pub(crate) struct NullContext<'db> {
    #[returns(copy)]
    pub(crate) procedure: Procedure<'db>,
    #[returns(deref)]
    pub(crate) input: Box<[Nullness]>,
}

#[salsa::tracked]
pub(crate) fn null_outcome<'db>(db: &'db dyn Db, context: NullContext<'db>) -> NullOutcome {
    NullOutcome::of(facts(db, context.procedure(db)), context.input(db))
}

/// The program's call graph, with the `facts` of all its procedures up to date.
///
/// Start from here. Asking for a caller's facts first would recurse as deep as the longest chain of
/// calls, and so would salsa's check of them after an edit.
pub(crate) fn analysed(db: &dyn Db, file: File) -> &ProgramGraph<'_> {
    analyse_callees_first(db, file);
    program_graph(db, file)
}

#[salsa::tracked]
fn analyse_callees_first(db: &dyn Db, file: File) {
    for &procedure in &program_graph(db, file).procedures {
        facts(db, procedure);
    }
}

#[salsa::tracked(returns(deref))]
pub(crate) fn facts<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Arc<BodyFacts> {
    match membership(db, procedure) {
        Some(Membership { leader, position }) => Arc::clone(&facts_of_cycle(db, leader)[position]),
        None => analyse(db, &[procedure], None).remove(0),
    }
}

#[salsa::tracked]
fn facts_of_cycle<'db>(db: &'db dyn Db, leader: Procedure<'db>) -> Vec<Arc<BodyFacts>> {
    analyse(db, cycle(db, leader), Some(leader))
}

#[salsa::tracked(returns(deref))]
pub(crate) fn interface<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Arc<Interface> {
    Arc::clone(&facts(db, procedure).interface)
}

fn analyse<'db>(
    db: &'db dyn Db,
    component: &[Procedure<'db>],
    leader: Option<Procedure<'db>>,
) -> Vec<Arc<BodyFacts>> {
    let members = members(db, component, leader, interface);
    let language = component[0].file(db).options(db).language;
    let facts = analyze(&members, language);
    facts.into_iter().map(Arc::new).collect()
}

/// The composed transfer function. Only hovers ask for it, so it is no part of `facts`.
pub(crate) fn transfer_function<'db>(
    db: &'db dyn Db,
    graph: &ProgramGraph<'db>,
    rank: usize,
) -> &'db Composed {
    for callee in graph.reached_from([rank]).iter() {
        composed(db, graph.procedures[callee]);
    }
    composed(db, graph.procedures[rank])
}

#[salsa::tracked(returns(deref))]
fn composed<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Arc<Composed> {
    match membership(db, procedure) {
        Some(Membership { leader, position }) => Arc::clone(&composed_cycle(db, leader)[position]),
        None => compose_component(db, &[procedure], None).remove(0),
    }
}

#[salsa::tracked]
fn composed_cycle<'db>(db: &'db dyn Db, leader: Procedure<'db>) -> Vec<Arc<Composed>> {
    compose_component(db, cycle(db, leader), Some(leader))
}

fn compose_component<'db>(
    db: &'db dyn Db,
    component: &[Procedure<'db>],
    leader: Option<Procedure<'db>>,
) -> Vec<Arc<Composed>> {
    let members = members(db, component, leader, composed);
    let frames: Vec<&Frame> = component.iter().map(|&member| &facts(db, member).frame).collect();
    let unassigned = unassigned(db, component[0].file(db));
    let composed = compose(&members, &frames, unassigned);
    composed.into_iter().map(Arc::new).collect()
}

/// A component's bodies, with what `solved` says about their callees outside it.
fn members<'db, Solved>(
    db: &'db dyn Db,
    component: &[Procedure<'db>],
    leader: Option<Procedure<'db>>,
    solved: fn(&'db dyn Db, Procedure<'db>) -> &'db Solved,
) -> Vec<Member<'db, Solved>> {
    let callee = |&callee: &Procedure<'db>| match leader.and_then(|_| membership(db, callee)) {
        Some(membership) if Some(membership.leader) == leader => {
            Callee::Member(membership.position)
        }
        _ => Callee::Solved(solved(db, callee)),
    };
    let bodies = component.iter().map(|&member| linked(db, member));
    bodies
        .map(|it| Member { body: &it.body, callees: it.callees.iter().map(callee).collect() })
        .collect()
}

pub(crate) fn has_null(db: &dyn Db, file: File) -> bool {
    ir::has_null(file.options(db).language)
}

pub(crate) fn unassigned(db: &dyn Db, file: File) -> Unassigned {
    Unassigned::of(file.options(db).language)
}
