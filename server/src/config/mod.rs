//! Which options apply to a file: flags or editor settings, then the nearest `interflow.toml` above
//! it, then the defaults.

mod file;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use file::ConfigFile;
use interflow_analysis::wording::did_you_mean;
use interflow_analysis::{Code, Configure, Dialect, Options, Severity, is_same_file};
use interflow_dataflow::solvers::Policy;
use interflow_syntax::Language;

pub(crate) const FILE_NAME: &str = "interflow.toml";
/// The files that name what a walk skips.
pub(crate) const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

/// Reads each `interflow.toml` once. To see a change, make a new `Config`.
pub(crate) struct Config {
    pub(crate) overrides: Settings,
    /// The workspace folders, or the working directory.
    roots: Vec<PathBuf>,
    /// Every path at which a configuration file was looked for, and what was there.
    files: Mutex<BTreeMap<PathBuf, Option<Arc<ConfigFile>>>>,
}

/// The settings from one source. `None` leaves the choice to the next source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) language: Option<Language>,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) policy: Option<Policy>,
    pub(crate) import_path: Option<Vec<PathBuf>>,
    pub(crate) severities: Vec<(Code, Option<Severity>)>,
}

impl Settings {
    /// The flags that make a command read a program as these settings do.
    pub(crate) fn reading_flags(&self) -> Vec<String> {
        let language = self.language.map(|language| match language {
            Language::Teal => "--language=teal",
            Language::While => "--language=while",
        });
        let dialect = self.dialect.map(|dialect| match dialect {
            Dialect::Standard => "--dialect=standard",
            Dialect::Lecture => "--dialect=lecture",
        });
        let folders = self.import_path.iter().flatten();
        let folders = folders.map(|folder| format!("--import-path={}", folder.display()));
        language.into_iter().chain(dialect).map(str::to_owned).chain(folders).collect()
    }
}

impl Config {
    pub(crate) fn new(overrides: Settings, roots: Vec<PathBuf>) -> Arc<Config> {
        Arc::new(Config { overrides, roots, files: Mutex::default() })
    }

    pub(crate) fn configure(self: &Arc<Config>) -> Configure {
        let config = Arc::clone(self);
        Arc::new(move |path| config.options(path))
    }

    pub(crate) fn options(&self, path: &Path) -> Options {
        let file = self.file_above(path);
        let unset = Settings::default();
        let (first, second) = (&self.overrides, file.as_ref().map_or(&unset, |it| &it.settings));
        let root = self.root_of(path);
        let import_path = match first.import_path.as_ref().or(second.import_path.as_ref()) {
            Some(folders) => {
                folders.iter().map(|it| interflow_analysis::normalize(&root.join(it))).collect()
            }
            None => vec![root.to_owned()],
        };
        Options {
            language: self.language(path).unwrap_or(Language::Teal),
            dialect: first.dialect.or(second.dialect).unwrap_or_default(),
            policy: first.policy.or(second.policy).unwrap_or_default(),
            import_path,
            severities: [&second.severities[..], &first.severities[..]].concat(),
        }
    }

    pub(crate) fn language(&self, path: &Path) -> Option<Language> {
        self.language_setting(path).or_else(|| language_by_extension(path))
    }

    pub(crate) fn language_setting(&self, path: &Path) -> Option<Language> {
        self.overrides.language.or_else(|| self.file_above(path)?.settings.language)
    }

    /// The innermost root that holds `path`, or else the first, or else the path's own folder.
    fn root_of<'a>(&'a self, path: &'a Path) -> &'a Path {
        let holders = self.roots.iter().filter(|root| path.starts_with(root));
        let root = holders.max_by_key(|root| root.as_os_str().len());
        // An editor may name a file by its real path, and the root by a link.
        let leads_here = |root: &&PathBuf| path.ancestors().any(|it| is_same_file(root, it));
        let root =
            root.or_else(|| self.roots.iter().skip(1).find(leads_here)).or(self.roots.first());
        root.map_or(path.parent().unwrap_or(path), PathBuf::as_path)
    }

    pub(crate) fn file_above(&self, path: &Path) -> Option<Arc<ConfigFile>> {
        let mut files = self.files();
        path.ancestors().skip(1).find_map(|folder| {
            let entry = files.entry(folder.join(FILE_NAME));
            entry.or_insert_with_key(|path| ConfigFile::read(path).map(Arc::new)).clone()
        })
    }

    /// The configuration files read so far that have mistakes, sorted by path.
    pub(crate) fn faulty_files(&self) -> Vec<Arc<ConfigFile>> {
        self.files().values().flatten().filter(|file| !file.mistakes.is_empty()).cloned().collect()
    }

    /// Whether a configuration file was changed, created or deleted since it was looked for.
    pub(crate) fn changed_on_disk(&self) -> bool {
        let files = self.files().clone();
        files.iter().any(|(path, file)| ConfigFile::read(path).as_ref() != file.as_deref())
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Option<Arc<ConfigFile>>>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn language_by_extension(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "teal" => Some(Language::Teal),
        "while" | "wh" | "w3a" => Some(Language::While),
        _ => None,
    }
}

/// Walks over all that is under a folder, but for what is hidden or ignored.
pub(crate) fn walker(folder: &Path) -> ignore::WalkBuilder {
    let mut walker = ignore::WalkBuilder::new(folder);
    // Rules from above the folder do not count: whoever names an ignored folder means it.
    walker.parents(false).git_global(false).require_git(false);
    walker
}

pub(crate) fn parse_language(text: &str) -> Result<Language, String> {
    match text {
        "teal" => Ok(Language::Teal),
        "while" => Ok(Language::While),
        _ => Err("expected `teal` or `while`".to_owned()),
    }
}

/// `None` turns a code off.
pub(crate) fn parse_severity(text: &str) -> Result<Option<Severity>, String> {
    let all = [Severity::Error, Severity::Warning, Severity::Info, Severity::Hint];
    match all.into_iter().find(|severity| severity.name() == text) {
        None if text != "off" => Err("expected `error`, `warning`, `info`, `hint` or `off`".into()),
        severity => Ok(severity),
    }
}

pub(crate) fn parse_code(name: &str) -> Result<Code, String> {
    Code::named(name).ok_or_else(|| {
        let hint = did_you_mean(name, Code::ALL.iter().map(|code| code.name()));
        format!("There is no diagnostic code `{name}`.{}", hint.unwrap_or_default())
    })
}
