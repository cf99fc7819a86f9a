//! Calls from real runs, which say more about lists and trees than any abstraction does.

use interflow_dataflow::ir::{FileId, Location, Symbol};
use interflow_dataflow::show::Example;

use super::procedure_around;
use super::procedures::call_site;
use crate::Database;
use crate::call_graph::is_searchable;
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;
use crate::results::runs;

/// A small call of `procedure` that the program of `file` makes.
pub fn example(db: &Database, file: FileId, procedure: &Symbol) -> Option<Example> {
    runs::example(db, db.input(file), Procedure::named(db, procedure)?)
}

/// The call with the callee's name at `call`, if it needs nothing but its constant arguments.
pub fn constant_call(db: &Database, call: Location) -> Option<Example> {
    let file = db.input(call.file);
    let caller = procedure_around(db, file, call.span.start).filter(|_| is_searchable(db, file))?;
    let is_it = |&node: &_| call_site(db, caller, node).is_some_and(|it| it.location == call);
    let node = linked(db, caller).body.calls().map(|it| it.0).find(is_it)?;
    runs::constant_call(db, file, caller, node)
}
