//! The limits on a program's size, past which it is not analysed.
//!
//! A state has a value for each variable, and a null value has a place for each input. Time and
//! memory therefore grow with products of sizes, which the limit on a file's size does not bound.

use interflow_dataflow::ir::Body;
use interflow_dataflow::limits::{
    MAX_BLOCKS_BY_VARIABLES, MAX_FUNCTIONS_BY_GLOBALS, MAX_VARIABLES,
};
use interflow_syntax::Language;
use rustc_hash::FxHashSet;

/// One file's share of what the limits count.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Size {
    procedures: usize,
    globals: usize,
    most_locals: usize,
    pub(crate) blocks: usize,
    blocks_by_locals: usize,
}

impl Size {
    /// Teal's globals are the `declared` ones. WHILE's must be looked for.
    pub(crate) fn of(bodies: &[&Body], language: Language, declared: usize) -> Size {
        let used = || FxHashSet::from_iter(bodies.iter().flat_map(|body| &body.globals)).len();
        Size {
            procedures: bodies.len(),
            globals: if language == Language::Teal { declared } else { used() },
            most_locals: bodies.iter().map(|body| body.locals.len()).max().unwrap_or(0),
            blocks: bodies.iter().map(|body| body.nodes.len()).sum(),
            blocks_by_locals: bodies
                .iter()
                .map(|body| body.nodes.len().saturating_mul(body.locals.len()))
                .sum(),
        }
    }
}

/// The limit that the files of one program pass, if any.
pub(crate) fn limit_passed_by(
    sizes: &[&Size],
    language: Language,
    globals_in_frames: impl FnOnce() -> usize,
) -> Option<String> {
    let total = |part: fn(&Size) -> usize| sizes.iter().map(|size| part(size)).sum::<usize>();
    let (globals, most_locals) =
        (total(|it| it.globals), sizes.iter().map(|it| it.most_locals).max()?);
    let is_teal = language == Language::Teal;
    let blocks_by_globals = total(|it| it.blocks).saturating_mul(globals);
    if is_teal && most_locals + globals > MAX_VARIABLES {
        Some(format!("a function's locals and the globals come to more than {MAX_VARIABLES}"))
    } else if is_teal
        && total(|it| it.procedures).saturating_mul(globals) > MAX_FUNCTIONS_BY_GLOBALS
        && globals_in_frames() > MAX_FUNCTIONS_BY_GLOBALS
    {
        Some(format!(
            "its functions times the globals that each can use come to more than {MAX_FUNCTIONS_BY_GLOBALS}"
        ))
    } else if total(|it| it.blocks_by_locals).saturating_add(blocks_by_globals)
        > MAX_BLOCKS_BY_VARIABLES
    {
        Some(format!("its blocks times its variables come to more than {MAX_BLOCKS_BY_VARIABLES}"))
    } else {
        None
    }
}
