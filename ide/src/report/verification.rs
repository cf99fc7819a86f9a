//! The verdict on each operation that can fail, and the invariants and summaries behind the proofs.

use interflow_analysis::{Alternatives, Operation, Outcome, Verification, verify};
use interflow_dataflow::ir::{Hazard, Location};
use interflow_dataflow::prove::Fact;
use interflow_dataflow::show::Witness;
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::{Document, Report, Subject, counted, list};

/// The characters of an operand that a row quotes.
const MAX_QUOTED: usize = 40;

pub struct VerificationReport<'a> {
    subject: &'a Subject<'a>,
    verification: Verification,
}

impl<'a> VerificationReport<'a> {
    pub fn new(subject: &'a Subject<'a>, effort: usize) -> VerificationReport<'a> {
        VerificationReport { subject, verification: verify(subject.db, subject.file, effort) }
    }

    pub fn is_all_proved(&self) -> bool {
        !self.verification.is_too_large
            && self.count("proved") == self.verification.operations.len()
    }

    fn count(&self, word: &str) -> usize {
        self.verification.operations.iter().filter(|it| verdict(&it.outcome) == word).count()
    }

    fn quote(&self, Location { file, span }: Location) -> String {
        let words =
            Vec::from_iter(self.subject.db.text(file)[span.range()].split_whitespace()).join(" ");
        let start: String = words.chars().take(MAX_QUOTED).collect();
        if start.len() < words.len() { start + "…" } else { start }
    }

    fn operations(&self, document: &mut Document) {
        // Nearly every variable in Teal is checked for these, and they would bury the rest.
        let is_routine = |it: &&Operation| {
            matches!(it.hazard, Hazard::Null | Hazard::Type) && verdict(&it.outcome) == "proved"
        };
        let (routine, others): (Vec<_>, Vec<_>) =
            self.verification.operations.iter().partition(is_routine);
        let mut table = Table::new(["Line", "Check", "Operand", "Verdict"]);
        for &Operation { hazard, location, ref outcome } in others {
            let verdict = match outcome {
                Outcome::ProvedByValues => "proved".to_owned(),
                Outcome::ProvedByAllRuns => "proved: every path was run".to_owned(),
                Outcome::Fails { input: Some(input), .. } => {
                    format!("fails with {}", input.replace('`', ""))
                }
                Outcome::Fails { .. } => "fails".to_owned(),
                Outcome::Unknown => "unknown".to_owned(),
            };
            table.row(
                Some(location),
                [
                    self.subject.line(location),
                    kind(hazard).to_owned(),
                    self.quote(location),
                    verdict,
                ],
            );
        }
        document.table(table);
        if !routine.is_empty() {
            document.paragraph(format!(
                "Also proved: {} for null and for the kind of a value.",
                counted(routine.len(), "check")
            ));
        }
    }

    fn reasons(&self, document: &mut Document) {
        let (mut invariants, mut summaries) =
            (Table::new(["Line", "Invariant"]), Table::new(["Procedure", "Requires", "Ensures"]));
        for reasons in &self.verification.reasons {
            for (location, cases) in &reasons.invariants {
                for (index, case) in alternatives(cases, "no run gets here").into_iter().enumerate()
                {
                    invariants.row(
                        Some(*location),
                        [
                            if index == 0 { self.subject.line(*location) } else { String::new() },
                            case,
                        ],
                    );
                }
            }
            for (requires, ensures) in &reasons.summaries {
                let mut start = [reasons.procedure.name.to_string(), facts(requires)];
                for case in alternatives(ensures, "never returns") {
                    let [name, requires] = std::mem::take(&mut start);
                    summaries.row(None, [name, requires, case]);
                }
            }
        }
        for (heading, table) in [("Loop invariants", invariants), ("Summaries", summaries)] {
            if !table.rows.is_empty() {
                document.heading(heading);
                document.table(table);
            }
        }
    }
}

impl Report for VerificationReport<'_> {
    fn document(&self) -> Document {
        let (mut document, total) =
            (Document::new("Verification"), self.verification.operations.len());
        self.operations(&mut document);
        self.reasons(&mut document);
        let [proved, fails, unknown] = ["proved", "fails", "unknown"].map(|word| self.count(word));
        let advice = if unknown > 0 { " A higher --effort may settle more." } else { "" };
        document.paragraph(match total {
            _ if self.verification.is_too_large => "The program is too large to verify.".to_owned(),
            0 => "No operation of this program can fail.".to_owned(),
            _ => format!(
                "{}: {proved} proved, {fails} failing, {unknown} unknown.{advice}",
                counted(total, "check")
            ),
        });
        document
    }

    fn json(&self) -> impl Serialize {
        let checks = self.verification.operations.iter().map(|Operation { hazard, location, outcome }| {
            let ((line, column), file) = (self.subject.line_column(*location), self.subject.file_name(location.file));
            let mut check = json!({"kind": kind(*hazard), "file": file, "line": line, "column": column, "verdict": verdict(outcome)});
            if let Outcome::Fails { witness: Some(witness), .. } = outcome {
                check["witness"] = witness_json(witness);
            }
            check
        });
        json!({"checks": Value::from_iter(checks)})
    }
}

/// `input` and `clock` are left out when they are empty.
pub fn witness_json(witness: &Witness) -> Value {
    let mut json = json!({"arguments": witness.arguments});
    if !witness.input.is_empty() {
        json["input"] = json!(witness.input);
    }
    if !witness.clock.is_empty() {
        json["clock"] = json!(witness.clock);
    }
    json
}

fn kind(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::Assertion => "assertion",
        Hazard::Null => "null",
        Hazard::Index => "index",
        Hazard::Size => "size",
        Hazard::Division => "division",
        Hazard::Type => "type",
        Hazard::Unassigned => "unassigned",
    }
}

fn verdict(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::ProvedByValues | Outcome::ProvedByAllRuns => "proved",
        Outcome::Fails { .. } => "fails",
        Outcome::Unknown => "unknown",
    }
}

fn facts(facts: &[Fact]) -> String {
    if facts.is_empty() {
        "true".to_owned()
    } else {
        list(facts.iter().map(|fact| format!("{fact:#}")))
    }
}

/// A line for each.
fn alternatives(cases: &Alternatives, if_none: &str) -> Vec<String> {
    let line = |(index, case): (usize, &Vec<Fact>)| {
        format!("{}{}", if index == 0 { "" } else { "or " }, facts(case))
    };
    if cases.is_empty() {
        vec![if_none.to_owned()]
    } else {
        cases.iter().enumerate().map(line).collect()
    }
}
