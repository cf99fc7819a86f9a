//! Buffered output, and users' text made safe for a terminal.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use serde::Serialize;

/// A failed write is an error to pass on with `?`, never a panic.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write>>,
    /// True on a terminal, unless `NO_COLOR` is set.
    pub(crate) is_coloured: bool,
}

impl Output {
    pub(crate) fn stdout() -> Output {
        Output::new(io::stdout())
    }

    pub(crate) fn stderr() -> Output {
        Output::new(io::stderr())
    }

    fn new<S>(stream: S) -> Output
    where
        S: anstream::stream::RawStream + anstream::stream::AsLockedWrite + 'static,
    {
        let is_coloured = AutoStream::choice(&stream) != ColorChoice::Never;
        let stream: Box<dyn Write> =
            if is_coloured { Box::new(AutoStream::always(stream)) } else { Box::new(stream) };
        Output { writer: BufWriter::with_capacity(1 << 16, stream), is_coloured }
    }

    /// Writes a value as indented JSON, with a final newline.
    pub(crate) fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut self.writer, value)?;
        writeln!(self)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Replaces each character that would command a terminal by one visible character.
/// Tabs and newlines stay.
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| visible(c) == c) {
        return Cow::Borrowed(text);
    }
    text.chars().map(visible).collect()
}

fn visible(c: char) -> char {
    match c {
        '\t' | '\n' => c,
        '\0'..='\x1f' => char::from_u32('␀' as u32 + c as u32).unwrap_or('\u{fffd}'),
        // The last two ranges reorder the text around them.
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => c,
    }
}
