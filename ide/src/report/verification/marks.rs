//! One verdict for each operation, with a sentence that says why.

use std::collections::HashMap;

use interflow_analysis::wording::{capitalized, counted};
use interflow_analysis::{
    Checked, Database, Doubt, EndlessRun, Outcome, Progress, Round, Verification,
};
use interflow_dataflow::ir::{FileId, Hazard, Location};
use interflow_dataflow::show::Witness;

/// The characters of code that a sentence quotes.
const MAX_QUOTED: usize = 40;

pub struct Marks {
    /// In source order.
    pub marks: Vec<Mark>,
    /// How many have each verdict.
    pub summary: String,
    /// What the proofs take for granted, as sentences.
    pub assumptions: Vec<&'static str>,
}

pub struct Mark {
    /// The operand at fault, or all of an operation that is proved.
    pub location: Location,
    pub verdict: Verdict,
    /// With code between backticks.
    pub reason: String,
    pub witness: Option<Witness>,
    /// The most particular hazard that a proved operation is free of.
    pub(super) hazard: Option<Hazard>,
}

/// The worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Fails,
    Unknown,
    Proved,
}

/// `verify` for an editor. `progress` hears of each change.
pub fn verification_marks(
    db: &Database,
    file: FileId,
    effort: usize,
    progress: &mut dyn FnMut(Progress),
) -> Marks {
    let mut verification = Verification::new(db, file);
    verification.settle(db, &Round::up_to(effort), progress);
    Marks::of(db, &verification)
}

impl Marks {
    pub(super) fn of(db: &Database, verification: &Verification) -> Marks {
        let (mut operations, mut positions) = (Vec::<Vec<&Checked>>::new(), HashMap::new());
        for check in &verification.checks {
            let position = *positions.entry(check.operation).or_insert(operations.len());
            operations.resize_with(positions.len(), Vec::new);
            operations[position].push(check);
        }
        let mut marks = Vec::from_iter(operations.iter().map(|checks| mark(db, checks)));
        for &EndlessRun { location, ref message, ref witness } in &verification.endless {
            let is_later = |it: &Mark| it.location.file == location.file && it.location > location;
            let (reason, witness) = (message.clone(), witness.clone());
            let mark = Mark { location, verdict: Verdict::Fails, reason, witness, hazard: None };
            marks.insert(marks.iter().position(is_later).unwrap_or(marks.len()), mark);
        }
        let [fails, unknown, proved] = [Verdict::Fails, Verdict::Unknown, Verdict::Proved]
            .map(|verdict| marks.iter().filter(|it| it.verdict == verdict).count());
        let summary = match marks.len() {
            _ if verification.is_too_large => "The program is too large to verify.".to_owned(),
            0 => "No operation of this program can fail.".to_owned(),
            total => {
                let total = counted(total, "operation");
                format!("{total}: {proved} proved, {fails} failing, {unknown} unknown.")
            }
        };
        let inputs = "Each input is assumed to have the kind and form that the program first asks \
                      for, unless the program has learnt otherwise.";
        let assumptions = verification.has_untyped_inputs.then_some(inputs).into_iter();
        let stops = "Overflow and missing input are not checked, and no loop is proved to end.";
        Marks { marks, summary, assumptions: assumptions.chain([stops]).collect() }
    }
}

impl Verdict {
    pub(super) fn of(outcome: &Outcome) -> Verdict {
        match outcome {
            Outcome::ProvedBySummaries | Outcome::ProvedByAllRuns => Verdict::Proved,
            Outcome::Fails { .. } => Verdict::Fails,
            Outcome::Unknown(_) => Verdict::Unknown,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Verdict::Fails => "fails",
            Verdict::Unknown => "unknown",
            Verdict::Proved => "proved",
        }
    }
}

