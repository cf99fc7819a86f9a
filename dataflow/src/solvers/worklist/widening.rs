//! The next rung: a forward solver for lattices whose chains may rise for ever.
//!
//! It *widens* (∇) on every cycle to stop the rise, and then *narrows* (Δ) to win back bounds:
//!
//! ```text
//! i := 0; while i < 100 do i := i + 1      at the test:   [0,0]
//!                                                         [0,0]    ∇ [0,1]   = [0,+inf]
//!                                                         [0,+inf] Δ [0,100] = [0,100]
//! ```
//!
//! States can thus fall as well as rise. So each edge keeps what it last carried, and a visit
//! starts from the join of the edges that arrive. A loop is widened and narrowed before the code
//! after it is visited, and starts afresh when what enters it changes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::contexts::recursive_procedures;
use super::iteration::{OVERHEAD, Place, Solver};
use super::{InstanceId, Solution, Visit};
use crate::ir::{Action, CallSite, NodeId, Point, ProcedureId};
use crate::lattices::Lattice;
use crate::limits::{JOINS_OF_A_CALL, JOINS_OF_A_RECURSIVE_CALL, MAX_NARROWINGS};
use crate::solvers::top_down::loop_ends;
use crate::solvers::{Policy, Refusal, Widening};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// ∇
    Widening,
    /// Δ
    Narrowing,
}

/// The state before a node has become `old ∇ arriving` or `old Δ arriving`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adjustment<State> {
    pub operator: Operator,
    pub old: State,
    /// `None` if no path arrives any longer.
    pub arriving: Option<State>,
}

#[derive(Default)]
struct Cut {
    /// At an end of a procedure, whether the next rise is to be widened.
    is_due: bool,
    widenings: usize,
    narrowings: usize,
}

/// A visit that is due. The order is that of the plain worklist, but for the way back to the head
/// of a loop, which waits until the whole body has been visited.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Due {
    instance: Reverse<InstanceId>,
    turn: NodeId,
    /// Of two loops that end together, the inner comes first.
    node: Reverse<NodeId>,
    comes_back: bool,
}

pub(super) struct Widener<'a, A: Widening> {
    solver: Solver<'a, A>,
    loop_ends: Vec<Vec<Option<usize>>>,
    is_recursive: Vec<bool>,
    worklist: BTreeSet<Due>,
    /// By target and source, what each edge carries. A root's entry is its own source.
    edges: BTreeMap<(Place, Place), A::State>,
    cuts: FxHashMap<Place, Cut>,
    /// How often each ℓc has raised the input of each instance, since a new one last did so.
    rises: FxHashMap<(Place, InstanceId), usize>,
    /// The ends of procedures that may hold more than arrives there.
    to_narrow: BTreeSet<Place>,
    steps: usize,
}

