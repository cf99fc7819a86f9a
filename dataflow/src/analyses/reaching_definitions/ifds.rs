//! Reaching definitions as an IFDS problem. The fact (x,ℓ) says that x's definition at ℓ reaches.

use super::Definition;
use crate::ir::{Action, CallSite, Point, ProcedureId, Program, overwritten_at, updated_at};
use crate::solvers::tabulation::{Edges, Fact, Holds, Problem, edges_to};

pub(crate) struct DefinitionsProblem<'p> {
    pub(crate) program: &'p Program,
}

impl Problem for DefinitionsProblem<'_> {
    type Tag = Definition;
    type Function = Holds;

    /// Every definition of a global fares alike, so one stands for all.
    const INPUT_TAGS: &'static [Definition] = &[Definition::Unassigned];

    fn program(&self) -> &Program {
        self.program
    }

    fn start(&self, root: ProcedureId, _: bool) -> Edges<Self> {
        edges_to::<Self>(unassigned(self.program.slot_count(root)))
    }

    /// gen is an edge from **0**, and kill is a missing edge.
    fn normal(&self, point: Point, fact: Fact<Definition>) -> Edges<Self> {
        let procedure = &self.program[point.procedure];
        if procedure.body[point.node].action == Action::Resume {
            return edges_to::<Self>([fact]);
        }
        let mut overwritten = overwritten_at(&procedure.body, point.node);
        if let Some(slot) = fact.slot() {
            let is_killed = overwritten.any(|var| procedure.slot(var) == slot);
            return edges_to::<Self>((!is_killed).then_some(fact));
        }
        let definition = Definition::made_at(self.program, point);
        let defined = overwritten.chain(updated_at(&procedure.body, point.node));
        let generated = defined.map(|var| Fact::of(procedure.slot(var), definition));
        edges_to::<Self>([Fact::Zero].into_iter().chain(generated))
    }

    fn call(&self, site: CallSite<'_>, fact: Fact<Definition>) -> Edges<Self> {
        let mut edges = edges_to::<Self>(fact.into_callee(site));
        if fact == Fact::Zero {
            edges.extend(edges_to::<Self>(unassigned(site.callee.body.locals.len())));
        }
        edges
    }

    fn return_(&self, site: CallSite<'_>, fact: Fact<Definition>) -> Edges<Self> {
        let mut edges = edges_to::<Self>(fact.back_to_caller(site));
        if fact == Fact::Zero {
            let definition = Definition::made_at(self.program, site.resume());
            let generated = site.result_slots().map(|(_, slot)| Fact::of(slot, definition));
            edges.extend(edges_to::<Self>(generated));
        }
        edges
    }

    fn word(definition: Definition, _: Holds) -> String {
        definition.to_string()
    }
}

fn unassigned(slots: usize) -> impl Iterator<Item = Fact<Definition>> {
    (0..slots).map(|slot| Fact::of(slot, Definition::Unassigned))
}
