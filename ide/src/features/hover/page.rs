//! Writes one hover twice at once: as Markdown and as plain text.
//!
//! Whatever comes from a user's files goes in as code, which Markdown leaves alone. Neovim shows
//! the Markdown's source, so that is what must fit the width.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// What a border leaves of 80 columns.
const WIDTH: usize = 78;
/// Longer code is cut at its spaces. That leaves room for a bullet, backticks and punctuation.
const CODE_WIDTH: usize = 66;
/// The widths that a table's cells are wrapped to, until it fits.
const CELL_WIDTHS: [usize; 2] = [usize::MAX, 23];

/// Words with a space between each two, where a line may be broken.
#[derive(Clone, Default)]
pub(crate) struct Text(Vec<Both>);

#[derive(Clone, Default)]
struct Both {
    markdown: String,
    plain: String,
}

/// Our own words, free of Markdown's punctuation.
pub(super) fn words(words: &str) -> Text {
    Text(words.split(' ').map(Both::same).collect())
}

pub(super) fn strong(words: &str) -> Text {
    Text(vec![Both { markdown: format!("**{words}**"), plain: words.to_owned() }])
}

pub(super) fn code(code: &str) -> Text {
    let span = |plain: String| {
        let fence = fence(&plain, 1);
        let space = if fence.len() > 1 { " " } else { "" };
        Both { markdown: format!("{fence}{space}{plain}{space}{fence}"), plain }
    };
    Text(wrap(&printable(code), CODE_WIDTH).into_iter().map(span).collect())
}

/// At most `limit` of the items, with commas, and a count of the rest.
pub(super) fn list(items: impl ExactSizeIterator<Item = Text>, limit: usize) -> Text {
    let rest = items.len().saturating_sub(limit);
    let shown = items.take(limit).reduce(|list, item| list.words(", ").then(item));
    shown.unwrap_or_default().and_more(rest)
}

impl Text {
    pub(super) fn and_more(self, count: usize) -> Text {
        if count > 0 { self.words(&format!(" and {count} more")) } else { self }
    }

    /// Adds `next` with no space before it.
    pub(super) fn then(mut self, next: Text) -> Text {
        let mut next = next.0.into_iter();
        if let Some(last) = self.0.last_mut() {
            last.push("", &next.next().unwrap_or_default());
        }
        self.0.extend(next);
        self
    }

    pub(super) fn words(self, next: &str) -> Text {
        self.then(words(next))
    }

    pub(super) fn code(self, next: &str) -> Text {
        self.then(code(next))
    }

    /// On one line, without Markdown.
    pub(crate) fn plain(&self) -> String {
        self.lines("", usize::MAX).pop().unwrap_or_default().plain
    }

    /// The first line starts with `bullet`, and the others are indented as far.
    fn lines(&self, bullet: &str, width: usize) -> Vec<Both> {
        // At the start of a line, `18)` or `18.` would begin a list.
        let units =
            self.0.chunk_by(|_, next| next.markdown.starts_with(|c: char| c.is_ascii_digit()));
        let joined = |unit: &[Both]| {
            let mut all = unit[0].clone();
            unit[1..].iter().for_each(|word| all.push(" ", word));
            all
        };
        let mut lines: Vec<Both> = Vec::new();
        for word in &Vec::from_iter(units.map(joined)) {
            match lines.last_mut() {
                Some(line) if line.markdown.width() + word.markdown.width() < width => {
                    line.push(" ", word);
                }
                last => {
                    let start = if last.is_some() { &" ".repeat(bullet.len()) } else { bullet };
                    lines.push_mut(Both::default()).push(start, word);
                }
            }
        }
        lines
    }
}

impl Both {
    fn same(text: &str) -> Both {
        Both { markdown: text.to_owned(), plain: text.to_owned() }
    }

    fn push(&mut self, separator: &str, next: &Both) {
        self.markdown.extend([separator, &next.markdown]);
        self.plain.extend([separator, &next.plain]);
    }
}

#[derive(Default)]
pub(super) struct Page(Both);

impl Page {
    /// The Markdown and the plain text.
    pub(super) fn finish(self) -> (String, String) {
        (self.0.markdown, self.0.plain)
    }

    /// A declaration under the lines of its comment.
    pub(super) fn code_block(&mut self, language: &str, comment: &[&str], declaration: &str) {
        let comment = comment.iter().flat_map(|line| wrap(&printable(line), WIDTH - "// ".len()));
        let mut lines = Vec::from_iter(comment.map(|it| format!("// {it}").trim_end().to_owned()));
        lines.push(wrap(&printable(declaration), WIDTH - 4).join("\n    "));
        let plain = lines.join("\n");
        let fence = fence(&plain, 3);
        self.block([Both { markdown: format!("{fence}{language}\n{plain}\n{fence}"), plain }]);
    }

