//! The limits on a program's size, past which it is not analysed.
//!
//! A state has a value for each variable, and a null value has a place for each input. Time and
//! memory therefore grow with products of sizes, which the limit on a file's size does not bound.

use interflow_dataflow::ir::Body;
use interflow_syntax::Language;
use rustc_hash::FxHashSet;

use crate::call_graph::shape;
use crate::database::{Db, File};
use crate::imports::modules;

/// The locals of one Teal function, and the globals of its program.
const MAX_VARIABLES: usize = 2_000;
/// Teal functions times globals.
const MAX_FUNCTIONS_BY_GLOBALS: usize = 1_000_000;
/// For each procedure, its blocks times its locals and the program's globals.
const MAX_BLOCKS_BY_VARIABLES: usize = 200_000_000;

/// One file's share of what the limits count.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Size {
    procedures: usize,
    globals: usize,
    most_locals: usize,
    blocks: usize,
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

/// The limit that a file and its imports pass, if any.
#[salsa::tracked]
pub(crate) fn limit_passed(db: &dyn Db, file: File) -> Option<String> {
    let sizes = Vec::from_iter(modules(db, file).map(|module| &shape(db, module).size));
    let total = |part: fn(&Size) -> usize| sizes.iter().map(|size| part(size)).sum::<usize>();
    let (globals, most_locals) =
        (total(|it| it.globals), sizes.iter().map(|it| it.most_locals).max()?);
    let is_teal = file.options(db).language == Language::Teal;
    let blocks_by_globals = total(|it| it.blocks).saturating_mul(globals);
    if is_teal && most_locals + globals > MAX_VARIABLES {
        Some(format!("a function's locals and the globals come to more than {MAX_VARIABLES}"))
    } else if is_teal
        && total(|it| it.procedures).saturating_mul(globals) > MAX_FUNCTIONS_BY_GLOBALS
    {
        Some(format!(
            "its functions times its globals come to more than {MAX_FUNCTIONS_BY_GLOBALS}"
        ))
    } else if total(|it| it.blocks_by_locals).saturating_add(blocks_by_globals)
        > MAX_BLOCKS_BY_VARIABLES
    {
        Some(format!("its blocks times its variables come to more than {MAX_BLOCKS_BY_VARIABLES}"))
    } else {
        None
    }
}
