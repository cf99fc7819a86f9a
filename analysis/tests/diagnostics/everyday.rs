//! Slips in everyday programs are found, alone and among a hundred other programs.

#[path = "../../../server/benches/speed/slips.rs"]
mod slips;

use interflow_analysis::{Code, Severity, program};
use interflow_dataflow::ir::Hazard;
use interflow_dataflow::show::interpreter::{Cause, Plain, run};
use interflow_dataflow::show::{Given, Inputs, Playback};

use self::slips::{Faults, INPUTS, Style, everyday_programs, failing_mutants, joined, mutants};
use crate::support::{database, diagnostics_of, hazard_of, line_of, open};

fn alarms(text: &str) -> Faults {
    let found =
        diagnostics_of("a.teal", text).into_iter().filter(|it| it.severity <= Severity::Warning);
    // In Teal, a variable without a value is null.
    let kind = |it| if it == Hazard::Unassigned { Hazard::Null } else { it };
    found.filter_map(|it| Some((kind(hazard_of(it.code)?), line_of(text, it.span.start)))).collect()
}

#[test]
fn every_failing_mutant_is_found() {
    for (folder, count) in [("everyday", 70), ("exercises", 144)] {
        let mutants =
            Vec::from_iter(everyday_programs(folder).iter().flat_map(|it| failing_mutants(it)));
        assert_eq!(mutants.len(), count);
        for (text, faults) in mutants {
            assert!(!faults.is_disjoint(&alarms(&text)), "{faults:?} is missed in\n{text}");
        }
    }
}

/// Whether some input keeps it going ten times as long as any of the correct programs.
fn hangs(text: &str) -> bool {
    let mut db = database(|_| {});
    let file = open(&mut db, "a.teal", text);
    let program = program(&db, file);
    INPUTS.into_iter().any(|number| {
        let (arguments, max_steps) = (vec![Given::Integer(number)], Some(200_000));
        let inputs = Inputs { arguments, max_steps, ..Inputs::default() };
        let host = &mut Playback::new("", &[]);
        let stop = run(&program, program.main.unwrap(), &inputs, host, &mut Plain).err();
        stop.is_some_and(|it| it.cause == Cause::Limit)
    })
}

#[test]
fn hanging_mutants_are_found() {
    for (folder, expected) in [("everyday", (27, 29)), ("exercises", (50, 50))] {
        let mutants = everyday_programs(folder).into_iter().flat_map(|it| mutants(&it));
        let hanging = Vec::from_iter(mutants.filter(|it| hangs(it)));
        let is_endless = |code| matches!(code, Code::EndlessLoop | Code::EndlessRecursion);
        let is_missed =
            |text: &&String| !diagnostics_of("a.teal", text).iter().any(|it| is_endless(it.code));
        let missed = Vec::from_iter(hanging.iter().filter(is_missed));
        assert_eq!((hanging.len() - missed.len(), hanging.len()), expected, "{missed:#?}");
    }
}

#[test]
fn a_part_with_few_runs_is_judged_alike_behind_a_menu() {
    let with_table = |table: &str, rounds: &str| {
        alarms(&format!(
            "fun find(a, key) = {{\n  for x in a {{ if x[0] == key {{ return x; }} }}\n  return null;\n}}\n\
             fun job(n) = return find({table}, n % 2)[0];\n\
             fun main() = {{\n  var i := 0;\n  while i < {rounds} {{ i := i + 1; }}\n  \
             while read() != \"quit\" {{ print(job(string_to_int(read()))); }}\n}}\n"
        ))
    };
    assert_eq!(with_table("[[0], [1], [0 - 1]]", "1"), Faults::new());
    // No search gets past the first loop, so this stays a suspect.
    assert_eq!(with_table("[[0], [1]]", "1000000000"), Faults::from([(Hazard::Null, 5)]));
}

#[test]
fn later_rounds_of_a_loop_are_tried_behind_a_menu_whose_parts_keep_state() {
    let part = |it: usize| {
        format!(
            "var shelf{it}; var count{it};
             fun store{it}(x) = {{ if count{it} <= 4 {{ shelf{it}[count{it}] := x; count{it} := count{it} + 1; }} }}
             fun fill{it}(n) = {{ shelf{it} := new array[int](4); count{it} := 0; var i := 0; while i < n and i < 9 {{ store{it}(i); i := i + 1; }} }}\n"
        )
    };
    for count in [10, 20] {
        let choices = (0..count).map(|it| format!("if choice == {it} {{ fill{it}(n); }}\n"));
        let text = format!(
            "{}fun main() = {{ while read() != \"quit\" {{
               var choice := string_to_int(read()); var n := string_to_int(read()); {} }} }}",
            String::from_iter((0..count).map(part)),
            String::from_iter(choices),
        );
        assert_eq!(alarms(&text), (0..count).map(|it| (Hazard::Index, 3 * it + 2)).collect());
    }
}

#[test]
fn in_one_large_file_too() {
    let files = [(Style::Main, 400), (Style::Run, 32), (Style::Menu, 100), (Style::Tests, 32)];
    for (style, count) in files {
        let (text, parts) = joined(count, style);
        let alarms = alarms(&text);
        for part in parts {
            let own = alarms.iter().copied().filter(|(_, line)| part.lines.contains(line));
            let own = Faults::from_iter(own);
            let is_right = match part.faults.is_empty() {
                true => own.is_empty(),
                // One test that always fails hides those after it.
                false => style == Style::Tests || !own.is_disjoint(&part.faults),
            };
            assert!(
                is_right,
                "{style:?}: lines {:?} have {:?}, but got {own:?}",
                part.lines, part.faults
            );
        }
    }
}
