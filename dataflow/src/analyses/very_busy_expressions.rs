//! Very busy expressions: those that every path from here computes before their value changes.
//! Backward, must.

use super::Registered;
use super::expressions::{ExpressionId, ExpressionSet, Expressions};
use crate::ir::{CallSite, Point, ProcedureId};
use crate::lattices::{Must, Set};
use crate::solvers::{Analysis, Direction};
use crate::tables::{Facts, GenKill, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "very-busy-expressions",
    worklist: |program, request| {
        worklist_table(program, &VeryBusyExpressions(Expressions::of(program)?), request)
    },
    tabulation: Err("its facts must hold on every path, and tabulation finds those on some path"),
};

struct VeryBusyExpressions<'p>(Expressions<'p>);

type Busy = Must<ExpressionId>;

impl VeryBusyExpressions<'_> {
    /// From the exit of ℓr back to its entry, where the callee ends.
    fn before_results(&self, site: CallSite<'_>, busy: &Busy) -> ExpressionSet {
        self.0.surviving(site.resume(), &busy.0)
    }
}

impl Analysis for VeryBusyExpressions<'_> {
    type State = Busy;

    const DIRECTION: Direction = Direction::Backward;

    fn extremal(&self, _: ProcedureId, _: bool) -> Busy {
        Must(Set::default())
    }

    fn transfer(&self, point: Point, Must(busy): &Busy) -> Option<Busy> {
        Some(Must(self.0.surviving(point, busy).union(&self.0.evaluated_at(point))))
    }

    fn enter(&self, site: CallSite<'_>, caller: &Busy) -> Option<Busy> {
        Some(Must(self.0.shared(&self.before_results(site, caller))))
    }

    fn leave(&self, site: CallSite<'_>, caller: &Busy, callee: &Busy) -> Option<Busy> {
        Some(Must(self.0.across(site, &self.before_results(site, caller), &callee.0)))
    }

    fn step_over(&self, site: CallSite<'_>, caller: &Busy) -> Option<Busy> {
        Some(Must(self.0.across_any_call(&self.before_results(site, caller))))
    }

    fn never_returns(&self, callee: ProcedureId) -> Option<Busy> {
        Some(Must(self.0.all_in(callee)))
    }
}

impl Show for VeryBusyExpressions<'_> {
    const GEN_KILL: Option<GenKill> = Some(GenKill { name: "VB", is_must: true });

    fn kill_and_gen(&self, point: Point) -> Option<[Busy; 2]> {
        Some([self.0.killed_at(point), self.0.evaluated_at(point)].map(Must))
    }

    fn facts(&self, scope: &Scope<'_>, busy: &Busy) -> Facts {
        self.0.facts(scope, &busy.0)
    }
}
