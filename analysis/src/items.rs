//! A file's chunks, and the procedures and globals that they declare.
//!
//! [`outline`] runs on every keystroke and is the only query that knows where a chunk is. Whatever
//! reads a [`Chunk`] alone survives edits elsewhere in the file.

use interflow_dataflow::cancel;
use interflow_dataflow::ir::Symbol;
use interflow_syntax::tree::{self, Declaration, Item, StatementId, StatementKind, Type};
use interflow_syntax::{Grammar, Language, Mode, Name, Problem, Span, Tree};
use rustc_hash::FxHashMap;

use crate::Dialect;
use crate::database::{Db, File};

#[salsa::tracked]
pub(crate) struct Chunk<'db> {
    name: Option<Name>,
    #[tracked]
    #[returns(deref)]
    pub(crate) text: String,
    #[tracked]
    #[returns(copy)]
    grammar: Grammar,
}

#[salsa::tracked]
pub(crate) struct Procedure<'db> {
    pub(crate) symbol: Symbol,
    #[returns(copy)]
    pub(crate) file: File,
    #[returns(copy)]
    pub(crate) source: Source<'db>,
    /// Whether an earlier procedure has the name that this one is declared with.
    #[returns(copy)]
    pub(crate) is_duplicate: bool,
}

/// What a procedure is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(crate) enum Source<'db> {
    /// A declaration: an item of a chunk.
    Declared(Chunk<'db>, usize),
    /// All that runs at the start: initialisers, and the main statements or a call of `main`.
    Program,
    /// The initialisers of the globals alone, which is what an importer runs.
    Initializers,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Outline<'db> {
    chunks: Vec<Chunk<'db>>,
    spans: Vec<Span>,
    pub(crate) problems: Vec<Problem>,
}

impl<'db> Outline<'db> {
    pub(crate) fn chunks(&self) -> impl Iterator<Item = (Chunk<'db>, Span)> {
        self.chunks.iter().copied().zip(self.spans.iter().copied())
    }

    /// The last chunk that starts at or before `offset`.
    pub(crate) fn chunk_at(&self, offset: u32) -> Option<(Chunk<'db>, Span)> {
        let index = self.spans.partition_point(|span| span.start <= offset).checked_sub(1)?;
        Some((self.chunks[index], self.spans[index]))
    }
}

/// What a file declares. It holds no positions, so most edits leave it equal.
#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Declarations<'db> {
    /// In source order. A name's second declaration is called `f (2)`, and nothing can call it.
    pub(crate) procedures: Vec<Procedure<'db>>,
    positions: FxHashMap<Name, usize>,
    pub(crate) has_duplicates: bool,
    /// The declared globals, each with its length if it is a WHILE array.
    pub(crate) globals: FxHashMap<Name, Option<u32>>,
    pub(crate) program: Procedure<'db>,
    pub(crate) initializers: Option<Procedure<'db>>,
    pub(crate) has_statements: bool,
    /// As in Teal and in WHILE's numbered lines, where the function `main` can be the program.
    pub(crate) has_functions: bool,
    /// The chunks with items other than procedures.
    pub(crate) top_level: Vec<Chunk<'db>>,
}

#[salsa::tracked]
pub(crate) fn outline(db: &dyn Db, file: File) -> Outline<'_> {
    let text = file.text(db);
    let outline = interflow_syntax::split(text, file.options(db).language);
    let spans = outline.chunks.iter().map(|chunk| chunk.span).collect();
    let chunks = outline.chunks.into_iter().map(|chunk| {
        let text = text[chunk.span.range()].to_owned();
        Chunk::new(db, chunk.name, text, chunk.grammar)
    });
    Outline { chunks: chunks.collect(), spans, problems: outline.problems }
}

#[salsa::tracked]
pub(crate) fn parse<'db>(db: &'db dyn Db, chunk: Chunk<'db>) -> Tree {
    cancel::poll();
    interflow_syntax::parse(chunk.text(db), chunk.grammar(db))
}

