//! Paths as they are typed and printed, the same on every system.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use glob::MatchOptions;

/// With `/` throughout, which Windows accepts too.
pub(super) fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// What a path with `*` or `?` stands for, in order. The shells of Windows leave this to the
/// program. `None` if the path is not a pattern.
pub(super) fn wildcard_matches(path: &Path) -> Option<Result<Vec<PathBuf>, String>> {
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
