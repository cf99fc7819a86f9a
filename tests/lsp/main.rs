//! The language server, tested through the real binary.

mod documents;
mod features;
mod protocol;
mod rename;
mod run;
mod settings;
#[path = "../support/mod.rs"]
mod support;
mod workspace;

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use support::{Client, full_capabilities};
use tempfile::TempDir;

/// `first` fails on the null that `MAIN` passes it.
const LIBRARY: &str = "\
fun first(row) = {
  return row[0];
}
";
const MAIN: &str = "\
import lib::first;

fun main() = {
  var row := null;
  return first(row);
}
";
/// `a` is null, and is indexed on line 2, in column 9.
const FAULTY: &str = "fun main() = {\n  var a := null;\n  return a[0];\n}\n";

/// A temporary workspace.
struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::Builder::new().prefix("interflow").tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn uri(&self, name: &str) -> String {
        support::uri(&self.path(name))
    }

    /// The server never sees the file half written.
    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(".draft"), bytes).unwrap();
        fs::rename(self.path(".draft"), self.path(name)).unwrap();
    }

    fn spawn(&self) -> Client {
        Client::spawn(env!("CARGO_BIN_EXE_interflow"), self.0.path())
    }

    fn start(&self) -> Client {
        self.start_with(full_capabilities())
    }

    fn start_with(&self, capabilities: Value) -> Client {
        let mut client = self.spawn();
        client.initialize(json!({"rootUri": self.uri(""), "capabilities": capabilities}));
        client
    }

    /// Opens a file with its text on disk, and gives its URI.
    fn open(&self, client: &mut Client, name: &str) -> String {
        let uri = self.uri(name);
        client.open(&uri, "", &fs::read_to_string(self.path(name)).unwrap());
        uri
    }
}

/// One field of each item of a list.
fn each(list: &Value, pointer: &str) -> Vec<Value> {
    let items = list.as_array().unwrap_or_else(|| panic!("not a list: {list}"));
    items.iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

/// Waits until a document's diagnostics have just these codes.
fn await_codes(client: &mut Client, uri: &str, codes: &[&str]) -> Vec<Value> {
    client.published(uri, |params| each(&params["diagnostics"], "/code") == codes)
}

fn document(uri: &str) -> Value {
    json!({"textDocument": {"uri": uri}})
}

/// The names of the workspace's symbols, sorted.
fn symbols(client: &mut Client) -> Vec<String> {
    let names = each(&client.result("workspace/symbol", json!({"query": ""})), "/name");
    let mut names: Vec<_> = names.iter().map(|name| name.as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}
