//! Parses a whole file, checks what must hold of every tree, and prints it without its spelling.

use interflow_syntax::tree::*;
use interflow_syntax::{Language, Problem, ProblemKind, Span, parse, split, tokens};

pub struct File {
    pub text: String,
    /// Each chunk's place in the file, and its tree.
    pub chunks: Vec<(Span, Tree)>,
    /// With spans in the file.
    pub problems: Vec<Problem>,
}

impl File {
    #[track_caller]
    pub fn new(text: &str, language: Language) -> File {
        let outline = split(text, language);
        let mut file = File { text: text.into(), chunks: Vec::new(), problems: outline.problems };
        for chunk in outline.chunks {
            assert!(file.chunks.last().is_none_or(|(last, _)| last.end <= chunk.span.start));
            let source = &text[chunk.span.range()];
            let tree = parse(source, chunk.grammar);
            let statements = tree.statements.iter().map(|statement| statement.span);
            for span in statements.chain(tree.expressions.iter().map(|expression| expression.span))
            {
                assert!(source.get(span.range()).is_some(), "{span:?} in {source:?}");
            }
            for expression in &tree.expressions {
                if let ExpressionKind::Name(name) = &expression.kind {
                    assert_eq!(&source[expression.span.range()], name, "in {source:?}");
                }
            }
            let has_error = tree.statements.iter().any(|node| node.kind == StatementKind::Error)
                || tree.expressions.iter().any(|node| node.kind == ExpressionKind::Error);
            assert!(!has_error || tree.is_broken(), "nothing says what is wrong with {source:?}");
            file.problems.extend(tree.problems.iter().cloned().map(|problem| Problem {
                span: problem.span.shifted(chunk.span.start),
                fix: problem.fix.map(|fix| fix.shifted(chunk.span.start)),
                ..problem
            }));
            file.chunks.push((chunk.span, tree));
        }
        file.problems.sort_by_key(|problem| problem.span.start);
        for problem in &file.problems {
            let marked = text.get(problem.span.range());
            assert!(marked.is_some_and(|marked| !marked.is_empty()), "{problem:?} in {text:?}");
            assert!(!problem.message.contains(char::is_control), "{problem:?}");
            for edit in problem.fix.iter().flat_map(|fix| &fix.edits) {
                assert!(text.get(edit.span.range()).is_some(), "{problem:?} in {text:?}");
            }
        }
        let mut end = 0;
        for (_, span) in tokens(text, language) {
            assert!(end <= span.start && text.get(span.range()).is_some(), "{span:?} in {text:?}");
            end = span.end;
        }
        file
    }

    pub fn errors(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| problem.kind != ProblemKind::NotPortable)
    }

    /// The procedures, each with the tree it is in.
    pub fn procedures(&self) -> impl Iterator<Item = (&Procedure, &Tree)> {
        self.items().filter_map(|(item, tree)| match item {
            Item::Procedure(procedure) => Some((procedure, tree)),
            _ => None,
        })
    }

    fn items(&self) -> impl Iterator<Item = (&Item, &Tree)> {
        self.chunks.iter().flat_map(|(_, tree)| tree.items.iter().map(move |item| (item, tree)))
    }

    pub fn shape(&self) -> String {
        join(self.items().map(|(item, tree)| Printer(tree).item(item)), "; ")
    }

    /// The text with every problem's fix applied.
    pub fn fixed(&self) -> String {
        let fixes = self.problems.iter().filter_map(|problem| problem.fix.as_ref());
        let mut edits: Vec<_> = fixes.flat_map(|fix| &fix.edits).collect();
        edits.sort_by_key(|edit| edit.span);
        let mut text = self.text.clone();
        for edit in edits.into_iter().rev() {
            text.replace_range(edit.span.range(), &edit.text);
        }
        text
    }
}

/// Each text has no problem, and the shape beside it.
#[track_caller]
pub fn check_shapes(language: Language, cases: &[(&str, &str)]) {
    let found = cases.iter().map(|(text, shape)| {
        let file = File::new(text, language);
        let messages = file.problems.iter().map(|problem| format!(" ! {}", problem.message));
        (*text, file.shape() + &join(messages, ""), shape.to_string())
    });
    compare(found);
}

/// Each text has one problem: of this kind, between its `«` and `»`, with the message beside it.
#[track_caller]
pub fn check_problems(language: Language, kind: ProblemKind, cases: &[(&str, &str)]) {
    let found = cases.iter().map(|(marked, message)| {
        let text = marked.replace(['«', '»'], "");
        let problems = File::new(&text, language).problems.into_iter().map(|problem| {
            let mut marked = text.clone();
            marked.insert(problem.span.end as usize, '»');
            marked.insert(problem.span.start as usize, '«');
            format!("{marked:?} {:?}: {}", problem.kind, problem.message)
        });
        (*marked, join(problems, " AND "), format!("{marked:?} {kind:?}: {message}"))
    });
    compare(found);
}

/// The fixes turn each text into the one beside it, which has no problem left.
#[track_caller]
pub fn check_fixes(language: Language, cases: &[(&str, &str)]) {
    for (_, fixed) in cases {
        assert_eq!(File::new(fixed, language).problems, [], "{fixed}");
    }
    compare(
        cases
            .iter()
            .map(|(text, fixed)| (*text, File::new(text, language).fixed(), fixed.to_string())),
    );
}

