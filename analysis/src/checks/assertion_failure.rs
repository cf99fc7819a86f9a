//! `assertion-failure`: a run fails an `assert`.

use interflow_dataflow::ir::{Body, ExprId, Hazard};
use interflow_dataflow::show::{Given, Story};

use super::faults::{Faults, Words};
use crate::Code;
use crate::explain::Finding;
use crate::wording::listed;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    faults.findings(Hazard::Assertion, Code::AssertionFailure, words)
}

fn words(_: &Body, _: ExprId, story: &Story) -> Words {
    let is_input = |name, value| {
        story
            .inputs
            .iter()
            .any(|it| it.name.as_ref() == Some(name) && it.given == Given::Integer(value))
    };
    let news = story.reads.iter().filter(|(name, value)| !is_input(name, *value));
    let values = listed(news.map(|(name, value)| format!("`{name}` is {value}")));
    let clause = match values.is_empty() {
        true => "this assertion fails.".to_owned(),
        false => format!("{values} here, so this assertion fails."),
    };
    Words { clause, last_step: "The assertion is false.".to_owned() }
}

#[cfg(test)]
mod tests {
    use crate::support::{messages, teal, while_};

    #[test]
    fn one_count_of_rounds_among_endlessly_many_is_found() {
        while_(
            "i := 0; s := 0; while i < n do (i := i + 1; s := s + 2);\nassert s != 5000 // expect: assertion-failure",
        );
    }

    #[test]
    fn the_message_gives_the_values_that_the_assertion_reads() {
        let sum = "s := 0; i := 0; while i < n do (s := s + i; i := i + 1); assert s <= n or n < 0";
        assert_eq!(
            messages("a.while", sum),
            ["With n = 4, `s` is 6 here, so this assertion fails."]
        );
    }

    #[test]
    fn an_assumption_keeps_runs_away_and_a_failed_assertion_ends_them() {
        while_("assume x > 0; assert x >= 1; y := 10 / x");
        teal(
            "fun main(n) = {
                assert n != 0; // expect: assertion-failure
                return 10 / n;
              }",
        );
    }
}
