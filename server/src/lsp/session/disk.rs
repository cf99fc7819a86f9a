//! The files that are not open: loads the workspace's, and notices when any of them changes.
//!
//! A *scan* lists the sources, on a thread of its own. The workspace's thread reads them a few at a
//! time, so edits and diagnostics go on meanwhile. Requests wait only while a workspace folder is
//! first loaded, as they would miss callers. A change that the client reports gets a *glance* at
//! just that place, and a scan in the background if a glance is not enough.

use std::collections::BTreeSet;
use std::mem;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use interflow_analysis::Database;
use interflow_dataflow::ir::FileId;

use super::progress::Progress;
use super::scan::{self, Listing, MAX_BYTES, MAX_ENTRIES, MAX_FILES};
use super::spawn;
use super::workspace::Workspace;
use crate::config;

const FILES_AT_A_TIME: usize = 64;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// A client watches its workspace only, but imports and `interflow.toml` may lie outside it.
const POLL_INTERVAL_WHEN_WATCHED: Duration = Duration::from_secs(3);
/// Polling pauses for at least this many times as long as it took.
const REST_FACTOR: u32 = 100;

pub(super) struct Disk {
    pub(super) roots: Vec<PathBuf>,
    sources: BTreeSet<PathBuf>,
    /// Read from the end.
    unread: Vec<PathBuf>,
    is_reading_awaited: bool,
    /// What the client has reported, and nobody has looked at yet.
    reported: BTreeSet<PathBuf>,
    /// The places glanced at since the running scan began. It may have seen them as they were.
    glanced_at: BTreeSet<PathBuf>,
    wanted: Scan,
    running: Scan,
    was_cut_short: bool,
    progress: Option<Progress>,
    next_tick: Instant,
    next_poll: Instant,
    next_scan: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scan {
    None,
    Background,
    /// Requests wait for it.
    Awaited,
}

impl Disk {
    pub(super) fn new(roots: Vec<PathBuf>) -> Disk {
        let soon = Instant::now() + POLL_INTERVAL;
        Disk {
            wanted: if roots.is_empty() { Scan::None } else { Scan::Awaited },
            running: Scan::None,
            roots,
            sources: BTreeSet::new(),
            unread: Vec::new(),
            is_reading_awaited: false,
            reported: BTreeSet::new(),
            glanced_at: BTreeSet::new(),
            was_cut_short: false,
            progress: None,
            next_tick: soon,
            next_poll: soon,
            next_scan: soon,
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.wanted.max(self.running) == Scan::Awaited || self.is_reading_awaited
    }

    /// Whether the file is one of the workspace's sources, under any name.
    pub(super) fn holds(&self, db: &Database, file: FileId) -> bool {
        self.sources.contains(db.path(file))
            || self.sources.iter().any(|source| db.known_file(source) == Some(file))
    }

    pub(super) fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.roots.retain(|root| !removed.contains(root) && !added.contains(root));
        self.roots.extend(added);
        self.sources.retain(|source| self.roots.iter().any(|root| source.starts_with(root)));
        self.unread.retain(|source| self.sources.contains(source));
        self.wanted = Scan::Awaited;
    }

    pub(super) fn read_all_again(&mut self) {
        (self.unread, self.is_reading_awaited) = (Vec::new(), false);
        self.queue(self.sources.iter().cloned().collect(), true);
    }

    /// How long the workspace may wait for a message.
    pub(super) fn time_to_spare(&self) -> Duration {
        if !self.unread.is_empty() || (self.wanted, self.running) == (Scan::Awaited, Scan::None) {
            return Duration::ZERO;
        }
        self.next_tick.saturating_duration_since(Instant::now())
    }

    fn queue(&mut self, mut paths: Vec<PathBuf>, is_awaited: bool) {
        // A file keeps the name by which it is first read, which had better not be a link.
        paths.sort_by_cached_key(|path| !path.is_symlink());
        self.is_reading_awaited |= is_awaited && !paths.is_empty();
        self.unread.extend(paths);
    }
}

impl Workspace {
    /// Shows the client a progress bar until the workspace is loaded.
    pub(in crate::lsp) fn show_loading(&mut self) {
        if !self.disk.roots.is_empty() && self.disk.progress.is_none() {
            self.disk.progress = Progress::begin(&self.peer, "Loading the workspace");
        }
    }

    /// The client says that these files or folders were changed, created or deleted.
    pub(in crate::lsp) fn files_changed(&mut self, paths: Vec<PathBuf>) {
        self.disk.reported.extend(paths);
    }

    pub(super) fn follow_reported_changes(&mut self) {
        let (mut places, mut must_poll) = (BTreeSet::new(), false);
        for mut path in mem::take(&mut self.disk.reported) {
            let is_open = self.documents.open.contains_key(&path);
            if let Some(file) = self.db.known_file(&path).filter(|_| !is_open) {
                // A quick rewrite can leave a file's size and time as they were.
                self.db.reload(file);
                must_poll = true;
            }
            must_poll |= path.ends_with(config::FILE_NAME);
            if config::IGNORE_FILES.iter().any(|name| path.ends_with(name)) {
                path.pop();
            }
            let has_come_or_gone = match self.disk.sources.contains(&path) {
                true => !path.is_file(),
                false => {
                    config::language_by_extension(&path).is_some()
                        || path.is_dir()
                        || scan::holds_any(&path, &self.disk.sources)
                }
            };
            if has_come_or_gone {
                places.insert(path);
            }
        }
        if !places.is_empty() {
            self.glance_at(places);
        }
        if must_poll {
            self.poll();
            self.changed_unseen();
        }
    }

