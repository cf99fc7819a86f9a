//! Code that never runs: `unreachable-code` and `unused-procedure`.

use interflow_dataflow::ir::NodeId;

use crate::Code;
use crate::explain::{Finding, Note, Place};
use crate::summaries::Summarised;
use crate::summaries::survey::Survey;

pub(super) fn findings<'db>(program: Summarised<'db>, survey: &Survey) -> Vec<Finding<'db>> {
    let mut findings = Vec::new();
    for &rank in &survey.with_unreachable_nodes {
        for nodes in &program.facts(rank).first_access.unreachable {
            let at = Note::new(
                program.procedure(rank),
                Place::Statements(nodes.clone()),
                "No path leads to this code.",
            );
            findings.push(Finding::new(Code::UnreachableCode, at));
        }
    }
    // Without a main program the file is a library, whose callers are elsewhere.
    let Some(main) = program.graph.main else { return findings };
    let start = match program.procedure(main).name(program.db).as_str() {
        "main" => "`main`",
        _ => "the main program",
    };
    for procedure in program.graph.other_roots.iter().map(|&root| program.procedure(root)) {
        let name = procedure.name(program.db);
        if name != "main" && !procedure.is_duplicate(program.db) {
            let message = format!("No chain of calls from {start} reaches `{name}`.");
            findings.push(Finding::new(
                Code::UnusedProcedure,
                Note::new(procedure, Place::Node(NodeId::ENTRY), message),
            ));
        }
    }
    findings
}
