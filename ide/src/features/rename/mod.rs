//! Renaming that leaves every name standing for what it stood for, or else refuses.

mod rehearsal;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use interflow_analysis::{
    Code, Database, Occurrence, Target, occurrence_at, occurrences, procedure_info, static_errors,
};
use interflow_dataflow::ir::{Builtin, FileId, Location, operator_named};
use interflow_syntax::{Language, Span, TokenClass, is_name, tokens};

use super::navigation::references;
use super::source::{LineNumbers, Source};
use super::workspace::{files_that_see, short_path};

/// The name to be replaced, or a sentence that says why it cannot be.
pub fn prepare_rename(db: &Database, file: FileId, offset: u32) -> Result<Span, String> {
    subject(Source::new(db, file), offset).map(|name| name.span)
}

/// The places to write `new_name`, grouped by file, or a sentence that says why not.
pub fn rename(
    db: &Database,
    file: FileId,
    offset: u32,
    new_name: &str,
) -> Result<Vec<Location>, String> {
    let source = Source::new(db, file);
    let Occurrence { span, target, .. } = subject(source, offset)?;
    let places = references(db, file, offset, true);
    let old = source.slice(span);
    if old != new_name {
        check_spelling(new_name, source.language)?;
        let files = files_that_see(db, &target);
        let rename = Rename { db, file, old, new: new_name, target, files, places: &places };
        rename.check_nothing_is_hidden()?;
        rename.rehearse()?;
    }
    Ok(places)
}

fn subject(source: Source, offset: u32) -> Result<Occurrence, String> {
    let Some(name) = occurrence_at(source.db, source.file, offset) else {
        let mut tokens = source.tokens_around(Span::empty(offset)).into_iter();
        return Err(match tokens.find(|token| token.is_word() && token.span.touches(offset)) {
            None => "There is no name here to rename.".to_owned(),
            Some(word) if word.class != TokenClass::Name => {
                format!("`{}` is a keyword.", word.text)
            }
            Some(word) => {
                format!(
                    "`{}` has no declaration, or stands in code that does not parse.",
                    word.text
                )
            }
        });
    };
    let text = source.slice(name.span);
    match name.target {
        Target::Builtin(_) => Err(format!("`{text}` is a built-in function.")),
        Target::Module(_) => Err(format!("`{text}` names a file. Rename the file instead.")),
        _ => Ok(name),
    }
}

fn check_spelling(name: &str, language: Language) -> Result<(), String> {
    if !is_name(name, language) {
        return Err(match tokens(name, language)[..] {
            [(TokenClass::Keyword | TokenClass::Type, span)] if span.range() == (0..name.len()) => {
                format!("`{name}` is a keyword.")
            }
            _ => format!(
                "{name:?} is not a name. A name is a letter or `_`, then letters, digits and `_`."
            ),
        });
    }
    let is_builtin = Builtin::named(name).is_some() || operator_named(name).is_some();
    if is_builtin && language == Language::Teal {
        return Err(format!("`{name}` is a built-in function."));
    }
    Ok(())
}

struct Rename<'a> {
    db: &'a Database,
    /// The file with the cursor.
    file: FileId,
    old: &'a str,
    new: &'a str,
    target: Target,
    /// The files that can see the target.
    files: Vec<FileId>,
    places: &'a [Location],
}

impl Rename<'_> {
    /// Refuses if the old or the new name stands where nothing could be made of it.
    fn check_nothing_is_hidden(&self) -> Result<(), String> {
        let language = self.db.options(self.file).language;
        for file in self.db.files() {
            let source = Source::new(self.db, file);
            let hidden = if self.files.contains(&file) {
                let mut names = [self.old, self.new].into_iter();
                names.find_map(|name| self.unresolved(source, name))
            } else if source.language == language && !matches!(self.target, Target::Local { .. }) {
                self.broken_import(source)
            } else {
                None
            };
            if let Some(span) = hidden {
                return Err(format!(
                    "The `{}` {} is in code with errors, where its meaning is unclear. Mend them first.",
                    source.slice(span),
                    self.on_line(Location { file, span }),
                ));
            }
        }
        Ok(())
    }

    fn unresolved(&self, source: Source, name: &str) -> Option<Span> {
        let scope = match &self.target {
            Target::Local { procedure, .. } => procedure_info(self.db, procedure)?.span,
            _ => source.whole(),
        };
        let mut suspects: Vec<Span> =
            words(source, name).filter(|&it| scope.contains(it)).collect();
        if !suspects.is_empty() {
            let resolved: HashSet<Span> =
                occurrences(self.db, source.file).iter().map(|it| it.span).collect();
            suspects.retain(|span| !resolved.contains(span));
        }
        suspects.first()?;
        let errors = static_errors(self.db, source.file);
        let errors = errors.iter().filter(|it| it.file == source.file).map(|it| &it.diagnostic);
        let undefined: HashSet<Span> =
            errors.filter(|it| it.code == Code::UndefinedName).map(|it| it.span).collect();
        let (tokens, chunks) = (source.tokens(source.whole()), source.chunks());
        suspects.into_iter().find(|&span| {
            let token = tokens.get(tokens.partition_point(|token| token.span.end <= span.start));
            let chunk = chunks.get(chunks.partition_point(|chunk| chunk.span.end <= span.start));
            let is_intact = chunk.is_some_and(|it| it.span.contains(span) && !it.tree.is_broken());
            match token {
                // An unclosed comment may have swallowed code.
                Some(token) if token.is_comment() => {
                    matches!(token.text.get(..2), Some("/*" | "(*")) && token.quotes(token.span.end)
                }
                Some(token) if is_intact && token.class == TokenClass::Name => {
                    let is_module = source.after(span.end).trim_start().starts_with("::");
                    token.span == span && !is_module && !undefined.contains(&span)
                }
                _ => !is_intact,
            }
        })
    }

    /// A file whose import does not parse is not known as an importer.
    fn broken_import(&self, source: Source) -> Option<Span> {
        words(source, self.old).find(|span| {
            source.slice(source.line(span.start)).trim_start().starts_with("import ")
                && source.chunk_at(span.start).is_some_and(|chunk| chunk.tree.is_broken())
                && occurrence_at(self.db, source.file, span.start).is_none()
        })
    }

    fn on_line(&self, location: Location) -> String {
        let line = LineNumbers::default().of(self.db, location);
        if location.file == self.file {
            return format!("on line {line}");
        }
        format!("on line {line} of `{}`", short_path(self.db, location.file, self.file))
    }
}

/// Where `word` stands as a whole word, whatever the lexer makes of it.
fn words(source: Source, word: &str) -> impl Iterator<Item = Span> {
    let is_letter = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
    let found = source.text.match_indices(word).map(|(at, word)| Span::from(at..at + word.len()));
    found.filter(move |span| {
        !source.before(span.start).ends_with(is_letter)
            && !source.after(span.end).starts_with(is_letter)
    })
}
