//! Live variables: those that may be read before they are overwritten. Backward, may.

pub mod summary;

use super::Registered;
use crate::ir::{CallSite, Point, ProcedureId, Program, overwritten_at};
use crate::lattices::Set;
use crate::solvers::{Analysis, Direction};
use crate::tables::{Facts, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "live-variables",
    worklist: |program, request| worklist_table(program, &LiveVariables { program }, request),
    tabulation: Err("it runs backward, and Interflow tabulates forward only"),
};

struct LiveVariables<'p> {
    program: &'p Program,
}

/// The slots of the live variables.
type Live = Set<usize>;

impl LiveVariables<'_> {
    fn globals(&self, procedure: ProcedureId) -> impl Iterator<Item = usize> {
        self.program[procedure].body.locals.len()..self.program.slot_count(procedure)
    }
}

impl Analysis for LiveVariables<'_> {
    type State = Live;

    const DIRECTION: Direction = Direction::Backward;

    fn extremal(&self, _: ProcedureId, _: bool) -> Live {
        Live::default()
    }

    fn transfer(&self, point: Point, live: &Live) -> Option<Live> {
        let procedure = &self.program[point.procedure];
        let (body, slot) = (&procedure.body, |var| procedure.slot(var));
        let killed: Live = overwritten_at(body, point.node).map(slot).collect();
        let generated: Live = body.reads_at(point.node).map(|(_, var)| slot(var)).collect();
        Some(live.filter(|slot| !killed.contains(slot)).union(&generated))
    }

    /// A result is live where the variable that receives it is.
    fn enter(&self, site: CallSite<'_>, live: &Live) -> Option<Live> {
        let kept = live.iter().filter(|&slot| !site.receives(slot));
        let globals = kept.filter_map(|slot| site.global_in_callee(slot));
        let results = site.result_slots().filter(|&(_, receiver)| live.contains(receiver));
        Some(globals.chain(results.map(|(result, _)| result)).collect())
    }

    fn leave(&self, site: CallSite<'_>, caller: &Live, callee: &Live) -> Option<Live> {
        let globals = callee.iter().filter_map(|slot| site.global_in_caller(slot));
        Some(locals_across(site, caller).chain(globals).collect())
    }

    fn step_over(&self, site: CallSite<'_>, caller: &Live) -> Option<Live> {
        Some(locals_across(site, caller).chain(self.globals(site.call.procedure)).collect())
    }

    fn unknown_caller(&self, procedure: ProcedureId) -> Live {
        let results = self.program[procedure].body.results().map(|result| result as usize);
        results.chain(self.globals(procedure)).collect()
    }

    fn never_returns(&self, _: ProcedureId) -> Option<Live> {
        Some(Live::default())
    }
}

impl Show for LiveVariables<'_> {
    fn facts(&self, scope: &Scope<'_>, live: &Live) -> Facts {
        let variables = scope.variables().filter(|&(_, slot)| live.contains(slot));
        Facts::set(variables.map(|(name, _)| name.to_string()))
    }
}

fn locals_across(site: CallSite<'_>, live: &Live) -> impl Iterator<Item = usize> {
    live.iter().filter(move |&slot| site.global_in_callee(slot).is_none() && !site.receives(slot))
}
