//! A small LSP client that drives the real binary. It panics when the server misbehaves.
#![allow(dead_code, reason = "each user of this module needs a part of it")]

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a failure waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

pub struct Client {
    child: Child,
    input: Option<ChildStdin>,
    output: Receiver<(Instant, Vec<u8>)>,
    next_id: i64,
    /// The messages received that nobody has waited for yet.
    pub unclaimed: VecDeque<Value>,
    /// When the latest message had been read, before it was parsed.
    pub received_at: Instant,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    pub answers_requests: bool,
}

impl Client {
    pub fn spawn(binary: impl AsRef<Path>, working_directory: &Path) -> Client {
        let mut command = Command::new(binary.as_ref());
        command.args(["lsp", "--stdio"]).current_dir(working_directory);
        Client::of(command)
    }

    pub fn of(mut command: Command) -> Client {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut stdout = BufReader::with_capacity(1 << 16, child.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            while let Some(body) = read_frame(&mut stdout) {
                _ = sender.send((Instant::now(), body));
            }
        });
        Client {
            input: child.stdin.take(),
            child,
            output,
            next_id: 0,
            unclaimed: VecDeque::new(),
            received_at: Instant::now(),
            settings: Value::Null,
            answers_requests: true,
        }
    }

    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    /// Does the handshake, and gives the server's capabilities.
    pub fn initialize(&mut self, params: Value) -> Value {
        let mut result = self.result("initialize", params);
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    pub fn open(&mut self, uri: &str, language_id: &str, text: &str) {
        let document = json!({"uri": uri, "languageId": language_id, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn edit(&mut self, uri: &str, version: i64, range: Value, text: &str) {
        let document = json!({"uri": uri, "version": version});
        let changes = json!([{"range": range, "text": text}]);
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    pub fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }

    /// Waits for the diagnostics of one version of a document.
    pub fn diagnostics(&mut self, uri: &str, version: i64) -> Vec<Value> {
        self.published(uri, |params| params["version"] == version)
    }

    /// Waits for diagnostics whose parameters are wanted, and discards the earlier ones for `uri`.
    pub fn published(&mut self, uri: &str, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        loop {
            let mut message = self.wait(|message| {
                message["method"] == "textDocument/publishDiagnostics"
                    && message["params"]["uri"] == uri
            });
            if is_wanted(&message["params"])
                && let Value::Array(diagnostics) = message["params"]["diagnostics"].take()
            {
                return diagnostics;
            }
        }
    }

    /// The result of a request that must succeed.
    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let mut reply = self.request(method, params);
        assert!(reply.get("result").is_some(), "{method} failed: {reply}");
        reply["result"].take()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.start_request(method, params);
        self.reply(id)
    }

    pub fn start_request(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        self.send(
            &json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params}),
        );
        self.next_id
    }

    pub fn reply(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.wait(|message| message.get("method").is_none() && message["id"] == id)
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    /// Waits for a notification or a request from the server, and gives its parameters.
    pub fn expect(&mut self, method: &str) -> Value {
        self.wait(|message| message["method"] == method)["params"].take()
    }

    pub fn send(&mut self, message: &Value) {
        self.send_bytes(&frame(message.to_string().as_bytes()));
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().expect("the input is closed").write_all(bytes).unwrap();
    }

    /// Takes the first message that is wanted.
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unclaimed.iter().position(&is_wanted) {
            return self.unclaimed.remove(index).unwrap();
        }
        loop {
            match self.receive() {
                Some(message) if is_wanted(&message) => return message,
                Some(message) => self.unclaimed.push_back(message),
                None => panic!("the server has ended; unclaimed: {:#?}", self.unclaimed),
            }
        }
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Reads all that is left, and gives the exit status.
    pub fn wait_for_exit(&mut self) -> Option<i32> {
        self.answers_requests = false;
        while let Some(message) = self.receive() {
            self.unclaimed.push_back(message);
        }
        self.child.wait().unwrap().code()
    }

    /// `None` once the server has ended.
    fn receive(&mut self) -> Option<Value> {
        let body;
        (self.received_at, body) = match self.output.recv_timeout(TIMEOUT) {
            Err(RecvTimeoutError::Timeout) => {
                panic!("no message; unclaimed: {:#?}", self.unclaimed)
            }
            received => received.ok()?,
        };
        let message: Value = serde_json::from_slice(&body).unwrap();
        if let (true, Some(id), Some(method)) =
            (self.answers_requests, message.get("id"), message["method"].as_str())
        {
            let result = match method {
                "workspace/configuration" => json!([self.settings]),
                "workspace/applyEdit" => json!({"applied": true}),
                _ => Value::Null,
            };
            self.send(&json!({"jsonrpc": "2.0", "id": id, "result": result}));
        }
        Some(message)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn frame(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        input.read_line(&mut header).ok().filter(|count| *count > 0)?;
    }
    let length = header.strip_prefix("Content-Length:").unwrap().trim().parse().unwrap();
    let mut body = Vec::with_capacity(length);
    input.take(length as u64).read_to_end(&mut body).ok()?;
    Some(body)
}

pub fn uri(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/");
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
}

/// Lines and columns count from 0.
pub fn range((line, character): (u32, u32), (end_line, end_character): (u32, u32)) -> Value {
    json!({
        "start": {"line": line, "character": character},
        "end": {"line": end_line, "character": end_character},
    })
}

/// The parameters of a request about one position.
pub fn at(uri: &str, line: u32, character: u32) -> Value {
    json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": character}})
}

/// The capabilities of an editor that takes everything, but does not watch files.
pub fn full_capabilities() -> Value {
    json!({
        "window": {"workDoneProgress": true},
        "workspace": {
            "workspaceEdit": {"documentChanges": true},
            "codeLens": {"refreshSupport": true},
            "inlayHint": {"refreshSupport": true},
        },
        "textDocument": {
            "publishDiagnostics": {"relatedInformation": true},
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "completion": {"completionItem": {"snippetSupport": true}},
            "signatureHelp": {
                "signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}},
            },
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        },
    })
}
