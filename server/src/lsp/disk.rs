//! The files that are not open: loads the workspace's, and notices when any of them changes.
//!
//! A scan lists the sources, on a thread of its own. The workspace's thread reads them a few at a
//! time, so edits and diagnostics go on meanwhile. Requests wait, as they would miss callers.

use std::collections::BTreeSet;
use std::mem;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::progress::Progress;
use super::spawn;
use super::workspace::Workspace;
use crate::config;

const MAX_FILES: usize = 10_000;
const MAX_BYTES: u64 = 128 << 20;
/// Of any kind, so that a home folder opened by mistake costs little.
const MAX_ENTRIES: usize = 200_000;
const FILES_AT_A_TIME: usize = 64;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// A client watches its workspace only, but imports and `interflow.toml` may lie outside it.
const POLL_INTERVAL_WHEN_WATCHED: Duration = Duration::from_secs(3);
/// Polling pauses for at least this many times as long as it took.
const REST_FACTOR: u32 = 100;

pub(super) struct Disk {
    pub(super) roots: Vec<PathBuf>,
    /// What the last scan found.
    sources: BTreeSet<PathBuf>,
    unread: Vec<PathBuf>,
    scan: Scan,
    /// Whether something has happened that the running scan, if any, may have missed.
    must_scan: bool,
    was_cut_short: bool,
    progress: Option<Progress>,
    next_tick: Instant,
    next_poll: Instant,
    next_scan: Instant,
}

#[derive(PartialEq, Eq)]
enum Scan {
    Idle,
    Routine,
    /// Requests wait for it.
    Awaited,
}

struct Listing {
    sources: BTreeSet<PathBuf>,
    is_cut_short: bool,
    took: Duration,
}

impl Disk {
    pub(super) fn new(roots: Vec<PathBuf>) -> Disk {
        let soon = Instant::now() + POLL_INTERVAL;
        Disk {
            must_scan: !roots.is_empty(),
            roots,
            sources: BTreeSet::new(),
            unread: Vec::new(),
            scan: Scan::Idle,
            was_cut_short: false,
            progress: None,
            next_tick: soon,
            next_poll: soon,
            next_scan: soon,
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.must_scan || self.scan == Scan::Awaited || !self.unread.is_empty()
    }

    pub(super) fn holds(&self, path: &Path) -> bool {
        self.sources.contains(path)
    }

    pub(super) fn read_all_again(&mut self) {
        self.unread = self.sources.iter().cloned().collect();
    }

    /// How long the workspace may wait for a message.
    pub(super) fn time_to_spare(&self) -> Duration {
        if !self.unread.is_empty() || (self.must_scan && self.scan == Scan::Idle) {
            return Duration::ZERO;
        }
        self.next_tick.saturating_duration_since(Instant::now())
    }
}

impl Workspace {
    /// Shows the client a progress bar until the workspace is loaded.
    pub(super) fn show_loading(&mut self) {
        if !self.disk.roots.is_empty() && self.disk.progress.is_none() {
            self.disk.progress = Progress::begin(&self.peer, "Loading the workspace");
        }
    }

    pub(super) fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.disk.roots.retain(|root| !removed.contains(root) && !added.contains(root));
        self.disk.roots.extend(added);
        self.disk.must_scan = true;
        self.reconfigure();
        self.show_loading();
    }

    /// The client says that these files or folders were changed, created or deleted.
    pub(super) fn files_changed(&mut self, paths: &[PathBuf]) {
        let is_source = |path: &PathBuf| config::language_by_extension(path).is_some();
        let is_folder = |path: &PathBuf| {
            let mut from_here = self.disk.sources.range::<PathBuf, _>(path..);
            path.is_dir() || from_here.next().is_some_and(|source| source.starts_with(path))
        };
        let matters =
            |it: &PathBuf| is_source(it) || is_folder(it) || it.ends_with(config::FILE_NAME);
        if !paths.iter().any(matters) {
            return;
        }
        let may_be_new =
            |path: &PathBuf| path.is_dir() || is_source(path) && !self.disk.holds(path);
        self.disk.must_scan |= paths.iter().any(may_be_new);
        // A quick rewrite can leave a file's size and time as they were.
        for path in paths {
            if self.disk.holds(path) && !self.documents.open.contains_key(path) {
                self.db.reload(self.db.file(path));
                self.changed_unseen();
            }
        }
        self.poll();
    }

