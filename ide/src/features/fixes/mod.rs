//! Edits that cure a diagnostic.

mod dead_assignment;
mod initialize;
mod layout;
mod silence;
mod split_guard;
#[cfg(test)]
mod tests;
mod undefined_name;

use interflow_analysis::{Code, Database, Diagnostic};
use interflow_dataflow::ir::FileId;
use interflow_syntax::Fix;

use super::source::Source;

pub struct QuickFix {
    /// Its edits are in the diagnostic's file.
    pub fix: Fix,
    pub is_preferred: bool,
}

/// The cures for one of the file's current diagnostics, the best first.
pub fn quick_fixes(db: &Database, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
    let (source, span) = (Source::new(db, file), diagnostic.span);
    let mut cures = Vec::from_iter(diagnostic.fix.clone());
    match diagnostic.code {
        Code::UndefinedName => cures.extend(undefined_name::fixes(source, span)),
        Code::UninitializedVariable | Code::ResultUnassigned => {
            cures.extend(initialize::fix(source, span));
        }
        Code::DeadAssignment => cures.extend(dead_assignment::fix(source, span)),
        Code::NullDereference | Code::PossibleNullDereference => {
            cures.extend(split_guard::fix(source, span));
        }
        _ => {}
    }
    let cures = cures.into_iter().enumerate().map(|(rank, fix)| (fix, rank == 0));
    let silence = silence::fix(source, diagnostic).map(|fix| (fix, false));
    cures.chain(silence).map(|(fix, is_preferred)| QuickFix { fix, is_preferred }).collect()
}
