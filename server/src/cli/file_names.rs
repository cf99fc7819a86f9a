//! Paths as they are typed and printed, the same on every system.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use glob::MatchOptions;

use crate::config::{language_by_extension, walker};

/// With `/` throughout, which Windows accepts too.
pub(super) fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// What a path with `*` or `?` stands for, in order. The shells of Windows leave this to the
/// program. `None` if the path is not a pattern.
fn wildcard_matches(path: &Path) -> Option<Result<Vec<PathBuf>, String>> {
    let pattern = path.to_str().filter(|it| it.contains(['*', '?']) && !path.exists())?;
    let options = MatchOptions { case_sensitive: !cfg!(windows), ..MatchOptions::new() };
    // The option `require_literal_leading_dot` would do this, but panics on names that are not UTF-8.
    let is_visible = |found: &PathBuf| hidden_parts(found) <= hidden_parts(path);
    let name = shown(path);
    // Brackets are common in the names of folders on Windows, and are no wildcards there.
    let matches = glob::glob_with(&pattern.replace('[', "[[]"), options)
        .map_err(|error| format!("`{name}` is not a valid pattern: {}", error.msg))
        .and_then(|paths| {
            let paths: Result<Vec<_>, _> =
                paths.filter(|it| it.as_ref().map_or(true, is_visible)).collect();
            paths.map_err(|error| format!("cannot read all of `{name}`: {}", error.error()))
        });
    Some(match matches {
        Ok(paths) if paths.is_empty() => Err(format!("no file matches `{name}`")),
        other => other,
    })
}

fn hidden_parts(path: &Path) -> usize {
    let is_hidden = |part: &Component| matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b"."));
    path.components().filter(is_hidden).count()
}

/// The files that an argument stands for.
pub(super) fn expand(argument: &Path) -> Vec<Result<PathBuf, String>> {
    match wildcard_matches(argument) {
        None => sources_at(argument),
        Some(Ok(paths)) => paths.iter().flat_map(|path| sources_at(path)).collect(),
        Some(Err(reason)) => vec![Err(reason)],
    }
}

fn sources_at(path: &Path) -> Vec<Result<PathBuf, String>> {
    if path == Path::new("-") || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let unreadable = |error| format!("cannot read all of `{}`: {error}", shown(path));
    // A broken link is kept, to be reported. A pipe is not: reading it might never end.
    let is_source =
        |it: &PathBuf| language_by_extension(it).is_some() && (it.is_file() || !it.exists());
    let entries = walker(path).sort_by_file_name(Ord::cmp).build();
    let entries = entries.map(|entry| entry.map(ignore::DirEntry::into_path).map_err(unreadable));
    let sources: Vec<_> = entries.filter(|entry| entry.as_ref().map_or(true, is_source)).collect();
    if sources.is_empty() {
        return vec![Err(format!(
            "`{}` holds no `.teal`, `.while`, `.wh` or `.w3a` file",
            shown(path)
        ))];
    }
    sources
}