type Observer<'o, State> = &'o mut dyn FnMut(Visit<'_, State>);

impl<'a, A: Widening> Widener<'a, A> {
    pub(super) fn new(solver: Solver<'a, A>) -> Self {
        Widener {
            loop_ends: solver.program.procedures.iter().map(|it| loop_ends(&it.body)).collect(),
            is_recursive: recursive_procedures(solver.program),
            solver,
            worklist: BTreeSet::new(),
            edges: BTreeMap::new(),
            cuts: FxHashMap::default(),
            rises: FxHashMap::default(),
            to_narrow: BTreeSet::new(),
            steps: 0,
        }
    }

    pub(super) fn run(
        mut self,
        roots: &[ProcedureId],
        observe: Observer<'_, A::State>,
    ) -> Result<Solution<A::State>, Refusal> {
        for &root in roots {
            let is_main = self.solver.program.main == Some(root);
            self.start(root, self.solver.analysis.extremal(root, is_main));
            self.settle(observe)?;
        }
        while let Some(place) = self.to_narrow.pop_first() {
            self.solver.changed.clear();
            if let Some(adjustment) = self.narrow_end(place) {
                self.visit(place, Some(adjustment), observe)?;
                self.settle(observe)?;
            }
        }
        Ok(self.solver.finish(self.steps))
    }

    fn settle(&mut self, observe: Observer<'_, A::State>) -> Result<(), Refusal> {
        while let Some(due) = self.worklist.pop_first() {
            let place = (due.instance.0, due.node.0);
            self.solver.changed.clear();
            let adjustment = self.take_in(place, due.comes_back);
            self.visit(place, adjustment, observe)?;
        }
        Ok(())
    }

    /// Works out the state before a node from the edges that arrive.
    fn take_in(&mut self, place: Place, comes_back: bool) -> Option<Adjustment<A::State>> {
        let is_head = self.loop_end(place).is_some();
        if self.is_cut_end(place) {
            self.to_narrow.insert(place);
            return self.raise_end(place);
        }
        // Starting afresh takes time exponential in the depth of the loops.
        if comes_back || is_head && self.solver.meter.is_crowded() {
            let arriving = self.arriving(place, |_| true);
            return match self.covers(place, arriving.as_ref()) {
                true => self.lower(place, arriving),
                false => self.raise(place, arriving?, comes_back),
            };
        }
        if is_head && self.before(place).is_some() {
            self.cuts.remove(&place);
            self.schedule(place, true);
        }
        let arriving = self.arriving(place, |source| !is_head || source < place);
        self.set_before(place, arriving);
        None
    }

    /// Applies the node's transfer function, and passes the result on.
    fn visit(
        &mut self,
        place @ (id, node): Place,
        adjustment: Option<Adjustment<A::State>>,
        observe: Observer<'_, A::State>,
    ) -> Result<(), Refusal> {
        let (program, analysis, point) =
            (self.solver.program, self.solver.analysis, self.at(place));
        let block = &program[point.procedure].body[node];
        let site = CallSite::at(program, point);
        let after = match site.filter(|_| block.action == Action::Resume) {
            Some(site) => self.resume(id, site),
            None => self.before(place).and_then(|it| analysis.transfer(point, it)),
        };
        if self.set_after(place, after.clone()) {
            match (&block.action, site) {
                (Action::Call(_), Some(site)) => self.call(id, site, after),
                (Action::Exit, _) => self.return_from(id),
                _ => self.follow_edges(place, after.as_ref()),
            }
        }
        self.steps += usize::from(self.solver.has_label(place));

        let instance = |id: InstanceId| &self.solver.instances[id.index()];
        let changed = self.solver.changed.iter().map(|&(id, node)| (instance(id), node)).collect();
        let waiting = |due: &Due| (instance(due.instance.0), due.node.0);
        let worklist = &|| self.worklist.iter().map(waiting).collect();
        observe(Visit { instance: instance(id), node, adjustment, changed, worklist, round: None });
        self.solver.meter.check()
    }

    fn follow_edges(&mut self, place @ (id, node): Place, after: Option<&A::State>) {
        let (analysis, point) = (self.solver.analysis, self.at(place));
        let block = &self.solver.program[point.procedure].body[node];
        let is_test = matches!(block.action, Action::Test(_));
        let mut leaving: BTreeMap<NodeId, Option<A::State>> = BTreeMap::new();
        for (target, outcome) in block.next.targets().zip([true, false]) {
            let state = match is_test {
                true => after.and_then(|it| analysis.refine(point, outcome, it)),
                false => after.cloned(),
            };
            let state = state.and_then(|it| analysis.along(point, target, it));
            let edge = leaving.entry(target).or_default();
            *edge = self.joined(point.procedure, edge.take().into_iter().chain(state));
        }
        for (target, state) in leaving {
            if self.carry(place, (id, target), state) {
                self.schedule((id, target), target <= node);
            }
        }
    }

    /// Replaces what an edge carries, and says whether that changed.
    fn carry(&mut self, source: Place, target: Place, state: Option<A::State>) -> bool {
        let old = self.edges.remove(&(target, source));
        let changed = self.replaces(old.as_ref(), state.as_ref());
        self.edges.extend(state.map(|state| ((target, source), state)));
        changed
    }

    fn arriving(&mut self, place: Place, is_wanted: impl Fn(Place) -> bool) -> Option<A::State> {
        let from_here = self.edges.range((place, (InstanceId(0), NodeId::ENTRY))..);
        let edges = from_here.take_while(|((target, _), _)| *target == place);
        let states = edges.filter(|((_, source), _)| is_wanted(*source)).map(|it| it.1.clone());
        let states = Vec::from_iter(states);
        self.joined(self.at(place).procedure, states)
    }

    fn joined(
        &mut self,
        procedure: ProcedureId,
        states: impl IntoIterator<Item = A::State>,
    ) -> Option<A::State> {
        states.into_iter().reduce(|mut all, state| {
            self.solver.meter.work += A::COST * (OVERHEAD + state.weight());
            self.solver.analysis.join(procedure, &mut all, state);
            all
        })
    }

    fn schedule(&mut self, place @ (id, node): Place, comes_back: bool) {
        let last = self.loop_end(place).filter(|_| comes_back).map(|end| NodeId(end as u32 - 1));
        let (instance, turn) = (Reverse(id), last.unwrap_or(node));
        self.worklist.insert(Due { instance, turn, node: Reverse(node), comes_back });
        if !self.solver.changed.contains(&place) {
            self.solver.changed.push(place);
        }
    }

    fn at(&self, (id, node): Place) -> Point {
        self.solver.instances[id.index()].procedure.at(node)
    }

    fn loop_end(&self, place: Place) -> Option<usize> {
        self.loop_ends[self.at(place).procedure.index()][place.1.index()]
    }

    fn before(&self, (id, node): Place) -> Option<&A::State> {
        self.solver.instances[id.index()].entry(node)
    }

    fn set_before(&mut self, (id, node): Place, state: Option<A::State>) {
        let old = self.solver.instances[id.index()].before[node.index()].take();
        self.replaces(old.as_ref(), state.as_ref());
        self.solver.instances[id.index()].before[node.index()] = state;
    }

    fn set_after(&mut self, (id, node): Place, state: Option<A::State>) -> bool {
        let old = self.solver.instances[id.index()].after[node.index()].take();
        let changed = self.replaces(old.as_ref(), state.as_ref());
        self.solver.instances[id.index()].after[node.index()] = state;
        changed
    }

    /// Pays for keeping `new` in place of `old`, and says whether they differ.
    fn replaces(&mut self, old: Option<&A::State>, new: Option<&A::State>) -> bool {
        let [freed, taken] = [old, new].map(|state| state.map_or(0, Lattice::weight));
        let meter = &mut self.solver.meter;
        meter.work += A::COST * (OVERHEAD + taken);
        meter.memory = (meter.memory + taken).saturating_sub(freed);
        old != new
    }
}

/// The nodes where cycles are cut. Their states only rise, but for a bounded number of narrowings.
impl<A: Widening> Widener<'_, A> {
    /// Whether `state` ⊑ the state before the node.
    fn covers(&self, place: Place, state: Option<&A::State>) -> bool {
        let is_within = |state, old| self.solver.analysis.is_within(state, old);
        state.is_none_or(|state| self.before(place).is_some_and(|old| is_within(state, old)))
    }

    /// Widens the state before a node with `arriving`, or just joins the two.
    fn raise(
        &mut self,
        place: Place,
        arriving: A::State,
        widens: bool,
    ) -> Option<Adjustment<A::State>> {
        let (procedure, old) = (self.at(place).procedure, self.before(place).cloned());
        let Some(old) = old.clone().filter(|_| widens) else {
            let joined = self.joined(procedure, old.into_iter().chain([arriving]));
            self.set_before(place, joined);
            return None;
        };
        let (cut, mut widened) = (self.cuts.entry(place).or_default(), old.clone());
        self.solver.analysis.widen(procedure, &mut widened, arriving.clone(), cut.widenings);
        cut.widenings += 1;
        self.set_before(place, Some(widened));
        Some(Adjustment { operator: Operator::Widening, old, arriving: Some(arriving) })
    }

    /// Narrows the state before a node, which covers `arriving`. `None` if it stays as it is.
    fn lower(&mut self, place: Place, arriving: Option<A::State>) -> Option<Adjustment<A::State>> {
        let (analysis, old) = (self.solver.analysis, self.before(place)?.clone());
        let cut = self.cuts.entry(place).or_default();
        let narrowed = match cut.widenings {
            // The excess was widened elsewhere, and has been narrowed there.
            0 => arriving.clone(),
            _ => arriving.as_ref().map(|new| analysis.narrow(&old, new)),
        };
        // Widening is not monotone, so a narrowed state may have to be widened again, for ever.
        if cut.narrowings == MAX_NARROWINGS
            || narrowed.as_ref().is_some_and(|it| analysis.is_within(&old, it))
        {
            return None;
        }
        cut.narrowings += 1;
        self.set_before(place, narrowed);
        Some(Adjustment { operator: Operator::Narrowing, old, arriving })
    }
}

