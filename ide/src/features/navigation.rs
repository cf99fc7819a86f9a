//! From a name to other places: its declaration, its other uses, and where its value flows.

use interflow_analysis::{
    Access, Database, Definition, Occurrence, Target, declaration, occurrence_at, occurrences,
    reached_reads, reaching_definitions,
};
use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::Span;
use interflow_syntax::tree::StatementKind;

use super::source::Source;
use super::workspace::{files_that_see, in_every_program};

pub fn definition(db: &Database, file: FileId, offset: u32) -> Option<Location> {
    match occurrence_at(db, file, offset).map(|it| it.target) {
        Some(Target::Module(file)) => Some(Location { file, span: Span::empty(0) }),
        Some(target) => declaration(db, &target),
        None => jump_target(Source::new(db, file), offset).map(|span| Location { file, span }),
    }
}

/// The number of the line that the `goto` at `offset` leads to.
fn jump_target(source: Source, offset: u32) -> Option<Span> {
    let chunk = source.chunk_at(offset)?;
    let lines = &chunk.tree.statements;
    let number = lines.iter().find_map(|line| match line.kind {
        StatementKind::Goto { target, .. } if chunk.place(target.span).touches(offset) => {
            Some(target.number)
        }
        _ => None,
    })?;
    let label = lines.iter().filter_map(|line| line.label).find(|it| it.number == number)?;
    Some(chunk.place(label.span))
}

pub fn references(
    db: &Database,
    file: FileId,
    offset: u32,
    include_declaration: bool,
) -> Vec<Location> {
    let Some(Occurrence { target, .. }) = occurrence_at(db, file, offset) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for file in files_that_see(db, &target) {
        let wanted = uses(db, file, &target).filter(|it| include_declaration || !declares(it));
        found.extend(wanted.map(|it| Location { file, span: it.span }));
    }
    found
}

/// From a read, the definitions that reach it; from an assignment, the reads that it reaches.
pub fn data_flow(db: &Database, file: FileId, offset: u32) -> Vec<Location> {
    let place = |definition| match definition {
        Definition::At { location, .. } => Some(location),
        Definition::Unassigned | Definition::Outside => None,
    };
    let Some(Occurrence { span, access, .. }) = occurrence_at(db, file, offset) else {
        return Vec::new();
    };
    let name = Location { file, span };
    match access {
        Access::Read => {
            in_every_program(db, reaching_definitions, name).into_iter().filter_map(place).collect()
        }
        Access::Write | Access::Initialize => in_every_program(db, reached_reads, name),
        _ => Vec::new(),
    }
}

