//! Finds the importers that the workspace does not hold, for edits that must reach them all.

use std::path::{Path, PathBuf};

use interflow_analysis::{Database, ReadError};
use interflow_dataflow::cancel;
use interflow_syntax::Language;

use crate::config::language_by_extension;
use crate::lsp::session::scan;
use crate::lsp::session::snapshot::Snapshot;

pub(super) struct Search {
    /// The workspace with every Teal file that was found.
    pub(super) snapshot: Snapshot,
    /// Why importers may have been missed, as clauses.
    pub(super) gaps: Vec<String>,
    /// The folders that were searched for want of a workspace folder.
    pub(super) stand_ins: Vec<PathBuf>,
}

impl Search {
    /// Looks in the workspace folders, and beside each of the `modules` that is in none of them.
    pub(super) fn around(snapshot: &Snapshot, modules: &[&Path]) -> Search {
        let strays = modules.iter().filter(|module| !is_in_workspace(snapshot, module));
        let mut stand_ins = Vec::from_iter(strays.filter_map(|it| it.parent()).map(Path::to_owned));
        stand_ins.dedup();
        let mut listing = scan::everything(&[&stand_ins[..], &snapshot.roots].concat());
        listing.sources.retain(|path| language_by_extension(path) == Some(Language::Teal));

        // What a copy reads does not stay in the workspace.
        let is_all_known = listing.sources.iter().all(|it| snapshot.db.known_file(it).is_some());
        let db = if is_all_known { snapshot.db.clone() } else { snapshot.db.copy() };
        let mut gaps = Vec::new();
        for path in &listing.sources {
            cancel::poll();
            let error = db.read_error(db.file(path)).filter(|it| **it != ReadError::Missing);
            if let (Some(error), []) = (error, &gaps[..]) {
                gaps.push(format!("`{}` cannot be read ({error})", path.display()));
            }
        }
        gaps.extend(listing.was_denied.then(|| "a folder cannot be read".to_owned()));
        gaps.extend(listing.is_cut_short.then(|| "there are too many files to search".to_owned()));
        Search { snapshot: Snapshot { db, ..snapshot.clone() }, gaps, stand_ins }
    }

    /// A search that looks nowhere, for a name that no other file can see.
    pub(super) fn none(snapshot: &Snapshot) -> Search {
        Search { snapshot: snapshot.clone(), gaps: Vec::new(), stand_ins: Vec::new() }
    }
}

fn is_in_workspace(Snapshot { db, roots, .. }: &Snapshot, path: &Path) -> bool {
    let real = |path| Database::real_path(db, path);
    roots.iter().any(|root| path.starts_with(root) || real(path).starts_with(real(root)))
}
