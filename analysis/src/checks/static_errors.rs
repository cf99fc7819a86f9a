//! The errors that need no analysis: syntax, imports, names and labels.

use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::tree::{Identifier, Item, Type};
use interflow_syntax::{Language, Name, Span, TokenClass};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::call_graph::shown_procedures;
use crate::database::{Db, File};
use crate::imports::{imports, modules};
use crate::items::{declarations, declared_globals, global_declarations, outline, parse};
use crate::lower::lower;
use crate::{Code, Database, Diagnostic};

pub struct StaticError {
    pub file: FileId,
    pub diagnostic: Diagnostic,
    /// The lecture dialect allows this, and the program is built as if that were set.
    pub is_lecture_only: bool,
}

/// The errors of syntax, names and imports in a file and its imports.
pub fn static_errors(db: &Database, file: FileId) -> Vec<StaticError> {
    let in_order = |module| {
        let mut errors = errors_in(db, module);
        errors.sort_by_key(|error| error.diagnostic.span);
        errors.truncate(super::MAX_DIAGNOSTICS);
        errors
    };
    modules(db, db.input(file)).rev().flat_map(in_order).collect()
}

fn errors_in(db: &dyn Db, file: File) -> Vec<StaticError> {
    let mut problems = problems_in(db, file);
    problems.retain(|problem| problem.diagnostic.code != Code::NotPortable);
    problems
}

/// The errors, and what is `not-portable`.
pub(super) fn problems_in(db: &dyn Db, file: File) -> Vec<StaticError> {
    let id = file.id(db);
    let error = |diagnostic| StaticError { file: id, diagnostic, is_lecture_only: false };
    let mut diagnostics: Vec<Diagnostic> =
        outline(db, file).problems.iter().map(Diagnostic::from).collect();
    diagnostics.extend(chunk_problems(db, file));
    let has_syntax_errors = diagnostics.iter().any(|it| it.code != Code::NotPortable);
    let failed_imports = imports(db, file).filter(|import| !parse(db, import.chunk).is_broken());
    diagnostics.extend(
        failed_imports
            .filter_map(|it| Some(it.resolve(db, file).err()?.shifted(it.chunk.offset(db, file)))),
    );
    diagnostics.extend(nonnull_globals(db, file));
    if may_have_duplicates(db, file) {
        diagnostics.extend(duplicate_names(db, file));
    }
    let mut errors: Vec<StaticError> = diagnostics.into_iter().map(error).collect();

    let mut labels: FxHashMap<u32, Span> = FxHashMap::default();
    for procedure in shown_procedures(db, file) {
        let lowered = lower(db, procedure);
        errors.extend(lowered.errors.iter().map(|it| StaticError {
            is_lecture_only: it.is_lecture_only,
            ..error(it.diagnostic.clone().shifted(procedure.offset(db)))
        }));
        for label in &lowered.labels {
            let span = label.span.shifted(procedure.offset(db));
            let first = *labels.entry(label.number).or_insert(span);
            let message =
                || format!("Label {} is already taken: each block needs its own.", label.number);
            errors.extend(
                (first != span)
                    .then(|| error(repeated(Code::DuplicateLabel, span, message(), id, first))),
            );
        }
    }
    if has_syntax_errors && errors.iter().any(|it| it.diagnostic.code == Code::UndefinedName) {
        let (lost, text) = (names_lost_to_syntax_errors(db, file), file.text(db));
        errors.retain(|it| {
            it.diagnostic.code != Code::UndefinedName
                || !lost.contains(&text[it.diagnostic.span.range()])
        });
    }
    errors
}

/// Says so at an import that leads to a file with errors, which may not be open for them to be seen.
pub(super) fn imports_with_errors(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter([file]));
    for import in imports(db, file).filter(|import| import.resolve(db, file).is_ok()) {
        let unseen =
            import.find_module(db, file).into_iter().flat_map(|module| modules(db, module).rev());
        let mut faulty = unseen
            .filter(|&module| seen.insert(module))
            .filter_map(|it| Some((it, first_error(db, it).as_ref()?)));
        let Some((module, error)) = faulty.next() else { continue };
        let name = module.path(db).file_name().unwrap_or_default().display();
        let message =
            format!("`{name}` has errors, so the program cannot run and is analysed only in part.");
        let mut diagnostic = Diagnostic::new(
            Code::PrecisionReduced,
            import.module_span().shifted(import.chunk.offset(db, file)),
            message,
        );
        diagnostic.add_step(Location { file: module.id(db), span: error.span }, &error.message);
        found.push(diagnostic);
    }
    found
}