pub struct Highlight {
    pub span: Span,
    pub kind: HighlightKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HighlightKind {
    Text,
    Read,
    Write,
}

pub fn highlights(db: &Database, file: FileId, offset: u32) -> Vec<Highlight> {
    let Some(Occurrence { target, .. }) = occurrence_at(db, file, offset) else {
        return Vec::new();
    };
    let kind = |access| match access {
        Access::Read => HighlightKind::Read,
        Access::Write | Access::Initialize => HighlightKind::Write,
        Access::Declare | Access::Call | Access::Import => HighlightKind::Text,
    };
    uses(db, file, &target).map(|it| Highlight { span: it.span, kind: kind(it.access) }).collect()
}

/// The names in `file` that stand for `target`, its declaration included.
pub(super) fn uses(
    db: &Database,
    file: FileId,
    target: &Target,
) -> impl Iterator<Item = Occurrence> {
    occurrences(db, file).into_iter().filter(move |occurrence| occurrence.target == *target)
}

pub(super) fn declares(occurrence: &Occurrence) -> bool {
    matches!(occurrence.access, Access::Declare | Access::Initialize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::Fixture;

    #[track_caller]
    fn check<Found: IntoIterator<Item = Location>>(
        feature: impl Fn(&Database, FileId, u32) -> Found,
        fixture: &str,
        expected: &[&str],
    ) {
        let fixture = Fixture::new(fixture);
        assert_eq!(fixture.show_all(feature(&fixture.db, fixture.file, fixture.offset)), expected);
    }

    const LIBRARY: &str = "//- lib.teal\nvar g;\nfun f() = { g := 1; }\n";

    #[test]
    fn definition_respects_shadowing() {
        let text = "var x;\nfun f(x) = {\n{ var x := x$0; }\n}";
        check(definition, text, &["fun f(«x») = {"]);
        let text = "//- a.while\nproc p(val x) is y := x$0 end;\nx := 1";
        check(definition, text, &["proc p(val «x») is y := x end;"]);
        check(definition, "fun f() = pri$0nt(1);", &[]);
    }

    #[test]
    fn definition_follows_a_jump() {
        check(definition, "//- a.while\n1: goto $03\n2: skip\n3: halt", &["«3»: halt"]);
    }

    #[test]
    fn definition_follows_imports() {
        let function = ["lib.teal: fun «f»() = { g := 1; }"];
        let importer = |text| format!("{LIBRARY}//- main.teal\n{text}");
        check(definition, &importer("import lib::f;\nfun main() = $0f();"), &function);
        check(definition, &importer("import lib::f$0;"), &function);
        check(definition, &importer("import l$0ib::f;"), &["lib.teal: «»var g;"]);
    }

    #[test]
    fn references_cross_files_but_skip_namesakes() {
        let text = format!(
            "{LIBRARY}//- other.teal\nvar g;\n//- main.teal\nimport lib::g;\nfun main() = print(g$0);"
        );
        let all = [
            "lib.teal: var «g»;",
            "lib.teal: fun f() = { «g» := 1; }",
            "import lib::«g»;",
            "fun main() = print(«g»);",
        ];
        check(|db, file, at| references(db, file, at, true), &text, &all);
        check(|db, file, at| references(db, file, at, false), &text, &all[1..]);
    }

    #[test]
    fn the_first_use_of_a_while_global_is_a_reference() {
        let uses = |db: &Database, file, at| references(db, file, at, false);
        check(uses, "//- a.while\nx := 1;\ny := x$0", &["«x» := 1;", "y := «x»"]);
    }

    #[test]
    fn highlights_tell_reads_from_writes() {
        let of_kind = |kind| {
            move |db: &Database, file, at| {
                let found = highlights(db, file, at).into_iter().filter(move |it| it.kind == kind);
                found.map(move |it| Location { file, span: it.span })
            }
        };
        let text = "//- a.while\nproc p(val a, res b) is b := a end;\nx$0 := 1;\ncall p(x, x)";
        check(of_kind(HighlightKind::Write), text, &["«x» := 1;", "call p(x, «x»)"]);
        check(of_kind(HighlightKind::Read), text, &["call p(«x», x)"]);
    }

    #[test]
    fn data_flows_from_a_library_to_its_importers_and_back() {
        let text = "//- lib.teal\nvar g;\nfun f() = { print(g); g := 1; }\n\
                    //- main.teal\nimport lib::f; import lib::g;\nfun main() = {\ng := 0; f();\nreturn g;\n}";
        check(data_flow, &text.replace("g := 1", "g$0 := 1"), &["main.teal: return «g»;"]);
        check(data_flow, &text.replace("(g)", "(g$0)"), &["main.teal: «g» := 0; f();"]);
    }

    #[test]
    fn data_flows_through_calls_in_both_directions() {
        let text = "//- a.while\nproc p() is\nif c > 0 then x := 2\nend;\nx := 0;\nx := 1;\n\
                    call p();\ny := x";
        let definitions = ["if c > 0 then «x» := 2", "«x» := 1;"];
        check(data_flow, &format!("{text}$0"), &definitions);
        check(data_flow, &text.replace("x := 2", "x$0 := 2"), &["y := «x»"]);
        check(data_flow, &text.replace("x := 0", "x$0 := 0"), &[]);
    }
}
