//! Lists the sources under the workspace folders, within limits.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use ignore::{DirEntry, Walk, WalkBuilder};

use crate::config;

pub(super) const MAX_FILES: usize = 10_000;
pub(super) const MAX_BYTES: u64 = 128 << 20;
/// Of any kind, so that a home folder opened by mistake costs little.
pub(super) const MAX_ENTRIES: usize = 200_000;
/// For a look that requests wait for. It takes a few milliseconds.
const MAX_ENTRIES_AT_A_GLANCE: usize = 1_000;

#[derive(Default)]
pub(in crate::lsp) struct Listing {
    pub(in crate::lsp) sources: BTreeSet<PathBuf>,
    pub(in crate::lsp) is_cut_short: bool,
    /// Whether the user may not read some folder.
    pub(in crate::lsp) was_denied: bool,
}

/// The workspace's sources: what is neither hidden nor ignored.
pub(in crate::lsp) fn workspace(roots: &[PathBuf]) -> Listing {
    let walk = |root: &PathBuf| config::walker(root).sort_by_file_name(Ord::cmp).build();
    list(roots.iter().map(walk), MAX_ENTRIES)
}

/// The workspace's sources at or under some `places`, or `None` if they are not found quickly.
pub(super) fn glance(roots: &[PathBuf], places: &BTreeSet<PathBuf>) -> Option<BTreeSet<PathBuf>> {
    // The way down from the root is walked too, for its rules on what to ignore.
    let walk = |root: &PathBuf| {
        let places = places.clone();
        let is_on_the_way = move |entry: &DirEntry| {
            let is_folder = entry.file_type().is_some_and(|it| it.is_dir());
            !is_folder || is_within(entry.path(), &places) || holds_any(entry.path(), &places)
        };
        config::walker(root).filter_entry(is_on_the_way).build()
    };
    let mut listing = list(roots.iter().map(walk), MAX_ENTRIES_AT_A_GLANCE);
    listing.sources.retain(|source| is_within(source, places));
    (!listing.is_cut_short).then_some(listing.sources)
}

/// All sources, even those that are hidden, ignored or behind a link.
pub(in crate::lsp) fn everything(folders: &[PathBuf]) -> Listing {
    let walk = |folder: &PathBuf| {
        let mut walker = WalkBuilder::new(folder);
        walker.standard_filters(false).follow_links(true).sort_by_file_name(Ord::cmp);
        walker.filter_entry(|entry| entry.file_name() != ".git").build()
    };
    list(folders.iter().map(walk), MAX_ENTRIES)
}

/// Whether `path` is one of the `places`, or lies under one.
pub(super) fn is_within(path: &Path, places: &BTreeSet<PathBuf>) -> bool {
    path.ancestors().any(|place| places.contains(place))
}

/// Whether one of the `paths` is `folder`, or lies under it.
pub(super) fn holds_any(folder: &Path, paths: &BTreeSet<PathBuf>) -> bool {
    paths.range(folder.to_owned()..).next().is_some_and(|path| path.starts_with(folder))
}

fn list(walks: impl Iterator<Item = Walk>, max_entries: usize) -> Listing {
    let (mut listing, mut bytes) = (Listing::default(), 0);
    for (index, entry) in walks.flatten().enumerate() {
        if index >= max_entries || listing.sources.len() >= MAX_FILES || bytes > MAX_BYTES {
            return Listing { is_cut_short: true, ..listing };
        }
        let path = match entry {
            Ok(entry) => entry.into_path(),
            Err(error) => {
                let kind = error.io_error().map(std::io::Error::kind);
                listing.was_denied |= kind == Some(ErrorKind::PermissionDenied);
                continue;
            }
        };
        let metadata = config::language_by_extension(&path).and_then(|_| path.metadata().ok());
        if let Some(file) = metadata.filter(|it| it.is_file()) {
            // One huge file is refused by the database, and does not use up the others' share.
            bytes += file.len().min(interflow_syntax::MAX_FILE_BYTES as u64);
            listing.sources.insert(path);
        }
    }
    listing
}
