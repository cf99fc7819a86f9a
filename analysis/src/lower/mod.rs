//! Syntax trees to the IR, resolving names on the way. Past this module, only the wording of a
//! message depends on the language.

mod assignments;
mod expressions;
mod for_loop;
mod graph;
mod havoc;
mod lowered;
mod names;
mod numbered;
mod resolve;
mod statements;

use std::ops::Range;
use std::sync::Arc;

use interflow_dataflow::cancel;
use interflow_dataflow::ir::{Action, Body, Expr, LocalKind, NodeId, Var};
use interflow_syntax::tree::{self, ExpressionId, StatementKind, Type};
use interflow_syntax::{Language, Mode, Span, Tree};
use rustc_hash::FxHashMap;

use self::graph::Graph;
pub use self::lowered::Access;
use self::lowered::LoweringError;
pub(crate) use self::lowered::{Linked, Lowered, Meaning, Mention};
use self::names::Names;
use crate::database::{Db, File};
use crate::imports::modules;
use crate::items::{Procedure, Source, declarations, parse, signature, top_level_statements};
use crate::{Code, Diagnostic, Dialect};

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
    cancel::poll();
    let mut lowering = Lowering::new(db, procedure.file(db));
    match (procedure.source(db), procedure.declaration(db)) {
        (Source::Declared(chunk, _), Some((tree, declared))) => {
            lowering.procedure(tree, declared, chunk.text(db));
        }
        (source, _) => lowering.top_level(source == Source::Program),
    }
    lowering.finish()
}

static NO_TREE: Tree = Tree {
    items: Vec::new(),
    statements: Vec::new(),
    expressions: Vec::new(),
    problems: Vec::new(),
    is_numbered: false,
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
    /// Whether `halt` simply ends this body, which has no caller and no result.
    ends_program: bool,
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
            ends_program: true,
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
                Type::refuses_null(parameter.annotation),
                declared.header.end,
            );
            let access =
                if parameter.mode == Mode::Value { Access::Initialize } else { Access::Declare };
            self.mention(parameter.name.span, Meaning::Variable(var), access);
        }
        if self.language == Language::Teal {
            self.names.add_result(declared.name.span, Type::refuses_null(declared.result));
        }
        if tree.is_numbered {
            self.declare_own_variables(declared);
        }
        let entry = self.graph.push(Action::Entry, declared.name.span);
        self.label(entry, declared.entry_label);
        self.scoped(declared.body);
        self.check_result_at_end(declared.closer);
        let exit = self.graph.push_exit(declared.closer);
        self.label(exit, declared.exit_label);
        if tree.is_broken() {
            self.note_broken(text);
        }
    }

    /// A function that reaches its end yields null, which a `nonnull` result refuses.
    fn check_result_at_end(&mut self, end: Span) {
        let Some(result) = self.names.result else { return };
        if self.names.is_nonnull(result) && !self.graph.open.is_empty() {
            let unset = self.add(Expr::Var(result), end);
            let checked = self.graph.checked_if(true, unset);
            self.graph.push(Action::Evaluate(checked), end);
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
        self.graph.push_call_with_unknowns(index, signature(self.db, callee), span);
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
        source.is_numbered = self.tree.is_numbered;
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
