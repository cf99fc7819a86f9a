//! Buffered output.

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
