//! Which checks a program has, and the operation that each belongs to.

use std::collections::BTreeSet;

use interflow_dataflow::ir::{
    Action, Body, Builtin, Check, Expr, ExprId, Hazard, Kind, LocalKind, NodeId, SourceMap,
};
use interflow_syntax::Span;

use crate::results::definitions::exposed_reads;
use crate::results::verdicts::Verdicts;
use crate::summaries::survey::survey;
use crate::summaries::{Summarised, has_null};

/// Those that the text alone does not show to be safe, each with its procedure's rank.
pub(super) fn checks(
    program: Summarised<'_>,
    verdicts: Option<Verdicts<'_>>,
) -> BTreeSet<(usize, (ExprId, Hazard))> {
    let (mut found, is_teal) = (BTreeSet::new(), has_null(program.db, program.file));
    for rank in 0..program.graph.procedures.len() {
        let body = program.body(rank);
        found.extend(
            body.node_ids().flat_map(|node| checks_at(body, node, is_teal)).map(|it| (rank, it)),
        );
        // Only the prover can tell that an array may refuse null, or that a result has no value.
        let risks = verdicts.iter().flat_map(|it| it.evidence[rank].risks.iter().flatten());
        found.extend(risks.filter(|(_, risk)| risk.may_fail).filter_map(
            |(check, _)| match *check {
                Check::Operand(_, Hazard::Unassigned) if is_teal => None,
                Check::Operand(operand, hazard) => Some((rank, (operand, hazard))),
                Check::Result(_) => None,
            },
        ));
    }
    let is_input = |&(rank, read): &(usize, ExprId)| matches!(program.body(rank)[read], Expr::Var(var) if program.is_input(program.procedure(rank), var));
    if !is_teal {
        let reads =
            exposed_reads(program, survey(program.db, program.file)).filter(|it| !is_input(it));
        found.extend(reads.map(|(rank, read)| (rank, (read, Hazard::Unassigned))));
    }
    found
}

fn checks_at(body: &Body, node: NodeId, is_teal: bool) -> impl Iterator<Item = (ExprId, Hazard)> {
    // A `for` loop's own counter is always in order.
    let is_counter = move |operand| {
        body.kind_read_by(operand) == Some(LocalKind::Loop)
            && !matches!(body[node].action, Action::Assign(_, it) if matches!(body[it], Expr::Builtin(..)))
    };
    body.demands_at(node).filter(move |it| !is_counter(it.operand)).flat_map(move |demand| {
        let kind = plain_kind(body, demand.operand);
        let may_be_null = is_teal && kind.is_none_or(|it| it == Kind::Null);
        let may_mismatch =
            is_teal && demand.kind.is_some() && kind != demand.kind && kind != Some(Kind::Null);
        let hazard = demand.hazard.filter(|hazard| match (hazard, &body[demand.operand]) {
            (Hazard::Division, &Expr::Integer(number)) => number == 0,
            (Hazard::Size, &Expr::Integer(number)) => number < 0,
            _ => true,
        });
        let hazards =
            [may_be_null.then_some(Hazard::Null), may_mismatch.then_some(Hazard::Type), hazard];
        hazards.into_iter().flatten().map(move |hazard| (demand.operand, hazard))
    })
}

/// The kind of an expression's value, if its form tells.
fn plain_kind(body: &Body, expr: ExprId) -> Option<Kind> {
    Some(match body[expr] {
        Expr::Var(_) | Expr::Index { .. } | Expr::NonNull(_) | Expr::Unknown(_) => return None,
        Expr::Null | Expr::Builtin(Builtin::Print, _) => Kind::Null,
        Expr::String(_)
        | Expr::Builtin(Builtin::Read | Builtin::Concat | Builtin::IntToString, _) => Kind::String,
        Expr::Array(_) | Expr::New { .. } => Kind::Array,
        _ => Kind::Integer,
    })
}

/// The text of the expression or the block that asks something of an operand.
pub(super) fn operation(body: &Body, source: &SourceMap, operand: ExprId, hazard: Hazard) -> Span {
    let node = body.node_of(operand);
    let user = body.exprs_at(node).find(|(_, it)| it.demands().any(|it| it.operand == operand));
    match user {
        _ if hazard == Hazard::Unassigned => source.exprs[operand.index()],
        Some((user, _)) => source.exprs[user.index()],
        None => source.nodes[node.index()],
    }
}

/// The array that an index may be outside of, unless it is the target of a WHILE assignment.
pub(super) fn indexed_array(body: &Body, operand: ExprId, hazard: Hazard) -> Option<ExprId> {
    let node = body.node_of(operand);
    let loaded = body.exprs_at(node).find_map(|(_, expr)| match *expr {
        Expr::Index { array, index } if index == operand => Some(array),
        _ => None,
    });
    match body[node].action {
        _ if hazard != Hazard::Index => None,
        Action::Store { array, index, .. } if index == operand => Some(array),
        _ => loaded,
    }
}
