//! Source files on disk. Nothing else in this crate, or in `ide`, touches the file system.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;
use std::{fmt, fs};

use interflow_dataflow::ir::FileId;
use interflow_syntax::MAX_FILE_BYTES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    Missing,
    TooLarge,
    Unreadable(String),
}

/// Differs once a file has been written, created or deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stamp(Option<(u64, Option<SystemTime>)>);

/// How a database treats the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disk {
    /// Only open files exist.
    Absent,
    /// Names in one folder that lead to the same text are one file. A link in another folder is a
    /// module of its own, because other files stand beside it for it to import.
    ForPrograms,
    /// All names that lead to the same text are one file, so that no edit is made twice.
    ForEditing,
}

impl Disk {
    pub(crate) fn stamp(self, path: &Path) -> Stamp {
        let metadata = self.reach(path).and_then(|path| fs::metadata(path).ok());
        Stamp(metadata.map(|metadata| (metadata.len(), metadata.modified().ok())))
    }

    pub(crate) fn read(self, path: &Path) -> Result<String, ReadError> {
        read(self.reach(path).ok_or(ReadError::Missing)?)
    }

    pub(crate) fn entries(self, folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
        let entries = self.reach(folder).and_then(|folder| folder.read_dir().ok());
        entries.into_iter().flatten().flatten().map(|entry| entry.path())
    }

    pub(crate) fn is_link(self, path: &Path) -> bool {
        self.reach(path).is_some_and(Path::is_symlink)
    }

    /// The path without links, and in the disk's own case, as far as it exists.
    pub(crate) fn real_path(self, path: &Path) -> PathBuf {
        match (self.reach(path).map(dunce::canonicalize), path.parent(), path.file_name()) {
            (Some(Ok(real)), ..) => self.in_own_case(&real).unwrap_or(real),
            (Some(Err(_)), Some(folder), Some(name)) => self.real_path(folder).join(name),
            _ => path.to_owned(),
        }
    }

    /// The same for every name of one file.
    pub(crate) fn identity(self, name: &Path, real_path: &Path) -> FileId {
        let folder = name.parent().filter(|_| self == Disk::ForPrograms && self.is_link(name));
        let folder = folder.map(|folder| self.real_path(folder));
        let mut hasher = DefaultHasher::new();
        (real_path, folder.as_deref().or(real_path.parent())).hash(&mut hasher);
        FileId(hasher.finish())
    }

    /// Linux leaves a name's case as it was asked for, even on a disk that ignores it, such as a
    /// Windows drive under WSL. `None` if there is nothing to correct.
    fn in_own_case(self, path: &Path) -> Option<PathBuf> {
        let (folder, name) = (path.parent()?, path.file_name()?.to_str()?);
        let lower = name.to_lowercase();
        let other_case = if name == lower { name.to_uppercase() } else { lower.clone() };
        let is_same = |other: &Path| is_same_file(path, other);
        if !cfg!(target_os = "linux") || !is_same(&folder.join(other_case)) {
            return None;
        }
        let names =
            self.entries(folder).filter_map(|it| Some(it.file_name()?.to_str()?.to_owned()));
        let name =
            names.filter(|it| it.to_lowercase() == lower && is_same(&folder.join(it))).min()?;
        Some(self.in_own_case(folder).as_deref().unwrap_or(folder).join(name))
    }

    fn reach(self, path: &Path) -> Option<&Path> {
        // A browser has no disk, whatever was asked for.
        (self != Disk::Absent && !cfg!(target_os = "unknown")).then_some(path)
    }
}

fn read(path: &Path) -> Result<String, ReadError> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe or a device could block for ever.
    if !metadata.is_file() {
        return Err(ReadError::Unreadable("it is not a regular file".to_owned()));
    }
    if metadata.len() > MAX_FILE_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    fs::File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    interflow_syntax::decode(bytes).map_err(ReadError::Unreadable)
}

/// Whether two paths lead to the same bytes, as hard links do.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    // Comparing opens both, and opening a pipe could block for ever.
    let can_open = |path: &Path| path.metadata().is_ok_and(|it| it.is_file() || it.is_dir());
    can_open(second) && can_open(first) && same_file::is_same_file(first, second).unwrap_or(false)
}

/// An absolute path without `.` or `..`. Links stay as they are.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => ReadError::Missing,
            kind => ReadError::Unreadable(kind.to_string()),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ReadError::Missing => f.write_str("there is no such file"),
            ReadError::TooLarge => {
                write!(f, "it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)
            }
            ReadError::Unreadable(reason) => f.write_str(reason),
        }
    }
}
