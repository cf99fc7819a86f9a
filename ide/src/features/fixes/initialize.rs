//! Gives a variable a first value.

use interflow_analysis::{Target, declaration, occurrence_at};
use interflow_dataflow::ir::Builtin;
use interflow_syntax::tree::{ExpressionKind, Item, StatementId, StatementKind};
use interflow_syntax::{Edit, Fix, Language, Span};

use super::layout::insert;
use crate::features::source::Source;
use crate::features::walk::{Chunk, Parent};

/// `name` is a read of the variable, or its declaration as a `res` parameter.
pub(super) fn fix(source: Source, name: Span) -> Option<Fix> {
    let Source { db, file, .. } = source;
    // A new line would need a number.
    source.chunk_at(name.start).filter(|chunk| !chunk.tree.is_numbered)?;
    let target = occurrence_at(db, file, name.start)?.target;
    let value = placeholder(source, name);
    let assignment = format!("{} := {value};", source.slice(name));
    let edit = match target {
        Target::Local { .. } => {
            let declared = declaration(db, &target)?.span;
            let chunk = source.chunk_at(declared.start)?;
            match chunk.statement_around(declared) {
                Some((id, parent)) if let StatementKind::Declare(_) = chunk.tree[id].kind => {
                    at_declaration(source, chunk, id, parent, value, &assignment)?
                }
                _ => match chunk.procedure_around(declared) {
                    Some(procedure) => at_start(source, chunk, procedure.body, &assignment)?,
                    None => at_start_of_program(source, &assignment)?,
                },
            }
        }
        _ => at_start_of_program(source, &assignment)?,
    };
    Some(Fix {
        title: format!("Initialise `{}` to `{value}`", source.slice(name)),
        edits: vec![edit],
    })
}

/// A value of the kind that the use of `name` needs.
pub(super) fn placeholder(source: Source, name: Span) -> &'static str {
    let needed = || {
        let chunk = source.chunk_at(name.start)?;
        let (statement, _) = chunk.statement_around(name)?;
        let is_name = |id| chunk.expression_span(chunk.without_parentheses(id)) == name;
        chunk.expressions_of(statement).into_iter().find_map(|id| match &chunk.tree[id].kind {
            ExpressionKind::Index { array, .. } if is_name(*array) => Some("[0]"),
            ExpressionKind::Call { callee, arguments }
                if arguments.iter().any(|&it| is_name(it)) =>
            {
                match Builtin::named(&callee.name)? {
                    Builtin::ArrayLength => Some("[]"),
                    Builtin::Concat | Builtin::CanConvertToInt => Some("\"\""),
                    Builtin::StringToInt => Some("\"0\""),
                    _ => None,
                }
            }
            _ => None,
        })
    };
    needed().filter(|_| source.language == Language::Teal).unwrap_or("0")
}

fn at_declaration(
    source: Source,
    chunk: Chunk,
    id: StatementId,
    parent: Parent,
    value: &str,
    assignment: &str,
) -> Option<Edit> {
    let span = chunk.statement_span(id);
    if source.language == Language::Teal {
        let declaration = source.slice(span).strip_suffix(';')?.trim_end();
        return Some(insert(span.start + declaration.len() as u32, format!(" := {value}")));
    }
    let mut later = chunk.block(parent)?.iter().copied().skip_while(|&other| other != id);
    let next = later.find(|&other| !only_declares(chunk, other))?;
    Some(source.insert_before(chunk.statement_span(next).start, assignment))
}

/// Before the main statements.
fn at_start_of_program(source: Source, statement: &str) -> Option<Edit> {
    let chunks = source.chunks();
    let mut items =
        chunks.iter().flat_map(|&chunk| chunk.tree.items.iter().map(move |it| (chunk, it)));
    items.find_map(|(chunk, item)| match *item {
        Item::Statement(id) if !only_declares(chunk, id) => {
            Some(source.insert_before(first_action(chunk, id).start, statement))
        }
        _ => None,
    })
}

/// Makes `statement` the first that a procedure's `body` runs.
pub(super) fn at_start(
    source: Source,
    chunk: Chunk,
    body: StatementId,
    statement: &str,
) -> Option<Edit> {
    let span = chunk.statement_span(body);
    Some(match (source.language, &chunk.tree[body].kind) {
        (Language::While, _) => source.insert_before(first_action(chunk, body).start, statement),
        (Language::Teal, StatementKind::Block(statements)) => {
            source.insert_before(chunk.statement_span(*statements.first()?).start, statement)
        }
        (Language::Teal, _) => {
            let statements = [statement.to_owned(), source.indented(span)];
            source.replace_statement(span, Parent::Procedure, &statements)
        }
    })
}

/// The first statement in `id` that is more than a group or a declaration.
fn first_action(chunk: Chunk, mut id: StatementId) -> Span {
    while let StatementKind::Block(inner) = &chunk.tree[id].kind
        && let Some(&first) = inner.iter().find(|&&it| !only_declares(chunk, it))
    {
        id = first;
    }
    chunk.statement_span(id)
}

pub(super) fn only_declares(chunk: Chunk, id: StatementId) -> bool {
    let StatementKind::Declare(declarations) = &chunk.tree[id].kind else { return false };
    declarations.iter().all(|declaration| declaration.initializer.is_none())
}
