//! `division-by-zero`: a run divides by 0, or the prover says that a divisor is 0 in some context.

use interflow_dataflow::ir::{Body, Check, ExprId, Hazard};
use interflow_dataflow::show::Story;
use interflow_dataflow::solvers::Policy;

use super::faults::{Faults, NO_RUN, Words};
use crate::Code;
use crate::explain::narrate::{named, written};
use crate::explain::{Finding, Note, Place};
use crate::results::verdicts::Suspicion;
use crate::wording::capitalized;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    let mut findings = faults.findings(Hazard::Division, Code::DivisionByZero, words);
    let Some(verdicts) = faults.verdicts.filter(|_| faults.policy != Policy::Intraprocedural)
    else {
        return findings;
    };
    for &rank in &faults.program.graph.own {
        let (evidence, body) = (&verdicts.evidence[rank], faults.program.body(rank));
        for (&check, risk) in
            evidence.risks.iter().flatten().filter(|(it, _)| !evidence.faults.contains_key(it))
        {
            let (Check::Operand(divisor, Hazard::Division), true) = (check, risk.is_suspect) else {
                continue;
            };
            let at = |message: String| {
                Note::new(faults.program.procedure(rank), Place::Expr(divisor), message)
            };
            findings.extend(match verdicts.suspicion(rank, check) {
                Suspicion::Cleared => None,
                Suspicion::Confirmed(stories) => {
                    let place = (rank, Place::Expr(divisor));
                    Some(faults.finding(
                        Code::DivisionByZero,
                        place,
                        stories,
                        words(body, divisor, &stories[0]),
                    ))
                }
                Suspicion::Unconfirmed => {
                    let calls = if risk.may_pass { " for some calls" } else { "" };
                    let subject = capitalized(&named(body, divisor, "the divisor"));
                    let message = format!(
                        "{subject} is 0 here{calls}, so a run that gets here fails.{NO_RUN}"
                    );
                    Some(
                        Finding::new(Code::DivisionByZero, at(message))
                            .with_trace(vec![at(format!("{subject} is 0."))]),
                    )
                }
            });
        }
    }
    findings
}

fn words(body: &Body, divisor: ExprId, _: &Story) -> Words {
    let subject = written(body, divisor).unwrap_or_else(|| named(body, divisor, "the divisor"));
    Words {
        clause: format!("{subject} is 0 here, so the division fails."),
        last_step: "Dividing by 0 fails.".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use crate::support::{messages, teal, while_};

    #[test]
    fn a_sum_that_a_loop_builds_is_aimed_at_zero() {
        teal(
            "fun main(n) = {
               var left := 2100; var i := 0;
               while i < n { left := left - 3; i := i + 1; }
               return 1 / left; // expect: division-by-zero
             }",
        );
    }

    #[test]
    fn a_product_of_inputs_is_tried_value_by_value() {
        teal("fun main(n) = return 1 / (n * n - 1369); // expect: division-by-zero");
        teal("fun main(a, b) = return 1 / (a * b - 391); // expect: division-by-zero");
    }

    #[test]
    fn a_divisor_that_is_0_on_one_path_comes_with_the_input() {
        let mean = "fun main(n) = {
                      var sum := 0; var count := 0;
                      while n > 0 { sum := sum + n; count := count + 1; n := n - 1; }
                      return sum / count;
                    }";
        assert_eq!(
            messages("a.teal", mean),
            ["With n = 0, `count` is 0 here, so the division fails."]
        );
    }

    #[test]
    fn each_call_that_brings_the_fault_is_named() {
        let text = "fun share(n) = return 10 / n;
                    fun main(k) = { if k > 0 { return share(k - 3); } return share(k + 7); }";
        assert_eq!(
            messages("a.teal", text),
            [
                "With k = 3, `n` is 0 here, so the division fails. It happens in the calls `share(k - 3)` and `share(k + 7)`."
            ]
        );
    }

    #[test]
    fn a_known_0_that_no_run_gets_to_in_time_is_still_worth_a_warning() {
        let text = "i := 0; while i < 100000000 do i := i + 1; x := 1 / (i - 100000000)";
        assert!(
            matches!(&messages("a.while", text)[..], [only] if only.contains("No failing run was found"))
        );
        teal("fun ratio(x, y) = return x / y;");
    }

    #[test]
    fn division_by_zero_knows_contexts_and_guards() {
        while_(
            "proc safe(val d, res q) is if d != 0 then q := 10 / d else q := 0 end;
                proc rash(val d, res q) is q := 10 / d end; // expect: division-by-zero
                call safe(0, a); call rash(2, b); call rash(0, c)",
        );
    }
}
