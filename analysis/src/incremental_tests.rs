//! Watches which queries run.

use std::path::Path;
use std::sync::{Arc, Mutex};

use interflow_dataflow::solvers::Policy;
use interflow_syntax::Language;
use salsa::plumbing::FromId;
use salsa::{Database as _, DatabaseKeyIndex};

use crate::items::Procedure;
use crate::summaries::NullContext;
use crate::summaries::table::Context;
use crate::{Database, Options, diagnostics};

/// The queries that read text or positions, and the firewalls just behind them.
const FRONT_END: &[&str] = &[
    "outline",
    "parse",
    "offsets",
    "declarations",
    "signature",
    "lower_text",
    "linked",
    "imported",
    "direct_imports",
    "findings_worth_making",
    "link",
    "placeless_program",
];

const PROGRAM: &str = "
fun leaf(p) = { print(1); return p; }
fun middle(p) = return leaf(p);
fun other(n) = return 10 / n;
fun main(n) = { other(n); return middle(null)[0]; }
";

struct Watched {
    db: Database,
    runs: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

impl Watched {
    fn new(policy: Policy) -> Watched {
        let runs = Arc::new(Mutex::new(Vec::new()));
        let (log, options) =
            (Arc::clone(&runs), Options { policy, ..Options::new(Language::Teal) });
        let db = Database::observed(Arc::new(move |_| options.clone()), move |key| {
            log.lock().unwrap().push(key)
        });
        Watched { db, runs }
    }

    /// Checks a new text, and gives the queries that ran, such as `facts(leaf)`.
    fn check(&mut self, text: &str) -> Vec<String> {
        self.check_as("a.teal", text)
    }

