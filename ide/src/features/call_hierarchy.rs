//! Who calls a procedure, and whom it calls.

use std::collections::HashMap;

use interflow_analysis::{
    CallSite, Database, ProcedureInfo, Target, calls_from, occurrence_at, procedure_at,
    procedure_info,
};
use interflow_dataflow::ir::{FileId, Symbol};
use interflow_syntax::{Name, Span};

use super::SymbolKind;
use super::workspace::Dependents;

/// A procedure, or a file's main statements. Its name finds it again: an edit may move it.
pub struct CallItem {
    pub name: Name,
    /// `Procedure` or `Program`.
    pub kind: SymbolKind,
    pub detail: String,
    pub file: FileId,
    pub span: Span,
    pub name_span: Span,
}

pub struct Calls {
    pub item: CallItem,
    /// The callee's name in each call, in the caller's file.
    pub spans: Vec<Span>,
}

/// The procedure named at `offset`, or else the one that holds it.
pub fn call_item(db: &Database, file: FileId, offset: u32) -> Option<CallItem> {
    let procedure = match occurrence_at(db, file, offset).map(|occurrence| occurrence.target) {
        Some(Target::Procedure(procedure)) => procedure,
        _ => procedure_at(db, file, offset)?,
    };
    procedure_info(db, &procedure).map(item)
}

pub fn incoming_calls(db: &Database, file: FileId, name: &str) -> Vec<Calls> {
    let procedure = Symbol { file, name: name.into() };
    group(db, Dependents::of(db, file).calls_to(&procedure), |call| call.caller)
}

pub fn outgoing_calls(db: &Database, file: FileId, name: &str) -> Vec<Calls> {
    let mut calls = calls_from(db, &Symbol { file, name: name.into() });
    calls.sort_by_key(|call| call.location);
    group(db, calls, |call| call.callee)
}

/// Gathers the calls that have the same procedure at their `other_end`.
fn group(db: &Database, calls: Vec<CallSite>, other_end: fn(CallSite) -> Symbol) -> Vec<Calls> {
    let mut groups: Vec<Calls> = Vec::new();
    let mut places: HashMap<Symbol, usize> = HashMap::new();
    for call in calls {
        let span = call.location.span;
        let procedure = other_end(call);
        if let Some(&place) = places.get(&procedure) {
            groups[place].spans.push(span);
        } else if let Some(info) = procedure_info(db, &procedure) {
            places.insert(procedure, groups.len());
            groups.push(Calls { item: item(info), spans: vec![span] });
        }
    }
    groups
}

fn item(info: ProcedureInfo) -> CallItem {
    CallItem {
        kind: SymbolKind::of(&info),
        name: info.symbol.name,
        detail: info.signature,
        file: info.symbol.file,
        span: info.span.cover(info.name_span),
        name_span: info.name_span,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    /// Expects `callers -> item -> callees`, with a `*` for each call.
    #[track_caller]
    fn check(fixture: &str, expected: &str) {
        let Fixture { db, file, offset } = Fixture::new(fixture);
        let show = |calls: Vec<Calls>| {
            let show = |it: &Calls| format!("{}{}", it.item.name, "*".repeat(it.spans.len()));
            calls.iter().map(show).collect::<Vec<_>>().join(" ")
        };
        let item = call_item(&db, file, offset).unwrap();
        let incoming = show(incoming_calls(&db, item.file, &item.name));
        let outgoing = show(outgoing_calls(&db, item.file, &item.name));
        assert_eq!(format!("{incoming} -> {} -> {outgoing}", item.name).trim(), expected);
    }

    #[test]
    fn starts_from_a_name_a_keyword_or_a_call() {
        let text = "fun a() = { b(c()); b(1); }\nfun b(x) = b(x);\nfun c() = print(1);";
        check(&text.replace("fun b", "fun $0b"), "a** b* -> b -> b*");
        check(&format!("$0{text}"), "-> a -> b** c*");
        check(&text.replace("fun c", "$0fun c"), "a* -> c ->");
        check(&text.replace("b(c", "b(c$0"), "a* -> c ->");
    }

    #[test]
    fn crosses_files() {
        let text = "//- lib.teal\nfun f() = g();\nfun g() = {}\n\
                    //- a.teal\nimport lib::f;\nfun a() = f$0();\n\
                    //- b.teal\nimport lib::f;\nfun b() = f();\n\
                    //- c.teal\nfun f() = {}\nfun c() = f();";
        check(text, "a* b* -> f -> g*");
    }

    #[test]
    fn the_main_statements_are_an_item() {
        check("//- a.while\nproc p$0() is skip end;\np(); call p()", "<program>** -> p ->");
        check("//- a.while\nproc p() is skip end;\np(); sk$0ip", "-> <program> -> p*");
        check("//- a.teal lecture\nfun f() = {}\nf();\nx :=$0 1;", "-> <program> -> f*");
    }
}