/// An operation is as bad as the worst of its checks.
pub(super) fn mark(db: &Database, checks: &[&Checked]) -> Mark {
    let verdict = checks.iter().map(|it| Verdict::of(&it.outcome)).fold(Verdict::Proved, Ord::min);
    let mut worst = Vec::from_iter(checks.iter().filter(|it| Verdict::of(&it.outcome) == verdict));
    // Of a value that nothing is known about, it is enough to say that it may be null.
    worst.dedup_by(|next, first| {
        verdict != Verdict::Fails && next.location == first.location && next.hazard == Hazard::Type
    });
    let (&&Checked { mut location, operation, ref outcome, .. }, mut hazard) = (worst[0], None);
    let (reason, witness) = match outcome {
        Outcome::Fails { witness, .. } => {
            let sentences = Vec::from_iter(worst.iter().map(|it| failure(db, it)));
            (sentences.join(" "), witness.clone())
        }
        Outcome::Unknown(doubt) => {
            let clauses = Vec::from_iter(worst.iter().map(|it| clause(db, it)));
            (format!("{}: {}.", capitalized(&clauses.join(" and ")), cause(*doubt)), None)
        }
        _ => {
            (location, hazard) = (operation, checks.iter().map(|it| it.hazard).max());
            let clauses = Vec::from_iter(worst.iter().map(|it| clause(db, it)));
            let has_run = checks.iter().any(|it| it.outcome == Outcome::ProvedByAllRuns);
            let method = if has_run { " Every path was run." } else { "" };
            (format!("{}.{method}", capitalized(&clauses.join(" and "))), None)
        }
    };
    Mark { location, verdict, reason, witness, hazard }
}

/// What has been proved of an operand, or what could not be ruled out.
fn clause(db: &Database, check: &Checked) -> String {
    let is_proved = Verdict::of(&check.outcome) == Verdict::Proved;
    let (proved, unknown) = match check.hazard {
        Hazard::Unassigned => ("always has a value", "may have no value"),
        Hazard::Null => ("is never null", "may be null"),
        Hazard::Type => ("is always of the right kind", "may be of the wrong kind"),
        Hazard::Index => {
            let array = check.array.map_or_else(|| "the array".to_owned(), |it| quote(db, it));
            let verb = if is_proved { "always has an" } else { "may have no" };
            return format!("{array} {verb} element {}", quote(db, check.location));
        }
        Hazard::Size => ("is never negative", "may be negative"),
        Hazard::Division => ("is never 0", "may be 0"),
        Hazard::Assertion => ("always holds", "may be false"),
    };
    format!("{} {}", quote(db, check.location), if is_proved { proved } else { unknown })
}

fn failure(db: &Database, check: &Checked) -> String {
    let Outcome::Fails { input, value, length, .. } = &check.outcome else { return String::new() };
    let what = match (check.hazard, length) {
        (Hazard::Assertion, _) => "is false".to_owned(),
        (Hazard::Unassigned, _) => "has no value".to_owned(),
        (Hazard::Index, Some(length))
            if value == &db.text(check.location.file)[check.location.span.range()] =>
        {
            format!("is outside an array of length {length}")
        }
        (Hazard::Index, Some(length)) => format!("is {value}, and the length is {length}"),
        (Hazard::Type, _) => format!("is {value}, which does not fit here"),
        _ => format!("is {value}"),
    };
    let start = input.as_ref().map_or_else(String::new, |input| format!("With {input}, "));
    format!("{start}{} {what}.", quote(db, check.location))
}

fn cause(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::NotTried => "it was not tried",
        Doubt::Budget => "the analysis ran out of its budget",
        Doubt::Elements => "elements are not followed",
        Doubt::Callers => "not all callers are known",
        Doubt::Products => "`*`, `/` and `%` of two variables are not followed",
        Doubt::Other => "neither a proof nor a failing run was found",
    }
}

fn quote(db: &Database, Location { file, span }: Location) -> String {
    format!("`{}`", shortened(&db.text(file)[span.range()], MAX_QUOTED).replace('`', "'"))
}

/// On one line, and cut off after so many characters.
pub(super) fn shortened(text: &str, limit: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    let mut characters = words.skip(1);
    let start = String::from_iter(characters.by_ref().take(limit));
    if characters.next().is_some() { start + "…" } else { start }
}
