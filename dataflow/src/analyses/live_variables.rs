//! Live variables: those that may be read before they are overwritten. Backward, may.

use super::Registered;
use crate::bits::Bits;
use crate::ir::{
    Body, CallSite, LocalKind, NodeId, Point, ProcedureId, Program, Var, overwritten_at,
};
use crate::solvers::worklist::{Options, solve};
use crate::solvers::{Analysis, Direction, Refusal};
use crate::tables::{Facts, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "live-variables",
    worklist: |program, request| worklist_table(program, &LiveVariables::new(program), request),
    tabulation: Err("it runs backward, and Interflow tabulates forward only"),
};

pub struct LiveVariables<'p> {
    program: &'p Program,
    /// In the book nothing is live at the end. For `dead-assignment`, what the program leaves in
    /// its variables counts as read, and so does a result that is copied out.
    outputs_are_read: bool,
}

impl LiveVariables<'_> {
    pub fn new(program: &Program) -> LiveVariables<'_> {
        LiveVariables { program, outputs_are_read: false }
    }
}

/// The transfer function: live before = (live after \ kill) ∪ gen.
pub(crate) fn kill_and_generate(
    body: &Body,
    node: NodeId,
    slot: impl Fn(Var) -> usize,
    live: &mut Bits,
) {
    overwritten_at(body, node).for_each(|var| _ = live.remove(slot(var)));
    live.extend(body.reads_at(node).map(|(_, var)| slot(var)));
}

/// The locals whose values outlast the procedure.
pub(crate) fn outputs(body: &Body) -> impl Iterator<Item = usize> {
    let outputs =
        (0..body.locals.len()).filter(|&index| body.locals[index].kind == LocalKind::Output);
    body.results().map(|index| index as usize).chain(outputs)
}

impl Analysis for LiveVariables<'_> {
    /// The slots of the live variables.
    type State = Bits;

    const DIRECTION: Direction = Direction::Backward;

    fn extremal(&self, root: ProcedureId, _: bool) -> Bits {
        if self.outputs_are_read { self.unknown_caller(root) } else { Bits::EMPTY }
    }

    fn transfer(&self, point: Point, live: &Bits) -> Option<Bits> {
        let (procedure, mut live) = (&self.program[point.procedure], live.clone());
        kill_and_generate(&procedure.body, point.node, |var| procedure.slot(var), &mut live);
        Some(live)
    }

    /// A result is live where the variable that receives it is.
    fn enter(&self, site: CallSite<'_>, live: &Bits) -> Option<Bits> {
        let mut inside = site.globals_in_callee(&without_receivers(site, live));
        inside.extend(site.result_slots().filter(|it| live.contains(it.1)).map(|it| it.0));
        inside.extend(outputs(&site.callee.body).filter(|_| self.outputs_are_read));
        Some(inside)
    }

    fn leave(&self, site: CallSite<'_>, caller: &Bits, callee: &Bits) -> Option<Bits> {
        Some(site.back_in_caller(&without_receivers(site, caller), callee))
    }

    /// The callee may read every global.
    fn step_over(&self, site: CallSite<'_>, caller: &Bits) -> Option<Bits> {
        self.leave(site, caller, &self.program.global_slots(site.callee_id).collect())
    }

    fn unknown_caller(&self, procedure: ProcedureId) -> Bits {
        outputs(&self.program[procedure].body).chain(self.program.global_slots(procedure)).collect()
    }

    fn never_returns(&self, _: ProcedureId) -> Option<Bits> {
        Some(Bits::EMPTY)
    }
}

impl Show for LiveVariables<'_> {
    fn facts(&self, scope: &Scope<'_>, live: &Bits) -> Facts {
        let variables = scope.variables().filter(|&(_, slot)| live.contains(slot));
        Facts::set(variables.map(|(name, _)| name.to_string()))
    }
}

fn without_receivers(site: CallSite<'_>, live: &Bits) -> Bits {
    live.difference(&site.result_slots().map(|(_, receiver)| receiver).collect())
}

/// Every definition after which its variable is live in no context.
pub fn dead_definitions(
    program: &Program,
    options: Options<'_>,
) -> Result<Vec<(Point, Var)>, Refusal> {
    let solution = solve(program, &LiveVariables { program, outputs_are_read: true }, options)?;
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
