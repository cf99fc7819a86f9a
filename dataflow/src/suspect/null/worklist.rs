//! The null analysis on the worklist solver, where states hold no symbols.

use super::state::{NullCase, NullState};
use super::transfer::Semantics;
use super::value::{NullKinds, Nullness, SymbolicValue};
use crate::ir::{
    Action, CallSite, Expr, ExprId, Frame, LocalKind, Mode, Next, NodeId, Point, ProcedureId,
    Program, Unassigned, Var,
};
use crate::lattices::Lattice;
use crate::limits::max_cases;
use crate::solvers::{Analysis, Policy};
use crate::tables::{Facts, Scope, Show};

pub struct Null<'p> {
    program: &'p Program,
    frames: Vec<Frame>,
    /// Whether a callee's last state stems from one call alone. If it does not, picking the cases
    /// that fit the arguments would bring back the very contexts that the policy leaves out.
    has_exact_contexts: bool,
    /// One for the whole program, since states pass from procedure to procedure.
    max_cases: usize,
    /// Whether a run goes on after it has used null, as it does in some courses.
    pub(super) ignores_failures: bool,
}

impl Lattice for NullState {
    fn join(&mut self, other: &NullState) -> bool {
        NullState::join(self, other.clone())
    }

    fn weight(&self) -> usize {
        self.cases.iter().map(|case| 2 * case.values.len()).sum()
    }
}

impl<'p> Null<'p> {
    pub fn new(program: &'p Program, policy: Policy) -> Null<'p> {
        let has_exact_contexts = matches!(policy, Policy::Summary | Policy::Inline);
        let frames = Frame::of_program(program);
        let limits = frames.iter().map(|frame| max_cases(frame.input_count(), frame.width()));
        Null {
            program,
            max_cases: limits.min().unwrap_or(1),
            frames,
            has_exact_contexts,
            ignores_failures: false,
        }
    }

    /// The value of each operand at `point` that must not be null.
    pub fn operands(&self, point: Point, entry: &NullState) -> Vec<(ExprId, Nullness)> {
        let (semantics, mut operands) = (self.semantics(point.procedure), Vec::new());
        semantics.check_operands(&mut entry.clone(), point.node, |operand, state| {
            let values = state.cases.iter().map(|case| semantics.value(case, operand).concrete());
            operands.extend(values.reduce(|all, value| all | value).map(|value| (operand, value)));
        });
        operands
    }

    pub fn frame(&self, procedure: ProcedureId) -> &Frame {
        &self.frames[procedure.index()]
    }

    /// What holds on the way from a point's exit to one of its successors.
    pub fn along(&self, point: Point, target: NodeId, exit: &NullState) -> Option<NullState> {
        match self.program[point.procedure].body[point.node].next {
            Next::Branch { if_true, if_false } if if_true != if_false => {
                self.refine(point, target == if_true, exit)
            }
            _ => Some(exit.clone()),
        }
    }

    fn semantics(&self, id: ProcedureId) -> Semantics<'_> {
        let procedure = &self.program[id];
        Semantics { body: &procedure.body, frame: &self.frames[id.index()] }
    }

    fn unassigned(&self) -> SymbolicValue {
        SymbolicValue::of(if self.program.unassigned == Unassigned::Null {
            NullKinds::NULL
        } else {
            NullKinds::NON_NULL
        })
    }

    /// WHILE has no null, not even an unknown one.
    fn unknown(&self) -> SymbolicValue {
        if self.program.has_null() {
            Nullness::UNKNOWN.into()
        } else {
            SymbolicValue::of(NullKinds::NON_NULL)
        }
    }

    fn locals(&self, id: ProcedureId) -> impl Iterator<Item = SymbolicValue> {
        self.program[id].body.locals.iter().map(|local| match local.kind {
            LocalKind::Parameter(_) if local.is_nonnull => SymbolicValue::of(NullKinds::NON_NULL),
            LocalKind::Parameter(Mode::Value) => self.unknown(),
            LocalKind::Temporary | LocalKind::Loop => SymbolicValue::EMPTY,
            _ => self.unassigned(),
        })
    }

    fn with_arguments(&self, site: CallSite<'_>, caller: &NullState) -> NullState {
        let mut state = caller.clone();
        self.semantics(site.call.procedure).push_arguments(&mut state, site.arguments);
        state
    }

