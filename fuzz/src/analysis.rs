//! The costly checks. A few programs use up every budget, and would take all of the fuzzer's time.
//! So most inputs are cancelled after a little work, and only a share is checked to the end.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use interflow_analysis::{Cancelled, Database, Options, diagnostics, static_errors};
use interflow_dataflow::ir::FileId;
use interflow_dataflow::registry::REGISTRY;
use interflow_dataflow::tables::{Request, Solver};
use interflow_ide::features::{HintSwitches, hover, inlay_hints};
use interflow_ide::report::{Marking, Report, Subject, render};
use interflow_syntax::{Language, Span};

use crate::check_span;

const POLICIES: [&str; 7] =
    ["summary", "insensitive", "summary", "call-strings:2", "summary", "inline", "intraprocedural"];
/// One input in so many is checked to the end.
const THOROUGH_ONE_IN: u32 = 256;
/// The others get this many polls for cancellation.
const POLLS: usize = 1_000;

pub(crate) fn check(text: &str, answers: &str, language: Language) {
    // The input makes every choice, so that a find needs no settings to be reproduced.
    let mut hasher = DefaultHasher::new();
    (text, answers).hash(&mut hasher);
    let mut random = Rng::with_seed(hasher.finish());
    let policy = POLICIES[random.usize(..POLICIES.len())].parse().unwrap();
    let options = Options { policy, ..Options::new(language) };

    let (db, file) = open(&options, text);
    let has_errors = static_errors(&db, file).iter().any(|it| !it.is_lecture_only);
    if !answers.is_empty() && !has_errors {
        briefly(&db, |db| mark(db, file, answers, &mut random));
    } else if !has_errors || random.u8(..8) == 0 {
        briefly(&db, |db| diagnose(db, file, &mut random));
    }

    // Neither cancelled work nor an edit may lead to other diagnostics than a fresh start.
    if random.u32(..THOROUGH_ONE_IN) == 0 {
        let half = &text[..text.floor_char_boundary(text.len() / 2)];
        let (mut edited, _) = open(&options, half);
        briefly(&edited, |db| diagnose(db, file, &mut random));
        edited.open(Path::new(PATH), None, text.into());
        diagnose(&db, file, &mut random);
        assert_eq!(diagnostics(&edited, file), diagnostics(&db, file));
    }
}

const PATH: &str = "no-such-folder/fuzzed";

fn open(options: &Options, text: &str) -> (Database, FileId) {
    let options = options.clone();
    let mut db = Database::new(Arc::new(move |_: &Path| options.clone()));
    let file = db.open(Path::new(PATH), None, text.into());
    (db, file)
}

fn briefly(db: &Database, work: impl FnOnce(&Database)) {
    let (mut db, polls) = (db.clone(), AtomicUsize::new(0));
    db.cancel_when(move || polls.fetch_add(1, Ordering::Relaxed) > POLLS);
    _ = Cancelled::catch(AssertUnwindSafe(|| db.cancellable(|| work(&db))));
}

/// Asks for what an editor shows.
fn diagnose(db: &Database, file: FileId, random: &mut Rng) {
    let text = db.text(file);
    diagnostics(db, file).iter().for_each(|diagnostic| check_span(text, diagnostic.span));
    for _ in 0..4 {
        let offset = text.floor_char_boundary(random.usize(..=text.len()));
        hover(db, file, offset as u32).into_iter().for_each(|it| check_span(text, it.span));
    }
    let all = HintSwitches { nullness: true, assertions: true, modes: true, labels: true };
    for hint in inlay_hints(db, file, Span::from(0..text.len()), all) {
        check_span(text, Span::empty(hint.offset));
    }
}

fn mark(db: &Database, file: FileId, answers: &str, random: &mut Rng) {
    let subject = Subject::new(db, file, |_| PATH.to_owned());
    let analysis = &REGISTRY[random.usize(..REGISTRY.len())];
    let request = Request::new(Solver::Worklist, subject.policy());
    if let Ok(marking) = Marking::new(&subject, analysis, &request, answers) {
        let shown = render::text(&marking.document(), 80);
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    }
}
