//! Source files on disk.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;
use std::{fmt, fs};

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

impl Stamp {
    pub(crate) fn of(path: &Path) -> Stamp {
        Stamp(fs::metadata(path).ok().map(|metadata| (metadata.len(), metadata.modified().ok())))
    }
}

pub(crate) fn read(path: &Path) -> Result<String, ReadError> {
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

/// An absolute path without `.` or `..`: the key under which the database knows a file.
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