#[salsa::tracked]
fn first_error(db: &dyn Db, file: File) -> Option<Diagnostic> {
    errors_in(db, file).into_iter().map(|error| error.diagnostic).min_by_key(|error| error.span)
}

fn chunk_problems(db: &dyn Db, file: File) -> impl Iterator<Item = Diagnostic> {
    outline(db, file).chunks().flat_map(move |(chunk, span)| {
        parse(db, chunk)
            .problems
            .iter()
            .map(move |problem| Diagnostic::from(problem).shifted(span.start))
    })
}

fn nonnull_globals(db: &dyn Db, file: File) -> impl Iterator<Item = Diagnostic> {
    declarations(db, file).top_level.iter().flat_map(move |&chunk| {
        let globals = global_declarations(parse(db, chunk), file.options(db).language).into_iter();
        globals.filter(|global| Type::refuses_null(global.annotation)).map(move |global| {
            let Identifier { name, span } = &global.name;
            let message = format!("`{name}` cannot be `nonnull`: a global starts as null.");
            Diagnostic::new(Code::NonnullWithoutValue, *span, message)
                .shifted(chunk.offset(db, file))
        })
    })
}

/// A quick test that needs no look at the procedures' trees.
fn may_have_duplicates(db: &dyn Db, file: File) -> bool {
    let (declared, mut seen) = (declarations(db, file), FxHashSet::default());
    let globals = declared_globals(db, file).map(|(name, ..)| name);
    let mut others = globals.chain(imports(db, file).map(|import| &import.member.name));
    declared.has_duplicates
        || others.any(|name| !seen.insert(name) || declared.procedure_named(name).is_some())
}

/// Among the names that the module declares or imports.
fn duplicate_names(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let language = file.options(db).language;
    let mut first_seen: FxHashMap<(&Name, bool), Span> = FxHashMap::default();
    first_seen.reserve(declarations(db, file).procedures.len());
    let mut duplicates = Vec::new();
    for (chunk, place) in outline(db, file).chunks() {
        let tree = parse(db, chunk);
        let items = tree.items.iter().filter_map(|item| match item {
            Item::Import { path, .. } => Some((path.last()?, false)),
            // WHILE's procedures have a namespace of their own.
            Item::Procedure(procedure) => Some((&procedure.name, language == Language::While)),
            Item::Statement(_) => None,
        });
        let globals = global_declarations(tree, language).into_iter().map(|it| (&it.name, false));
        for (Identifier { name, span }, namespace) in items.chain(globals) {
            let span = span.shifted(place.start);
            let other = *first_seen.entry((name, namespace)).or_insert(span);
            if other != span {
                let message = format!("`{name}` is already declared in this file.");
                duplicates.push(repeated(
                    Code::DuplicateName,
                    span.max(other),
                    message,
                    file.id(db),
                    span.min(other),
                ));
            }
        }
    }
    duplicates
}

fn repeated(code: Code, span: Span, message: String, file: FileId, first: Span) -> Diagnostic {
    let mut diagnostic = Diagnostic::new(code, span, message);
    diagnostic.add_step(Location { file, span: first }, "The first one is here.");
    diagnostic
}

/// The names whose declarations may be in text that could not be read: any outside a procedure, and
/// those after a keyword inside one, where an unclosed brace may have swallowed a declaration.
fn names_lost_to_syntax_errors(db: &dyn Db, file: File) -> FxHashSet<&str> {
    let mut lost = FxHashSet::default();
    for (chunk, _) in outline(db, file).chunks().filter(|(chunk, _)| parse(db, *chunk).is_broken())
    {
        let (text, is_top_level) =
            (chunk.text(db), declarations(db, file).top_level.contains(&chunk));
        let tokens = interflow_syntax::tokens(text, file.options(db).language);
        let declares = |span: Span| {
            is_top_level || matches!(&text[span.range()], "var" | "fun" | "proc" | "procedure")
        };
        let names =
            tokens.windows(2).filter(|pair| pair[1].0 == TokenClass::Name && declares(pair[0].1));
        lost.extend(names.map(|pair| &text[pair[1].1.range()]));
    }
    lost
}
