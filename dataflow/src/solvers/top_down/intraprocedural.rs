//! The analysis of one body from one input.
//!
//! Nodes are in source order, so a loop is a range of them, and all other edges go forwards. A loop
//! is gone through until the state at its head is stable, widening each time. One more pass then
//! *narrows* it. Each pass overwrites what the one before found, so what is left at the end comes
//! from stable states alone.

use std::cell::Cell;

use super::Flows;
use crate::ir::{Body, NodeId};

/// What the analysis found at one node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Visited<State, Notes, Callee> {
    pub before: State,
    pub notes: Notes,
    /// For each edge that leaves the node, whether some run may take it.
    pub leaves: [bool; 2],
    /// The contexts that a call enters.
    pub callees: Vec<Callee>,
}

/// The work that is left, in the units of [`Flows::weight`].
pub struct Fuel(pub Cell<usize>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfFuel;

pub type Inside<F, Callee> = Vec<Visited<<F as Flows>::State, <F as Flows>::Notes, Callee>>;
type ResultsFor<'a, State, Callee> =
    &'a mut dyn FnMut(NodeId, State) -> Result<(Callee, State), OutOfFuel>;

impl Fuel {
    pub fn burn(&self, work: usize) -> Result<(), OutOfFuel> {
        crate::cancel::poll();
        let left = self.0.get().checked_sub(work);
        self.0.set(left.unwrap_or(0));
        left.map(|_| ()).ok_or(OutOfFuel)
    }
}

/// The output, and what holds at each node. `results_for` gives a call's context and its output.
pub fn intraprocedural<F: Flows, Callee>(
    flows: &F,
    input: &F::State,
    fuel: &Fuel,
    results_for: ResultsFor<'_, F::State, Callee>,
) -> Result<(F::State, Inside<F, Callee>), OutOfFuel> {
    let body = flows.body();
    let unvisited = |_| Visited {
        before: F::State::default(),
        notes: F::Notes::default(),
        leaves: [false; 2],
        callees: Vec::new(),
    };
    let mut pass = Pass {
        flows,
        fuel,
        results_for,
        predecessors: body.predecessors(),
        loop_ends: loop_ends(body),
        on_edges: vec![Default::default(); body.nodes.len()],
        inside: body.node_ids().map(unvisited).collect(),
    };
    pass.through(NodeId::ENTRY, flows.start(input), body.nodes.len())?;
    Ok((flows.output(&pass.inside[body.exit().index()].before), pass.inside))
}

struct Pass<'a, 'r, F: Flows, Callee> {
    flows: &'a F,
    fuel: &'a Fuel,
    results_for: ResultsFor<'r, F::State, Callee>,
    predecessors: Vec<Vec<NodeId>>,
    loop_ends: Vec<Option<usize>>,
    /// By the node that they leave, the states that their targets have not taken yet.
    on_edges: Vec<[F::State; 2]>,
    inside: Inside<F, Callee>,
}

impl<F: Flows, Callee> Pass<'_, '_, F, Callee> {
    /// Goes once through the nodes from `first`, which has `state`, up to `end`.
    fn through(&mut self, first: NodeId, state: F::State, end: usize) -> Result<(), OutOfFuel> {
        self.visit(first, state)?;
        let mut next = first.index() + 1;
        while next < end {
            let node = NodeId(next as u32);
            let arriving = self.take_edges(node, first, |from| from < node);
            match self.loop_ends[next] {
                Some(end) => self.settle(node, arriving, end)?,
                None => self.visit(node, arriving)?,
            }
            next = self.loop_ends[next].unwrap_or(next + 1);
        }
        Ok(())
    }

    fn settle(
        &mut self,
        head: NodeId,
        mut entering: F::State,
        end: usize,
    ) -> Result<(), OutOfFuel> {
        let (mut state, mut round) = (entering.clone(), 0);
        let coming_back = loop {
            self.through(head, state.clone(), end)?;
            let coming_back = self.take_edges(head, head, |from| from >= head);
            if self.flows.is_within(&coming_back, &state) {
                break coming_back;
            }
            self.fuel.burn(2 * self.flows.weight(&state))?;
            self.flows.widen(&mut state, coming_back, round);
            round += 1;
        };
        self.flows.join(&mut entering, coming_back);
        if !self.flows.is_within(&state, &entering) && self.flows.is_within(&entering, &state) {
            self.through(head, entering, end)?;
        }
        Ok(())
    }

    /// A `goto` from before `first` enters the middle of a loop. Its state stays for the next round.
    fn take_edges(
        &mut self,
        node: NodeId,
        first: NodeId,
        is_wanted: impl Fn(NodeId) -> bool,
    ) -> F::State {
        let mut joined = F::State::default();
        for &from in self.predecessors[node.index()].iter().filter(|&&from| is_wanted(from)) {
            let edges =
                self.flows.body()[from].next.targets().zip(&mut self.on_edges[from.index()]);
            for (_, state) in edges.filter(|(target, _)| *target == node) {
                let state = if from < first { state.clone() } else { std::mem::take(state) };
                self.flows.join(&mut joined, state);
            }
        }
        joined
    }

    fn visit(&mut self, node: NodeId, before: F::State) -> Result<(), OutOfFuel> {
        let expressions = self.flows.body()[node].exprs.len();
        self.fuel.burn(self.flows.weight(&before) * (1 + expressions / 4))?;
        let (mut callees, mut status) = (Vec::new(), Ok(()));
        let (leaving, notes) = self.flows.flow(node, &before, &mut |input| {
            let results = status.and_then(|()| (self.results_for)(node, input)).and_then(
                |(callee, output)| {
                    callees.push(callee);
                    self.fuel.burn(2 * self.flows.weight(&output)).map(|()| output)
                },
            );
            results.inspect_err(|&error| status = Err(error)).unwrap_or_default()
        });
        let leaves = leaving.each_ref().map(|state| *state != F::State::default());
        self.on_edges[node.index()] = leaving;
        self.inside[node.index()] = Visited { before, notes, leaves, callees };
        status
    }
}

/// For each head of a loop, the node after the last that can lead back to it.
pub fn loop_ends(body: &Body) -> Vec<Option<usize>> {
    let mut ends = vec![None; body.nodes.len()];
    for node in body.node_ids() {
        for head in body[node].next.targets().filter(|&target| target <= node) {
            ends[head.index()] = Some(node.index() + 1);
        }
    }
    // An inner loop at the end of an outer one leads back from its test, before its own body.
    for head in (0..ends.len()).rev() {
        if let Some(end) = ends[head] {
            ends[head] = ends[head..end].iter().copied().max().flatten();
        }
    }
    ends
}
