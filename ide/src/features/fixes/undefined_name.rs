//! Imports, corrects or declares a name that nothing declares.

use interflow_analysis::wording::similar_names;
use interflow_analysis::{Target, imported_files, names_in_scope, procedures};
use interflow_syntax::tree::{ExpressionId, ExpressionKind, Item, StatementKind};
use interflow_syntax::{Edit, Fix, Language, Name, Span};

use super::initialize::{at_start, placeholder};
use super::layout::insert;
use crate::features::modules;
use crate::features::source::Source;
use crate::features::walk::Chunk;

/// The imports, and the spellings, offered for one name.
const MAX_SUGGESTIONS: usize = 3;

pub(super) fn fixes(source: Source, span: Span) -> Vec<Fix> {
    let Some(name) = Undefined::at(source, span) else { return Vec::new() };
    let mut fixes = name.imports();
    fixes.extend(name.spellings());
    match name.arguments {
        Some(arguments) => fixes.extend(name.declare_procedure(arguments)),
        None => fixes.extend(name.declare_local().into_iter().chain(name.declare_global())),
    }
    fixes
}

struct Undefined<'db> {
    source: Source<'db>,
    chunk: Chunk<'db>,
    span: Span,
    text: &'db str,
    /// `None` unless the name is called.
    arguments: Option<&'db [ExpressionId]>,
}

