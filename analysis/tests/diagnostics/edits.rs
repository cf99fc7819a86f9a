//! After any sequence of edits, the results equal those of a fresh start.

use fastrand::Rng;
use interflow_analysis::{Database, diagnostics, procedures, program, summarize};
use interflow_dataflow::ir::FileId;
use interflow_dataflow::solvers::Policy;

use crate::oracle::random_text;
use crate::support::{database, open};

const FRAGMENTS: &[&str] = &[
    "null",
    ";",
    "}",
    "{",
    "(",
    ")",
    "\n",
    " // note\n",
    "/*",
    "g",
    "a := null;",
    "return a;",
    "var g;",
    "f1(a, b);",
    "fun f1(p) = return p;\n",
    "import other::f2;\n",
    "import main::f0;\n",
    "end",
    "call p(x, y);",
    "x := y;",
    "é",
];

const WHILE: &str = "begin
  proc p(val a, res b) is
    if a > 0 then call q(a - 1, b) else g := a
  end;
  proc q(val a, res b) is
    b := 6 / a;
    call p(a, h)
  end;
  x := 1;
  call p(x, y);
  x := g + h
end
";

/// All that a user can see of a file.
fn results(db: &Database, file: FileId) -> String {
    let summaries: Vec<_> =
        procedures(db, file).iter().map(|it| summarize(db, file, &it.symbol)).collect();
    format!("{:?}\n{summaries:?}\n{:?}", diagnostics(db, file), program(db, file))
}

fn edited(rng: &mut Rng, text: &str, original: &str) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    let (first, second) = (rng.usize(..=lines.len()), rng.usize(..=lines.len()));
    match rng.u8(..10) {
        0..2 => return original.to_owned(),
        2..4 if first < lines.len() => _ = lines.remove(first),
        4..6 if first.max(second) < lines.len() => lines.swap(first, second),
        6..8 => lines.insert(first, rng.choice(Vec::from_iter(original.lines())).unwrap()),
        _ => {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..4));
            return [&text[..start], rng.choice(FRAGMENTS).unwrap(), &text[end..]].concat();
        }
    }
    lines.join("\n")
}

#[test]
fn edits_leave_no_trace() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let policy = if seed % 4 == 3 { Policy::CallStrings(1) } else { Policy::Summary };
        let main = format!("import other::shared; import other::lend;\n{}", random_text(&mut rng))
            .replace("[1]", "lend(shared)");
        let other =
            format!("var shared;\nfun lend(p) = return f0(p, shared);\n{}", random_text(&mut rng));
        let originals =
            [("main.teal", main), ("other.teal", other), ("main.while", WHILE.to_owned())];

        let mut texts = originals.clone();
        let mut live = database(move |it| it.policy = policy);
        let files = texts.each_ref().map(|(name, text)| open(&mut live, name, text));
        for _ in 0..15 {
            let index = rng.usize(..texts.len());
            texts[index].1 = edited(&mut rng, &texts[index].1, &originals[index].1);
            open(&mut live, texts[index].0, &texts[index].1);

            // Opened in another order, to show that this does not matter either.
            let mut fresh = database(move |it| it.policy = policy);
            texts.iter().rev().for_each(|(name, text)| _ = open(&mut fresh, name, text));
            let file = if rng.bool() { files[index] } else { files[0] };
            assert_eq!(results(&live, file), results(&fresh, file), "seed {seed}: {texts:#?}");
        }
    }
}
