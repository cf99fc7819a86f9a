//! Syntax trees to the IR, resolving names on the way. Past this module, only the wording of a
//! message depends on the language.

mod expressions;
mod graph;
mod havoc;
mod names;
mod statements;

use std::ops::Range;
use std::sync::Arc;

use interflow_dataflow::builtin::Builtin;
use interflow_dataflow::ir::{Action, Body, LocalKind, NodeId, SourceMap, Var};
use interflow_syntax::tree::{self, ExpressionId, StatementKind};
use interflow_syntax::{Language, Mode, Name, Span, Tree};
use rustc_hash::FxHashMap;

use self::graph::Graph;
use self::names::Names;
use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, Source, declarations, parse, signature, top_level_statements};
use crate::{Access, Code, Diagnostic, Dialect};

/// A procedure's IR, with all that ties it to the text. Spans count from [`Procedure::offset`].
#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Lowered<'db> {
    pub(crate) linked: Linked<'db>,
    pub(crate) source: Arc<SourceMap>,
    /// In source order.
    pub(crate) mentions: Vec<Mention>,
    /// Where each local's name can be used.
    pub(crate) scopes: Vec<Span>,
    /// The nodes and the text of each statement but blocks.
    pub(crate) statements: Vec<(Range<u32>, Span)>,
    pub(crate) labels: Vec<tree::Label>,
    pub(crate) errors: Vec<LoweringError>,
}

/// What the analyses see of a procedure: no positions.
#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Linked<'db> {
    pub(crate) body: Arc<Body>,
    /// One for each of `body.callees`.
    pub(crate) callees: Vec<Procedure<'db>>,
    /// The text has a syntax error, and the body is a stand-in that may do anything.
    pub(crate) is_broken: bool,
}

/// A name in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    pub(crate) span: Span,
    pub(crate) meaning: Meaning,
    pub(crate) access: Access,
    /// The node that reads, writes or calls it.
    pub(crate) node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Variable(Var),
    /// An index into [`Linked::callees`].
    Callee(u32),
    Builtin(Builtin),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LoweringError {
    pub(crate) diagnostic: Diagnostic,
    /// The lecture dialect allows this, and lowering went on as if it were set.
    pub(crate) is_lecture_only: bool,
}

/// The firewall between the text and the analyses: a new comment stops here.
#[salsa::tracked]
pub(crate) fn linked<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Linked<'db> {
    lower(db, procedure).linked.clone()
}

pub(crate) fn lower<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> &'db Lowered<'db> {
    let lowered = lower_text(db, procedure);
    if lowered.is_broken() { havoc::stand_in(db, procedure) } else { lowered }
}

#[salsa::tracked]
fn lower_text<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Lowered<'db> {
    let mut lowering = Lowering::new(db, procedure.file(db));
    match (procedure.source(db), procedure.declaration(db)) {
        (Source::Declared(chunk, _), Some((tree, declared))) => {
            lowering.procedure(tree, declared, chunk.text(db));
        }
        (source, _) => lowering.top_level(source == Source::Program),
    }
    lowering.finish()
}

impl Lowered<'_> {
    pub(crate) fn is_broken(&self) -> bool {
        self.linked.is_broken
    }

    /// Where a node names a variable that it assigns, if the text does.
    pub(crate) fn write_span(&self, node: NodeId, var: Var) -> Option<Span> {
        self.find_span(node, |it| {
            it.node == node && it.meaning == Meaning::Variable(var) && it.access != Access::Read
        })
    }

    /// Where a call names its callee, if the text does.
    pub(crate) fn callee_span(&self, call: NodeId, callee: u32) -> Option<Span> {
        self.find_span(call, |it| {
            (it.node == call || self.is_broken()) && it.meaning == Meaning::Callee(callee)
        })
    }

    pub(crate) fn mention_at(&self, offset: u32) -> Option<&Mention> {
        let after = self.mentions.partition_point(|mention| mention.span.start <= offset);
        self.mentions[..after].last().filter(|mention| mention.span.touches(offset))
    }

    fn find_span(&self, node: NodeId, is_it: impl Fn(&Mention) -> bool) -> Option<Span> {
        // A node's names are inside its span, or just before it as the `x` of `x := f()` is.
        let whole = self.source.nodes[node.index()];
        let end = self.mentions.partition_point(|mention| mention.span.start < whole.end);
        let (before, after) = self.mentions.split_at(end);
        let mut nearest_first = before.iter().rev().chain(after);
        nearest_first.find(|it| is_it(it)).map(|it| it.span)
    }
}

