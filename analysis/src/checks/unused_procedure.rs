//! `unused-procedure`: one that no chain of calls reaches from the main program.

use interflow_dataflow::ir::NodeId;

use crate::Code;
use crate::explain::{Finding, Note, Place};
use crate::summaries::Summarised;

pub(super) fn findings(program: Summarised<'_>) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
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

#[cfg(test)]
mod tests {
    use crate::support::{diagnostics_of, teal};

    #[test]
    fn a_procedure_is_unused_only_where_there_is_a_main_program() {
        teal(
            "fun a() = b(); // expect: unused-procedure
              fun b() = a(); // expect: unused-procedure
              fun c() = print(1);
              fun main() = c();",
        );
        assert_eq!(diagnostics_of("library.teal", "fun a() = print(1);"), []);
    }
}