/// Calls, and the cycles that they make.
///
/// An instance with one caller is as good as inlined. Every other cycle passes an end of a *shared*
/// instance: its entry, where the result of one call may come back as the argument of another, or
/// in a recursion its exit. These ends are narrowed last, once all callers have had their say.
impl<'a, A: Widening> Widener<'a, A> {
    fn start(&mut self, root: ProcedureId, state: A::State) {
        let context = self.solver.contexts.of_root(root, &state);
        let id = self.solver.instance(root, context);
        self.solver.instances[id.index()].is_root = true;
        let entry = (id, NodeId::ENTRY);
        let earlier = self.edges.get(&(entry, entry)).cloned();
        let input = self.joined(root, earlier.into_iter().chain([state]));
        if self.carry(entry, entry, input) {
            self.schedule(entry, false);
        }
    }

    /// The flow (ℓc; ℓn). The call leaves the instances that it entered before.
    fn call(&mut self, caller: InstanceId, site: CallSite<'a>, state: Option<A::State>) {
        let (analysis, call) = (self.solver.analysis, (caller, site.call.node));
        let resume = (caller, site.resume().node);
        let parts = match (self.solver.options.policy, state) {
            (_, None) => Vec::new(),
            (Policy::Intraprocedural, _) => {
                self.start(site.callee_id, analysis.unknown_caller(site.callee_id));
                return self.schedule(resume, false);
            }
            (Policy::Summary, Some(state)) => analysis.split(site, &state),
            (_, Some(state)) => vec![state],
        };
        let left = self.solver.entered.remove(&call).unwrap_or_default();
        let mut inputs = BTreeMap::from_iter(left.into_iter().map(|it| (it.0, Vec::new())));
        let mut entered = Vec::new();
        for part in parts {
            let Some(input) = analysis.enter(site, &part) else { continue };
            let callee = self.solver.callee(caller, site, &input);
            inputs.entry(callee).or_default().push(input);
            entered.push((callee, part));
        }
        let has_output =
            |it: &(InstanceId, _)| self.solver.instances[it.0.index()].output().is_some();
        let resumes = entered.iter().any(has_output) || self.before(resume).is_some();
        self.solver.entered.insert(call, entered);
        for (callee, parts) in inputs {
            let input = self.joined(site.callee_id, parts);
            self.pass(call, callee, input);
        }
        if resumes {
            self.schedule(resume, false);
        }
    }