static NO_TREE: Tree = Tree {
    items: Vec::new(),
    statements: Vec::new(),
    expressions: Vec::new(),
    problems: Vec::new(),
};

struct Lowering<'db> {
    db: &'db dyn Db,
    file: File,
    language: Language,
    dialect: Dialect,
    /// The tree being lowered, and what to add to its spans.
    tree: &'db Tree,
    shift: u32,
    graph: Graph,
    names: Names<'db>,
    is_procedure: bool,
    /// Operands that wait for their operator, and would have to be saved across a call.
    waiting: Vec<ExpressionId>,
    /// Expressions whose values are already in temporaries.
    saved: FxHashMap<ExpressionId, Var>,
    /// Variables that a faulty call in this statement may have been meant to assign.
    suspects: Vec<Var>,
    statements: Vec<(Range<u32>, Span)>,
    labels: Vec<tree::Label>,
    errors: Vec<LoweringError>,
    is_broken: bool,
}

impl<'db> Lowering<'db> {
    fn new(db: &'db dyn Db, file: File) -> Lowering<'db> {
        let options = file.options(db);
        Lowering {
            db,
            file,
            language: options.language,
            dialect: options.dialect,
            tree: &NO_TREE,
            shift: 0,
            graph: Graph::default(),
            names: Names::new(db, file),
            is_procedure: false,
            waiting: Vec::new(),
            saved: FxHashMap::default(),
            suspects: Vec::new(),
            statements: Vec::new(),
            labels: Vec::new(),
            errors: Vec::new(),
            is_broken: false,
        }
    }

    fn procedure(&mut self, tree: &'db Tree, declared: &tree::Procedure, text: &str) {
        (self.tree, self.is_procedure) = (tree, true);
        self.graph.reserve(tree);
        self.names.open_scope(declared.span.end);
        for parameter in &declared.parameters {
            let var = self.declare(
                &parameter.name,
                LocalKind::Parameter(parameter.mode),
                declared.header.end,
            );
            let access =
                if parameter.mode == Mode::Value { Access::Initialize } else { Access::Declare };
            self.mention(parameter.name.span, Meaning::Variable(var), access);
        }
        if self.language == Language::Teal {
            self.names.add_result(declared.name.span);
        }
        let entry = self.graph.push(Action::Entry, declared.name.span);
        self.label(entry, declared.entry_label);
        self.scoped(declared.body);
        let exit = self.graph.push_exit(declared.closer);
        self.label(exit, declared.exit_label);
        if tree.is_broken() {
            self.note_broken(text);
        }
    }

    fn top_level(&mut self, is_program: bool) {
        let (db, file) = (self.db, self.file);
        let declared = declarations(db, file);
        self.names.open_scope(u32::MAX);
        let first = declared.top_level.first().map_or(0, |chunk| chunk.offset(db, file));
        let mut last = Span::empty(first);
        self.graph.push(Action::Entry, last);
        if is_program {
            let imports = modules(db, file).filter(|&module| module != file);
            for initializers in
                imports.filter_map(|module| self.initializers_of(module)).collect::<Vec<_>>()
            {
                self.call_with_unknowns(initializers, last);
            }
        }
        let runs_statements = is_program && declared.has_statements;
        let mut is_first_statement = true;
        for &chunk in &declared.top_level {
            (self.tree, self.shift) = (parse(db, chunk), chunk.offset(db, file));
            for id in top_level_statements(self.tree) {
                let statement = &self.tree[id];
                last = Span::empty(statement.span.end + self.shift);
                match &statement.kind {
                    StatementKind::Declare(globals) => self.declare_globals(globals, statement),
                    _ if runs_statements => {
                        if std::mem::take(&mut is_first_statement) {
                            let message = "A statement must be inside a function, such as `main`.";
                            self.lecture_only(Code::SyntaxError, statement.span, message);
                        }
                        self.statement(id);
                    }
                    _ => {}
                }
            }
        }
        if let Some(main) =
            declared.procedure_named("main").filter(|_| is_program && !runs_statements)
        {
            let name =
                main.declaration(db).map_or(last, |(_, it)| it.name.span.shifted(main.offset(db)));
            self.call_with_unknowns(main, name);
        }
        self.graph.push_exit(last);
        for chunk in declared.top_level.iter().filter(|&&chunk| parse(db, chunk).is_broken()) {
            self.note_broken(chunk.text(db));
        }
    }

    /// Initialisers in a cycle of imports are left out, like the cycle's names.
    fn initializers_of(&self, module: File) -> Option<Procedure<'db>> {
        let in_cycle = || modules(self.db, module).any(|other| other == self.file);
        declarations(self.db, module).initializers.filter(|_| !in_cycle())
    }

