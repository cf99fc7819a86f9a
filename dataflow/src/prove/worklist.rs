//! The same analysis on the worklist solver, for a whole program and under any context policy.
//!
//! The state before ℓn is a procedure's input, and [`Relations::output`] applies to the one after ℓx.

use super::{Case, Cases, Cell, Footprint, Kinds, Precision, Relations, Settings};
use crate::bits::Bits;
use crate::ir::{
    Action, CallSite, Effects, Expr, Frame, NodeId, Point, ProcedureId, Program, Unassigned,
};
use crate::lattices::Lattice;
use crate::solvers::top_down::Flows;
use crate::solvers::worklist::{Options, Solution, solve_widening};
use crate::solvers::{Analysis, DomainKind, Policy, Refusal, Widening};

/// Of all procedures of a program.
pub struct Footprints {
    frames: Vec<Frame>,
    effects: Vec<Effects>,
}

pub struct ProgramRelations<'a> {
    pub(super) program: &'a Program,
    procedures: Vec<Relations<'a>>,
}

impl Footprints {
    pub fn of(program: &Program) -> Footprints {
        Footprints { frames: Frame::of_program(program), effects: Effects::of_each(program) }
    }

    /// As in the textbook, every call passes all globals in. A policy that confuses calls also
    /// takes them all back out.
    pub(super) fn with_all_globals(mut self, policy: Policy) -> Footprints {
        for effects in &mut self.effects {
            effects.reads = Bits::from_iter(0..effects.globals.len());
            if !matches!(policy, Policy::Summary | Policy::Inline) {
                effects.assigns = effects.reads.clone();
            }
        }
        self
    }
}

impl Settings {
    pub fn of(program: &Program, precision: Precision) -> Settings {
        let mut exprs = program.procedures.iter().flat_map(|it| &it.body.exprs);
        let has_strict_arrays = exprs.any(|it| matches!(it, Expr::New { refuses_null: true, .. }));
        Settings { precision, unassigned: program.unassigned, has_strict_arrays }
    }
}

impl<'a> ProgramRelations<'a> {
    pub fn new(program: &'a Program, footprints: &'a Footprints, settings: Settings) -> Self {
        let footprint = |id: ProcedureId| Footprint {
            body: &program[id].body,
            frame: &footprints.frames[id.index()],
            effects: &footprints.effects[id.index()],
        };
        let relations = |id: ProcedureId| {
            let callees = program[id].callees.iter().copied().map(footprint);
            Relations::new(settings, footprint(id), callees, |symbol| {
                let global = program.globals.binary_search_by(|it| it.symbol.cmp(symbol));
                program.globals[global.ok()?].length
            })
        };
        ProgramRelations { program, procedures: program.procedure_ids().map(relations).collect() }
    }

    pub fn of(&self, procedure: ProcedureId) -> &Relations<'a> {
        &self.procedures[procedure.index()]
    }

    pub fn solve(&self, options: Options<'_>) -> Result<Solution<Cases>, Refusal> {
        solve_widening(self.program, self, options, &mut |_| {})
    }

    fn reached(
        &self,
        procedure: ProcedureId,
        cases: impl IntoIterator<Item = Case>,
    ) -> Option<Cases> {
        Some(self.of(procedure).grouped(cases)).filter(|it| !it.0.is_empty())
    }

    fn returned(&self, site: CallSite<'_>, caller: &Cases, output: &Cases) -> Option<Cases> {
        let relations = self.of(site.call.procedure);
        let ([cases, _], _) = relations.step(site.call.node, caller, &mut |call, branch| {
            let Some((case, _)) = relations.pass(call, branch) else { return Vec::new() };
            let resume = |it| relations.resume_with(call, case.clone(), it, site.results);
            output.0.iter().filter_map(resume).collect()
        });
        self.reached(site.call.procedure, cases)
    }
}

/// This join makes one case of all, for showing them. The solver uses that of [`Widening`].
impl Lattice for Cases {
    fn join(&mut self, other: &Cases) -> bool {
        let changes = !other.is_within(self);
        if changes {
            self.0.extend_from_slice(&other.0);
            self.0.iter_mut().for_each(|case| case.numbers.close());
            self.0 = Vec::from_iter(self.joined());
        }
        changes
    }

