//! What `verify` prints: the operations that fail, those that are unknown, and what the proofs of
//! the rest are built on.

mod marks;

pub use interflow_analysis::Progress;
use interflow_analysis::{Alternatives, Verification, verify};
use interflow_dataflow::ir::{Hazard, Location};
use interflow_dataflow::prove::Fact;
use interflow_dataflow::show::Witness;
use serde::Serialize;
use serde_json::{Value, json};

pub use self::marks::{Mark, Marks, Verdict, verification_marks};
use self::marks::{mark, shortened};
use super::document::Table;
use super::{Document, Report, Subject, counted, list};

/// The characters of a source line that a row shows.
const MAX_SOURCE: usize = 58;
/// The contexts shown for one procedure. The JSON has them all.
const MAX_CONTEXTS: usize = 3;

pub struct VerificationReport<'a> {
    subject: &'a Subject<'a>,
    verification: Verification,
    marks: Marks,
}

impl<'a> VerificationReport<'a> {
    pub fn new(subject: &'a Subject<'a>, effort: usize) -> VerificationReport<'a> {
        VerificationReport::of(subject, verify(subject.db, subject.file, effort))
    }

    pub fn of(subject: &'a Subject<'a>, mut verification: Verification) -> VerificationReport<'a> {
        // An alternative without facts allows anything, whatever the others say.
        let says_something = |cases: &Alternatives| cases.iter().all(|case| !case.is_empty());
        for reasons in &mut verification.reasons {
            reasons.invariants.retain(|(_, cases)| says_something(cases));
            reasons.summaries.retain(|(_, cases)| says_something(cases));
        }
        VerificationReport { subject, marks: Marks::of(subject.db, &verification), verification }
    }

    pub fn is_all_proved(&self) -> bool {
        !self.verification.is_too_large
            && self.with(Verdict::Proved).count() == self.marks.marks.len()
    }

    fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Mark> {
        self.marks.marks.iter().filter(move |it| it.verdict == verdict)
    }

    /// A line is shown once, above what is said of its operations.
    fn operations(&self, verdict: Verdict) -> Table {
        let (mut table, mut above) = (Table::new(["Line", "Operation"]), String::new());
        for &Mark { location, ref reason, .. } in self.with(verdict) {
            let line = self.subject.line(location);
            if line != above {
                table.row(Some(location), [line.clone(), self.source_line(location)]);
            }
            table.row(Some(location), [String::new(), format!("→ {reason}")]);
            above = line;
        }
        table
    }

    fn source_line(&self, Location { file, span }: Location) -> String {
        let (text, start) = (self.subject.db.text(file), span.start as usize);
        let line = &text[text[..start].rfind(['\n', '\r']).map_or(0, |it| it + 1)..];
        shortened(line.split(['\n', '\r']).next().unwrap_or(line), MAX_SOURCE)
    }

    /// Such as `2 assertions, 1 division`.
    fn proved(&self) -> String {
        let noun = |hazard| match hazard {
            Hazard::Assertion => "assertion",
            Hazard::Index => "array access",
            Hazard::Division => "division",
            Hazard::Size => "array size",
            Hazard::Unassigned => "variable read",
            Hazard::Null | Hazard::Type => "operation",
        };
        let count = |hazard| {
            let count =
                self.marks.marks.iter().filter(|it| it.hazard.map(noun) == Some(noun(hazard)));
            Some(count.count()).filter(|&count| count > 0).map(|count| match hazard {
                Hazard::Index if count > 1 => format!("{count} array accesses"),
                Hazard::Null => {
                    counted(count, "operation") + " that only null or a wrong kind could stop"
                }
                _ => counted(count, noun(hazard)),
            })
        };
        use Hazard::{Assertion, Division, Index, Null, Size, Unassigned};
        list([Assertion, Index, Division, Size, Unassigned, Null].into_iter().filter_map(count))
    }

    fn invariants(&self) -> Table {
        let mut table = Table::new(["Line", "Invariant"]);
        for (location, cases) in self.verification.reasons.iter().flat_map(|it| &it.invariants) {
            let mut line = self.subject.line(*location);
            for case in alternatives(cases, "no run gets here") {
                table.row(Some(*location), [std::mem::take(&mut line), case]);
            }
        }
        table
    }

    fn summaries(&self) -> Table {
        let mut table = Table::new(["Procedure", "Given", "Ensures"]);
        for reasons in &self.verification.reasons {
            // The fewer inputs a context fixes, the more calls it stands for.
            let mut summaries = Vec::from_iter(&reasons.summaries);
            summaries.sort_by_key(|it| it.0.iter().filter(|it| it.comparison == "==").count());
            for (given, ensures) in summaries.iter().take(MAX_CONTEXTS) {
                let mut start = [reasons.procedure.name.to_string(), facts(given)];
                for case in alternatives(ensures, "no run returns") {
                    let [name, given] = std::mem::take(&mut start);
                    table.row(None, [name, given, case]);
                }
            }
            if summaries.len() > MAX_CONTEXTS {
                let rest = counted(summaries.len() - MAX_CONTEXTS, "more context");
                table.row(None, [String::new(), format!("… and {rest}"), String::new()]);
            }
        }
        table
    }
}

