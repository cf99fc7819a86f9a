//! What Interflow says about a file, as plain data.

use interflow_dataflow::ir::Location;
use interflow_dataflow::show::Witness;
use interflow_syntax::{Fix, Problem, ProblemKind, Span};

use crate::wording::sentence;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    /// A plain sentence, with code between backticks.
    pub message: String,
    /// From cause to effect.
    pub trace: Vec<Step>,
    /// A cure that the parser or the lowering already knows.
    pub fix: Option<Fix>,
    /// An input on which the program fails here, or never gets out.
    pub witness: Option<Witness>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub location: Location,
    pub message: String,
    /// If it is a step of the run that the message is about: how many nodes that run had started.
    pub time: Option<u32>,
}

/// The most severe comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
            Severity::Hint => "hint",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident $description:literal)*) => {
        /// Ordered by what matters most when a file has too many diagnostics to show.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub fn default_severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity),* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Code::$variant => $description),* }
            }
        }
    };
}

codes! {
    LimitExceeded "limit-exceeded" Error "The input is past a documented limit."
    SyntaxError "syntax-error" Error "The text does not follow the grammar."
    UnsupportedFeature "unsupported-feature" Error "The feature belongs to a larger language."
    UnresolvedImport "unresolved-import" Error "An import names a missing module or member."
    ImportCycle "import-cycle" Error "A module imports itself, directly or through others."
    UndefinedName "undefined-name" Error "A name has no declaration in scope."
    DuplicateName "duplicate-name" Error "A name is declared twice in one scope."
    WrongKind "wrong-kind" Error "A function is used as a variable, or the reverse."
    InvalidTarget "invalid-target" Error "Only a variable or an element can be assigned."
    NoEffect "no-effect" Error "A bare name or literal stands as a statement."
    GlobalInitializer "global-initializer" Error "Standard Teal-0 gives globals no initialiser."
    NonnullWithoutValue "nonnull-without-value" Error "A `nonnull` variable would start as null."
    ArityMismatch "arity-mismatch" Error "A call has the wrong number of arguments."
    DuplicateLabel "duplicate-label" Error "Two blocks have the same label."
    NullDereference "null-dereference" Error "An operation that fails on null always gets null."
    PossibleNullDereference "possible-null-dereference" Warning "An operation that fails on null gets null on some valid path."
    NullArgument "null-argument" Warning "A call leads to a null failure in another file."
    MisleadingIndentation "misleading-indentation" Warning "A statement is indented as if it were in a body that has ended."
    DivisionByZero "division-by-zero" Warning "A run divides by 0."
    IndexOutOfBounds "index-out-of-bounds" Warning "A run indexes outside an array."
    NegativeArraySize "negative-array-size" Warning "A run gives `new` a negative size."
    TypeMismatch "type-mismatch" Warning "A run gives an operation a value of the wrong kind."
    AssertionFailure "assertion-failure" Warning "A run fails an `assert`."
    EndlessLoop "endless-loop" Warning "A run provably stays in a loop for ever."
    EndlessRecursion "endless-recursion" Warning "A run provably recurses for ever."
    ResultUnassigned "result-unassigned" Warning "Some path leaves a `res` parameter unassigned."
    UninitializedVariable "uninitialized-variable" Warning "A variable is read before it is assigned on some valid path."
    DeadAssignment "dead-assignment" Warning "An assigned value is never read."
    PrecisionReduced "precision-reduced" Info "An analysis was cut back to stay within a budget."
    NotPortable "not-portable" Info "The reference Teal compiler refuses this, or runs it differently."
    UnreachableCode "unreachable-code" Hint "No path leads to this code."
    UnusedProcedure "unused-procedure" Hint "The main program never calls this procedure."
    ProgramInput "program-input" Hint "This is the first read of an input of a WHILE program."
}

impl Code {
    pub fn named(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Whether a file shows only so many of these, lest they crowd out errors and null failures.
    pub(crate) fn is_capped(self) -> bool {
        let is_about_null = matches!(self, Code::PossibleNullDereference | Code::NullArgument);
        self.default_severity() != Severity::Error && !is_about_null
    }

    /// Whether editors should fade the code out.
    pub fn marks_unnecessary(self) -> bool {
        matches!(self, Code::UnreachableCode | Code::UnusedProcedure)
    }
}

impl Diagnostic {
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        let severity = code.default_severity();
        Diagnostic {
            code,
            severity,
            span,
            message: message.into(),
            trace: Vec::new(),
            fix: None,
            witness: None,
        }
    }

    pub(crate) fn add_step(&mut self, location: Location, message: impl Into<String>) {
        self.trace.push(Step { location, message: message.into(), time: None });
    }

    /// The same diagnostic for text that starts `by` bytes into its file.
    pub(crate) fn shifted(mut self, by: u32) -> Diagnostic {
        self.span = self.span.shifted(by);
        self.fix = self.fix.map(|fix| fix.shifted(by));
        for step in &mut self.trace {
            step.location.span = step.location.span.shifted(by);
        }
        self
    }
}

impl From<&Problem> for Diagnostic {
    fn from(problem: &Problem) -> Diagnostic {
        let code = match problem.kind {
            ProblemKind::Syntax => Code::SyntaxError,
            ProblemKind::UnsupportedFeature => Code::UnsupportedFeature,
            ProblemKind::LimitExceeded => Code::LimitExceeded,
            ProblemKind::NotPortable => Code::NotPortable,
        };
        Diagnostic {
            fix: problem.fix.clone(),
            ..Diagnostic::new(code, problem.span, sentence(&problem.message))
        }
    }
}
