//! `interflow check` and the command line's frame, tested through the real binary.

mod configuration;
mod format;
mod formats;
mod inputs;
mod sarif;
mod sarif_schema;
mod witnesses;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// `a` is null, and is indexed on line 3, in column 10.
const FAULTY: &str = "fun main() = {\n  var a := null;\n  return a[0];\n}\n";
const CLEAN: &str = "fun main() = return 0;\n";
const WITH_WARNING: &str = "x := 1;\nx := 2\n";
const LIBRARY: &str = "fun first(row) = return row[0];\n";
const IMPORTER: &str = "import lib::first;\nfun main() = return first(null);\n";

/// A temporary working directory.
struct Folder(TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_interflow"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &[&str], input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that refuses its arguments reads no input.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Run { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn check(&self, arguments: &[&str]) -> Run {
        self.run(&[&["check"], arguments].concat(), "")
    }

    fn check_json(&self, arguments: &[&str]) -> Run {
        self.check(&[&["--format", "json"], arguments].concat())
    }
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}", self.stderr))
    }

    /// Each diagnostic as `file:line:column severity code`.
    fn found(&self) -> Vec<String> {
        let describe = |it: &Value| {
            let [file, severity, code] =
                ["file", "severity", "code"].map(|key| it[key].as_str().unwrap());
            format!("{file}:{}:{} {severity} {code}", it["line"], it["column"])
        };
        self.json()["diagnostics"].as_array().unwrap().iter().map(describe).collect()
    }

    #[track_caller]
    fn assert_refused(&self, reason: &str) {
        assert_eq!(self.status, 2, "{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(reason), "{}", self.stderr);
    }
}