    fn weight(&self) -> usize {
        self.0.iter().map(|case| case.kinds.len() / 4 + 2 * case.numbers.weight()).sum()
    }
}

impl Analysis for ProgramRelations<'_> {
    type State = Cases;

    const DOMAIN: DomainKind = DomainKind::Widened;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> Cases {
        let relations = self.of(root);
        let (arguments, globals) = match self.program.unassigned {
            Unassigned::Null if is_main => (Kinds::INPUT, Kinds::UNASSIGNED),
            _ => (relations.settings.unknown(), relations.settings.unknown()),
        };
        relations.root_input(arguments, |_| globals)
    }

    fn transfer(&self, point: Point, state: &Cases) -> Option<Cases> {
        let relations = self.of(point.procedure);
        let after = match relations.own.body[point.node].action {
            // `refine`, `enter` and `leave` evaluate these.
            Action::Test(_) | Action::Call(_) | Action::Resume => return Some(state.clone()),
            Action::Entry => relations.after(point.node, &relations.start(state)),
            _ => relations.after(point.node, state),
        };
        self.reached(point.procedure, after.0)
    }

    fn refine(&self, test: Point, outcome: bool, state: &Cases) -> Option<Cases> {
        let ([if_true, if_false], _) =
            self.of(test.procedure).step(test.node, state, &mut |_, _| Vec::new());
        self.reached(test.procedure, if outcome { if_true } else { if_false })
    }

    fn enter(&self, site: CallSite<'_>, caller: &Cases) -> Option<Cases> {
        let (relations, mut inputs) = (self.of(site.call.procedure), Vec::new());
        relations.step(site.call.node, caller, &mut |call, branch| {
            inputs.extend(relations.pass(call, branch).map(|(_, input)| input));
            Vec::new()
        });
        self.reached(site.callee_id, inputs)
    }

    fn leave(&self, site: CallSite<'_>, caller: &Cases, callee: &Cases) -> Option<Cases> {
        self.returned(site, caller, &self.of(site.callee_id).output(callee))
    }

    fn step_over(&self, site: CallSite<'_>, caller: &Cases) -> Option<Cases> {
        self.returned(site, caller, &self.of(site.call.procedure).any_output(site.call.node))
    }

    fn split(&self, _: CallSite<'_>, caller: &Cases) -> Vec<Cases> {
        caller.0.iter().map(|case| Cases(vec![case.clone()])).collect()
    }
}

impl Widening for ProgramRelations<'_> {
    const COST: usize = 4;

    fn along(&self, from: Point, to: NodeId, mut state: Cases) -> Option<Cases> {
        state.0.retain_mut(|case| self.of(from.procedure).along(from.node, to, case));
        self.reached(from.procedure, state.0)
    }

    fn is_within(&self, state: &Cases, other: &Cases) -> bool {
        state.is_within(other)
    }

    fn join(&self, procedure: ProcedureId, state: &mut Cases, other: Cases) {
        self.of(procedure).join(state, other);
    }

    fn widen(&self, procedure: ProcedureId, old: &mut Cases, new: Cases, round: usize) {
        self.of(procedure).widen_cases(old, new, round);
    }

    fn narrow(&self, old: &Cases, new: &Cases) -> Cases {
        match (&old.0[..], &new.0[..]) {
            ([old], [new]) => {
                Cases(vec![Case { numbers: old.numbers.narrow(&new.numbers), ..new.clone() }])
            }
            _ => new.clone(),
        }
    }

    fn blur(&self, callee: ProcedureId, output: &Cases) -> Cases {
        let relations = self.of(callee);
        let Footprint { body, frame, .. } = relations.own;
        let is_output = |slot: usize| match slot < frame.locals {
            true => body.results().any(|it| it as usize == slot),
            false => relations.changed.contains(slot),
        };
        let mut output = output.clone();
        for Case { kinds, numbers, .. } in &mut output.0 {
            (0..kinds.len()).filter(|&it| !is_output(it)).for_each(|it| kinds[it] = Kinds::KEPT);
            numbers.forget(|it| !matches!(Cell::of(it), Cell::Now(slot) if is_output(slot)));
        }
        output
    }
}