#[salsa::tracked]
pub(crate) fn declarations(db: &dyn Db, file: File) -> Declarations<'_> {
    let id = file.id(db);
    let procedure = |name, source, is_duplicate| {
        Procedure::new(db, Symbol { file: id, name }, file, source, is_duplicate)
    };
    let mut found = Declarations {
        procedures: Vec::new(),
        positions: FxHashMap::default(),
        has_duplicates: false,
        globals: FxHashMap::default(),
        program: procedure(Name::new_static("<program>"), Source::Program, false),
        initializers: None,
        has_statements: false,
        has_functions: file.options(db).language == Language::Teal,
        top_level: Vec::new(),
    };
    let mut copies: FxHashMap<&Name, usize> = FxHashMap::default();
    for (chunk, _) in outline(db, file).chunks() {
        let tree = parse(db, chunk);
        found.has_functions |= tree.is_numbered;
        for (index, item) in tree.items.iter().enumerate() {
            let Item::Procedure(declared) = item else { continue };
            let mut name = declared.name.name.clone();
            let is_duplicate = found.positions.contains_key(&name);
            if is_duplicate {
                let copy = copies.entry(&declared.name.name).and_modify(|n| *n += 1).or_insert(2);
                name = format!("{name} ({copy})").into();
            }
            found.positions.insert(name.clone(), found.procedures.len());
            found.procedures.push(procedure(name, Source::Declared(chunk, index), is_duplicate));
        }
        if tree.items.iter().any(|item| !matches!(item, Item::Procedure(_)))
            || tree.items.is_empty()
        {
            found.top_level.push(chunk);
        }
    }
    found.has_duplicates = !copies.is_empty();
    let options = file.options(db);
    let expects_statements =
        options.language == Language::While || options.dialect == Dialect::Lecture;
    for &chunk in &found.top_level {
        let tree = parse(db, chunk);
        for declaration in global_declarations(tree, options.language) {
            found.globals.entry(declaration.name.name.clone()).or_insert(declaration.length);
            if declaration.initializer.is_some() && found.initializers.is_none() {
                let name = Name::new_static("<initialisers>");
                found.initializers = Some(procedure(name, Source::Initializers, false));
            }
        }
        // Debris from a syntax error must not take the place of `main`.
        found.has_statements |= (expects_statements || !tree.is_broken())
            && top_level_statements(tree)
                .any(|id| !matches!(tree[id].kind, StatementKind::Declare(_)));
    }
    found
}

impl<'db> Declarations<'db> {
    pub(crate) fn procedure_named(&self, name: &str) -> Option<Procedure<'db>> {
        self.positions.get(name).map(|&position| self.procedures[position])
    }

    pub(crate) fn procedure_names(&self) -> impl Iterator<Item = &Name> {
        self.positions.keys()
    }
}

/// All that a caller needs for lowering, so that an edit to the body lowers no caller again.
#[salsa::tracked]
pub(crate) fn signature<'db>(db: &'db dyn Db, procedure: Procedure<'db>) -> Signature {
    let Some((tree, declared)) = procedure.declaration(db) else {
        return Signature { modes: Vec::new(), nonnull: Vec::new(), is_certain: true };
    };
    let damages_header = |problem: &Problem| problem.span.start <= declared.header.end + 1;
    Signature {
        modes: declared.parameters.iter().map(|parameter| parameter.mode).collect(),
        nonnull: (0..)
            .zip(&declared.parameters)
            .filter_map(|(index, it)| Type::refuses_null(it.annotation).then_some(index))
            .collect(),
        is_certain: !tree.problems.iter().any(damages_header),
    }
}

#[derive(PartialEq, Eq)]
pub(crate) struct Signature {
    pub(crate) modes: Vec<Mode>,
    /// The parameters that are `nonnull`, in order.
    pub(crate) nonnull: Vec<u32>,
    /// False while the header is half-typed, when calls should not be checked against it.
    pub(crate) is_certain: bool,
}

