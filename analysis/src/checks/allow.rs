//! `// interflow: allow(CODE, …)` silences codes on its line or, if it stands alone, on the next.

use interflow_syntax::allow::{MARKER, lines_covered};
use interflow_syntax::{Language, Span, TokenClass};

use crate::Code;

/// Each code with the text of a line that it is allowed on.
pub(super) struct Allowances(Vec<(Code, Span)>);

impl Allowances {
    pub(super) fn of(text: &str, language: Language) -> Allowances {
        let mut allowed = Vec::new();
        // Only a file that has such a comment pays for being lexed again.
        let tokens = if Allowances::may_be_in(text) {
            interflow_syntax::tokens(text, language)
        } else {
            Vec::new()
        };
        for (_, comment) in tokens.into_iter().filter(|(class, _)| *class == TokenClass::Comment) {
            let mut codes = codes_in(&text[comment.range()]).peekable();
            if codes.peek().is_some() {
                let lines = lines_covered(text, comment);
                allowed.extend(codes.map(|code| (code, lines)));
            }
        }
        allowed.sort();
        Allowances(allowed)
    }

    pub(super) fn may_be_in(text: &str) -> bool {
        text.contains(MARKER)
    }

    pub(super) fn allows(&self, code: Code, span: Span) -> bool {
        let after =
            self.0.partition_point(|&(other, lines)| (other, lines.start) <= (code, span.start));
        self.0[..after]
            .last()
            .is_some_and(|&(other, lines)| other == code && lines.touches(span.start))
    }
}

fn codes_in(comment: &str) -> impl Iterator<Item = Code> {
    let lists = comment.split(MARKER).skip(1).filter_map(|rest| {
        let arguments = rest.trim_start().strip_prefix("allow")?.trim_start().strip_prefix('(')?;
        Some(arguments.split_once(')')?.0)
    });
    lists.flat_map(|list| list.split(',')).filter_map(|name| Code::named(name.trim()))
}
