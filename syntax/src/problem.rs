//! What the parsers have to say about a text.

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub span: Span,
    /// A plain sentence, with code between backticks.
    pub message: String,
    pub fix: Option<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    Syntax,
    UnsupportedFeature,
    LimitExceeded,
    /// Accepted here, but not by the reference Teal compiler.
    NotPortable,
}

/// Edits that cure a problem. They do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Problem {
    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Problem {
        Problem { kind: ProblemKind::Syntax, span, message: message.into(), fix: None }
    }

    pub(crate) fn unsupported(span: Span, message: impl Into<String>) -> Problem {
        Problem { kind: ProblemKind::UnsupportedFeature, ..Problem::syntax(span, message) }
    }

    pub(crate) fn limit(span: Span, message: impl Into<String>) -> Problem {
        Problem { kind: ProblemKind::LimitExceeded, ..Problem::syntax(span, message) }
    }

    /// `refused` completes "the reference Teal compiler does not accept".
    pub(crate) fn not_portable(span: Span, refused: &str) -> Problem {
        let message = format!("the reference Teal compiler does not accept {refused}");
        Problem { kind: ProblemKind::NotPortable, ..Problem::syntax(span, message) }
    }

    pub(crate) fn with_fix(self, fix: Fix) -> Problem {
        Problem { fix: Some(fix), ..self }
    }

    /// Adds the fix of writing `text` in place of the problem's span.
    pub(crate) fn replace_with(self, text: &str) -> Problem {
        let fix = Fix::replace(format!("Replace with `{text}`"), self.span, text);
        self.with_fix(fix)
    }
}

impl Fix {
    pub(crate) fn insert(at: u32, text: &str) -> Fix {
        Fix::replace(format!("Insert `{}`", text.trim()), Span::empty(at), text)
    }

    /// Writes `before` in place of `start`, and `after` at `end`.
    pub(crate) fn surround(title: &str, start: Span, before: &str, end: u32, after: &str) -> Fix {
        let mut fix = Fix::replace(title, start, before);
        fix.edits.push(Edit { span: Span::empty(end), text: after.into() });
        fix
    }

    pub fn replace(title: impl Into<String>, span: Span, text: impl Into<String>) -> Fix {
        Fix { title: title.into(), edits: vec![Edit { span, text: text.into() }] }
    }

    pub fn shifted(mut self, by: u32) -> Fix {
        for edit in &mut self.edits {
            edit.span = edit.span.shifted(by);
        }
        self
    }
}
