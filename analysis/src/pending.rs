//! The signatures of the crate's API, until each is implemented.
#![allow(unused_variables)]

use std::path::{Path, PathBuf};
use std::sync::Arc;

use interflow_dataflow::builtin::Builtin;
use interflow_dataflow::ir::{Body, FileId, Location, SourceMap, Symbol};
use interflow_dataflow::program::Program;
use interflow_syntax::{Language, Mode, Name, Span, Tree};

use crate::{Diagnostic, Options};

/// Says which options apply to a path. Imported files are asked about when they are first read.
pub type Configure = Arc<dyn Fn(&Path) -> Options + Send + Sync>;

/// A clone is a snapshot for another thread. A `&mut` method cancels all snapshots (their queries
/// unwind with `Cancelled`) and waits until they are dropped.
#[derive(Clone)]
pub struct Database(Configure);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    Missing,
    TooLarge,
    Unreadable(String),
}
impl std::fmt::Display for ReadError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// An absolute path without `.` or `..`: the key under which the database knows a file.
pub fn normalize(path: &Path) -> PathBuf {
    todo!()
}

impl Database {
    pub fn new(configure: Configure) -> Database {
        Database(configure)
    }
    /// The file at a path, read from disk if it is new to the database. It need not exist.
    pub fn file(&self, path: &Path) -> FileId {
        todo!()
    }
    /// Sets a file's text, which hides the disk until `close`. `language` overrides the options.
    pub fn open(&mut self, path: &Path, language: Option<Language>, text: Arc<str>) -> FileId {
        todo!()
    }
    pub fn close(&mut self, file: FileId) {
        todo!()
    }
    /// The files, not open, that were changed, created or deleted since they were read.
    pub fn changed_on_disk(&self) -> Vec<FileId> {
        todo!()
    }
    /// Reads a file again, unless it is open.
    pub fn reload(&mut self, file: FileId) {
        todo!()
    }
    /// Asks anew for the options of every file.
    pub fn reconfigure(&mut self, configure: Configure) {
        self.0 = configure;
        todo!()
    }
    /// Every file that has a text, sorted by path.
    pub fn files(&self) -> Vec<FileId> {
        todo!()
    }
    pub fn path(&self, file: FileId) -> &Path {
        todo!()
    }
    /// Empty if the file could not be read.
    pub fn text(&self, file: FileId) -> &Arc<str> {
        todo!()
    }
    pub fn read_error(&self, file: FileId) -> Option<&ReadError> {
        todo!()
    }
    pub fn options(&self, file: FileId) -> &Options {
        todo!()
    }
    /// Unwinds if a newer edit is waiting. Long loops outside the database call this.
    pub fn stop_if_cancelled(&self) {
        todo!()
    }
}

