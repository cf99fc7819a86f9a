//! Gathers a file's diagnostics, gives them positions, and decides which to show. Each check has
//! a file here, with its message and its tests.

mod allow;
mod assertion_failure;
mod dead_assignment;
mod division_by_zero;
pub(crate) mod endless;
mod faults;
mod index_out_of_bounds;
mod limits;
mod misleading_indentation;
mod negative_array_size;
mod null_argument;
mod null_dereference;
mod program_input;
mod result_unassigned;
mod slips;
mod static_errors;
mod type_mismatch;
mod uninitialized_variable;
mod unreachable_code;
mod unused_procedure;

use interflow_dataflow::ir::FileId;
use interflow_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use self::allow::Allowances;
use self::faults::Faults;
use self::limits::limits_exceeded;
use self::misleading_indentation::misleading_indentation;
use self::null_dereference::null_findings;
use self::slips::{Slips, has_misspelt_target};
pub use self::static_errors::{StaticError, static_errors};
use self::static_errors::{imports_with_errors, problems_in};
use crate::database::{Db, File};
use crate::explain::Finding;
use crate::summaries::survey::survey;
use crate::summaries::{Summarised, has_null};
use crate::warm_up::warm_up;
use crate::wording::counted;
use crate::{Code, Database, Diagnostic, Severity};

/// The most diagnostics that one file gets.
pub(crate) const MAX_DIAGNOSTICS: usize = 500;
/// The most of one code, if it [is capped](Code::is_capped).
const MAX_OF_A_KIND: usize = 100;

/// How many findings of one such code an analysis should make: enough to tell that there are more
/// than can be shown, unless comments may silence any number of them.
#[salsa::tracked(returns(copy))]
pub(crate) fn findings_worth_making(db: &dyn Db, file: File) -> usize {
    if Allowances::may_be_in(file.text(db)) {
        usize::MAX
    } else {
        MAX_OF_A_KIND + MAX_OF_A_KIND / 4
    }
}

/// All diagnostics of a file in source order, after severities, `allow` comments and the cap.
pub fn diagnostics(db: &Database, file: FileId) -> Vec<Diagnostic> {
    let file = db.input(file);
    warm_up(db, file);
    let mut candidates = candidates(db, file);
    let allowances = Allowances::of(file.text(db), file.options(db).language);
    candidates.retain(|it| !allowances.allows(it.code, it.span));
    let mut rated: Vec<(Severity, Candidate)> = candidates
        .into_iter()
        .filter_map(|it| Some((file.options(db).severity_of(it.code)?, it)))
        .collect();
    rated.sort_by_key(|(severity, it)| (*severity, it.code.is_capped(), it.span, it.code));
    rated.dedup_by_key(|(_, it)| (it.span, it.code));

    let (mut shown, mut hidden) = (Vec::new(), Vec::new());
    let mut seen: FxHashMap<Code, usize> = FxHashMap::default();
    for (severity, candidate) in rated {
        let so_far = seen.entry(candidate.code).or_default();
        *so_far += 1;
        if candidate.code.is_capped() && *so_far > MAX_OF_A_KIND {
            continue;
        }
        match shown.len() < MAX_DIAGNOSTICS {
            true => shown.push(Diagnostic { severity, ..candidate.into_diagnostic(db) }),
            false => hidden.push((severity, candidate)),
        }
    }
    say_what_is_hidden(&mut shown, &hidden, &seen);
    shown.sort_by_key(|it| (it.span, it.severity, it.code));
    shown
}

/// A diagnostic that may yet be silenced or crowded out, and whose trace has no positions so far.
struct Candidate<'db> {
    code: Code,
    span: Span,
    content: Content<'db>,
}

enum Content<'db> {
    Ready(Diagnostic),
    Found {
        finding: &'db Finding<'db>,
        /// `run` refuses a program with errors, so that has no witnesses.
        can_run: bool,
    },
}