    /// Reads again whatever has changed, of the files and configuration files read so far.
    pub(super) fn poll(&mut self) {
        let started = Instant::now();
        let (files, config) = (self.db.changed_on_disk(), self.config.changed_on_disk());
        self.disk.next_poll = self.after_rest(started.elapsed());
        files.iter().for_each(|file| self.db.reload(*file));
        if config {
            self.reconfigure();
        } else if !files.is_empty() {
            self.changed_unseen();
        }
    }

    /// Does one short piece of whatever is due.
    pub(super) fn attend_to_disk(&mut self) {
        if self.disk.must_scan && self.disk.scan == Scan::Idle {
            self.start_scan(Scan::Awaited);
        }
        if !self.disk.unread.is_empty() {
            self.read_some();
        }
        if !self.disk.is_loading() {
            self.disk.progress = None;
        }

        let now = Instant::now();
        if now < self.disk.next_tick {
            return;
        }
        self.disk.next_tick = now + POLL_INTERVAL;
        if now >= self.disk.next_poll {
            self.poll();
        }
        let finds_new_files = !self.peer.supports.watching && !self.disk.roots.is_empty();
        if finds_new_files && now >= self.disk.next_scan && self.disk.scan == Scan::Idle {
            self.start_scan(Scan::Routine);
        }
        if self.refresh_owed_since.take_if(|edit| edit.elapsed() >= POLL_INTERVAL).is_some() {
            self.peer.refresh();
        }
    }

    fn after_rest(&self, took: Duration) -> Instant {
        let least =
            if self.peer.supports.watching { POLL_INTERVAL_WHEN_WATCHED } else { Duration::ZERO };
        Instant::now() + least.max(took * REST_FACTOR)
    }

    fn start_scan(&mut self, kind: Scan) {
        self.disk.must_scan = false;
        let (roots, handle) = (self.disk.roots.clone(), self.handle.clone());
        let started = spawn("scan", move || {
            let listing = list(&roots);
            handle.send(move |workspace| workspace.finish_scan(listing));
        });
        match started {
            Ok(()) => self.disk.scan = kind,
            Err(error) => self.peer.warn(format!("Interflow cannot read the workspace: {error}.")),
        }
    }

    fn finish_scan(&mut self, listing: Listing) {
        self.disk.scan = Scan::Idle;
        self.disk.next_scan = self.after_rest(listing.took);
        if listing.is_cut_short && !mem::replace(&mut self.disk.was_cut_short, true) {
            self.peer.warn(format!(
                "Interflow loads at most {MAX_FILES} sources or {} MiB, from the first \
                 {MAX_ENTRIES} files of a workspace. References, callers and renaming may miss \
                 the rest. Open a smaller folder, or name folders to skip in `.ignore`.",
                MAX_BYTES >> 20
            ));
        }
        let old = mem::replace(&mut self.disk.sources, listing.sources);
        self.disk.unread.extend(self.disk.sources.difference(&old).cloned());
        if old.difference(&self.disk.sources).any(|dropped| dropped.exists()) {
            self.start_afresh();
        } else if old != self.disk.sources {
            self.poll();
        }
    }

    fn read_some(&mut self) {
        let remaining = self.disk.unread.len().saturating_sub(FILES_AT_A_TIME);
        for path in self.disk.unread.split_off(remaining) {
            self.db.file(&path);
        }
        if let Some(progress) = &self.disk.progress {
            let total = self.disk.sources.len();
            progress.report(total.saturating_sub(remaining), total);
        }
        if remaining == 0 {
            self.changed_unseen();
        }
    }
}

fn list(roots: &[PathBuf]) -> Listing {
    let started = Instant::now();
    let (mut sources, mut bytes, mut is_cut_short) = (BTreeSet::new(), 0, false);
    for (path, index) in roots.iter().flat_map(|root| config::walk(root)).flatten().zip(0..) {
        is_cut_short = index >= MAX_ENTRIES || sources.len() >= MAX_FILES || bytes > MAX_BYTES;
        if is_cut_short {
            break;
        }
        let metadata = config::language_by_extension(&path).and_then(|_| path.metadata().ok());
        if let Some(file) = metadata.filter(|it| it.is_file()) {
            // One huge file is refused by the database, and does not use up the others' share.
            bytes += file.len().min(interflow_syntax::MAX_FILE_BYTES as u64);
            sources.insert(path);
        }
    }
    Listing { sources, is_cut_short, took: started.elapsed() }
}
