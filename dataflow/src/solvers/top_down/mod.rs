//! The summary algorithm, top down, for one component of the call graph. A procedure is analysed
//! when a call needs it, once for each *context*, and its *summary* answers every call with that input.
//!
//! The usual lecture notes stop at programs without recursion. For those, `intraprocedural` is all
//! that runs here: each callee is *outside*, and the table of results is the caller's to keep. This
//! file has the same table for the members of a recursive component, with the notes' own ⊑ and ⊔.
//!
//! A call of a procedure that is being analysed joins its input into that context, and gets the
//! output so far, which is ⊥ at first. The context is analysed again until neither grows. Widening
//! makes sure of that. Only the first context never grows, so that it is about the call that was asked.
//!
//! For `fib(z, u)` with `u = 0`, the second recursive call passes `u = 1`, so the input of the inner
//! context is widened to `u ≥ 0`. A few rounds later its output `v ≥ u + 1` is stable, and it stands
//! for all recursive calls.

mod intraprocedural;

use rustc_hash::FxHashMap;

pub use self::intraprocedural::{Fuel, Inside, OutOfFuel, Visited, intraprocedural, loop_ends};
use crate::ir::{Body, NodeId};
use crate::limits::prove::{MAX_CALL_DEPTH, MAX_CONTEXTS, MAX_EXACT_CONTEXTS};

/// A lattice and its transfer functions, for one procedure. The default state is ⊥.
pub trait Flows {
    type State: Clone + Default + Eq;
    /// What `flow` notices on its way.
    type Notes: Clone + Default;

    fn body(&self) -> &Body;

    /// The state at the entry.
    fn start(&self, input: &Self::State) -> Self::State;

    /// The states on the edges that leave a node. At a call, it asks `results_for` what the callee
    /// makes of each input.
    fn flow(
        &self,
        node: NodeId,
        state: &Self::State,
        results_for: &mut dyn FnMut(Self::State) -> Self::State,
    ) -> ([Self::State; 2], Self::Notes);

    /// What callers get to know of the state at the exit.
    fn output(&self, exit: &Self::State) -> Self::State;

    /// ⊑
    fn is_within(&self, state: &Self::State, other: &Self::State) -> bool;

    /// ⊔
    fn join(&self, state: &mut Self::State, other: Self::State);

    /// ∇, for the first time if `round` is 0.
    fn widen(&self, state: &mut Self::State, new: Self::State, round: usize);

    /// Whether two inputs are alike enough to share a context.
    fn may_share(&self, input: &Self::State, other: &Self::State) -> bool;

    /// Roughly what `flow` costs at a node with a few expressions.
    fn weight(&self, state: &Self::State) -> usize;
}

/// A component, as the algorithm needs it. Its members are numbered.
pub trait Component {
    type Flows: Flows;
    /// Names a context of a procedure that is no member.
    type Outside: Clone;

    fn flows(&self, member: usize) -> &Self::Flows;

    /// The member that a call enters, if it is one.
    fn callee(&self, caller: usize, call: NodeId) -> Option<usize>;

    /// The context and the output of any other call.
    fn results_for(
        &self,
        caller: usize,
        call: NodeId,
        input: State<Self>,
    ) -> (Self::Outside, State<Self>);
}

type State<C> = <<C as Component>::Flows as Flows>::State;

/// The context that a call enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entered<Outside> {
    /// By its position among the summaries, as its input may yet grow.
    Member(usize),
    Outside(Outside),
}

/// A member in one context.
pub struct Analysed<C: Component> {
    pub member: usize,
    pub input: State<C>,
    /// The join of what calls have passed. Widening may have made `input` more than that.
    pub passed: State<C>,
    pub output: State<C>,
    /// By node.
    pub inside: Inside<C::Flows, Entered<C::Outside>>,
}

/// A call of `member`, which comes first, and the contexts in the component that it leads to.
pub fn summarize<C: Component>(
    component: &C,
    member: usize,
    input: State<C>,
    fuel: &Fuel,
) -> Result<Vec<Analysed<C>>, OutOfFuel> {
    let mut solver = Solver {
        component,
        fuel,
        results: Vec::new(),
        contexts: FxHashMap::default(),
        stack: Vec::new(),
    };
    solver.results_for(member, input)?;
    Ok(solver.in_use())
}

struct Solver<'a, C: Component> {
    component: &'a C,
    fuel: &'a Fuel,
    results: Vec<Entry<C>>,
    /// By member, positions in `results`.
    contexts: FxHashMap<usize, Vec<usize>>,
    /// The contexts that are being analysed, innermost last.
    stack: Vec<usize>,
}

struct Entry<C: Component> {
    summary: Analysed<C>,
    /// How often the input and the output have been widened.
    rounds: [usize; 2],
    /// The contexts whose analysis has used the output.
    users: Vec<usize>,
    /// The input has grown since it was analysed, or an output that it used has.
    is_stale: bool,
}

