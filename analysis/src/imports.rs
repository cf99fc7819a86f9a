//! Teal's imports: which file each one names, and what it brings into scope.

use std::path::{Path, PathBuf};

use interflow_dataflow::ir::Symbol;
use interflow_syntax::tree::{Identifier, Item};
use interflow_syntax::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Db, File};
use crate::items::{Chunk, Procedure, declarations, parse};
use crate::{Code, Diagnostic, ReadError};

/// What a module-level name means.
#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Binding<'db> {
    Procedure(Procedure<'db>),
    Global(Symbol),
    /// A failed import. Its uses raise no further errors.
    Unresolved,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Imported<'db> {
    pub(crate) bindings: Vec<Binding<'db>>,
    positions: FxHashMap<Name, usize>,
}

impl<'db> Imported<'db> {
    pub(crate) fn get(&self, name: &str) -> Option<&Binding<'db>> {
        self.positions.get(name).map(|&position| &self.bindings[position])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.positions.keys()
    }
}

/// An import as written. Its spans count from the start of its chunk.
pub(crate) struct Import<'db> {
    pub(crate) module: &'db [Identifier],
    pub(crate) member: &'db Identifier,
    pub(crate) chunk: Chunk<'db>,
}

pub(crate) fn imports(db: &dyn Db, file: File) -> impl Iterator<Item = Import<'_>> {
    declarations(db, file).top_level.iter().flat_map(move |&chunk| {
        parse(db, chunk).items.iter().filter_map(move |item| {
            let Item::Import { path, .. } = item else { return None };
            let (member, module) = path.split_last().filter(|(_, module)| !module.is_empty())?;
            Some(Import { module, member, chunk })
        })
    })
}

#[salsa::tracked]
pub(crate) fn imported(db: &dyn Db, file: File) -> Imported<'_> {
    let mut found = Imported { bindings: Vec::new(), positions: FxHashMap::default() };
    for import in imports(db, file) {
        found.positions.entry(import.member.name.clone()).or_insert(found.bindings.len());
        found.bindings.push(import.resolve(db, file).unwrap_or(Binding::Unresolved));
    }
    found
}

#[salsa::tracked]
fn direct_imports(db: &dyn Db, file: File) -> Vec<File> {
    imports(db, file).filter_map(|import| import.find_module(db, file)).collect()
}

/// All that `file` imports, directly or not, each after its own imports. In a cycle that includes
/// `file` itself.
#[salsa::tracked]
pub(crate) fn transitive_imports(db: &dyn Db, file: File) -> Vec<File> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut path = vec![(file, direct_imports(db, file).iter())];
    while let Some((_, remaining)) = path.last_mut() {
        match remaining.next() {
            Some(&next) if seen.insert(next) => path.push((next, direct_imports(db, next).iter())),
            Some(_) => {}
            None => order.extend(path.pop().map(|(finished, _)| finished)),
        }
    }
    order.pop();
    order
}

/// The files that a program is made of, each after its imports.
pub(crate) fn modules(db: &dyn Db, file: File) -> impl DoubleEndedIterator<Item = File> {
    transitive_imports(db, file).iter().copied().filter(move |&other| other != file).chain([file])
}

/// A name that `file` itself declares.
pub(crate) fn declared<'db>(db: &'db dyn Db, file: File, name: &Name) -> Option<Binding<'db>> {
    let declared = declarations(db, file);
    let global = || Binding::Global(Symbol { file: file.id(db), name: name.clone() });
    let procedure = declared.procedure_named(name).map(Binding::Procedure);
    procedure.or_else(|| declared.globals.contains_key(name).then(global))
}

impl<'db> Import<'db> {
    pub(crate) fn module_span(&self) -> Span {
        self.module.iter().fold(self.module[0].span, |span, segment| span.cover(segment.span))
    }

    pub(crate) fn find_module(&self, db: &dyn Db, file: File) -> Option<File> {
        let folders = file.options(db).import_path.iter().map(PathBuf::as_path);
        let relative = self.relative_path();
        (file.path(db).parent().into_iter().chain(folders))
            .map(|folder: &Path| db.input_at(&folder.join(&relative)))
            .find(|module| *module.error(db) != Some(ReadError::Missing))
    }

    /// An import in a cycle binds nothing, so no cycle of calls spans two files.
    pub(crate) fn resolve(
        &self,
        db: &'db dyn Db,
        file: File,
    ) -> Result<Binding<'db>, Box<Diagnostic>> {
        let path = self.relative_path();
        let fail =
            |code, span, message: String| Err(Box::new(Diagnostic::new(code, span, message)));
        let Some(module) = self.find_module(db, file) else {
            let message = format!("There is no `{path}` beside this file or on the import path.");
            return fail(Code::UnresolvedImport, self.module_span(), message);
        };
        if let Some(error) = module.error(db) {
            let message = format!("`{path}` cannot be read: {error}.");
            return fail(Code::UnresolvedImport, self.module_span(), message);
        }
        if module == file {
            return fail(Code::ImportCycle, self.module_span(), "This file imports itself.".into());
        }
        if transitive_imports(db, module).contains(&file) {
            let message = format!(
                "This import makes a cycle: `{path}` imports this file, directly or through others."
            );
            return fail(Code::ImportCycle, self.module_span(), message);
        }
        let name = &self.member.name;
        // A module passes on what it imports.
        match declared(db, module, name).or_else(|| imported(db, module).get(name).cloned()) {
            Some(binding) => Ok(binding),
            None => {
                let message = format!("`{path}` declares no function or global named `{name}`.");
                fail(Code::UnresolvedImport, self.member.span, message)
            }
        }
    }

    fn relative_path(&self) -> String {
        let segments: Vec<&str> = self.module.iter().map(|segment| segment.name.as_str()).collect();
        segments.join("/") + ".teal"
    }
}
