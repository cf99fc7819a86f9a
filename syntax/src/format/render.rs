//! Indents the lines, aligns the comments at their ends, and joins them with the file's line end.

use super::lines::Line;
use super::source::Source;
use crate::{MAX_FILE_BYTES, Problem, Span};

/// One level of indentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indent {
    Spaces(u8),
    Tab,
}

/// How wide a tab counts where comments are aligned.
const TAB_WIDTH: usize = 4;

impl Indent {
    /// The one that explains most of the lines that should be indented, or else two spaces.
    fn of(lines: &[Line]) -> Indent {
        let indented = || lines.iter().filter(|line| line.depth > 0 && line.old_indent.is_some());
        let explains_most = |indent: &Indent| {
            let (blank, count) = indent.parts();
            let explains = |line: &&Line| {
                let old = line.old_indent.unwrap_or_default();
                old.len() == count * line.depth && old.chars().all(|c| c == blank)
            };
            2 * indented().filter(explains).count() > indented().count()
        };
        let mut usual = (3..=8).map(Indent::Spaces).chain([Indent::Tab]);
        usual.find(explains_most).unwrap_or(Indent::Spaces(2))
    }

    fn parts(self) -> (char, usize) {
        match self {
            Indent::Spaces(count) => (' ', count.into()),
            Indent::Tab => ('\t', 1),
        }
    }
}

pub(super) fn render(
    source: &Source,
    lines: &[Line],
    indent: Option<Indent>,
) -> Result<String, Problem> {
    let (blank, count) = indent.unwrap_or_else(|| Indent::of(lines)).parts();
    let step = if blank == '\t' { TAB_WIDTH } else { count };
    let line_end = line_end(source);
    let mut text = String::from(if source.text.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" });
    for paragraph in lines.chunk_by(|_, next| !next.follows_blank) {
        let width = |line: &Line| {
            let code = &line.text[..line.remark?.at];
            (!code.contains(['\n', '\r'])).then(|| step * line.depth + code.chars().count())
        };
        let is_aligned = paragraph.iter().any(|line| line.remark.is_some_and(|it| it.was_padded));
        let column = paragraph.iter().filter_map(width).max().filter(|_| is_aligned);
        text.extend(paragraph[0].follows_blank.then_some(line_end));
        let mut remark_column = None;
        for line in paragraph {
            if !line.continues_remark {
                remark_column = column.or(width(line));
            }
            let (code, remark) =
                line.text.split_at(line.remark.map_or(line.text.len(), |it| it.at));
            let padding =
                remark_column.zip(width(line)).map_or(0, |(column, width)| column - width);
            let indent = String::from_iter(std::iter::repeat_n(blank, count * line.depth));
            text += &indent;
            match line.block_comment.clone() {
                Some((range, old)) => {
                    let comment = reindented(&code[range.clone()], old, &indent);
                    text.extend([&code[..range.start], &comment, &code[range.end..]]);
                }
                None => text += code,
            }
            text.extend(std::iter::repeat_n(' ', padding));
            text.extend([remark, line_end]);
            if text.len() > MAX_FILE_BYTES {
                let limit = MAX_FILE_BYTES >> 20;
                let message =
                    format!("formatted, this file would be larger than the limit of {limit} MiB");
                return Err(Problem::limit(Span::first_line(source.text), message));
            }
        }
    }
    Ok(text)
}

/// Moves the later lines of a comment as far as its first, unless one of them stands further left.
fn reindented(comment: &str, old: &str, new: &str) -> String {
    let line = |(number, line): (usize, &str)| match number == 0 || line.trim_ascii().is_empty() {
        true => Some(line.to_owned()),
        false => line.strip_prefix(old).map(|rest| format!("{new}{rest}")),
    };
    let lines = comment.split_inclusive(['\n', '\r']).enumerate();
    lines.map(line).collect::<Option<String>>().unwrap_or_else(|| comment.to_owned())
}

/// The first that is not inside a string or a comment.
fn line_end(source: &Source) -> &'static str {
    let is_inside = |spans: &[Span], at: usize| {
        let after = spans.partition_point(|span| span.end as usize <= at);
        spans.get(after).is_some_and(|span| span.range().contains(&at))
    };
    let mut breaks = source.text.match_indices(['\n', '\r']).map(|(at, _)| at);
    let first =
        breaks.find(|&at| !is_inside(&source.spans, at) && !is_inside(&source.comments, at));
    let rest = first.map_or("", |at| &source.text[at..]);
    ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or("\n")
}
