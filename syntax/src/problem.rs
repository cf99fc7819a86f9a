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

impl Fix {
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