    pub(super) fn paragraph(&mut self, text: Text) {
        self.block(text.lines("", WIDTH));
    }

    pub(super) fn bullets(&mut self, heading: Text, items: impl IntoIterator<Item = Text>) {
        let items = items.into_iter().flat_map(|item| item.lines("- ", WIDTH));
        self.block(heading.lines("", WIDTH).into_iter().chain(items));
    }

    /// The first row has the titles. A table that is too wide has its cells wrapped, or is turned on
    /// its side, or else becomes a list.
    pub(super) fn table(&mut self, rows: Vec<Vec<Text>>) {
        let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index].clone()));
        let turned = Vec::from_iter((0..rows[0].len()).map(column));
        let layouts = [&rows, &turned]
            .into_iter()
            .flat_map(|rows| CELL_WIDTHS.map(|cell_width| table_lines(rows, cell_width)));
        if let Some(lines) = { layouts }.find(|it| fit(it)) {
            return self.block(lines);
        }
        let sentence = |row: &Vec<Text>| {
            let cells = rows[0].iter().zip(row);
            let cells = cells.map(|(title, cell)| title.clone().words(": ").then(cell.clone()));
            cells.reduce(|all, next| all.words("; ").then(next)).unwrap_or_default()
        };
        self.bullets(Text::default(), rows[1..].iter().map(sentence));
    }

    fn block(&mut self, lines: impl IntoIterator<Item = Both>) {
        let mut separator = if self.0.plain.is_empty() { "" } else { "\n\n" };
        for line in lines {
            self.0.push(separator, &line);
            separator = "\n";
        }
    }
}

/// Whether a table can stand as it is.
pub(super) fn is_narrow(rows: &[Vec<Text>]) -> bool {
    fit(&table_lines(rows, usize::MAX))
}

fn fit(lines: &[Both]) -> bool {
    lines.iter().all(|line| line.markdown.width() <= WIDTH)
}

/// The columns line up even in editors that only hide Markdown's backticks.
fn table_lines(rows: &[Vec<Text>], cell_width: usize) -> Vec<Both> {
    let columns = rows[0].len();
    let in_lines = |(index, row): (usize, &Vec<Text>)| {
        // Markdown has only one line for the titles.
        let cell_width = if index == 0 { usize::MAX } else { cell_width };
        let cells = Vec::from_iter(row.iter().map(|cell| cell.lines("", cell_width)));
        let height = cells.iter().map(Vec::len).max().unwrap_or(0);
        (0..height).map(move |line| {
            Vec::from_iter(cells.iter().map(|it| it.get(line).cloned().unwrap_or_default()))
        })
    };
    let mut rows = Vec::from_iter(rows.iter().enumerate().flat_map(in_lines));
    let width = |column: usize| rows.iter().map(|row| row[column].plain.width().max(2)).max();
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    // The colon aligns the column's title left, like its cells.
    let rule = |&width: &usize| Both {
        markdown: format!(":{}", "-".repeat(width - 1)),
        plain: "-".repeat(width),
    };
    rows.insert(1, widths.iter().map(rule).collect());
    let line = |row: Vec<Both>| {
        let (mut markdown, mut plain) = ("|".to_owned(), String::new());
        for (cell, width) in row.into_iter().zip(&widths) {
            let padding = " ".repeat(width - cell.plain.width());
            markdown += &format!(" {}{padding} |", cell.markdown.replace('|', "\\|"));
            plain += &format!("{}{padding}  ", cell.plain);
        }
        Both { markdown, plain: plain.trim_end().to_owned() }
    };
    rows.into_iter().map(line).collect()
}

/// Cuts text into lines of at most `width` columns: after a comma in the second half of a line if
/// there is one, and else at a space. A longer word stays whole.
fn wrap(mut text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    while let Some(limit) = first_past(text, width) {
        let comma = text[..limit].rfind(", ").map(|at| at + 1).filter(|&at| at > limit / 2);
        let space =
            || text[..limit].trim_end().rfind(' ').or(text[limit..].find(' ').map(|at| limit + at));
        let Some(at) = comma.or_else(space) else { break };
        lines.push(text[..at].to_owned());
        text = text[at..].trim_start();
    }
    lines.push(text.to_owned());
    lines
}

/// The offset of the first character that does not fit in `width` columns.
fn first_past(text: &str, width: usize) -> Option<usize> {
    let mut used = 0;
    text.find(|c: char| {
        used += c.width().unwrap_or(0);
        used > width
    })
}

/// More backticks than any run of them in `code`.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// On one line, and without the characters that steer a terminal or reverse the text.
fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}
