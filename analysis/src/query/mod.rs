//! What the editor and the command line ask, answered as plain data with positions.

pub(crate) mod examples;
pub(crate) mod failures;
pub(crate) mod held;
pub(crate) mod names;
pub(crate) mod procedures;
pub(crate) mod summary;
pub(crate) mod variables;
pub(crate) mod verify;

use interflow_dataflow::ir::Location;
use interflow_syntax::Span;

use crate::call_graph::top_level_procedure;
use crate::database::{Db, File};
use crate::items::{Procedure, Source, declarations, outline};
use crate::lower::{Mention, lower};

/// The declared procedure whose chunk is the last to start at or before `offset`, with its span.
fn declared_near(db: &dyn Db, file: File, offset: u32) -> Option<(Procedure<'_>, Span)> {
    let (chunk, place) = outline(db, file).chunk_at(offset)?;
    let procedures = &declarations(db, file).procedures;
    let until_here = &procedures[..procedures.partition_point(|it| it.offset(db) <= place.start)];
    let in_chunk = until_here
        .iter()
        .rev()
        .take_while(|it| matches!(it.source(db), Source::Declared(own, _) if own == chunk));
    let mut spans =
        in_chunk.filter_map(|&it| Some((it, it.declaration(db)?.1.span.shifted(place.start))));
    spans.find(|(_, span)| span.start <= offset)
}

/// The procedure that the code at `offset` belongs to.
fn procedure_around(db: &dyn Db, file: File, offset: u32) -> Option<Procedure<'_>> {
    let declared = declared_near(db, file, offset).filter(|(_, span)| span.touches(offset));
    declared.map(|(procedure, _)| procedure).or_else(|| top_level_procedure(db, file))
}

fn mention_at(db: &dyn Db, file: File, offset: u32) -> Option<(Procedure<'_>, &Mention)> {
    let procedure = procedure_around(db, file, offset)?;
    Some((procedure, lower(db, procedure).mention_at(offset.checked_sub(procedure.offset(db))?)?))
}

/// Where a span of a procedure's own is.
fn locate(db: &dyn Db, procedure: Procedure<'_>, span: Span) -> Location {
    Location { file: procedure.symbol(db).file, span: span.shifted(procedure.offset(db)) }
}