    /// The caller's state after a callee that ends in `outcome`, one of `outcomes`.
    fn returned(
        &self,
        site: CallSite<'_>,
        mut state: NullState,
        outcome: &NullCase,
        outcomes: &NullState,
    ) -> NullState {
        let callee = &site.callee.body;
        // A parameter that is never assigned still tells about the variable passed for it.
        for &(parameter, argument) in site.arguments {
            let is_assigned = |node| callee.writes_at(node).any(|var| var == Var::Local(parameter));
            if let Expr::Var(var @ Var::Local(_)) =
                site.caller.body[site.caller.body.unchecked(argument)]
                && !callee.node_ids().any(is_assigned)
            {
                let kinds = match self.has_exact_contexts {
                    true => outcome.values[parameter as usize].kinds(),
                    false => outcomes.nullness(parameter as usize, &[]).kinds(),
                };
                state.narrow(site.caller.slot(var), kinds);
            }
        }
        self.semantics(site.call.procedure).forget_temporaries(&mut state, site.call.node);
        for case in &mut state.cases {
            case.values.truncate(site.caller.body.locals.len());
            case.values.extend_from_slice(&outcome.values[callee.locals.len()..]);
            for (result, receiver) in site.result_slots() {
                case.values[receiver] = outcome.values[result].clone();
            }
        }
        state
    }
}

impl Analysis for Null<'_> {
    type State = NullState;

    fn extremal(&self, root: ProcedureId, is_main: bool) -> NullState {
        let global = if is_main { self.unassigned() } else { self.unknown() };
        NullState::new(
            self.locals(root).chain(self.program.globals.iter().map(|_| global.clone())).collect(),
            self.max_cases,
        )
    }

    fn transfer(&self, point: Point, state: &NullState) -> Option<NullState> {
        let (semantics, mut state) = (self.semantics(point.procedure), state.clone());
        if !self.ignores_failures {
            semantics.check_operands(&mut state, point.node, |_, _| {});
        }
        match semantics.body[point.node].action {
            Action::Test(_) | Action::Call(_) => {}
            Action::Assign(var, _) if !self.program.has_null() => {
                semantics.execute(&mut state, point.node);
                state.filter(semantics.frame.slot(var), NullKinds::NON_NULL);
            }
            _ => semantics.execute(&mut state, point.node),
        }
        state.bound();
        state.if_reachable()
    }

    fn refine(&self, test: Point, outcome: bool, state: &NullState) -> Option<NullState> {
        let semantics = self.semantics(test.procedure);
        let Action::Test(condition) = semantics.body[test.node].action else {
            return Some(state.clone());
        };
        let (if_true, if_false) = semantics.test(state.clone(), test.node, condition);
        if outcome { if_true.if_reachable() } else { if_false.if_reachable() }
    }

    fn enter(&self, site: CallSite<'_>, caller: &NullState) -> Option<NullState> {
        let frame = &self.frames[site.call.procedure.index()];
        let entry = self.with_arguments(site, caller).project(|case| {
            let mut values: Vec<SymbolicValue> = self.locals(site.callee_id).collect();
            for (&(parameter, _), argument) in
                site.arguments.iter().zip(&case.values[frame.width()..])
            {
                values[parameter as usize] = argument.clone();
            }
            values.extend_from_slice(&case.values[frame.global_slots()]);
            values
        });
        entry.if_reachable()
    }

    fn leave(
        &self,
        site: CallSite<'_>,
        caller: &NullState,
        callee: &NullState,
    ) -> Option<NullState> {
        let mut after = NullState::default();
        for outcome in &callee.cases {
            after.join(self.returned(site, caller.clone(), outcome, callee));
        }
        after.if_reachable()
    }

    fn step_over(&self, site: CallSite<'_>, caller: &NullState) -> Option<NullState> {
        let anything = NullState::new(
            vec![self.unknown(); self.program.slot_count(site.callee_id)],
            self.max_cases,
        );
        self.leave(site, caller, &anything)
    }

    fn split(&self, site: CallSite<'_>, caller: &NullState) -> Vec<NullState> {
        let width = self.program.slot_count(site.call.procedure);
        let cases = self.with_arguments(site, caller).cases.into_iter();
        cases.map(|case| NullState::new(case.values[..width].to_vec(), self.max_cases)).collect()
    }
}

impl Show for Null<'_> {
    fn facts(&self, scope: &Scope<'_>, state: &NullState) -> Facts {
        scope.facts(|slot| state.nullness(slot, &[]).words().map(str::to_owned).collect())
    }
}
