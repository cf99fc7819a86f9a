//! Imports go one way between the top-level modules of each library.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use interflow_dataflow::ir::components::components;

/// The code in a file or a folder, without comments and tests.
fn code_in(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code_in(&entry.unwrap().path())).collect();
    }
    if path.extension().is_none_or(|it| it != "rs") || path.ends_with("tests.rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|&line| line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// `a` from `a::b`, and `a` and `c` from `{a, c}`.
fn first_names(path: &str) -> impl Iterator<Item = &str> {
    let paths = match path.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![path],
    };
    paths
        .into_iter()
        .filter_map(|it| it.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

#[test]
fn no_modules_import_each_other() {
    for library in ["dataflow", "analysis", "ide"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(library).join("src");
        let paths = Vec::from_iter(fs::read_dir(&source).unwrap().map(|it| it.unwrap().path()));
        let names =
            Vec::from_iter(paths.iter().map(|it| it.file_stem().unwrap().to_str().unwrap()));

        // A name that the root exports stands for the module that it comes from.
        let mut module_of: BTreeMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let root = code_in(&source.join("lib.rs"));
        for export in root.split("pub use ").skip(1).filter_map(|it| it.split(';').next()) {
            if let Some(&module) = module_of.get(export.split("::").next().unwrap()) {
                for name in first_names(export.rsplit("::").next().unwrap()) {
                    module_of.entry(name).or_insert(module);
                }
            }
        }

        let imports = Vec::from_iter(paths.iter().map(|path| {
            let code = code_in(path);
            let imported = code.split("crate::").skip(1).flat_map(first_names);
            imported.filter_map(|name| module_of.get(name).copied()).collect::<Vec<_>>()
        }));
        assert!(imports.iter().any(|imported| !imported.is_empty()));
        for component in components(&imports) {
            let circle = Vec::from_iter(component.iter().map(|&module| names[module]));
            assert!(circle.len() == 1, "in {library}, these import each other: {circle:?}");
        }
    }
}
