//! The Teal modules that a file could import.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use interflow_analysis::{Database, Target, globals, normalize, procedures};
use interflow_dataflow::ir::{FileId, Symbol};
use interflow_syntax::{Language, Name, is_name};

const EXTENSION: &str = "teal";

/// The file that `importer` gets by naming `segments`.
pub(super) fn find(db: &Database, importer: FileId, segments: &[&str]) -> Option<FileId> {
    let files = db.files();
    let relative = PathBuf::from_iter(segments).with_extension(EXTENSION);
    search_path(db, importer).map(|folder| folder.join(&relative)).find_map(|path| {
        let known = files.iter().copied().find(|&file| db.path(file) == path);
        known.or_else(|| path.is_file().then(|| db.file(&path)))
    })
}

/// How `importer` spells `module`, such as `a::b`, if it can reach it.
pub(super) fn spelling(db: &Database, importer: FileId, module: FileId) -> Option<String> {
    let path = db.path(module).with_extension("");
    search_path(db, importer).find_map(|folder| {
        let segments = path.strip_prefix(folder).ok()?.iter().map(|segment| segment.to_str());
        let segments: Vec<&str> = segments.collect::<Option<_>>()?;
        let is_spellable = segments.iter().all(|segment| is_name(segment, Language::Teal));
        (is_spellable && find(db, importer, &segments) == Some(module)).then(|| segments.join("::"))
    })
}

/// The modules, and folders that hold modules, whose names can follow `segments`.
pub(super) fn below(db: &Database, importer: FileId, segments: &[&str]) -> BTreeSet<String> {
    let is_module = |path: &Path| path.extension().is_some_and(|found| found == EXTENSION);
    let entries =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let workspace: Vec<PathBuf> = db.files().iter().map(|&file| db.path(file).into()).collect();
    let mut names = BTreeSet::new();
    for root in search_path(db, importer) {
        let folder = root.join(PathBuf::from_iter(segments));
        // The import path may lead out of the workspace, so look at two levels of the disk too.
        let on_disk: Vec<PathBuf> =
            entries(&folder).flat_map(|entry| entries(&entry).chain([entry])).collect();
        let modules = workspace.iter().chain(&on_disk).filter(|path| is_module(path));
        let others = modules.filter(|&path| path != db.path(importer));
        names.extend(others.filter_map(|path| {
            let path = path.with_extension("");
            let name = path.strip_prefix(&folder).ok()?.iter().next()?.to_str()?;
            is_name(name, Language::Teal).then(|| name.to_owned())
        }));
    }
    names
}

/// The functions and globals that a module declares.
pub(super) fn members(db: &Database, module: FileId) -> Vec<(Name, Target)> {
    let member = |symbol: Symbol, kind: fn(Symbol) -> Target| (symbol.name.clone(), kind(symbol));
    let functions = procedures(db, module).into_iter().filter(|info| info.is_declared);
    let functions = functions.map(|info| member(info.symbol, Target::Procedure));
    let variables = globals(db, module).into_iter();
    functions.chain(variables.map(|(symbol, _)| member(symbol, Target::Global))).collect()
}

fn search_path(db: &Database, importer: FileId) -> impl Iterator<Item = PathBuf> {
    let further = db.options(importer).import_path.iter().map(PathBuf::as_path);
    db.path(importer).parent().into_iter().chain(further).map(normalize)
}
