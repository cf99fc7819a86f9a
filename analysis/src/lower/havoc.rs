//! The stand-in for a body with a syntax error.
//!
//! It may call any procedure that its text names, read and assign every global that it or they
//! name, and return anything. The analyses then need no special case, and raise no follow-on alarms.

use std::sync::Arc;

use interflow_dataflow::ir::{Action, Body, Local, NodeId, Symbol, Var};
use interflow_syntax::{Name, TokenClass};
use rustc_hash::FxHashSet;

use super::graph::{Edge, Graph};
use super::resolve::Resolved;
use super::{Linked, Lowered, Lowering, Mention, lower_text};
use crate::database::{Db, File};
use crate::items::{Procedure, outline, parse, signature};

const MAX_BROKEN_CHUNKS: usize = 100;

#[salsa::tracked]
pub(super) fn stand_in<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Lowered<'db> {
    let written = lower_text(db, procedure);
    let (body, callees) = (&written.linked.body, &written.linked.callees);
    let globals = globals_within_reach(db, procedure);
    let each_global = || (0..globals.len() as u32).map(Var::Global);
    let span = written.source.nodes[0];

    let mut graph = Graph::default();
    graph.push(Action::Entry, span);
    // Even with no variable to assign, a run that gets here has done something unknown.
    let unknown = graph.add_unknown(span);
    graph.push(Action::Evaluate(unknown), span);
    graph.push_scramble(
        (0..body.parameters().len() as u32).map(Var::Local).chain(each_global()),
        span,
    );
    for (index, &callee) in (0..).zip(callees) {
        let unknown = graph.add_unknown(span);
        let test = graph.push(Action::Test(unknown), span);
        graph.push_call_with_unknowns(index, signature(db, callee), span);
        graph.returns.append(&mut graph.open);
        graph.open.push(Edge::IfFalse(test));
    }
    graph.open.append(&mut graph.returns);
    graph.push_scramble(each_global().chain(body.results().map(Var::Local)), span);
    graph.push_exit(span);

    // The tables of names stay, for completion and navigation.
    let (nodes, exprs, mut source) = graph.finish();
    source.locals = written.source.locals.clone();
    let locals = body
        .locals
        .iter()
        .map(|local| Local { scope: 0..nodes.len() as u32, ..local.clone() })
        .collect();
    let body = Body {
        is_procedure: body.is_procedure,
        locals,
        globals,
        callees: body.callees.clone(),
        nodes,
        exprs,
    };
    Lowered {
        linked: Linked { body: Arc::new(body), callees: callees.clone(), is_broken: true },
        source: Arc::new(source),
        mentions: written
            .mentions
            .iter()
            .map(|it| Mention { node: NodeId::ENTRY, ..*it })
            .collect(),
        scopes: written.scopes.clone(),
        statements: Vec::new(),
        labels: Vec::new(),
        errors: Vec::new(),
    }
}

/// The procedure's own globals first, so that its mentions keep their meaning.
fn globals_within_reach<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Vec<Symbol> {
    let (mut globals, mut known) = (Vec::new(), FxHashSet::default());
    let (mut pending, mut seen) = (vec![procedure], FxHashSet::from_iter([procedure]));
    let follows_calls = !is_littered(db, procedure.file(db));
    while let Some(next) = pending.pop() {
        let Linked { body, callees, .. } = &lower_text(db, next).linked;
        globals.extend(body.globals.iter().filter(|&global| known.insert(global)).cloned());
        if follows_calls {
            pending.extend(callees.iter().filter(|&&callee| seen.insert(callee)));
        }
    }
    globals
}

/// Whether a file has so many syntax errors that searching the callees of each would take too long.
#[salsa::tracked(returns(copy))]
fn is_littered(db: &dyn Db, file: File) -> bool {
    outline(db, file).chunks().filter(|&(chunk, _)| parse(db, chunk).is_broken()).count()
        > MAX_BROKEN_CHUNKS
}

impl Lowering<'_> {
    /// Recovery may have skipped names, so they are taken from the tokens.
    pub(super) fn note_broken(&mut self, text: &str) {
        self.is_broken = true;
        let tokens = interflow_syntax::tokens(text, self.language);
        let names = tokens.into_iter().filter(|(class, _)| *class == TokenClass::Name);
        // A declaration starts with its own name, which is no call.
        for (_, span) in names.skip(usize::from(self.is_procedure)) {
            let name = Name::new(&text[span.range()]);
            match self.resolve(&name, true) {
                Resolved::Procedure(callee) => _ = self.names.callee_index(callee),
                // Resolving a global adds it to the table.
                _ => _ = self.resolve(&name, false),
            }
        }
    }
}
