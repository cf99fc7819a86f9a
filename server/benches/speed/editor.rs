//! The language server, as an editor meets it.

use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::report::Report;
use crate::support::{Client, at, full_capabilities, range, uri};
use crate::workload::{Shape, teal};
use crate::{BINARY, LARGE, twins, write};

const SAMPLES: usize = 100;

/// A server with one program open.
pub struct Session {
    client: Client,
    uri: String,
    version: i64,
    /// In a layered program, the line of each worker's header, from 0, and its length in lines.
    workers: Vec<(u32, u32)>,
}

pub fn latency(folder: &Path, report: &mut Report) {
    let text = teal(Shape::Layered, LARGE);
    let (mut session, mut rng) = (Session::start(folder, &text), Rng::with_seed(1));
    let (mut edits, mut hovers, mut keystrokes) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..SAMPLES {
        let (header, _) = session.workers[rng.usize(..LARGE)];
        edits.extend(session.insert_and_remove(
            header + 3,
            "  if i > 3 { total := total + i; }",
            false,
        ));
        hovers.push(session.hover(rng.usize(..LARGE)));
    }
    for _ in 0..SAMPLES / 2 {
        let (header, _) = session.workers[rng.usize(..LARGE)];
        keystrokes.extend(session.insert_and_remove(header + 3, "  total := ", true));
    }
    report.times("An edit in one procedure, to published diagnostics", &edits, Some(0.2));
    report.times("A hover on a procedure, after an edit", &hovers, Some(0.05));
    report.times("An edit that breaks or mends a procedure's syntax", &keystrokes, None);

    let (popular, callers) = most_called(&text);
    let (header, length) = session.workers[popular];
    let changes = (0..SAMPLES / 4).flat_map(|_| {
        session.insert_and_remove(header + length - 3, "  if n > 5 { item := null; }", false)
    });
    let name = format!("An edit to a summary that {callers} procedures depend on");
    report.times(&name, &Vec::from_iter(changes), None);

    let small = teal(Shape::Chain, 8);
    let start_up = |_| {
        let start = Instant::now();
        Session::start(folder, &small).client.received_at - start
    };
    report.times(
        "Start-up to first diagnostic, 30 lines",
        &Vec::from_iter((0..SAMPLES / 4).map(start_up)),
        None,
    );
}

/// Whether work on a heavy file keeps a small one waiting.
pub fn responsiveness(folder: &Path, report: &mut Report) {
    let (mut small, _) = Session::open(folder, "fun main(n) = {\n  return n + 1;\n}\n");
    let (text, heavy) = (teal(Shape::Dense, 2000), uri(&folder.join("editor/heavy.teal")));
    let header = text[..text.find("fun f0").unwrap()].lines().count() as u32;
    let (mut keystrokes, mut formats) = (Vec::new(), Vec::new());
    for round in 0..10 {
        // With new text in every function, nothing is in the cache.
        small.client.open(
            &heavy,
            "teal0",
            &text.replace("= {\n", &format!("= {{ print({round});\n")),
        );
        std::thread::sleep(Duration::from_millis(20));
        keystrokes.push(small.edit(range((0, 15), (0, 15)), " print(1);").0);
        for _ in 0..6 {
            let id = small.client.start_request("textDocument/hover", at(&heavy, header, 5));
            small.client.notify("$/cancelRequest", json!({"id": id}));
        }
        let (start, options) = (Instant::now(), json!({"tabSize": 2, "insertSpaces": true}));
        let params = json!({"textDocument": {"uri": small.uri}, "options": options});
        small.client.result("textDocument/formatting", params);
        formats.push(small.client.received_at - start);
        small.client.close(&heavy);
    }
    report.times(
        "A keystroke in a small file, while dense 2000 is checked",
        &keystrokes,
        Some(0.1),
    );
    report.times("Formatting it, after six cancelled hovers in the other", &formats, Some(0.1));
}

/// Reads `/proc`, so this part needs Linux.
pub fn memory(folder: &Path, report: &mut Report) {
    let mut session = Session::start(folder, &teal(Shape::Layered, 20));
    let (line, mut resident) = (session.workers[10].0, Vec::new());
    session.edit(range((line, 0), (line, 0)), "\n");
    for round in 1..=10_000 {
        let names = format!(
            "var h{round}; fun n{round}(a{round}) = {{ var v{round} := f12(a{round}, 1); h{round} := v{round}; }}\n"
        );
        session.edit(range((line, 0), (line + 1, 0)), &names);
        if round % 10 == 0 {
            session.hover(0);
        }
        // One reading is off by up to a fifth, as the allocator gives pages back late.
        if (101..=200).contains(&round) || round > 9_900 {
            let status =
                std::fs::read_to_string(format!("/proc/{}/status", session.client.process_id()))
                    .unwrap();
            let kibibytes = status
                .lines()
                .find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB"));
            resident.push(kibibytes.unwrap().parse::<f64>().unwrap());
        }
    }
    let (early, late) = resident.split_at(100);
    report.amount(
        "Memory after 10,000 edits with new names, over that after 100",
        late.iter().sum::<f64>() / early.iter().sum::<f64>(),
        "×",
        Some(1.5),
    );
}

