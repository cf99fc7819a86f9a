//! Removes an assignment whose value is never read, but not the calls that it makes.

use interflow_analysis::{Access, Occurrence, Target, occurrence_at};
use interflow_dataflow::ir::Builtin;
use interflow_syntax::tree::{ExpressionId, StatementId, StatementKind};
use interflow_syntax::{Edit, Fix, Language, Span};

use crate::features::navigation::uses;
use crate::features::source::{CLOSERS, OPENERS, Source};
use crate::features::walk::{Chunk, Parent};

pub(super) fn fix(source: Source, name: Span) -> Option<Fix> {
    let chunk = source.chunk_at(name.start)?;
    let (id, parent) = chunk.statement_around(name)?;
    let span = chunk.statement_span(id);
    let variable = occurrence_at(source.db, source.file, name.start)?.target;
    let others =
        Vec::from_iter(uses(source.db, source.file, &variable).filter(|it| it.span != name));
    // Other files may import a global.
    let is_local = matches!(variable, Target::Local { .. });
    let (value, declaration) = match &chunk.tree[id].kind {
        &StatementKind::Assign { target, value }
            if chunk.expression_span(target).contains(name)
                && !declares_for_others(source, name) =>
        {
            (value, None)
        }
        StatementKind::Declare(declarations) => {
            let [declaration] = &declarations[..] else { return None };
            let end =
                chunk.place(declaration.annotation.map_or(declaration.name.span, |it| it.span)).end;
            let bare = format!("{};", source.slice(Span::new(span.start, end)));
            (declaration.initializer?, Some(bare).filter(|_| !is_local || !others.is_empty()))
        }
        // A `read` or a call must stay, and needs its variable.
        _ => return None,
    };
    let effects = effects(source, chunk, value);
    if chunk.tree.is_numbered {
        // The line stays, since a jump may lead to it.
        let rest = effects.first().map_or("skip", |&it| source.slice(chunk.expression_span(it)));
        let title = format!("Remove the assignment to `{}`", source.slice(name));
        return Some(Fix::replace(title, span, rest));
    }
    let keeping = if effects.is_empty() { "" } else { ", keeping its calls" };
    let title = format!("Remove the assignment to `{}`{keeping}", source.slice(name));
    if source.language == Language::While {
        let edits =
            remove_from_sequence(source, chunk, id, parent).filter(|_| declaration.is_none())?;
        return Some(Fix { title, edits });
    }
    // The calls come first, where the name still means what it meant to them.
    let calls = effects.into_iter().map(|call| source.slice(chunk.expression_span(call)));
    let statements: Vec<_> = calls.map(|call| format!("{call};")).chain(declaration).collect();
    let mut edits = vec![source.replace_statement(span, parent, &statements)];
    if let [only] = &others[..]
        && is_local
        && let Some(removal) = remove_bare_declaration(source, chunk, only)
    {
        if removal.span.end <= edits[0].span.start {
            edits.insert(0, removal);
        } else {
            // They are neighbours on one line, and both claim the blanks between them.
            let start = source.before(removal.span.start).trim_end().len() as u32;
            edits[0].span.start = start;
        }
    }
    Some(Fix { title, edits })
}

/// Removes the statement `var x;`, if that is where `name` is.
fn remove_bare_declaration(source: Source, chunk: Chunk, name: &Occurrence) -> Option<Edit> {
    let (id, _) = chunk.statement_around(name.span).filter(|_| name.access == Access::Declare)?;
    let is_alone = matches!(&chunk.tree[id].kind, StatementKind::Declare(all) if all.len() == 1);
    is_alone.then(|| source.delete(chunk.statement_span(id)))
}

/// The outermost calls in an expression that do more than compute a value, in the order they run.
pub(super) fn effects(source: Source, chunk: Chunk, root: ExpressionId) -> Vec<ExpressionId> {
    let has_effect = |id| {
        let Some((callee, _)) = chunk.call(id) else { return false };
        match occurrence_at(source.db, source.file, chunk.place(callee.span).start) {
            Some(name) if let Target::Builtin(builtin) = name.target => {
                matches!(builtin, Builtin::Print | Builtin::Read | Builtin::ReadInt)
            }
            _ => true,
        }
    };
    chunk.parts(root, |id| !has_effect(id)).into_iter().filter(|&id| has_effect(id)).collect()
}

/// Whether this assignment declares the name, as the lecture dialect allows, and the next use of
/// the name could not take that over.
fn declares_for_others(source: Source, name: Span) -> bool {
    let Some(first) = occurrence_at(source.db, source.file, name.start) else { return false };
    let mut later = uses(source.db, source.file, &first.target).filter(|it| it.span > name);
    first.access == Access::Initialize && later.next().is_some_and(|it| it.access == Access::Read)
}

/// Removes a WHILE statement with one `;`, or makes it `skip` if it stands alone.
fn remove_from_sequence(
    source: Source,
    chunk: Chunk,
    id: StatementId,
    parent: Parent,
) -> Option<Vec<Edit>> {
    let span = chunk.statement_span(id);
    let mut tokens = source.tokens_around(span);
    tokens.retain(|token| !token.is_comment());
    let previous = tokens.iter().rfind(|token| token.span.end <= span.start);
    let mut after = tokens.iter().skip_while(|token| token.span.start < span.end);
    let next = after.clone().next();
    // The tree keeps no group of one statement, so only the tokens show that one is there.
    let fills_group = previous.is_some_and(|token| OPENERS.contains(&token.text))
        && after.find(|token| token.text != ";").is_none_or(|token| CLOSERS.contains(&token.text));
    if fills_group || !matches!(parent, Parent::File) && chunk.block(parent).is_none() {
        // Brackets and a label stay.
        let StatementKind::Assign { target, value } = chunk.tree[id].kind else { return None };
        let span = chunk.expression_span(target).cover(chunk.expression_span(value));
        return Some(vec![Edit { span, text: "skip".to_owned() }]);
    }
    let semicolon = [next, previous].into_iter().flatten().find(|token| token.text == ";");
    let Some(semicolon) = semicolon.map(|token| token.span) else {
        return Some(vec![source.delete(span)]);
    };
    let between = Span::new(span.end.min(semicolon.end), span.start.max(semicolon.start));
    Some(match source.slice(between) {
        blanks if blanks.trim().is_empty() && semicolon < span => {
            vec![Edit { span: span.cover(semicolon), text: String::new() }]
        }
        blanks if blanks.trim().is_empty() => vec![source.delete(span.cover(semicolon))],
        _ => vec![source.delete(span), Edit { span: semicolon, text: String::new() }],
    })
}
