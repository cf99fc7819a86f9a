//! The one owner of the documents and the database. It acts on messages in the order of their coming.
//!
//! An edit changes the rope at once, and reaches the database when the queue is empty or a request
//! needs it. So a single keystroke waits for nothing, and a burst is analysed once.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Instant;
use std::{io, mem};

use interflow_analysis::Disk::ForEditing;
use interflow_analysis::{Database, normalize};
use interflow_dataflow::ir::FileId;
use serde_json::Value;
use tower_lsp_server::jsonrpc::Error;
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::disk::Disk;
use super::document::Documents;
use super::peer::Peer;
use super::requests::Request;
use super::settings::EditorSettings;
use super::snapshot::{ClosedLines, Snapshot};
use super::{describe_panic, publish, spawn};
use crate::config::{self, Config};
use crate::lsp::wire::wrapped_uri::spelling;

type Event = Box<dyn FnOnce(&mut Workspace) + Send>;

/// Queues work for the workspace's thread.
#[derive(Clone)]
pub(in crate::lsp) struct Handle(mpsc::Sender<Event>);

impl Handle {
    pub(in crate::lsp) fn send(&self, event: impl FnOnce(&mut Workspace) + Send + 'static) {
        _ = self.0.send(Box::new(event));
    }
}

pub(in crate::lsp) struct Workspace {
    pub(in crate::lsp) db: Database,
    pub(in crate::lsp) documents: Documents,
    pub(in crate::lsp) config: Arc<Config>,
    pub(super) disk: Disk,
    pub(in crate::lsp) peer: Peer,
    pub(super) handle: Handle,
    settings: EditorSettings,
    closed_lines: Arc<ClosedLines>,
    /// The documents whose text the database has yet to get.
    edited: BTreeSet<PathBuf>,
    /// Kept between edits, as fresh memory for a large text costs more than copying into it.
    text_buffer: String,
    /// The requests that wait for the workspace to load.
    waiting: Vec<Request>,
    publisher: mpsc::Sender<(u64, Snapshot)>,
    publishing_round: u64,
    must_publish: bool,
    /// An edit may change the lenses and hints of other documents. They wait for a pause in typing.
    pub(super) refresh_owed_since: Option<Instant>,
}

pub(in crate::lsp) fn start(
    peer: Peer,
    roots: Vec<PathBuf>,
    settings: &Value,
) -> io::Result<Handle> {
    let (sender, events) = mpsc::channel();
    let handle = Handle(sender);
    let settings = EditorSettings::parse(settings);
    settings.mistakes.iter().for_each(|mistake| peer.outbox.warn(mistake.clone()));
    let config = new_config(&settings, &roots);
    let workspace = Workspace {
        db: Database::on(ForEditing, config.configure()),
        documents: Documents::new(scratch_folder(&roots)),
        config,
        disk: Disk::new(roots),
        handle: handle.clone(),
        settings,
        closed_lines: Arc::default(),
        edited: BTreeSet::new(),
        text_buffer: String::new(),
        waiting: Vec::new(),
        publisher: publish::start(peer.outbox.clone(), handle.clone())?,
        publishing_round: 0,
        must_publish: false,
        refresh_owed_since: None,
        peer,
    };
    spawn("workspace", move || workspace.run(&events))?;
    Ok(handle)
}

fn scratch_folder(roots: &[PathBuf]) -> PathBuf {
    roots.first().cloned().unwrap_or_else(|| normalize(".".as_ref()))
}

fn new_config(settings: &EditorSettings, roots: &[PathBuf]) -> Arc<Config> {
    let roots = if roots.is_empty() { vec![normalize(".".as_ref())] } else { roots.to_vec() };
    Config::new(settings.analysis.clone(), roots)
}

impl Workspace {
    fn run(mut self, events: &mpsc::Receiver<Event>) {
        loop {
            if let Ok(event) = events.recv_timeout(self.disk.time_to_spare()) {
                self.survive(event);
                events.try_iter().for_each(|event| self.survive(event));
            }
            self.survive(Workspace::settle);
            self.survive(Workspace::attend_to_disk);
            self.survive(Workspace::settle);
        }
    }

