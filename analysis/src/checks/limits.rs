//! Says where an analysis stopped at a limit.

use interflow_syntax::Span;

use crate::call_graph::limit_passed;
use crate::database::{Db, File};
use crate::results::whole_program::refusal;
use crate::summaries::analysed;
use crate::summaries::survey::survey;
use crate::{Code, Diagnostic};

pub(super) fn limits_exceeded(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let start = Span::from(0..file.text(db).chars().next().map_or(0, char::len_utf8));
    let mut found = Vec::new();
    if let Some(limit) = limit_passed(db, file) {
        found.push((start, format!("This program is too large to analyse: {limit}.")));
    }
    if let Some(refusal) = refusal(db, file) {
        let policy = file.options(db).policy;
        found.push((
            start,
            format!("Summaries were used in place of the `{policy}` policy: {refusal}."),
        ));
    }
    if let Some(&rank) = survey(db, file).over_budget.first() {
        let procedure = analysed(db, file).procedures[rank];
        let declared = procedure.declaration(db).filter(|_| procedure.file(db) == file);
        let span = declared.map_or(start, |(_, it)| it.name.span.shifted(procedure.offset(db)));
        let name = procedure.name(db);
        found.push((
            span,
            format!("`{name}` is not checked for null: the analysis passed its limit on work."),
        ));
    }
    found
        .into_iter()
        .map(|(span, message)| Diagnostic::new(Code::LimitExceeded, span, message))
        .collect()
}
