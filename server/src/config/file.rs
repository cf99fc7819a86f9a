//! Reads one `interflow.toml`. A mistake spoils only the setting that it is in.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use interflow_analysis::wording::did_you_mean;
use interflow_syntax::Span;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Settings, parse_code, parse_language, parse_severity};

const KEYS: [&str; 5] = ["context", "dialect", "language", "import-path", "severity"];
const MAX_BYTES: u64 = 1 << 20;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct ConfigFile {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    /// In source order.
    pub(crate) mistakes: Vec<Mistake>,
    pub(super) settings: Settings,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Mistake {
    pub(crate) span: Span,
    pub(crate) message: String,
}

type Value<'a> = Spanned<DeValue<'a>>;

impl ConfigFile {
    /// `None` if there is no such file.
    pub(super) fn read(path: &Path) -> Option<ConfigFile> {
        let size = fs::metadata(path).ok().filter(fs::Metadata::is_file)?.len();
        let bytes = match size {
            0..=MAX_BYTES => fs::read(path),
            _ => Err(io::Error::other("it is larger than 1 MiB")),
        };
        let mut file = ConfigFile { path: path.to_owned(), ..ConfigFile::default() };
        match bytes.map_err(|error| error.to_string()).and_then(interflow_syntax::decode) {
            Ok(text) => {
                file.parse(&text);
                file.text = text;
            }
            Err(reason) => file.complain(0..0, format!("This file cannot be read: {reason}.")),
        }
        file.mistakes.sort_by_key(|mistake| mistake.span);
        Some(file)
    }

    fn parse(&mut self, text: &str) {
        let table = match DeTable::parse(text) {
            Ok(table) => table.into_inner(),
            Err(error) => {
                let span = error.span().unwrap_or_default();
                let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
                return self.complain(span, format!("This is not TOML: {}.", error.message()));
            }
        };
        for (key, value) in &table {
            let name = key.get_ref().as_ref();
            match name {
                "context" => self.settings.policy = self.string(name, value, str::parse),
                "dialect" => self.settings.dialect = self.string(name, value, str::parse),
                "language" => self.settings.language = self.string(name, value, parse_language),
                "import-path" => self.settings.import_path = self.import_path(value),
                "severity" => self.severities(value),
                _ => {
                    let hint = did_you_mean(name, KEYS)
                        .unwrap_or_else(|| format!(" The keys are `{}`.", KEYS.join("`, `")));
                    self.complain(key.span(), format!("There is no key `{name}`.{hint}"));
                }
            }
        }
    }

    fn import_path(&mut self, value: &Value) -> Option<Vec<PathBuf>> {
        let Some(items) = value.get_ref().as_array() else {
            self.complain(value.span(), "`import-path` takes a list, such as `[\"lib\"]`.".into());
            return None;
        };
        let base = self.path.parent()?.to_owned();
        let folder = |text: &str| Ok(base.join(text));
        Some(items.iter().filter_map(|item| self.string("import-path", item, folder)).collect())
    }

    fn severities(&mut self, value: &Value) {
        let Some(table) = value.get_ref().as_table() else {
            let message =
                "`severity` is a table, with entries such as `dead-assignment = \"off\"`.";
            return self.complain(value.span(), message.to_owned());
        };
        for (key, value) in table {
            let name = key.get_ref().as_ref();
            match parse_code(name) {
                Ok(code) => {
                    let severity = self.string(name, value, parse_severity);
                    self.settings.severities.extend(severity.map(|severity| (code, severity)));
                }
                Err(_) if KEYS.contains(&name) => {
                    self.complain(key.span(), format!("`{name}` belongs above `[severity]`."));
                }
                Err(message) => self.complain(key.span(), message),
            }
        }
    }

    fn string<T>(
        &mut self,
        key: &str,
        value: &Value,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let text = value.get_ref().as_str().ok_or_else(|| "expected a string".to_owned());
        text.and_then(parse)
            .map_err(|why| self.complain(value.span(), format!("Bad value for `{key}`: {why}.")))
            .ok()
    }

    fn complain(&mut self, span: Range<usize>, message: String) {
        self.mistakes.push(Mistake { span: span.into(), message });
    }
}
