//! `type-mismatch`: a run gives an operation a value of the wrong kind.

use interflow_dataflow::ir::{Body, ExprId, Hazard, Kind};
use interflow_dataflow::show::{Given, Story};

use super::faults::{Faults, Words};
use crate::Code;
use crate::explain::Finding;
use crate::explain::narrate::{operation, subject};
use crate::explain::run_trace::value;
use crate::wording::capitalized;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    faults.findings(Hazard::Type, Code::TypeMismatch, words)
}

fn words(body: &Body, operand: ExprId, story: &Story) -> Words {
    let demand = body.demands_at(body.node_of(operand)).find(|it| it.operand == operand);
    let needed = match (demand.and_then(|it| it.kind), &story.value) {
        (Some(Kind::String), Some(Given::String(_))) => {
            "a string that spells an integer".to_owned()
        }
        (kind, _) => kind.unwrap_or(Kind::Integer).to_string(),
    };
    let (subject, operation) = (subject(body, operand), operation(body, operand));
    Words {
        clause: format!("{subject} is {} here, but {operation} needs {needed}.", value(story)),
        last_step: format!("{} fails.", capitalized(&operation)),
    }
}

#[cfg(test)]
mod tests {
    use crate::support::{messages, teal};

    #[test]
    fn an_input_is_of_the_kind_that_its_first_use_asks_for() {
        teal(
            "fun main(n, name, either) = {
                print(concat(name, int_to_string(n + string_to_int(read()))));
                if either == 0 { return 0; }
                if n > 0 { return concat(either, \"!\"); }
                return either + 1;
              }",
        );
        assert_eq!(
            messages("a.teal", "fun main(n) = { if n > 3 { print(concat(\"n is \", n)); } }"),
            ["With n = 4, `n` is 4 here, but passing it to `concat` needs a string."]
        );
    }

    #[test]
    fn a_line_is_a_string_until_it_is_converted() {
        teal("fun main() = return read() + 1; // expect: type-mismatch");
        teal("fun main() = return string_to_int(\"ten\"); // expect: type-mismatch");
        teal("fun main() = { if read() == \"quit\" { return [1] + 1; } } // expect: type-mismatch");
    }
}
