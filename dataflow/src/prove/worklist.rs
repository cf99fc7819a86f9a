//! The same analysis on the worklist solver, for a whole program and under any context policy.
//!
//! The state before ℓn is a procedure's input, and [`Flows::output`] applies to the one after ℓx.

use std::sync::Arc;

use super::{
    Case, Cases, Cell, Footprint, Kinds, Precision, Prover, Settings, literals,
    makes_strict_arrays, tell_apart,
};
use crate::bits::Bits;
use crate::ir::{Action, CallSite, Effects, Frame, NodeId, Point, ProcedureId, Program};
use crate::lattices::Lattice;
use crate::solvers::top_down::Flows;
use crate::solvers::worklist::{Options, Solution, solve_widening};
use crate::solvers::{Analysis, DomainKind, Policy, Refusal, Widening};

/// Of all procedures of a program.
pub struct Footprints {
    frames: Vec<Frame>,
    footprints: Vec<Footprint>,
}

pub struct ProgramProver<'a> {
    pub(super) program: &'a Program,
    procedures: Vec<Prover<'a>>,
}

impl Footprints {
    pub fn of(program: &Program) -> Footprints {
        Footprints::with(program, Effects::of_each(program))
    }

    /// Every call passes all globals in. A policy that confuses calls also takes them all back out.
    pub(super) fn as_in_the_book(program: &Program, policy: Policy) -> Footprints {
        let mut all = Effects::of_each(program);
        for effects in &mut all {
            effects.reads = Bits::from_iter(0..effects.globals.len());
            if !matches!(policy, Policy::Summary | Policy::Inline) {
                effects.assigns = effects.reads.clone();
            }
        }
        Footprints::with(program, all)
    }

    fn with(program: &Program, effects: Vec<Effects>) -> Footprints {
        let footprints = program.procedures.iter().zip(effects).map(|(procedure, effects)| {
            let live = effects.reads.clone();
            Footprint::new(&procedure.symbol, &procedure.body, Arc::new(effects), live)
        });
        Footprints { frames: Frame::of_program(program), footprints: footprints.collect() }
    }
}

impl Settings {
    pub fn of(program: &Program, precision: Precision) -> Settings {
        let bodies = || program.procedures.iter().map(|it| &*it.body);
        Settings {
            precision,
            unassigned: program.unassigned,
            has_strict_arrays: bodies().any(makes_strict_arrays),
            numbers_strings: tell_apart(bodies().flat_map(literals)),
            is_large: false,
        }
    }
}

impl<'a> ProgramProver<'a> {
    pub fn new(program: &'a Program, all: &'a Footprints, settings: Settings) -> Self {
        let prover = |id: ProcedureId| {
            let own = (&*program[id].body, &all.frames[id.index()], &all.footprints[id.index()]);
            let callees = program[id].callees.iter().map(|it| &all.footprints[it.index()]);
            Prover::new(settings, own, callees.collect(), |symbol| {
                let global = program.globals.binary_search_by(|it| it.symbol.cmp(symbol));
                program.globals[global.ok()?].length
            })
        };
        ProgramProver { program, procedures: program.procedure_ids().map(prover).collect() }
    }

    pub fn of(&self, procedure: ProcedureId) -> &Prover<'a> {
        &self.procedures[procedure.index()]
    }

    pub fn solve(&self, options: Options) -> Result<Solution<Cases>, Refusal> {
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
        let prover = self.of(site.call.procedure);
        let ([cases, _], _) = prover.step(site.call.node, caller, &mut |crossing, branch| {
            let Some((case, _)) = crossing.pass(branch) else { return Vec::new() };
            let resume = |it: &Case| crossing.resume(case.clone(), it.clone(), site.results);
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

impl Analysis for ProgramProver<'_> {
    type State = Cases;

    const DOMAIN: DomainKind = DomainKind::Widened;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> Cases {
        let Prover { settings, footprint, frame, .. } = self.of(root);
        let (arguments, globals) = match settings.has_null() && is_main {
            true => (Kinds::ARGUMENT, Kinds::UNASSIGNED),
            false if is_main || settings.has_null() => (settings.unknown(), settings.unknown()),
            // A caller may have copied a `res` parameter without a value into a global.
            false => (Kinds::INTEGER, Kinds::INTEGER | Kinds::UNASSIGNED),
        };
        let mut input = footprint.root_input(*settings, arguments, |_| globals);
        input.0[0].kinds[frame.global_slots()].fill(globals);
        input
    }

    fn transfer(&self, point: Point, state: &Cases) -> Option<Cases> {
        let prover = self.of(point.procedure);
        let after = match prover.body[point.node].action {
            // `refine`, `enter` and `leave` evaluate these.
            Action::Test(_) | Action::Call(_) | Action::Resume => return Some(state.clone()),
            Action::Entry => prover.after(point.node, &prover.start(state)),
            _ => prover.after(point.node, state),
        };
        self.reached(point.procedure, after.0)
    }

    fn refine(&self, test: Point, outcome: bool, state: &Cases) -> Option<Cases> {
        let ([if_true, if_false], _) =
            self.of(test.procedure).step(test.node, state, &mut |_, _| Vec::new());
        self.reached(test.procedure, if outcome { if_true } else { if_false })
    }

    fn enter(&self, site: CallSite<'_>, caller: &Cases) -> Option<Cases> {
        let (prover, mut inputs) = (self.of(site.call.procedure), Vec::new());
        prover.step(site.call.node, caller, &mut |crossing, branch| {
            inputs.extend(crossing.pass(branch).map(|(_, input)| input));
            Vec::new()
        });
        self.reached(site.callee_id, inputs)
    }

    fn leave(&self, site: CallSite<'_>, caller: &Cases, callee: &Cases) -> Option<Cases> {
        self.returned(site, caller, &self.of(site.callee_id).output(callee))
    }

    fn step_over(&self, site: CallSite<'_>, caller: &Cases) -> Option<Cases> {
        let callee = self.of(site.callee_id);
        self.returned(site, caller, &callee.footprint.worst_output(callee.settings))
    }

    fn split(&self, _: CallSite<'_>, caller: &Cases) -> Vec<Cases> {
        caller.0.iter().map(|case| Cases(vec![case.clone()])).collect()
    }
}

impl Widening for ProgramProver<'_> {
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
        self.of(procedure).widen(old, new, round);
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
        let outputs = Bits::from_iter(self.of(callee).footprint.outputs());
        let is_output = |slot: usize| outputs.contains(slot);
        let mut output = output.clone();
        for Case { kinds, numbers, .. } in &mut output.0 {
            (0..kinds.len()).filter(|&it| !is_output(it)).for_each(|it| kinds[it] = Kinds::KEPT);
            numbers.forget(|it| !matches!(Cell::of(it), Cell::Now(slot) if is_output(slot)));
        }
        output
    }
}
