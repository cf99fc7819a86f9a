//! Slips in everyday programs are found, alone and among a hundred other programs.

#[path = "../../../server/benches/speed/slips.rs"]
mod slips;

use interflow_analysis::Severity;
use interflow_dataflow::ir::Hazard;

use self::slips::{Faults, everyday_programs, failing_mutants, joined};
use crate::support::{diagnostics_of, hazard_of, line_of};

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

#[test]
fn in_one_large_file_too() {
    let (text, parts) = joined(100);
    let alarms = alarms(&text);
    for part in parts {
        let own =
            Faults::from_iter(alarms.iter().copied().filter(|(_, line)| part.lines.contains(line)));
        let is_right =
            if part.faults.is_empty() { own.is_empty() } else { !own.is_disjoint(&part.faults) };
        assert!(is_right, "lines {:?} have {:?}, but got {own:?}", part.lines, part.faults);
    }
}
