//! A static error may take warnings away, but must never add one.

use std::path::Path;
use std::sync::Mutex;

use interflow_analysis::{Code, Database, Severity, diagnostics, static_errors};
use interflow_syntax::{Language, TokenClass, tokens};

use super::generate::random_program;
use super::{file_name, for_each_seed};
use crate::support::{database, open, samples, teal, while_};

/// The errors and warnings that an analysis gives, as opposed to the parser or the names.
fn warnings(db: &mut Database, is_teal: bool, text: &str) -> Vec<String> {
    let file = open(db, file_name(is_teal), text);
    let found = diagnostics(db, file).into_iter().filter(|it| {
        it.severity <= Severity::Warning
            && it.code >= Code::NullDereference
            && it.code != Code::MisleadingIndentation
    });
    found.map(|it| format!("{}: {}", it.code.name(), it.message)).collect()
}

/// Deletes each token in turn, and counts the static errors that this causes.
fn try_slips(text: &str, is_teal: bool) -> usize {
    let (mut db, mut slips) = (database(|_| {}), 0);
    // A program that has dead assignments is clean enough, if they are not held against it.
    let before = warnings(&mut db, is_teal, text);
    let is_dead = |warning: &String| warning.starts_with(Code::DeadAssignment.name());
    if !before.iter().all(is_dead) {
        return 0;
    }
    for (class, span) in tokens(text, if is_teal { Language::Teal } else { Language::While }) {
        let slipped = format!("{} {}", &text[..span.start as usize], &text[span.end as usize..]);
        let file = open(&mut db, file_name(is_teal), &slipped);
        if class != TokenClass::Comment && !static_errors(&db, file).is_empty() {
            let mut added = warnings(&mut db, is_teal, &slipped);
            added.retain(|it| !before.contains(it));
            let token = &text[span.range()];
            assert!(added.is_empty(), "{added:?} without `{token}` at {span:?}:\n{slipped}");
            slips += 1;
        }
    }
    slips
}

#[test]
fn no_slip_in_a_random_program_adds_a_warning() {
    let slips = Mutex::new(0);
    for_each_seed(samples(30), |seed| {
        let is_teal = seed % 2 == 0;
        let tried = try_slips(&random_program(seed / 2, is_teal), is_teal);
        *slips.lock().unwrap() += tried;
    });
    let slips = slips.into_inner().unwrap();
    println!("{slips} slips");
    assert!(slips > 100);
}

#[test]
fn no_slip_in_a_program_with_guards_in_its_callers_adds_a_warning() {
    let in_teal = "var table;
        fun set_up(n) = { table := new array[int](n); table[0] := 0; }
        fun get(n) = { if n > 0 { return 1; } return null; }
        fun add(n) = { return get(n) + table[0]; }
        fun share(total, parts) = { var row; if parts > 0 { row := [total / parts]; } return row[0]; }
        fun main() = { set_up(2); print(add(5)); return share(add(1), 3); }";
    let in_while = "proc set_up() is parts := 4 end;
        proc share(val total; res each) is if total > 0 then each := total / parts else skip end;
        call set_up(); call share(8, x); y := 10 / x";
    assert!(try_slips(in_teal, true) > 100 && try_slips(in_while, false) > 30);
}

#[test]
fn no_slip_in_an_everyday_program_adds_a_warning() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases/everyday");
    let mut slips = 0;
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_teal = path.extension().is_some_and(|it| it == "teal");
        slips += try_slips(&std::fs::read_to_string(path).unwrap(), is_teal);
    }
    println!("{slips} slips");
    assert!(slips > 1000);
}

#[test]
fn a_fault_that_no_slip_can_be_to_blame_for_stays() {
    teal(
        "fun literal(n) = { var p := null; print(n); return p[n]; } // expect: null-dereference
         fun main() = { literal(1) } // expect: syntax-error",
    );
    teal(
        "fun later() = { print(1) } // expect: syntax-error
         fun main(n) = { print(10 / n); later(); } // expect: division-by-zero",
    );
    while_(
        "proc unused() is x := end; // expect: syntax-error
         if n > 0 then y := 1 else skip;
         z := y // expect: uninitialized-variable",
    );
}

#[test]
fn a_misspelt_target_is_a_slip_although_the_lecture_dialect_allows_it() {
    teal(
        "fun main() = {
           var table := null;
           tabel := [1]; // expect: undefined-name
           return table[0];
         }",
    );
    teal(
        "fun main(n) = {
           row1 := [1]; // expect: undefined-name
           row2 := null; // expect: undefined-name
           if n > 0 { row2 := row1; }
           return row2[0]; // expect: possible-null-dereference
         }",
    );
}
