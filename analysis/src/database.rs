//! The salsa database and its only inputs: one [`File`] for each source file.
//!
//! A file may have several *names*: links, or spellings in another case. They all lead to one
//! input, whose path is the name under which it was last opened, or else first asked for.

use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use interflow_dataflow::cancel;
use interflow_dataflow::ir::FileId;
use interflow_syntax::Language;
use rustc_hash::FxBuildHasher;
use salsa::{Cancelled, Setter};

use crate::Options;
use crate::disk::{Disk, ReadError, Stamp, normalize};

/// Says which options apply to a path. Imported files are asked about when they are first read.
pub type Configure = Arc<dyn Fn(&Path) -> Options + Send + Sync>;

/// A clone is a snapshot for another thread. A `&mut` method cancels all snapshots (their queries
/// unwind with `Cancelled`) and waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Database>,
    files: Arc<DashMap<FileId, Entry, FxBuildHasher>>,
    /// Where each name led when it was last looked at.
    names: Arc<DashMap<PathBuf, (FileId, Stamp), FxBuildHasher>>,
    disk: Disk,
    configure: Configure,
    /// Salsa's own token will not do: it is reset after each query, and clones do not share it.
    is_abandoned: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

#[salsa::input]
pub(crate) struct File {
    #[returns(copy)]
    pub(crate) id: FileId,
    #[returns(deref)]
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<str>,
    pub(crate) error: Option<ReadError>,
    pub(crate) options: Options,
}

#[derive(Clone)]
struct Entry {
    file: File,
    real_path: Arc<Path>,
    origin: Origin,
}

#[derive(Clone)]
enum Origin {
    Disk(Stamp),
    Open(Option<Language>),
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    /// A missing file has an input too, so that its importers rerun when it appears.
    fn input_at(&self, path: &Path) -> File;
    fn input(&self, id: FileId) -> File;
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn input_at(&self, path: &Path) -> File {
        let name = normalize(path);
        if let Some(id) = self.known_file(&name) {
            return self.input(id);
        }
        let (stamp, real_path) = (self.disk.stamp(&name), self.disk.real_path(&name));
        let id = self.disk.identity(&name, &real_path);
        let read = || {
            let (stamp, text, error) = self.load(&real_path);
            let options = self.options_for(&name, &real_path);
            let file = File::new(self, id, name.clone(), text, error, options);
            Entry { file, real_path: real_path.into(), origin: Origin::Disk(stamp) }
        };
        let file = self.files.entry(id).or_insert_with(read).file;
        self.names.insert(name, (id, stamp));
        file
    }

    fn input(&self, id: FileId) -> File {
        self.files.get(&id).expect("file ids come from this database").file
    }
}

impl Database {
    pub fn new(configure: Configure) -> Database {
        Database::on(Disk::ForPrograms, configure)
    }

    pub fn on(disk: Disk, configure: Configure) -> Database {
        let (files, names) = Default::default();
        let storage = salsa::Storage::default();
        Database { storage, files, names, disk, configure, is_abandoned: None }
    }

    /// A database with the same files, which can be changed without any effect on this one.
    pub fn copy(&self) -> Database {
        let mut copy = Database::on(self.disk, Arc::clone(&self.configure));
        // Names first: another thread may be adding a file, and adds its name last.
        copy.names = Arc::new(DashMap::clone(&self.names));
        for id in self.known() {
            let (path, text) = (self.path(id).to_owned(), Arc::clone(self.text(id)));
            let (error, options) = (self.read_error(id).cloned(), self.options(id).clone());
            let file = File::new(&copy, id, path, text, error, options);
            copy.files.insert(id, Entry { file, ..self.entry(id) });
        }
        copy
    }

