//! Which findings survive a static error. It may take warnings away, but must never add one.
//!
//! Faulty code is analysed as if it could do anything, so it gives its callers results, and its
//! callees arguments, that the mended code never would. In the procedures that this can affect, a
//! finding stays only if it does not depend on what the faulty code was meant to be.

use interflow_dataflow::bits::Bits;
use interflow_dataflow::ir::{Action, Body, Builtin, Expr, ExprId, NodeId, Var};

use crate::database::{Db, File};
use crate::explain::{Finding, Place};
use crate::items::{declarations, parse, signature};
use crate::lower::{Lowered, Meaning, Mention, lower};
use crate::summaries::Summarised;
use crate::wording::similar_names;
use crate::{Code, Severity};

/// How many undeclared targets of one procedure are compared with the other names.
const MAX_TARGETS: usize = 20;

pub(super) struct Slips<'db> {
    program: Summarised<'db>,
    /// The ranks with a static error.
    faulty: Bits,
    /// Those, their callers, and all that any of them call or may have been meant to.
    affected: Bits,
    /// Each error gives a run that passes it an unknown value, so a run without one is real.
    are_witnesses_real: bool,
}

impl<'db> Slips<'db> {
    /// For a program that has a static error.
    pub(super) fn new(db: &'db dyn Db, file: File) -> Slips<'db> {
        let program = Summarised::new(db, file);
        let (graph, lowered) = (program.graph, |rank| lower(db, program.procedure(rank)));
        let is_faulty = |&rank: &usize| {
            let body = program.body(rank);
            // A name that failed to be imported has its error elsewhere.
            let has_unknown = |node| body.exprs_at(node).any(|it| matches!(it.1, Expr::Unknown(_)));
            !lowered(rank).errors.is_empty()
                || body.node_ids().any(|node| has_unknown(node) && !body.passes_arguments(node))
        };
        let faulty = Bits::from_iter((0..graph.procedures.len()).filter(is_faulty));
        let callers = graph.leading_to(faulty.iter());
        // A procedure whose call has been lost looks like a root, as all do if `main` has been.
        let has_lost_roots = match graph.main {
            Some(main) => callers.contains(main),
            None => {
                declarations(db, file).top_level.iter().any(|&it| parse(db, it).is_broken())
                    || faulty.iter().any(|it| !signature(db, program.procedure(it)).is_certain)
            }
        };
        let lost = graph.other_roots.iter().copied().filter(|_| has_lost_roots);
        let are_witnesses_real = faulty.iter().all(|rank| has_only_unknowns(lowered(rank)));
        let affected = graph.reached_from(callers.iter().chain(lost));
        Slips { program, faulty, affected, are_witnesses_real }
    }

    pub(super) fn spares(&self, finding: &Finding<'db>) -> bool {
        let procedure = finding.at.procedure;
        let Some(rank) = self.program.graph.rank(procedure) else { return true };
        match (finding.code, &finding.at.place) {
            (code, _) if code.default_severity() == Severity::Hint => true,
            _ if !self.affected.contains(rank) => true,
            _ if finding.witness.is_some() && self.are_witnesses_real => true,
            (Code::DeadAssignment, Place::Target(_, Var::Local(_))) => !self.faulty.contains(rank),
            // Whether an index fails depends on its array too.
            (Code::IndexOutOfBounds, _) => false,
            (_, &Place::Expr(operand)) => {
                finding.trace.last().is_some_and(|it| it.procedure == procedure)
                    && has_only_unknowns(lower(self.program.db, procedure))
                    && is_fixed(self.program.body(rank), operand)
            }
            _ => false,
        }
    }
}

/// Whether each of its errors just gives an unknown value, and none may have lost an assignment.
fn has_only_unknowns(lowered: &Lowered<'_>) -> bool {
    lowered.errors.iter().all(|it| {
        let code = it.diagnostic.code;
        !it.is_lecture_only && matches!(code, Code::UndefinedName | Code::ArityMismatch)
    })
}

/// Whether an assignment declares a variable that is never read, and whose name is nearly another's.
/// The lecture dialect would allow that, but it is hardly what was meant.
pub(super) fn has_misspelt_target(db: &dyn Db, file: File) -> bool {
    let declared = declarations(db, file);
    declared.procedures.iter().map(|&it| lower(db, it)).any(|lowered| {
        let body = &lowered.linked.body;
        let is_misspelt = |mention: &Mention| {
            let Meaning::Variable(var) = mention.meaning else { return false };
            let names = body.locals.iter().map(|it| &it.name).chain(declared.globals.keys());
            !body.exprs.contains(&Expr::Var(var))
                && !similar_names(body.name_of(var), names.map(|it| it.as_str())).is_empty()
        };
        let errors = lowered.errors.iter().filter(|it| it.is_lecture_only).take(MAX_TARGETS);
        errors.filter_map(|it| lowered.mention_at(it.diagnostic.span.start)).any(is_misspelt)
    })
}

/// Whether no test keeps a call from an operand, and its value comes from the body's own literals.
fn is_fixed(body: &Body, operand: ExprId) -> bool {
    let mut varying = Bits::from_iter(body.value_parameters().map(|(index, _)| index as usize));
    let (last, heads) = (body.node_of(operand), body.loop_heads());
    // The nodes before this one may be skipped or repeated.
    let mut straight_from = NodeId::ENTRY;
    for node in body.node_ids().take_while(|&node| node <= last) {
        if heads.contains(node.index()) {
            straight_from = straight_from.max(body.end_of_loop(node));
        }
        if node == last {
            break;
        }
        let is_literal = match body[node].action {
            Action::Assign(_, value) => node >= straight_from && !varies(body, value, &varying),
            _ => false,
        };
        for var in body.writes_at(node) {
            match var {
                Var::Local(index) if is_literal => _ = varying.remove(index as usize),
                Var::Local(index) => _ = varying.insert(index as usize),
                Var::Global(_) => {}
            }
        }
        straight_from = body[node].next.targets().fold(straight_from, Ord::max);
    }
    last >= straight_from && !varies(body, operand, &varying)
}

fn varies(body: &Body, expr: ExprId, varying: &Bits) -> bool {
    match body[expr] {
        Expr::Var(Var::Local(index)) => varying.contains(index as usize),
        Expr::Var(_) | Expr::Index { .. } | Expr::Unknown(_) => true,
        Expr::Builtin(Builtin::Read | Builtin::ReadInt | Builtin::Time, _) => true,
        ref other => other.operands().any(|it| varies(body, it, varying)),
    }
}
