//! Available expressions: those computed on every path here, and not changed since. Forward, must.

use super::Registered;
use super::expressions::{ExpressionId, Expressions};
use crate::ir::{CallSite, Point, ProcedureId};
use crate::lattices::{Must, Set};
use crate::solvers::Analysis;
use crate::tables::{Facts, GenKill, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "available-expressions",
    worklist: |program, request| {
        worklist_table(program, &AvailableExpressions(Expressions::of(program)?), request)
    },
    tabulation: Err("its facts must hold on every path, and tabulation finds those on some path"),
};

struct AvailableExpressions<'p>(Expressions<'p>);

type Available = Must<ExpressionId>;

impl Analysis for AvailableExpressions<'_> {
    type State = Available;

    fn extremal(&self, _: ProcedureId, _: bool) -> Available {
        Must(Set::default())
    }

    /// A node evaluates first and assigns afterwards, so `a := a + 1` makes nothing available.
    fn transfer(&self, point: Point, Must(available): &Available) -> Option<Available> {
        Some(Must(self.0.surviving(point, &available.union(&self.0.evaluated_at(point)))))
    }

    fn enter(&self, _: CallSite<'_>, caller: &Available) -> Option<Available> {
        Some(Must(self.0.shared(&caller.0)))
    }

    fn leave(
        &self,
        site: CallSite<'_>,
        caller: &Available,
        callee: &Available,
    ) -> Option<Available> {
        Some(Must(self.0.across(site, &caller.0, &callee.0)))
    }

    fn step_over(&self, _: CallSite<'_>, caller: &Available) -> Option<Available> {
        Some(Must(self.0.across_any_call(&caller.0)))
    }
}

impl Show for AvailableExpressions<'_> {
    const GEN_KILL: Option<GenKill> = Some(GenKill { name: "AE", is_must: true });

    fn kill_and_gen(&self, point: Point) -> Option<[Available; 2]> {
        let generated = self.0.surviving(point, &self.0.evaluated_at(point));
        Some([self.0.killed_at(point), generated].map(Must))
    }

    fn facts(&self, scope: &Scope<'_>, available: &Available) -> Facts {
        self.0.facts(scope, &available.0)
    }
}
