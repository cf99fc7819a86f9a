//! The names in a file, and what each one means.

use interflow_dataflow::ir::{Body, Builtin, FileId, Location, Symbol, Var};
use interflow_syntax::{Language, Name, Span, Tree};
use rustc_hash::FxHashSet;

use super::{declared_near, locate, mention_at};
use crate::call_graph::{shown_procedures, top_level_procedure};
use crate::database::{Db, File};
use crate::imports::{Binding, imported, imports, modules};
use crate::items::{Procedure, declarations, declared_globals, outline, parse};
use crate::lower::{Meaning, Mention, lower};
use crate::{Access, Database, Dialect};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Procedure(Symbol),
    Global(Symbol),
    /// `index` is into the locals of the procedure's `Body`.
    Local {
        procedure: Symbol,
        index: u32,
    },
    Builtin(Builtin),
    /// The part of an import that names a file.
    Module(FileId),
}

/// A name in the text that resolves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub target: Target,
    pub access: Access,
}

/// In source order.
pub fn occurrences(db: &Database, file: FileId) -> Vec<Occurrence> {
    let file = db.input(file);
    let mut found = module_occurrences(db, file);
    for procedure in shown_procedures(db, file) {
        found.extend(own_name(db, procedure));
        let offset = procedure.offset(db);
        let lowered = lower(db, procedure);
        found.extend(
            lowered
                .mentions
                .iter()
                .map(|it| occurrence(procedure.symbol(db), &lowered.linked.body, offset, it)),
        );
    }
    found.sort_by_key(|occurrence| occurrence.span);
    found.dedup_by_key(|occurrence| occurrence.span);
    found
}

pub fn occurrence_at(db: &Database, file: FileId, offset: u32) -> Option<Occurrence> {
    let file = db.input(file);
    if let Some((procedure, mention)) = mention_at(db, file, offset) {
        let body = &lower(db, procedure).linked.body;
        return Some(occurrence(procedure.symbol(db), body, procedure.offset(db), mention));
    }
    let touches = |occurrence: &Occurrence| occurrence.span.touches(offset);
    let name = declared_near(db, file, offset).and_then(|(procedure, _)| own_name(db, procedure));
    name.filter(touches).or_else(|| module_occurrences(db, file).into_iter().find(touches))
}

/// The name where it is declared; for an undeclared WHILE global, its first occurrence.
pub fn declaration(db: &Database, target: &Target) -> Option<Location> {
    match target {
        Target::Procedure(symbol) => {
            let procedure = Procedure::named(db, symbol)?;
            Some(locate(db, procedure, *lower(db, procedure).source.nodes.first()?))
        }
        Target::Global(symbol) => {
            let (_, span) =
                globals(db, symbol.file).into_iter().find(|(other, _)| other == symbol)?;
            Some(Location { file: symbol.file, span })
        }
        Target::Local { procedure, index } => {
            let procedure = Procedure::named(db, procedure)?;
            Some(locate(db, procedure, *lower(db, procedure).source.locals.get(*index as usize)?))
        }
        Target::Builtin(_) => None,
        Target::Module(file) => Some(Location { file: *file, span: Span::default() }),
    }
}

/// The globals that the file itself declares or, in WHILE, uses.
pub fn globals(db: &Database, id: FileId) -> Vec<(Symbol, Span)> {
    let (file, mut seen) = (db.input(id), FxHashSet::default());
    let declared = declared_globals(db, file).filter(|(name, ..)| seen.insert(*name));
    let mut found: Vec<(&Name, Span)> = declared.map(|(name, span, _)| (name, span)).collect();
    for procedure in
        shown_procedures(db, file).filter(|_| file.options(db).language == Language::While)
    {
        let lowered = lower(db, procedure);
        if lowered.linked.body.globals.iter().all(|global| seen.contains(&global.name)) {
            continue;
        }
        for mention in &lowered.mentions {
            let Meaning::Variable(global @ Var::Global(_)) = mention.meaning else { continue };
            let name = lowered.linked.body.name_of(global);
            found.extend(
                seen.insert(name).then(|| (name, mention.span.shifted(procedure.offset(db)))),
            );
        }
    }
    found.sort_by_key(|&(_, span)| span);
    found.into_iter().map(|(name, span)| (Symbol { file: id, name: name.clone() }, span)).collect()
}

