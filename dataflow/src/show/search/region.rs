//! Divides a search, so that each part gets a fair share of the work and depends on few procedures.

use std::collections::BTreeMap;

use super::frontier::Run;
use super::path::{Turn, prefix};
use super::{Search, Source};
use crate::arithmetic::{Constraint, Linear};
use crate::bits::Bits;
use crate::ir::{Action, Body, Next, NodeId, Symbol, Var, truth_given};
use crate::limits::show::{FIRST_RUN_WORK, MIN_CALLS_TO_DIVIDE};
use crate::show::interpreter::Cause;

/// Some of a root's inputs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub root: Symbol,
    /// If not, the root's arguments and the globals may be anything.
    pub is_main: bool,
    /// The region is their union.
    pub(super) openings: Vec<Opening>,
    /// The root's callees that its runs may call. `None` is all of them.
    pub callees: Option<Bits>,
    /// In the root, a false test and the end of the tests after it that every run finds false too.
    /// Without these, each of n regions would spend its work on the n tests that choose one.
    pub(super) shortcuts: Vec<(NodeId, NodeId)>,
}

/// The inputs that satisfy some constraints, and one of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Opening {
    pub(super) constraints: Vec<Constraint>,
    pub(super) values: Vec<i64>,
}

impl Region {
    pub fn whole(root: Symbol, is_main: bool) -> Region {
        Region {
            root,
            is_main,
            openings: vec![Opening::default()],
            callees: None,
            shortcuts: Vec::new(),
        }
    }

    /// Divides the inputs of a main program that chooses among many things to do, by the call
    /// that it makes first. This reads no procedure but the root.
    pub fn of_main(source: &dyn Source, root: &Symbol) -> Vec<Region> {
        let (whole, body) = (Region::whole(root.clone(), true), source.body(root));
        let calls = body.calls().count();
        if calls < MIN_CALLS_TO_DIVIDE {
            return vec![whole];
        }
        let written =
            body.node_ids().flat_map(|node| body.writes_at(node).map(move |var| (var, node)));
        let last_writes = BTreeMap::from_iter(written);
        let first_loop =
            body.loop_heads().iter().next().map_or(body.exit(), |it| NodeId(it as u32));
        let mut search = Search::new(source, &whole);
        search.frontier.assumes_choices = true;
        let mut by_call: BTreeMap<Option<NodeId>, Region> = BTreeMap::new();
        let (mut runs, mut is_plain) = (0, true);
        while !search.frontier.is_exhausted() && is_plain {
            let Some(plan) = search.next_plan() else { continue };
            let (run, failure) = search.run(plan, FIRST_RUN_WORK + 4 * body.nodes.len());
            let is_cut_off = failure.as_ref().is_some_and(|it| it.cause == Cause::Limit);
            let call = failure.filter(|it| it.cause == Cause::Unlinked).map(|it| it.point.node);
            let empty =
                || Region { openings: Vec::new(), callees: Some(Bits::EMPTY), ..whole.clone() };
            let region = by_call.entry(call).or_insert_with(empty);
            region.openings.push(Opening::of(&run));
            if let (Some(call), Some(callees)) = (call, &mut region.callees) {
                let value_at = |node: NodeId, var| match var {
                    Var::Local(index)
                        if last_writes
                            .get(&var)
                            .is_none_or(|&it| it < node.min(call).min(first_loop)) =>
                    {
                        search.memory.fixed_locals[index as usize]
                    }
                    _ => None,
                };
                callees.union_with(&callees_after(&body, call, &|var| value_at(call, var)));
                region.shortcuts = if region.openings.len() == 1 {
                    shortcuts(&body, &value_at)
                } else {
                    Vec::new()
                };
            }
            runs += 1;
            // Assuming a pin or the facts about a quotient would number the unknowns differently.
            let mut decided = run.decisions.iter().skip(run.plan.assumed.len());
            is_plain = decided.all(|it| matches!(it.turn, Turn::Branch | Turn::Check))
                && runs <= 2 * calls + 16
                && !is_cut_off;
        }
        if is_plain && search.is_exhaustive() {
            by_call.into_values().collect()
        } else {
            vec![whole]
        }
    }
}

/// Those that a path from `start` can call, if some variables keep their values.
fn callees_after(body: &Body, start: NodeId, value: &dyn Fn(Var) -> Option<i64>) -> Bits {
    let (mut callees, mut seen, mut pending) = (Bits::EMPTY, Bits::EMPTY, vec![start]);
    while let Some(node) = pending.pop() {
        if !seen.insert(node.index()) {
            continue;
        }
        callees.extend(body.call_at(node).map(|call| call.callee as usize));
        match (&body[node].action, body[node].next) {
            (&Action::Test(test), Next::Branch { if_true, if_false })
                if let Some(truth) = truth_given(body, test, value) =>
            {
                pending.push(if truth { if_true } else { if_false });
            }
            (_, next) => pending.extend(next.targets()),
        }
    }
    callees
}

/// The first test of each row is kept, as it may be the one that gives an input its kind.
fn shortcuts(body: &Body, value_at: &dyn Fn(NodeId, Var) -> Option<i64>) -> Vec<(NodeId, NodeId)> {
    let past = |first: NodeId, node: NodeId| {
        let value =
            |var| value_at(first, var).filter(|_| body.reads_at(first).any(|it| it.1 == var));
        match (&body[node].action, body[node].next) {
            (&Action::Test(test), Next::Branch { if_false, .. }) if if_false > node => {
                (truth_given(body, test, &value) == Some(false)).then_some(if_false)
            }
            _ => None,
        }
    };
    let (mut found, mut covered) = (Vec::new(), NodeId::ENTRY);
    for first in body.node_ids() {
        let row = std::iter::successors(Some(first).filter(|&it| it >= covered), |&node| {
            past(first, node)
        });
        if let Some(end) = row.skip(2).last() {
            found.push((first, end));
            covered = end;
        }
    }
    found
}

impl Opening {
    fn of(run: &Run) -> Opening {
        let values = run.plan.values.clone();
        let mut constraints = Vec::new();
        for decision in prefix(&run.decisions, run.decisions.len()) {
            // `k = 7` makes all of `k ≠ 1`, `k ≠ 2`, … needless.
            if let [(unknown, _)] = decision.constraint.linear.terms[..]
                && decision.constraint
                    == Linear::unknown(unknown)
                        .shifted(-i128::from(values[unknown as usize]))
                        .is_zero()
            {
                constraints.retain(|it: &Constraint| !it.linear.unknowns().eq([unknown]));
            }
            constraints.push(decision.constraint.clone());
        }
        Opening { constraints, values }
    }
}
