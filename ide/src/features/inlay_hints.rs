//! Notes shown between the words of a program: what may be null, whether an assertion is proved,
//! parameter modes, and labels.

use std::collections::HashSet;

use interflow_analysis::{Database, assertion_hints, null_hints, procedure_info, program};
use interflow_dataflow::ir::{Action, FileId, NodeId, Symbol};
use interflow_syntax::tree::{ExpressionKind, StatementKind};
use interflow_syntax::{Language, Mode, Span};

use super::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HintSwitches {
    pub nullness: bool,
    pub assertions: bool,
    pub modes: bool,
    pub labels: bool,
}

pub struct InlayHint {
    pub offset: u32,
    pub label: String,
    pub kind: HintKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    /// Follows a name like a type, colon included.
    Nullness,
    /// Follows an assertion, and wants a space on its left.
    Assertion,
    /// Precedes an argument, like a parameter's name, and wants a space on its right.
    Mode,
    /// Follows a block.
    Label,
}

/// In source order.
pub fn inlay_hints(
    db: &Database,
    file: FileId,
    range: Span,
    switches: HintSwitches,
) -> Vec<InlayHint> {
    let source = Source::new(db, file);
    let mut hints = Vec::new();
    if switches.nullness {
        let obvious = set_to_null(source, range);
        let found = null_hints(db, file, range).into_iter();
        hints.extend(found.filter(|(name, _)| !obvious.contains(name)).map(|(name, value)| {
            InlayHint { offset: name.end, label: format!(": {value}"), kind: HintKind::Nullness }
        }));
    }
    if switches.assertions {
        hints.extend(assertion_hints(db, file, range).into_iter().map(|(assertion, is_proved)| {
            let label = if is_proved { "proved" } else { "not proved" }.to_owned();
            InlayHint { offset: assertion.end, label, kind: HintKind::Assertion }
        }));
    }
    if switches.modes && source.language == Language::While {
        hints.extend(modes(source, range));
    }
    if switches.labels {
        hints.extend(labels(source, range));
    }
    hints.retain(|hint| range.touches(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

pub(super) fn keyword(mode: Mode) -> &'static str {
    match mode {
        Mode::Value => "val",
        Mode::Result => "res",
    }
}

/// The names that get the literal `null`, where a hint would only repeat the text.
fn set_to_null(source: Source, range: Span) -> HashSet<Span> {
    let mut names = HashSet::new();
    for chunk in source.chunks().into_iter().filter(|chunk| meet(chunk.span, range)) {
        let is_null = |id| chunk.tree[chunk.without_parentheses(id)].kind == ExpressionKind::Null;
        for (id, _) in chunk.statements() {
            match &chunk.tree[id].kind {
                StatementKind::Declare(all) => {
                    let nulls = all.iter().filter(|one| one.initializer.is_some_and(is_null));
                    names.extend(nulls.map(|one| chunk.place(one.name.span)));
                }
                &StatementKind::Assign { target, value } if is_null(value) => {
                    names.insert(chunk.expression_span(target));
                }
                _ => {}
            }
        }
    }
    names
}

fn modes(source: Source, range: Span) -> Vec<InlayHint> {
    let mut hints = Vec::new();
    // The functions of a program with numbered lines have no modes.
    let chunks = source.chunks().into_iter().filter(|chunk| !chunk.tree.is_numbered);
    for chunk in chunks.filter(|chunk| meet(chunk.span, range)) {
        let statements = chunk.statements().into_iter();
        let expressions = statements.flat_map(|(id, _)| chunk.expressions_of(id));
        for (callee, arguments) in expressions.filter_map(|id| chunk.call(id)) {
            let callee = Symbol { file: source.file, name: callee.name.clone() };
            let Some(info) = procedure_info(source.db, &callee) else { continue };
            hints.extend(arguments.iter().zip(info.parameters).map(|(&argument, (_, mode))| {
                let offset = chunk.expression_span(argument).start;
                InlayHint { offset, label: keyword(mode).to_owned(), kind: HintKind::Mode }
            }));
        }
    }
    hints
}

/// Each is a badge such as `ℓ3`. The book's superscripts would read as exponents.
fn labels(source: Source, range: Span) -> Vec<InlayHint> {
    let program = program(source.db, source.file);
    let mut hints: Vec<InlayHint> = Vec::new();
    for id in program.procedure_ids().filter(|&id| program[id].symbol.file == source.file) {
        let procedure = &program[id];
        let written: HashSet<NodeId> =
            procedure.source.written_labels.iter().map(|&(node, _)| node).collect();
        for node in procedure.body.node_ids().filter(|node| !written.contains(node)) {
            let Some(label) = program.label(id.at(node)) else { continue };
            let block = program.location(id.at(node)).span;
            if !meet(block, range) {
                continue;
            }
            let is_entry = procedure.body[node].action == Action::Entry;
            let offset = is_entry.then(|| after_is(source, block)).flatten().unwrap_or(block.end);
            let label = format!("ℓ{label}");
            hints.push(InlayHint { offset, label, kind: HintKind::Label });
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    // Blocks that end together share a hint, as a call's two labels do.
    hints.dedup_by(|next, kept| {
        if next.offset == kept.offset {
            kept.label += &next.label.replace('ℓ', ",");
        }
        next.offset == kept.offset
    });
    hints
}

/// The end of the `is` that follows the parameters of the WHILE procedure with this name.
fn after_is(source: Source, name: Span) -> Option<u32> {
    let (_, rest) = source.after(name.end).split_once(')')?;
    let rest = rest.trim_start().strip_prefix("is")?;
    let is_keyword = source.language == Language::While && !rest.starts_with(char::is_alphanumeric);
    is_keyword.then(|| (source.text.len() - rest.len()) as u32)
}

fn meet(first: Span, second: Span) -> bool {
    first.start <= second.end && second.start <= first.end
}

#[cfg(test)]
mod tests {
    use interflow_syntax::Edit;

    use super::*;
    use crate::features::fixture::{Fixture, apply};

    const NONE: HintSwitches =
        HintSwitches { nullness: false, assertions: false, modes: false, labels: false };

    /// The fixture holds the hints expected from the cursor on, between `«` and `»`.
    #[track_caller]
    fn check(switches: HintSwitches, expected: &str) {
        let bare: String = expected.split(['«', '»']).step_by(2).collect();
        let fixture = Fixture::new(&bare);
        let range = Span::new(fixture.offset, fixture.source().whole().end);
        let hints = inlay_hints(&fixture.db, fixture.file, range, switches).into_iter();
        let edits = hints
            .map(|it| Edit { span: Span::empty(it.offset), text: format!("«{}»", it.label) });
        assert_eq!(apply(fixture.source().text, edits), Fixture::new(expected).source().text);
    }

    #[test]
    fn shows_what_may_be_null() {
        let text = "fun id(x«: 1 or null») = return x;\n\
                    fun main() = { var a«: null» := id(null); var b := id(1); }";
        check(HintSwitches { nullness: true, ..NONE }, text);
        check(NONE, "fun id(x) = return x;\nfun main() = { var a := id(null); }");
    }

    #[test]
    fn does_not_repeat_a_literal_null() {
        let text = "fun main() = { var a := null; a := (null); var b«: null» := a; }";
        check(HintSwitches { nullness: true, ..NONE }, text);
    }

    #[test]
    fn follows_the_values_and_the_runs() {
        let nullness = HintSwitches { nullness: true, ..NONE };
        check(
            nullness,
            "fun main(n) = { var p := null; if n > 3 { p := [n]; } if n > 5 { var q := p; print(q[0]); } }",
        );
        check(
            nullness,
            "fun main() = { var a := [1, null]; var x«: null» := a[1]; var y := a[0]; print(x + y); }",
        );
    }

    #[test]
    fn says_whether_an_assertion_that_does_not_fail_is_proved() {
        let assertions = HintSwitches { assertions: true, ..NONE };
        check(
            assertions,
            "//- a.while\ni := 0; while i < n do i := i + 1;\nassert i >= n«proved»;\nassert i = n",
        );
        check(
            assertions,
            "//- a.while\nassume x > 0 and y > 0;\nassert x * x != 2 * y * y«not proved»",
        );
        check(NONE, "//- a.while\nassert 1 < 2");
    }

    #[test]
    fn shows_modes_in_the_range() {
        let header = "//- a.while\nproc p(val a, b; res c) is c := a + b end;\n";
        let calls = "call p(1, 2, x);\n$0call p(«val»x + 1, «val»2, «res»y); call q(1)";
        check(HintSwitches { modes: true, ..NONE }, &format!("{header}{calls}"));
        check(NONE, &format!("{header}call p(1, 2, x)"));
    }

    #[test]
    fn shows_the_labels_that_are_not_written() {
        let labels = HintSwitches { labels: true, ..NONE };
        check(
            labels,
            "//- a.while\nproc p() is«ℓ2» [x := 1]^1 end«ℓ3»;\nif x > 0«ℓ4» then call p()«ℓ5,6» else skip«ℓ7»",
        );
        check(labels, "fun f«ℓ1»() = return 1;«ℓ2,3»");
    }
}