impl Candidate<'_> {
    fn into_diagnostic(self, db: &dyn Db) -> Diagnostic {
        match self.content {
            Content::Ready(diagnostic) => diagnostic,
            Content::Found { finding, can_run } => {
                let witness = finding.witness.clone().filter(|_| can_run);
                Diagnostic { witness, ..finding.diagnostic(db, self.span) }
            }
        }
    }
}

fn candidates(db: &dyn Db, file: File) -> Vec<Candidate<'_>> {
    let (problems, imports) = (problems_in(db, file), imports_with_errors(db, file));
    let is_harmless =
        |it: &StaticError| it.is_lecture_only || it.diagnostic.severity != Severity::Error;
    let can_run = imports.is_empty() && problems.iter().all(is_harmless);
    let has_slip = !can_run || !problems.is_empty() && has_misspelt_target(db, file);
    let mut ready = Vec::from_iter(problems.into_iter().map(|it| it.diagnostic).chain(imports));
    ready.extend(limits_exceeded(db, file));
    ready.extend(misleading_indentation(db, file));
    let null = has_null(db, file).then(|| &null_findings(db, file).findings).into_iter().flatten();
    let findings = null.chain(definition_findings(db, file)).chain(run_findings(db, file));
    let slips = has_slip.then(|| Slips::new(db, file));
    let findings = findings.filter(|finding| slips.as_ref().is_none_or(|it| it.spares(finding)));

    // What is wrong with a misspelt name is that it is misspelt.
    let faulty: FxHashSet<Span> =
        ready.iter().filter(|it| it.severity == Severity::Error).map(|it| it.span).collect();
    let found = findings.filter_map(|finding| {
        let span = finding.span(db).filter(|span| !faulty.contains(span))?;
        Some(Candidate { code: finding.code, span, content: Content::Found { finding, can_run } })
    });
    let ready = ready.into_iter().map(|it| Candidate {
        code: it.code,
        span: it.span,
        content: Content::Ready(it),
    });
    ready.chain(found).collect()
}

fn say_what_is_hidden(
    shown: &mut Vec<Diagnostic>,
    hidden: &[(Severity, Candidate)],
    seen: &FxHashMap<Code, usize>,
) {
    for (&code, _) in
        seen.iter().filter(|&(&code, &total)| code.is_capped() && total > MAX_OF_A_KIND)
    {
        if let Some(last) = shown.iter_mut().rfind(|it| it.code == code) {
            last.message += &format!(
                " (More of this kind are not shown: the limit is {MAX_OF_A_KIND} in a file.)"
            );
        }
    }
    // As severe as what it stands for, so that the cap never changes the exit status.
    if let Some((severity, first)) = hidden.first() {
        let more = counted(hidden.len(), "more diagnostic");
        let message =
            format!("{more} not shown, from here on: the limit is {MAX_DIAGNOSTICS} in a file.");
        shown.push(Diagnostic {
            severity: *severity,
            ..Diagnostic::new(Code::LimitExceeded, first.span, message)
        });
    }
}

#[salsa::tracked]
fn definition_findings(db: &dyn Db, file: File) -> Vec<Finding<'_>> {
    let program = Summarised::new(db, file);
    let (survey, limit) = (survey(db, file), findings_worth_making(db, file));
    let faults = Faults::new(program);
    let mut findings = uninitialized_variable::findings(faults, survey, limit);
    findings.extend(program_input::findings(program, survey));
    findings.extend(result_unassigned::findings(faults, survey, limit));
    findings.extend(unused_procedure::findings(program));
    findings.extend(dead_assignment::findings(program, survey, limit));
    findings.extend(unreachable_code::findings(program, survey));
    findings
}

#[salsa::tracked]
fn run_findings(db: &dyn Db, file: File) -> Vec<Finding<'_>> {
    let checks = [
        division_by_zero::findings,
        index_out_of_bounds::findings,
        negative_array_size::findings,
        type_mismatch::findings,
        assertion_failure::findings,
        endless::findings,
    ];
    let faults = Faults::new(Summarised::new(db, file));
    checks.into_iter().flat_map(|findings| findings(faults)).collect()
}