    /// A database that tells `observe` about each query that runs.
    #[cfg(test)]
    pub(crate) fn observed(
        configure: Configure,
        observe: impl Fn(salsa::DatabaseKeyIndex) + Send + Sync + 'static,
    ) -> Database {
        let storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observe(database_key);
            }
        })));
        Database { storage, ..Database::new(configure) }
    }

    /// The file at a path, read from disk if it is new to the database. It need not exist.
    pub fn file(&self, path: &Path) -> FileId {
        self.input_at(path).id(self)
    }

    /// The file that has been asked for by this normalised name, if any.
    pub fn known_file(&self, name: &Path) -> Option<FileId> {
        self.names.get(name).map(|entry| entry.0)
    }

    /// The path without links, and in the disk's own case, as far as it exists.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        self.disk.real_path(path)
    }

    /// The files and folders that the disk has in a folder.
    pub fn entries(&self, folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
        self.disk.entries(folder)
    }

    /// Sets a file's text, which hides the disk until `close`. `language` overrides the options.
    pub fn open(&mut self, path: &Path, language: Option<Language>, text: Arc<str>) -> FileId {
        let id = self.file(path);
        let unchanged = matches!(self.entry(id).origin, Origin::Open(old) if old == language);
        self.update(id, Origin::Open(language), text, None);
        let name = normalize(path);
        let is_renamed = self.path(id) != name;
        if is_renamed {
            self.input(id).set_path(self).to(name);
        }
        if is_renamed || !unchanged {
            self.update_options(id);
        }
        id
    }

    pub fn close(&mut self, file: FileId) {
        let (stamp, text, error) = self.load(&self.entry(file).real_path);
        self.update(file, Origin::Disk(stamp), text, error);
        self.update_options(file);
    }

    /// The files, not open, that were changed, created or deleted since they were read.
    pub fn changed_on_disk(&self) -> Vec<FileId> {
        let changed = |&id: &FileId| {
            let Entry { real_path, origin, .. } = self.entry(id);
            matches!(origin, Origin::Disk(stamp) if stamp != self.disk.stamp(&real_path))
        };
        self.known().into_iter().filter(changed).collect()
    }

    /// Whether some name now leads to another file. Only a new database can follow that.
    pub fn links_have_changed(&self) -> bool {
        let names =
            Vec::from_iter(self.names.iter().map(|it| (it.key().clone(), it.value().clone())));
        names.into_iter().any(|(name, (id, old_stamp))| {
            let stamp = self.disk.stamp(&name);
            let leads_elsewhere =
                stamp != old_stamp && self.disk.identity(&name, &self.disk.real_path(&name)) != id;
            if !leads_elsewhere {
                self.names.insert(name, (id, stamp));
            }
            leads_elsewhere
        })
    }

    /// Reads a file again, unless it is open.
    pub fn reload(&mut self, file: FileId) {
        if let Origin::Disk(_) = self.entry(file).origin {
            self.close(file);
        }
    }

    /// Asks anew for the options of every file.
    pub fn reconfigure(&mut self, configure: Configure) {
        // No snapshot may go on reading new files with the old options.
        salsa::Database::trigger_cancellation(self);
        self.configure = configure;
        for file in self.known() {
            self.update_options(file);
        }
    }

    /// Every file that has a text, sorted by path.
    pub fn files(&self) -> Vec<FileId> {
        self.known().into_iter().filter(|&file| self.read_error(file).is_none()).collect()
    }

    pub fn path(&self, file: FileId) -> &Path {
        self.input(file).path(self)
    }

    /// Empty if the file could not be read.
    pub fn text(&self, file: FileId) -> &Arc<str> {
        self.input(file).text(self)
    }

    pub fn read_error(&self, file: FileId) -> Option<&ReadError> {
        self.input(file).error(self).as_ref()
    }

    pub fn options(&self, file: FileId) -> &Options {
        self.input(file).options(self)
    }

    /// Gives this snapshot and its clones a second cause for cancellation, besides an edit.
    pub fn cancel_when(&mut self, is_abandoned: impl Fn() -> bool + Send + Sync + 'static) {
        self.is_abandoned = Some(Arc::new(is_abandoned));
    }

    /// Does `work`, in which [`cancel::poll`] unwinds with `Cancelled` once this snapshot is.
    pub fn cancellable<T>(&self, work: impl FnOnce() -> T) -> T {
        let snapshot = self.clone();
        cancel::watching(move || snapshot.stop_if_cancelled(), work)
    }

    fn stop_if_cancelled(&self) {
        if self.is_abandoned.as_ref().is_some_and(|is_abandoned| is_abandoned()) {
            resume_unwind(Box::new(Cancelled::Local));
        }
        salsa::Database::unwind_if_revision_cancelled(self);
    }

    /// A copy, so that no lock on the table is held while salsa waits for snapshots.
    fn entry(&self, id: FileId) -> Entry {
        self.files.get(&id).expect("file ids come from this database").clone()
    }

    fn known(&self) -> Vec<FileId> {
        let mut files: Vec<FileId> = self.files.iter().map(|entry| *entry.key()).collect();
        files.sort_by_cached_key(|&file| self.path(file));
        files
    }

    /// Salsa does not compare values: setting an equal one would rerun its readers.
    fn update(&mut self, id: FileId, origin: Origin, text: Arc<str>, error: Option<ReadError>) {
        let file = self.input(id);
        self.files.entry(id).and_modify(|entry| entry.origin = origin);
        if *file.text(self) != text {
            file.set_text(self).to(text);
        }
        if *file.error(self) != error {
            file.set_error(self).to(error);
        }
    }

    fn update_options(&mut self, id: FileId) {
        let Entry { file, real_path, origin } = self.entry(id);
        let mut options = self.options_for(file.path(self), &real_path);
        if let Origin::Open(Some(language)) = origin {
            options.language = language;
        }
        if *file.options(self) != options {
            file.set_options(self).to(options);
        }
    }

    /// A link also imports from the folder of the file that it leads to.
    fn options_for(&self, name: &Path, real_path: &Path) -> Options {
        let mut options = (self.configure)(name);
        let home = real_path.parent().filter(|_| self.disk.is_link(name));
        options.import_path.extend(home.map(Path::to_owned));
        options
    }

    fn load(&self, path: &Path) -> (Stamp, Arc<str>, Option<ReadError>) {
        // Stamped first, so that a write during the read is noticed later.
        let stamp = self.disk.stamp(path);
        match self.disk.read(path) {
            Ok(text) => (stamp, text.into(), None),
            Err(error) => (stamp, Arc::default(), Some(error)),
        }
    }
}