#[track_caller]
fn compare<'a>(cases: impl Iterator<Item = (&'a str, String, String)>) {
    let wrong =
        cases.filter(|(_, found, expected)| found != expected).map(|(text, found, expected)| {
            format!("\n{text}\n   found {found}\nexpected {expected}\n")
        });
    let report = join(wrong, "");
    assert!(report.is_empty(), "{report}");
}

fn join(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

struct Printer<'a>(&'a Tree);

impl Printer<'_> {
    fn item(&self, item: &Item) -> String {
        match item {
            Item::Import { path, .. } => {
                format!(
                    "import {}",
                    join(path.iter().map(|segment| segment.name.to_string()), "::")
                )
            }
            Item::Statement(id) => self.statement(*id),
            Item::Procedure(procedure) => {
                let parameters =
                    procedure.parameters.iter().map(|parameter| match parameter.mode {
                        Mode::Value => parameter.name.name.to_string(),
                        Mode::Result => format!("res {}", parameter.name.name),
                    });
                format!(
                    "{}({}){} = <{}>{}",
                    procedure.name.name,
                    join(parameters, ", "),
                    label("^", procedure.entry_label),
                    self.statement(procedure.body),
                    label("^", procedure.exit_label),
                )
            }
        }
    }

    fn statement(&self, id: StatementId) -> String {
        let statement = &self.0[id];
        let (e, s) = (|id: &_| self.expression(*id), |id: &_| self.statement(*id));
        let text = match &statement.kind {
            StatementKind::Block(inner) => format!("{{{}}}", join(inner.iter().map(s), "; ")),
            StatementKind::Declare(declared) => {
                let declared = declared.iter().map(|one| {
                    let length = one.length.map(|length| format!("[{length}]"));
                    let value = one.initializer.map(|value| format!(" := {}", e(&value)));
                    format!(
                        "{}{}{}",
                        one.name.name,
                        length.unwrap_or_default(),
                        value.unwrap_or_default()
                    )
                });
                format!("var {}", join(declared, ", "))
            }
            StatementKind::Assign { target, value } => format!("{} := {}", e(target), e(value)),
            StatementKind::Evaluate(value) => e(value),
            StatementKind::If { test, then, otherwise: None } => {
                format!("if {} <{}>", e(test), s(then))
            }
            StatementKind::If { test, then, otherwise: Some(otherwise) } => {
                format!("if {} <{}> <{}>", e(test), s(then), s(otherwise))
            }
            StatementKind::While { test, body } => format!("while {} <{}>", e(test), s(body)),
            StatementKind::For { variable, array, body } => {
                format!("for {} in {} <{}>", variable.name.name, e(array), s(body))
            }
            StatementKind::Assert(test) => format!("assert {}", e(test)),
            StatementKind::Assume(test) => format!("assume {}", e(test)),
            StatementKind::Return(Some(value)) => format!("return {}", e(value)),
            StatementKind::Return(None) => "return".into(),
            StatementKind::Goto { test: None, target } => format!("goto {}", target.number),
            StatementKind::Goto { test: Some(test), target } => {
                format!("if {} goto {}", e(test), target.number)
            }
            StatementKind::Halt => "halt".into(),
            StatementKind::Skip => "skip".into(),
            StatementKind::Break => "break".into(),
            StatementKind::Continue => "continue".into(),
            StatementKind::Read(target) => format!("read {}", e(target)),
            StatementKind::Write(value) => format!("write {}", e(value)),
            StatementKind::Error => "?".into(),
        };
        text + &label("^", statement.label) + &label("_", statement.return_label)
    }

    fn expression(&self, id: ExpressionId) -> String {
        let e = |id: &_| self.expression(*id);
        match &self.0[id].kind {
            ExpressionKind::Integer(value) => value.to_string(),
            ExpressionKind::Boolean(value) => value.to_string(),
            ExpressionKind::String(text) => format!("'{text}'"),
            ExpressionKind::Null => "null".into(),
            ExpressionKind::Name(name) => name.to_string(),
            ExpressionKind::Call { callee, arguments } => {
                format!("{}({})", callee.name, join(arguments.iter().map(e), ", "))
            }
            ExpressionKind::Unary(UnaryOperator::Not, operand) => format!("(not {})", e(operand)),
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => format!("(- {})", e(operand)),
            ExpressionKind::Binary(operator, left, right) => {
                format!("({} {} {})", e(left), operator.symbol(), e(right))
            }
            ExpressionKind::Index { array, index } => format!("{}[{}]", e(array), e(index)),
            ExpressionKind::Array(elements) => format!("[{}]", join(elements.iter().map(e), ", ")),
            ExpressionKind::New { size, refuses_null: false } => format!("new {}", e(size)),
            ExpressionKind::New { size, .. } => format!("new nonnull {}", e(size)),
            ExpressionKind::NonNull(inner) => format!("(nonnull {})", e(inner)),
            ExpressionKind::Parenthesized(inner) => e(inner),
            ExpressionKind::Error => "?".into(),
        }
    }
}

fn label(sign: &str, label: Option<Label>) -> String {
    label.map(|label| format!("{sign}{}", label.number)).unwrap_or_default()
}