impl Session {
    /// With the first diagnostics.
    pub fn open(folder: &Path, text: &str) -> (Session, Vec<Value>) {
        Session::open_with(folder, text, Value::Null)
    }

    /// The server also knows the other files in the folder.
    pub fn open_in_workspace(folder: &Path, text: &str) -> Session {
        Session::open_with(folder, text, json!([{"uri": uri(folder), "name": "course"}])).0
    }

    fn open_with(folder: &Path, text: &str, folders: Value) -> (Session, Vec<Value>) {
        let uri = uri(&write(folder, "editor/open.teal", text));
        let mut client = Client::spawn(BINARY, folder);
        client
            .initialize(json!({"capabilities": full_capabilities(), "workspaceFolders": folders}));
        client.open(&uri, "teal0", text);
        let diagnostics = client.diagnostics(&uri, 1);
        (Session { client, uri, version: 1, workers: Vec::new() }, diagnostics)
    }

    fn start(folder: &Path, text: &str) -> Session {
        let (session, diagnostics) = Session::open(folder, text);
        assert_eq!(count(&diagnostics, "null"), 1);
        let mut line = text[..text.find("fun f0").unwrap()].lines().count() as u32;
        let workers = twins::workers(text).into_iter().map(|worker| {
            let length = worker.lines().count() as u32;
            line += length;
            (line - length, length)
        });
        Session { workers: workers.collect(), ..session }
    }

    /// Two timed edits, which leave the text as it was.
    fn insert_and_remove(&mut self, line: u32, statement: &str, is_broken: bool) -> [Duration; 2] {
        let (inserting, diagnostics) =
            self.edit(range((line, 0), (line, 0)), &format!("{statement}\n"));
        // The null is in `main`, which calls the broken procedure, so its warning waits.
        let expected = if is_broken { (0, 1) } else { (1, 0) };
        assert_eq!((count(&diagnostics, "null"), count(&diagnostics, "syntax")), expected);
        let (removing, diagnostics) = self.edit(range((line, 0), (line + 1, 0)), "");
        assert_eq!((count(&diagnostics, "null"), count(&diagnostics, "syntax")), (1, 0));
        [inserting, removing]
    }

    pub fn edit(&mut self, range: Value, text: &str) -> (Duration, Vec<Value>) {
        let start = Instant::now();
        self.send_edit(range, text);
        let diagnostics = self.client.diagnostics(&self.uri, self.version);
        (self.client.received_at - start, diagnostics)
    }

    pub fn send_edit(&mut self, range: Value, text: &str) {
        self.version += 1;
        self.client.edit(&self.uri, self.version, range, text);
    }

    pub fn hover_at(&mut self, line: u32, column: u32) -> (Duration, String) {
        let start = Instant::now();
        let hover = self.client.result("textDocument/hover", at(&self.uri, line, column));
        (self.client.received_at - start, hover["contents"]["value"].as_str().unwrap().to_owned())
    }

    fn hover(&mut self, worker: usize) -> Duration {
        let (time, text) = self.hover_at(self.workers[worker].0, 5);
        let has_a_context = text.contains("`p`");
        assert!(text.contains(&format!("f{worker}(p, n)")) && has_a_context, "{text}");
        time
    }
}

fn count(diagnostics: &[Value], kind: &str) -> usize {
    diagnostics.iter().filter(|it| it["code"].as_str().unwrap().contains(kind)).count()
}

/// The worker with the most callers, direct or not, and their number.
fn most_called(text: &str) -> (usize, usize) {
    let mut callers = vec![std::collections::BTreeSet::new(); LARGE];
    for (caller, worker) in twins::workers(text).into_iter().enumerate() {
        let above = callers[caller].clone();
        for call in worker.split(":= f").skip(1) {
            let callee: usize = call[..call.find('(').unwrap()].parse().unwrap();
            callers[callee].extend(above.iter().copied().chain([caller]));
        }
    }
    callers.iter().map(|callers| callers.len()).enumerate().max_by_key(|&(_, count)| count).unwrap()
}
