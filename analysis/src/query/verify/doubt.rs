//! What most likely stands in the way of a proof.

use std::collections::VecDeque;

use interflow_dataflow::ir::{
    Action, BinaryOperator, Body, Check, Expr, ExprId, Hazard, NodeId, Var, divides,
};
use rustc_hash::FxHashSet;

use super::checks::indexed_array;
use crate::results::verdicts::Verdicts;
use crate::summaries::Summarised;

/// How many expressions are looked at for a cause.
const MAX_SOURCES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The verification was cancelled, or the program is too large.
    NotTried,
    /// The prover ran out of fuel.
    Budget,
    /// The operand may come from an element of an array.
    Elements,
    /// A procedure that the main program does not get to may be called with anything.
    Callers,
    /// It depends on a product or a quotient of two variables.
    Products,
    /// The prover is too coarse in some other way, or the failing run is hard to find.
    Other,
}

impl Doubt {
    pub(super) fn about(
        verdicts: Verdicts<'_>,
        rank: usize,
        operand: ExprId,
        hazard: Hazard,
    ) -> Doubt {
        let Some(null) = verdicts.risk(rank, Check::Operand(operand, Hazard::Null)) else {
            return Doubt::Budget;
        };
        let array = indexed_array(verdicts.program.body(rank), operand, hazard);
        let start = array.into_iter().chain([operand]).map(|it| (rank, it));
        let sources = sources(verdicts.program, start);
        let is_element = |it: &(&Body, &Expr)| matches!(it.1, Expr::Index { .. });
        let is_about_kind = matches!(hazard, Hazard::Null | Hazard::Type);
        match hazard {
            Hazard::Unassigned => Doubt::Other,
            Hazard::Null if null.is_suspect => Doubt::Other,
            _ if verdicts.evidence[rank].has_unknown_callers && !is_element(&sources[0]) => {
                Doubt::Callers
            }
            _ if sources.iter().any(is_element) => Doubt::Elements,
            _ if !is_about_kind && sources.iter().any(is_product) => Doubt::Products,
            _ => Doubt::Other,
        }
    }
}

fn is_product(&(body, expr): &(&Body, &Expr)) -> bool {
    let is_variable = |expr| !matches!(body[expr], Expr::Integer(_));
    match *expr {
        Expr::Binary(BinaryOperator::Multiply, a, b) => is_variable(a) && is_variable(b),
        Expr::Binary(operator, _, divisor) => divides(operator) && is_variable(divisor),
        _ => false,
    }
}

/// The parts of some expressions, and of all that may be assigned or passed to the variables among
/// them. The nearest come first.
fn sources<'db>(
    program: Summarised<'db>,
    start: impl Iterator<Item = (usize, ExprId)>,
) -> Vec<(&'db Body, &'db Expr)> {
    let (mut found, mut pending) = (Vec::new(), VecDeque::from_iter(start));
    let mut seen = FxHashSet::default();
    while let Some((rank, id)) = pending.pop_front().filter(|_| found.len() < MAX_SOURCES) {
        let body = program.body(rank);
        found.push((body, &body[id]));
        pending.extend(body[id].operands().map(|it| (rank, it)));
        let Expr::Var(var) = body[id] else { continue };
        let writes = |&node: &NodeId| body.writes_at(node).any(|it| it == var);
        // A temporary serves many statements, which have nothing to do with each other.
        let nodes = match body.is_named(var) {
            true if !seen.insert((rank, var)) => continue,
            true => Vec::from_iter(body.node_ids().filter(writes)),
            false => {
                let earlier = body.node_ids().take(body.node_of(id).index());
                Vec::from_iter(earlier.filter(writes).last())
            }
        };
        for node in nodes {
            let (rank, var) = match (&body[node].action, body.call_at(node)) {
                (&Action::Assign(_, value), _) => {
                    pending.push_back((rank, value));
                    continue;
                }
                (_, Some(call)) => {
                    let Some(result) = call.results.iter().find(|it| it.1 == var) else { continue };
                    (program.callee(rank, call), Var::Local(result.0))
                }
                _ => continue,
            };
            let results = program.body(rank).nodes.iter().filter_map(|node| match node.action {
                Action::Assign(target, value) if target == var => Some((rank, value)),
                _ => None,
            });
            pending.extend(seen.insert((rank, var)).then_some(results).into_iter().flatten());
        }
        for (caller, _, call) in program.calls_of(rank) {
            let passed = call.arguments.iter().filter(|it| Var::Local(it.0) == var);
            pending.extend(passed.map(|it| (caller, it.1)));
        }
    }
    found
}