    fn check_as(&mut self, name: &str, text: &str) -> Vec<String> {
        let file = self.db.open(&Path::new("/interflow-tests").join(name), None, text.into());
        assert!(!diagnostics(&self.db, file).is_empty());
        let runs = std::mem::take(&mut *self.runs.lock().unwrap());
        let describe = |key: DatabaseKeyIndex| {
            let query = self.db.ingredient_debug_name(key.ingredient_index());
            let procedure = match &*query {
                "facts" | "facts_of_cycle" | "lower_text" => Procedure::from_id(key.key_index()),
                "null_outcome" => NullContext::from_id(key.key_index()).procedure(&self.db),
                "results" => Context::from_id(key.key_index()).procedure(&self.db),
                _ => return query.into_owned(),
            };
            format!("{query}({})", procedure.name(&self.db))
        };
        runs.into_iter().map(describe).collect()
    }
}

fn after_edit(policy: Policy, text: &str, old: &str, new: &str) -> Vec<String> {
    let mut watched = Watched::new(policy);
    watched.check(text);
    assert!(text.contains(old));
    watched.check(&text.replace(old, new))
}

fn only(runs: &[String], query: &str) -> Vec<String> {
    runs.iter().filter(|run| run.split('(').next() == Some(query)).cloned().collect()
}

#[test]
fn a_comment_reruns_no_analysis() {
    for policy in [Policy::Summary, Policy::CallStrings(1)] {
        for (old, new) in
            [("print(1);", "print(1); // note\n"), ("fun middle", "/* note */\n\nfun middle")]
        {
            let runs = after_edit(policy, PROGRAM, old, new);
            let is_analysis = |run: &&String| !FRONT_END.contains(&run.split('(').next().unwrap());
            assert!(!runs.is_empty());
            assert_eq!(runs.iter().find(is_analysis), None, "{runs:?}");
        }
    }
}

#[test]
fn a_body_edit_that_leaves_the_summary_equal_reanalyses_no_caller() {
    let new = "var q := p; if q == null { print(2); } return q;";
    let runs = after_edit(Policy::Summary, PROGRAM, "print(1); return p;", new);
    assert_eq!(only(&runs, "parse").len(), 1);
    assert_eq!(only(&runs, "lower_text"), ["lower_text(leaf)"]);
    assert_eq!(only(&runs, "facts"), ["facts(leaf)"]);
    assert_eq!(only(&runs, "null_outcome"), ["null_outcome(leaf)"]);
    assert_eq!(only(&runs, "calling_contexts").len(), 0);
}

#[test]
fn a_changed_summary_reanalyses_the_callers_and_nothing_else() {
    let runs = after_edit(Policy::Summary, PROGRAM, "return p;", "return null;");
    assert_eq!(only(&runs, "facts"), ["facts(leaf)", "facts(middle)", "facts(main)"]);
}

#[test]
fn a_syntax_error_in_a_body_lowers_no_other() {
    let runs = after_edit(Policy::Summary, PROGRAM, "print(1);", "print(");
    assert_eq!(only(&runs, "lower_text"), ["lower_text(leaf)"]);
}

#[test]
fn two_calls_with_the_same_input_share_one_summary() {
    let text = "fun same(v) = return v;
                fun elsewhere() = return same(7);
                fun main() = { same([1]); same(\"a\"); elsewhere(); same(null); return same(null)[0]; }";
    let runs = Watched::new(Policy::Summary).check(text);
    assert_eq!(runs.iter().filter(|run| *run == "null_outcome(same)").count(), 2);
    assert_eq!(runs.iter().filter(|run| *run == "facts(same)").count(), 1);
}

#[test]
fn an_edit_outside_a_cycle_does_not_solve_it_again() {
    let text = "fun even(n) = { if n > 0 { return odd(n - 1); } }
                fun odd(n) = return even(n - 1);
                fun main(n) = return even(n) + 1;";
    assert_eq!(only(&after_edit(Policy::Summary, text, "+ 1", "* 2"), "facts_of_cycle").len(), 0);
    assert_eq!(
        only(&after_edit(Policy::Summary, text, "n > 0", "n > 1"), "facts_of_cycle").len(),
        1
    );
}

/// Eight parts of three functions each, with each way to call them.
fn styles() -> [String; 4] {
    let part = |it| {
        format!(
            "fun leaf{it}(n) = {{ print({it}); return n + {it}; }}
             fun middle{it}(n) = {{ print(leaf{it}(n)); return 1; }}
             fun part{it}(n) = return middle{it}(n) / n;\n"
        )
    };
    let parts = String::from_iter((0..8).map(part));
    let choices = (0..8).map(|it| format!("if which == {it} {{ return part{it}(x); }}\n"));
    let choice = format!("(which, x) = {{ {} }}", String::from_iter(choices));
    let tests = String::from_iter((0..8).map(|it| format!("part{it}(string_to_int(read()));\n")));
    let menu = "var line := read();
        while line != \"quit\" { run(string_to_int(line), string_to_int(read())); line := read(); }";
    [
        format!("{parts}fun main{choice}"),
        format!("{parts}fun run{choice} fun main(which, x) = return run(which, x);"),
        format!("{parts}fun run{choice} fun main() = {{ {menu} }}"),
        format!("{parts}fun tests() = {{ {tests} }} fun main() = tests();"),
    ]
}

#[test]
fn an_edit_to_a_leaf_reanalyses_only_callers_whose_callee_has_a_new_summary() {
    for text in styles() {
        let reanalysed = |old, new| only(&after_edit(Policy::Summary, &text, old, new), "results");
        assert_eq!(
            reanalysed("print(3);", "var m := n + 1; print(m);"),
            ["results(leaf3)"],
            "{text}"
        );
        assert_eq!(
            reanalysed("n + 3;", "n + 30;"),
            ["results(leaf3)", "results(middle3)"],
            "{text}"
        );
    }
}

#[test]
fn importers_share_the_summaries_of_a_module() {
    let mut watched = Watched::new(Policy::Summary);
    let library = "fun half(n) = return 10 / n;";
    watched.db.open(Path::new("/interflow-tests/lib.teal"), None, library.into());
    let importer = "import lib::half; fun main(n) = return half(n);";
    assert!(watched.check(importer).contains(&"results(half)".to_owned()));
    assert_eq!(only(&watched.check_as("b.teal", importer), "results"), ["results(main)"]);
}
