//! Frames on the wire. A bad frame costs one error reply, and reading resumes at the next header.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde::Serialize;
use tokio::sync::mpsc::{Receiver, channel};
use tower_lsp_server::jsonrpc::Id;
use tower_lsp_server::ls_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp_server::ls_types::{LogMessageParams, MessageType, ShowMessageParams};

use super::message::{self, Incoming};
use super::wrapped_uri::restore_uris;

const MAX_MESSAGE_BYTES: u64 = 128 << 20;
/// Only this much of the end of an overlong header line is kept.
const MAX_HEADER_BYTES: usize = 4096;
const LENGTH_HEADER: &str = "content-length:";

/// The channel closes when the input does.
pub(in crate::lsp) fn read_in_background(
    input: impl Read + Send + 'static,
) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = channel(64);
    thread::Builder::new().name("input".to_owned()).spawn(move || {
        let mut input = BufReader::with_capacity(1 << 16, input);
        while let Some(frame) = read_frame(&mut input) {
            let incoming = frame.map_or_else(Incoming::unreadable, message::decode);
            if sender.blocking_send(incoming).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// `None` at the end of the input.
fn read_frame(input: &mut impl BufRead) -> Option<Result<Vec<u8>, String>> {
    let mut line = read_line(input)?;
    while line.is_empty() {
        line = read_line(input)?;
    }
    let mut length = None;
    while !line.is_empty() {
        // What is left of a message with a wrong length stands in front of the next header.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        }
        line = read_line(input)?;
    }
    match length {
        None => Some(Err("the header has no Content-Length with a number".to_owned())),
        Some(length @ 0..=MAX_MESSAGE_BYTES) => {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            (body.len() as u64 == length).then_some(Ok(body))
        }
        Some(_) => Some(Err(format!("it is longer than {} MiB", MAX_MESSAGE_BYTES >> 20))),
    }
}

/// A header line, trimmed and in lower case.
fn read_line(input: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MAX_HEADER_BYTES));
        let count = input.take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut line);
        count.ok().filter(|count| *count > 0)?;
    }
    Some(String::from_utf8_lossy(&line).trim().to_ascii_lowercase())
}

/// Sends messages from any thread, without waiting for the client to read them.
#[derive(Clone)]
pub(in crate::lsp) struct Outbox(mpsc::Sender<Outgoing>);

enum Outgoing {
    Json(String),
    Flush(mpsc::Sender<()>),
}

impl Outbox {
    pub(in crate::lsp) fn write_in_background(
        mut output: impl Write + Send + 'static,
    ) -> io::Result<Outbox> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().name("output".to_owned()).spawn(move || {
            receiver.into_iter().try_for_each(|outgoing| match outgoing {
                Outgoing::Json(json) => {
                    let json = restore_uris(json);
                    write!(output, "Content-Length: {}\r\n\r\n{json}", json.len())?;
                    output.flush()
                }
                Outgoing::Flush(done) => done.send(()).map_err(io::Error::other),
            })
        })?;
        Ok(Outbox(sender))
    }

    pub(in crate::lsp) fn send(&self, message: &impl Serialize) {
        _ = self.0.send(Outgoing::Json(to_json(message)));
    }

    /// Replies with a result that is JSON already.
    pub(in crate::lsp) fn reply(&self, id: &Id, result: &str) {
        let json = format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, to_json(id));
        _ = self.0.send(Outgoing::Json(json));
    }

    /// Unlike the library's client, this builds no tree of JSON values on the way.
    pub(in crate::lsp) fn notify<N: Notification>(&self, params: &N::Params) {
        #[derive(Serialize)]
        struct Message<'a, P> {
            jsonrpc: &'static str,
            method: &'static str,
            params: &'a P,
        }
        self.send(&Message { jsonrpc: "2.0", method: N::METHOD, params });
    }

    /// Shows a message to the user.
    pub(in crate::lsp) fn warn(&self, message: String) {
        self.notify::<ShowMessage>(&ShowMessageParams { typ: MessageType::WARNING, message });
    }

    /// Writes a message to the client's log.
    pub(in crate::lsp) fn log(&self, message: String) {
        self.notify::<LogMessage>(&LogMessageParams { typ: MessageType::ERROR, message });
    }

    /// Waits until everything sent so far is written.
    pub(in crate::lsp) fn flush(&self, patience: Duration) {
        let (done, wait) = mpsc::channel();
        _ = self.0.send(Outgoing::Flush(done));
        _ = wait.recv_timeout(patience);
    }
}

pub(in crate::lsp) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("protocol types have string keys")
}
