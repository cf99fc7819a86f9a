//! The summary algorithm, top down: a procedure is analysed when a call needs it, once for each
//! *context*, and its *summary* then answers every call with that input.
//!
//! The names are those of the usual lecture notes: [`Context`], [`Summary`], `results`, `analyze`,
//! `results_for`, and in the other file `intraprocedural`. The notes stop at programs without
//! recursion. Two things are added here, both with the notes' own ⊑ and ⊔:
//!
//! - **A bound on contexts.** Once a procedure has had enough of them, a new input is joined into
//!   an old context, which is analysed again.
//! - **Recursion.** A call of a procedure that is being analysed joins its input into that context,
//!   and gets the output so far, which is ⊥ at first. The context is analysed again until neither
//!   grows. Widening makes sure of that.
//!
//! For `fib(z, u)` called with `u = 0`, the first round gets no result from the recursive calls,
//! and finds `v = 1`. The second call then passes `u = 1`, so the input is widened to `u ≥ 0`. A few
//! rounds later the output `v ≥ u + 1` is stable, and one context stands for all calls.

mod intraprocedural;

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(super) use self::intraprocedural::loop_ends;
pub use self::intraprocedural::{Fuel, OutOfFuel, Visited, intraprocedural};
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

/// A program, as the algorithm needs it.
pub trait Procedures {
    type Id: Copy + Eq + Hash;
    type Flows: Flows;

    fn flows(&self, procedure: Self::Id) -> impl std::ops::Deref<Target = Self::Flows>;

    fn callee(&self, caller: Self::Id, call: NodeId) -> Self::Id;
}

type State<P> = <<P as Procedures>::Flows as Flows>::State;
type Notes<P> = <<P as Procedures>::Flows as Flows>::Notes;
pub type Summaries<P> = Vec<(<P as Procedures>::Id, Summary<State<P>, Notes<P>>)>;

/// A procedure with an input. Its number stands for it in `results`, as the input may yet grow.
pub type Context = usize;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary<State, Notes> {
    pub input: State,
    pub output: State,
    /// By node.
    pub inside: Vec<Visited<State, Notes, Context>>,
}

/// The summaries of a call of `procedure` and of all that it leads to. Its own is the first.
pub fn summarize<P: Procedures>(
    program: &P,
    procedure: P::Id,
    input: State<P>,
    fuel: &Fuel<'_>,
) -> Result<Summaries<P>, OutOfFuel> {
    let mut solver = Solver {
        program,
        fuel,
        results: Vec::new(),
        contexts: FxHashMap::default(),
        stack: Vec::new(),
    };
    solver.results_for(procedure, input)?;
    Ok(solver.in_use())
}

struct Solver<'a, P: Procedures> {
    program: &'a P,
    fuel: &'a Fuel<'a>,
    results: Vec<Entry<P>>,
    contexts: FxHashMap<P::Id, Vec<Context>>,
    /// The contexts that are being analysed, innermost last.
    stack: Vec<Context>,
}

struct Entry<P: Procedures> {
    procedure: P::Id,
    summary: Summary<State<P>, Notes<P>>,
    /// How often the input and the output have been widened.
    rounds: [usize; 2],
    /// The contexts whose analysis has used the output.
    users: Vec<Context>,
    /// The input has grown since it was analysed, or an output that it used has.
    is_stale: bool,
}

impl<P: Procedures> Solver<'_, P> {
    fn results_for(
        &mut self,
        procedure: P::Id,
        input: State<P>,
    ) -> Result<(Context, State<P>), OutOfFuel> {
        let (context, flows) = (self.context(procedure, &input), self.program.flows(procedure));
        let entry = &mut self.results[context];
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

    fn analyze(&mut self, context: Context) -> Result<(), OutOfFuel> {
        if self.stack.len() == MAX_CALL_DEPTH {
            return Err(OutOfFuel);
        }
        let (program, procedure) = (self.program, self.results[context].procedure);
        let flows = program.flows(procedure);
        self.stack.push(context);
        while std::mem::take(&mut self.results[context].is_stale) {
            let input = self.results[context].summary.input.clone();
            let (output, inside) =
                intraprocedural(&*flows, &input, self.fuel, &mut |call, input| {
                    self.results_for(program.callee(procedure, call), input)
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
    fn context(&mut self, procedure: P::Id, input: &State<P>) -> Context {
        let (flows, known) =
            (self.program.flows(procedure), self.contexts.entry(procedure).or_default());
        let input_of = |context: Context| &self.results[context].summary.input;
        let same = known.iter().copied().find(|&it| input_of(it) == input);
        let mut alike =
            known.iter().copied().rev().filter(|&it| flows.may_share(input_of(it), input));
        let shared = || match alike.clone().find(|it| self.stack.contains(it)) {
            None if known.len() >= MAX_EXACT_CONTEXTS => alike.next(),
            recursive => recursive,
        };
        let last_resort = || known.get(MAX_CONTEXTS - 1).copied();
        same.or_else(shared).or_else(last_resort).unwrap_or_else(|| {
            let summary = Summary { input: input.clone(), ..Summary::default() };
            self.results.push(Entry {
                procedure,
                summary,
                rounds: [0; 2],
                users: Vec::new(),
                is_stale: true,
            });
            known.push(self.results.len() - 1);
            self.results.len() - 1
        })
    }

    /// Those that used an output while it was still growing must start again, and so must theirs.
    fn outdate_users_of(&mut self, context: Context) {
        let mut pending = self.results[context].users.clone();
        while let Some(user) = pending.pop() {
            let entry = &mut self.results[user];
            if !std::mem::replace(&mut entry.is_stale, true) && !self.stack.contains(&user) {
                pending.extend(&entry.users);
            }
        }
    }

    /// Leaves out the contexts that only a state on its way up has called, and numbers the rest.
    fn in_use(mut self) -> Summaries<P> {
        let (mut order, mut numbers) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        let mut kept = Vec::new();
        while let Some(&context) = order.get(kept.len()) {
            let mut summary = std::mem::take(&mut self.results[context].summary);
            for callee in summary.inside.iter_mut().flat_map(|node| &mut node.callees) {
                *callee = *numbers.entry(*callee).or_insert_with(|| {
                    order.push(*callee);
                    order.len() - 1
                });
            }
            kept.push((self.results[context].procedure, summary));
        }
        kept
    }
}
