//! A file's outline, and the search for a name in the workspace.

use interflow_analysis::{Database, ProcedureInfo, globals, lowered, procedures};
use interflow_dataflow::ir::{FileId, LocalKind, Location};
use interflow_syntax::{Name, Span};

/// Editors ask again at each keystroke, so a search need not return more than fills a list.
const MAX_MATCHES: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Procedure,
    Variable,
    /// The main statements.
    Program,
}

pub struct DocumentSymbol {
    pub name: Name,
    pub kind: SymbolKind,
    pub detail: Option<String>,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<DocumentSymbol>,
}

pub struct WorkspaceSymbol {
    pub name: Name,
    pub kind: SymbolKind,
    pub location: Location,
}

/// Globals and procedures in source order, each procedure with its locals.
pub fn document_symbols(db: &Database, file: FileId) -> Vec<DocumentSymbol> {
    let procedures = procedures(db, file).into_iter().map(|info| DocumentSymbol {
        kind: SymbolKind::of(&info),
        children: locals(db, &info),
        name: info.symbol.name,
        detail: info.is_declared.then_some(info.signature),
        span: info.span.cover(info.name_span),
        name_span: info.name_span,
    });
    let globals = globals(db, file).into_iter().map(|(symbol, span)| variable(symbol.name, span));
    let mut symbols: Vec<_> = procedures.chain(globals).collect();
    symbols.sort_by_key(|symbol| symbol.span.start);
    symbols
}

/// The globals and procedures whose names hold the letters of `query` in order, the best first.
pub fn workspace_symbols(db: &Database, query: &str) -> Vec<WorkspaceSymbol> {
    let query = query.to_lowercase();
    let mut matches = Vec::new();
    for file in db.files() {
        let procedures = procedures(db, file).into_iter().filter(|info| info.is_declared);
        let procedures = procedures.map(|it| (it.symbol, it.name_span, SymbolKind::Procedure));
        let globals = globals(db, file).into_iter();
        let globals = globals.map(|(symbol, span)| (symbol, span, SymbolKind::Variable));
        matches.extend(procedures.chain(globals).filter_map(|(symbol, span, kind)| {
            let rank = rank(&symbol.name.to_lowercase(), &query)?;
            let location = Location { file, span };
            Some((rank, WorkspaceSymbol { name: symbol.name, kind, location }))
        }));
    }
    matches.sort_by_key(|&(rank, _)| rank);
    matches.into_iter().take(MAX_MATCHES).map(|(_, symbol)| symbol).collect()
}

impl SymbolKind {
    pub(super) fn of(info: &ProcedureInfo) -> SymbolKind {
        if info.is_declared { SymbolKind::Procedure } else { SymbolKind::Program }
    }
}

fn locals(db: &Database, info: &ProcedureInfo) -> Vec<DocumentSymbol> {
    let Some((body, source, offset)) = lowered(db, &info.symbol) else { return Vec::new() };
    let is_declared =
        |kind| matches!(kind, LocalKind::Declared | LocalKind::Output | LocalKind::Array(_));
    let declared = body.locals.iter().zip(&source.locals).filter(|(it, _)| is_declared(it.kind));
    let declared = declared.map(|(local, span)| variable(local.name.clone(), span.shifted(offset)));
    declared.filter(|local| info.span.contains(local.span)).collect()
}

fn variable(name: Name, span: Span) -> DocumentSymbol {
    let (kind, children) = (SymbolKind::Variable, Vec::new());
    DocumentSymbol { name, kind, detail: None, span, name_span: span, children }
}

/// Lower is better.
fn rank(name: &str, query: &str) -> Option<usize> {
    let mut letters = name.chars();
    let is_scattered = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
    let tests = [name == query, name.starts_with(query), name.contains(query), is_scattered];
    tests.iter().position(|&passes| passes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    #[track_caller]
    fn check(fixture: &str, expected: &str) {
        fn show(symbols: &[DocumentSymbol]) -> String {
            let show = |it: &DocumentSymbol| match it.kind {
                SymbolKind::Variable => it.name.to_string(),
                _ => format!("{}({})", it.name, show(&it.children)),
            };
            symbols.iter().map(show).collect::<Vec<_>>().join(" ")
        }
        let fixture = Fixture::new(fixture);
        assert_eq!(show(&document_symbols(&fixture.db, fixture.file)), expected);
    }

    #[test]
    fn outlines_both_languages() {
        check("var g;\nfun f(a) = { var b := f(f(a)); { var c; } }\nvar h;", "g f(b c) h");
        check("//- a.while\nproc p(val a) is x := a end;\ncall p(y)", "p() x <program>() y");
    }

    #[test]
    fn outlines_half_typed_code() {
        check("fun f() = { if \nfun g() = {}", "f() g()");
    }

    #[test]
    fn search_puts_the_closest_first() {
        let fixture = Fixture::new(
            "//- a.teal\nfun set_up_menu() = {}\nfun checksum() = {}\nfun other() = {}\n\
             //- b.while\nproc summary() is Sum := 1 end",
        );
        let found = workspace_symbols(&fixture.db, "sum");
        let names: Vec<_> = found.iter().map(|symbol| symbol.name.as_str()).collect();
        assert_eq!(names, ["Sum", "summary", "checksum", "set_up_menu"]);
    }
}
