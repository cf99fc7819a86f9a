//! The formatter. It changes only the blank space between tokens, so every spelling stays.
//!
//! 1. [`source`] reads the tokens, and learns from the trees where the statements end.
//! 2. [`structure`] decides, for each token, whether it starts a line and how deep it lies.
//! 3. [`lines`] writes tokens and comments into lines, with the spaces that [`spacing`] asks for.
//! 4. [`render`] indents the lines, aligns their comments and ends them.
//!
//! WHILE has a few rules that look at line breaks, such as the one for `%`. So the result is read
//! again, and refused unless it is the same program.

mod lines;
mod render;
mod source;
mod spacing;
mod structure;

pub use self::render::Indent;
use self::source::Source;
use crate::lexer::is_space;
use crate::{Edit, Language, Problem, Span};

/// The text, laid out. Without an `indent` it keeps the one that most of its lines have, or else
/// gets two spaces. The error is the first reason why the text must stay as it is.
pub fn format(text: &str, language: Language, indent: Option<Indent>) -> Result<String, Problem> {
    let source = Source::read(text, language)?;
    let lines = lines::write(&source, &structure::plan(&source));
    let formatted = render::render(&source, &lines, indent)?;
    if formatted != text && !Source::read(&formatted, language).is_ok_and(|it| it.means(&source)) {
        let message = "this file would be read differently once formatted";
        return Err(Problem::unsupported(Span::first_line(text), message));
    }
    Ok(formatted)
}

/// The same as [`format`], as one edit for each run of blank space that changes. They let an editor
/// keep its cursor and its marks.
pub fn format_edits(
    text: &str,
    language: Language,
    indent: Option<Indent>,
) -> Result<Vec<Edit>, Problem> {
    let formatted = format(text, language, indent)?;
    let changed = blanks(text).zip(blanks(&formatted)).filter_map(|(span, new)| {
        let new = &formatted[new.range()];
        (text[span.range()] != *new).then(|| Edit { span, text: new.to_owned() })
    });
    Ok(changed.collect())
}

/// The blank space, often none, before each other character and before the end.
fn blanks(text: &str) -> impl Iterator<Item = Span> {
    let others = text.char_indices().filter(|&(_, c)| !is_space(c)).chain([(text.len(), '\0')]);
    others.scan(0, |start, (at, c)| Some((std::mem::replace(start, at + c.len_utf8())..at).into()))
}
