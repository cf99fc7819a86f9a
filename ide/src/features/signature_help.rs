//! The parameters of the call being typed. Reads tokens, as such a call seldom parses.

use interflow_analysis::{Database, Target, names_in_scope, procedure_info};
use interflow_dataflow::ir::{FileId, Symbol};
use interflow_syntax::{Language, Span};

use super::inlay_hints::keyword;
use super::source::{Source, Token};

pub struct SignatureHelp {
    pub label: String,
    /// Plain text.
    pub documentation: Option<&'static str>,
    /// Bytes of `label`.
    pub parameters: Vec<Span>,
    /// Past the last parameter if there are too many arguments.
    pub active: usize,
}

pub fn signature_help(db: &Database, file: FileId, offset: u32) -> Option<SignatureHelp> {
    let source = Source::new(db, file);
    let mut tokens = source.tokens_around(Span::empty(offset));
    tokens.retain(|token| token.span.end <= offset && !token.is_comment());
    let (mut depth, mut commas) = (0, 0);
    while let Some(token) = tokens.pop() {
        match token.text {
            ";" | "{" | "}" | ":=" => return None,
            ")" | "]" => depth += 1,
            "(" | "[" if depth > 0 => depth -= 1,
            "," if depth == 0 => commas += 1,
            "(" => match tokens[..] {
                [.., Token { text: "fun" | "proc" | "procedure", .. }, _] => return None,
                [.., callee] if let Some(help) = describe(source, callee, commas) => {
                    return Some(help);
                }
                _ => commas = 0,
            },
            "[" => commas = 0,
            _ => {}
        }
    }
    None
}

fn describe(source: Source, callee: Token, active: usize) -> Option<SignatureHelp> {
    let Source { db, file, language, .. } = source;
    let target = match language {
        _ if !callee.is_word() => return None,
        Language::While => Target::Procedure(Symbol { file, name: callee.text.into() }),
        Language::Teal => {
            let mut names = names_in_scope(db, file, callee.span.start).into_iter();
            names.find(|(name, _)| name == callee.text)?.1
        }
    };
    let is_numbered = source.chunk_at(callee.span.start).is_some_and(|it| it.tree.is_numbered);
    let (parameters, result, documentation): (Vec<String>, _, _) = match target {
        Target::Builtin(builtin) => {
            let parameters = builtin.parameters().iter().map(|&name| name.to_owned());
            (parameters.collect(), String::new(), Some(builtin.description()))
        }
        // Each mode is spelt out, as one `val` may stand for several parameters.
        Target::Procedure(procedure) if language == Language::While && !is_numbered => {
            let parameters = procedure_info(db, &procedure)?.parameters.into_iter();
            let parameters = parameters.map(|(name, mode)| format!("{} {name}", keyword(mode)));
            (parameters.collect(), String::new(), None)
        }
        // The header as written has the types.
        Target::Procedure(procedure) => {
            let header = procedure_info(db, &procedure)?.signature;
            let (_, rest) = header.split_once('(')?;
            let (list, result) = rest.split_once(')').unwrap_or((rest, ""));
            let parameters = list.split(',').map(str::trim).filter(|it| !it.is_empty());
            (parameters.map(str::to_owned).collect(), result.to_owned(), None)
        }
        _ => return None,
    };
    let label = format!("{}({}){result}", callee.text, parameters.join(", "));
    let mut start = callee.text.len() + "(".len();
    let place = |parameter: &String| {
        let span = Span::from(start..start + parameter.len());
        start += parameter.len() + ", ".len();
        span
    };
    let parameters = parameters.iter().map(place).collect();
    Some(SignatureHelp { label, documentation, parameters, active })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    /// Expects the label with its active parameter between `«` and `»`, or nothing.
    #[track_caller]
    fn check(fixture: &str, expected: &str) {
        let Fixture { db, file, offset } = Fixture::new(fixture);
        let found = signature_help(&db, file, offset).map(|mut help| {
            if let Some(active) = help.parameters.get(help.active) {
                help.label.insert(active.end as usize, '»');
                help.label.insert(active.start as usize, '«');
            }
            help.label
        });
        assert_eq!(found.unwrap_or_default(), expected);
    }

    #[test]
    fn follows_the_cursor_through_unclosed_and_nested_calls() {
        let (first, second) = ("f(«a: int», b): any", "f(a: int, «b»): any");
        for (typed, expected) in [
            ("f($0", first),
            ("f(1,$0", second),
            ("f([1, 2, $0", first),
            ("f(\"a, (\", (1 + $0", second),
            ("f(/* , */ $0, 2);", first),
            ("f(1, concat($0", "concat(«first», second)"),
            ("f(concat(1, 2), $0", second),
            ("f(1, 2, $0", "f(a: int, b): any"),
            ("f(1, 2)$0", ""),
            ("f(1; $0", ""),
            ("var f; f($0", ""),
        ] {
            check(&format!("fun f(a: int, b): any = {{}}\nfun main() = {{ {typed}"), expected);
        }
    }

    #[test]
    fn a_header_is_no_call() {
        check("fun f(a, $0b) = {}", "");
    }

    #[test]
    fn spells_out_modes() {
        let text = "//- a.while\nproc p(val a, b; res c) is skip end;\ncall p(1, 2, $0";
        check(text, "p(val a, val b, «res c»)");
    }

    #[test]
    fn knows_imported_functions() {
        check("//- l.teal\nfun f(a) = {}\n//- m.teal\nimport l::f;\nfun g() = f($0", "f(«a»)");
    }
}
