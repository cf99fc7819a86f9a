//! "3 callers · 2 contexts" above each procedure.

use std::collections::HashMap;

use interflow_analysis::wording::counted;
use interflow_analysis::{Database, ProcedureInfo, calls_from, procedures};
use interflow_dataflow::ir::{FileId, Location, Symbol};
use interflow_syntax::Span;

use super::workspace::Dependents;

pub struct CodeLens {
    /// The procedure's name.
    pub span: Span,
    pub title: String,
    /// One for each call, so that the list that opens is as long as the title says.
    pub callers: Vec<Location>,
}

pub fn code_lenses(db: &Database, file: FileId) -> Vec<CodeLens> {
    let dependents = Dependents::of(db, file);
    // One pass over all calls: asking for each procedure's callers would read a caller many times.
    let mut calls: HashMap<Symbol, Vec<Location>> = HashMap::new();
    for caller in dependents.files().flat_map(|file| procedures(db, file)) {
        for call in calls_from(db, &caller.symbol) {
            calls.entry(call.callee).or_default().push(call.location);
        }
    }
    let mut declared = procedures(db, file);
    declared.retain(|info| info.is_declared);
    let counts = dependents.context_counts(&Vec::from_iter(declared.iter().map(|it| &it.symbol)));
    let lens = |(info, contexts): (&ProcedureInfo, usize)| {
        let callers = calls.remove(&info.symbol).unwrap_or_default();
        let title = match counted(callers.len(), "caller") {
            _ if callers.is_empty() && info.symbol.name == "main" => return None,
            title if contexts > 1 => format!("{title} · {contexts} contexts"),
            title => title,
        };
        Some(CodeLens { span: info.name_span, title, callers })
    };
    declared.iter().zip(counts).filter_map(lens).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    /// Expects each lens, followed by its callers.
    #[track_caller]
    fn check(fixture: &str, expected: &[&str]) {
        let fixture = Fixture::new(fixture);
        let mut found = Vec::new();
        for lens in code_lenses(&fixture.db, fixture.file) {
            found.push(format!("{}: {}", fixture.source().slice(lens.span), lens.title));
            found.extend(fixture.show_all(lens.callers));
        }
        assert_eq!(found, expected);
    }

    #[test]
    fn calls_with_one_input_share_a_context() {
        check(
            "fun id(x) = return x;\nfun main() = {\nid(1);\nid(1);\nid(null);\n}",
            &["id: 3 callers · 2 contexts", "«id»(1);", "«id»(1);", "«id»(null);"],
        );
    }

    #[test]
    fn the_main_statements_call_but_get_no_lens() {
        let text = "//- a.while\nproc p(val a) is x := a end;\ncall p(1)";
        check(text, &["p: 1 caller", "call «p»(1)"]);
    }

    #[test]
    fn a_library_counts_its_importers() {
        check(
            "//- lib.teal\nfun id(x) = return x;\n\
             //- a.teal\nimport lib::id;\nfun main() = id(null);\n\
             //- b.teal\nimport lib::id;\nfun main() = id(null);",
            &[
                "id: 2 callers",
                "a.teal: fun main() = «id»(null);",
                "b.teal: fun main() = «id»(null);",
            ],
        );
    }
}
