//! The everyday programs of `tests/cases`, the slips that people make in them, and many in one file.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use interflow_analysis::{Database, Options, program};
use interflow_dataflow::ir::Hazard;
use interflow_dataflow::show::interpreter::{Cause, Plain, run};
use interflow_dataflow::show::{Given, Inputs, Playback};
use interflow_syntax::Language;

pub const INPUTS: [i64; 12] = [-3, -1, 0, 1, 2, 3, 4, 5, 7, 10, 12, 33];
const SLIPS: [(&str, &str); 13] = [
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" == ", " != "),
    (" != ", " == "),
    (" + 1", ""),
    (" - 1", ""),
    (" + ", " - "),
    (":= 0;", ":= 1;"),
    (":= 1;", ":= 0;"),
    (" and ", " or "),
    (" or ", " and "),
];

/// What fails, and on which line.
pub type Faults = BTreeSet<(Hazard, usize)>;

/// Correct programs whose `main` takes one integer.
pub fn everyday_programs(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(folder);
    let paths = BTreeSet::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// Each differs from the text in one place.
pub fn mutants(text: &str) -> Vec<String> {
    let (mut mutants, mut start) = (Vec::new(), 0);
    let replaced = |at: usize, old: &str, new: &str| {
        format!("{}{new}{}", &text[..at], &text[at + old.len()..])
    };
    for line in text.split_inclusive('\n') {
        for (old, new) in SLIPS {
            mutants.extend(line.match_indices(old).map(|(at, _)| replaced(start + at, old, new)));
        }
        mutants.extend(can_be_forgotten(line).then(|| replaced(start, line, "\n")));
        start += line.len();
    }
    mutants
}

/// Those that fail on null, an index or a division for some input.
pub fn failing_mutants(text: &str) -> Vec<(String, Faults)> {
    let with_faults = mutants(text).into_iter().map(|text| (faults(&text), text));
    with_faults
        .filter(|(faults, _)| !faults.is_empty())
        .map(|(faults, text)| (text, faults))
        .collect()
}

/// A guard that returns, an assignment or a call.
fn can_be_forgotten(line: &str) -> bool {
    let statement = line.trim();
    let is_guard =
        statement.starts_with("if ") && statement.contains("{ return ") && statement.ends_with('}');
    let is_simple = statement.ends_with(';') && !statement.contains('{');
    is_guard || is_simple && !["var ", "return", "fun "].iter().any(|it| statement.starts_with(it))
}

fn faults(text: &str) -> Faults {
    let mut db = Database::new(Arc::new(|_: &Path| Options::new(Language::Teal)));
    let file = db.open(Path::new("/interflow-tests/mutant.teal"), None, text.into());
    let program = program(&db, file);
    let fault = |number| {
        let inputs = Inputs {
            arguments: vec![Given::Integer(number)],
            max_steps: Some(20_000),
            ..Inputs::default()
        };
        let failure =
            run(&program, program.main?, &inputs, &mut Playback::new("", &[]), &mut Plain).err()?;
        let Cause::Fault(hazard @ (Hazard::Null | Hazard::Index | Hazard::Division)) =
            failure.cause
        else {
            return None;
        };
        Some((
            hazard,
            1 + text[..failure.location(&program).span.start as usize].matches('\n').count(),
        ))
    };
    INPUTS.into_iter().filter_map(fault).collect()
}

/// One of the programs in a joined file.
pub struct Part {
    pub lines: std::ops::Range<usize>,
    /// Empty if it is correct.
    pub faults: Faults,
}

/// How the parts of a joined file are called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// `main` chooses one.
    Main,
    /// It leaves that to a helper.
    Run,
    /// It calls that helper in a loop, for each line that it reads.
    Menu,
    /// A helper calls them all in turn.
    Tests,
}

/// So many programs, every fourth with a slip.
pub fn joined(count: usize, style: Style) -> (String, Vec<Part>) {
    let programs = [everyday_programs("everyday"), everyday_programs("exercises")].concat();
    let mutants = Vec::from_iter(programs.iter().flat_map(|it| failing_mutants(it)));
    let (mut rng, mut text, mut parts) = (Rng::with_seed(1), String::new(), Vec::<Part>::new());
    for index in 0..count {
        let (program, faults) = match index % 4 {
            3 => mutants[rng.usize(..mutants.len())].clone(),
            _ => (programs[(index - index / 4) % programs.len()].clone(), Faults::new()),
        };
        let first = parts.last().map_or(1, |it| it.lines.end);
        let faults = faults.into_iter().map(|(hazard, line)| (hazard, first + line - 1)).collect();
        parts.push(Part { lines: first..first + program.lines().count(), faults });
        text += &with_suffix(&program, index);
    }
    let each = |line: fn(usize) -> String| String::from_iter((0..count).map(line));
    let choices = each(|it| format!("  if choice == {it} {{ return main_{it}(n); }}\n"));
    let run = format!("fun run(choice, n) = {{\n{choices}}}\n");
    text += &match style {
        Style::Main => format!("fun main(choice, n) = {{\n{choices}}}\n"),
        Style::Run => run + "fun main(choice, n) = return run(choice, n);\n",
        Style::Menu => {
            run + "fun main() = {\n  var command := read();\n  while command != \"exit\" {\n    \
                   print(run(string_to_int(command), string_to_int(read())));\n    \
                   command := read();\n  }\n}\n"
        }
        Style::Tests => {
            let calls = each(|it| format!("  print(main_{it}(string_to_int(read())));\n"));
            format!("fun tests() = {{\n{calls}}}\nfun main() = tests();\n")
        }
    };
    (text, parts)
}

/// Renames the functions and the globals.
fn with_suffix(text: &str, suffix: usize) -> String {
    let is_separator = |it: char| !it.is_alphanumeric() && it != '_';
    let declarations =
        text.lines().filter_map(|it| it.strip_prefix("fun ").or(it.strip_prefix("var ")));
    let names = BTreeSet::from_iter(declarations.filter_map(|it| it.split(is_separator).next()));
    let renamed = |piece: &str| {
        let word = piece.trim_end_matches(is_separator);
        if names.contains(word) {
            format!("{word}_{suffix}{}", &piece[word.len()..])
        } else {
            piece.to_owned()
        }
    };
    text.split_inclusive(is_separator).map(renamed).collect()
}