impl Signature {
    /// Each parameter that is passed by value, and whether it is `nonnull`.
    pub(crate) fn value_parameters(&self) -> impl Iterator<Item = (u32, bool)> {
        let by_value = (0..).zip(&self.modes).filter(|(_, mode)| **mode == Mode::Value);
        by_value.map(|(index, _)| (index, self.nonnull.binary_search(&index).is_ok()))
    }
}

impl<'db> Procedure<'db> {
    pub(crate) fn named(db: &'db dyn Db, symbol: &Symbol) -> Option<Procedure<'db>> {
        let declared = declarations(db, db.input(symbol.file));
        let mut implicit = [declared.program].into_iter().chain(declared.initializers);
        declared
            .procedure_named(&symbol.name)
            .or_else(|| implicit.find(|it| it.symbol(db) == symbol))
    }

    pub(crate) fn name(self, db: &'db dyn Db) -> &'db Name {
        &self.symbol(db).name
    }

    pub(crate) fn declaration(self, db: &'db dyn Db) -> Option<(&'db Tree, &'db tree::Procedure)> {
        let Source::Declared(chunk, index) = self.source(db) else { return None };
        let tree = parse(db, chunk);
        match tree.items.get(index)? {
            Item::Procedure(declared) => Some((tree, declared)),
            _ => None,
        }
    }

    /// Where in its file the procedure's spans count from. Reading this reruns a query on every edit.
    pub(crate) fn offset(self, db: &'db dyn Db) -> u32 {
        match self.source(db) {
            Source::Declared(chunk, _) => chunk.offset(db, self.file(db)),
            Source::Program | Source::Initializers => 0,
        }
    }
}

impl<'db> Chunk<'db> {
    pub(crate) fn offset(self, db: &'db dyn Db, file: File) -> u32 {
        offsets(db, file).0[&self]
    }
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Offsets<'db>(FxHashMap<Chunk<'db>, u32>);

#[salsa::tracked]
fn offsets(db: &dyn Db, file: File) -> Offsets<'_> {
    Offsets(outline(db, file).chunks().map(|(chunk, span)| (chunk, span.start)).collect())
}

/// The length of a declared WHILE array.
pub(crate) fn array_length(db: &dyn Db, global: &Symbol) -> Option<u32> {
    *declarations(db, db.input(global.file)).globals.get(&global.name)?
}

/// Each declaration of a global: its name, where that is, and whether it has an initialiser.
pub(crate) fn declared_globals(
    db: &dyn Db,
    file: File,
) -> impl Iterator<Item = (&Name, Span, bool)> {
    declarations(db, file).top_level.iter().flat_map(move |&chunk| {
        let declared = global_declarations(parse(db, chunk), file.options(db).language).into_iter();
        declared.map(move |it| {
            (&it.name.name, it.name.span.shifted(chunk.offset(db, file)), it.initializer.is_some())
        })
    })
}

pub(crate) fn top_level_statements(tree: &Tree) -> impl Iterator<Item = StatementId> {
    tree.items.iter().filter_map(|item| match item {
        Item::Statement(statement) => Some(*statement),
        _ => None,
    })
}

/// In Teal, those at the top level. In WHILE, all among the main statements, however deep.
pub(crate) fn global_declarations(tree: &Tree, language: Language) -> Vec<&Declaration> {
    let mut found = Vec::new();
    let mut pending: Vec<StatementId> = top_level_statements(tree).collect();
    while let Some(statement) = pending.pop() {
        match &tree[statement].kind {
            StatementKind::Declare(declarations) => found.extend(declarations),
            _ if language == Language::Teal => {}
            StatementKind::Block(statements) => pending.extend(statements),
            StatementKind::If { then, otherwise, .. } => {
                pending.extend(otherwise.iter().chain([then]))
            }
            StatementKind::While { body, .. } => pending.push(*body),
            _ => {}
        }
    }
    found.sort_by_key(|declaration| declaration.name.span);
    found
}
