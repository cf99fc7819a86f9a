//! A verdict for each operation that can fail, and what the proofs rest on.

use std::collections::BTreeSet;

use interflow_dataflow::ir::{
    Action, Body, Builtin, Check, Expr, ExprId, FileId, Hazard, Kind, LocalKind, Location, NodeId,
    Symbol,
};
use interflow_dataflow::limits::prove::VERIFY_FUEL;
use interflow_dataflow::limits::show::Effort;
use interflow_dataflow::prove::{Cases, Fact, Precision, Settings};
use interflow_dataflow::show::Witness;
use interflow_syntax::Span;

use super::locate;
use crate::Database;
use crate::database::Db;
use crate::explain::run_trace;
use crate::lower::lower;
use crate::results::definitions::exposed_reads;
use crate::results::values::{relations, settings};
use crate::results::verdicts::{Proof, Verdict, Verdicts};
use crate::summaries::survey::survey;
use crate::summaries::{Summarised, has_null};

pub struct Verification {
    /// By file and position.
    pub operations: Vec<Operation>,
    /// Of the procedures that the values have proved something in, and of their callees.
    pub reasons: Vec<Reasons>,
    /// The program is too large for anything to be proved.
    pub is_too_large: bool,
}

pub struct Operation {
    pub hazard: Hazard,
    /// That of the operand.
    pub location: Location,
    pub outcome: Outcome,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    ProvedByValues,
    ProvedByAllRuns,
    /// There is no witness in a procedure that the main program does not get to.
    Fails {
        input: Option<String>,
        witness: Option<Witness>,
    },
    Unknown,
}

/// Facts of which all in one of the lists hold. No list at all means that no run gets there.
pub type Alternatives = Vec<Vec<Fact>>;

pub struct Reasons {
    pub procedure: Symbol,
    /// What holds whenever a loop is about to make its test.
    pub invariants: Vec<(Location, Alternatives)>,
    /// For each context, what holds of the inputs and then of the outputs.
    pub summaries: Vec<(Vec<Fact>, Alternatives)>,
}

/// `effort` scales every budget.
pub fn verify(db: &Database, file: FileId, effort: usize) -> Verification {
    let program = Summarised::new(db, db.input(file));
    let fuel = VERIFY_FUEL.saturating_mul(effort);
    let quick = Verdicts::with_effort(program, Effort::KEYSTROKE, fuel);
    let (mut operations, mut tried) = (Vec::new(), vec![None; program.graph.procedures.len()]);
    for (rank, (operand, hazard)) in checks(program, quick) {
        let ask = |verdicts: Option<Verdicts<'_>>| {
            verdicts.map(|it| outcome(it.verdict(rank, Check::Operand(operand, hazard))))
        };
        // The long search is made only if something is left for it.
        let answer = ask(quick).filter(|(outcome, _)| *outcome != Outcome::Unknown);
        let answer = answer
            .or_else(|| ask(Verdicts::with_effort(program, Effort::VERIFY.times(effort), fuel)));
        let (outcome, precision) = answer.unwrap_or((Outcome::Unknown, None));
        tried[rank] = tried[rank].max(precision);
        let procedure = program.procedure(rank);
        let location = locate(db, procedure, lower(db, procedure).source.exprs[operand.index()]);
        operations.push(Operation { hazard, location, outcome });
    }
    operations.sort_by_key(|it| {
        (it.location.file != file, db.path(it.location.file), it.location.span, it.hazard)
    });
    for (rank, precision) in tried.clone().into_iter().enumerate().filter(|(_, it)| it.is_some()) {
        program
            .graph
            .reached_from([rank])
            .iter()
            .for_each(|callee| tried[callee] = tried[callee].max(precision));
    }
    let reasons = |&rank: &usize| reasons(quick?, rank, tried[rank]?);
    let reasons = program.graph.own.iter().filter_map(reasons).collect();
    Verification { operations, reasons, is_too_large: quick.is_none() }
}

/// Each assertion in `range` that no run is known to fail, and whether it is proved.
pub fn assertion_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, bool)> {
    let program = Summarised::new(db, db.input(file));
    let mut hints = Vec::new();
    for &rank in program.graph.own.iter().filter(|&&rank| program.is_intact(rank)) {
        let (body, procedure) = (program.body(rank), program.procedure(rank));
        for node in body.node_ids() {
            let Action::Assert(condition) = body[node].action else { continue };
            let span = locate(db, procedure, lower(db, procedure).source.nodes[node.index()]).span;
            let verdicts = Verdicts::of(program).filter(|_| range.touches(span.end));
            match verdicts.map(|it| it.verdict(rank, Check::Operand(condition, Hazard::Assertion)))
            {
                Some(Verdict::Fails(stories)) if !stories[0].is_tainted => {}
                verdict => hints.push((span, matches!(verdict, Some(Verdict::Proved(_))))),
            }
        }
    }
    hints
}

/// With how many finer precisions it took, if the values prove it.
fn outcome(verdict: Verdict<'_>) -> (Outcome, Option<usize>) {
    match verdict {
        Verdict::Proved(Proof::Values(tried)) => (Outcome::ProvedByValues, Some(tried)),
        Verdict::Proved(Proof::AllRuns) => (Outcome::ProvedByAllRuns, None),
        Verdict::Fails([story, ..]) => (
            Outcome::Fails { input: run_trace::input(story), witness: story.witness.clone() },
            None,
        ),
        _ => (Outcome::Unknown, None),
    }
}

/// Those that the text alone does not show to be safe, each with its procedure's rank.
fn checks(
    program: Summarised<'_>,
    verdicts: Option<Verdicts<'_>>,
) -> BTreeSet<(usize, (ExprId, Hazard))> {
    let (mut found, is_teal) = (BTreeSet::new(), has_null(program.db, program.file));
    for rank in 0..program.graph.procedures.len() {
        let body = program.body(rank);
        found.extend(
            body.node_ids().flat_map(|node| checks_at(body, node, is_teal)).map(|it| (rank, it)),
        );
        // Only the values can tell that an array may refuse null, or that a result has no value.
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

/// What the analysis of values found in a procedure, once so many finer precisions have been `tried`.
fn reasons(verdicts: Verdicts<'_>, rank: usize, tried: usize) -> Option<Reasons> {
    let (program @ Summarised { db, file, .. }, body) =
        (verdicts.program, verdicts.program.body(rank));
    let procedure = program.procedure(rank);
    let precision = Precision::after(tried);
    let analysis = relations(db, procedure, Settings { precision, ..settings(db, file) });
    let found = Vec::from_iter(
        verdicts.units(rank).filter_map(|unit| verdicts.summaries(unit, tried, rank)).flatten(),
    );
    let invariant = |head: usize| {
        let cases = found.iter().flat_map(|summary| &summary.inside[head].before.0);
        let facts = analysis
            .grouped(cases.cloned())
            .0
            .into_iter()
            .map(|case| analysis.facts_at(NodeId(head as u32), &case, None));
        (locate(db, procedure, lower(db, procedure).source.nodes[head]), distinct(facts))
    };
    let invariants = Vec::from_iter(body.loop_heads().iter().map(invariant));
    let summaries =
        distinct(found.iter().filter(|_| program.graph.main != Some(rank)).map(|summary| {
            let ensures =
                |case: &_| analysis.ensures(&summary.input, &Cases(vec![Clone::clone(case)]), None);
            (analysis.requires(&summary.input), distinct(summary.output.0.iter().map(ensures)))
        }));
    let procedure = procedure.symbol(db).clone();
    (invariants.len() + summaries.len() > 0).then_some(Reasons { procedure, invariants, summaries })
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