    fn survive(&mut self, event: impl FnOnce(&mut Workspace)) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| event(self))) {
            self.peer.outbox.log(describe_panic(&*panic));
        }
    }

    pub(in crate::lsp) fn open(&mut self, item: TextDocumentItem) {
        let path = self.documents.insert(item);
        let document = &self.documents.open[&path];
        let language = document.language.or_else(|| self.config.language(&path));
        if language.is_none() && !path.ends_with(config::FILE_NAME) {
            self.peer.outbox.warn(format!(
                "Interflow cannot tell the language of {}. Give it the language id `teal0` or \
                 `while`, or the extension `.teal`, `.while`, `.wh` or `.w3a`.",
                spelling(document.uri.as_str())
            ));
        }
        self.edited.insert(path);
    }

    pub(in crate::lsp) fn edit(&mut self, params: &DidChangeTextDocumentParams) {
        let (uri, version) = (&params.text_document.uri, params.text_document.version);
        match self.documents.edit(uri, version, &params.content_changes, self.peer.supports.unit) {
            Some(path) => _ = self.edited.insert(path),
            None => self
                .peer
                .outbox
                .log(format!("{} was edited, but is not open.", spelling(uri.as_str()))),
        }
    }

    pub(in crate::lsp) fn close(&mut self, uri: &Uri) {
        let path = self.documents.path(uri);
        self.edited.remove(&path);
        let Some(file) = self.documents.open.remove(&path).and_then(|it| it.file) else { return };
        self.release(file);
        self.must_publish = true;
        self.refresh_owed_since = Some(Instant::now());
        if path.exists() && !self.disk.holds(&self.db, file) {
            self.start_afresh();
        }
    }

    /// Gives a file back to the disk, or to a document that has it open under another name.
    fn release(&mut self, file: FileId) {
        match self.documents.open.iter().find(|(_, document)| document.file == Some(file)) {
            Some((path, _)) => _ = self.edited.insert(path.clone()),
            None => self.db.close(file),
        }
    }

    pub(in crate::lsp) fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.disk.change_roots(added, removed);
        let has_moved = self.documents.move_scratch_folder(scratch_folder(&self.disk.roots));
        match has_moved || !removed.is_empty() {
            true => self.start_afresh(),
            false => self.reconfigure(),
        }
        self.show_loading();
    }

    pub(in crate::lsp) fn set_settings(&mut self, section: &Value) {
        let old = mem::replace(&mut self.settings, EditorSettings::parse(section));
        for mistake in self.settings.mistakes.iter().filter(|it| !old.mistakes.contains(it)) {
            self.peer.outbox.warn(mistake.clone());
        }
        if old.analysis != self.settings.analysis {
            self.reconfigure();
        } else if old.hints != self.settings.hints {
            self.peer.refresh();
        }
    }

    /// Reads the configuration files again, and gives every file its options anew.
    pub(super) fn reconfigure(&mut self) {
        self.config = new_config(&self.settings, &self.disk.roots);
        self.db.reconfigure(self.config.configure());
        // The language of a document may have changed.
        self.edited.extend(self.documents.open.keys().cloned());
        self.changed_unseen();
    }

    /// The database keeps every file that it has read, so this is the way to be rid of one.
    pub(super) fn start_afresh(&mut self) {
        // Whatever still runs on the old database is cancelled by this.
        self.reconfigure();
        // That has read the configuration of every old file, and so would keep its mistakes in view.
        self.config = new_config(&self.settings, &self.disk.roots);
        self.db = Database::on(ForEditing, self.config.configure());
        self.documents.open.values_mut().for_each(|document| document.file = None);
        self.closed_lines = Arc::default();
        self.disk.read_all_again();
    }

    /// Follows a change that did not come from the client's own edits.
    pub(super) fn changed_unseen(&mut self) {
        self.must_publish = true;
        if !self.documents.open.is_empty() {
            self.peer.refresh();
        }
    }

    pub(in crate::lsp) fn request(&mut self, about: Option<Uri>, mut request: Request) {
        self.follow_reported_changes();
        request.document = about.map(|uri| {
            let path = self.documents.path(&uri);
            let revision = self.documents.revision_of(&path);
            (path, revision)
        });
        self.start(request);
    }

    /// Starts a request, or starts it again after a change, unless its positions are out of date.
    pub(in crate::lsp) fn start(&mut self, request: Request) {
        let document = request.document.as_ref();
        if document.is_some_and(|(path, then)| self.documents.revision_of(path) != *then) {
            request.fail(Error::content_modified());
        } else if self.disk.is_loading() {
            self.waiting.push(request);
        } else {
            self.settle();
            request.spawn(self.snapshot(), self.handle.clone());
        }
    }

    pub(super) fn publish_again(&mut self, cancelled_round: u64) {
        self.must_publish |= cancelled_round == self.publishing_round;
    }

    /// Brings the database up to date, then starts whatever waited for that.
    fn settle(&mut self) {
        self.follow_reported_changes();
        // Of two documents that are one file, the one edited last gives the text.
        let mut edited = Vec::from_iter(mem::take(&mut self.edited));
        edited.sort_by_key(|path| self.documents.revision_of(path));
        for path in edited {
            self.hand_over(path);
            self.must_publish = true;
            if self.documents.open.len() > 1 {
                self.refresh_owed_since = Some(Instant::now());
            }
        }
        if mem::take(&mut self.must_publish) {
            self.publishing_round += 1;
            _ = self.publisher.send((self.publishing_round, self.snapshot()));
        }
        if !self.disk.is_loading() {
            mem::take(&mut self.waiting).into_iter().for_each(|request| self.start(request));
        }
    }

    fn hand_over(&mut self, path: PathBuf) {
        let Some(document) = self.documents.open.get_mut(&path) else { return };
        let language = (self.config.language_setting(&path))
            .or(document.language)
            .or_else(|| config::language_by_extension(&path))
            .filter(|_| !path.ends_with(config::FILE_NAME));
        if language.is_some() {
            self.text_buffer.clear();
            self.text_buffer.extend(document.lines.chunks());
            document.file = Some(self.db.open(&path, language, self.text_buffer.as_str().into()));
        } else if let Some(file) = document.file.take() {
            self.release(file);
        }
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            db: self.db.clone(),
            documents: self.documents.clone(),
            config: Arc::clone(&self.config),
            supports: self.peer.supports,
            hints: self.settings.hints,
            closed_lines: Arc::clone(&self.closed_lines),
            roots: self.disk.roots.clone(),
            outbox: self.peer.outbox.clone(),
        }
    }
}
