//! The teaching commands, end to end on the real binary.

mod analyze;
mod corpus;
mod equations;
mod exercises;
mod flow;
mod formats;
mod hovers;
mod manual;
mod mark;
mod paths;
mod pictures;
mod run;
mod stepping;
mod summary;
#[path = "../support/mod.rs"]
mod support;
mod verify;
mod view;
mod working;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A finished run of the binary.
struct Output {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn interflow(folder: &Path, arguments: &[&str], input: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_interflow"));
    command.args(arguments).current_dir(folder).env("NO_COLOR", "1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // The program need not read its input.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Output { code: output.status.code(), stdout, stderr }
}

impl Output {
    #[track_caller]
    fn text(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    #[track_caller]
    fn fails(&self, code: i32, message: &str) {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(message), "no `{message}` in:\n{}", self.stderr);
    }
}

/// A source file in a folder of its own.
struct Program {
    folder: TempDir,
    name: String,
}

impl Program {
    fn new(name: &str, text: &str) -> Program {
        Program { folder: TempDir::new().unwrap(), name: name.to_owned() }.with(name, text)
    }

    fn with(self, name: &str, text: &str) -> Program {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        self
    }

    /// The words of a command line, without the file.
    fn command(&self, line: &str) -> Output {
        self.command_reading(line, "")
    }

    fn command_reading(&self, line: &str, input: &str) -> Output {
        let mut words: Vec<&str> = line.split_whitespace().collect();
        words.insert(1, &self.name);
        interflow(self.folder.path(), &words, input)
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        self.command(&format!("{line} --format json")).json()
    }
}

fn in_while(text: &str) -> Program {
    Program::new("a.while", text)
}

fn in_teal(text: &str) -> Program {
    Program::new("a.teal", text)
}

fn fares() -> Program {
    in_while(include_str!("../../examples/fares.while"))
}

/// Labels: `even` is 1 to 6, `odd` 7 to 12, and the main statements 13 to 16.
const PARITY: &str = "
    proc even(val n; res r) is if n = 0 then r := 1 else call odd(n - 1, r) end;
    proc odd(val n; res r) is if n = 0 then calls := 0 else call even(n - 1, r) end;
    while x > 0 do (call even(x, y); x := x - 1)";

fn each(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().unwrap().iter()
}

/// The point of an analysis's result that has a label.
fn point(result: &Value, label: u32) -> &Value {
    each(&result["points"]).find(|point| point["label"] == label).unwrap()
}