    fn pass(&mut self, call: Place, callee: InstanceId, input: Option<A::State>) {
        let (entry, was_merged) = ((callee, NodeId::ENTRY), self.is_merged(callee));
        let is_new = self.solver.waiting[callee.index()].insert(call);
        if self.is_merged(callee) != was_merged {
            self.return_from(callee);
        }
        let (rises, context) =
            (!self.covers(entry, input.as_ref()), &self.solver.instances[callee.index()].context);
        // A value context has one input for good, and its summary may serve again.
        let is_fixed = context.input.is_some() && context.calls.is_empty();
        if is_fixed && !rises || !self.carry(call, entry, input) {
            return;
        }
        if !self.is_shared(callee) {
            return self.schedule(entry, false);
        }
        self.to_narrow.insert(entry);
        if rises {
            let is_recursive = |place| self.is_recursive[self.at(place).procedure.index()];
            let joins = match is_recursive(call) && is_recursive(entry) {
                true => JOINS_OF_A_RECURSIVE_CALL,
                false => JOINS_OF_A_CALL,
            };
            // What a new call brings has to go round each cycle once before it can be called growth.
            if is_new {
                self.rises = Default::default();
            }
            let count = self.rises.entry((call, callee)).or_default();
            *count += 1;
            self.cuts.entry(entry).or_default().is_due |= *count > joins;
            self.schedule(entry, false);
        }
    }

