//! Renames a name wherever it is used, and updates imports when files move. Either warns the user
//! if it may have missed something.

use std::path::{Path, PathBuf};

use interflow_analysis::{Target, is_same_file, main_program, occurrence_at};
use interflow_dataflow::cancel;
use interflow_dataflow::ir::{self, FileId};
use interflow_ide::features as ide;
use interflow_ide::report::counted;
use interflow_syntax::{Edit, Language};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use super::importers::Search;
use crate::lsp::session::requests::refusal;
use crate::lsp::session::snapshot::Converter;
use crate::lsp::wire::uri;

pub(in crate::lsp) fn prepare_rename(
    to: &Converter,
    params: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let Some((source, offset)) = to.cursor(params) else { return Ok(None) };
    let span = ide::prepare_rename(&to.db, source.file, offset).map_err(refusal)?;
    Ok(Some(PrepareRenameResponse::Range(source.range(span))))
}

pub(in crate::lsp) fn rename(
    to: &Converter,
    params: &RenameParams,
) -> Result<Option<WorkspaceEdit>> {
    let Some((source, offset)) = to.cursor(&params.text_document_position) else { return Ok(None) };
    let module = exporting_module(to, source.file, offset);
    let mut search = match module {
        Some(module) => Search::around(to, &[to.db.path(module)]),
        None => Search::none(to),
    };
    let places = ide::rename(&search.snapshot.db, source.file, offset, &params.new_name);
    let places = places.map_err(refusal)?;
    // A program on its own is what an editor without a workspace folder usually has open.
    let is_alone = |module| places.iter().all(|place| place.file == module);
    if module.is_some_and(|it| is_alone(it) && main_program(&to.db, it).is_some()) {
        search.stand_ins.clear();
    }
    let edit = |at: &ir::Location| (at.file, Edit { span: at.span, text: params.new_name.clone() });
    let from = &params.text_document_position.text_document.uri;
    Ok(Some(finish(search, Some(from), places.iter().map(edit).collect())))
}

pub(in crate::lsp) fn move_files(
    to: &Converter,
    params: &RenameFilesParams,
) -> Option<WorkspaceEdit> {
    let paths = params
        .files
        .iter()
        .filter_map(|it| uri::to_path(&it.old_uri).zip(uri::to_path(&it.new_uri)));
    let paths: Vec<(PathBuf, PathBuf)> = paths.collect();
    let mut search = Search::around(to, &Vec::from_iter(paths.iter().map(|(old, _)| &**old)));
    let db = &search.snapshot.db;
    let moves = ide::Moves { db, paths: &paths };
    let is_moved_module = |&file: &FileId| {
        db.options(file).language == Language::Teal && moves.destination(db.path(file)).is_some()
    };
    let changes = moves.update_imports(|file, new_path| import_path_at(to, &moves, file, new_path));
    if changes.edits.is_empty()
        && changes.lost.is_empty()
        && changes.broken_links.is_empty()
        && !db.files().iter().any(is_moved_module)
    {
        return None;
    }
    if let [(file, module), others @ ..] = &changes.lost[..] {
        let more = match others.len() {
            0 => String::new(),
            count => format!(", and the same goes for {}", counted(count, "more import")),
        };
        let importer = db.path(*file).display();
        search.gaps.push(format!(
            "no import in `{importer}` can name the module `{module}` after the move{more}"
        ));
    }
    search.gaps.extend(changes.broken_links.iter().map(|path| {
        format!("`{}` is imported through a link, which will lead nowhere", path.display())
    }));
    let edit = finish(search, None, changes.edits.clone());
    (!changes.edits.is_empty()).then_some(edit)
}

/// The Teal file that declares the name at the cursor, if other files could import that name.
fn exporting_module(to: &Converter, file: FileId, offset: u32) -> Option<FileId> {
    let (Target::Procedure(symbol) | Target::Global(symbol)) =
        occurrence_at(&to.db, file, offset)?.target
    else {
        return None;
    };
    let can_be_imported = to.db.path(symbol.file).extension().is_some_and(|it| it == "teal")
        && to.db.options(symbol.file).language == Language::Teal;
    can_be_imported.then_some(symbol.file)
}

/// An `interflow.toml` that moves with the file is not yet at its new place.
fn import_path_at(to: &Converter, moves: &ide::Moves, file: FileId, path: &Path) -> Vec<PathBuf> {
    let config = to.config.file_above(moves.db.path(file));
    if config.is_none_or(|config| moves.destination(&config.path).is_none()) {
        return to.config.options(path).import_path;
    }
    let folders = moves.db.options(file).import_path.iter();
    folders.map(|folder| moves.destination(folder).unwrap_or_else(|| folder.clone())).collect()
}

/// Puts the edits in the protocol's terms, and tells the user what they may have missed.
fn finish(
    Search { snapshot, mut gaps, stand_ins }: Search,
    asked_from: Option<&Uri>,
    mut edits: Vec<(FileId, Edit)>,
) -> WorkspaceEdit {
    let to = Converter::new(&snapshot);
    // Of a file's names, the one that the user is looking at gets the edits.
    let preferred = asked_from.and_then(|uri| to.named(uri)).map(|source| source.file);
    let mut files = Vec::from_iter(edits.iter().map(|(file, _)| *file));
    files.dedup();
    files.sort_by_key(|&file| (Some(file) != preferred, to.source(file).version.is_none()));
    for (index, &file) in files.iter().enumerate() {
        // Hard links have different real paths.
        let is_twin = |&&other: &&FileId| {
            to.db.text(other) == to.db.text(file)
                && is_same_file(to.db.path(other), to.db.path(file))
        };
        if let Some(&twin) = files[..index].iter().find(is_twin) {
            edits.retain(|(edited, _)| *edited != file);
            let [name, twin] = [file, twin].map(|it| to.db.path(it).display());
            gaps.push(format!("`{name}` is a hard link to `{twin}`, and only that is edited"));
        }
    }
    for (path, document) in &to.documents.open {
        if document.file.is_some_and(|it| files.contains(&it))
            && to.file_of(path, document).is_none()
        {
            let name = path.display();
            gaps.push(format!("`{name}` is also open under another name, and only that is edited"));
        }
    }
    gaps.extend(stand_ins.iter().map(|folder| {
        format!(
            "only `{}` was searched for importers, as it is in no workspace folder",
            folder.display()
        )
    }));
    let edit = to.workspace_edit(edits.into_iter());
    // A request that is cancelled runs again, and must not warn twice.
    cancel::poll();
    if !gaps.is_empty() {
        to.outbox.warn(format!("This rename may be incomplete: {}.", gaps.join("; ")));
    }
    edit
}
