//! `first_access` and `liveness` on the textbook solver, for the context policies other than
//! summaries. They share the transfer functions, and differ only in how a call is followed.

use super::first_access::{can_be_faulty, globals_start_unassigned, touch, unassigned_locals};
use super::live_variables::summary::{kill_and_generate, outputs};
use crate::bits::Bits;
use crate::ir::{
    Action, CallSite, ExprId, NodeId, Point, ProcedureId, Program, Var, constant_truth,
    stops_every_run,
};
use crate::lattices::Lattice;
use crate::solvers::worklist::{Options, solve};
use crate::solvers::{Analysis, Direction, Refusal};

/// Every read that is the first access to its variable on some path from a root.
pub fn exposed_reads(
    program: &Program,
    options: Options<'_>,
) -> Result<Vec<(ProcedureId, ExprId)>, Refusal> {
    let mut reads = Vec::new();
    for instance in &solve(program, &Untouched(program), options)?.instances {
        let procedure = &program[instance.procedure];
        for node in procedure.body.node_ids() {
            let Some(mut untouched) = instance.entry(node).cloned() else { continue };
            touch(
                &procedure.body,
                node,
                |var| procedure.slot(var),
                &mut untouched,
                |_, read| {
                    let read = read.filter(|&read| can_be_faulty(&procedure.body, node, read));
                    reads.extend(read.map(|read| (instance.procedure, read)));
                },
            );
        }
    }
    reads.sort();
    reads.dedup();
    Ok(reads)
}

/// Every definition after which its variable is live in no context.
pub fn dead_definitions(
    program: &Program,
    options: Options<'_>,
) -> Result<Vec<(Point, Var)>, Refusal> {
    let solution = solve(program, &Live(program), options)?;
    let mut live_after: Vec<Vec<Option<Bits>>> =
        program.procedures.iter().map(|procedure| vec![None; procedure.body.nodes.len()]).collect();
    for instance in &solution.instances {
        for (node, joined) in (0..).map(NodeId).zip(&mut live_after[instance.procedure.index()]) {
            if let Some(live) = instance.exit(node) {
                joined.get_or_insert_default().union_with(live);
            }
        }
    }
    let definitions = program.points().flat_map(|point| {
        program[point.procedure].body.writes_at(point.node).map(move |var| (point, var))
    });
    let is_dead = |&(point, var): &(Point, Var)| {
        let (procedure, live) = (&program[point.procedure], &live_after[point.procedure.index()]);
        let is_unread = |live: &Bits| !live.contains(procedure.slot(var));
        procedure.body.is_named(var) && live[point.node.index()].as_ref().is_some_and(is_unread)
    };
    Ok(definitions.filter(is_dead).collect())
}

impl Lattice for Bits {
    fn join(&mut self, other: &Bits) -> bool {
        self.union_with(other)
    }
}

struct Untouched<'p>(&'p Program);

impl Analysis for Untouched<'_> {
    type State = Bits;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> Bits {
        let globals = global_slots(self.0, root)
            .filter(|_| is_main && globals_start_unassigned(self.0.unassigned));
        unassigned_locals(&self.0[root].body).chain(globals).collect()
    }

    fn transfer(&self, point: Point, state: &Bits) -> Option<Bits> {
        let (procedure, mut untouched) = (&self.0[point.procedure], state.clone());
        touch(&procedure.body, point.node, |var| procedure.slot(var), &mut untouched, |_, _| {});
        (!stops_every_run(&procedure.body, point.node)).then_some(untouched)
    }

    fn refine(&self, test: Point, outcome: bool, state: &Bits) -> Option<Bits> {
        let body = &self.0[test.procedure].body;
        let Action::Test(test) = body[test.node].action else { return Some(state.clone()) };
        (constant_truth(body, test) != Some(!outcome)).then(|| state.clone())
    }

    fn enter(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        Some(unassigned_locals(&site.callee.body).chain(globals_in_callee(site, caller)).collect())
    }

    fn leave(&self, site: CallSite<'_>, caller: &Bits, callee: &Bits) -> Option<Bits> {
        Some(after_call(site, caller, callee))
    }

    /// The globals are unknown afterwards, and what is unknown raises no alarm.
    fn step_over(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        Some(after_call(site, caller, &Bits::EMPTY))
    }
}

struct Live<'p>(&'p Program);

impl Analysis for Live<'_> {
    type State = Bits;

    const DIRECTION: Direction = Direction::Backward;

    fn extremal(&self, root: ProcedureId, _: bool) -> Bits {
        outputs(&self.0[root].body).chain(global_slots(self.0, root)).collect()
    }

    fn transfer(&self, point: Point, state: &Bits) -> Option<Bits> {
        let (procedure, mut live) = (&self.0[point.procedure], state.clone());
        if procedure.body[point.node].action != Action::Resume {
            kill_and_generate(&procedure.body, point.node, |var| procedure.slot(var), &mut live);
        }
        Some(live)
    }

    fn enter(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        let live = without_results(site, caller);
        Some(outputs(&site.callee.body).chain(globals_in_callee(site, &live)).collect())
    }

    fn leave(&self, site: CallSite<'_>, caller: &Bits, callee: &Bits) -> Option<Bits> {
        Some(after_call(site, &without_results(site, caller), callee))
    }

    /// The callee may read every global.
    fn step_over(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        let mut live = without_results(site, caller);
        live.extend(global_slots(self.0, site.call.procedure));
        Some(live)
    }

    fn never_returns(&self, _: ProcedureId) -> Option<Bits> {
        Some(Bits::EMPTY)
    }
}

fn global_slots(program: &Program, procedure: ProcedureId) -> impl Iterator<Item = usize> {
    program[procedure].body.locals.len()..program.slot_count(procedure)
}

fn globals_in_callee(site: CallSite<'_>, caller: &Bits) -> impl Iterator<Item = usize> {
    caller.iter().filter_map(move |slot| site.global_in_callee(slot))
}

/// The caller's locals, and the callee's globals.
fn after_call(site: CallSite<'_>, caller: &Bits, callee: &Bits) -> Bits {
    let locals = caller.iter().filter(|&slot| site.global_in_callee(slot).is_none());
    locals.chain(callee.iter().filter_map(|slot| site.global_in_caller(slot))).collect()
}

fn without_results(site: CallSite<'_>, slots: &Bits) -> Bits {
    slots.difference(&site.result_slots().map(|(_, receiver)| receiver).collect())
}