    /// A call that is not in the text.
    fn call_with_unknowns(&mut self, callee: Procedure<'db>, span: Span) {
        let index = self.names.callee_index(callee);
        self.graph.push_call_with_unknowns(index, &signature(self.db, callee).modes, span);
    }

    fn label(&mut self, node: NodeId, label: Option<tree::Label>) {
        if let Some(tree::Label { number, span }) = label {
            self.graph.source.written_labels.push((node, number));
            self.labels.push(tree::Label { number, span: span.shifted(self.shift) });
        }
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        let diagnostic = Diagnostic::new(code, span.shifted(self.shift), message);
        self.errors.push(LoweringError { diagnostic, is_lecture_only: false });
    }

    /// An error in standard Teal only.
    fn lecture_only(&mut self, code: Code, span: Span, message: &str) {
        if self.language == Language::Teal && self.dialect == Dialect::Standard {
            let message = format!("{message} The `lecture` dialect allows this.");
            let diagnostic = Diagnostic::new(code, span.shifted(self.shift), message);
            self.errors.push(LoweringError { diagnostic, is_lecture_only: true });
        }
    }

    fn finish(mut self) -> Lowered<'db> {
        let (nodes, exprs, mut source) = self.graph.finish();
        let Names { mut locals, local_spans, scopes, globals, callees, mut mentions, .. } =
            self.names;
        for local in &mut locals {
            local.scope.end = local.scope.end.min(nodes.len() as u32);
        }
        source.locals = fitted(local_spans);
        mentions.sort_by_key(|mention| mention.span);
        if self.is_broken {
            self.errors.clear();
        }
        let symbols = callees.iter().map(|callee| callee.symbol(self.db).clone()).collect();
        let (locals, globals, callees) = (fitted(locals), fitted(globals), fitted(callees));
        let body = Body {
            is_procedure: self.is_procedure,
            locals,
            globals,
            callees: symbols,
            nodes,
            exprs,
        };
        Lowered {
            linked: Linked { body: Arc::new(body), callees, is_broken: self.is_broken },
            source: Arc::new(source),
            mentions: fitted(mentions),
            scopes: fitted(scopes),
            statements: fitted(self.statements),
            labels: self.labels,
            errors: self.errors,
        }
    }
}

/// A copy without spare room, for a list that the database keeps. Shrinking in place often frees
/// nothing, and the original's block is used again for the next procedure.
fn fitted<T>(mut list: Vec<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(list.len());
    exact.append(&mut list);
    exact
}

/// The name that the programmer may have meant.
fn similar<'a>(name: &str, candidates: impl Iterator<Item = &'a Name>) -> Option<&'a Name> {
    let allowed = name.chars().count() / 3;
    let close_in_length =
        |other: &&Name| other.len().abs_diff(name.len()) <= allowed && name.len() < 64;
    let distances =
        candidates.filter(close_in_length).map(|other| (strsim::osa_distance(name, other), other));
    distances.filter(|&(distance, _)| distance <= allowed).min().map(|(_, other)| other)
}
