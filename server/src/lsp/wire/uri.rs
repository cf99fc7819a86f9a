//! `file:` URIs to paths and back. Clients escape them in different ways, so paths are the keys.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use super::wrapped_uri::spelling;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A `file:` URI for an absolute path, and a relative reference for a relative one.
pub(crate) fn from_path(path: &Path) -> String {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    let escaped = percent_encode(&bytes, ESCAPED);
    match bytes[..] {
        _ if !path.is_absolute() => escaped.to_string(),
        [b'/', b'/', ..] if cfg!(windows) => format!("file:{escaped}"),
        [b'/', ..] => format!("file://{escaped}"),
        _ => format!("file:///{escaped}"),
    }
}

/// The normalised path of a `file:` URI. `None` for other schemes, such as `untitled:`.
pub(in crate::lsp) fn to_path(uri: &str) -> Option<PathBuf> {
    let path = path_from_bytes(decode(&spelling(uri), cfg!(windows))?)?;
    path.has_root().then(|| interflow_analysis::normalize(&path))
}

fn decode(uri: &str, for_windows: bool) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(it, _)| it.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let [host, mut path] = [host, path].map(|it| Vec::from_iter(percent_decode_str(it)));
    if !host.is_empty() && !host.eq_ignore_ascii_case(b"localhost") {
        // Only Windows has paths that name another machine.
        return for_windows.then(|| [b"//", &host[..], &path].concat());
    }
    if let [b'/', drive, b':', ..] = &mut path[..] {
        drive.make_ascii_uppercase();
        if for_windows {
            path.remove(0);
        }
    }
    Some(path)
}

/// A name for a document that is no file. It is the same however the URI is escaped.
pub(in crate::lsp) fn file_name(uri: &str) -> String {
    const WITH_SLASH: &AsciiSet = &ESCAPED.add(b'/');
    percent_encode(&Vec::from_iter(percent_decode_str(&spelling(uri))), WITH_SLASH).to_string()
}

#[cfg(unix)]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into())
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    String::from_utf8(bytes).ok().map(PathBuf::from)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_one_path() {
        for uri in [
            "file:///C:/a%20b/%C3%A9%5B1%5D+.teal",
            "file:///c%3a/a b/é[1]%2B.teal",
            "FILE://localhost/c:/x/../a b/./%c3%a9[1]+.teal",
            "file://%6Cocalhost/C:/a b/é[1]+.teal",
            "file:/C%3A/a b/é[1]+.teal",
        ] {
            assert_eq!(to_path(uri), Some("/C:/a b/é[1]+.teal".into()), "{uri}");
        }
    }

    #[test]
    fn windows_has_drives_and_hosts() {
        assert_eq!(decode("file:///c%3A/a", true).unwrap(), b"C:/a");
        assert_eq!(decode("file://wsl%24/Ubuntu/a%20b", true).unwrap(), b"//wsl$/Ubuntu/a b");
    }

    #[test]
    fn only_local_files_have_paths() {
        for uri in ["untitled:Untitled-1", "git:/a.teal", "file://other/a.teal", "file:a", "a"] {
            assert_eq!(to_path(uri), None, "{uri}");
        }
    }

    #[test]
    fn a_path_survives_the_round_trip() {
        let path = path_from_bytes(b"/a b/100%/#?\xff.teal".to_vec()).unwrap();
        assert_eq!(from_path(&path), "file:///a%20b/100%25/%23%3F%FF.teal");
        assert_eq!(to_path(&from_path(&path)), Some(path));
        assert_eq!(from_path(Path::new("x:y/a b.wh")), "x%3Ay/a%20b.wh");
    }
}
