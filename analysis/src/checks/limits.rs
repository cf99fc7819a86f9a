//! Says where an analysis stopped at a limit.

use interflow_dataflow::limits::prove::MAX_BLOCKS;
use interflow_syntax::Span;

use crate::call_graph::{is_searchable, limit_passed};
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
    let is_flow_only = limit_passed(db, file).is_none() && !is_searchable(db, file);
    let flow_only = is_flow_only.then(|| {
        let message = format!(
            "This program has more than {MAX_BLOCKS} blocks, so only the flow of nulls and \
             definitions is checked. Arithmetic is not followed, and no failing run is looked for."
        );
        Diagnostic::new(Code::PrecisionReduced, start, message)
    });
    let exceeded =
        found.into_iter().map(|(span, it)| Diagnostic::new(Code::LimitExceeded, span, it));
    exceeded.chain(flow_only).collect()
}
