//! Loads the files named on the command line, and knows what the user calls them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use interflow_analysis::{Database, ReadError, normalize};
use interflow_dataflow::ir::FileId;
use interflow_syntax::{Language, MAX_FILE_BYTES, decode};

use super::file_names::shown;
use super::{Failure, Output, SharedOptions, snippet};
use crate::config::{Config, Settings};
use interflow_ide::lines::Lines;

pub(super) const STDIN_NAME: &str = "<stdin>";

pub(crate) struct Input {
    /// Never dropped: the process is about to end, and freeing a large database takes a while.
    pub(crate) db: ManuallyDrop<Database>,
    config: Arc<Config>,
    pub(super) working_directory: PathBuf,
    names: HashMap<FileId, String>,
    /// Whether to name imported files by absolute paths, as the user did.
    prefers_absolute: bool,
    lines: RefCell<HashMap<FileId, Lines>>,
}

impl Input {
    /// Loads one file, or standard input for `-`.
    pub(crate) fn load(path: &Path, options: &SharedOptions) -> Result<(Input, FileId), Failure> {
        let mut input = Input::new(options)?;
        let file = input.add(path);
        input.require_sound_config()?;
        Ok((input, file.map_err(Failure::Refused)?))
    }

    pub(super) fn new(options: &SharedOptions) -> Result<Input, Failure> {
        if let Some(folder) = options.import_path.iter().find(|folder| !folder.is_dir()) {
            let folder = shown(folder);
            return Err(Failure::Refused(format!("the import path `{folder}` is not a folder")));
        }
        let settings = Settings {
            language: options.language,
            dialect: options.dialect,
            policy: options.context,
            import_path: Some(options.import_path.clone()).filter(|it| !it.is_empty()),
            severities: Vec::new(),
        };
        let working_directory = normalize(Path::new("."));
        let config = Config::new(settings, vec![working_directory.clone()]);
        Ok(Input {
            db: ManuallyDrop::new(Database::new(config.configure())),
            config,
            working_directory,
            names: HashMap::new(),
            prefers_absolute: false,
            lines: RefCell::default(),
        })
    }

    /// The error says why the file cannot be used.
    pub(super) fn add(&mut self, given: &Path) -> Result<FileId, String> {
        let is_stdin = given == Path::new("-");
        let name = if is_stdin { STDIN_NAME.into() } else { shown(given) };
        let path = normalize(if is_stdin { Path::new(STDIN_NAME) } else { given });
        let unreadable = |why: String| format!("cannot read `{name}`: {why}");
        let is_stream = is_stdin
            || match given.metadata().map_err(|error| unreadable(reason(&error)))? {
                it if it.is_dir() => return Err(unreadable("it is a folder".to_owned())),
                it => !it.is_file(),
            };
        self.language(given)?;
        let file = if is_stream {
            let stream: io::Result<Box<dyn Read>> = match is_stdin {
                true => Ok(Box::new(io::stdin())),
                false => std::fs::File::open(given).map(|file| Box::new(file) as _),
            };
            let text = stream.map_err(|error| reason(&error)).and_then(read_bytes).and_then(decode);
            self.db.open(&path, None, text.map_err(unreadable)?.into())
        } else {
            self.db.file(&path)
        };
        if let Some(error) = self.db.read_error(file) {
            return Err(unreadable(error.to_string()));
        }
        self.prefers_absolute |= given.is_absolute();
        self.names.entry(file).or_insert(name);
        Ok(file)
    }

    /// The language of a file, or of standard input for `-`.
    pub(super) fn language(&self, given: &Path) -> Result<Language, String> {
        let path = if given == Path::new("-") { Path::new(STDIN_NAME) } else { given };
        self.config.language(&normalize(path)).ok_or_else(|| {
            format!(
                "cannot tell the language of `{}`: pass `--language teal` or \
                 `--language while`, or name a `.teal`, `.while`, `.wh` or `.w3a` file",
                shown(path)
            )
        })
    }

    /// Prints the mistakes in the configuration files that have been read, and fails if there are any.
    pub(super) fn require_sound_config(&self) -> Result<(), Failure> {
        let files = self.config.faulty_files();
        let mut out = Output::stderr();
        for file in &files {
            _ = snippet::print_mistakes(&mut out, &self.name_of_path(&file.path), file);
        }
        _ = out.flush();
        if files.is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }

    /// Prints diagnostics on standard error, with their source lines.
    pub(crate) fn print_diagnostics<'a>(
        &self,
        diagnostics: impl IntoIterator<Item = (FileId, &'a interflow_analysis::Diagnostic)>,
    ) {
        let mut out = Output::stderr();
        for (file, diagnostic) in diagnostics {
            _ = snippet::print_diagnostic(&mut out, self, file, diagnostic);
        }
        _ = out.flush();
    }

    /// The file's path as the user gave it, or would give it.
    pub(crate) fn name(&self, file: FileId) -> String {
        self.names.get(&file).cloned().unwrap_or_else(|| self.name_of_path(self.db.path(file)))
    }

    /// The arguments that make another command read the same program.
    pub(super) fn arguments_for(&self, file: FileId) -> Vec<String> {
        let mut words = vec![match self.name(file) {
            name if name == STDIN_NAME => "FILE".to_owned(),
            name if name.starts_with('-') => format!("./{name}"),
            name => name,
        }];
        words.extend(self.config.overrides.reading_flags());
        words
    }

    pub(crate) fn lines(&self, file: FileId) -> Lines {
        let mut lines = self.lines.borrow_mut();
        lines.entry(file).or_insert_with(|| Lines::new(self.db.text(file))).clone()
    }

    fn name_of_path(&self, path: &Path) -> String {
        let relative = self.working_directory.ancestors().enumerate().find_map(|(up, folder)| {
            let rest = path.strip_prefix(folder).ok()?;
            Some(std::iter::repeat_n("..", up).collect::<PathBuf>().join(rest))
        });
        let relative = relative.filter(|_| !self.prefers_absolute);
        shown(relative.as_deref().unwrap_or(path))
    }
}

pub(super) fn read_bytes(stream: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    stream
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| reason(&error))?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge.to_string());
    }
    Ok(bytes)
}

pub(super) fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename => {
            "there is no such file or folder".to_owned()
        }
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}
