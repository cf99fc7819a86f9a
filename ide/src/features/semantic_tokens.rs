//! Colouring that knows what each name stands for.

use interflow_analysis::{Access, Database, Occurrence, Target, lowered, occurrences};
use interflow_dataflow::ir::FileId;
use interflow_syntax::{Span, TokenClass};

use super::navigation::declares;
use super::source::Source;

/// Never spans lines.
pub struct SemanticToken {
    pub span: Span,
    pub kind: TokenKind,
    /// Bit `i` stands for `TOKEN_MODIFIERS[i]`.
    pub modifiers: u32,
}

/// `kind as usize` is an index into `TOKEN_KINDS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Function,
    Parameter,
    Variable,
    Namespace,
    Keyword,
    Type,
    Number,
    String,
    Operator,
    Comment,
}

pub const TOKEN_KINDS: [&str; 10] = [
    "function",
    "parameter",
    "variable",
    "namespace",
    "keyword",
    "type",
    "number",
    "string",
    "operator",
    "comment",
];

pub const TOKEN_MODIFIERS: [&str; 4] = ["declaration", "modification", "static", "defaultLibrary"];

/// In source order. `None` stands for the whole file.
pub fn semantic_tokens(db: &Database, file: FileId, range: Option<Span>) -> Vec<SemanticToken> {
    let source = Source::new(db, file);
    let range = range.unwrap_or(source.whole());
    let overlaps = |span: Span| span.start < range.end && range.start < span.end;
    let mut names = occurrences(db, file).into_iter().peekable();
    let mut found = Vec::new();
    for token in source.tokens_around(range).into_iter().filter(|token| overlaps(token.span)) {
        while names.next_if(|name| name.span.end <= token.span.start).is_some() {}
        // A name comes before the token's class, as WHILE allows a variable named `res`.
        let (kind, modifiers) = match names.peek() {
            Some(name) if token.is_word() && name.span.contains(token.span) => {
                (kind_of_name(db, &name.target), modifiers(name))
            }
            // Only what it stands for tells `assert(x)` from a call.
            _ if token.text == "assert" => (TokenKind::Keyword, 0),
            _ => match kind_of_class(token.class) {
                Some(kind) => (kind, 0),
                None => continue,
            },
        };
        let mut start = token.span.start;
        for line in token.text.split(['\n', '\r']) {
            let span = Span::from(0..line.len()).shifted(start);
            if !line.is_empty() && overlaps(span) {
                found.push(SemanticToken { span, kind, modifiers });
            }
            start = span.end + 1;
        }
    }
    found
}

fn kind_of_name(db: &Database, target: &Target) -> TokenKind {
    let parameters = |of| lowered(db, of).map_or(0, |(body, ..)| body.parameters().len());
    match target {
        Target::Procedure(_) | Target::Builtin(_) => TokenKind::Function,
        Target::Local { procedure, index } if (*index as usize) < parameters(procedure) => {
            TokenKind::Parameter
        }
        Target::Local { .. } | Target::Global(_) => TokenKind::Variable,
        Target::Module(_) => TokenKind::Namespace,
    }
}

fn modifiers(name: &Occurrence) -> u32 {
    let applies: [bool; TOKEN_MODIFIERS.len()] = [
        declares(name),
        name.access == Access::Write,
        matches!(name.target, Target::Global(_)),
        matches!(name.target, Target::Builtin(_)),
    ];
    applies.iter().enumerate().map(|(bit, &applies)| u32::from(applies) << bit).sum()
}

fn kind_of_class(class: TokenClass) -> Option<TokenKind> {
    match class {
        TokenClass::Keyword => Some(TokenKind::Keyword),
        TokenClass::Type => Some(TokenKind::Type),
        TokenClass::Number => Some(TokenKind::Number),
        TokenClass::String => Some(TokenKind::String),
        TokenClass::Operator => Some(TokenKind::Operator),
        TokenClass::Comment => Some(TokenKind::Comment),
        TokenClass::Name | TokenClass::Punctuation | TokenClass::Invalid => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    /// Expects the tokens from the cursor to the end, without operators.
    #[track_caller]
    fn check(fixture: &str, expected: &str) {
        let fixture = Fixture::new(fixture);
        let range =
            (fixture.offset > 0).then(|| Span::new(fixture.offset, fixture.source().whole().end));
        let show = |token: SemanticToken| {
            let set = (0..).zip(TOKEN_MODIFIERS).filter(|(bit, _)| token.modifiers >> bit & 1 == 1);
            let kind = [TOKEN_KINDS[token.kind as usize]].into_iter();
            let words: Vec<_> = kind.chain(set.map(|(_, modifier)| modifier)).collect();
            format!("{}={}", fixture.source().slice(token.span), words.join("."))
        };
        let tokens = semantic_tokens(&fixture.db, fixture.file, range).into_iter();
        let tokens = tokens.filter(|token| token.kind != TokenKind::Operator);
        assert_eq!(tokens.map(show).collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn names_are_coloured_by_what_they_stand_for() {
        check(
            "//- main.teal\nimport lib::g;\nfun f(a: int) = { g := print(a); }\n//- lib.teal\nvar g;",
            "import=keyword lib=namespace g=variable.static fun=keyword f=function.declaration \
             a=parameter.declaration int=type g=variable.modification.static \
             print=function.defaultLibrary a=parameter",
        );
        check("//- a.while\nres := 1", "res=variable.modification.static 1=number");
    }

    #[test]
    fn words_that_may_be_names_are_keywords_only_where_they_are_none() {
        check(
            "fun f(in) = $0for x : nonnull int in in { assert(x); }",
            "for=keyword x=variable.declaration nonnull=type int=type in=keyword in=parameter \
             assert=keyword x=variable",
        );
        check("fun assert(b) = $0assert(b);", "assert=function b=parameter");
        check("//- a.while\nassume assume", "assume=keyword assume=variable.static");
    }

    #[test]
    fn no_token_spans_lines() {
        check("/* a\r\n\r\nb */", "/* a=comment b */=comment");
    }

    #[test]
    fn a_range_may_start_inside_a_comment() {
        check(
            "fun f() = {}\n/* a\n$0fun */ var x;",
            "fun */=comment var=keyword x=variable.declaration.static",
        );
    }
}
