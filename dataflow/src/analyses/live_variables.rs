//! Live variables: those that may be read before they are overwritten. Backward, may.

use std::collections::BTreeSet;

use super::Registered;
use crate::bits::Bits;
use crate::ir::{
    Body, CallSite, LocalKind, NodeId, Point, ProcedureId, Program, Var, overwritten_at,
};
use crate::solvers::worklist::{Options, solve};
use crate::solvers::{Analysis, Direction, Refusal, Roots};
use crate::tables::{Facts, GenKill, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "live-variables",
    worklist: |program, request| {
        let at_end = request.live_at_end.map(|names| named_at_end(program, names)).transpose()?;
        let analysis =
            LiveVariables { at_end: at_end.unwrap_or_default(), ..LiveVariables::new(program) };
        worklist_table(program, &analysis, request)
    },
    tabulation: Err("it runs backward, and Interflow tabulates forward only"),
};

pub struct LiveVariables<'p> {
    program: &'p Program,
    /// In the book nothing is live at the end. For `dead-assignment`, what the program leaves in
    /// its variables counts as read, and so does a result that is copied out.
    outputs_are_read: bool,
    /// The variables that a course takes to be live at the end.
    at_end: BTreeSet<&'p str>,
}

impl LiveVariables<'_> {
    pub fn new(program: &Program) -> LiveVariables<'_> {
        LiveVariables { program, outputs_are_read: false, at_end: BTreeSet::new() }
    }
}

/// The variables of the roots that `names` lists, or all of them for `all`.
fn named_at_end<'p>(program: &'p Program, names: &str) -> Result<BTreeSet<&'p str>, Refusal> {
    let roots = Roots::Main.of(program).into_iter();
    let locals = roots.flat_map(|root| &program[root].body.locals).map(|local| &local.name);
    let all = locals.chain(program.globals.iter().map(|global| &global.symbol.name));
    let all = BTreeSet::from_iter(all.map(|name| name.as_str()));
    if names.trim() == "all" {
        return Ok(all);
    }
    let find = |name: &str| {
        let reason =
            format!("`{name}` cannot be live at the end: the main program has no such variable");
        all.get(name).copied().ok_or(Refusal::Unsuitable(reason))
    };
    names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(find).collect()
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
        if self.outputs_are_read {
            return self.unknown_caller(root);
        }
        let is_named =
            |&slot: &usize| self.at_end.contains(self.program.slot_name(root, slot).as_str());
        (0..self.program.slot_count(root)).filter(is_named).collect()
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
    const GEN_KILL: Option<GenKill> = Some(GenKill { name: "LV", is_must: false });

    fn kill_and_gen(&self, point: Point) -> Option<[Bits; 2]> {
        let procedure = &self.program[point.procedure];
        let kill = overwritten_at(&procedure.body, point.node).map(|var| procedure.slot(var));
        Some([kill.collect(), self.transfer(point, &Bits::EMPTY)?])
    }

    fn facts(&self, scope: &Scope<'_>, live: &Bits) -> Facts {
        let variables = scope.variables().filter(|&(_, slot)| live.contains(slot));
        Facts::set(variables.map(|(name, _)| name.to_string()))
    }
}

fn without_receivers(site: CallSite<'_>, live: &Bits) -> Bits {
    live.difference(&site.result_slots().map(|(_, receiver)| receiver).collect())
}

/// Every definition after which its variable is live in no context.
pub fn dead_definitions(program: &Program, options: Options) -> Result<Vec<(Point, Var)>, Refusal> {
    let analysis = LiveVariables { outputs_are_read: true, ..LiveVariables::new(program) };
    let solution = solve(program, &analysis, options)?;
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