impl<C: Component> Solver<'_, C> {
    fn results_for(
        &mut self,
        member: usize,
        input: State<C>,
    ) -> Result<(usize, State<C>), OutOfFuel> {
        let (context, flows) = (self.context(member, &input), self.component.flows(member));
        let entry = &mut self.results[context];
        flows.join(&mut entry.summary.passed, input.clone());
        if !flows.is_within(&input, &entry.summary.input) {
            flows.widen(&mut entry.summary.input, input, entry.rounds[0]);
            (entry.rounds[0], entry.is_stale) = (entry.rounds[0] + 1, true);
        }
        if entry.is_stale && !self.stack.contains(&context) {
            self.analyze(context)?;
        }
        let entry = &mut self.results[context];
        entry.users.extend(self.stack.last().filter(|caller| !entry.users.contains(caller)));
        Ok((context, entry.summary.output.clone()))
    }

    fn analyze(&mut self, context: usize) -> Result<(), OutOfFuel> {
        if self.stack.len() == MAX_CALL_DEPTH {
            return Err(OutOfFuel);
        }
        let (component, member) = (self.component, self.results[context].summary.member);
        let flows = component.flows(member);
        self.stack.push(context);
        while std::mem::take(&mut self.results[context].is_stale) {
            let input = self.results[context].summary.input.clone();
            let (output, inside) =
                intraprocedural(flows, &input, self.fuel, &mut |call, input| {
                    let Some(callee) = component.callee(member, call) else {
                        let (context, output) = component.results_for(member, call, input);
                        return Ok((Entered::Outside(context), output));
                    };
                    let (context, output) = self.results_for(callee, input)?;
                    Ok((Entered::Member(context), output))
                })?;
            let entry = &mut self.results[context];
            entry.summary.inside = inside;
            if flows.is_within(&output, &entry.summary.output) {
                // What a stable output gives when it is put in once more is also sound, and less.
                if !entry.is_stale && entry.users.iter().all(|&user| user == context) {
                    entry.summary.output = output;
                }
            } else if entry.users.is_empty() {
                entry.summary.output = output;
            } else {
                flows.widen(&mut entry.summary.output, output, entry.rounds[1]);
                entry.rounds[1] += 1;
                self.outdate_users_of(context);
            }
        }
        self.stack.pop();
        Ok(())
    }

    /// The context that is to answer for an input.
    fn context(&mut self, member: usize, input: &State<C>) -> usize {
        let (flows, known) =
            (self.component.flows(member), self.contexts.entry(member).or_default());
        let input_of = |context: usize| &self.results[context].summary.input;
        let same = known.iter().copied().find(|&it| input_of(it) == input);
        let mut alike = known.iter().copied().rev().filter(|&it| {
            flows.may_share(input_of(it), input) && (it > 0 || flows.is_within(input, input_of(it)))
        });
        let shared = || match alike.clone().find(|it| self.stack.contains(it)) {
            None if known.len() >= MAX_EXACT_CONTEXTS => alike.next(),
            recursive => recursive,
        };
        let last_resort = || known.get(MAX_CONTEXTS - 1).copied();
        same.or_else(shared).or_else(last_resort).unwrap_or_else(|| {
            let (passed, output, inside) = Default::default();
            let summary = Analysed { member, input: input.clone(), passed, output, inside };
            self.results.push(Entry { summary, rounds: [0; 2], users: Vec::new(), is_stale: true });
            known.push(self.results.len() - 1);
            self.results.len() - 1
        })
    }

    /// Those that used an output while it was still growing must start again, and so must theirs.
    fn outdate_users_of(&mut self, context: usize) {
        let mut pending = self.results[context].users.clone();
        while let Some(user) = pending.pop() {
            let entry = &mut self.results[user];
            if !std::mem::replace(&mut entry.is_stale, true) && !self.stack.contains(&user) {
                pending.extend(&entry.users);
            }
        }
    }

    /// Leaves out the contexts that only a state on its way up has called, and numbers the rest.
    fn in_use(self) -> Vec<Analysed<C>> {
        let mut all = Vec::from_iter(self.results.into_iter().map(|it| Some(it.summary)));
        let (mut order, mut numbers) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        let mut kept = Vec::new();
        while let Some(mut summary) = order.get(kept.len()).and_then(|&it| all[it].take()) {
            for callee in summary.inside.iter_mut().flat_map(|node| &mut node.callees) {
                let Entered::Member(context) = callee else { continue };
                *context = *numbers.entry(*context).or_insert_with(|| {
                    order.push(*context);
                    order.len() - 1
                });
            }
            kept.push(summary);
        }
        kept
    }
}