    /// Reads again whatever has changed, of the files and configuration files read so far.
    pub(in crate::lsp) fn poll(&mut self) {
        let started = Instant::now();
        let (files, config) = (self.db.changed_on_disk(), self.config.changed_on_disk());
        let links = self.db.links_have_changed();
        self.disk.next_poll = self.after_rest(started.elapsed());
        files.iter().for_each(|file| self.db.reload(*file));
        if links {
            self.start_afresh();
        } else if config {
            self.reconfigure();
        } else if !files.is_empty() {
            self.changed_unseen();
        }
    }

    /// Does one short piece of whatever is due.
    pub(super) fn attend_to_disk(&mut self) {
        if self.disk.wanted == Scan::Awaited {
            self.start_wanted_scan();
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
        if finds_new_files && now >= self.disk.next_scan && self.disk.running == Scan::None {
            self.disk.wanted = self.disk.wanted.max(Scan::Background);
        }
        self.start_wanted_scan();
        if self.refresh_owed_since.take_if(|edit| edit.elapsed() >= POLL_INTERVAL).is_some() {
            self.peer.refresh();
        }
    }

    fn after_rest(&self, took: Duration) -> Instant {
        let least =
            if self.peer.supports.watching { POLL_INTERVAL_WHEN_WATCHED } else { Duration::ZERO };
        Instant::now() + least.max(took * REST_FACTOR)
    }

    fn glance_at(&mut self, places: BTreeSet<PathBuf>) {
        let has_room = |found: &BTreeSet<_>| self.disk.sources.len() + found.len() <= MAX_FILES;
        let Some(found) = scan::glance(&self.disk.roots, &places).filter(has_room) else {
            self.disk.wanted = self.disk.wanted.max(Scan::Background);
            return;
        };
        if !found.is_empty() || places.iter().any(|it| scan::holds_any(it, &self.disk.sources)) {
            let others = self.disk.sources.iter().filter(|it| !scan::is_within(it, &places));
            let is_alone = self.disk.unread.is_empty();
            self.set_sources(others.cloned().chain(found).collect(), is_alone);
        }
        if self.disk.running != Scan::None {
            self.disk.glanced_at.extend(places);
        }
    }

    fn start_wanted_scan(&mut self) {
        if self.disk.wanted == Scan::None || self.disk.running != Scan::None {
            return;
        }
        let kind = mem::replace(&mut self.disk.wanted, Scan::None);
        let (roots, handle, began) = (self.disk.roots.clone(), self.handle.clone(), Instant::now());
        let started = spawn("scan", move || {
            let (listing, took) = (scan::workspace(&roots), began.elapsed());
            handle.send(move |workspace| workspace.finish_scan(listing, took));
        });
        match started {
            Ok(()) => self.disk.running = kind,
            Err(why) => {
                self.peer.outbox.warn(format!("Interflow cannot read the workspace: {why}."))
            }
        }
    }

    fn finish_scan(&mut self, listing: Listing, took: Duration) {
        let kind = mem::replace(&mut self.disk.running, Scan::None);
        self.disk.next_scan = self.after_rest(took);
        if listing.is_cut_short && !mem::replace(&mut self.disk.was_cut_short, true) {
            self.peer.outbox.warn(format!(
                "Interflow loads at most {MAX_FILES} sources or {} MiB, from the first \
                 {MAX_ENTRIES} files of a workspace. References, callers and renaming may miss \
                 the rest. Open a smaller folder, or name folders to skip in `.ignore`.",
                MAX_BYTES >> 20
            ));
        }
        let fresher = mem::take(&mut self.disk.glanced_at);
        let scanned = listing.sources.into_iter().filter(|it| !scan::is_within(it, &fresher));
        let glanced = self.disk.sources.iter().filter(|it| scan::is_within(it, &fresher));
        self.set_sources(scanned.chain(glanced.cloned()).collect(), kind == Scan::Awaited);
    }

    fn set_sources(&mut self, sources: BTreeSet<PathBuf>, is_awaited: bool) {
        let old = mem::replace(&mut self.disk.sources, sources);
        self.disk.queue(self.disk.sources.difference(&old).cloned().collect(), is_awaited);
        if old.difference(&self.disk.sources).any(|dropped| dropped.exists()) {
            self.start_afresh();
        } else if old != self.disk.sources {
            self.poll();
        }
    }

    fn read_some(&mut self) {
        let remaining = self.disk.unread.len().saturating_sub(FILES_AT_A_TIME);
        for path in self.disk.unread.drain(remaining..).rev() {
            self.db.file(&path);
        }
        if let Some(progress) = &self.disk.progress {
            let total = self.disk.sources.len();
            progress.report(total.saturating_sub(remaining), total);
        }
        if remaining == 0 {
            self.disk.is_reading_awaited = false;
            self.changed_unseen();
        }
    }
}