    /// The flow (ℓx; ℓr): only to the calls that enter `callee`.
    fn return_from(&mut self, callee: InstanceId) {
        for call @ (caller, node) in self.solver.waiting[callee.index()].clone() {
            if self.solver.entered[&call].iter().any(|it| it.0 == callee) {
                self.schedule((caller, node.resume()), false);
            }
        }
    }

    /// Sets the state before ℓr, and gives the one after it. The results arrive between the two.
    fn resume(&mut self, caller: InstanceId, site: CallSite<'a>) -> Option<A::State> {
        let [entry, exit] = [site.without_results(), site].map(|site| self.across(caller, site));
        self.set_before((caller, site.resume().node), entry);
        self.solver.analysis.transfer(site.resume(), &exit?)
    }

    fn across(&mut self, caller: InstanceId, site: CallSite<'a>) -> Option<A::State> {
        let (analysis, instances) = (self.solver.analysis, &self.solver.instances);
        if self.solver.options.policy == Policy::Intraprocedural {
            return analysis.step_over(site, instances[caller.index()].exit(site.call.node)?);
        }
        let returned = |(callee, part): &(InstanceId, A::State)| {
            let output = instances[callee.index()].output()?;
            match self.is_merged(*callee) {
                true => analysis.leave(site, part, &analysis.blur(site.callee_id, output)),
                false => analysis.leave(site, part, output),
            }
        };
        let entered = self.solver.entered.get(&(caller, site.call.node))?;
        let states = Vec::from_iter(entered.iter().filter_map(returned));
        self.joined(site.call.procedure, states)
    }

    /// Whether this is an end of a procedure at which cycles are cut.
    fn is_cut_end(&self, place @ (id, node): Place) -> bool {
        let is_recursive_exit =
            || place == self.exit_of(id) && self.is_recursive[self.at(place).procedure.index()];
        self.is_shared(id) && (node == NodeId::ENTRY || is_recursive_exit())
    }

    fn raise_end(&mut self, place @ (id, node): Place) -> Option<Adjustment<A::State>> {
        let arriving = self.arriving(place, |_| true).filter(|it| !self.covers(place, Some(it)))?;
        // The calls say when an entry is due. An exit is joined once for each input, then widened.
        let is_next_due = node != NodeId::ENTRY && self.before(place).is_some();
        let widens =
            std::mem::replace(&mut self.cuts.entry(place).or_default().is_due, is_next_due);
        if node == NodeId::ENTRY {
            self.cuts.entry(self.exit_of(id)).or_default().is_due = false;
        }
        self.raise(place, arriving, widens)
    }

    fn narrow_end(&mut self, place @ (id, node): Place) -> Option<Adjustment<A::State>> {
        let arriving = self.arriving(place, |_| true);
        if !self.covers(place, arriving.as_ref()) {
            return None;
        }
        let (adjustment, exit) = (self.lower(place, arriving)?, self.exit_of(id));
        // The output for the wider input would go round the recursion, and so keep itself alive.
        if node == NodeId::ENTRY && self.is_cut_end(exit) {
            self.cuts.remove(&exit);
            self.set_before(exit, None);
            self.set_after(exit, None);
            self.return_from(id);
            self.schedule(exit, false);
        }
        Some(adjustment)
    }

    fn exit_of(&self, id: InstanceId) -> Place {
        (id, self.solver.instances[id.index()].last())
    }

    fn is_shared(&self, id: InstanceId) -> bool {
        let is_root = self.solver.instances[id.index()].is_root;
        self.solver.waiting[id.index()].len() + usize::from(is_root) > 1
    }

    /// Whether the policy means to confuse the callers of this instance.
    fn is_merged(&self, id: InstanceId) -> bool {
        self.solver.options.policy != Policy::Summary && self.is_shared(id)
    }
}
