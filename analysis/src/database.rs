//! The salsa database and its only inputs: one [`File`] for each path.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use interflow_dataflow::ir::FileId;
use interflow_syntax::Language;
use rustc_hash::FxBuildHasher;
use salsa::Setter;

use crate::Options;
use crate::disk::{self, ReadError, Stamp, normalize};

/// Says which options apply to a path. Imported files are asked about when they are first read.
pub type Configure = Arc<dyn Fn(&Path) -> Options + Send + Sync>;

/// A clone is a snapshot for another thread. A `&mut` method cancels all snapshots (their queries
/// unwind with `Cancelled`) and waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Database>,
    files: Arc<DashMap<FileId, Entry, FxBuildHasher>>,
    configure: Configure,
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
        let path = normalize(path);
        let mut hasher = DefaultHasher::new();
        path.hash(&mut hasher);
        let id = FileId(hasher.finish());
        let entry = self.files.entry(id).or_insert_with(|| {
            let (stamp, text, error) = load(&path);
            let options = (self.configure)(&path);
            Entry {
                file: File::new(self, id, path, text, error, options),
                origin: Origin::Disk(stamp),
            }
        });
        entry.file
    }

    fn input(&self, id: FileId) -> File {
        self.entry(id).file
    }
}

impl Database {
    pub fn new(configure: Configure) -> Database {
        Database { storage: salsa::Storage::default(), files: Arc::default(), configure }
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
        Database { storage, files: Arc::default(), configure }
    }

    /// The file at a path, read from disk if it is new to the database. It need not exist.
    pub fn file(&self, path: &Path) -> FileId {
        self.input_at(path).id(self)
    }

    /// Sets a file's text, which hides the disk until `close`. `language` overrides the options.
    pub fn open(&mut self, path: &Path, language: Option<Language>, text: Arc<str>) -> FileId {
        let id = self.file(path);
        let unchanged = matches!(self.entry(id).origin, Origin::Open(old) if old == language);
        self.update(id, Origin::Open(language), text, None);
        if !unchanged {
            self.update_options(id);
        }
        id
    }

    pub fn close(&mut self, file: FileId) {
        let (stamp, text, error) = load(self.path(file));
        self.update(file, Origin::Disk(stamp), text, error);
        self.update_options(file);
    }

    /// The files, not open, that were changed, created or deleted since they were read.
    pub fn changed_on_disk(&self) -> Vec<FileId> {
        let changed = |&id: &FileId| matches!(self.entry(id).origin, Origin::Disk(stamp) if stamp != Stamp::of(self.path(id)));
        self.known().into_iter().filter(changed).collect()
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

    /// Unwinds if a newer edit is waiting. Long loops outside the database call this.
    pub fn stop_if_cancelled(&self) {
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
        let Entry { file, origin } = self.entry(id);
        let mut options = (self.configure)(file.path(self));
        if let Origin::Open(Some(language)) = origin {
            options.language = language;
        }
        if *file.options(self) != options {
            file.set_options(self).to(options);
        }
    }
}

fn load(path: &Path) -> (Stamp, Arc<str>, Option<ReadError>) {
    // Stamped first, so that a write during the read is noticed later.
    let stamp = Stamp::of(path);
    match disk::read(path) {
        Ok(text) => (stamp, text.into(), None),
        Err(error) => (stamp, Arc::default(), Some(error)),
    }
}
