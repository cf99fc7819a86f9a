//! Keeps imports leading to the same modules when files and folders are moved or renamed.
//!
//! The disk is still as it was, so a path of the future is looked up at the place it will come from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use interflow_analysis::Database;
use interflow_dataflow::cancel;
use interflow_dataflow::ir::FileId;
use interflow_syntax::tree::Item;
use interflow_syntax::{Edit, Language, Span, is_name};

use super::modules::{candidates, exists, in_real_folder, search_path, spellings};
use super::source::Source;

/// The old and the new path of each file or folder.
pub struct Moves<'db> {
    pub db: &'db Database,
    pub paths: &'db [(PathBuf, PathBuf)],
}

#[derive(Default)]
pub struct ImportChanges {
    /// Grouped by file.
    pub edits: Vec<(FileId, Edit)>,
    /// The imports that no spelling can save: each importer, with the module as it is written.
    pub lost: Vec<(FileId, String)>,
    /// The imported paths that lead through a link, which stays while its target moves.
    pub broken_links: BTreeSet<PathBuf>,
}

impl Moves<'_> {
    /// `import_path_at` gives the import path that a file will have at its new path.
    pub fn update_imports(
        &self,
        import_path_at: impl Fn(FileId, &Path) -> Vec<PathBuf>,
    ) -> ImportChanges {
        let (db, mut changes) = (self.db, ImportChanges::default());
        for file in db.files().into_iter().filter(|&it| db.options(it).language == Language::Teal) {
            cancel::poll();
            let before = search_path(db, file);
            let after = match self.destination(db.path(file)) {
                Some(path) => {
                    let folder = path.parent().map(Path::to_owned);
                    folder.into_iter().chain(import_path_at(file, &path)).collect()
                }
                None => before.clone(),
            };
            for (span, segments) in imported_modules(Source::new(db, file)) {
                let Some(module) = candidates(&before, &segments).find(|it| exists(db, it)) else {
                    continue;
                };
                let target = db.real_path(&module);
                if self.destination(&module).is_none() && self.destination(&target).is_some() {
                    changes.broken_links.insert(module);
                    continue;
                }
                match self.respell(&segments, &module, &after) {
                    Some(new) if new == segments => {}
                    Some(new) => changes.edits.push((file, Edit { span, text: new.join("::") })),
                    None => changes.lost.push((file, segments.join("::"))),
                }
            }
        }
        changes.lost.dedup();
        changes
    }

    /// Where a path will be, if it moves.
    pub fn destination(&self, path: &Path) -> Option<PathBuf> {
        let db = self.db;
        // On a disk that ignores case, an import may spell a name in another way.
        let is_other_case = |it: &Path, old: &Path| {
            it.file_name() != old.file_name() && db.real_path(it) == db.real_path(old)
        };
        self.paths.iter().find_map(|(old, new)| {
            rebase(path, old, new, |it| self.is_same(it, old) || is_other_case(it, old))
        })
    }

    /// How to name `module` from the future search path: as it is named now, if that still works.
    fn respell(&self, old: &[String], module: &Path, folders: &[PathBuf]) -> Option<Vec<String>> {
        let destination = self.destination(module).unwrap_or_else(|| module.to_owned());
        let stem = destination.file_stem()?.to_str().filter(|it| is_name(it, Language::Teal));
        let in_same_folder = stem.map(|stem| [&old[..old.len() - 1], &[stem.to_owned()]].concat());
        let others = in_same_folder.into_iter().chain(spellings(self.db, folders, &destination));
        [old.to_vec()].into_iter().chain(others).find(|segments| {
            let found = candidates(folders, segments).find_map(|path| self.future_file(&path));
            found == Some(self.db.file(module))
        })
    }

    /// The file that will be at a path.
    fn future_file(&self, path: &Path) -> Option<FileId> {
        let mut moves = self.paths.iter();
        let origin =
            moves.find_map(|(old, new)| rebase(path, new, old, |it| self.is_same(it, new)));
        let present =
            origin.or_else(|| self.destination(path).is_none().then(|| path.to_owned()))?;
        exists(self.db, &present).then(|| self.db.file(&present))
    }

    fn is_same(&self, first: &Path, second: &Path) -> bool {
        in_real_folder(self.db, first) == in_real_folder(self.db, second)
    }
}

/// `path` with `to` in place of `from`, which may be spelt in any way that `is_from` accepts.
fn rebase(path: &Path, from: &Path, to: &Path, is_from: impl Fn(&Path) -> bool) -> Option<PathBuf> {
    let name = from.file_name()?;
    // Asking the disk is slow, so the last part is compared first.
    let has_name = |it: &Path| it.file_name().is_some_and(|it| it.eq_ignore_ascii_case(name));
    let base = path.ancestors().find(|it| has_name(it) && is_from(it))?;
    Some(to.iter().chain(path.strip_prefix(base).ok()?).collect())
}

/// The `a::b` of each `import a::b::f;`.
fn imported_modules(source: Source) -> Vec<(Span, Vec<String>)> {
    let mut found = Vec::new();
    for chunk in source.chunks() {
        for item in &chunk.tree.items {
            let Item::Import { path, .. } = item else { continue };
            let module = &path[..path.len().saturating_sub(1)];
            let span = module.iter().map(|segment| chunk.place(segment.span)).reduce(Span::cover);
            found
                .extend(span.map(|it| (it, module.iter().map(|it| it.name.to_string()).collect())));
        }
    }
    found
}