impl Report for VerificationReport<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new("Verification");
        let tables = [
            ("Fails", self.operations(Verdict::Fails)),
            ("Unknown", self.operations(Verdict::Unknown)),
            ("Loop invariants", self.invariants()),
            ("Summaries", self.summaries()),
        ];
        let is_shown =
            |(_, table): &(_, Table)| !table.rows.is_empty() && !self.verification.is_too_large;
        for (heading, table) in tables.into_iter().filter(is_shown) {
            document.heading(heading);
            document.table(table);
        }
        if self.with(Verdict::Proved).next().is_some() {
            let assumptions = self.marks.assumptions.join(" ");
            document.paragraph(format!("Proved: {}. {assumptions}", self.proved()));
        }
        let may_settle_more =
            self.with(Verdict::Unknown).next().is_some() && !self.verification.is_too_large;
        let advice = match may_settle_more {
            _ if self.verification.is_cut_short => " Interrupted: these are the verdicts so far.",
            true => " A higher --effort may settle more.",
            false => "",
        };
        document.paragraph(format!("{}{advice}", self.marks.summary));
        document
    }

    fn json(&self) -> impl Serialize {
        let (subject, reasons) = (self.subject, &self.verification.reasons);
        let entry = |kind, location: Location, verdict: Verdict, witness: Option<&Witness>| {
            let (line, column) = subject.line_column(location);
            let mut entry = json!({
                "kind": kind,
                "file": subject.file_name(location.file),
                "line": line,
                "column": column,
                "verdict": verdict.word(),
            });
            witness.into_iter().for_each(|it| entry["witness"] = witness_json(it));
            entry
        };
        let checks = self.verification.checks.iter().map(|check| {
            let Mark { verdict, reason, witness, .. } = mark(subject.db, &[check]);
            let mut entry = entry(kind(check.hazard), check.location, verdict, witness.as_ref());
            if verdict == Verdict::Unknown {
                entry["reason"] = json!(reason);
            }
            entry
        });
        let endless = (self.verification.endless.iter())
            .map(|it| entry("termination", it.location, Verdict::Fails, it.witness.as_ref()));
        let facts = |facts: &Vec<Fact>| Value::from_iter(facts.iter().map(Fact::to_string));
        let cases = |cases: &Alternatives| Value::from_iter(cases.iter().map(facts));
        let invariants = reasons.iter().flat_map(|it| &it.invariants).map(|(location, all)| {
            let (file, line) = (subject.file_name(location.file), subject.line_column(*location).0);
            json!({"file": file, "line": line, "cases": cases(all)})
        });
        let summaries = reasons.iter().flat_map(|it| {
            let name = it.procedure.name.as_str();
            it.summaries.iter().map(move |(given, ensures)| {
                json!({"procedure": name, "given": facts(given), "ensures": cases(ensures)})
            })
        });
        json!({
            "checks": Value::from_iter(checks.chain(endless)),
            "invariants": Value::from_iter(invariants),
            "summaries": Value::from_iter(summaries),
            "assumptions": self.marks.assumptions,
        })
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

/// The two bounds of one subject read as `0 ≤ i ≤ n`.
fn facts(facts: &[Fact]) -> String {
    let are_bounds = |low: &Fact, high: &Fact| {
        low.subject == high.subject && (low.comparison, high.comparison) == (">=", "<=")
    };
    list(facts.chunk_by(are_bounds).map(|chunk| match chunk {
        [low, high] => format!("{} ≤ {high:#}", low.bound),
        _ => format!("{:#}", chunk[0]),
    }))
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
