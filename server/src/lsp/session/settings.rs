//! The editor's `interflow.*` settings. One that is null, empty or wrong counts as unset.

use std::path::PathBuf;

use interflow_analysis::{Code, Severity};
use serde_json::Value;

use crate::config::{Settings, parse_code, parse_language, parse_severity};
use interflow_ide::features::HintSwitches;

pub(in crate::lsp) const SECTION: &str = "interflow";

#[derive(Clone, PartialEq, Eq)]
pub(in crate::lsp) struct EditorSettings {
    pub(in crate::lsp) analysis: Settings,
    pub(in crate::lsp) hints: HintSwitches,
    /// Sentences for the user.
    pub(super) mistakes: Vec<String>,
}

impl EditorSettings {
    /// Unknown keys are left alone: editors keep settings of their own in the same section.
    pub(in crate::lsp) fn parse(section: &Value) -> EditorSettings {
        let mut reader = Reader { section, mistakes: Vec::new() };
        let analysis = Settings {
            language: reader.get("language", |value| parse_language(string(value)?)),
            dialect: reader.get("dialect", |value| string(value)?.parse()),
            policy: reader.get("context", |value| string(value)?.parse()),
            import_path: reader.get("importPath", |value| {
                let folders = value.as_array().ok_or("expected a list of folders")?;
                folders.iter().map(|folder| string(folder).map(PathBuf::from)).collect()
            }),
            severities: reader.severities(),
        };
        let hints = HintSwitches {
            nullness: reader.get("inlayHints.nullness", boolean).unwrap_or(true),
            assertions: reader.get("inlayHints.assertions", boolean).unwrap_or(true),
            modes: reader.get("inlayHints.modes", boolean).unwrap_or(true),
            labels: reader.get("inlayHints.labels", boolean).unwrap_or(false),
        };
        EditorSettings { analysis, hints, mistakes: reader.mistakes }
    }
}

/// Lua writes an empty table as `[]`.
pub(in crate::lsp) fn is_unset(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.values().all(is_unset),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

struct Reader<'a> {
    section: &'a Value,
    mistakes: Vec<String>,
}

impl<'a> Reader<'a> {
    fn get<T>(&mut self, key: &str, parse: impl Fn(&'a Value) -> Result<T, String>) -> Option<T> {
        let nested = key.split('.').fold(self.section, |value, part| &value[part]);
        let value = Some(self.section.get(key).unwrap_or(nested)).filter(|it| !is_unset(it))?;
        let complain = |why| format!("The setting `{SECTION}.{key}` is ignored: {why}.");
        parse(value).map_err(|why| self.mistakes.push(complain(why))).ok()
    }

    fn severities(&mut self) -> Vec<(Code, Option<Severity>)> {
        let table = self.get("severity", |value| {
            Ok(value.as_object().ok_or("expected a table from codes to severities")?)
        });
        let entries = table.into_iter().flatten().filter_map(|(name, _)| {
            let complain = |why| format!("An entry of `{SECTION}.severity` is ignored. {why}");
            let code = parse_code(name).map_err(|why| self.mistakes.push(complain(why))).ok()?;
            let severity = self.get(&format!("severity.{name}"), |it| parse_severity(string(it)?));
            Some((code, severity?))
        });
        entries.collect()
    }
}

fn string(value: &Value) -> Result<&str, String> {
    value.as_str().ok_or_else(|| "expected a string".to_owned())
}

fn boolean(value: &Value) -> Result<bool, String> {
    value.as_bool().ok_or_else(|| "expected `true` or `false`".to_owned())
}