/// All diagnostics of a file in source order, after severities, `allow` comments and the cap.
pub fn diagnostics(db: &Database, file: FileId) -> Vec<Diagnostic> {
    todo!()
}
/// Why the file's context policy cannot be used on it. `diagnostics` then uses summaries, and says so.
pub fn policy_refusal(db: &Database, file: FileId) -> Option<String> {
    todo!()
}
/// The errors of syntax, names and imports in a file and its imports.
pub fn static_errors(db: &Database, file: FileId) -> Vec<StaticError> {
    todo!()
}
pub struct StaticError {
    pub file: FileId,
    pub diagnostic: Diagnostic,
    /// The lecture dialect allows this, and the program is built as if that were set.
    pub is_lecture_only: bool,
}
/// The linked, labelled program. It exists even if there are static errors.
pub fn program(db: &Database, file: FileId) -> Arc<Program> {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Procedure(Symbol),
    Global(Symbol),
    /// `index` is into the locals of the procedure's `Body`.
    Local {
        procedure: Symbol,
        index: u32,
    },
    Builtin(Builtin),
    /// The part of an import that names a file.
    Module(FileId),
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A declaration that gives no value.
    Declare,
    /// A declaration with a value: a `val` parameter, `var x := e`, or a first assignment in the lecture dialect.
    Initialize,
    Read,
    Write,
    Call,
    Import,
}
/// A name in the text that resolves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub target: Target,
    pub access: Access,
}
/// In source order.
pub fn occurrences(db: &Database, file: FileId) -> Vec<Occurrence> {
    todo!()
}
pub fn occurrence_at(db: &Database, file: FileId, offset: u32) -> Option<Occurrence> {
    todo!()
}
/// The name where it is declared; for an undeclared WHILE global, its first occurrence.
pub fn declaration(db: &Database, target: &Target) -> Option<Location> {
    todo!()
}
/// Innermost first, without shadowed names, built-ins last. Works in half-typed code.
pub fn names_in_scope(db: &Database, file: FileId, offset: u32) -> Vec<(Name, Target)> {
    todo!()
}
/// The files that `file` imports, directly or not.
pub fn imported_files(db: &Database, file: FileId) -> Vec<FileId> {
    todo!()
}
/// Each chunk's place in the file, and its tree, whose spans count from the chunk's start.
pub fn trees(db: &Database, file: FileId) -> Vec<(Span, &Tree)> {
    todo!()
}
/// The globals that the file itself declares or, in WHILE, uses.
pub fn globals(db: &Database, file: FileId) -> Vec<(Symbol, Span)> {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureInfo {
    pub symbol: Symbol,
    /// The main statements count as a procedure named `<program>`, with `is_declared` false.
    pub is_declared: bool,
    pub name_span: Span,
    pub span: Span,
    /// The header as written, on one line and without comments.
    pub signature: String,
    pub parameters: Vec<(Name, Mode)>,
}
/// In source order.
pub fn procedures(db: &Database, file: FileId) -> Vec<ProcedureInfo> {
    todo!()
}
pub fn procedure_info(db: &Database, procedure: &Symbol) -> Option<ProcedureInfo> {
    todo!()
}
pub fn procedure_at(db: &Database, file: FileId, offset: u32) -> Option<Symbol> {
    todo!()
}
/// A procedure's IR, its source map, and the offset in the file that the map counts from.
pub fn lowered<'db>(
    db: &'db Database,
    procedure: &Symbol,
) -> Option<(&'db Body, &'db SourceMap, u32)> {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSite {
    pub caller: Symbol,
    pub callee: Symbol,
    /// The callee's name in the call, in the caller's file.
    pub location: Location,
}
pub fn calls_from(db: &Database, procedure: &Symbol) -> Vec<CallSite> {
    todo!()
}
/// The calls of `procedure` that are written in `file`.
pub fn calls_to(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallSite> {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureSummary {
    /// Each output, with what its value may be: `return` ↦ `x`, `y`; `total` ↦ `total + n`.
    pub transfer: Vec<(Name, Vec<String>)>,
    /// Globals, callees included.
    pub reads: Vec<Name>,
    pub assigns: Vec<Name>,
    /// The procedures of its cycle in the call graph, itself included. Empty if it is not recursive.
    pub recursion: Vec<Name>,
    pub contexts: Vec<CallingContext>,
    /// Whether contexts were joined to stay within the budget.
    pub merged: bool,
}
/// Values are words such as `null`, `non-null`, `maybe null` and `unknown`; in WHILE, a number or `any`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallingContext {
    /// Such as `[9,4]`, under the policies that have call strings.
    pub call_string: Option<String>,
    pub input: Vec<(Name, String)>,
    /// `None` if the procedure never returns in this context.
    pub output: Option<Vec<(Name, String)>>,
    /// Empty for a root.
    pub callers: Vec<CallSite>,
}
pub fn summarize(db: &Database, file: FileId, procedure: &Symbol) -> Option<ProcedureSummary> {
    todo!()
}
/// The contexts of `procedure` in the program of `file`. Those that a call makes list it among their callers.
pub fn contexts(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallingContext> {
    todo!()
}
pub fn context_count(db: &Database, file: FileId, procedure: &Symbol) -> usize {
    todo!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    /// The variable's name where it is assigned, or a value parameter.
    At { procedure: Symbol, location: Location },
    /// On some path nothing was assigned: the book's `?`.
    Unassigned,
    /// A global's value from outside: a WHILE input, or on entry to a root that nothing calls.
    Outside,
}
/// The definitions that reach the read at `offset`, along valid paths.
pub fn reaching_definitions(db: &Database, file: FileId, offset: u32) -> Vec<Definition> {
    todo!()
}
/// The reads that the definition at `offset` reaches.
pub fn reached_reads(db: &Database, file: FileId, offset: u32) -> Vec<Location> {
    todo!()
}
/// What the variable at `offset` holds in one context of its procedure; at a write, afterwards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueInContext {
    /// Such as `row = null` or `[9,4]`. Empty if the procedure has no inputs.
    pub context: String,
    pub value: String,
}
/// Empty in WHILE, and where no path arrives.
pub fn nullness(db: &Database, file: FileId, offset: u32) -> Vec<ValueInContext> {
    todo!()
}
/// Only the contexts in which the value is a known constant.
pub fn constants(db: &Database, file: FileId, offset: u32) -> Vec<ValueInContext> {
    todo!()
}
/// The parameters and assigned names in `range` that get `null` or `maybe null`, all contexts joined.
pub fn null_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, &'static str)> {
    todo!()
}
