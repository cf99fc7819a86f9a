//! `unreachable-code`: statements that no path leads to.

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
    findings
}

#[cfg(test)]
mod tests {
    use crate::support::teal;

    #[test]
    fn unreachable_code_gets_one_hint_for_each_stretch() {
        teal(
            "fun forever() = { while 1 { print(0); } }
              fun main(n) = {
                if n {
                  return 1;
                  print(2); // expect: unreachable-code
                  if n { print(3); }
                }
                forever();
                var unused := 4; // expect: unreachable-code
              }",
        );
    }
}
