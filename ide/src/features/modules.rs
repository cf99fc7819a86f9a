//! The Teal modules that a file could import.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use interflow_analysis::{Database, ReadError, Target, globals, normalize, procedures};
use interflow_dataflow::ir::{FileId, Symbol};
use interflow_syntax::{Language, Name, is_name};

const EXTENSION: &str = "teal";

/// The file that `importer` gets by naming `segments`.
pub(super) fn find(
    db: &Database,
    importer: FileId,
    segments: &[impl AsRef<str>],
) -> Option<FileId> {
    segments.first()?;
    let path = candidates(&search_path(db, importer), segments).find(|path| exists(db, path))?;
    Some(db.file(&path))
}

/// The paths that `segments` may stand for, in the order that they are tried.
pub(super) fn candidates(
    folders: &[PathBuf],
    segments: &[impl AsRef<str>],
) -> impl Iterator<Item = PathBuf> {
    let relative = PathBuf::from_iter(segments.iter().map(AsRef::as_ref)).with_extension(EXTENSION);
    folders.iter().map(move |folder| folder.join(&relative))
}

pub(super) fn exists(db: &Database, path: &Path) -> bool {
    db.read_error(db.file(path)) != Some(&ReadError::Missing)
}

/// How `importer` spells `module`, such as `a::b`, if it can reach it.
pub(super) fn spelling(db: &Database, importer: FileId, module: FileId) -> Option<String> {
    let folders = search_path(db, importer);
    let mut spellings = spellings(db, &folders, db.path(module));
    spellings.find(|segments| find(db, importer, segments) == Some(module)).map(|it| it.join("::"))
}

/// The names that lead from each of the folders to `module`. Another file may hide it from some.
pub(super) fn spellings(
    db: &Database,
    folders: &[PathBuf],
    module: &Path,
) -> impl Iterator<Item = Vec<String>> {
    let (module, real) = (module.with_extension(""), in_real_folder(db, module).with_extension(""));
    folders.iter().filter_map(move |folder| {
        let relative =
            module.strip_prefix(folder).or_else(|_| real.strip_prefix(db.real_path(folder)));
        let names = relative.ok()?.iter().map(|segment| segment.to_str());
        names.map(|name| name.filter(|it| is_name(it, Language::Teal)).map(str::to_owned)).collect()
    })
}

/// The path with no links but its last part.
pub(super) fn in_real_folder(db: &Database, path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => db.real_path(folder).join(name),
        _ => path.to_owned(),
    }
}

/// The modules, and folders that hold modules, whose names can follow `segments`.
pub(super) fn below(db: &Database, importer: FileId, segments: &[&str]) -> BTreeSet<String> {
    let is_module = |path: &Path| path.extension().is_some_and(|found| found == EXTENSION);
    let workspace: Vec<PathBuf> = db.files().iter().map(|&file| db.path(file).into()).collect();
    let mut names = BTreeSet::new();
    for root in search_path(db, importer) {
        let folder = root.join(PathBuf::from_iter(segments));
        // The import path may lead out of the workspace, so look at two levels of the disk too.
        let on_disk: Vec<PathBuf> =
            db.entries(&folder).flat_map(|entry| db.entries(&entry).chain([entry])).collect();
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

pub(super) fn search_path(db: &Database, importer: FileId) -> Vec<PathBuf> {
    let further = db.options(importer).import_path.iter().map(PathBuf::as_path);
    db.path(importer).parent().into_iter().chain(further).map(normalize).collect()
}