/// Innermost first, without shadowed names, built-ins last. Works in half-typed code.
pub fn names_in_scope(db: &Database, id: FileId, offset: u32) -> Vec<(Name, Target)> {
    let (file, options) = (db.input(id), db.options(id));
    let mut names = locals_in_scope(db, file, offset);
    let procedures = declarations(db, file).procedures.iter().filter(|it| !it.is_duplicate(db));
    names.extend(
        procedures.map(|it| (it.name(db).clone(), Target::Procedure(it.symbol(db).clone()))),
    );
    names.extend(
        globals(db, id)
            .into_iter()
            .map(|(symbol, _)| (symbol.name.clone(), Target::Global(symbol))),
    );
    names.extend(imports(db, file).filter_map(|it| {
        Some((it.member.name.clone(), imported_target(db, file, &it.member.name)?))
    }));
    if options.language == Language::Teal {
        let builtins = Builtin::ALL
            .into_iter()
            .filter(|&it| it != Builtin::ReadInt || options.dialect == Dialect::Lecture);
        names.extend(
            builtins.map(|builtin| (Name::new_static(builtin.name()), Target::Builtin(builtin))),
        );
    }
    let has_own_namespace = |target: &Target| {
        options.language == Language::While && matches!(target, Target::Procedure(_))
    };
    let mut seen = FxHashSet::default();
    names.retain(|(name, target)| seen.insert((name.clone(), has_own_namespace(target))));
    names
}

/// The files that `file` imports, directly or not.
pub fn imported_files(db: &Database, file: FileId) -> Vec<FileId> {
    modules(db, db.input(file)).map(|module| module.id(db)).filter(|&other| other != file).collect()
}

/// Each chunk's place in the file, and its tree, whose spans count from the chunk's start.
pub fn trees(db: &Database, file: FileId) -> Vec<(Span, &Tree)> {
    outline(db, db.input(file)).chunks().map(|(chunk, span)| (span, parse(db, chunk))).collect()
}

fn locals_in_scope(db: &dyn Db, file: File, offset: u32) -> Vec<(Name, Target)> {
    // A procedure that is not closed yet runs on to wherever the cursor is.
    let inside = declared_near(db, file, offset)
        .filter(|&(it, span)| offset < span.end || lower(db, it).is_broken());
    let (procedure, offset) = match (inside, top_level_procedure(db, file)) {
        (Some((procedure, span)), _) => (procedure, offset.min(span.end) - procedure.offset(db)),
        (None, Some(procedure)) => (procedure, offset),
        (None, None) => return Vec::new(),
    };
    let lowered = lower(db, procedure);
    let is_visible = |scope: Span| {
        scope.start <= offset && (offset < scope.end || lowered.is_broken() && offset == scope.end)
    };
    let locals = (0..lowered.scopes.len() as u32).rev().filter(|&index| {
        is_visible(lowered.scopes[index as usize])
            && lowered.linked.body.is_named(Var::Local(index))
    });
    let name = |index| lowered.linked.body.name_of(Var::Local(index)).clone();
    locals
        .map(|index| {
            (name(index), Target::Local { procedure: procedure.symbol(db).clone(), index })
        })
        .collect()
}

/// The names in imports and in declarations of globals, except those that an initialiser assigns.
fn module_occurrences(db: &dyn Db, file: File) -> Vec<Occurrence> {
    let mut found = Vec::new();
    for import in imports(db, file) {
        let at = |span: Span, target| Occurrence {
            span: span.shifted(import.chunk.offset(db, file)),
            target,
            access: Access::Import,
        };
        found.extend(
            import
                .find_module(db, file)
                .map(|module| at(import.module_span(), Target::Module(module.id(db)))),
        );
        found.extend(
            imported_target(db, file, &import.member.name)
                .map(|target| at(import.member.span, target)),
        );
    }
    for (name, span, _) in
        declared_globals(db, file).filter(|&(.., has_initializer)| !has_initializer)
    {
        let target = Target::Global(Symbol { file: file.id(db), name: name.clone() });
        found.push(Occurrence { span, target, access: Access::Declare });
    }
    found
}

fn imported_target(db: &dyn Db, file: File, name: &Name) -> Option<Target> {
    match imported(db, file).get(name)? {
        Binding::Procedure(procedure) => Some(Target::Procedure(procedure.symbol(db).clone())),
        Binding::Global(symbol) => Some(Target::Global(symbol.clone())),
        Binding::Unresolved => None,
    }
}

fn own_name(db: &dyn Db, procedure: Procedure<'_>) -> Option<Occurrence> {
    let span = procedure.declaration(db)?.1.name.span.shifted(procedure.offset(db));
    Some(Occurrence {
        span,
        target: Target::Procedure(procedure.symbol(db).clone()),
        access: Access::Declare,
    })
}

fn occurrence(procedure: &Symbol, body: &Body, offset: u32, mention: &Mention) -> Occurrence {
    let target = match mention.meaning {
        Meaning::Variable(Var::Local(index)) => {
            Target::Local { procedure: procedure.clone(), index }
        }
        Meaning::Variable(Var::Global(index)) => {
            Target::Global(body.globals[index as usize].clone())
        }
        Meaning::Callee(index) => Target::Procedure(body.callees[index as usize].clone()),
        Meaning::Builtin(builtin) => Target::Builtin(builtin),
    };
    Occurrence { span: mention.span.shifted(offset), target, access: mention.access }
}
