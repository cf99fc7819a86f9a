//! Procedures, and the calls between them.

use interflow_dataflow::ir::{Body, FileId, Location, NodeId, SourceMap, Symbol};
use interflow_syntax::{Mode, Name, Span, TokenClass};

use super::{locate, procedure_around};
use crate::call_graph::{main_procedure, program_graph, shown_procedures};
use crate::database::Db;
use crate::items::{Procedure, Source, declarations, outline};
use crate::lower::{Meaning, lower};
use crate::summaries::Summarised;
use crate::{Access, Database};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcedureInfo {
    pub symbol: Symbol,
    /// The main statements count as a procedure named `<program>`, with `is_declared` false.
    pub is_declared: bool,
    /// It does not parse, so the analyses assume the worst of it.
    pub is_broken: bool,
    pub name_span: Span,
    pub span: Span,
    /// The header as written, on one line and without comments.
    pub signature: String,
    pub parameters: Vec<(Name, Mode)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallSite {
    pub caller: Symbol,
    pub callee: Symbol,
    /// The callee's name in the call, in the caller's file.
    pub location: Location,
}

/// In source order.
pub fn procedures(db: &Database, file: FileId) -> Vec<ProcedureInfo> {
    let mut found: Vec<ProcedureInfo> =
        shown_procedures(db, db.input(file)).map(|it| info(db, it)).collect();
    found.sort_by_key(|info| info.span.start);
    found
}

pub fn procedure_info(db: &Database, procedure: &Symbol) -> Option<ProcedureInfo> {
    Some(info(db, Procedure::named(db, procedure)?))
}

/// Where a run starts: the first of the main statements, or else the name of Teal's `main`.
pub fn main_program(db: &Database, file: FileId) -> Option<Span> {
    let file = db.input(file);
    let (main, declared) = (main_procedure(db, file)?, declarations(db, file));
    let written = if declared.has_statements { main } else { declared.procedure_named("main")? };
    Some(info(db, written).name_span)
}

/// The globals that a WHILE program takes as its inputs.
pub fn inputs(db: &Database, file: FileId) -> Vec<Name> {
    let program = Summarised::new(db, db.input(file));
    let globals = program.graph.main.iter().flat_map(|&main| program.frame(main).globals.iter());
    globals.filter(|it| program.is_input_symbol(it)).map(|it| it.name.clone()).collect()
}

pub fn procedure_at(db: &Database, file: FileId, offset: u32) -> Option<Symbol> {
    let file = db.input(file);
    let procedure = procedure_around(db, file, offset)?;
    let (chunk, span) = outline(db, file).chunk_at(offset)?;
    let is_in_code = span.touches(offset) && declarations(db, file).top_level.contains(&chunk);
    (procedure.declaration(db).is_some() || is_in_code).then(|| procedure.symbol(db).clone())
}

/// A procedure's IR, its source map, and the offset in the file that the map counts from.
pub fn lowered<'db>(
    db: &'db Database,
    procedure: &Symbol,
) -> Option<(&'db Body, &'db SourceMap, u32)> {
    let procedure = Procedure::named(db, procedure)?;
    let lowered = lower(db, procedure);
    Some((&lowered.linked.body, &lowered.source, procedure.offset(db)))
}

pub fn calls_from(db: &Database, procedure: &Symbol) -> Vec<CallSite> {
    Procedure::named(db, procedure)
        .into_iter()
        .flat_map(|caller| written_calls(db, caller))
        .collect()
}

/// The calls of `procedure` that are written in `file`.
pub fn calls_to(db: &Database, file: FileId, procedure: &Symbol) -> Vec<CallSite> {
    let graph = program_graph(db, db.input(file));
    let rank = Procedure::named(db, procedure).and_then(|callee| graph.rank(callee));
    let callers = rank
        .into_iter()
        .flat_map(|rank| &graph.callers[rank])
        .map(|&caller| graph.procedures[caller]);
    let calls = callers
        .filter(|caller| caller.symbol(db).file == file)
        .flat_map(|caller| written_calls(db, caller));
    let mut found: Vec<CallSite> = calls.filter(|call| call.callee == *procedure).collect();
    found.sort_by_key(|call| call.location);
    found
}

/// The call at a node, unless it is one that the text does not show.
pub(super) fn call_site(db: &dyn Db, caller: Procedure<'_>, node: NodeId) -> Option<CallSite> {
    let lowered = lower(db, caller);
    let callee = lowered.linked.body.call_at(node)?.callee;
    Some(CallSite {
        caller: caller.symbol(db).clone(),
        callee: lowered.linked.body.callees[callee as usize].clone(),
        location: locate(db, caller, lowered.callee_span(node, callee)?),
    })
}

fn written_calls<'db>(db: &'db dyn Db, caller: Procedure<'db>) -> impl Iterator<Item = CallSite> {
    let lowered = lower(db, caller);
    lowered.mentions.iter().filter_map(move |mention| match mention.meaning {
        Meaning::Callee(callee) if mention.access == Access::Call => Some(CallSite {
            caller: caller.symbol(db).clone(),
            callee: lowered.linked.body.callees[callee as usize].clone(),
            location: locate(db, caller, mention.span),
        }),
        _ => None,
    })
}

fn info(db: &dyn Db, procedure: Procedure<'_>) -> ProcedureInfo {
    let (symbol, is_broken) = (procedure.symbol(db).clone(), lower(db, procedure).is_broken());
    let (Source::Declared(chunk, _), Some((_, declared))) =
        (procedure.source(db), procedure.declaration(db))
    else {
        let lowered = lower(db, procedure);
        let statements = lowered.statements.iter().map(|&(_, span)| span);
        let parts = statements.chain(lowered.mentions.iter().map(|mention| mention.span));
        let span = parts.reduce(Span::cover).unwrap_or(lowered.source.nodes[0]);
        let (name_span, signature) = (Span::empty(span.start), symbol.name.to_string());
        return ProcedureInfo {
            symbol,
            is_declared: false,
            is_broken,
            name_span,
            span,
            signature,
            parameters: Vec::new(),
        };
    };
    let header = &chunk.text(db)[declared.header.range()];
    let (mut signature, mut end) = (String::new(), 0);
    for (class, token) in interflow_syntax::tokens(header, procedure.file(db).options(db).language)
    {
        if class != TokenClass::Comment {
            signature += if token.start > end { " " } else { "" };
            signature += &header[token.range()];
            end = token.end;
        }
    }
    ProcedureInfo {
        symbol,
        is_declared: true,
        is_broken,
        name_span: locate(db, procedure, declared.name.span).span,
        span: locate(db, procedure, declared.span).span,
        signature,
        parameters: declared.parameters.iter().map(|it| (it.name.name.clone(), it.mode)).collect(),
    }
}
