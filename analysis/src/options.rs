//! The settings that change what a file means or what is said about it.

use std::path::PathBuf;
use std::str::FromStr;

use interflow_dataflow::solvers::Policy;
use interflow_syntax::Language;

use crate::{Code, Severity};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub language: Language,
    pub dialect: Dialect,
    /// Searched in order, after the folder of the importing file.
    pub import_path: Vec<PathBuf>,
    pub policy: Policy,
    /// Overrides, of which the last for a code wins. `None` turns the code off.
    pub severities: Vec<(Code, Option<Severity>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Standard,
    /// Teal-0 as slides write it.
    Lecture,
}

impl Options {
    pub fn new(language: Language) -> Options {
        Options {
            language,
            dialect: Dialect::default(),
            import_path: Vec::new(),
            policy: Policy::default(),
            severities: Vec::new(),
        }
    }

    /// `None` if the code is turned off.
    pub fn severity_of(&self, code: Code) -> Option<Severity> {
        let chosen = self.severities.iter().rfind(|(other, _)| *other == code);
        chosen.map_or(Some(code.default_severity()), |&(_, severity)| severity)
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(text: &str) -> Result<Dialect, String> {
        match text {
            "standard" => Ok(Dialect::Standard),
            "lecture" => Ok(Dialect::Lecture),
            _ => Err("expected `standard` or `lecture`".to_owned()),
        }
    }
}
