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
    /// It only hides the diagnostic, so whatever else is on offer comes first.
    pub is_silencing: bool,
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
    let count = cures.len();
    let fixes = cures.into_iter().chain(silence::fix(source, diagnostic)).enumerate();
    let offer = |(rank, fix)| QuickFix {
        fix,
        is_preferred: rank == 0 && count > 0,
        is_silencing: rank == count,
    };
    fixes.map(offer).collect()
}
