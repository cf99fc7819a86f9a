//! Writes one hover twice at once: as Markdown and as plain text.
//!
//! Whatever comes from a user's files goes in as code, which Markdown leaves alone.

use unicode_width::UnicodeWidthStr;

/// Part of one line.
#[derive(Clone, Default)]
pub(super) struct Text {
    markdown: String,
    plain: String,
}

/// Our own words, free of Markdown's punctuation.
pub(super) fn words(words: &str) -> Text {
    Text { markdown: words.to_owned(), plain: words.to_owned() }
}

pub(super) fn strong(words: &str) -> Text {
    Text { markdown: format!("**{words}**"), plain: words.to_owned() }
}

pub(super) fn code(code: &str) -> Text {
    let plain = printable(code);
    let fence = fence(&plain, 1);
    let space = if fence.len() > 1 { " " } else { "" };
    Text { markdown: format!("{fence}{space}{plain}{space}{fence}"), plain }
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

    pub(super) fn then(mut self, next: Text) -> Text {
        self.markdown += &next.markdown;
        self.plain += &next.plain;
        self
    }

    pub(super) fn words(self, next: &str) -> Text {
        self.then(words(next))
    }

    pub(super) fn code(self, next: &str) -> Text {
        self.then(code(next))
    }
}

#[derive(Default)]
pub(super) struct Page {
    pub(super) markdown: String,
    pub(super) plain: String,
}

impl Page {
    pub(super) fn code_block(&mut self, language: &str, code: &str) {
        let code = printable(code);
        let fence = fence(&code, 3);
        self.block([Text { markdown: format!("{fence}{language}\n{code}\n{fence}"), plain: code }]);
    }

    pub(super) fn paragraph(&mut self, text: Text) {
        self.block([text]);
    }

    pub(super) fn bullets(&mut self, heading: Text, items: impl IntoIterator<Item = Text>) {
        self.block([heading].into_iter().chain(items.into_iter().map(|it| words("- ").then(it))));
    }

    /// The columns line up even in editors that only hide Markdown's backticks.
    pub(super) fn table(&mut self, header: &[&str], rows: Vec<Vec<Text>>) {
        let mut rows = rows;
        rows.insert(0, header.iter().map(|title| words(title)).collect());
        let width = |column: usize| rows.iter().map(|row| row[column].plain.width()).max();
        let widths: Vec<usize> = (0..header.len()).filter_map(width).collect();
        // The colon aligns the column's title left, like its cells.
        let rule = |&width: &usize| Text {
            markdown: format!(":{}", "-".repeat(width - 1)),
            plain: "-".repeat(width),
        };
        rows.insert(1, widths.iter().map(rule).collect());
        self.block(rows.into_iter().map(|row| {
            let (mut markdown, mut plain) = ("|".to_owned(), String::new());
            for (cell, width) in row.into_iter().zip(&widths) {
                let padding = " ".repeat(width - cell.plain.width());
                markdown += &format!(" {}{padding} |", cell.markdown.replace('|', "\\|"));
                plain += &format!("{}{padding}  ", cell.plain);
            }
            Text { markdown, plain: plain.trim_end().to_owned() }
        }));
    }

    fn block(&mut self, lines: impl IntoIterator<Item = Text>) {
        let mut separator = if self.plain.is_empty() { "" } else { "\n\n" };
        for line in lines {
            self.markdown.extend([separator, &line.markdown]);
            self.plain.extend([separator, &line.plain]);
            separator = "\n";
        }
    }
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