impl<'db> Undefined<'db> {
    fn at(source: Source<'db>, span: Span) -> Option<Undefined<'db>> {
        let chunk = source.chunk_at(span.start)?;
        let (statement, _) = chunk.statement_around(span)?;
        let mut calls = chunk.expressions_of(statement).into_iter().filter_map(|id| chunk.call(id));
        let call = calls.find(|(callee, _)| chunk.place(callee.span) == span);
        let arguments = call.map(|(_, arguments)| arguments);
        Some(Undefined { source, chunk, span, text: source.slice(span), arguments })
    }

    fn fits(&self, target: &Target) -> bool {
        matches!(target, Target::Procedure(_) | Target::Builtin(_)) == self.arguments.is_some()
    }

    fn imports(&self) -> Vec<Fix> {
        let Source { db, file, language, .. } = self.source;
        let offers = |&module: &_| {
            let is_wanted =
                |(name, target): &(Name, Target)| name == self.text && self.fits(target);
            [language, db.options(module).language] == [Language::Teal; 2]
                && module != file
                && modules::members(db, module).iter().any(is_wanted)
                && !imported_files(db, module).contains(&file)
        };
        let modules = db.files().into_iter().filter(offers);
        let paths = modules.filter_map(|module| modules::spelling(db, file, module));
        let import = |module| {
            let path = format!("{module}::{}", self.text);
            let edit = self.after_imports(format!("import {path};"))?;
            Some(Fix { title: format!("Import `{path}`"), edits: vec![edit] })
        };
        paths.take(MAX_SUGGESTIONS).filter_map(import).collect()
    }

    /// The names in scope that are a slip of the finger away, the nearest first.
    fn spellings(&self) -> Vec<Fix> {
        let Source { db, file, language, .. } = self.source;
        let candidates: Vec<Name> = if language == Language::While && self.arguments.is_some() {
            let declared = procedures(db, file).into_iter().filter(|info| info.is_declared);
            declared.map(|info| info.symbol.name).collect()
        } else {
            let names = names_in_scope(db, file, self.span.start).into_iter();
            names.filter(|(_, target)| self.fits(target)).map(|(name, _)| name).collect()
        };
        let near = similar_names(self.text, candidates.iter().map(Name::as_str));
        let change = |name: &str| Fix::replace(format!("Change to `{name}`"), self.span, name);
        near.into_iter().take(MAX_SUGGESTIONS).map(change).collect()
    }

    fn declare_procedure(&self, arguments: &[ExpressionId]) -> Option<Fix> {
        let Undefined { source, chunk, text: name, .. } = *self;
        let mut parameters: Vec<String> = Vec::new();
        for (number, &argument) in (1..).zip(arguments) {
            let mut parameter = match &chunk.tree[argument].kind {
                ExpressionKind::Name(name) => name.to_string(),
                _ => format!("arg{number}"),
            };
            while parameters.contains(&parameter) {
                parameter += &number.to_string();
            }
            parameters.push(parameter);
        }
        let (parameters, unit) = (parameters.join(", "), source.indent_unit());
        let (kind, lines) = match source.language {
            Language::Teal => (
                "function",
                [format!("fun {name}({parameters}) = {{"), format!("{unit}return 0;"), "}".into()],
            ),
            // Its lines would need numbers.
            Language::While if chunk.tree.is_numbered => return None,
            Language::While => {
                let mode = if arguments.is_empty() { "" } else { "val " };
                let header = format!("proc {name}({mode}{parameters}) is");
                ("procedure", [header, format!("{unit}skip"), "end;".into()])
            }
        };
        let start = match chunk.procedure_around(self.span) {
            Some(procedure) => chunk.place(procedure.span).start,
            None => self.start_of_main()?,
        };
        let edits = vec![source.insert_item(start, &lines)];
        Some(Fix { title: format!("Declare the {kind} `{name}`"), edits })
    }

    /// The last place before the main statements where a procedure may stand.
    fn start_of_main(&self) -> Option<u32> {
        let Undefined { source, chunk, .. } = *self;
        let opener = source.tokens(chunk.span).into_iter().find(|token| !token.is_comment())?;
        // Only a `begin` around the whole file may hold procedures.
        let is_wrapper = opener.text == "begin" && source.chunks().len() == 1;
        if source.language == Language::While && !is_wrapper {
            return Some(opener.span.start);
        }
        Some(self.first_item(|item| matches!(item, Item::Statement(_)))?.start)
    }

    /// Declares the variable in the function's outermost block, where all later uses can see it.
    fn declare_local(&self) -> Option<Fix> {
        let Undefined { source, chunk, span, text: name, .. } = *self;
        let body = chunk.procedure_around(span).filter(|_| source.language == Language::Teal)?.body;
        let mentions = |within: Span| source.tokens(within).into_iter().find(|it| it.text == name);
        let first = mentions(chunk.statement_span(body))?.span;
        let assigned = match chunk.tree[chunk.statement_around(first)?.0].kind {
            StatementKind::Assign { target, value } => {
                chunk.expression_span(target) == first
                    && mentions(chunk.expression_span(value)).is_none()
            }
            _ => false,
        };
        let declaration = match assigned {
            true => format!("var {name};"),
            false => format!("var {name} := {};", placeholder(source, span)),
        };
        let edit = match &chunk.tree[body].kind {
            StatementKind::Block(statements) => {
                let mut spans = statements.iter().map(|&id| chunk.statement_span(id));
                match spans.find(|statement| statement.contains(first))?.start {
                    start if assigned && start == first.start => insert(start, "var "),
                    start => source.insert_before(start, &declaration),
                }
            }
            _ => at_start(source, chunk, body, &declaration)?,
        };
        Some(Fix { title: format!("Declare the local variable `{name}`"), edits: vec![edit] })
    }

    fn declare_global(&self) -> Option<Fix> {
        let edit = self.after_imports(format!("var {};", self.text))?;
        let title = format!("Declare the global variable `{}`", self.text);
        (self.source.language == Language::Teal).then(|| Fix { title, edits: vec![edit] })
    }

    /// Puts a line below the last import, or else above the first item.
    fn after_imports(&self, line: String) -> Option<Edit> {
        let source = self.source;
        let first_other = self.first_item(|item| !matches!(item, Item::Import { .. }))?;
        let last_import = items(source).take_while(|(span, _)| *span < first_other).last();
        Some(match last_import.map(|(span, _)| source.line(span.end).end) {
            None => source.insert_item(first_other.start, &[line]),
            Some(end)
                if end < source.above_comments(first_other.start) && !is_quoted(source, end) =>
            {
                insert(end, format!("{}{line}", source.new_line(end)))
            }
            Some(_) => source.insert_before(first_other.start, &line),
        })
    }

    fn first_item(&self, is_wanted: fn(&Item) -> bool) -> Option<Span> {
        items(self.source).find(|(_, item)| is_wanted(item)).map(|(span, _)| span)
    }
}

fn items(source: Source<'_>) -> impl Iterator<Item = (Span, &Item)> {
    let chunks = source.chunks().into_iter();
    chunks.flat_map(|chunk| chunk.tree.items.iter().map(move |item| (chunk.item_span(item), item)))
}

/// Whether a comment goes on past the end of a line.
fn is_quoted(source: Source, line_end: u32) -> bool {
    let tokens = source.tokens_around(Span::empty(line_end));
    tokens.iter().any(|token| token.span.start < line_end && line_end < token.span.end)
}
